//! Measures how long each pass of a step takes.

use std::time::{Duration, Instant};

use super::GpuEngine;
use super::commands::Commands;
use super::download::read_now;
use crate::backend::pass::{Planned, by_pass};
use crate::common::layout::elements_in;
use crate::error::Result;
use crate::host::Host;

impl GpuEngine {
    pub fn time(&mut self, host: &Host, stages: &[Planned]) -> Result<Vec<(usize, Duration)>> {
        self.gpu.wait(None)?;
        // A software driver's timestamps need not wait for the work between them.
        let software = self.gpu.device().adapter_info().device_type == wgpu::DeviceType::Cpu;
        if self.gpu.device().features().contains(wgpu::Features::TIMESTAMP_QUERY) && !software {
            return self.time_by_queries(host, stages);
        }
        let time_alone = |(pass, stages)| {
            let start = Instant::now();
            self.run(host, stages)?;
            self.gpu.wait(None).map(|()| (pass, start.elapsed()))
        };
        by_pass(stages).map(time_alone).collect()
    }

    fn time_by_queries(
        &mut self,
        host: &Host,
        stages: &[Planned],
    ) -> Result<Vec<(usize, Duration)>> {
        let (label, count) = ("throng timestamps", 2 * by_pass(stages).count() as u32);
        let descriptor =
            wgpu::QuerySetDescriptor { label: Some(label), ty: wgpu::QueryType::Timestamp, count };
        let query_set = &self.gpu.device().create_query_set(&descriptor);
        let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
        let resolved = self.gpu.buffer(label, 8 * u64::from(count), usage);

        let mut commands = Commands::default();
        for (index, (_, stages)) in (0..).zip(by_pass(stages)) {
            let timestamps = Some((query_set.clone(), 2 * index));
            let mut dispatches = stages.iter().flat_map(|it| it.1.gpu);
            self.add_pass(host, &mut dispatches, &mut commands, timestamps);
        }
        let mut encoder = self.gpu.encoder();
        commands.encode(&mut encoder);
        encoder.resolve_query_set(query_set, 0..count, &resolved, 0);
        self.gpu.submit(encoder);

        let ticks = read_now(&self.gpu, &resolved, resolved.size())?;
        let tick = f64::from(self.gpu.queue().get_timestamp_period()) * 1e-9;
        let duration = |[start, end]: [u64; 2]| {
            Duration::from_secs_f64(end.saturating_sub(start) as f64 * tick)
        };
        Ok(by_pass(stages).map(|it| it.0).zip(elements_in(&ticks).map(duration)).collect())
    }
}
