//! Labels, markers, grids, and finding places by name.

mod corpus;
mod files;
#[cfg(feature = "builtin-earth")]
mod names;
mod placing;
mod sky;

use std::fs;
use std::path::Path;

use terrella::glam::DVec3;
use terrella::{
    DrawnLabel, Effect, LatLng, Layer, Offscreen, Planet, Pose, TileData, TileId, View,
};

use crate::support::pictures::{Still, lit_view};
use crate::support::synthetic::{RADIUS_M, Synthetic};

const SIZE_PX: [u32; 2] = [320, 200];
const GROUND: [u8; 3] = [20, 60, 20];

/// Adds labels of type `C`, each with its level, latitude, longitude and name, that stand on the ground.
fn with_labels(planet: Synthetic, labels: Vec<(u8, f64, f64, String)>) -> Synthetic {
    let deepest = labels.iter().map(|label| label.0).max().unwrap();
    planet.layer(Layer::Label, 1..=deepest, move |tile| {
        let own = labels.iter().filter(|(level, lat, lng, _)| {
            TileId::containing(*level, LatLng::new(*lat, *lng)) == tile
        });
        let lines = own.map(|(_, lat, lng, name)| format!("C {lat} {lng} NaN {name}\n"));
        TileData::file(lines.collect::<String>().into_bytes())
    })
}

/// Bare ground and labels, under a Sun that stands over the camera.
fn view(planet: &Planet, pose: Pose) -> View {
    lit_view(planet, pose, SIZE_PX, [pose.over.lat_deg, pose.over.lng_deg], &[Effect::Labels])
}

fn at_height(lat_deg: f64, lng_deg: f64, height_m: f64) -> DVec3 {
    LatLng::new(lat_deg, lng_deg).up() * (RADIUS_M + height_m)
}

/// A settled picture, its labels, and the same picture without them.
struct Labelled {
    still: Still,
    bare: Still,
    labels: Vec<DrawnLabel>,
}

impl Labelled {
    fn new(offscreen: &mut Offscreen, view: &View) -> Self {
        let mut without = *view;
        without.effects = view.effects.with(Effect::Labels, false);
        let bare = Still::settled(offscreen, &without);
        let still = Still::settled(offscreen, view);
        Self { still, bare, labels: offscreen.globe().drawn_labels(view).unwrap() }
    }

    fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.labels.iter().map(|label| label.text.as_str()).collect();
        names.sort_unstable();
        names
    }

    /// The pixels that labels have changed.
    fn inked(&self) -> Vec<[u32; 2]> {
        let pairs = self.still.samples().zip(self.bare.samples());
        pairs.filter(|(with, without)| with.colour != without.colour).map(|it| it.0.pixel).collect()
    }
}

/// An installation that holds these files.
fn root(files: &[(&str, &str)]) -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = root.path().join(Path::new(name));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root
}

/// The names of the types that are on.
fn switched_on(offscreen: &mut Offscreen) -> Vec<String> {
    let types = offscreen.globe().label_types().into_iter();
    types.filter(|it| it.is_on).map(|it| it.name).collect()
}
