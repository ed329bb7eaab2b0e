//! Part of a layer as a PNG, a GeoTIFF, a Terragen terrain or a table of labels.

use std::io::Cursor;
use std::path::Path;

use glam::Vec4;
use rayon::prelude::*;
use tiff::encoder::{TiffEncoder, TiffValue, colortype};
use tiff::tags::Tag;

use super::files;
use super::lattice::Lattice;
use super::raster::{Rect, lng_near};
use super::stored::{Stored, heights_from, picture};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::hdr::Hdr;
use crate::formats::{Layer, elv, ter, tree};
use crate::geo::{Bounds, LatLng, TileId};
use crate::planet::Planet;

/// An export is put together in memory.
const MAX_POINTS: usize = 1 << 27;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Area {
    Tile(TileId),
    Bounds(Bounds, u8),
}

pub(crate) struct Export<'a> {
    pub planet: &'a Planet,
    pub layer: Layer,
    pub area: Area,
    /// The metres of black and white in a PNG of heights; by default the lowest and highest.
    pub range_m: Option<[f64; 2]>,
    pub path: &'a Path,
}

impl Export<'_> {
    pub fn write(&self) -> Result<()> {
        let stored = Stored::of(self.planet);
        if !stored.has_layer(self.layer)
            && !tree::top_tiles().any(|top| stored.has(self.layer, top))
        {
            let fault = format!("{} has no {} tiles", self.planet.name(), self.layer);
            return Err(Error::new(ErrorKind::NotFound, fault));
        }
        let extension = self.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let refuse = |formats| {
            Err(Error::invalid(format_args!("{} can be exported as {formats}", self.layer))
                .in_file(self.path))
        };
        match (self.layer, extension.as_str()) {
            (Layer::Label, "csv") => self.labels(&stored),
            (Layer::Label, _) => refuse(".csv"),
            (Layer::Elev | Layer::ElevMod, "png") => self.heights_png(&stored),
            (Layer::Elev | Layer::ElevMod, "tif" | "tiff") => {
                let nodes = self.window(Lattice::nodes, 1)?;
                self.geotiff::<colortype::Gray32Float>(&nodes, &self.heights(&stored, &nodes)?)
            }
            (Layer::Elev, "ter") => self.terragen(&stored),
            (Layer::Elev, _) => refuse(".png, .tif or .ter"),
            (Layer::Surf | Layer::Mask | Layer::Cloud, "png" | "tif" | "tiff") => {
                self.image(&stored, extension == "png")
            }
            _ => refuse(".png or .tif"),
        }
    }

    fn extent(&self) -> (Bounds, u8) {
        match self.area {
            Area::Tile(tile) => (tile.bounds(), tile.level()),
            Area::Bounds(bounds, level) => (bounds, level),
        }
    }

    /// The fewest whole cells that cover the area, with `extra` points to close the last of them.
    fn window(&self, grid: fn(TileId) -> Lattice, extra: i64) -> Result<Lattice> {
        let (bounds, level) = self.extent();
        let mut window = grid(TileId::containing(level, LatLng::default()));
        let cells = cells_over(&bounds, window.step_deg());
        (window.origin, window.size) =
            (cells.min, cells.size().map(|count| (count + extra) as usize));
        within_limit(window)
    }

    /// The block of tiles that covers the area.
    fn tiles(&self, range_m: Option<[f64; 2]>) -> Option<Hdr> {
        let (bounds, level) = self.extent();
        let side_deg =
            [360.0 / f64::from(TileId::columns(level)), 180.0 / f64::from(TileId::rows(level))];
        let Rect { min, max } = cells_over(&bounds, side_deg);
        let hdr = Hdr {
            level,
            rows: min[1] as u32..max[1] as u32,
            columns: min[0] as u32..max[0] as u32,
            range_m,
        };
        hdr.bounds().is_ok().then_some(hdr)
    }

    /// With Elev_mod applied; or for that layer alone, NaN where it changes nothing.
    fn heights(&self, stored: &Stored, nodes: &Lattice) -> Result<Vec<f32>> {
        if self.layer == Layer::Elev {
            return stored.heights(nodes, |height| height);
        }
        heights_from(
            &|tile: TileId| {
                if tile.level() == nodes.level { stored.changes(tile) } else { Ok(None) }
            },
            nodes,
            &|_| f32::NAN,
        )
    }

    /// tileedit's form: whole tiles with their padding, in 16 bits, and a `.hdr`.
    fn heights_png(&self, stored: &Stored) -> Result<()> {
        let tiles = self.tiles(None).filter(|tiles| tiles.level >= TileId::ROOT_LEVEL).ok_or_else(
            || {
                Error::invalid(
                    "a PNG of heights cannot cross the date line or be above level 4; use .tif",
                )
            },
        )?;
        let [across, down] = [&tiles.columns, &tiles.rows];
        let origin = [across, down].map(|tiles| i64::from(tiles.start) * elv::CELLS as i64 - 1);
        let nodes = within_limit(Lattice::node_window(
            tiles.level,
            origin,
            [across, down].map(|tiles| tiles.len() * elv::CELLS + 3),
        ))?;
        let heights = stored.heights(&nodes, |height| height)?;
        let [lowest, highest] = elv::range(&heights).map(f64::from);
        let [low, high] = self.range_m.unwrap_or([lowest, highest.max(lowest + 1.0)]);
        if lowest < low || highest > high {
            let fault = format!("the heights run from {lowest} to {highest} m, and were clipped");
            stored.warnings.report(Error::invalid(fault).in_file(self.path));
        }
        let grey = |&height: &f32| {
            (((f64::from(height) - low) / (high - low) * 65_535.0).round() as u16).to_be_bytes()
        };
        let bytes: Vec<u8> = heights.iter().flat_map(grey).collect();
        let hdr = Hdr { range_m: Some([low, high]), ..tiles };
        self.png(&nodes, png::ColorType::Grayscale, png::BitDepth::Sixteen, &bytes, Some(hdr))
    }

    /// Terragen's cells are square, so `--bounds` is resampled from west to east. A tile is not.
    fn terragen(&self, stored: &Stored) -> Result<()> {
        let nodes = self.window(Lattice::nodes, 1)?;
        let narrowing = match self.area {
            Area::Tile(_) => 1.0,
            Area::Bounds(bounds, _) => bounds.point(0.5, 0.5).lat_deg.to_radians().cos(),
        };
        let last = nodes.size[0] - 1;
        let cells = ((last as f64 * narrowing).round() as usize).max(1);
        let resample = |row: &[f32]| -> Vec<f32> {
            let at = |x: usize| (x * last / cells, (x * last % cells) as f32 / cells as f32);
            (0..=cells)
                .map(at)
                .map(|(x, t)| row[x] + (row[(x + 1).min(last)] - row[x]) * t)
                .collect()
        };
        let heights: Vec<f32> =
            self.heights(stored, &nodes)?.chunks(last + 1).flat_map(resample).collect();
        let spacing_m = nodes.step_deg()[1].to_radians() * self.planet.radius_m();
        let file = ter::write(&heights, cells + 1, spacing_m as f32, self.planet.radius_m());
        files::write(self.path, &file.map_err(|cause| cause.in_file(self.path))?)
    }

    fn image(&self, stored: &Stored, as_png: bool) -> Result<()> {
        let window = self.window(Lattice::pixels, 0)?;
        let rect = Rect::new(window.origin, window.size.map(|px| px as i64));
        let side = window.cells[1] / i64::from(TileId::rows(window.level));
        let twice_round = Rect::new([0, 0], [2 * window.cells[0], window.cells[1]]);
        let blank = if self.layer == Layer::Cloud { Vec4::ZERO } else { Vec4::W };
        let canvas = parking_lot::Mutex::new((vec![[0; 4]; window.len()], false));
        twice_round.cells([side; 2], &rect).par_bridge().try_for_each(|cell| {
            let tile = TileId::containing(window.level, window.point(cell.min));
            let values = stored.image(self.layer, tile)?;
            let is_found = values.is_some();
            let pixels =
                picture(values.unwrap_or_else(|| vec![blank; cell.area()]).into_iter()).pixels;
            let (canvas, has_data) = &mut *canvas.lock();
            cell.copy(&pixels, &rect, canvas, [0; 4]);
            *has_data |= is_found;
            Ok::<_, Error>(())
        })?;
        let (pixels, has_data) = canvas.into_inner();
        if !has_data && self.layer != Layer::Mask {
            return Err(Error::new(
                ErrorKind::NotFound,
                format_args!("no {} tile covers that area", self.layer),
            ));
        }
        let hdr = self
            .tiles(None)
            .filter(|hdr| hdr.bounds().is_ok_and(|bounds| bounds == self.extent().0));
        let rgb = || {
            pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>()
        };
        match (as_png, self.layer == Layer::Surf) {
            (true, true) => {
                self.png(&window, png::ColorType::Rgb, png::BitDepth::Eight, &rgb(), hdr)
            }
            (true, false) => self.png(
                &window,
                png::ColorType::Rgba,
                png::BitDepth::Eight,
                pixels.as_flattened(),
                hdr,
            ),
            (false, true) => self.geotiff::<colortype::RGB8>(&window, &rgb()),
            (false, false) => self.geotiff::<colortype::RGBA8>(&window, pixels.as_flattened()),
        }
    }

    /// With a world file, and a `.hdr` if it is of whole tiles.
    fn png(
        &self,
        window: &Lattice,
        colour: png::ColorType,
        depth: png::BitDepth,
        bytes: &[u8],
        hdr: Option<Hdr>,
    ) -> Result<()> {
        let mut file = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut file, window.size[0] as u32, window.size[1] as u32);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(bytes));
        written.map_err(|cause| Error::invalid(cause).in_file(self.path))?;
        files::write(self.path, &file)?;

        let ([dx, dy], [lng, lat]) = (window.step_deg(), window.first_deg());
        files::replace(
            &self.path.with_extension("pgw"),
            format!("{dx}\n0\n0\n{}\n{lng}\n{lat}\n", -dy).as_bytes(),
        )?;
        let hdr_path = self.path.with_added_extension("hdr");
        match hdr {
            Some(hdr) => files::replace(&hdr_path, hdr.write()?.as_bytes()),
            // One left by an earlier export would misplace this picture.
            None if hdr_path.exists() => {
                std::fs::remove_file(&hdr_path).map_err(|cause| Error::io(&hdr_path, cause))
            }
            None => Ok(()),
        }
    }

    fn geotiff<Colour: colortype::ColorType>(
        &self,
        window: &Lattice,
        samples: &[Colour::Inner],
    ) -> Result<()>
    where
        [Colour::Inner]: TiffValue,
    {
        /// Three keys: geographic, pixels are areas, EPSG:4326.
        const GEO_KEYS: [u16; 16] = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326];
        const UNASSOCIATED_ALPHA: u16 = 2;
        let ([dx, dy], [lng, lat]) = (window.step_deg(), window.first_deg());
        let mut file = Cursor::new(Vec::new());
        let compression = tiff::encoder::Compression::Deflate(Default::default());
        let mut encoder = TiffEncoder::new(&mut file)?.with_compression(compression);
        let mut image =
            encoder.new_image::<Colour>(window.size[0] as u32, window.size[1] as u32)?;
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[dx, dy, 0.0][..])?;
        tags.write_tag(
            Tag::ModelTiepointTag,
            &[0.0, 0.0, 0.0, lng - dx / 2.0, lat + dy / 2.0, 0.0][..],
        )?;
        tags.write_tag(Tag::GeoKeyDirectoryTag, &GEO_KEYS[..])?;
        match self.layer {
            Layer::Mask | Layer::Cloud => tags.write_tag(Tag::ExtraSamples, UNASSOCIATED_ALPHA)?,
            Layer::ElevMod => tags.write_tag(Tag::GdalNodata, "nan")?,
            _ => {}
        }
        image.write_data(samples)?;
        files::write(self.path, file.get_ref())
    }

    /// A tile's labels, or those in the bounds at every level down to the given one.
    fn labels(&self, stored: &Stored) -> Result<()> {
        let (bounds, level) = self.extent();
        let holds = |place: LatLng| {
            (bounds.south_deg..=bounds.north_deg).contains(&place.lat_deg)
                && (bounds.west_deg..=bounds.east_deg)
                    .contains(&lng_near(place.lng_deg, bounds.point(0.5, 0.5).lng_deg))
        };
        let mut tiles = stored.stack.tiles(Layer::Label)?;
        tiles.retain(|&tile| {
            if let Area::Tile(only) = self.area { tile == only } else { tile.level() <= level }
        });
        let mut table = csv::Writer::from_writer(Vec::new());
        table
            .write_record(["name", "lat", "lng", "type", "level", "elevation"])
            .map_err(Error::invalid)?;
        for tile in tiles {
            for label in stored.labels(tile)?.iter().filter(|label| holds(label.place)) {
                let LatLng { lat_deg, lng_deg } = label.place;
                let row =
                    (&label.name, lat_deg, lng_deg, label.kind, tile.level(), label.elevation_m);
                table.serialize(row).map_err(Error::invalid)?;
            }
        }
        files::write(self.path, &table.into_inner().map_err(Error::invalid)?)
    }
}

/// The cells of a planet-wide grid that an area meets. Columns run on past the date line.
fn cells_over(bounds: &Bounds, step_deg: [f64; 2]) -> Rect {
    /// Of a cell, so that an edge which is typed in decimals does not gain one.
    const SLACK: f64 = 1e-6;
    let west = (bounds.west_deg + 180.0).rem_euclid(360.0);
    let [first, last] = [
        [west, 90.0 - bounds.north_deg],
        [west + bounds.east_deg - bounds.west_deg, 90.0 - bounds.south_deg],
    ];
    let min = [0, 1].map(|axis| (first[axis] / step_deg[axis] + SLACK) as i64);
    Rect {
        min,
        max: [0, 1]
            .map(|axis| ((last[axis] / step_deg[axis] - SLACK).ceil() as i64).max(min[axis] + 1)),
    }
}

fn within_limit(window: Lattice) -> Result<Lattice> {
    let [width, height] = window.size;
    if width.saturating_mul(height) > MAX_POINTS {
        return Err(Error::invalid(format_args!(
            "{width}x{height} is more than the {MAX_POINTS} points that one export may have; lower --level"
        )));
    }
    Ok(window)
}
