//! One service's pixels, at the points of one of our tiles.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::Vec4;
use rustc_hash::FxHashMap;

use super::grid::{Address, Points};
use super::picture::{self, Encoding, mix};
use super::services::Role;
use super::template::Template;
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::formats::Layer;
use crate::formats::rgba::Rgba;
use crate::geo::TileId;
use crate::store::http::{Client, Recent, Request};

/// Of decoded tiles, each of which several of ours need.
const KEPT_BYTES: i64 = 16 << 20;

/// None where the service has no tile.
type Picture = Option<Arc<Rgba>>;

pub(super) struct Service {
    role: Role,
    /// For messages. It leaves out the path, which may hold a token.
    name: String,
    template: Template,
    client: Arc<Client>,
    recent: Recent<Address, Picture>,
    warnings: Warnings,
}

/// Where a point lies along one axis: between two pixels, or on one.
#[derive(Clone, Copy)]
struct Tap {
    pixels: [i64; 2],
    fraction: f32,
}

impl Tap {
    fn new(place_px: f64) -> Self {
        /// Rounding must not call for a neighbouring tile that would count for nothing.
        const SNAP_PX: f64 = 1e-4;
        let first = (place_px - 0.5 + SNAP_PX).floor();
        match place_px - 0.5 - first {
            ..SNAP_PX => Self { pixels: [first as i64; 2], fraction: 0.0 },
            fraction => {
                Self { pixels: [first as i64, first as i64 + 1], fraction: fraction as f32 }
            }
        }
    }
}

/// The pixels from the first tap to the last.
fn reach(taps: &[Tap]) -> RangeInclusive<i64> {
    taps[0].pixels[0]..=taps[taps.len() - 1].pixels[1]
}

/// Rows of points that follow each other and use one zoom.
struct Band {
    zoom: u8,
    first_row: usize,
    across: Vec<Tap>,
    down: Vec<Tap>,
    /// The pixels that `across` reaches, brought round the date line.
    columns: Vec<i64>,
}

impl Service {
    pub fn new(role: Role, text: &str, client: &Arc<Client>, warnings: &Warnings) -> Result<Self> {
        let template = Template::parse(text, role)
            .map_err(|cause| cause.about(format_args!("the template for {role}")))?;
        let origin = template.url(Address { zoom: 0, row: 0, column: 0 })?.origin();
        let kept = KEPT_BYTES / (size_of::<[u8; 4]>() as i64 * template.grid.tile_px.pow(2));
        Ok(Self {
            role,
            name: format!("{role} from {origin}"),
            template,
            client: client.clone(),
            recent: Recent::new(kept as usize),
            warnings: warnings.clone(),
        })
    }

    pub fn encoding(&self) -> Encoding {
        self.template.encoding
    }

    pub fn reaches(&self, tile: TileId) -> bool {
        let bounds = tile.bounds();
        self.template.grid.weight(0f64.clamp(bounds.south_deg, bounds.north_deg)) > 0.0
    }

    pub fn deepest_level(&self, layer: Layer) -> u8 {
        self.template.grid.level_for(layer, *self.template.zooms.end())
    }

    /// Each point's value, premultiplied by the coverage in `w`. Pixels are decoded and then filtered.
    pub fn sample(&self, points: &Points, decode: impl Fn([u8; 4]) -> Vec4) -> Result<Vec<Vec4>> {
        let bands = self.bands(points);
        let pictures =
            self.pictures(bands.iter().flat_map(|band| self.addresses(band)).collect())?;
        let width = points.lngs_deg.len();
        let mut values = vec![Vec4::ZERO; points.len()];
        for band in &bands {
            let left = *reach(&band.across).start();
            let filter_row = |y| {
                let row = self.pixel_row(band, y, &pictures, &decode);
                let at = |tap: &Tap| {
                    let [west, east] = tap.pixels.map(|x| row[(x - left) as usize]);
                    mix(west, east, tap.fraction)
                };
                Vec::from_iter(band.across.iter().map(at))
            };
            let mut rows: Vec<(i64, Vec<Vec4>)> = Vec::new();
            for (index, tap) in (band.first_row..).zip(&band.down) {
                rows.retain(|(y, _)| *y >= tap.pixels[0]);
                for y in tap.pixels {
                    if rows.last().is_none_or(|(last, _)| *last < y) {
                        rows.push((y, filter_row(y)));
                    }
                }
                let (north, south) =
                    (&rows[0].1, &rows[(tap.pixels[1] - tap.pixels[0]) as usize].1);
                let weight = self.template.grid.weight(points.lats_deg[index]);
                for (value, (north, south)) in
                    values[index * width..].iter_mut().zip(north.iter().zip(south))
                {
                    *value = mix(*north, *south, tap.fraction) * weight;
                }
            }
        }
        Ok(values)
    }

    fn bands(&self, points: &Points) -> Vec<Band> {
        let Template { grid, zooms, .. } = &self.template;
        let mut bands: Vec<Band> = Vec::new();
        for (row, &lat_deg) in points.lats_deg.iter().enumerate() {
            let zoom = grid.zoom_for(points.step_deg, lat_deg).min(*zooms.end());
            if grid.weight(lat_deg) == 0.0 || zoom < *zooms.start() {
                continue;
            }
            let [width, height] = grid.size_px(zoom);
            let tap = Tap::new(grid.y_px(zoom, lat_deg).clamp(0.5, height as f64 - 0.5));
            match bands.last_mut() {
                Some(band) if band.zoom == zoom && band.first_row + band.down.len() == row => {
                    band.down.push(tap)
                }
                _ => {
                    let across = Vec::from_iter(
                        points.lngs_deg.iter().map(|&lng| Tap::new(grid.x_px(zoom, lng))),
                    );
                    let columns = reach(&across).map(|x| x.rem_euclid(width)).collect();
                    bands.push(Band { zoom, first_row: row, across, down: vec![tap], columns });
                }
            }
        }
        bands
    }

    fn addresses(&self, band: &Band) -> Vec<Address> {
        let (zoom, tile_px) = (band.zoom, self.template.grid.tile_px);
        let columns = BTreeSet::from_iter(band.columns.iter().map(|x| x / tile_px));
        let rows = BTreeSet::from_iter(reach(&band.down).map(|y| y / tile_px));
        rows.iter()
            .flat_map(|&row| columns.iter().map(move |&column| Address { zoom, row, column }))
            .collect()
    }

    /// These tiles, and for each that is absent its ancestors up to one that is not.
    fn pictures(&self, mut wanted: BTreeSet<Address>) -> Result<FxHashMap<Address, Picture>> {
        let named = |fault: Error| if fault.is_outage() { fault } else { fault.about(&self.name) };
        let mut known = FxHashMap::default();
        while !wanted.is_empty() {
            let mut downloads = Vec::new();
            for &address in &wanted {
                if let Some(picture) = self.recent.get(address) {
                    known.insert(address, picture);
                } else {
                    let check = |file: &[u8]| picture::decode(file).map(drop);
                    let request = Request::tile(self.template.url(address)?, check);
                    downloads.push((address, self.client.request(request)?));
                }
            }
            // Nothing is decoded until all are in.
            let replies =
                downloads.iter().map(|(address, download)| Ok((*address, download.open()?)));
            for (address, reply) in replies.collect::<Result<Vec<_>>>().map_err(named)? {
                let picture =
                    reply.body.as_deref().map(picture::decode).transpose().map_err(named)?;
                let picture = picture.filter(|picture| !self.is_blank(picture)).map(Arc::new);
                self.recent.insert(address, picture.clone());
                known.insert(address, picture);
            }
            let absent = wanted.into_iter().filter(|address| known[address].is_none());
            let parents = absent.filter_map(|address| self.parent_of_absent(address));
            wanted = parents.filter(|parent| !known.contains_key(parent)).collect();
        }
        Ok(known)
    }

    fn parent_of_absent(&self, address: Address) -> Option<Address> {
        if address.zoom == 0 {
            let fault = "it has, or allows, no tile at any zoom for some of the ground in view";
            self.warnings.report(Error::new(ErrorKind::NotFound, fault).about(&self.name));
        }
        address.parent().filter(|parent| self.template.zooms.contains(&parent.zoom))
    }

    /// Services send such a picture for "no data". For water and lights it is an answer.
    fn is_blank(&self, picture: &Rgba) -> bool {
        let is_void = |pixel: &[u8; 4]| matches!(pixel, [0, 0, 0, _] | [.., 0]);
        matches!(self.role, Role::Imagery | Role::Heights) && picture.pixels.iter().all(is_void)
    }

    /// One row of a band's pixels, magnified from an ancestor where a tile is absent.
    fn pixel_row(
        &self,
        band: &Band,
        y: i64,
        pictures: &FxHashMap<Address, Picture>,
        decode: impl Fn([u8; 4]) -> Vec4,
    ) -> Vec<Vec4> {
        let tile_px = self.template.grid.tile_px;
        let mut row = Vec::with_capacity(band.columns.len());
        for xs in band.columns.chunk_by(|x, next| *next == x + 1 && next % tile_px != 0) {
            let own = Address { zoom: band.zoom, row: y / tile_px, column: xs[0] / tile_px };
            let mut line = std::iter::successors(Some(own), |address| address.parent());
            match line.find_map(|address| Some((address, pictures.get(&address)?.as_ref()?))) {
                None => row.resize(row.len() + xs.len(), Vec4::ZERO),
                Some((address, picture))
                    if address == own
                        && [picture.width, picture.height] == [tile_px as usize; 2] =>
                {
                    let start = (y % tile_px * tile_px + xs[0] % tile_px) as usize;
                    row.extend(
                        picture.pixels[start..][..xs.len()].iter().map(|&pixel| decode(pixel)),
                    );
                }
                Some((address, picture)) => {
                    let side_px = (tile_px << (own.zoom - address.zoom)) as f64;
                    let fraction = |px: i64, tile: i64| (px as f64 + 0.5) / side_px - tile as f64;
                    let uv = |x: i64| [fraction(x, address.column), fraction(y, address.row)];
                    row.extend(xs.iter().map(|&x| picture::bilinear(picture, uv(x), &decode)));
                }
            }
        }
        row
    }
}
