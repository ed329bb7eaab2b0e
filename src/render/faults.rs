//! Turning a lost or exhausted device into an error, where wgpu would panic or say nothing.

use std::panic::{AssertUnwindSafe, catch_unwind};

use wgpu::{Device, ErrorFilter};

use crate::error::{Error, Result};

fn lost() -> Error {
    Error::gpu("the graphics device is lost")
}

/// The one callback for a loss belongs to the host, so this asks in the only other way: a lost device
/// cannot map a buffer.
fn check_alive(device: &Device) -> Result<()> {
    let probe = device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("terrella.probe"),
        size: wgpu::MAP_ALIGNMENT,
        usage: wgpu::BufferUsages::MAP_WRITE,
        mapped_at_creation: true,
    });
    probe.get_mapped_range_mut(..).map(drop).map_err(|_| lost())
}

/// Does `work` if the device is alive, and keeps what goes wrong in it from the host's error handler.
pub(crate) fn guarded<T>(device: &Device, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let invalid = device.push_error_scope(ErrorFilter::Validation);
    let out_of_memory = device.push_error_scope(ErrorFilter::OutOfMemory);
    let result = check_alive(device).and_then(|()| work());
    // Native backends have the answers at once.
    let [out_of_memory, invalid] =
        [out_of_memory, invalid].map(|scope| pollster::block_on(scope.pop()));
    match out_of_memory.or(invalid) {
        Some(fault) if result.is_ok() => Err(Error::gpu(fault)),
        _ => result,
    }
}

/// Blocks until the GPU has finished a submission.
pub(crate) fn wait_for(device: &Device, submission: wgpu::SubmissionIndex) -> Result<()> {
    let until = wgpu::PollType::Wait { submission_index: Some(submission), timeout: None };
    // wgpu panics if the device is lost during the wait.
    let polled = catch_unwind(AssertUnwindSafe(|| device.poll(until))).map_err(|_| lost())?;
    polled.map(drop).map_err(Error::gpu)
}
