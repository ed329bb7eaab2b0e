//! What labels add to a frame on the caller's thread: with none, the usual number, and ten times that.
//!
//! `cargo bench --bench labels`. The cases take their frames in turn, because the machine is noisy.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use terrella::{
    Effect, Effects, Globe, LatLng, Layer, Options, Planet, Pose, Presence, Result, Target,
    TileData, TileId, TileSource, View, wgpu,
};

const SIZE_PX: [u32; 2] = [1280, 720];
const FRAMES: u32 = 60;
/// The most that ten times the usual labels may add to a frame while the camera moves, and at rest.
const TARGETS_MS: [f64; 2] = [4.0, 0.05];

/// Towns strewn evenly over Europe, at the levels that the built-in Earth has its own.
struct Towns(u32);

impl TileSource for Towns {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        let is_label = layer == Layer::Label && tile.level() <= 4;
        Ok(Presence { here: is_label, below: false })
    }

    fn read(&self, _: Layer, tile: TileId) -> Result<TileData> {
        let lines = (0..self.0).filter_map(|index| {
            let strewn = |step: f64| (f64::from(index) * step).fract();
            let place = LatLng::new(
                35.0 + 25.0 * strewn(0.754_877_666),
                40.0 * strewn(0.569_840_291) - 10.0,
            );
            let level = 4 - (index.trailing_zeros() / 2).min(3) as u8;
            let LatLng { lat_deg, lng_deg } = place;
            (TileId::containing(level, place) == tile)
                .then(|| format!("c {lat_deg} {lng_deg} NaN Town {index}\n"))
        });
        Ok(TileData::file(lines.collect::<String>().into_bytes()))
    }
}

struct Rig {
    device: wgpu::Device,
    queue: wgpu::Queue,
    target: wgpu::TextureView,
}

impl Rig {
    fn new() -> Self {
        let instance = wgpu::Instance::default();
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
        let wishes = Globe::device_descriptor(&adapter);
        let (device, queue) = pollster::block_on(adapter.request_device(&wishes)).unwrap();
        let [width, height] = SIZE_PX;
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, ..Default::default() },
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            dimension: wgpu::TextureDimension::D2,
            view_formats: &[],
            sample_count: 1,
            mip_level_count: 1,
        });
        Self { target: texture.create_view(&Default::default()), device, queue }
    }

    /// The milliseconds of an update and of recording the frame.
    fn frame(&self, globe: &mut Globe, view: &View) -> f64 {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let start = Instant::now();
        globe.update(&mut encoder, &[*view]).unwrap();
        globe.render(&mut encoder, view, &Target::new(&self.target)).unwrap();
        let time = start.elapsed();
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        1e3 * time.as_secs_f64()
    }
}

fn main() -> ExitCode {
    /// The built-in Earth has 750 in the same region.
    const USUAL: u32 = 1000;
    let rig = Rig::new();
    let mut options = Options::default();
    (options.quality, options.blend_time) = (Some(terrella::Quality::Low), Duration::ZERO);
    let mut cases = [0, USUAL, 10 * USUAL].map(|count| {
        let planet = Planet::builder().earth().source(Towns(count)).build().unwrap();
        (count, Globe::new(&rig.device, &rig.queue, &planet, &options).unwrap())
    });
    let mut has_missed = false;
    let flights = [
        ("from orbit", Pose::new(47.0, 10.0, 1.8e6), 1e-2),
        ("low over the Alps", Pose::new(46.0, 6.5, 6e3).facing(60.0, -8.0), 1e-4),
        ("at rest", Pose::new(47.0, 10.0, 1.8e6), 0.0),
    ];
    for (name, start, step_deg) in flights {
        let mut times = cases.each_ref().map(|_| Vec::new());
        let mut drawn = [0; 3];
        for frame in 0..FRAMES {
            let mut pose = start;
            pose.over.lng_deg += step_deg * f64::from(frame);
            for (index, (count, globe)) in cases.iter_mut().enumerate() {
                let mut view = View::new(globe.planet().camera(pose), SIZE_PX);
                view.effects = Effects::NONE.with(Effect::Labels, *count > 0);
                if frame == 0 {
                    globe.settle(&[view], Duration::MAX).unwrap();
                }
                times[index].push(rig.frame(globe, &view));
                drawn[index] = globe.drawn_labels(&view).unwrap().len();
            }
        }
        let [off, usual, many] = times.map(|mut times| {
            times.sort_by(f64::total_cmp);
            times[times.len() / 2]
        });
        let target_ms = TARGETS_MS[usize::from(step_deg == 0.0)];
        has_missed |= many - off > target_ms;
        println!(
            "{name}: {off:.3} ms with no labels; {:+.3} with {USUAL} ({} drawn); {:+.3} with ten times that ({} drawn; target {target_ms})",
            usual - off,
            drawn[1],
            many - off,
            drawn[2]
        );
    }
    ExitCode::from(u8::from(has_missed))
}
