//! Where a planet's labels are kept.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use super::Planet;
use super::scenario::Vessel;
use crate::labels::{Catalogue, Mover, Reader, Track};
use crate::store::paths::find_ignoring_case;
use crate::store::{Legend, errand};
use crate::terrain::Drawing;
use crate::view::View;
use crate::world::{Body, ConfigFile, Shelf, Time};

impl Planet {
    /// The first call blocks while it reads the files.
    pub(crate) fn catalogue(&self) -> &Arc<Catalogue> {
        self.0.catalogue.get_or_init(|| Arc::new(errand::blocking(|| self.read_catalogue())))
    }

    fn read_catalogue(&self) -> Catalogue {
        let (installation, configs) = (self.installation(), self.configs());
        let written = |key| configs.iter().rev().find_map(|file| file.config.text(key));
        let marker_path = written("MarkerPath");
        let legends = self.legends(marker_path);
        let mut reader = Reader::new(&self.0.stack, &legends, self.radius_m(), self.warnings());
        let prefers_tiles = written("LabelFormat").is_some_and(|format| format.starts_with('2'));
        for path in self.marker_files(marker_path, self.name()) {
            reader.surface_markers(&path, prefers_tiles);
        }
        if let Some(ConfigFile { config, .. }) = &self.system().file {
            let name = config.text("Name").unwrap_or(&self.situation().system);
            for path in self.marker_files(config.text("MarkerPath"), name) {
                reader.sky_markers(&path);
            }
        }
        reader.bases(self.bases().iter().map(|base| (base.name.as_str(), base.location)));
        reader.observers(configs);
        let of_bases = self.bases().iter().flat_map(|base| &base.file.beacons);
        reader.beacons(configs, of_bases.cloned().collect());
        reader.bodies(self.other_bodies());
        reader.vessels(self.vessels_with_mesh(true), self.vessels_with_mesh(false));
        reader.finish(installation.settings())
    }

    /// The built-in Earth's, the installation's, and then those in planet folders.
    fn legends(&self, marker_path: Option<&str>) -> Vec<ConfigFile> {
        const NAME: &str = "Label.cfg";
        let (mut built_in, mut with_tiles) = (None, Vec::new());
        let read = |path: PathBuf| self.warnings().unless_faulty(ConfigFile::read(&path));
        for legend in &self.0.stack.legends {
            match legend {
                Legend::BuiltIn(text) => built_in = Some(ConfigFile::of_text(NAME, text)),
                Legend::InFolder(folder) => {
                    with_tiles.extend(find_ignoring_case(folder, NAME).and_then(read))
                }
                #[cfg(feature = "http")]
                Legend::OnServer(site) => {
                    with_tiles.extend(super::web::legend_of(site, self.warnings()))
                }
            }
        }
        let (shelf, folder) =
            marker_path.map_or((Shelf::Config, self.name()), |it| (Shelf::Root, it));
        let name = format!("{folder}/{NAME}");
        let files = self.installation().find_all(shelf, &name).filter_map(read);
        built_in.into_iter().chain(files).chain(with_tiles).collect()
    }

    fn marker_files(&self, marker_path: Option<&str>, owner: &str) -> Vec<PathBuf> {
        let usual = Path::new(owner).join("Marker");
        match marker_path {
            Some(folder) => self.installation().list(Shelf::Root, folder, "mkr"),
            None => self.installation().list(Shelf::Config, &usual.to_string_lossy(), "mkr"),
        }
    }

    fn other_bodies(&self) -> Vec<Mover> {
        let own = Arc::new(self.body().clone());
        let mover = |body: &Body| Mover {
            name: body.name.clone(),
            radius_m: body.radius_m,
            track: Arc::new(Near(own.clone(), body.clone())),
        };
        let bodies = self.system().members.iter().map(|member| &member.body);
        bodies.filter(|body| body.name != own.name).map(mover).collect()
    }

    fn vessels_with_mesh(&self, has_mesh: bool) -> Vec<Mover> {
        let own = Arc::new(self.body().clone());
        let mover = |vessel: &Vessel| Mover {
            name: vessel.name.clone(),
            radius_m: if has_mesh { vessel.size_m() } else { 0.0 },
            track: Arc::new(Near(own.clone(), vessel.clone())),
        };
        self.vessels().iter().filter(|it| it.models().is_empty() != has_mesh).map(mover).collect()
    }
}

/// Something in the frame of a body.
struct Near<T>(Arc<Body>, T);

impl Track for Near<Body> {
    fn position(&self, time: Time) -> DVec3 {
        self.0.position_of(&self.1, time)
    }
}

impl Track for Near<Vessel> {
    fn position(&self, time: Time) -> DVec3 {
        self.1.pose(&self.0, time).translation
    }

    fn position_in(&self, view: &View, drawing: &Drawing) -> Option<DVec3> {
        let Self(body, vessel) = self;
        let pose = vessel.drawn_pose(body, view.time, |point| drawing.height_m(point));
        (!vessel.is_flown_from(view.camera.position, body, view.time)).then_some(pose.translation)
    }
}
