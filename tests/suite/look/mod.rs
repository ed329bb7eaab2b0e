//! Light, air, water, clouds and stars.

mod effects;
mod neighbours;
mod path_tracer;
mod shadows;
mod sky;
mod snapshots;

use terrella::glam::DVec3;
use terrella::wgpu::TextureFormat;
use terrella::{Globe, Planet, View};

use crate::embed::host::Host;

/// Draws radiance, in which a white surface that faces the Sun above the air is 1.
struct Photometer {
    host: Host,
    globe: Globe,
}

struct Radiance {
    view: View,
    pixels: Vec<DVec3>,
}

impl Photometer {
    fn new(planet: &Planet) -> Self {
        let host = Host::new();
        Self { globe: host.globe(planet), host }
    }

    fn measure(&mut self, view: &View) -> Radiance {
        let bytes = self.host.still(&mut self.globe, view, TextureFormat::Rgba16Float);
        let channel = |bytes: &[u8], index: usize| {
            half::f16::from_le_bytes([bytes[2 * index], bytes[2 * index + 1]]).to_f64()
        };
        let pixels =
            bytes.chunks(8).map(|bytes| DVec3::from([0, 1, 2].map(|index| channel(bytes, index))));
        Radiance { view: *view, pixels: pixels.collect() }
    }
}

impl Radiance {
    fn centre(&self) -> DVec3 {
        let [width, height] = self.view.size_px;
        self.pixels[(height / 2 * width + width / 2) as usize]
    }

    /// The ray through each pixel's centre, and the pixel.
    fn rays(&self) -> impl Iterator<Item = (DVec3, DVec3)> {
        let size_px @ [width, _] = self.view.size_px;
        let centre =
            move |index: u32| [index % width, index / width].map(|place| f64::from(place) + 0.5);
        (0..)
            .zip(&self.pixels)
            .map(move |(index, &pixel)| (self.view.camera.ray(centre(index), size_px), pixel))
    }
}
