//! Planets over HTTP, and map services. Every server here is started by its test, on loopback.

mod archives;
mod cache;
#[cfg(target_os = "linux")]
mod nginx;
mod server;
mod services;
mod traffic;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use terrella::{Ground, Interpolation, LatLng, Options, Planet, PlanetBuilder, Pose, View};

use self::server::{Reply, Request, Server};
use crate::support::tile_files::{elv_u8, put};
use crate::support::{Program, terrella};

const PATIENCE: Duration = Duration::from_secs(120);
const HERE: [f64; 2] = [20.0, 30.0];

/// One user's machine: a cache of its own, and the warnings that were given.
struct User {
    folder: TempDir,
    warnings: Arc<Mutex<Vec<String>>>,
}

impl User {
    fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), warnings: Arc::default() }
    }

    fn cache(&self) -> PathBuf {
        self.folder.path().join("cache")
    }

    fn builder(&self) -> PlanetBuilder {
        let warnings = self.warnings.clone();
        let builder = Planet::builder().cache_folder(self.cache());
        builder.on_warning(move |warning| warnings.lock().unwrap().push(warning.to_string()))
    }

    fn open(&self, url: &str) -> terrella::Result<Planet> {
        self.builder().folder(url).build()
    }

    fn command(&self, words: &str) -> Program {
        terrella(words)
            .env("TERRELLA_CACHE", self.cache().to_str().unwrap())
            .in_folder(self.folder.path())
    }

    fn warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock().unwrap())
    }
}

/// A folder that holds the planet `Plain`: an archive of levels 4 to 6, all within 0.3 m of a height.
fn plain(height_m: f64) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("Plain");
    put(&folder, "Plain.cfg", "Size = 1e6");
    for level in 4..=6 {
        let rows = 1 << (level - 4);
        for (row, column) in
            (0..rows).flat_map(|row| (0..2 * rows).map(move |column| (row, column)))
        {
            // Noise, so that each tile is larger than the first page of the archive.
            let noise =
                |x: usize, y: usize| ((x * 7919 + y * 104_729 + column).pow(2) % 65_521) as u8;
            // Ancestors lie lower, which shows when one stands in.
            let file = elv_u8(0.001, height_m - 100.0 * f64::from(6 - level), noise);
            put(&folder, &format!("Elev/{level:02}/{row:06}/{column:06}.elv"), file);
        }
    }
    terrella("pack").arg(&folder).succeeds();
    root
}

/// Serves a folder, with each reply passed through `meddle`.
fn serve(root: &Path, meddle: impl Fn(&Request, Reply) -> Reply + Send + Sync + 'static) -> Server {
    let root = root.to_owned();
    Server::start(move |request| meddle(request, Reply::from_folder(&root, request)))
}

fn is_for_a_tile(request: &Request) -> bool {
    request.range().is_some_and(|range| range.start > 0)
}

fn height_m(planet: &Planet, [lat, lng]: [f64; 2]) -> f64 {
    planet.height_m(LatLng::new(lat, lng), Interpolation::Linear).unwrap()
}

/// A simulation whose camera stays over one point.
struct Watcher {
    ground: Ground,
    view: View,
}

impl Watcher {
    fn new(planet: &Planet, [lat, lng]: [f64; 2]) -> Self {
        let view = View::new(planet.camera(Pose::new(lat, lng, 20e3)), [64, 64]);
        Self { ground: Ground::new(planet, &Options::default()).unwrap(), view }
    }

    fn height_m(&self) -> Option<f64> {
        self.ground.height_m(LatLng::below(self.view.camera.position)).map(f64::round)
    }

    fn settled_height_m(&mut self) -> f64 {
        self.ground.settle(&[self.view], PATIENCE).unwrap();
        self.height_m().unwrap()
    }

    /// Updates only when woken, as a host that sleeps does, and returns how often it did.
    fn sleep_until_height(&mut self, height_m: f64) -> usize {
        let (wake, woken) = std::sync::mpsc::channel();
        self.ground.set_waker(move || _ = wake.send(()));
        let start = Instant::now();
        let updates = (1..).find(|_| {
            self.ground.update(&[self.view]).unwrap();
            let is_there = self.height_m() == Some(height_m);
            if !is_there && !self.ground.needs_update() {
                woken.recv_timeout(PATIENCE.saturating_sub(start.elapsed())).unwrap();
            }
            is_there
        });
        updates.unwrap()
    }
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.exists().then_some(path)),
    }
}
