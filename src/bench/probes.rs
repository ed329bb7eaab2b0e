//! The parts of the loader that `benches/loader.rs` times one by one.
//!
//! This module is no part of the API. It may change or vanish in any release.

use std::sync::Arc;
use std::time::Duration;

use super::tiles::{Load, Loader, stored_tiles};
use crate::formats::zlib;
use crate::stream::{Budget, Bulk, DeviceRoom, ImageForm, PerPool};
use crate::terrain::{PatchMesh, Streamer};
use crate::{Error, Layer, Options, Planet, Result, Stage, TileId, View};

/// The tiles of a layer that can be drawn.
pub fn tiles(planet: &Planet, layer: Layer) -> Vec<TileId> {
    let stored = stored_tiles(planet, &[layer]).into_iter().map(|Load(_, tile)| tile);
    stored.filter(|tile| tile.level() >= TileId::ROOT_LEVEL).collect()
}

/// Whether a tile is stored: a walk down the archive's table.
pub fn look_up(planet: &Planet, layer: Layer, tile: TileId) -> bool {
    planet.stack().presence(layer, tile).here
}

/// Finds, reads and inflates one tile on the caller's thread.
pub fn read_one(planet: &Planet, layer: Layer, tile: TileId) -> bool {
    planet.loader().inflate_only(layer, tile).found.tile.is_some()
}

/// The inflater of the hot path: it fills the second slice from the stream in the first.
pub fn inflater() -> impl FnMut(&[u8], &mut [u8]) -> Result<()> {
    let mut inflater = zlib::Inflater::default();
    move |stream, out| inflater.inflate(stream, out)
}

/// One round of `terrella bench --only tiles`.
pub struct Round {
    /// From asking for all the tiles until the last was ready to upload.
    pub whole: Duration,
    /// The time that each took to find, read and inflate.
    pub read_and_inflate: Vec<Duration>,
}

/// Loads the tiles with new workers.
pub fn round(planet: &Planet, options: &Options, layer: Layer, tiles: &[TileId]) -> Result<Round> {
    let loads: Vec<_> = tiles.iter().map(|&tile| Load(layer, tile)).collect();
    let mut read_and_inflate = Vec::new();
    let whole = Loader::start(planet, options)?.load(&loads, |_, loaded| {
        let time = loaded.timing.get(Stage::Read) + loaded.timing.get(Stage::Inflate);
        read_and_inflate.extend(loaded.found.tile.map(|_| time));
    });
    Ok(Round { whole, read_and_inflate })
}

/// Each call asks sleeping workers for the tile, and gives the time until its read began.
pub fn idle_request(
    planet: &Planet,
    layer: Layer,
    tile: TileId,
) -> Result<impl Fn() -> Duration + use<>> {
    let loader = Loader::start(planet, &Options::default())?;
    Ok(move || loader.idle_wait(Load(layer, tile)))
}

/// Each call builds the mesh at a tile's address and measures it against the tile's own heights.
pub fn mesh_builder(planet: &Planet, tile: TileId) -> Result<impl Fn() -> f32> {
    let elevation = |tile: TileId| {
        let grid = planet.loader().heights(tile).found.tile;
        Some((tile, Arc::new(grid?)))
    };
    let source = tile.parent().and_then(TileId::parent).and_then(elevation);
    let (source, finest) = source.zip(elevation(tile)).ok_or_else(|| {
        Error::invalid(format_args!("Elev {tile} or its grandparent is not stored"))
    })?;
    Ok(move || PatchMesh::build(tile.into(), Some(&source), Some(&finest)).shape.height_error_m[0])
}

/// Loads all that a view needs. Each call then selects its patches anew, as if the camera had moved,
/// and gives their number.
pub fn selector(planet: &Planet, view: View) -> Result<impl FnMut() -> usize> {
    let (options, form) = (Options::default(), ImageForm::Blocks);
    let room = DeviceRoom { form, max_slots: PerPool::from_fn(|_| usize::MAX) };
    let mut streamer = Streamer::new(
        planet.body().clone(),
        planet.loader(),
        planet.warnings().clone(),
        Budget::new(options.memory_bytes, PatchMesh::BYTES, Some(room))?,
        Some(form),
        options.worker_count()?,
    )?;
    streamer.plan(&[view], 1.0);
    while streamer.counts().missing > 0 {
        streamer.wait(Duration::MAX);
        streamer.receive(Bulk::MAX);
        streamer.plan(&[view], 1.0);
    }
    let mut views = [view, View { exposure_ev: Some(1.0), ..view }];
    Ok(move || {
        views.reverse();
        streamer.plan(&views[..1], 1.0);
        streamer.plans()[0].drawing.patches.len()
    })
}
