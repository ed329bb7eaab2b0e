//! Getting bytes to the GPU through memory that is used again.

use wgpu::util::StagingBelt;
use wgpu::{BufferSize, BufferSlice};

use super::bindings::new_buffer;
use crate::error::{Error, Result};

/// It keeps as many chunks as were ever on their way at once.
pub(super) struct Staging(StagingBelt);

impl Staging {
    /// For the uniforms and instances of a frame.
    pub fn new(device: &wgpu::Device) -> Self {
        const CHUNK_BYTES: usize = 64 << 10;
        Self::with_chunks(device, CHUNK_BYTES)
    }

    pub fn with_chunks(device: &wgpu::Device, chunk_bytes: usize) -> Self {
        Self(StagingBelt::new(device.clone(), chunk_bytes as u64))
    }

    /// Stages `bytes` as rows of `row_bytes`, each starting at a multiple of `pitch`.
    pub fn rows(
        &mut self,
        bytes: &[u8],
        row_bytes: usize,
        pitch: usize,
    ) -> Result<BufferSlice<'_>> {
        const ALIGNMENT: BufferSize = BufferSize::new(512).unwrap();
        let size = BufferSize::new((bytes.len() / row_bytes * pitch) as u64)
            .ok_or_else(|| Error::gpu("there is nothing to upload"))?;
        let slice = self.0.allocate(size, ALIGNMENT);
        let mut memory = slice
            .get_mapped_range_mut()
            .map_err(|cause| Error::gpu(cause).about("the graphics device is lost"))?;
        for (index, row) in bytes.chunks_exact(row_bytes).enumerate() {
            memory.slice(index * pitch..index * pitch + row_bytes).copy_from_slice(row);
        }
        drop(memory);
        Ok(slice)
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<BufferSlice<'_>> {
        self.rows(bytes, bytes.len().max(1), bytes.len())
    }

    /// Records a copy of `values` into a buffer.
    pub fn write<T: bytemuck::Pod>(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        offset: usize,
        values: &[T],
    ) -> Result<()> {
        if !values.is_empty() {
            let staged = self.bytes(bytemuck::cast_slice(values))?;
            encoder.copy_buffer_to_buffer(
                staged.buffer(),
                staged.offset(),
                buffer,
                offset as u64,
                staged.size(),
            );
        }
        Ok(())
    }

    /// Must follow the last write before `encoder` is submitted.
    pub fn finish(&mut self, encoder: &wgpu::CommandEncoder) {
        self.0.finish_and_recall_on_submit(encoder);
    }
}

/// A buffer that is replaced by a larger one when its content outgrows it.
pub(super) struct GrowingBuffer {
    pub buffer: wgpu::Buffer,
    label: &'static str,
}

impl GrowingBuffer {
    pub fn new(device: &wgpu::Device, label: &'static str, usage: wgpu::BufferUsages) -> Self {
        const FIRST_BYTES: usize = 4096;
        Self { buffer: new_buffer(device, label, FIRST_BYTES, usage), label }
    }

    /// Returns whether the buffer is a new one, with nothing in it and in no bind group.
    pub fn reserve(&mut self, device: &wgpu::Device, bytes: usize) -> bool {
        let is_too_small = self.buffer.size() < bytes as u64;
        if is_too_small {
            self.buffer =
                new_buffer(device, self.label, bytes + bytes / 4 / 16 * 16, self.buffer.usage());
        }
        is_too_small
    }
}
