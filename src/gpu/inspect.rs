//! Looks into a step: how long its passes take, and what `steer` saw.

use std::time::{Duration, Instant};

use super::GpuEngine;
use super::download::read_now;
use super::shader::Shader;
use super::store::Store;
use crate::error::Result;
use crate::model::constants::NONE;
use crate::model::layout::Sighting;
use crate::model::pass::{Pass, PassTimes, Probe};

impl GpuEngine {
    pub fn timed_step(&mut self, passes: &[Pass]) -> Result<PassTimes> {
        self.gpu.wait(None)?;
        // A software driver's timestamps need not wait for the work between them.
        let software = self.gpu.device().adapter_info().device_type == wgpu::DeviceType::Cpu;
        if self.gpu.device().features().contains(wgpu::Features::TIMESTAMP_QUERY) && !software {
            return self.time_by_queries(passes);
        }
        let time_alone = |&pass: &Pass| {
            let start = Instant::now();
            self.step(&[pass])?;
            self.gpu.wait(None).map(|()| (pass, start.elapsed()))
        };
        passes.iter().map(time_alone).collect()
    }

    fn time_by_queries(&mut self, passes: &[Pass]) -> Result<PassTimes> {
        let (device, count) = (self.gpu.device(), 2 * passes.len() as u32);
        let label = Some("throng timestamps");
        let query_set = &device.create_query_set(&wgpu::QuerySetDescriptor {
            label,
            ty: wgpu::QueryType::Timestamp,
            count,
        });
        let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
        let resolved = device.create_buffer(&wgpu::BufferDescriptor {
            label,
            size: 8 * u64::from(count),
            usage,
            mapped_at_creation: false,
        });
        let mut encoder = self.gpu.encoder();
        for (index, &pass) in (0..).zip(passes) {
            let writes = wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(2 * index),
                end_of_pass_write_index: Some(2 * index + 1),
            };
            self.record(&self.dispatches(pass), &mut encoder, Some(writes));
        }
        encoder.resolve_query_set(query_set, 0..count, &resolved, 0);
        self.gpu.submit(encoder);
        let ticks: Vec<[u64; 2]> = read_now(&self.gpu, &resolved, passes.len())?;
        let tick = f64::from(self.gpu.queue().get_timestamp_period()) * 1e-9;
        let duration = |[start, end]: [u64; 2]| {
            Duration::from_secs_f64(end.saturating_sub(start) as f64 * tick)
        };
        Ok(passes.iter().copied().zip(ticks.into_iter().map(duration)).collect())
    }

    /// What the last `steer` saw and chose, by slot. Call it before the agents advance.
    pub fn probe(&mut self) -> Result<Vec<Probe>> {
        let slots = self.memory.globals.slot_count as usize;
        let mut encoder = self.gpu.encoder();
        self.memory.reserve(Store::Sightings, (slots * size_of::<Sighting>()) as u64, &mut encoder);
        self.record(&[(Shader::Probe, "probe", self.each_slot())], &mut encoder, None);
        self.gpu.submit(encoder);
        let probe = |Sighting { choice, neighbours }| Probe {
            neighbours: neighbours.into_iter().filter(|&slot| slot != NONE).collect(),
            choice,
            closest_call: 0.0,
        };
        Ok(read_now(&self.gpu, self.memory.buffer(Store::Sightings), slots)?
            .into_iter()
            .map(probe)
            .collect())
    }
}
