//! A globe's counters.

use crate::terrain::Streamer;

/// What a [`Globe`](crate::Globe) is doing, over all its views.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Visible patches, as of the last update.
    pub patches: usize,
    /// The deepest level among them.
    pub max_level: u8,
    /// Visible patches with nothing to draw, which happens only before the first tiles arrive.
    pub holes: usize,
    /// Triangles of terrain drawn since the last update, skirts included.
    pub triangles: u64,
    /// Draw calls for terrain since the last update.
    pub terrain_draw_calls: u32,
    /// Draw calls for objects, bases and vessels since the last update, without their shadows.
    pub object_draw_calls: u32,
    /// Tiles and meshes that are wanted and have not arrived. At 0 the views are settled.
    pub missing: usize,
    /// A view has less detail than it asked for, because of the memory budget or the device's limits.
    pub over_budget: bool,
    /// Tiles read so far.
    pub tiles_loaded: u64,
    /// Of those, how many no drawn patch or cloud has read or been shaped by, as yet.
    pub tiles_unused: u64,
    /// Tiles that could not be read, even where another source stood in.
    pub tiles_failed: u64,
    /// Tiles and meshes that have been dropped to make room.
    pub evictions: u64,
    /// The bytes now allocated for tiles and meshes, in main and GPU memory, those on their way
    /// included.
    pub resident_bytes: u64,
}

impl Stats {
    /// All but what only a renderer knows.
    pub(crate) fn of_streaming(streamer: &Streamer) -> Self {
        let counts = streamer.counts();
        let drawings = || {
            streamer.plans().iter().filter(|plan| !plan.view.is_empty()).map(|plan| &plan.drawing)
        };
        let patches = || drawings().flat_map(|drawing| drawing.visible());
        Self {
            patches: patches().count(),
            max_level: patches().map(|patch| patch.id.level()).max().unwrap_or(0),
            holes: drawings().map(|drawing| drawing.holes).sum(),
            triangles: 0,
            terrain_draw_calls: 0,
            object_draw_calls: 0,
            missing: counts.missing,
            over_budget: counts.over_budget,
            tiles_loaded: counts.tiles_loaded,
            tiles_unused: counts.tiles_loaded.saturating_sub(counts.tiles_used),
            tiles_failed: counts.tiles_failed,
            evictions: counts.evictions,
            resident_bytes: streamer.cpu_bytes(),
        }
    }
}
