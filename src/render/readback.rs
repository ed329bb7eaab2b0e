//! Bringing results back to main memory. Each function submits, and waits for the GPU.

use std::sync::mpsc;

use wgpu::{Buffer, BufferUsages, CommandEncoder, Device, Queue, Texture};

use super::bindings::new_buffer;
use super::faults::wait_for;
use super::pools::copy_pitch;
use crate::error::{Error, Result};

const LABEL: &str = "terrella.readback";

/// What `copy` puts into a buffer of so many bytes.
pub(super) fn read_back(
    device: &Device,
    queue: &Queue,
    bytes: usize,
    copy: impl FnOnce(&mut CommandEncoder, &Buffer),
) -> Result<wgpu::BufferView> {
    let buffer = new_buffer(device, LABEL, bytes, BufferUsages::MAP_READ);
    let mut encoder =
        device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(LABEL) });
    copy(&mut encoder, &buffer);
    let copied = queue.submit([encoder.finish()]);
    let (sender, mapped) = mpsc::channel();
    buffer.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
    wait_for(device, copied)?;
    mapped.recv().map_err(Error::gpu)?.map_err(Error::gpu)?;
    buffer.get_mapped_range(..).map_err(Error::gpu)
}

/// The texels of an uncompressed texture, in unpadded rows.
pub(crate) fn read_texture(device: &Device, queue: &Queue, texture: &Texture) -> Result<Vec<u8>> {
    let texel_bytes = texture.format().block_copy_size(None);
    let texel_bytes = texel_bytes.ok_or_else(|| Error::gpu("the texture cannot be read back"))?;
    let row_bytes = (texture.width() * texel_bytes) as usize;
    let pitch = copy_pitch(row_bytes);
    let bytes = pitch * texture.height() as usize;
    if bytes as u64 > device.limits().max_buffer_size {
        return Err(Error::invalid(format_args!(
            "a picture of {bytes} bytes is more than the device can hand back"
        )));
    }
    let rows = read_back(device, queue, bytes, |encoder, buffer| {
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(pitch as u32), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    })?;
    Ok(rows.chunks_exact(pitch).map(|row| &row[..row_bytes]).collect::<Vec<_>>().concat())
}
