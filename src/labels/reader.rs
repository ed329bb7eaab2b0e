//! Filling a catalogue from a body's files.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::Catalogue;
use super::entry::{Anchor, Entry, Line, Rank, Spot, Track};
use super::grids::{SkyGrid, ecliptic_from_equatorial};
use super::kind::{Group, Kind, Symbol};
use crate::error::Warnings;
use crate::formats::base::NavBeacon;
use crate::formats::legend::{self, Shape};
use crate::formats::list::{Listed, printable_name};
use crate::formats::{Layer, mkr, sites, tree};
use crate::geo::LatLng;
use crate::store::Stack;
use crate::store::paths::read_text;
use crate::world::ConfigFile;

const NAME_PT: f32 = 12.0;
const LARGE_NAME_PT: f32 = 13.0;
const CAPTION_PT: f32 = 10.0;
const WHITE: [u8; 3] = [255; 3];

/// A body or a vessel.
pub(crate) struct Mover {
    pub name: String,
    pub track: Arc<dyn Track>,
    /// 0 if nothing else is drawn there.
    pub radius_m: f64,
}

pub(crate) struct Reader(Catalogue);

fn outline(shape: Shape, radius_pt: f32) -> Option<Symbol> {
    Some(Symbol { shape, is_filled: false, radius_pt })
}

fn places(name: &str, colour: [u8; 3], shape: Shape) -> Kind {
    /// A picture of the whole globe is a portrait and not a map, so it stays free of them.
    const LEAST_BODY_SIZE: f64 = 0.85;
    let dot = Some(Symbol { shape, is_filled: true, radius_pt: 2.75 });
    Kind { least_body_size: LEAST_BODY_SIZE, ..Kind::new(name, Group::Places, colour, dot) }
}

impl Reader {
    /// `legends` are the names and texts of `Label.cfg` files. For each type, the last to have it wins.
    pub fn new(stack: &Stack, legends: &[ConfigFile], radius_m: f64, warnings: &Warnings) -> Self {
        let mut reader = Self(Catalogue {
            kinds: Vec::new(),
            lists: Vec::new(),
            legend: FxHashMap::default(),
            stack: stack.clone(),
            radius_m,
            warnings: warnings.clone(),
        });
        if !reader.has_label_tiles() {
            return reader;
        }
        for file in legends {
            for line in reader.sound(&file.name, legend::parse(&file.text)) {
                let kind =
                    Kind { is_on: line.is_on, ..places(&line.name, line.colour, line.shape) };
                if let Some(&known) = reader.0.legend.get(&line.code) {
                    reader.0.kinds[known] = kind;
                } else {
                    reader.0.legend.insert(line.code, reader.0.kinds.len());
                    reader.add(kind, |_| None);
                }
            }
        }
        if reader.0.legend.is_empty() {
            reader.add(places("places", WHITE, Shape::Circle), |_| None);
        }
        reader
    }

    fn has_label_tiles(&self) -> bool {
        // A source that cannot tell may have some, and its fault is reported when they are read.
        tree::top_tiles().any(|tile| {
            let found = self.0.stack.look_up(Layer::Label, tile, |_| Ok(()));
            found.tile.is_some() || found.below || !found.faults.is_empty()
        })
    }

    fn sound<T>(&self, file: &str, Listed { items, faults }: Listed<T>) -> Vec<T> {
        for fault in faults {
            self.0.warnings.report(fault.about(file));
        }
        items
    }

    /// `entries` is given the kind's index.
    fn add<I: IntoIterator<Item = Entry>>(&mut self, kind: Kind, entries: impl FnOnce(usize) -> I) {
        self.0.lists.push(entries(self.0.kinds.len()).into_iter().map(Arc::new).collect());
        self.0.kinds.push(kind);
    }

    /// A `.mkr` file of the body's. `prefers_tiles` is its `LabelFormat = 2`.
    pub fn surface_markers(&mut self, path: &Path, prefers_tiles: bool) {
        let has_tiles = self.0.kinds.iter().any(|kind| kind.group == Group::Places);
        self.markers(path, Group::Markers, !(prefers_tiles && has_tiles));
    }

    /// A `.mkr` file of the system's.
    pub fn sky_markers(&mut self, path: &Path) {
        self.markers(path, Group::SkyMarkers, true);
    }

    fn markers(&mut self, path: &Path, group: Group, may_be_on: bool) {
        /// Orbiter's threshold, for a `DistanceFactor` of 1.
        const LEAST_BODY_SIZE: f64 = 0.6;
        const RADIUS_PT: f64 = 4.0;
        const LEAST_RADIUS_PT: f64 = 2.0;
        let Some(text) = self.0.warnings.unless_faulty(read_text(path)) else { return };
        let (header, markers) = mkr::parse(&text);
        let markers = self.sound(&path.display().to_string(), markers);
        let name = printable_name(&path.file_stem().unwrap_or_default().to_string_lossy());
        let symbol = outline(header.shape, (RADIUS_PT * header.size).max(LEAST_RADIUS_PT) as f32);
        let mut kind = Kind::new(&name.unwrap_or_default(), group, header.colour, symbol);
        kind.is_on = header.is_on && may_be_on;
        if group == Group::Markers {
            kind.least_body_size = LEAST_BODY_SIZE / header.distance_factor;
        }
        let anchor = |place: LatLng| match group {
            Group::Markers => Anchor::Ground(Spot::on_ground(place)),
            _ if header.is_equatorial => Anchor::Sky(ecliptic_from_equatorial() * place.up()),
            _ => Anchor::Sky(place.up()),
        };
        let rank = Rank::Marker(markers.len() as u32);
        self.add(kind, |kind| {
            markers.into_iter().enumerate().map(move |(index, mkr::Marker { place, labels })| {
                // Of two labels, the lower is the name in every known file.
                let sizes_pt = &[CAPTION_PT, NAME_PT][2 - labels.len()..];
                let lines = labels.into_iter().zip(sizes_pt).map(|(text, &pt)| Line::new(text, pt));
                Entry::new(kind, (rank, index), anchor(place), lines.collect())
            })
        });
    }

    pub fn bases<'a>(&mut self, bases: impl Iterator<Item = (&'a str, LatLng)>) {
        let detail_m = self.0.detail_m(1);
        let kind = Kind::new("bases", Group::Bases, [255, 150, 90], outline(Shape::Diamond, 4.5));
        self.add(kind, |kind| {
            bases.enumerate().map(move |(index, (name, place))| {
                let anchor = Anchor::Ground(Spot::on_ground(place));
                let entry = Entry::new(kind, (Rank::Base, index), anchor, large_name(name));
                Entry { detail_m, ..entry }
            })
        });
    }

    /// Of sites with the same names, the last file's counts.
    pub fn observers(&mut self, files: &[ConfigFile]) {
        const DETAIL_M: f64 = 300.0;
        let lists =
            files.iter().rev().map(|file| self.sound(&file.name, sites::observers(&file.text)));
        let mut observers: Vec<_> = lists.flatten().collect();
        let mut seen = FxHashSet::default();
        observers.retain(|it| seen.insert([&it.site, &it.spot].map(|name| name.to_lowercase())));
        let symbol = outline(Shape::TriangleDown, 3.5);
        let kind = Kind::new("observers", Group::Observers, [170, 240, 190], symbol);
        self.add(Kind { is_on: false, ..kind }, |kind| {
            observers.into_iter().enumerate().map(move |(index, it)| {
                let spot = Spot { above_ground_m: it.above_ground_m, ..Spot::on_ground(it.place) };
                let lines = vec![Line::new(it.site, CAPTION_PT), Line::new(it.spot, NAME_PT)];
                let entry = Entry::new(kind, (Rank::Observer, index), Anchor::Ground(spot), lines);
                Entry { detail_m: DETAIL_M, ..entry }
            })
        });
    }

    /// The beacons of the body's files and those of its bases. An add-on's copy of one counts once.
    pub fn beacons(&mut self, files: &[ConfigFile], of_bases: Vec<NavBeacon>) {
        /// With the default lens, a beacon shows from about six times its range.
        const DETAIL_OF_RANGE: f64 = 1.0 / 150.0;
        const LEAST_RANGE_M: f64 = 1e3;
        let lists =
            files.iter().rev().map(|file| self.sound(&file.name, sites::beacons(&file.text)));
        let (mut beacons, mut seen) = (Vec::new(), FxHashSet::default());
        let key = |it: &NavBeacon| {
            (it.id.clone(), [it.place.lat_deg, it.place.lng_deg].map(f64::to_bits))
        };
        for mut list in lists.chain([of_bases]) {
            list.retain(|it| !seen.contains(&key(it)));
            seen.extend(list.iter().map(key));
            beacons.append(&mut list);
        }
        let kind =
            Kind::new("beacons", Group::Beacons, [120, 200, 255], outline(Shape::Circle, 3.5));
        self.add(Kind { is_on: false, ..kind }, |kind| {
            beacons.into_iter().enumerate().map(move |(index, it)| {
                let frequency = format!("{:.2}", it.frequency_mhz);
                let lines = vec![
                    Line::new(printable_name(&it.id).unwrap_or_default(), NAME_PT),
                    Line::new(frequency, CAPTION_PT),
                ];
                let anchor = Anchor::Ground(Spot::on_ground(it.place));
                let entry = Entry::new(kind, (Rank::Beacon, index), anchor, lines);
                Entry { detail_m: DETAIL_OF_RANGE * it.range_m.max(LEAST_RANGE_M), ..entry }
            })
        });
    }

    /// The larger has the room when a planet and its moons are one point.
    pub fn bodies(&mut self, mut bodies: Vec<Mover>) {
        bodies.sort_by(|a, b| b.radius_m.total_cmp(&a.radius_m));
        let kind = Kind::new("bodies", Group::Bodies, [255, 236, 200], outline(Shape::Circle, 5.5));
        self.movers(Kind { is_on: false, ..kind }, Rank::Body, bodies);
    }

    /// Those with no mesh are a type of their own, because their markers are all that shows of them.
    pub fn vessels(&mut self, with_mesh: Vec<Mover>, without: Vec<Mover>) {
        const COLOUR: [u8; 3] = [255, 230, 80];
        let kind = |name, shape| Kind::new(name, Group::Vessels, COLOUR, outline(shape, 4.5));
        self.movers(kind(MESHED_VESSELS, Shape::Square), Rank::Vessel, with_mesh);
        self.movers(kind("vessel-markers", Shape::TriangleUp), Rank::Vessel, without);
    }

    fn movers(&mut self, kind: Kind, rank: Rank, movers: Vec<Mover>) {
        self.add(kind, |kind| {
            movers.into_iter().enumerate().map(move |(index, Mover { name, track, radius_m })| {
                Entry::new(
                    kind,
                    (rank, index),
                    Anchor::Moving { track, radius_m },
                    large_name(&name),
                )
            })
        });
    }

    /// Adds the grids, and applies the bits that `Orbiter.cfg` writes.
    pub fn finish(mut self, settings: Option<&ConfigFile>) -> Catalogue {
        const MASTER_BIT: u32 = 1;
        for grid in SkyGrid::ALL {
            let kind = Kind::new(grid.name(), Group::Grid(grid), grid.colour(), None);
            self.add(Kind { is_on: false, ..kind }, |_| None);
        }
        let [sky, surface] = ["Planetarium", "SurfMarkers"].map(|key| {
            let bits = settings?.keys(&self.0.warnings).number_in(key, 0.0..=u32::MAX.into())?;
            Some(bits as u32)
        });
        for kind in &mut self.0.kinds {
            // A list's own state still counts under the switch of all such lists.
            let (bits, bit, is_own_on) = match kind.group {
                Group::Bodies => (surface, 2, true),
                Group::Vessels if kind.name == MESHED_VESSELS => (surface, 4, true),
                Group::Bases => (surface, 8, true),
                Group::Beacons => (surface, 16, true),
                Group::Places | Group::Markers => (surface, 32, kind.is_on),
                Group::SkyMarkers => (sky, 1024, kind.is_on),
                Group::Grid(grid) => (sky, grid.planetarium_bit(), true),
                Group::Vessels | Group::Observers => continue,
            };
            if let Some(bits) = bits {
                kind.is_on = is_own_on && bits & MASTER_BIT != 0 && bits & bit != 0;
            }
        }
        self.0
    }
}

const MESHED_VESSELS: &str = "vessel-names";

fn large_name(name: &str) -> Vec<Line> {
    printable_name(name).map(|name| Line::new(name, LARGE_NAME_PT)).into_iter().collect()
}
