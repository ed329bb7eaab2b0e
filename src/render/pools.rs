//! The GPU's side of the slots: a texture array for each layer, and one buffer for all meshes.
//!
//! So the whole planet is one bind group, and any patches can be drawn together.

use wgpu::{
    BindingResource, BufferUsages, CommandEncoder, Device, Extent3d, TexelCopyBufferInfo, Texture,
    TextureFormat, TextureUsages,
};

use super::backlog::Backlog;
use super::bindings::{
    self, SAMPLER, STORAGE, TEXTURE_ARRAY, UNFILTERED_SAMPLER, UNFILTERED_TEXTURE_ARRAY, new_buffer,
};
use super::mips::{MipMaker, Staged};
use super::staging::{GrowingBuffer, Staging};
use crate::error::Result;
use crate::formats::elv;
use crate::stream::{Budget, ImageForm, PerPool, Pool, Stage, TileImage};
use crate::terrain::{Arrival, Content, NO_SLOT, PatchMesh, Streamer};

pub(super) const IMAGE_POOLS: [Pool; 3] = [Pool::Surf, Pool::Mask, Pool::Cloud];
const TEXTURE_POOLS: [Pool; 4] = [Pool::Surf, Pool::Mask, Pool::Cloud, Pool::Elev];
const MESH_USAGE: BufferUsages = BufferUsages::STORAGE.union(BufferUsages::COPY_SRC);

pub(super) struct Pools {
    device: Device,
    budget: Budget,
    form: ImageForm,
    allocated: PerPool<usize>,
    /// In the order of [`TEXTURE_POOLS`].
    textures: [Texture; 4],
    meshes: wgpu::Buffer,
    neighbourhoods: GrowingBuffer,
    samplers: [wgpu::Sampler; 2],
    mips: Option<MipMaker>,
    pub layout: wgpu::BindGroupLayout,
    group: Option<wgpu::BindGroup>,
    staging: Staging,
    pub backlog: Backlog,
}

/// The length of a row that a copy between a buffer and a texture allows.
pub(super) fn copy_pitch(row_bytes: usize) -> usize {
    row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize)
}

pub(super) fn copy_to_slot(
    encoder: &mut CommandEncoder,
    source: TexelCopyBufferInfo,
    texture: &Texture,
    slot: u32,
    mip_level: u32,
) {
    let origin = wgpu::Origin3d { x: 0, y: 0, z: slot };
    let side = texture.width() >> mip_level;
    let destination = wgpu::TexelCopyTextureInfo { mip_level, origin, ..texture.as_image_copy() };
    encoder.copy_buffer_to_texture(
        source,
        destination,
        Extent3d { width: side, height: side, depth_or_array_layers: 1 },
    );
}

fn new_texture(device: &Device, pool: Pool, form: ImageForm, slots: usize) -> Texture {
    let (side, mips, format) = match (pool, form) {
        (Pool::Elev, _) => (elv::SIDE, 1, TextureFormat::R32Float),
        (_, ImageForm::Pixels) => {
            (TileImage::SIDE_PX, TileImage::MIP_LEVELS, TextureFormat::Rgba8UnormSrgb)
        }
        (Pool::Cloud, _) => {
            (TileImage::SIDE_PX, TileImage::MIP_LEVELS, TextureFormat::Bc3RgbaUnormSrgb)
        }
        _ => (TileImage::SIDE_PX, TileImage::MIP_LEVELS, TextureFormat::Bc1RgbaUnormSrgb),
    };
    // An empty pool still needs something to bind, and OpenGL takes a single layer for no array.
    let (side, mips, layers) = if slots == 0 { (4, 1, 2) } else { (side, mips, slots.max(2)) };
    device.create_texture(&wgpu::TextureDescriptor {
        label: Some(&format!("terrella.tiles.{pool:?}")),
        size: Extent3d {
            width: side as u32,
            height: side as u32,
            depth_or_array_layers: layers as u32,
        },
        mip_level_count: mips as u32,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC,
        view_formats: &[],
    })
}

impl Pools {
    pub fn new(device: &Device, budget: Budget, form: ImageForm, anisotropy_clamp: u16) -> Self {
        let types = [
            TEXTURE_ARRAY,
            TEXTURE_ARRAY,
            TEXTURE_ARRAY,
            UNFILTERED_TEXTURE_ARRAY,
            STORAGE,
            STORAGE,
            SAMPLER,
            UNFILTERED_SAMPLER,
        ];
        let smooth =
            wgpu::SamplerDescriptor { anisotropy_clamp, ..bindings::smooth_sampler(device) };
        let nodes =
            wgpu::SamplerDescriptor { label: Some("terrella.tiles.nodes"), ..Default::default() };
        Self {
            device: device.clone(),
            budget,
            form,
            allocated: PerPool::default(),
            textures: TEXTURE_POOLS.map(|pool| new_texture(device, pool, form, 0)),
            meshes: new_buffer(device, "terrella.meshes", size_of::<f32>(), MESH_USAGE),
            neighbourhoods: GrowingBuffer::new(
                device,
                "terrella.tiles.neighbourhoods",
                BufferUsages::STORAGE,
            ),
            samplers: [smooth, nodes].map(|descriptor| device.create_sampler(&descriptor)),
            mips: (form == ImageForm::Blocks)
                .then(|| MipMaker::new(device, budget.tiles_in_transit)),
            layout: bindings::layout(device, "terrella.tiles", bindings::ALL_STAGES, &types),
            group: None,
            staging: Staging::with_chunks(device, budget.largest_tile_bytes),
            backlog: Backlog::new(budget),
        }
    }

    pub fn allocated_bytes(&self) -> u64 {
        let pools: usize = Pool::ALL
            .into_iter()
            .map(|pool| self.allocated[pool] * self.budget.gpu_slot_bytes[pool])
            .sum();
        (pools + self.backlog.bytes()) as u64
            + self.mips.as_ref().map_or(0, MipMaker::scratch_bytes)
    }

    /// Gives up the memory of every slot.
    #[cfg(feature = "cli")]
    pub fn release(&mut self) {
        self.textures = TEXTURE_POOLS.map(|pool| new_texture(&self.device, pool, self.form, 0));
        self.meshes = new_buffer(&self.device, "terrella.meshes", size_of::<f32>(), MESH_USAGE);
        (self.allocated, self.group) = (PerPool::default(), None);
    }

    pub fn group(&mut self) -> &wgpu::BindGroup {
        self.group.get_or_insert_with(|| {
            let array = wgpu::TextureViewDescriptor {
                dimension: Some(wgpu::TextureViewDimension::D2Array),
                ..Default::default()
            };
            let views = self.textures.each_ref().map(|texture| texture.create_view(&array));
            let mut resources = Vec::from(views.each_ref().map(BindingResource::TextureView));
            resources.extend(
                [&self.meshes, &self.neighbourhoods.buffer].map(wgpu::Buffer::as_entire_binding),
            );
            resources.extend(self.samplers.each_ref().map(BindingResource::Sampler));
            bindings::group(&self.device, "terrella.tiles", &self.layout, &resources)
        })
    }

    /// Records the copies that put each arrival in its slot, and adds their time to its timing.
    pub fn upload(&mut self, encoder: &mut CommandEncoder, arrivals: &mut [Arrival]) -> Result<()> {
        let bulk = arrivals.iter().map(|arrival| arrival.content.bulk()).sum();
        let mut outgrown_bytes = 0;
        arrivals.sort_by_key(|arrival| arrival.pool as usize);
        let uploaded = arrivals.chunk_by_mut(|a, b| a.pool == b.pool).try_for_each(|arrivals| {
            let needed =
                arrivals.iter().map(|arrival| arrival.slot as usize + 1).fold(0, usize::max);
            outgrown_bytes += self.grow(encoder, arrivals[0].pool, needed);
            self.fill(encoder, arrivals[0].pool, arrivals)
        });
        self.staging.finish(encoder);
        self.backlog.add(encoder, bulk, outgrown_bytes);
        uploaded
    }

    fn fill(
        &mut self,
        encoder: &mut CommandEncoder,
        pool: Pool,
        arrivals: &mut [Arrival],
    ) -> Result<()> {
        let mut staged = Vec::new();
        for Arrival { slot, content, timing, .. } in arrivals.iter_mut() {
            staged.extend(
                timing.measure(Stage::Upload, || self.stage(encoder, pool, *slot, content))?,
            );
        }
        if let (Some(mips), false) = (&self.mips, staged.is_empty()) {
            let start = std::time::Instant::now();
            mips.fill(encoder, &mut self.staging, (pool, &self.textures[pool as usize]), &staged)?;
            let each = start.elapsed() / arrivals.len() as u32;
            arrivals.iter_mut().for_each(|arrival| arrival.timing.add(Stage::Upload, each));
        }
        Ok(())
    }

    /// Returns what still needs its mip levels.
    fn stage(
        &mut self,
        encoder: &mut CommandEncoder,
        pool: Pool,
        slot: u32,
        content: &Content,
    ) -> Result<Option<Staged>> {
        let staging = &mut self.staging;
        let mut copy_rows = |bytes: &[u8], side: usize, mip: usize| -> Result<()> {
            let (row_bytes, pitch) = (bytes.len() / side, copy_pitch(bytes.len() / side));
            let rows = staging.rows(bytes, row_bytes, pitch)?;
            let layout = wgpu::TexelCopyBufferLayout {
                offset: rows.offset(),
                bytes_per_row: Some(pitch as u32),
                rows_per_image: None,
            };
            copy_to_slot(
                encoder,
                TexelCopyBufferInfo { buffer: rows.buffer(), layout },
                &self.textures[pool as usize],
                slot,
                mip as u32,
            );
            Ok(())
        };
        match content {
            Content::Heights(grid) => copy_rows(bytemuck::cast_slice(grid.nodes()), elv::SIDE, 0)?,
            Content::Image(image) if self.form == ImageForm::Pixels => {
                let mut rest = image.bytes();
                for mip in 0..TileImage::MIP_LEVELS {
                    let side = TileImage::SIDE_PX >> mip;
                    let level;
                    (level, rest) = rest.split_at(4 * side * side);
                    copy_rows(level, side, mip)?;
                }
            }
            Content::Image(image) => {
                let blocks = staging.bytes(image.bytes())?;
                return Ok(Some(Staged {
                    slot,
                    buffer: blocks.buffer().clone(),
                    offset: blocks.offset(),
                }));
            }
            Content::Mesh(mesh) => staging.write(
                encoder,
                &self.meshes,
                slot as usize * PatchMesh::BYTES,
                mesh.nodes(),
            )?,
        }
        Ok(None)
    }

    /// Returns the bytes of the allocation that it outgrew, which lives until the copy has run.
    fn grow(&mut self, encoder: &mut CommandEncoder, pool: Pool, needed: usize) -> usize {
        let held = self.allocated[pool];
        if needed <= held {
            return 0;
        }
        let slots = self.budget.allocation(pool, needed);
        self.allocated[pool] = slots;
        let outgrown_bytes = held * self.budget.gpu_slot_bytes[pool];
        self.group = None;
        if pool == Pool::Mesh {
            let old = std::mem::replace(
                &mut self.meshes,
                new_buffer(&self.device, "terrella.meshes", slots * PatchMesh::BYTES, MESH_USAGE),
            );
            encoder.copy_buffer_to_buffer(&old, 0, &self.meshes, 0, old.size());
            return outgrown_bytes;
        }
        let texture = &mut self.textures[pool as usize];
        let old = std::mem::replace(texture, new_texture(&self.device, pool, self.form, slots));
        for mip_level in (0..old.mip_level_count()).filter(|_| held > 0) {
            let [from, to] = [&old, &*texture]
                .map(|texture| wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() });
            encoder.copy_texture_to_texture(
                from,
                to,
                old.size().mip_level_size(mip_level, wgpu::TextureDimension::D2),
            );
        }
        outgrown_bytes
    }

    /// Tells the shaders which tiles lie around each one that is in use.
    pub fn link_neighbours(
        &mut self,
        encoder: &mut CommandEncoder,
        staging: &mut Staging,
        streamer: &Streamer,
    ) -> Result<()> {
        let mut table = Vec::new();
        for pool in IMAGE_POOLS {
            for (slot, around) in streamer.neighbourhoods(pool) {
                let index = slot as usize * IMAGE_POOLS.len() + pool as usize;
                table.resize(table.len().max(index + 1), [NO_SLOT; 9]);
                table[index] = around;
            }
        }
        if self.neighbourhoods.reserve(&self.device, size_of_val(&table[..])) {
            self.group = None;
        }
        staging.write(encoder, &self.neighbourhoods.buffer, 0, &table)
    }
}
