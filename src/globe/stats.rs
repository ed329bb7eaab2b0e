//! A globe's counters.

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
