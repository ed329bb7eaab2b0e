//! The standard views from a cold cache, over a server on loopback that delays every reply.
//!
//! `cargo bench --bench network`. It needs the reference data, and fails if a target is missed.

#[path = "../tests/suite/support/data.rs"]
mod data;
#[allow(dead_code, reason = "only the tests use all of it")]
#[path = "../tests/suite/net/server.rs"]
mod server;
#[path = "../tests/suite/net/traffic.rs"]
mod traffic;

use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use server::{Exchange, Reply, Server};
use terrella::{Globe, Options, Planet, PlanetBuilder, View, wgpu};

const LATENCY: Duration = Duration::from_millis(50);
const MOST_ROUND_TRIPS: f64 = 20.0;
const MOST_BYTES_OF_USED: f64 = 1.3;
const SIZE_PX: [u32; 2] = [1280, 720];
/// The median counts for the time, and the worst for the bytes.
const ROUNDS: usize = 5;

struct Bench<'a> {
    root: &'a Path,
    server: Server,
    device: wgpu::Device,
    queue: wgpu::Queue,
}

impl Bench<'_> {
    /// The time to open the planet and to settle, without that of making the globe.
    fn settle(&self, builder: PlanetBuilder, view: View) -> (Globe, Duration) {
        let start = Instant::now();
        let planet = builder.folder(self.server.url("Textures/Earth")).build().unwrap();
        let opening = start.elapsed();
        let mut globe =
            Globe::new(&self.device, &self.queue, &planet, &Options::default()).unwrap();
        let start = Instant::now();
        globe.settle(&[view], Duration::MAX).unwrap();
        let time = opening + start.elapsed();
        assert_eq!(globe.stats().tiles_failed, 0);
        (globe, time)
    }

    /// The requests, the bytes of tiles and the other bytes since the last call.
    fn traffic(&self) -> [usize; 3] {
        let log = self.server.take_log();
        let of_tiles = |Exchange { request, body_bytes, status }: &Exchange| match request.range() {
            Some(range) if *status == 206 => {
                traffic::tile_bytes(self.root, request.path(), range.start, *body_bytes)
            }
            _ => 0,
        };
        let tiles = log.iter().map(of_tiles).sum();
        [log.len(), tiles, log.iter().map(|exchange| exchange.body_bytes).sum::<usize>() - tiles]
    }

    /// Prints a row, and returns whether it meets the targets.
    fn measure(&self, name: &str, view: View) -> bool {
        let (mut globe, _) = self.settle(Planet::builder().cache_limit_bytes(0), view);
        traffic::fetch_tiles_in_use(self.root, &mut globe, view, || _ = self.traffic());
        let [_, used_bytes, _] = self.traffic();

        let (mut cold, mut warm, mut worst, mut again_bytes) = (Vec::new(), Vec::new(), [0; 3], 0);
        for _ in 0..ROUNDS {
            let cache = tempfile::tempdir().unwrap();
            let settle = || self.settle(Planet::builder().cache_folder(cache.path()), view).1;
            cold.push(settle());
            // Requests that were no longer wanted may still be under way.
            std::thread::sleep(2 * LATENCY);
            let traffic = self.traffic();
            worst = [0, 1, 2].map(|kind| worst[kind].max(traffic[kind]));
            warm.push(settle());
            again_bytes += self.traffic()[1];
        }
        let [cold, warm] = [cold, warm].map(|mut times| {
            times.sort();
            times[ROUNDS / 2]
        });
        let (round_trips, [requests, tile_bytes, table_bytes]) =
            (cold.div_duration_f64(LATENCY), worst);
        let of_used = tile_bytes as f64 / used_bytes as f64;
        println!(
            "{name:8} {:7} {round_trips:11.1} {requests:8} {:8} {of_used:7.2} {:8} {:7} {again_bytes:10}",
            cold.as_millis(),
            tile_bytes / 1000,
            table_bytes / 1000,
            warm.as_millis(),
        );
        round_trips <= MOST_ROUND_TRIPS && of_used <= MOST_BYTES_OF_USED && again_bytes == 0
    }
}

fn main() -> ExitCode {
    let (Some(earth), Some(views)) = (data::shared("reference-earth"), data::shared("views.csv"))
    else {
        return ExitCode::SUCCESS;
    };
    let root = tempfile::tempdir().unwrap();
    traffic::copy_earth(&earth, root.path());
    let served = root.path().to_owned();
    let server = Server::start(move |request| {
        std::thread::sleep(LATENCY);
        Reply::from_folder(&served, request)
    });
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default())).unwrap();
    let (device, queue) =
        pollster::block_on(adapter.request_device(&Globe::device_descriptor(&adapter))).unwrap();
    let bench = Bench { root: root.path(), server, device, queue };

    println!("view     cold ms round trips requests tiles kB of used table kB warm ms warm bytes");
    let (local, mut has_missed) = (Planet::open(root.path()).unwrap(), false);
    for (name, pose) in traffic::standard_views(&views) {
        has_missed |= !bench.measure(&name, traffic::morning_view(&local, pose, SIZE_PX));
    }
    if has_missed {
        println!(
            "missed: at most {MOST_ROUND_TRIPS} round trips, {MOST_BYTES_OF_USED} of used, and no warm bytes"
        );
    }
    ExitCode::from(u8::from(has_missed))
}
