//! Drawing stills through the library, and reading them.

use std::path::Path;
use std::time::Duration;

use terrella::glam::DVec3;
use terrella::{Effects, Offscreen, Options, Picture, Planet, Pose, Show, Stats, View};

/// Far longer than any test should take, even on a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(300);

pub fn offscreen(planet: &Planet) -> Offscreen {
    Offscreen::new(planet, &Options::default()).unwrap()
}

/// The Surf colours alone, on black.
pub fn albedo_view(planet: &Planet, pose: Pose, size_px: [u32; 2]) -> View {
    let mut view = View::new(planet.camera(pose), size_px);
    view.show = Show::Albedo;
    view
}

/// Lit at a fixed exposure, with only these effects, and the Sun over `sun`.
pub fn lit_view(
    planet: &Planet,
    pose: Pose,
    size_px: [u32; 2],
    sun: [f64; 2],
    effects: &[terrella::Effect],
) -> View {
    let mut view = View::new(planet.camera(pose), size_px);
    view.effects = effects.iter().fold(Effects::NONE, |on, &effect| on.with(effect, true));
    (view.sun, view.exposure_ev) = (Some(terrella::LatLng::new(sun[0], sun[1])), Some(0.0));
    view
}

/// A picture with its distances, and the view that it shows.
pub struct Still {
    pub view: View,
    pub picture: Picture,
    pub stats: Stats,
}

/// One ray of a [`Still`], through a pixel's centre.
pub struct Sample {
    pub pixel: [u32; 2],
    pub colour: [u8; 3],
    pub ray: DVec3,
    /// Where the ray met the drawn ground.
    pub ground: Option<DVec3>,
}

impl Still {
    pub fn settled(offscreen: &mut Offscreen, view: &View) -> Self {
        offscreen.globe().settle(&[*view], PATIENCE).unwrap();
        Self::now(offscreen, view)
    }

    /// Whatever one update brings.
    pub fn now(offscreen: &mut Offscreen, view: &View) -> Self {
        Self {
            view: *view,
            picture: offscreen.render(view, true).unwrap(),
            stats: offscreen.globe().stats(),
        }
    }

    pub fn at(&self, pixel @ [x, y]: [u32; 2]) -> Sample {
        let index = (y * self.view.size_px[0] + x) as usize;
        let ray =
            self.view.camera.ray(pixel.map(|place| f64::from(place) + 0.5), self.view.size_px);
        let distance_m = f64::from(self.picture.distance_m[index]);
        let colour = std::array::from_fn(|channel| self.picture.rgba[4 * index + channel]);
        Sample {
            pixel,
            colour,
            ray,
            ground: distance_m.is_finite().then(|| self.view.camera.position + ray * distance_m),
        }
    }

    pub fn centre(&self) -> Sample {
        self.at(self.view.size_px.map(|side| side / 2))
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let [width, height] = self.view.size_px;
        (0..width * height).map(move |index| self.at([index % width, index / width]))
    }

    /// Where a planet-fixed position belongs in the picture, in pixels from its top left corner.
    pub fn project(&self, position: DVec3) -> [f64; 2] {
        let camera = &self.view.camera;
        let device =
            camera.clip_from_relative(self.view.size_px).project_point3(position - camera.position);
        let [width, height] = self.view.size_px.map(f64::from);
        [(1.0 + device.x) / 2.0 * width, (1.0 - device.y) / 2.0 * height]
    }

    /// The colour of the pixel that shows a planet-fixed position.
    pub fn colour_of(&self, position: DVec3) -> [u8; 3] {
        self.at(self.project(position).map(|place| place as u32)).colour
    }

    /// Pixels of sky whose rays pass through the ball of this radius.
    pub fn holes(&self, solid_radius_m: f64) -> usize {
        let eye = self.view.camera.position;
        self.samples()
            .filter(|sample| {
                sample.ground.is_none() && hit_sphere(eye, sample.ray, solid_radius_m).is_some()
            })
            .count()
    }
}

/// Where a ray first meets a sphere about the planet's centre.
pub fn hit_sphere(origin: DVec3, ray: DVec3, radius_m: f64) -> Option<DVec3> {
    let along_m = -origin.dot(ray);
    let half_chord_m = (radius_m.powi(2) - (origin + ray * along_m).length_squared()).sqrt();
    [along_m - half_chord_m, along_m + half_chord_m]
        .into_iter()
        .find(|&distance_m| distance_m > 0.0)
        .map(|distance_m| origin + ray * distance_m)
}

pub fn linear(code: u8) -> f64 {
    match f64::from(code) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    }
}

pub fn read_png(path: &Path) -> image::RgbImage {
    image::open(path).unwrap().into_rgb8()
}
