//! Mip levels for block-compressed tiles, made by a compute shader.
//!
//! Real tiles have none, and even a fast encoder on the workers would cost several times the
//! inflation. Taking them from the parent tile is wrong wherever an add-on or a gap separates the two.

use wgpu::{BufferUsages, CommandEncoder, Device, TexelCopyBufferInfo, Texture};

use super::bindings::{self, WRITABLE_STORAGE};
use super::pipeline::compute;
use super::pools::{copy_pitch, copy_to_slot};
use super::shaders::Module;
use super::staging::{GrowingBuffer, Staging};
use crate::error::Result;
use crate::stream::{Pool, TileImage};

const BLOCKS_A_SIDE: usize = TileImage::SIDE_PX / 4;

/// A tile whose top level is in staging memory.
pub(super) struct Staged {
    pub slot: u32,
    pub buffer: wgpu::Buffer,
    pub offset: u64,
}

pub(super) struct MipMaker {
    layout: wgpu::BindGroupLayout,
    /// For DXT1 and for DXT5.
    pipelines: [wgpu::ComputePipeline; 2],
    scratch: GrowingBuffer,
    group: Option<wgpu::BindGroup>,
}

impl MipMaker {
    pub fn new(device: &Device) -> Self {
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
        let scratch = GrowingBuffer::new(
            device,
            "terrella.mips.scratch",
            BufferUsages::STORAGE | BufferUsages::COPY_SRC,
        );
        Self { layout, pipelines, scratch, group: None }
    }

    pub fn scratch_bytes(&self) -> u64 {
        self.scratch.buffer.size()
    }

    /// Records the making of the tiles' mip levels, and the copying of all levels into their slots.
    pub fn fill(
        &mut self,
        device: &Device,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        (pool, texture): (Pool, &Texture),
        tiles: &[Staged],
    ) -> Result<()> {
        let is_dxt5 = pool == Pool::Cloud;
        let block_bytes = if is_dxt5 { 16 } else { 8 };
        // The same layout as `make_mips` works out: each level after the last, in rows fit for a copy.
        let pitch = |mip: usize| copy_pitch((BLOCKS_A_SIDE >> mip) * block_bytes);
        let level_start =
            |mip: usize| (0..mip).map(|mip| (BLOCKS_A_SIDE >> mip) * pitch(mip)).sum::<usize>();
        let table_bytes = copy_pitch(tiles.len() * size_of::<[u32; 2]>());
        let tile_start = |index: usize| table_bytes + index * level_start(TileImage::MIP_LEVELS);
        if self.scratch.reserve(device, tile_start(tiles.len())) {
            self.group = None;
        }
        let scratch = &self.scratch.buffer;
        let table: Vec<_> =
            (0..tiles.len()).map(|index| [tile_start(index) as u32 / 4, pool as u32]).collect();
        staging.write(encoder, scratch, 0, &table)?;
        for (index, tile) in tiles.iter().enumerate() {
            encoder.copy_buffer_to_buffer(
                &tile.buffer,
                tile.offset,
                scratch,
                tile_start(index) as u64,
                level_start(1) as u64,
            );
        }

        let group = self.group.get_or_insert_with(|| {
            bindings::group(device, "terrella.mips", &self.layout, &[scratch.as_entire_binding()])
        });
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("terrella.mips"),
            timestamp_writes: None,
        });
        pass.set_pipeline(&self.pipelines[usize::from(is_dxt5)]);
        pass.set_bind_group(0, &*group, &[]);
        pass.dispatch_workgroups(tiles.len() as u32, 1, 1);
        drop(pass);

        for (index, tile) in tiles.iter().enumerate() {
            for mip in 0..TileImage::MIP_LEVELS {
                let offset = (tile_start(index) + level_start(mip)) as u64;
                let layout = wgpu::TexelCopyBufferLayout {
                    offset,
                    bytes_per_row: Some(pitch(mip) as u32),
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
