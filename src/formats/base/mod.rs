//! Surface base files, and the lists in a body's config that name them.
//!
//! A base's frame is turned right-handed: x south, y east and z up, in metres.

mod list;
mod objects;

use glam::DVec3;

pub(crate) use self::list::{Listed, parse_list};
pub(crate) use self::objects::*;
use super::Faults;
use super::cfg::{self, Config};
use super::records::{Record, records};
use crate::error::Result;
use crate::geo::LatLng;

/// Of each of objects, beacons and surface tiles in a base, and of entries in a list.
pub(crate) const MAX_ITEMS: usize = 1 << 16;

/// A `VOR` line.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NavBeacon {
    pub id: String,
    pub place: LatLng,
    pub frequency_mhz: f64,
    pub range_m: f64,
}

/// A line of `BEGIN_SURFTILELIST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SurfaceTile {
    pub resolution: u8,
    /// Of its south-west corner, in tiles east of 0° and north of the equator.
    pub lng_index: i32,
    pub lat_index: i32,
    pub is_drawn: bool,
    pub has_alpha: bool,
}

#[derive(Debug)]
pub(crate) struct BaseFile {
    pub name: Option<String>,
    pub location: Option<LatLng>,
    pub size_m: f64,
    /// Objects show while a thing of this size would cover a pixel.
    pub object_size_m: f64,
    /// Whether objects are lowered to follow the curve of the body.
    pub follows_sphere: bool,
    pub beacons: Vec<NavBeacon>,
    pub surface_tiles: Vec<SurfaceTile>,
    pub objects: Vec<BaseObject>,
    /// What was passed over.
    pub faults: Faults,
}

impl BaseFile {
    /// Whether a file that lies in a folder of bases is one.
    pub fn is_marked(text: &str) -> bool {
        records(text).next().is_some_and(|first| first.after("BASE-V2.0").is_some())
    }

    pub fn parse(text: &str) -> Self {
        let config = Config::parse(text);
        let mut faults = Faults::default();
        faults.0.extend(config.encoding_fault("Name"));
        let mut size = |key, default| {
            let size = faults.ok(config.numbers(key)).flatten();
            size.map(|[size_m]| size_m).filter(|&size_m| size_m > 0.0).unwrap_or(default)
        };
        let (size_m, object_size_m) = (size("Size", 1.0), size("ObjectSize", 100.0));
        let location = faults.ok(config.numbers("Location")).flatten().and_then(|[lng, lat]| {
            let wrong = |_| config.fault("Location", "a longitude and then a latitude");
            faults.ok(LatLng::new(lat, lng).checked().map_err(wrong))
        });
        Self {
            name: config.text("Name").map(str::to_owned),
            location,
            size_m,
            object_size_m,
            follows_sphere: faults.ok(config.boolean("MapObjectsToSphere")).flatten() == Some(true),
            beacons: items(text, "NAVBEACON", &mut faults, nav_beacon),
            surface_tiles: items(text, "SURFTILELIST", &mut faults, surface_tile),
            objects: parse_objects(block(text, "OBJECTLIST").into_iter().flatten(), &mut faults),
            faults,
        }
    }

    /// The middle of each landing pad, in the order of their numbers.
    pub fn pads(&self) -> impl Iterator<Item = DVec3> {
        self.objects.iter().filter(|object| object.is_pad()).map(|object| object.position)
    }
}

/// The lines from `BEGIN_<name>` to `END_<name>`, if there is such a block.
fn block<'a>(text: &'a str, name: &str) -> Option<impl Iterator<Item = Record<'a>> + use<'a>> {
    Some(cfg::block(text, name)?.map(|(line, text)| Record { text, line }))
}

/// A block that has an item on each line.
fn items<T>(text: &str, name: &str, faults: &mut Faults, read: fn(Record) -> Result<T>) -> Vec<T> {
    let mut lines = block(text, name).into_iter().flatten();
    let items = lines.by_ref().take(MAX_ITEMS).filter_map(|line| faults.ok(read(line))).collect();
    if let Some(line) = lines.next() {
        faults.push(line.fault(format_args!("a block may have {MAX_ITEMS} lines")));
    }
    items
}

pub(super) fn nav_beacon(line: Record) -> Result<NavBeacon> {
    const DEFAULT_RANGE_KM: f64 = 500.0;
    let wrong = || line.fault("a beacon is `VOR id longitude latitude MHz [km]`");
    let rest = line.after("VOR").ok_or_else(wrong)?;
    let ([lng, lat, frequency_mhz, range_km], count @ 3..) = rest.rest().padded() else {
        return Err(wrong());
    };
    Ok(NavBeacon {
        id: rest.word().to_owned(),
        place: LatLng::new(lat, lng).checked().map_err(|_| wrong())?,
        frequency_mhz,
        range_m: 1e3 * if count == 4 { range_km } else { DEFAULT_RANGE_KM },
    })
}

fn surface_tile(line: Record) -> Result<SurfaceTile> {
    let wrong = || line.fault("a surface tile is `resolution longitude latitude flags`");
    let [resolution, lng_index, lat_index, flags] =
        line.numbers().ok_or_else(wrong)?.map(|number| number as i32);
    Ok(SurfaceTile {
        resolution: resolution.try_into().map_err(|_| wrong())?,
        lng_index,
        lat_index,
        is_drawn: flags & 1 != 0,
        has_alpha: flags & 2 != 0,
    })
}

#[cfg(test)]
mod tests;
