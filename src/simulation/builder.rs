//! Describes a simulation, and chooses its back end.

use std::sync::Arc;

use glam::DVec2;

use super::Simulation;
use crate::backend::cpu::CpuEngine;
#[cfg(feature = "gpu")]
use crate::backend::gpu::GpuEngine;
#[cfg(feature = "gpu")]
use crate::backend::gpu::device::Gpu;
use crate::backend::pass::Schedule;
use crate::backend::{Device, Engine};
use crate::common::random::scramble;
use crate::error::{Checked, Error, Result, check_range, invalid};
use crate::host::registry::Registry;
use crate::host::scene::Scene;
use crate::host::{Host, Setting};
use crate::limits::MAX_TIME_STEP;
use crate::model::manners::Manners;
use crate::world::mesh::terrain::Terrain;
use crate::world::plan::floor_plan::World;

/// Where a simulation runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, and else the CPU.
    #[default]
    Auto,
    /// Any adapter, a software one too. Building fails if there is none.
    Gpu,
    /// The CPU, with threads and vector instructions.
    Cpu,
}

/// Describes a [`Simulation`]. The default is an endless plane, with steps of 0.1 s.
#[derive(Clone, Debug)]
#[must_use]
pub struct SimulationBuilder {
    pub(super) registry: &'static Registry,
    schedule: &'static Schedule,
    world: World,
    time_step: f64,
    seed: u64,
    pub(crate) manners: Manners,
    origin: Option<DVec2>,
    backend: Backend,
    threads: Option<usize>,
    #[cfg(feature = "gpu")]
    gpu: Option<Gpu>,
}

impl SimulationBuilder {
    /// The default, for these systems and passes. `systems/mod.rs` gives them.
    pub(crate) fn new(registry: &'static Registry, schedule: &'static Schedule) -> Self {
        Self {
            registry,
            schedule,
            world: World::endless(),
            time_step: Self::DEFAULT_TIME_STEP,
            seed: 0,
            manners: Manners::new(),
            origin: None,
            backend: Backend::Auto,
            threads: None,
            #[cfg(feature = "gpu")]
            gpu: None,
        }
    }

    pub(crate) const DEFAULT_TIME_STEP: f64 = 0.1;

    pub(crate) fn check_time_step(seconds: f64) -> Checked {
        check_range("time_step", seconds, 1e-4..=MAX_TIME_STEP)
    }

    /// The floor plan.
    pub fn world(mut self, world: World) -> Self {
        self.world = world;
        self
    }

    /// The length of a step, in seconds.
    pub fn time_step(mut self, seconds: f64) -> Self {
        self.time_step = seconds;
        self
    }

    /// The seed of every random choice. One seed on one back end repeats bit for bit.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The side that people keep to, and the numbers of their courtesy.
    pub fn manners(mut self, manners: Manners) -> Self {
        self.manners = manners;
        self
    }

    /// The point that positions on the device are measured from; they are most precise near it.
    ///
    /// The default is the middle of the world or, if it has no walls, the whole kilometre nearest
    /// to the first thing placed in it.
    pub fn origin(mut self, origin: impl Into<DVec2>) -> Self {
        self.origin = Some(origin.into());
        self
    }

    /// Where the simulation runs.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = backend;
        self
    }

    /// The threads of the CPU back end. The default is rayon's global pool.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Runs on `gpu`, which may be the caller's own device and may serve many simulations.
    #[cfg(feature = "gpu")]
    pub fn gpu(mut self, gpu: &Gpu) -> Self {
        (self.backend, self.gpu) = (Backend::Gpu, Some(gpu.clone()));
        self
    }

    /// Checks the description, prepares the world, and starts the back end.
    pub fn build(self) -> Result<Simulation> {
        Ok(self.try_build()?)
    }

    pub(crate) fn try_build(self) -> Checked<Simulation> {
        Self::check_time_step(self.time_step)?;
        if let Some(origin) = self.origin.filter(|origin| !origin.is_finite()) {
            invalid!("the origin is ({}, {}), which is not a position", origin.x, origin.y);
        }
        let origin = self.origin.or(self.world.bounds().map(|[min, max]| min.midpoint(max)));
        let scene = Scene {
            time_step: self.time_step as f32,
            seed: self.seed as u32 ^ scramble((self.seed >> 32) as u32),
            manners: self.manners.clone(),
            terrain: Terrain::new(&self.world, origin.unwrap_or_default(), 1.0, Vec::new())?,
            ..Scene::default()
        };
        let engine = self.engine()?;
        let setting =
            Setting { world: self.world, origin, time_step: self.time_step, step_count: 0 };
        let mut host = Host { setting, scene, ..Host::new(self.registry) };
        host.systems().try_for_each(|system| system.load_world(&mut host))?;
        Ok(Simulation { host, engine })
    }

    pub(super) fn engine(&self) -> Result<Engine> {
        Ok(Engine { schedule: self.schedule, device: self.device()? })
    }

    fn device(&self) -> Result<Device> {
        self.threads.map_or(Ok(()), |threads| check_range("threads", threads, 1..=1024))?;
        match self.backend {
            #[cfg(feature = "gpu")]
            Backend::Gpu => {
                let gpu = self.gpu.clone().map_or_else(Gpu::request, Ok)?;
                Ok(Device::Gpu(Box::new(GpuEngine::new(self.registry, gpu))))
            }
            #[cfg(not(feature = "gpu"))]
            Backend::Gpu => invalid!("throng was built without its `gpu` feature"),
            #[cfg(feature = "gpu")]
            Backend::Auto => match Gpu::request_hardware() {
                Ok(gpu) => Ok(Device::Gpu(Box::new(GpuEngine::new(self.registry, gpu)))),
                Err(mistake @ crate::Error::Invalid(_)) => Err(mistake),
                Err(_) => self.cpu_engine(),
            },
            _ => self.cpu_engine(),
        }
    }

    fn cpu_engine(&self) -> Result<Device> {
        let pool = self.threads.map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.map(Arc::new)
                .map_err(|cause| Error::Limit(format!("cannot start {threads} threads: {cause}")))
        });
        Ok(Device::Cpu(Box::new(CpuEngine::new(self.registry, pool.transpose()?))))
    }
}
