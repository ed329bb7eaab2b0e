//! The coordinate systems that can be read, by EPSG code or by their parameters.

use std::fmt::Display;
use std::path::Path;

use crate::bake::raster::Crs;
use crate::error::{Error, Result};

/// NAD83, ETRS89, GDA94 and their like lie within a metre or two of WGS 84.
const WGS84: &str = "+datum=WGS84";
/// These two shifts are the means for the United States and western Europe, good to about 10 m.
const NAD27: &str = "+ellps=clrk66 +towgs84=-8,160,176";
const ED50: &str = "+ellps=intl +towgs84=-87,-98,-121";

/// Runs of UTM codes: the first and last code, the first's zone, the hemisphere and the datum.
const UTM_RUNS: [(u32, u32, u32, &str, &str); 10] = [
    (32601, 32660, 1, "", WGS84),
    (32701, 32760, 1, "+south", WGS84),
    (26901, 26923, 1, "", WGS84),
    (6330, 6348, 1, "", WGS84),
    (25828, 25838, 28, "", WGS84),
    (28348, 28358, 48, "+south", WGS84),
    (7846, 7859, 46, "+south", WGS84),
    (31977, 31985, 17, "+south", WGS84),
    (26701, 26722, 1, "", NAD27),
    (23028, 23038, 28, "", ED50),
];

const POLAR: [(&[u32], &str); 6] = [
    (&[3031], "+lat_0=-90 +lat_ts=-71 +lon_0=0"),
    (&[3976], "+lat_0=-90 +lat_ts=-70 +lon_0=0"),
    (&[3413], "+lat_0=90 +lat_ts=70 +lon_0=-45"),
    (&[3995], "+lat_0=90 +lat_ts=71 +lon_0=0"),
    (&[5041, 32661], "+lat_0=90 +k=0.994 +x_0=2000000 +y_0=2000000"),
    (&[5042, 32761], "+lat_0=-90 +k=0.994 +x_0=2000000 +y_0=2000000"),
];

pub(super) fn from_epsg(code: u32, path: &Path) -> Result<Crs> {
    if let Some((first, _, zone, south, datum)) =
        UTM_RUNS.into_iter().find(|run| (run.0..=run.1).contains(&code))
    {
        return Crs::projected(format!("+proj=utm +zone={} {south} {datum}", zone + code - first));
    }
    if let Some((_, parameters)) = POLAR.into_iter().find(|(codes, _)| codes.contains(&code)) {
        return Crs::projected(format!("+proj=stere {parameters} {WGS84}"));
    }
    match code {
        4326 | 4269 | 4258 | 4283 | 4979 => Ok(Crs::Geographic),
        3857 | 3785 | 900_913 => Ok(Crs::WebMercator),
        _ => Err(unknown(format_args!("EPSG:{code}"), path)),
    }
}

/// Reads `EPSG:N`, or the code or name in well-known text.
pub(super) fn from_text(text: &str, path: &Path) -> Result<Crs> {
    let text = text.trim().to_uppercase().replace(['_', ' ', '\t', '\n'], "");
    let number = |rest: &str| {
        let rest = rest.trim_start_matches(['"', ',', ':']);
        rest[..rest.bytes().take_while(u8::is_ascii_digit).count()].parse::<u32>().ok()
    };
    // Only the last code in the text can be that of the whole system, and not of its unit or datum.
    let own_code = text.rsplit_once("EPSG").filter(|(_, rest)| rest.matches(']').count() <= 2);
    let name = text.split('"').nth(1).unwrap_or_default();
    let zone = name.split_once("UTMZONE").filter(|(datum, _)| {
        ["WGS84", "WGS1984", "NAD83", "NAD1983", "ETRS"].iter().any(|known| datum.contains(known))
    });
    if text.starts_with("GEOG") {
        Ok(Crs::Geographic)
    } else if let Some(code) = own_code.and_then(|(_, rest)| number(rest)) {
        from_epsg(code, path)
    } else if let Some(number) = zone.and_then(|(_, rest)| number(rest)) {
        from_epsg(number.min(61) % 61 + if name.ends_with('S') { 32700 } else { 32600 }, path)
    } else if name.contains("WEBMERCATOR") || name.contains("PSEUDO-MERCATOR") {
        Ok(Crs::WebMercator)
    } else {
        Err(unknown(if name.is_empty() { "unnamed" } else { name }, path))
    }
}

pub(super) fn unknown(name: impl Display, path: &Path) -> Error {
    Error::bad_data(format_args!(
        "its projection ({name}) is not geographic, UTM, Web Mercator or polar stereographic. \
         Convert it with:\n  gdalwarp -t_srs EPSG:4326 -r cubic \"{}\" \"{}\"",
        path.display(),
        path.with_extension("4326.tif").display()
    ))
}

/// The GeoKeys of a GeoTIFF.
pub(super) struct GeoKeys {
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
}

mod key {
    pub const MODEL_TYPE: u16 = 1024;
    pub const RASTER_TYPE: u16 = 1025;
    pub const SEMI_MAJOR_AXIS: u16 = 2057;
    pub const SEMI_MINOR_AXIS: u16 = 2058;
    pub const INVERSE_FLATTENING: u16 = 2059;
    pub const PROJECTED_CRS: u16 = 3072;
    pub const PROJECTION: u16 = 3074;
    pub const METHOD: u16 = 3075;
    pub const LINEAR_UNIT: u16 = 3076;
    pub const ORIGIN_LNG: u16 = 3080;
    pub const ORIGIN_LAT: u16 = 3081;
    pub const FALSE_EASTING: u16 = 3082;
    pub const FALSE_NORTHING: u16 = 3083;
    pub const SCALE: u16 = 3092;
    pub const POLE_LNG: u16 = 3095;
    pub const VERTICAL_UNIT: u16 = 4099;
}

impl GeoKeys {
    fn value(&self, key: u16) -> Option<f64> {
        let entries = self.directory.as_chunks().0.iter().skip(1);
        match *entries.into_iter().find(|[id, ..]: &&[u16; 4]| *id == key)? {
            [_, 0, _, value] => Some(value.into()),
            [_, _, _, index] => self.doubles.get(usize::from(index)).copied(),
        }
    }

    fn code(&self, key: u16) -> Option<u32> {
        const USER_DEFINED: u32 = 32767;
        self.value(key).map(|code| code as u32).filter(|&code| code != USER_DEFINED)
    }

    pub fn pixels_are_points(&self) -> bool {
        self.code(key::RASTER_TYPE) == Some(2)
    }

    pub fn height_unit_m(&self) -> f64 {
        match self.code(key::VERTICAL_UNIT) {
            Some(9002) => 0.3048,
            Some(9003) => 1200.0 / 3937.0,
            _ => 1.0,
        }
    }

    /// None if the file does not say.
    pub fn crs(&self, path: &Path) -> Result<Option<Crs>> {
        const METRE: u32 = 9001;
        let model = self.value(key::MODEL_TYPE);
        if model == Some(2.0) {
            return Ok(Some(Crs::Geographic));
        } else if let Some(code) = self.code(key::PROJECTED_CRS) {
            return from_epsg(code, path).map(Some);
        } else if model.is_none() {
            return Ok(None);
        }
        let or = |key, default: f64| self.value(key).unwrap_or(default);
        let (lat, scale) = (or(key::ORIGIN_LAT, 0.0), or(key::SCALE, 1.0));
        let lng = or(key::POLE_LNG, or(key::ORIGIN_LNG, 0.0));
        let (east, north) = (or(key::FALSE_EASTING, 0.0), or(key::FALSE_NORTHING, 0.0));
        let origin = format!("+lon_0={lng} +k={scale} +x_0={east} +y_0={north}");
        let in_metres = self.code(key::LINEAR_UNIT) == Some(METRE);
        let projection = match (self.code(key::PROJECTION), self.code(key::METHOD)) {
            (Some(code @ 16001..=16060), _) if in_metres => format!("utm +zone={}", code - 16000),
            (Some(code @ 16101..=16160), _) if in_metres => {
                format!("utm +south +zone={}", code - 16100)
            }
            (_, Some(1)) if in_metres => format!("tmerc +lat_0={lat} {origin}"),
            (_, Some(15)) if in_metres => {
                format!("stere +lat_0={} +lat_ts={lat} {origin}", 90f64.copysign(lat))
            }
            _ => return Err(unknown("no EPSG code", path)),
        };
        // Maps of other bodies give their own figure, and then no datum is shifted.
        let major = or(key::SEMI_MAJOR_AXIS, 6_378_137.0);
        let flattened = major - major / or(key::INVERSE_FLATTENING, 298.257_223_563);
        let minor = or(key::SEMI_MINOR_AXIS, if flattened.is_finite() { flattened } else { major });
        Crs::projected(format!("+proj={projection} +a={major} +b={minor}")).map(Some)
    }
}
