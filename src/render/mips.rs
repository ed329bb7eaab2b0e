//! Mip levels for block-compressed tiles, made by a compute shader.
//!
//! Real tiles have none, and even a fast encoder on the workers would cost several times the
//! inflation. Taking them from the parent tile is wrong wherever an add-on or a gap separates the two.

use wgpu::{BufferUsages, CommandEncoder, Device, TexelCopyBufferInfo, Texture};

use super::bindings::{self, WRITABLE_STORAGE, new_buffer};
use super::pipeline::compute;
use super::pools::{copy_pitch, copy_to_slot};
use super::shaders::Module;
use super::staging::Staging;
use crate::error::Result;
use crate::stream::{Pool, TileImage};

const BLOCKS_A_SIDE: usize = TileImage::SIDE_PX / 4;
/// A DXT1 block, half of a DXT5 one, or an entry of the table.
const UNIT_BYTES: usize = 8;

/// A tile whose top level is in staging memory.
pub(super) struct Staged {
    pub slot: u32,
    pub buffer: wgpu::Buffer,
    pub offset: u64,
}

pub(super) struct MipMaker {
    /// For DXT1 and for DXT5.
    pipelines: [wgpu::ComputePipeline; 2],
    scratch: wgpu::Buffer,
    group: wgpu::BindGroup,
}

/// Where things lie in the scratch buffer, as `make_mips` also works it out: a table of the tiles, then
/// each tile's levels one after another, in rows fit for a copy.
struct Layout {
    tiles: usize,
    is_dxt5: bool,
}

impl Layout {
    fn pitch(&self, mip: usize) -> usize {
        copy_pitch((BLOCKS_A_SIDE >> mip) * (UNIT_BYTES << usize::from(self.is_dxt5)))
    }

    fn level_start(&self, mip: usize) -> usize {
        (0..mip).map(|mip| (BLOCKS_A_SIDE >> mip) * self.pitch(mip)).sum()
    }

    fn tile_start(&self, index: usize) -> usize {
        copy_pitch(self.tiles * UNIT_BYTES) + index * self.level_start(TileImage::MIP_LEVELS)
    }
}

impl MipMaker {
    pub fn new(device: &Device, most_tiles: usize) -> Self {
        let layout = bindings::layout(
            device,
            "terrella.mips",
            wgpu::ShaderStages::COMPUTE,
            &[WRITABLE_STORAGE],
        );
        let module = Module::Mips.compile(device);
        let pipelines = [0.0, 1.0].map(|is_dxt5| {
            compute(device, &module, "make_mips", &[&layout], &[("HAS_ALPHA_BLOCKS", is_dxt5)])
        });
        let bytes = Layout { tiles: most_tiles, is_dxt5: true }.tile_start(most_tiles);
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let scratch = new_buffer(device, "terrella.mips.scratch", bytes, usage);
        let group =
            bindings::group(device, "terrella.mips", &layout, &[scratch.as_entire_binding()]);
        Self { pipelines, scratch, group }
    }

    pub fn scratch_bytes(&self) -> u64 {
        self.scratch.size()
    }

    /// Records the making of the tiles' mip levels, and the copying of all levels into their slots.
    pub fn fill(
        &self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        (pool, texture): (Pool, &Texture),
        tiles: &[Staged],
    ) -> Result<()> {
        let (scratch, is_dxt5) = (&self.scratch, pool == Pool::Cloud);
        let places = Layout { tiles: tiles.len(), is_dxt5 };
        let entry = |index| [(places.tile_start(index) / UNIT_BYTES) as u32, pool as u32];
        staging.write(encoder, scratch, 0, &Vec::from_iter((0..tiles.len()).map(entry)))?;
        for (index, tile) in tiles.iter().enumerate() {
            encoder.copy_buffer_to_buffer(
                &tile.buffer,
                tile.offset,
                scratch,
                places.tile_start(index) as u64,
                places.level_start(1) as u64,
            );
        }

        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("terrella.mips"),
            timestamp_writes: None,
        });
        pass.set_pipeline(&self.pipelines[usize::from(is_dxt5)]);
        pass.set_bind_group(0, &self.group, &[]);
        pass.dispatch_workgroups(tiles.len() as u32, 1, 1);
        drop(pass);

        for (index, tile) in tiles.iter().enumerate() {
            for mip in 0..TileImage::MIP_LEVELS {
                let offset = (places.tile_start(index) + places.level_start(mip)) as u64;
                let layout = wgpu::TexelCopyBufferLayout {
                    offset,
                    bytes_per_row: Some(places.pitch(mip) as u32),
                    rows_per_image: None,
                };
                copy_to_slot(
                    encoder,
                    TexelCopyBufferInfo { buffer: scratch, layout },
                    texture,
                    tile.slot,
                    mip as u32,
                );
            }
        }
        Ok(())
    }
}
