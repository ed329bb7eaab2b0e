//! Archives on servers that are slow, busy, odd or broken.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use terrella::{ErrorKind, Planet, Pose};

use super::server::{Reply, Request, Server};
use super::traffic::morning_view;
use super::{HERE, User, Watcher, files_under, height_m, is_for_a_tile, plain, serve};
use crate::support::pictures::offscreen;
use crate::support::tile_files::put;

fn assets() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/assets"))
}

/// True the first `count` times that it is called.
fn first(count: usize) -> impl Fn() -> bool + Send + Sync {
    let calls = AtomicUsize::new(0);
    move || calls.fetch_add(1, SeqCst) < count
}

#[test]
fn the_config_is_looked_for_as_beside_a_folder() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |_, reply| reply);
    assert_eq!(user.open(&server.url("Plain/")).unwrap().radius_m(), 1e6);

    std::fs::remove_file(root.path().join("Plain/Plain.cfg")).unwrap();
    std::fs::create_dir_all(root.path().join("Orbiter/Textures")).unwrap();
    std::fs::rename(root.path().join("Plain"), root.path().join("Orbiter/Textures/Plain")).unwrap();
    let url = server.url("Orbiter/Textures/Plain");
    assert_eq!(user.open(&url).unwrap().radius_m(), 6_371_010.0);
    assert!(matches!(&user.warnings()[..], [only] if only.contains("there is no Plain.cfg")));

    put(root.path(), "Orbiter/Config/Plain.cfg", "\u{feff}Size = 2e6\r\n");
    assert_eq!(user.open(&url).unwrap().radius_m(), 2e6);
    let in_root = user.builder().folder(server.url("Orbiter")).body("Plain").build().unwrap();
    assert_eq!((in_root.radius_m(), height_m(&in_root, HERE).round()), (2e6, 1000.0));

    let fault = user.open(&server.url("Nothing")).unwrap_err();
    assert!(
        fault.kind() == ErrorKind::NotFound && fault.to_string().contains("Surf.tree"),
        "{fault}"
    );
}

#[test]
fn a_url_serves_as_an_overlay() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |_, reply| reply);
    let layers = user.command("info --json --overlay").arg(server.url("Plain")).succeeds().json();
    assert_eq!(layers["name"], "Earth");
    let planet = user
        .builder()
        .config("Size = 5e6")
        .source(crate::support::synthetic::Synthetic::plain([9; 3]));
    let planet = planet.folder(server.url("Plain")).build().unwrap();
    assert_eq!((planet.radius_m(), height_m(&planet, HERE).round()), (5e6, 1000.0));
}

#[test]
fn a_deep_tile_does_not_cost_a_request_for_each_level() {
    let (server, user) = (serve(assets(), |_, reply| reply), User::new());
    let (remote, local) =
        (user.open(&server.url("Earth")).unwrap(), Planet::open(assets().join("Earth")).unwrap());
    server.take_log();
    // Everest and Kangchenjunga, each under many levels of heights.
    for (point, most_requests) in [([27.9881, 86.925], 4), ([27.7, 88.1], 1)] {
        assert_eq!(height_m(&remote, point), height_m(&local, point));
        let log = server.take_log();
        assert!((1..=most_requests).contains(&log.len()), "{log:#?}");
        // A tile of 16-bit heights takes 134 kB before compression.
        assert!(log.iter().all(|exchange| exchange.body_bytes < 134_000));
    }
}

#[test]
fn requests_overlap_within_a_cap_share_connections_and_merge() {
    let server = serve(assets(), |_, reply| {
        std::thread::sleep(Duration::from_millis(100));
        reply
    });
    let user = User::new();
    let planet = user.open(&server.url("Earth")).unwrap();
    let mut offscreen = offscreen(&planet);
    let view = morning_view(&planet, Pose::new(27.4, 86.9, 10e3).facing(0.0, -5.0), [640, 360]);
    offscreen.globe().settle(&[view], super::PATIENCE).unwrap();

    let ([connections, most_at_once], log) = (server.load(), server.take_log());
    assert!((8..=16).contains(&most_at_once) && connections <= 20, "{most_at_once}, {connections}");
    let tiles = offscreen.globe().stats().tiles_loaded as usize;
    let for_tiles = log.iter().filter(|exchange| is_for_a_tile(&exchange.request)).count();
    assert!(for_tiles > connections && for_tiles < tiles * 9 / 10, "{for_tiles} for {tiles}");
    for Request { headers, .. } in log.iter().map(|exchange| &exchange.request) {
        assert!(headers["user-agent"].starts_with(concat!("terrella/", env!("CARGO_PKG_VERSION"))));
        assert_eq!(headers["accept-encoding"], "identity");
    }
}

#[test]
fn a_busy_server_is_left_alone_for_as_long_as_it_asks() {
    let (root, user, is_first) = (plain(1000.0), User::new(), first(1));
    let refused = Arc::new(Mutex::new(None));
    let noted = refused.clone();
    let server = serve(root.path(), move |request, reply| {
        if !is_for_a_tile(request) {
            return reply;
        }
        if !is_first() {
            // Whatever was sent beside the refused request ends after the refusal is known.
            std::thread::sleep(Duration::from_millis(500));
            return reply;
        }
        *noted.lock().unwrap() = Some(Instant::now());
        Reply::new(429, "").with("Retry-After", 2)
    });
    let mut watcher = Watcher::new(&user.open(&server.url("Plain")).unwrap(), HERE);
    let mut frames_in_pause = 0;
    let since_refusal = || refused.lock().unwrap().map(|time: Instant| time.elapsed());
    while since_refusal().is_none_or(|passed| passed < Duration::from_millis(1500)) {
        watcher.ground.update(&[watcher.view]).unwrap();
        frames_in_pause += usize::from(since_refusal().is_some());
        std::thread::sleep(Duration::from_millis(5));
    }
    watcher.sleep_until_height(1000.0);

    let refused = refused.lock().unwrap().unwrap();
    let pause = refused + Duration::from_millis(450)..refused + Duration::from_secs(2);
    assert!(!server.take_log().iter().any(|exchange| pause.contains(&exchange.request.time)));
    assert!(frames_in_pause > 10 && user.warnings().is_empty());
}

#[test]
fn cut_connections_errors_and_damage_are_tried_again() {
    let root = plain(1000.0);
    let faults: [fn(Reply) -> Reply; 5] = [
        |reply| Reply { is_cut: true, ..reply },
        |_| Reply::new(502, "bad gateway"),
        |_| Reply::new(404, "not found"),
        |reply| Reply { body: reply.body[..100].to_vec(), ..reply },
        |mut reply| {
            reply.body[1000] ^= 1;
            reply
        },
    ];
    for spoil in faults {
        let (user, is_early) = (User::new(), first(2));
        let server = serve(root.path(), move |request, reply| {
            if is_for_a_tile(request) && is_early() { spoil(reply) } else { reply }
        });
        assert_eq!(height_m(&user.open(&server.url("Plain")).unwrap(), HERE).round(), 1000.0);
        assert_eq!(user.warnings(), [""; 0]);
        let log = server.take_log();
        let tries = log.iter().filter(|exchange| is_for_a_tile(&exchange.request));
        let times = Vec::from_iter(tries.map(|exchange| exchange.request.time));
        assert!(times.len() == 3 && times[2] - times[1] >= Duration::from_millis(250));
    }
}

#[test]
fn a_tile_that_failed_for_a_while_arrives_though_the_camera_is_still() {
    let root = plain(1000.0);
    for status in [500, 503] {
        let (user, is_failing) = (User::new(), Arc::new(AtomicBool::new(true)));
        let fails = is_failing.clone();
        let server = serve(root.path(), move |request, reply| {
            if is_for_a_tile(request) && fails.load(SeqCst) {
                Reply::new(status, "")
            } else {
                reply
            }
        });
        let planet = user.open(&server.url("Plain")).unwrap();
        let mut watcher = Watcher::new(&planet, HERE);
        assert_eq!(watcher.settled_height_m(), 0.0);
        assert!(watcher.ground.stats().tiles_failed > 0);
        let warnings = user.warnings();
        assert!(warnings.iter().all(|warning| warning.contains(&status.to_string())));
        assert!(warnings.len() == 1 || status == 500 && warnings.len() > 1, "{warnings:#?}");

        is_failing.store(false, SeqCst);
        watcher.sleep_until_height(1000.0);
        assert_eq!(height_m(&planet, HERE).round(), 1000.0);
    }
}

#[test]
fn an_archive_that_is_replaced_mid_flight_is_never_mixed_with_the_old() {
    let weaken: [fn(Reply) -> Reply; 2] = [|reply| reply, |reply| reply.with("ETag", "W/\"same\"")];
    for change_tag in weaken {
        let (root, newer, user) = (plain(1000.0), plain(3000.0), User::new());
        let server = serve(root.path(), move |_, reply| change_tag(reply));
        let planet = user.open(&server.url("Plain")).unwrap();
        let mut watcher = Watcher::new(&planet, HERE);
        assert_eq!((watcher.settled_height_m(), height_m(&planet, HERE).round()), (1000.0, 1000.0));

        // With a weak tag, only its length gives it away.
        let archive = "Plain/Archive/Elev.tree";
        put(
            root.path(),
            archive,
            [std::fs::read(newer.path().join(archive)).unwrap(), vec![0; 999]].concat(),
        );
        let first_view = watcher.view;
        watcher.view.camera = planet.camera(Pose::new(-30.0, -120.0, 20e3));
        assert_eq!(watcher.settled_height_m(), 3000.0);
        watcher.view = first_view;
        assert_eq!((watcher.settled_height_m(), height_m(&planet, HERE).round()), (3000.0, 3000.0));
        assert_eq!(height_m(&user.open(&server.url("Plain")).unwrap(), HERE).round(), 3000.0);
        assert_eq!(user.warnings(), [""; 0]);
    }
}

#[test]
fn a_server_whose_tags_never_agree_does_not_keep_a_view_from_settling() {
    let (root, user, count) = (plain(1000.0), User::new(), AtomicUsize::new(0));
    let server = serve(root.path(), move |_, reply| {
        reply.with("ETag", format!("\"{}\"", count.fetch_add(1, SeqCst)))
    });
    Watcher::new(&user.open(&server.url("Plain")).unwrap(), HERE).settled_height_m();
    assert!(user.warnings().iter().any(|warning| warning.contains("keeps changing")));
}

#[test]
fn a_server_that_ignores_ranges_or_compresses_is_refused_and_named() {
    let (root, user) = (plain(1000.0), User::new());
    let folder = root.path().to_owned();
    let ignores = Server::start(move |request| {
        Reply::from_folder(&folder, &Request { headers: Default::default(), ..request.clone() })
    });
    let compresses = serve(root.path(), |_, reply| reply.with("Content-Encoding", "gzip"));
    for (server, cause) in [(ignores, "ignores range requests"), (compresses, "Content-Encoding")] {
        let message = user.command("height --at 1,2").arg(server.url("Plain")).fails(1);
        assert!(
            message.contains("Plain/Archive/Elev.tree") && message.contains(cause),
            "{message}"
        );
    }
    assert!(files_under(user.cache()).iter().all(|file| file.metadata().unwrap().len() < 1000));
}

#[test]
fn the_quirks_of_hosts_and_cdns_are_accepted() {
    let root = plain(1000.0);
    let small = crate::support::tile_files::elv_u8(1.0, 0.0, |_, _| 7);
    put(root.path(), "Plain/Elev_mod/06/000001/000004.elv", small);
    crate::support::terrella("pack").arg(root.path().join("Plain")).succeeds();
    let quirks: [fn(&Request, Reply) -> Reply; 4] = [
        // The right slice, labelled 200.
        |_, mut reply| {
            reply.headers.remove("Content-Range");
            Reply { status: if reply.status == 206 { 200 } else { reply.status }, ..reply }
        },
        // 416 for a range that runs past the end.
        |request, reply| match request.range() {
            Some(range) if reply.status == 206 && range.len() > reply.body.len() => {
                Reply::new(416, "").with("Content-Range", format!("bytes */{}", reply.body.len()))
            }
            _ => reply,
        },
        // An object store's answer for a name that it does not have.
        |_, reply| if reply.status == 404 { Reply::new(403, "AccessDenied") } else { reply },
        // A redirect.
        |request, reply| match request.target.ends_with("?moved") {
            true => reply,
            false => Reply::new(302, "").with("Location", format!("{}?moved", request.target)),
        },
    ];
    for quirk in quirks {
        let (server, user) = (serve(root.path(), quirk), User::new());
        assert_eq!(height_m(&user.open(&server.url("Plain")).unwrap(), HERE), 7.0);
        assert_eq!(user.warnings(), [""; 0]);
    }
}

#[test]
fn a_server_whose_files_shrink_at_each_request_is_not_followed_down() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |request, reply| match request.range() {
        Some(range) => {
            Reply::new(416, "").with("Content-Range", format!("bytes */{}", range.end - 1))
        }
        None => reply,
    });
    let outcome = user.command("height --at 1,2").arg(server.url("Plain")).run();
    assert!(outcome.status.is_some() && outcome.stderr.contains("416"), "{}", outcome.stderr);
    // Two for each of the six archives, and the config.
    assert!(server.take_log().len() <= 2 * 6 + 2);
}

#[test]
fn an_archive_that_is_cut_short_costs_only_the_tiles_that_it_lacks() {
    let (root, user) = (plain(1000.0), User::new());
    let archive = std::fs::read(root.path().join("Plain/Archive/Elev.tree")).unwrap();
    put(root.path(), "Plain/Archive/Elev.tree", &archive[..archive.len() - 10]);
    let server = serve(root.path(), |_, reply| reply);
    let planet = user.open(&server.url("Plain")).unwrap();
    assert_eq!(
        [HERE, [-80.0, 170.0]].map(|point| height_m(&planet, point).round()),
        [1000.0, 900.0]
    );
    assert!(
        matches!(&user.warnings()[..], [only] if only.ends_with("Elev 6/3/7: the file is cut short"))
    );
}

#[test]
fn a_bake_over_a_base_that_cannot_be_read_whole_writes_nothing() {
    let server = serve(assets(), |request, reply| match request.path().ends_with("Surf.tree") {
        true => Reply::new(503, "").with("Retry-After", 0),
        false => reply,
    });
    let user = User::new();
    image::RgbImage::new(8, 8).save(user.folder.path().join("patch.png")).unwrap();
    let bake = user.command("bake -o Patch --surf patch.png --bounds 0,0,9,9 --base");
    assert!(bake.arg(server.url("Earth")).fails(1).contains("503"));
    assert!(!user.folder.path().join("Patch").exists());
}

#[test]
fn tokens_reach_the_server_and_nothing_else() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |request, reply| match request.range() {
        Some(range) if range.len() > 40_000 => Reply::new(401, &request.target[..]),
        _ => reply,
    });
    let url = server.url("Plain?sig=SECRET").replace("//", "//me:SECRET@");
    let outcome = user.command("height --at 1,2").arg(url).succeeds();
    assert!(
        outcome.stderr.contains("401") && !outcome.stderr.contains("SECRET"),
        "{}",
        outcome.stderr
    );
    for Request { target, headers, .. } in
        server.take_log().into_iter().map(|exchange| exchange.request)
    {
        // `printf me:SECRET | base64`
        assert!(
            target.ends_with("?sig=SECRET") && headers["authorization"] == "Basic bWU6U0VDUkVU"
        );
    }
    for file in files_under(user.cache()) {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        assert!(!text.contains("SECRET") && !file.to_string_lossy().contains("SECRET"));
    }
}

/// Only 127.0.0.1 is exempt from proxies, and only Linux has other loopback addresses.
#[cfg(target_os = "linux")]
#[test]
fn the_environment_names_the_proxy() {
    let root = plain(1000.0);
    let folder = root.path().to_owned();
    let answer = move |request: &Request| match request.target.starts_with('/') {
        true => Reply::from_folder(&folder, request),
        // CONNECT. What follows on the connection is then answered as if by the far end.
        false => Reply::new(200, ""),
    };
    let (proxy, server) = (Server::start(answer.clone()), Server::on("127.0.0.2", answer));
    for exempt in ["", "127.0.0.2"] {
        let user = User::new();
        let command = user
            .command("height --at 1,2")
            .arg(server.url("Plain"))
            .env("http_proxy", &proxy.url(""));
        let outcome = command.env("NO_PROXY", exempt).env("no_proxy", exempt).succeeds();
        assert!(outcome.stdout.starts_with("1000."));
        let is_unused = [&proxy, &server].map(|server| server.take_log().is_empty());
        assert_eq!(is_unused, [!exempt.is_empty(), exempt.is_empty()]);
    }
}
