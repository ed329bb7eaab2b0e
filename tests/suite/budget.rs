//! The memory budget and the device's limits: detail gives way, and nothing thrashes.

use std::process::Command;
use std::time::Duration;

use terrella::{Globe, Layer, Offscreen, Options, Planet, Pose, Stats, TileData, View, wgpu};

use crate::embed::host::Host;
use crate::support::pictures::{PATIENCE, albedo_view, lit_view};
use crate::support::synthetic::Synthetic;
use crate::support::tile_files::{elv_u8, solid_dds};

const MIB: u64 = 1 << 20;

/// Tiles everywhere, down to level 18, with a colour for each level. They are quick to make.
fn endless_planet() -> Planet {
    let images =
        Vec::from_iter((0..=18).map(|level| solid_dds("DXT1", 512, false, [8 * level; 3])));
    let heights = elv_u8(0.01, 0.0, |column, row| (column * row % 251) as u8);
    let image =
        move |tile: terrella::TileId| TileData::file(images[usize::from(tile.level())].clone());
    Synthetic::default()
        .layer(Layer::Surf, 4..=18, image.clone())
        .layer(Layer::Mask, 4..=18, image)
        .layer(Layer::Elev, 4..=18, move |_| TileData::file(heights.clone()))
        .planet("")
}

fn globe(host: &Host, planet: &Planet, memory_bytes: u64) -> Globe {
    let mut options = Options::default();
    (options.memory_bytes, options.workers) = (memory_bytes, Some(2));
    Globe::new(&host.device, &host.queue, planet, &options).unwrap()
}

fn settled(globe: &mut Globe, view: &View) -> Stats {
    globe.settle(&[*view], PATIENCE).unwrap();
    globe.stats()
}

fn update(host: &Host, globe: &mut Globe, view: &View) -> Stats {
    host.submit(|encoder| globe.update(encoder, &[*view])).unwrap();
    let stats = globe.stats();
    host.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    stats
}

fn low_view(planet: &Planet, place: u32, size_px: [u32; 2]) -> View {
    let spread = |step: f64| (f64::from(place) * step).fract() - 0.5;
    let pose = Pose::new(140.0 * spread(0.618), 360.0 * spread(0.755), 2000.0).facing(30.0, -20.0);
    lit_view(planet, pose, size_px, [0.0, 0.0], &[terrella::Effect::Lights])
}

/// The bytes of this process that are in main memory, where the system says.
fn process_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}

#[test]
fn a_thousand_jumps_stay_in_budget_and_memory_levels_off() {
    // The other tests would add to this process's memory, so it runs again in a process of its own.
    const ALONE: &str = "TERRELLA_TEST_ALONE";
    if std::env::var_os(ALONE).is_none() {
        let name = "budget::a_thousand_jumps_stay_in_budget_and_memory_levels_off";
        let mut alone = Command::new(std::env::current_exe().unwrap());
        let output = alone.args(["--exact", name]).env(ALONE, "1").output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(output.status.success() && report.contains(" 1 passed"), "{report}");
    }
    const BUDGET: u64 = 128 * MIB;
    // Nothing is wanted that could not be kept, and the smallest thing, a mesh, has 67×67 floats.
    const MOST_MISSING: usize = BUDGET as usize / (2 * 67 * 67 * 4);
    let (host, planet) = (Host::new(), endless_planet());
    let mut globe = globe(&host, &planet, BUDGET);
    let mut memory = Vec::new();
    for jump in 0..1000 {
        let view = low_view(&planet, jump, [640, 360]);
        for _ in 0..5 {
            let stats = update(&host, &mut globe, &view);
            assert!(stats.resident_bytes <= BUDGET && stats.missing < MOST_MISSING, "{stats:?}");
        }
        memory.extend(process_bytes());
    }
    let stats = globe.stats();
    assert!(stats.evictions > 1000, "the budget was never in play: {stats:?}");
    if let [Some(early), Some(late)] = [500, 1000].map(|end| memory.iter().take(end).max()) {
        assert!(*late < early + 16 * MIB, "{early} bytes grew to {late}");
    }
}

#[test]
fn half_the_memory_settles_on_coarser_detail_and_then_rests() {
    let (host, planet) = (Host::new(), endless_planet());
    let view = low_view(&planet, 1, [320, 180]);
    let budgets = std::iter::successors(Some(64 * MIB), |bytes| Some(bytes + bytes / 4));
    let (needed, full) = budgets
        .take(12)
        .map(|bytes| (bytes, settled(&mut globe(&host, &planet, bytes), &view)))
        .find(|(_, stats)| !stats.over_budget)
        .unwrap();

    let mut globe = globe(&host, &planet, needed / 2);
    settled(&mut globe, &low_view(&planet, 2, view.size_px));
    let coarse = settled(&mut globe, &view);
    assert!(coarse.over_budget && coarse.patches < full.patches, "{coarse:?} against {full:?}");
    assert!(coarse.evictions > 0 && coarse.holes == 0, "{coarse:?}");
    for frame in 0..300 {
        // A change that needs no other tile, so that each update has to select anew.
        let mut view = view;
        view.exposure_ev = Some(f64::from(frame % 2));
        let stats = update(&host, &mut globe, &view);
        assert_eq!(
            (stats.tiles_loaded, stats.evictions, stats.missing, stats.patches),
            (coarse.tiles_loaded, coarse.evictions, 0, coarse.patches)
        );
        assert!(stats.resident_bytes <= needed / 2, "{stats:?}");
    }
}

#[test]
fn over_budget_the_picture_does_not_depend_on_what_came_before() {
    let (host, planet) = (Host::new(), endless_planet());
    let view = albedo_view(&planet, Pose::new(10.0, 20.0, 2000.0).facing(0.0, -15.0), [320, 180]);
    let [fresh, travelled] = [0, 3].map(|detours| {
        let mut offscreen = Offscreen::from(globe(&host, &planet, 48 * MIB));
        for place in 0..detours {
            settled(offscreen.globe(), &low_view(&planet, place, view.size_px));
        }
        assert!(settled(offscreen.globe(), &view).over_budget);
        offscreen.render(&view, true).unwrap()
    });
    assert!(fresh == travelled);
}

#[test]
fn detail_gives_way_when_the_gpu_pools_are_full() {
    let host = Host::with(|adapter| wgpu::DeviceDescriptor {
        required_limits: wgpu::Limits::default(),
        ..Globe::device_descriptor(adapter)
    });
    let planet = endless_planet();
    // Memory is no limit here: 256 array layers are.
    let mut globe = globe(&host, &planet, 8192 * MIB);
    let mut view =
        albedo_view(&planet, Pose::new(10.0, 20.0, 2000.0).facing(0.0, -15.0), [320, 180]);
    let small = settled(&mut globe, &view);
    assert!(!small.over_budget, "{small:?}");
    (view.size_px, view.pixel_error) = ([3840, 2160], 0.5);
    let large = settled(&mut globe, &view);
    assert!(large.over_budget && large.holes == 0 && large.patches > small.patches, "{large:?}");
}

#[test]
fn a_host_far_ahead_of_the_gpu_stays_in_budget() {
    const BUDGET: u64 = 64 * MIB;
    let (host, planet) = (Host::new(), endless_planet());
    let mut globe = globe(&host, &planet, BUDGET);
    let mut frames = Vec::new();
    for frame in 0..200 {
        let mut encoder = host.device.create_command_encoder(&Default::default());
        globe.update(&mut encoder, &[low_view(&planet, frame / 10, [640, 360])]).unwrap();
        frames.push(encoder.finish());
        std::thread::sleep(Duration::from_millis(1));
    }
    // Each tile waits in staging memory, and none is smaller than 128 KiB.
    let held_back = globe.stats();
    assert!(held_back.tiles_loaded < 32 && held_back.resident_bytes <= BUDGET, "{held_back:?}");
    host.queue.submit(frames);
    assert!(settled(&mut globe, &low_view(&planet, 0, [640, 360])).tiles_loaded > 32);
}

#[test]
fn a_tile_is_used_only_once_it_is_drawn() {
    let (host, planet) = (Host::new(), endless_planet());
    let mut globe = globe(&host, &planet, 512 * MIB);
    let [far, near] =
        [1e9, 2e6].map(|alt| albedo_view(&planet, Pose::new(0.0, 0.0, alt), [160, 90]));
    let before = settled(&mut globe, &far);
    globe.prefetch(&[near]).unwrap();
    let ahead = settled(&mut globe, &far);
    let prefetched = ahead.tiles_loaded - before.tiles_loaded;
    assert!(prefetched > 0 && ahead.tiles_unused == before.tiles_unused + prefetched, "{ahead:?}");
    // The leaves are now drawn, and the levels between them and the roots never were.
    let there = settled(&mut globe, &near);
    assert!(0 < there.tiles_unused && there.tiles_unused < ahead.tiles_unused, "{there:?}");
}
