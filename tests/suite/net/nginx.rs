//! The reference Earth from a real web server.

use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

use tempfile::TempDir;
use terrella::{Planet, View};

use super::traffic::{copy_earth, fetch_tiles_in_use, morning_view, standard_views, tile_bytes};
use super::{PATIENCE, User, plain};
use crate::support::pictures::offscreen;
use crate::support::tile_files::put;
use crate::support::{present, shared};

struct Nginx {
    process: Child,
    folder: TempDir,
    port: u16,
}

impl Nginx {
    /// `more` is added to its `listen` line.
    fn start(root: &Path, more: &str) -> Option<Self> {
        let places = ["/usr/bin/nginx", "/usr/sbin/nginx"].map(Path::new);
        let program = present(places[usize::from(!places[0].exists())].to_owned())?;
        let folder = tempfile::tempdir().unwrap();
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|name| format!("{name}_temp_path .;"));
        let config = format!(
            "daemon off; master_process off; pid pid; error_log stderr; events {{}}
            http {{
                {}
                log_format ranges '$uri $body_bytes_sent $status $http_range';
                access_log access.log ranges; log_not_found off;
                server {{ listen 127.0.0.1:{port} {more}; root {root:?}; }}
            }}",
            scratch.concat()
        );
        let config = put(folder.path(), "nginx.conf", config);
        let process = Command::new(program)
            .args(["-e", "stderr", "-p"])
            .arg(folder.path())
            .arg("-c")
            .arg(config)
            .spawn();
        let mut nginx = Self { process: process.unwrap(), folder, port };
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert!(nginx.process.try_wait().unwrap().is_none(), "nginx did not start");
            std::thread::sleep(Duration::from_millis(10));
        }
        Some(nginx)
    }

    /// The bytes of tiles that it has sent since the last call.
    fn take_tile_bytes(&self, root: &Path) -> usize {
        // It logs a request after answering it.
        std::thread::sleep(Duration::from_millis(100));
        let path = self.folder.path().join("access.log");
        let bytes = |line: &str| match line.split([' ', '=', '-']).collect::<Vec<_>>()[..] {
            [path, sent, "206", "bytes", start, _] => {
                tile_bytes(root, path, start.parse().unwrap(), sent.parse().unwrap())
            }
            [path, _, status, ..] if status != "200" || path.ends_with(".cfg") => 0,
            _ => panic!("{line}"),
        };
        let total = std::fs::read_to_string(&path).unwrap().lines().map(bytes).sum();
        std::fs::write(path, "").unwrap();
        total
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

fn picture(planet: &Planet, view: &View) -> Vec<u8> {
    let mut offscreen = offscreen(planet);
    offscreen.globe().settle(&[*view], PATIENCE).unwrap();
    offscreen.render(view, false).unwrap().rgba
}

#[test]
fn a_view_over_nginx_is_the_local_one_and_costs_little_more_than_its_tiles_once() {
    let (Some(earth), Some(views)) = (shared("reference-earth"), shared("views.csv")) else {
        return;
    };
    let root = tempfile::tempdir().unwrap();
    let root = root.path();
    copy_earth(&earth, root);
    let Some(nginx) = Nginx::start(root, "") else { return };
    let url = format!("http://127.0.0.1:{}/Textures/Earth", nginx.port);
    let local = Planet::open(root.join("Textures/Earth")).unwrap();
    for (name, pose) in standard_views(&views) {
        let (user, view) = (User::new(), morning_view(&local, pose, [480, 270]));
        let expected = picture(&local, &view);
        assert!(picture(&user.open(&url).unwrap(), &view) == expected, "{name}");
        let cold = nginx.take_tile_bytes(root);
        assert!(picture(&user.open(&url).unwrap(), &view) == expected, "{name}");
        assert_eq!(nginx.take_tile_bytes(root), 0, "{name}");

        let mut uncached =
            offscreen(&user.builder().cache_limit_bytes(0).folder(&url).build().unwrap());
        uncached.globe().settle(&[view], PATIENCE).unwrap();
        fetch_tiles_in_use(root, uncached.globe(), view, || _ = nginx.take_tile_bytes(root));
        let used = nginx.take_tile_bytes(root);
        assert!(
            (used as f64..=1.3 * used as f64).contains(&(cold as f64)),
            "{name}: {cold} for {used}"
        );
        assert_eq!(user.warnings(), [""; 0]);
    }
}

#[test]
fn tls_is_verified() {
    let (root, user) = (plain(1000.0), User::new());
    let [certificate, key] =
        ["certificate.pem", "key.pem"].map(|name| user.folder.path().join(name));
    let mut openssl = Command::new("openssl");
    openssl.args(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test".split(' '),
    );
    openssl.args([
        "-addext",
        "subjectAltName=IP:127.0.0.1",
        "-addext",
        "basicConstraints=CA:FALSE",
    ]);
    assert!(
        openssl
            .arg("-out")
            .arg(&certificate)
            .arg("-keyout")
            .arg(&key)
            .output()
            .unwrap()
            .status
            .success()
    );
    let tls = format!("ssl; ssl_certificate {certificate:?}; ssl_certificate_key {key:?}");
    let Some(nginx) = Nginx::start(root.path(), &tls) else { return };

    let height =
        |host: &str| user.command(&format!("height --at 1,2 https://{host}:{}/Plain", nginx.port));
    let trusting = |host| height(host).env("SSL_CERT_FILE", certificate.to_str().unwrap());
    for refused in [height("127.0.0.1"), trusting("localhost")] {
        let message = refused.fails(1);
        assert!(message.contains("certificate"), "{message}");
    }
    assert!(trusting("127.0.0.1").succeeds().stdout.starts_with("1000."));
}
