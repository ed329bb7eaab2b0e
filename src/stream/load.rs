//! One tile's way through a worker: read, inflate, decode.

use std::time::Instant;

use super::buffers::{Buffer, BufferPool};
use super::image::{ImageForm, TileImage};
use super::latency::{Stage, Timing};
use crate::error::{Error, Result};
use crate::formats::elv::{self, Elv};
use crate::formats::zlib::Inflater;
use crate::formats::{HeightGrid, Layer};
use crate::geo::TileId;
use crate::store::{Lookup, Payload, Stack};

/// What was found at an address, where, and how long it took.
pub(crate) struct Loaded<T> {
    pub found: Lookup<T>,
    /// The kind of source that supplied the tile.
    pub source: &'static str,
    pub timing: Timing,
}

impl<T> Loaded<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Loaded<U> {
        let Lookup { tile, below, faults } = self.found;
        Loaded {
            found: Lookup { tile: tile.map(convert), below, faults },
            source: self.source,
            timing: self.timing,
        }
    }
}

/// A tile after inflation.
enum Content {
    File(Buffer),
    Made(Payload),
}

/// One thread's means of loading. Clones share their buffers.
pub(crate) struct TileLoader {
    stack: Stack,
    height_step_m: Option<f64>,
    buffers: BufferPool,
    inflater: Inflater,
}

impl Clone for TileLoader {
    fn clone(&self) -> Self {
        Self { buffers: self.buffers.clone(), ..Self::new(self.stack.clone(), self.height_step_m) }
    }
}

impl TileLoader {
    pub fn new(stack: Stack, height_step_m: Option<f64>) -> Self {
        Self { stack, height_step_m, buffers: BufferPool::default(), inflater: Inflater::default() }
    }

    pub fn revision(&self) -> u64 {
        self.stack.revision()
    }

    pub fn spare_bytes(&self) -> usize {
        self.buffers.spare_bytes()
    }

    pub fn image(&mut self, layer: Layer, tile: TileId, form: ImageForm) -> Loaded<TileImage> {
        self.load(layer, tile, |content| match content {
            Content::File(file) => TileImage::from_file(file, layer, form),
            Content::Made(Payload::Pixels(image)) => Ok(TileImage::from_pixels(image, layer, form)),
            Content::Made(_) => Err(Error::bad_data("it is not an image")),
        })
    }

    /// The Elev tile with its Elev_mod applied.
    pub fn heights(&mut self, tile: TileId) -> Loaded<HeightGrid> {
        let step_m = self.height_step_m;
        let Loaded { mut found, source, mut timing } =
            self.load(Layer::Elev, tile, |content| match content {
                Content::File(file) => Ok(Elv::parse(&file)?.heights(step_m)),
                Content::Made(payload) => {
                    made_heights(payload, |height| f64::from(height.abs()) < elv::MAX_HEIGHT_M)
                }
            });
        if let Some(heights) = &mut found.tile {
            let mut edit = self.load(Layer::ElevMod, tile, |content| {
                match content {
                    Content::File(file) => Elv::parse(&file)?.modify(heights, step_m),
                    Content::Made(payload) => {
                        let edits = made_heights(payload, |edit| {
                            edit.is_nan() || f64::from(edit.abs()) < elv::MAX_HEIGHT_M
                        })?;
                        heights
                            .iter_mut()
                            .zip(edits)
                            .filter(|(_, edit)| !edit.is_nan())
                            .for_each(|(height, edit)| *height = edit);
                    }
                }
                Ok(())
            });
            found.faults.append(&mut edit.found.faults);
            Stage::ALL.into_iter().for_each(|stage| timing.add(stage, edit.timing.get(stage)));
        }
        Loaded { found, source, timing }.map(HeightGrid::new)
    }

    /// For measuring the tiles that are never uploaded.
    #[cfg(feature = "cli")]
    pub fn inflate_only(&mut self, layer: Layer, tile: TileId) -> Loaded<()> {
        self.load(layer, tile, |_| Ok(()))
    }

    fn load<T>(
        &mut self,
        layer: Layer,
        tile: TileId,
        mut decode: impl FnMut(Content) -> Result<T>,
    ) -> Loaded<T> {
        let _span = tracing::trace_span!("tile", %layer, %tile).entered();
        let start = Instant::now();
        let (mut timing, mut kind) = (Timing::default(), "");
        let found = self.stack.look_up(layer, tile, |source| {
            kind = source.kind();
            let content = match timing.measure(Stage::Read, || source.read(layer, tile))?.0 {
                Payload::File(bytes) => Content::File(bytes.into()),
                Payload::Zlib { stream, inflated_bytes } => {
                    Content::File(timing.measure(Stage::Inflate, || {
                        let mut file = self.buffers.take(inflated_bytes);
                        self.inflater.inflate(&stream, &mut file).map(|()| file)
                    })?)
                }
                made => Content::Made(made),
            };
            timing.measure(Stage::Decode, || decode(content))
        });
        // What is left over went into finding the tile, which counts as reading it.
        let measured = Stage::ALL.into_iter().map(|stage| timing.get(stage)).sum();
        timing.add(Stage::Read, start.elapsed().saturating_sub(measured));
        Loaded { found, source: kind, timing }
    }
}

fn made_heights(payload: Payload, is_usable: impl Fn(f32) -> bool) -> Result<Vec<f32>> {
    let Payload::Heights(heights) = payload else {
        return Err(Error::bad_data("it is not a grid of heights"));
    };
    match heights.iter().find(|&&height| !is_usable(height)) {
        Some(height) => Err(Error::bad_data(format_args!("it holds the height {height}"))),
        None => Ok(heights),
    }
}
