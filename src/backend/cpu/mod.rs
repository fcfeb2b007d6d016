//! The CPU back end: runs the twin of each stage.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use crate::backend::pass::cpu_stage::{CHUNK, CpuMemory, CpuStage};
use crate::backend::pass::{Planned, Stage, by_pass};
use crate::common::layout::{Element, elements_in};
use crate::common::records::Counters;
use crate::host::Host;
use crate::host::registry::Registry;
use crate::host::system::Readout;

#[derive(Debug)]
pub(crate) struct CpuEngine {
    /// `None` uses rayon's global pool.
    pool: Option<Arc<ThreadPool>>,
    memory: CpuMemory,
}

impl CpuEngine {
    pub fn new(registry: &Registry, pool: Option<Arc<ThreadPool>>) -> Self {
        let mut memory = CpuMemory::default();
        memory.arrays.resize(registry.arrays.len(), Some(Vec::new()));
        Self { pool, memory }
    }

    pub fn name(&self) -> String {
        match self
            .pool
            .as_ref()
            .map_or_else(rayon::current_num_threads, |it| it.current_num_threads())
        {
            1 => "CPU, 1 thread".into(),
            threads => format!("CPU, {threads} threads"),
        }
    }

    /// Lets `work` use the arrays, as a stage does.
    pub fn with_stage<R>(&mut self, host: &Host, work: impl FnOnce(&CpuStage) -> R) -> R {
        work(&CpuStage::new(host, &host.globals(), &mut self.memory))
    }

    /// Fits the kept arrays to the host's changes. The passes read the tables themselves.
    pub fn mirror(&mut self, host: &Host) {
        let globals = host.globals();
        for (index, _, length) in host.registry.kept_arrays() {
            let words = length(host, &globals) * host.registry.arrays[index].layout.size / 4;
            self.memory.arrays[index].get_or_insert_default().resize(words, 0);
        }
    }

    /// Runs `stages`, and returns how long each of their passes took.
    pub fn run(&mut self, host: &Host, stages: &[Planned]) -> Vec<(usize, Duration)> {
        let (globals, memory) = (host.globals(), &mut self.memory);
        let mut run_all = || {
            let timed = by_pass(stages).map(|(pass, stages)| {
                let start = Instant::now();
                stages.iter().for_each(|(_, it)| (it.cpu)(&CpuStage::new(host, &globals, memory)));
                (pass, start.elapsed())
            });
            timed.collect()
        };
        // Entering the pool once spares each parallel loop a hand-over between threads.
        match &self.pool {
            _ if globals.slot_count as usize <= CHUNK => run_all(),
            Some(pool) => pool.install(run_all),
            None => rayon::scope(|_| run_all()),
        }
    }

    /// Runs `stage` with `input` as its transfer array.
    pub fn feed<T: Element>(&mut self, host: &Host, stage: &Stage, input: &[T]) {
        self.with_stage(host, |cpu| {
            *cpu.workspace::<Vec<T>>() = input.to_vec();
            (stage.cpu)(cpu);
            *cpu.workspace::<Vec<T>>() = Vec::new();
        });
    }

    /// Runs `stage`, and takes the transfer array that it fills.
    pub fn compute<T: Element>(&mut self, host: &Host, stage: &Stage) -> Vec<T> {
        self.with_stage(host, |cpu| {
            (stage.cpu)(cpu);
            std::mem::take(&mut *cpu.workspace::<Vec<T>>())
        })
    }

    /// Takes the events, which empties their queue. With `gather_frame`, it takes a frame too.
    pub fn read_back(&mut self, host: &Host, gather_frame: Option<&Stage>) -> Readout {
        let frame = gather_frame.map(|stage| self.compute(host, stage));
        let counters = self.memory.counters;
        self.memory.counters = Counters { step: counters.step, ..Counters::default() };
        Readout { counters, events: std::mem::take(&mut self.memory.events), frame }
    }

    /// The bytes of the kept array with this index.
    pub fn kept(&self, index: usize) -> Vec<u8> {
        bytemuck::cast_slice(self.memory.arrays[index].as_deref().unwrap_or_default()).to_vec()
    }

    /// Takes over a crowd that has made the host's number of steps.
    pub fn restore(&mut self, host: &Host, kept: &[Vec<u8>]) {
        for ((index, ..), bytes) in host.registry.kept_arrays().zip(kept) {
            self.memory.arrays[index] = Some(elements_in(bytes).collect());
        }
        self.memory.counters.step = host.setting.step_count;
    }
}
