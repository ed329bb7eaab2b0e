//! Which surface bases a body has, and where they are.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use glam::{DMat3, DVec3};

use super::{ConfigFile, Installation, Shelf, Situation};
use crate::error::{Error, ErrorKind, Warnings};
use crate::formats::Faults;
use crate::formats::base::{BaseFile, Listed, parse_list};
use crate::geo::LatLng;

#[derive(Debug)]
pub(crate) struct Base {
    pub name: String,
    pub location: LatLng,
    pub path: PathBuf,
    /// Its size, beacons, surface tiles and objects.
    pub file: BaseFile,
    /// The middle of each landing pad. The first is number 1.
    pub pads: Vec<LatLng>,
    /// No object is placed farther from the origin.
    pub reach_m: f64,
}

impl Base {
    /// South, east and up, as columns: the rotation into the planet's frame from the base's.
    pub fn axes(&self) -> DMat3 {
        let DMat3 { x_axis: east, y_axis: north, z_axis: up } = self.location.east_north_up();
        DMat3::from_cols(-north, east, up)
    }

    /// The point below a place in the base's frame, whose origin is `origin_radius_m` from the centre.
    pub fn below(&self, place: DVec3, origin_radius_m: f64) -> LatLng {
        LatLng::below(self.axes() * (place + DVec3::Z * origin_radius_m))
    }
}

/// Where to look for one body's bases.
pub(crate) struct BaseSearch<'a> {
    pub body: &'a str,
    pub radius_m: f64,
    /// The body's own, and then each add-on's.
    pub configs: &'a [ConfigFile],
    pub installation: &'a Installation,
    pub situation: &'a Situation,
    pub warnings: &'a Warnings,
}

impl BaseSearch<'_> {
    /// Of bases with one name, a later add-on's wins, and within one list the first.
    pub fn read(&self) -> Vec<Base> {
        let mut files = Vec::new();
        for (index, config) in self.configs.iter().enumerate().rev() {
            let mut faults = Faults::default();
            for entry in parse_list(&config.text, self.body, &mut faults) {
                files.extend(self.files_of(entry, config, index > 0));
            }
            self.warnings.report_all(faults.0, &config.name);
        }
        files.sort_by_cached_key(|(path, _)| std::cmp::Reverse(self.root_of(path)));
        let (mut paths, mut names) = (BTreeSet::new(), BTreeSet::new());
        files.retain(|(path, _)| paths.insert(path.clone()));
        let bases = files.into_iter().filter_map(|(path, naming)| self.read_base(path, naming));
        bases.filter(|base| names.insert(base.name.to_lowercase())).collect()
    }

    fn files_of(
        &self,
        entry: Listed,
        config: &ConfigFile,
        is_add_on: bool,
    ) -> Vec<(PathBuf, Naming)> {
        match entry {
            Listed::Folder { name, period_mjd, context } => {
                // Whoever lays an add-on over the planet wants to see it, unless a context or a scenario
                // says otherwise.
                let is_in_context = context.is_none_or(|word| match &self.situation.context {
                    Some(chosen) => word.eq_ignore_ascii_case(chosen),
                    None => is_add_on,
                });
                if !(is_in_context && period_mjd.contains(&self.situation.start.mjd())) {
                    return Vec::new();
                }
                let files = self.installation.list(Shelf::Config, &name, "cfg");
                files.into_iter().map(|path| (path, Naming::InFolder)).collect()
            }
            Listed::File { name, location } => {
                let path = self.installation.find(Shelf::Config, &format!("{name}.cfg"));
                if path.is_none() {
                    let cause = format_args!("{}: there is no base {name}.cfg", config.name);
                    self.warnings.report(Error::new(ErrorKind::NotFound, cause));
                }
                path.into_iter().map(|path| (path, Naming::Alone(location))).collect()
            }
        }
    }

    fn root_of(&self, path: &Path) -> Option<usize> {
        let mut roots = self.installation.roots.iter();
        roots.rposition(|root| root.folders(Shelf::Config).any(|folder| path.starts_with(folder)))
    }

    fn read_base(&self, path: PathBuf, naming: Naming) -> Option<Base> {
        let text = self.warnings.unless_faulty(ConfigFile::read_text(&path))?;
        let listed_location = match naming {
            Naming::InFolder if !BaseFile::is_marked(&text) => return None,
            Naming::InFolder => None,
            Naming::Alone(location) => location,
        };
        let mut file = BaseFile::parse(&text);
        self.warnings.report_all(std::mem::take(&mut file.faults.0), &path.display());
        let nowhere = || Error::bad_data("the base has no Location").in_file(&path);
        let location = file.location.or(listed_location).ok_or_else(nowhere);
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let places = file.objects.iter().flat_map(|one| [one.position, one.ends[0], one.ends[1]]);
        let mut base = Base {
            reach_m: places.map(DVec3::length).fold(0.0, f64::max),
            name: file.name.clone().unwrap_or_else(stem),
            location: self.warnings.unless_faulty(location)?,
            path,
            file,
            pads: Vec::new(),
        };
        base.pads = base.file.pads().map(|pad| base.below(pad, self.radius_m)).collect();
        Some(base)
    }
}

/// How a list names a file.
#[derive(Clone, Copy)]
enum Naming {
    InFolder,
    /// With the location that serves if the file has none.
    Alone(Option<LatLng>),
}
