//! The loader's parts, and the loader beside its two references.
//!
//! The **baseline** is one thread that reads and inflates with the C zlib and never sleeps. The
//! **limit** is the fastest inflater alone, from memory, on as many threads as there are workers.
//!
//! `TERRELLA_BENCH_PLANET` names a planet folder that has archives. The default is the built-in Earth's.

mod archives;
mod installation;
mod references;

use std::hint::black_box;
use std::path::PathBuf;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, criterion_group, criterion_main};
use terrella::{Layer, Options, Planet, Pose, TileFiles, TileId, View, loader_probes as probes};

use crate::archives::StoredTile;

const WORKERS: usize = 2;

fn folder() -> PathBuf {
    let built_in = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/Earth");
    std::env::var_os("TERRELLA_BENCH_PLANET").unwrap_or(built_in.into()).into()
}

fn planet() -> Planet {
    Planet::builder().folder(folder()).files(TileFiles::Archives).build().unwrap()
}

fn surf_archive() -> PathBuf {
    folder().join("Archive/Surf.tree")
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

/// Reports the time that `figure` returns, and not the time that it takes.
fn report(group: &mut BenchmarkGroup<WallTime>, name: &str, mut figure: impl FnMut() -> Duration) {
    group.sampling_mode(SamplingMode::Flat).bench_function(name, |bencher| {
        bencher.iter_custom(|count| (0..count).map(|_| figure()).sum());
    });
}

/// The median time to inflate a Surf tile that is in memory.
fn inflation(criterion: &mut Criterion) {
    let tiles = StoredTile::load_all(&surf_archive());
    let group = &mut criterion.benchmark_group("inflate");
    let mut hot_path = probes::inflater();
    let mut libdeflate = |stream: &[u8], out: &mut [u8]| hot_path(stream, out).unwrap();
    report(group, "libdeflate", || median(references::inflate_each(&tiles, &mut libdeflate)));
    report(group, "zlib-rs", || median(references::inflate_each(&tiles, references::zlib_rs())));
    report(group, "c-zlib", || median(references::inflate_each(&tiles, references::c_zlib)));
}

/// Every round opens the archive again and starts new threads.
fn loading(criterion: &mut Criterion) {
    let stored = StoredTile::load_all(&surf_archive());
    let tiles = probes::tiles(&planet(), Layer::Surf);
    assert_eq!(tiles.len(), stored.len(), "the references must load the same tiles");
    let mut options = Options::default();
    options.workers = Some(WORKERS);
    let terrella = || probes::round(&planet(), &options, Layer::Surf, &tiles).unwrap();
    let baseline = || references::baseline(&surf_archive(), &stored);

    let mut group = criterion.benchmark_group("tile-p50");
    report(&mut group, "terrella", || median(terrella().read_and_inflate));
    report(&mut group, "baseline", || median(baseline()));
    group.finish();

    // The inverse of tiles a second.
    let count = tiles.len() as u32;
    let mut group = criterion.benchmark_group("time-per-tile");
    report(&mut group, "baseline", || baseline().iter().sum::<Duration>() / count);
    report(&mut group, "terrella", || terrella().whole / count);
    report(&mut group, "limit", || references::limit(&stored, WORKERS) / count);
    group.finish();

    const REQUESTS: usize = 15;
    let request = probes::idle_request(&planet(), Layer::Surf, tiles[0]).unwrap();
    let waits = || median(std::iter::repeat_with(&request).take(REQUESTS).collect());
    report(&mut criterion.benchmark_group("idle-p50"), "terrella", waits);
}

/// Opening an archive and reading one tile, which is at the same depth in both.
fn opening(criterion: &mut Criterion) {
    let payload = &StoredTile::load_all(&surf_archive())[0];
    let mut group = criterion.benchmark_group("open");
    for (name, branches) in [("tiny", 1), ("huge", 4)] {
        let made = std::cell::LazyCell::new(|| archives::planet_with_one_tile(payload, branches));
        let open = || {
            let (folder, tile) = &*made;
            let planet = Planet::builder().folder(folder).config("").build().unwrap();
            assert!(probes::read_one(&planet, Layer::Surf, *tile));
        };
        let mut heap_bytes = None;
        group.bench_function(name, |bencher| {
            open();
            heap_bytes = Some(allocation_counter::measure(open).bytes_max);
            bencher.iter(open);
        });
        heap_bytes.inspect(|bytes| println!("open/{name} peak heap bytes: {bytes}"));
    }
}

fn terrain(criterion: &mut Criterion) {
    let planet = planet();
    let tiles = probes::tiles(&planet, Layer::Elev);
    let mut each = tiles.iter().cycle();
    criterion.bench_function("look-up", |bencher| {
        bencher.iter(|| probes::look_up(&planet, Layer::Elev, *each.next().unwrap()));
    });

    let everest = Pose::new(27.4, 86.9, 10e3).facing(0.0, -5.0);
    let build = probes::mesh_builder(&planet, TileId::containing(8, everest.over)).unwrap();
    criterion.bench_function("mesh", |bencher| bencher.iter(|| black_box(build())));

    let view = View::new(planet.camera(everest), [1280, 720]);
    let mut select = probes::selector(&planet, view).unwrap();
    criterion.bench_function("select", |bencher| bencher.iter(|| black_box(select())));
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(30)
        .nresamples(10_000)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    targets = inflation, loading, opening, installation::opening, terrain
}
criterion_main!(benches);
