//! A long random flight over a source of which one read in twenty fails or is slow.
//!
//! `TERRELLA_SOAK_MINUTES` is 30 by default. It fails if a frame has a hole, the tiles outgrow their
//! budget, the process's memory keeps rising, or the globe is slow to drop.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/support/tile_files.rs"]
mod tile_files;

use std::time::{Duration, Instant};

use terrella::{
    Error, ErrorKind, Globe, Layer, Offscreen, Options, Planet, Pose, Presence, Result, TileData,
    TileId, TileSource, View, wgpu,
};

const MIB: u64 = 1 << 20;
const BUDGET_BYTES: u64 = 256 * MIB;
const DEEPEST_LEVEL: u8 = 18;
const FAULTY_PART: f64 = 0.05;
const SLOWEST_READ: Duration = Duration::from_millis(500);
/// What the last third of the flight may take beyond the middle third.
const MOST_GROWTH_BYTES: u64 = 16 * MIB;
const FRAME_TIME: Duration = Duration::from_millis(16);
/// Only every so many frames are drawn, so that a software adapter keeps up.
const DRAWN_EVERY: u32 = 30;

struct Unreliable {
    ground: Vec<u8>,
    cloud: Vec<u8>,
    heights: Vec<u8>,
}

impl TileSource for Unreliable {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let deepest = match layer {
            Layer::Surf | Layer::Mask | Layer::Elev => DEEPEST_LEVEL,
            Layer::Cloud => DEEPEST_LEVEL / 2,
            _ => 0,
        };
        Ok(Presence { here: tile.level() <= deepest, below: tile.level() < deepest })
    }

    fn read(&self, layer: Layer, _: TileId) -> Result<TileData> {
        if fastrand::f64() < FAULTY_PART {
            if fastrand::bool() {
                return Err(Error::new(ErrorKind::Io, "the disk failed"));
            }
            std::thread::sleep(SLOWEST_READ.mul_f64(fastrand::f64()));
        }
        Ok(TileData::file(match layer {
            Layer::Elev => self.heights.clone(),
            Layer::Cloud => self.cloud.clone(),
            _ => self.ground.clone(),
        }))
    }
}

/// The poses of one leg, a frame apart: from 300 m to 30,000 km up, and up to half way round.
fn leg(from: Pose, random: &mut fastrand::Rng) -> Vec<Pose> {
    let mut spread = |half: f64| half * (2.0 * random.f64() - 1.0);
    let reach_deg = 10f64.powf(spread(2.2));
    let [north_deg, east_deg, turn_deg] = [reach_deg, reach_deg, 180.0].map(&mut spread);
    let (altitude_m, pitch_deg) = (10f64.powf(5.0 + spread(2.5)), spread(45.0) - 45.0);
    let frames = random.u32(30..600);
    let pose = |frame| {
        let part = f64::from(frame) / f64::from(frames);
        let lat_deg = (from.over.lat_deg + north_deg * part).clamp(-90.0, 90.0);
        let altitude_m = from.altitude_m * (altitude_m / from.altitude_m).powf(part);
        Pose::new(lat_deg, from.over.lng_deg + east_deg * part, altitude_m).facing(
            from.heading_deg + turn_deg * part,
            from.pitch_deg + (pitch_deg - from.pitch_deg) * part,
        )
    };
    (1..=frames).map(pose).collect()
}

/// Where the system says.
fn process_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}

fn main() -> Result<()> {
    let minutes = std::env::var("TERRELLA_SOAK_MINUTES").ok().and_then(|text| text.parse().ok());
    let length = Duration::from_secs(60).mul_f64(minutes.unwrap_or(30.0));
    let source = Unreliable {
        ground: tile_files::solid_dds("DXT1", 512, false, [90, 120, 60]),
        cloud: tile_files::solid_dds("DXT5", 512, false, [255; 3]),
        heights: tile_files::elv_u8(0.2, 0.0, |column, row| (column * row % 251) as u8),
    };
    let planet =
        Planet::builder().config("AtmDensity0 = 1.3").source(source).on_warning(|_| {}).build()?;
    let mut options = Options::default();
    options.memory_bytes = BUDGET_BYTES;
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()));
    let adapter = adapter.expect("there is no graphics adapter");
    let device = pollster::block_on(adapter.request_device(&Globe::device_descriptor(&adapter)));
    let (device, queue) = device.expect("the adapter gave no device");
    let mut offscreen = Offscreen::from(Globe::new(&device, &queue, &planet, &options)?);
    let mut pose = Pose::new(0.0, 0.0, 1e7);
    let [wide, small] = [[1280, 720], [64, 36]].map(|size_px| {
        let planet = &planet;
        move |pose| View::new(planet.camera(pose), size_px)
    });
    offscreen.globe().settle(&[wide(pose)], Duration::MAX)?;

    let (start, mut random) = (Instant::now(), fastrand::Rng::with_seed(1));
    let (mut frames, mut frames_with_holes, mut most_tile_bytes) = (0, 0, 0);
    let mut most_bytes_by_third = [0; 3];
    while start.elapsed() < length {
        for next in leg(pose, &mut random) {
            let begun = Instant::now();
            pose = next;
            if frames % DRAWN_EVERY == 0 {
                offscreen.render(&small(pose), false)?;
            } else {
                let mut encoder = device.create_command_encoder(&Default::default());
                offscreen.globe().update(&mut encoder, &[wide(pose)])?;
                queue.submit([encoder.finish()]);
            }
            let stats = offscreen.globe().stats();
            (frames, frames_with_holes) = (frames + 1, frames_with_holes + stats.holes.min(1));
            most_tile_bytes = stats.resident_bytes.max(most_tile_bytes);
            std::thread::sleep(FRAME_TIME.saturating_sub(begun.elapsed()));
        }
        let third = (3.0 * start.elapsed().div_duration_f64(length)) as usize;
        let most = &mut most_bytes_by_third[third.min(2)];
        *most = process_bytes().unwrap_or(0).max(*most);
    }
    let stats = offscreen.globe().stats();
    let dropping = Instant::now();
    drop(offscreen);
    let shutdown = dropping.elapsed();
    println!("{frames} frames in {:.0?}, {frames_with_holes} with a hole", start.elapsed());
    println!("{} tiles loaded and {} failed", stats.tiles_loaded, stats.tiles_failed);
    println!("tiles took at most {} of {} MiB", most_tile_bytes / MIB, BUDGET_BYTES / MIB);
    println!(
        "the process took at most {:?} MiB, by thirds",
        most_bytes_by_third.map(|it| it / MIB)
    );
    println!("shutdown took {shutdown:.0?}");
    let [_, middle, last] = most_bytes_by_third;
    assert!(frames_with_holes == 0 && most_tile_bytes <= BUDGET_BYTES);
    assert!(last < middle + MOST_GROWTH_BYTES && shutdown < 2 * SLOWEST_READ);
    Ok(())
}
