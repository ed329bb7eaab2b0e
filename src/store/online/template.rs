//! URL templates for XYZ, TMS, WMS and GIBS's WMTS, with their options.

use std::ops::RangeInclusive;

use super::grid::{Address, Grid, Projection};
use super::picture::{Encoding, MAX_SIDE_PX};
use super::services::Role;
use crate::error::{Error, Result};
use crate::store::http::Url;

/// Half the side of Web Mercator's square.
const MERCATOR_EDGE_M: f64 = 20_037_508.342_789_244;
const GIBS_GRID: Projection = Projection::Geographic { top_span_deg: 288.0 };
/// A WMS has no grid, so it is asked for our own tiles.
const OWN_GRID: Projection = Projection::Geographic { top_span_deg: 180.0 };
const MAX_ZOOM: u8 = 24;
const MIN_SIDE_PX: i64 = 64;

pub(super) struct Template {
    pattern: String,
    pub grid: Grid,
    pub zooms: RangeInclusive<u8>,
    pub encoding: Encoding,
    subdomains: Vec<String>,
    /// As WMS 1.3.0 has it for EPSG:4326.
    is_latitude_first: bool,
}

impl Template {
    pub fn parse(text: &str, role: Role) -> Result<Self> {
        let (pattern, options) = text.trim().split_once('#').unwrap_or((text.trim(), ""));
        let pattern = pattern.replace("{bbox-epsg-3857}", "{bbox}");
        let plain = pattern.to_ascii_lowercase().replace("%3a", ":");
        let has_all = |names: &[&str]| names.iter().all(|name| pattern.contains(name));
        let is_wms = has_all(&["{bbox}"]) || has_all(&["{w}", "{s}", "{e}", "{n}"]);
        let is_mercator = ["epsg:3857", "epsg:900913"].iter().any(|code| plain.contains(code));
        let (projection, tile_px, deepest) = match () {
            () if is_wms && is_mercator => (Projection::Mercator, 512, 17),
            () if is_wms => (OWN_GRID, 512, 16),
            () if has_all(&["{level}", "{row}", "{col}"]) => (GIBS_GRID, 512, 7),
            () if has_all(&["{z}", "{x}"]) && (has_all(&["{y}"]) || has_all(&["{-y}"])) => {
                (Projection::Mercator, 256, 18)
            }
            () => {
                let fault =
                    "it needs {z}, {x} and {y} or {-y}; or {bbox}; or {level}, {row} and {col}";
                return Err(Error::invalid(fault));
            }
        };
        let is_terrain_rgb = ["terrain-rgb", "terrain-dem"].iter().any(|name| plain.contains(name));
        let mut template = Self {
            grid: Grid { projection, tile_px },
            zooms: 0..=if role == Role::Heights { deepest.min(15) } else { deepest },
            encoding: if is_terrain_rgb { Encoding::Mapbox } else { Encoding::Terrarium },
            subdomains: ["a", "b", "c"].map(String::from).into(),
            is_latitude_first: plain.contains("version=1.3") && plain.contains("epsg:4326"),
            pattern,
        };
        for option in options.split('&').filter(|option| !option.is_empty()) {
            template.set(option).ok_or_else(|| {
                Error::invalid(format_args!(
                    "the options after # are minzoom and maxzoom (0 to {MAX_ZOOM}), size (a power of two \
                     from {MIN_SIDE_PX} to {MAX_SIDE_PX}), subdomains, and encoding (terrarium or mapbox)"
                ))
            })?;
        }
        if template.zooms.is_empty() {
            return Err(Error::invalid("its minzoom is greater than its maxzoom"));
        }
        let top = template.fill(Address { zoom: 0, row: 0, column: 0 });
        if top.contains(['{', '}']) {
            return Err(Error::invalid("it has a {placeholder} that is not known"));
        }
        Url::parse(&top).map(|_| template)
    }

    fn set(&mut self, option: &str) -> Option<()> {
        let zoom = |text: &str| text.parse().ok().filter(|&zoom| zoom <= MAX_ZOOM);
        match option.split_once('=')? {
            ("minzoom", text) => self.zooms = zoom(text)?..=*self.zooms.end(),
            ("maxzoom", text) => self.zooms = *self.zooms.start()..=zoom(text)?,
            ("size", text) => {
                let fits = |px: &i64| {
                    px.count_ones() == 1 && (MIN_SIDE_PX..=MAX_SIDE_PX.into()).contains(px)
                };
                self.grid.tile_px = text.parse().ok().filter(fits)?;
            }
            ("encoding", "terrarium") => self.encoding = Encoding::Terrarium,
            ("encoding", "mapbox") => self.encoding = Encoding::Mapbox,
            ("subdomains", "") => return None,
            ("subdomains", list) if list.contains(',') => {
                self.subdomains = list.split(',').map(String::from).collect();
            }
            ("subdomains", letters) => {
                self.subdomains = letters.chars().map(String::from).collect()
            }
            _ => return None,
        }
        Some(())
    }

    pub fn url(&self, address: Address) -> Result<Url> {
        Url::parse(&self.fill(address))
    }

    fn fill(&self, address @ Address { zoom, row, column }: Address) -> String {
        let [west, south, east, north] = self.edges(address).map(|edge| edge.to_string());
        let bbox = match self.is_latitude_first {
            true => format!("{south},{west},{north},{east}"),
            false => format!("{west},{south},{east},{north}"),
        };
        let subdomain = self.subdomains[(row + column) as usize % self.subdomains.len()].clone();
        let size = self.grid.tile_px;
        let values: [(&[&str], String); 11] = [
            (&["{z}", "{level}"], zoom.to_string()),
            (&["{x}", "{col}"], column.to_string()),
            (&["{y}", "{row}"], row.to_string()),
            (&["{-y}"], ((1 << zoom) - 1 - row).to_string()),
            (&["{bbox}"], bbox),
            (&["{w}"], west),
            (&["{s}"], if self.pattern.contains("{n}") { south } else { subdomain }),
            (&["{e}"], east),
            (&["{n}"], north),
            (&["{width}", "{height}"], size.to_string()),
            (&["{r}"], if size > 256 { "@2x" } else { "" }.to_owned()),
        ];
        let pairs =
            values.iter().flat_map(|(names, value)| names.iter().map(move |name| (name, value)));
        pairs.fold(self.pattern.clone(), |text, (name, value)| text.replace(name, value))
    }

    /// West, south, east and north, in the projection's unit.
    fn edges(&self, Address { zoom, row, column }: Address) -> [f64; 4] {
        let (left, top, side) = match self.grid.projection {
            Projection::Mercator => {
                (-MERCATOR_EDGE_M, MERCATOR_EDGE_M, 2.0 * MERCATOR_EDGE_M / f64::from(zoom).exp2())
            }
            Projection::Geographic { .. } => (-180.0, 90.0, self.grid.span_deg(zoom)),
        };
        let [west, east] = [column, column + 1].map(|column| left + side * column as f64);
        let [north, south] = [row, row + 1].map(|row| top - side * row as f64);
        [west, south, east, north]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::online::Services;

    /// The address and the pixel of Everest's summit.
    fn everest(text: &str, zoom: u8) -> (String, [i64; 2]) {
        let template = Template::parse(text, Role::Imagery).unwrap();
        let Grid { tile_px, .. } = template.grid;
        let place = [template.grid.x_px(zoom, 86.925), template.grid.y_px(zoom, 27.9881)];
        let [column, row] = place.map(|px| px as i64 / tile_px);
        (template.fill(Address { zoom, row, column }), place.map(|px| px as i64 % tile_px))
    }

    #[test]
    fn the_public_services_are_addressed_as_their_documents_say() {
        let Services { imagery, heights, .. } = Services::public();
        let [imagery, heights] = [imagery, heights].map(Option::unwrap);
        let layer = "https://gibs.earthdata.nasa.gov/wmts/epsg4326/best/BlueMarble_NextGeneration";
        assert_eq!(
            everest(&imagery, 7),
            (format!("{layer}/default/default/500m/7/27/118.jpeg"), [324, 287])
        );
        assert_eq!(
            everest(&imagery, 0),
            (format!("{layer}/default/default/500m/0/0/0.jpeg"), [474, 110])
        );
        let bucket = "https://s3.amazonaws.com/elevation-tiles-prod";
        assert_eq!(
            everest(&heights, 12),
            (format!("{bucket}/terrarium/12/3037/1716.png"), [3, 20])
        );

        let credits = Vec::from_iter(Services::public().all_credits().map(String::from));
        assert!(
            matches!(&credits[..], [gibs, heights] if gibs.contains("GIBS") && heights.contains("Mapzen"))
        );
    }

    #[test]
    fn each_kind_of_template_names_the_tile_that_holds_everest() {
        let url = |text: &str, zoom| everest(&format!("http://{text}"), zoom).0.split_off(7);
        assert_eq!(url("{s}.h/{z}/{x}/{-y}{r}#subdomains=q", 12), "q.h/12/3037/2379");
        assert_eq!(
            everest("http://h/{z}/{x}/{y}{r}#size=512", 12),
            ("http://h/12/3037/1716@2x".into(), [6, 41])
        );
        assert_eq!(url("h/?SRS=EPSG:4326&B={bbox}", 5), "h/?SRS=EPSG:4326&B=84.375,22.5,90,28.125");
        assert_eq!(url("h/?B={w},{s},{e},{n}&W={width}", 5), "h/?B=84.375,22.5,90,28.125&W=512");
        assert!(
            url("h/?VERSION=1.3.0&CRS=EPSG%3A4326&B={bbox}", 5).ends_with("=22.5,84.375,28.125,90")
        );
        assert!(url("h/?EPSG:3857={bbox}", 1).contains("=0,0,20037508.342789"));
    }

    #[test]
    fn a_faulty_template_is_refused_without_being_quoted() {
        let xyz = "http://h/SECRET/{z}/{x}/{y}";
        let faulty = ["{key}", "#maxzoom=99", "#size=300", "#colour=red", "#minzoom=9&maxzoom=3"];
        let texts = faulty.map(|end| format!("{xyz}{end}"));
        for text in texts.iter().map(String::as_str).chain(["http://h/SECRET/{z}/{x}", &xyz[7..]]) {
            let fault = Template::parse(text, Role::Water).err().unwrap();
            assert!(!fault.to_string().contains("SECRET"), "{fault}");
        }
    }
}
