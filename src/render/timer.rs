//! Timing each pass on the GPU, for benchmarks.

#[cfg(feature = "cli")]
use {super::bindings::new_buffer, std::time::Duration, wgpu::BufferUsages, wgpu::Device};

const MOST_PASSES: usize = 64;

/// Does nothing until it is switched on, or on a device without timestamps.
#[derive(Default)]
pub(crate) struct PassTimer {
    queries: Option<wgpu::QuerySet>,
    /// Of the passes since the last update.
    names: Vec<&'static str>,
}

impl PassTimer {
    #[cfg(feature = "cli")]
    pub fn switch(&mut self, device: &Device, is_on: bool) {
        let descriptor = wgpu::QuerySetDescriptor {
            label: Some("terrella.timer"),
            ty: wgpu::QueryType::Timestamp,
            count: 2 * MOST_PASSES as u32,
        };
        self.queries = (is_on && device.features().contains(wgpu::Features::TIMESTAMP_QUERY))
            .then(|| device.create_query_set(&descriptor));
        self.names.clear();
    }

    pub(super) fn start_frame(&mut self) {
        self.names.clear();
    }

    pub(super) fn render(
        &mut self,
        name: &'static str,
    ) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        let wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index,
            end_of_pass_write_index,
        } = self.compute(name)?;
        Some(wgpu::RenderPassTimestampWrites {
            query_set,
            beginning_of_pass_write_index,
            end_of_pass_write_index,
        })
    }

    pub(super) fn compute(
        &mut self,
        name: &'static str,
    ) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        let query_set = self.queries.as_ref().filter(|_| self.names.len() < MOST_PASSES)?;
        let first = 2 * self.names.len() as u32;
        self.names.push(name);
        Some(wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        })
    }

    /// The time of each kind of pass since the last update, in their order. It submits, and waits.
    #[cfg(feature = "cli")]
    pub fn read(
        &self,
        device: &Device,
        queue: &wgpu::Queue,
    ) -> Option<Vec<(&'static str, Duration)>> {
        let queries = self.queries.as_ref().filter(|_| !self.names.is_empty())?;
        let bytes = self.names.len() * size_of::<[u64; 2]>();
        let resolved = new_buffer(
            device,
            "terrella.timer",
            bytes,
            BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
        );
        let stamps = super::readback::read_back(device, queue, bytes, |encoder, readable| {
            encoder.resolve_query_set(queries, 0..2 * self.names.len() as u32, &resolved, 0);
            encoder.copy_buffer_to_buffer(&resolved, 0, readable, 0, None);
        });
        let stamps = stamps.ok()?;
        let stamps = stamps
            .chunks_exact(size_of::<[u64; 2]>())
            .map(bytemuck::pod_read_unaligned::<[u64; 2]>);
        let mut times: Vec<(&'static str, Duration)> = Vec::new();
        for (&name, [start, end]) in self.names.iter().zip(stamps) {
            let time = Duration::from_nanos(
                (end.saturating_sub(start) as f64 * f64::from(queue.get_timestamp_period())) as u64,
            );
            match times.last_mut() {
                Some((last, sum)) if *last == name => *sum += time,
                _ => times.push((name, time)),
            }
        }
        Some(times)
    }
}
