//! Measures how long each pass of a step takes.

use std::time::{Duration, Instant};

use super::GpuEngine;
use super::commands::Commands;
use super::download::read_now;
use crate::backend::pass::joint::Launch;
use crate::backend::pass::{Planned, by_pass};
use crate::backend::wgsl::tuning::Tuning;
use crate::common::layout::elements_in;
use crate::error::Result;
use crate::host::Host;

impl GpuEngine {
    pub fn time(&mut self, host: &Host, stages: &[Planned]) -> Result<Vec<(usize, Duration)>> {
        self.set_events_aside(host);
        self.gpu.wait(None)?;
        let mut launches = self.launches(host, stages);
        let passes: Vec<(usize, Vec<Launch>)> = by_pass(stages)
            .map(|(pass, _)| (pass, launches.extract_if(.., |it| it.pass == pass).collect()))
            .collect();
        // A software driver's timestamps need not wait for the work between them.
        let software = self.gpu.device().adapter_info().device_type == wgpu::DeviceType::Cpu;
        let has_queries = self.gpu.device().features().contains(wgpu::Features::TIMESTAMP_QUERY);
        if has_queries && !software && self.gpu.tuning() == Tuning::Hardware {
            return self.time_by_queries(host, &passes);
        }
        let time_alone = |(pass, launches): &(usize, Vec<Launch>)| {
            if launches.is_empty() {
                return Ok((*pass, Duration::ZERO));
            }
            let (start, mut commands) = (Instant::now(), Commands::default());
            self.add_launches(host, launches, &mut commands, None);
            self.gpu.send(&commands);
            self.gpu.wait(None).map(|()| (*pass, start.elapsed()))
        };
        passes.iter().map(time_alone).collect()
    }

    fn time_by_queries(
        &mut self,
        host: &Host,
        passes: &[(usize, Vec<Launch>)],
    ) -> Result<Vec<(usize, Duration)>> {
        let (label, count) = ("throng timestamps", 2 * passes.len() as u32);
        let descriptor =
            wgpu::QuerySetDescriptor { label: Some(label), ty: wgpu::QueryType::Timestamp, count };
        let query_set = &self.gpu.device().create_query_set(&descriptor);
        let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
        let resolved = self.gpu.buffer(label, 8 * u64::from(count), usage);

        let mut commands = Commands::default();
        for (index, (_, launches)) in (0..).zip(passes) {
            let timestamps = Some((query_set.clone(), 2 * index));
            self.add_launches(host, launches, &mut commands, timestamps);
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
        Ok(passes.iter().map(|it| it.0).zip(elements_in(&ticks).map(duration)).collect())
    }
}
