//! Orbiter 2010's base tiles, `Earth_2_W0462_N0161.dds`, as Surf tiles.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::Recipe;
use super::input::WHOLE_GLOBE;
use super::output::Written;
use super::plan::level_for;
use super::raster::{Cache, Decoder, Georef, Part, Raster, Rect, Role, RowSink, Sheet};
use super::run::{Baker, CACHE_BYTES};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::formats::Layer;
use crate::formats::dds::Dds;
use crate::formats::legacy::base_tile;
use crate::geo::TileId;
use crate::planet::Planet;
use crate::store::MAX_TILE_BYTES;
use crate::store::paths::read_unnamed;

struct BaseTile {
    path: PathBuf,
    size_px: [i64; 2],
    tile: TileId,
}

impl Decoder for BaseTile {
    fn piece_px(&self) -> [i64; 2] {
        self.size_px
    }

    fn decode(&self, _: Rect, sink: &mut RowSink) -> Result<()> {
        let image = base_tile::decode(&read_unnamed(&self.path, MAX_TILE_BYTES)?, self.tile)?;
        image.pixels.chunks(image.width).try_for_each(sink)
    }
}

/// The base tiles of `body`, or of the only planet that the folder has tiles for.
fn find(folder: &Path, body: Option<&str>) -> Result<BTreeMap<TileId, PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|cause| Error::io(folder, cause))?;
    let paths: BTreeSet<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    let mut planets = BTreeMap::<String, BTreeMap<_, _>>::new();
    for (path, (planet, tile)) in
        paths.iter().filter_map(|path| Some((path, base_tile::parse_name(path)?)))
    {
        planets.entry(planet).or_default().insert(tile, path.clone());
    }
    let only = planets.keys().next().filter(|_| planets.len() == 1).cloned();
    let planet = body.map(str::to_lowercase).or(only).unwrap_or_else(|| "earth".into());
    planets.remove(&planet).ok_or_else(|| {
        let fault = format!(
            "there are no base tiles named like {}_2_W0462_N0161.dds",
            body.unwrap_or("Earth")
        );
        Error::new(ErrorKind::NotFound, fault).in_file(folder)
    })
}

/// With a planet under them the tiles are blended over it by their alpha, take its Mask and change
/// its ancestors. With none, only their own ground is written, so that the result is an add-on.
pub(crate) fn import_base_tiles(
    folder: &Path,
    body: Option<&str>,
    recipe: &Recipe,
    base: Option<&Planet>,
    warnings: &Warnings,
) -> Result<Vec<Written>> {
    let found = find(folder, body)?;
    let mut groups = BTreeMap::<_, Vec<Part>>::new();
    let mut areas = Vec::new();
    for (&tile, path) in &found {
        let size =
            |file: Vec<u8>| Dds::parse(&file).map(|dds| [dds.width as i64, dds.height as i64]);
        let size_px = read_unnamed(path, MAX_TILE_BYTES)
            .and_then(size)
            .map_err(|cause| cause.in_file(path))?;
        let bounds = tile.bounds();
        let pixel_deg = (bounds.north_deg - bounds.south_deg) / size_px[0].max(size_px[1]) as f64;
        areas.push((bounds, level_for(Layer::Surf, pixel_deg).max(tile.level())));
        groups.entry((tile.level(), size_px)).or_default().push(Part {
            path: path.clone(),
            rect: Rect::new(
                [i64::from(tile.column()) * size_px[0], i64::from(tile.row()) * size_px[1]],
                size_px,
            ),
            decoder: Box::new(BaseTile { path: path.clone(), size_px, tile }),
        });
    }

    let (mut baker, cache) =
        (Baker::new(recipe, base, warnings)?, Cache::new(CACHE_BYTES, &recipe.output));
    for ((level, [width, height]), parts) in groups {
        let globe_px =
            [i64::from(TileId::columns(level)) * width, i64::from(TileId::rows(level)) * height];
        let sheet =
            Sheet { georef: Georef::covering(WHOLE_GLOBE, globe_px), parts, has_no_data: false };
        baker.surf.0.push(Raster::new(sheet, Role::Colour, 0, &cache)?);
    }
    let mut tiles = baker.planner().tiles(Layer::Surf, &areas)?;
    if !TileId::ROOTS.iter().all(|&root| baker.under.has(Layer::Surf, root)) {
        tiles.retain(|&tile| {
            std::iter::successors(Some(tile), |tile| tile.parent())
                .any(|tile| found.contains_key(&tile))
        });
    }
    baker.make(&Vec::from_iter(tiles.into_iter().map(|tile| (Layer::Surf, tile))))?;
    baker.finish("")
}
