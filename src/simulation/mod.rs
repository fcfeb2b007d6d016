//! The public face: stable ids, commands, events, and the choice of back end.

mod agents;
mod behaviours;
mod bonds;
mod briefing;
mod builder;
mod clock;
#[cfg(feature = "gpu")]
mod compare;
mod engine;
mod frame;
mod groups;
mod herds;
mod inspection;
mod instances;
mod musters;
mod orders;
mod parameters;
mod parts;
mod places;
mod populations;
mod posts;
mod profiles;
mod proxies;
mod reading;
mod scripts;
mod slots;
#[cfg(feature = "snapshot")]
mod snapshot;
mod sources;
mod springs;
mod ties;
mod venues;

use std::time::Duration;

use glam::DVec2;

use self::behaviours::Machine;
use self::bonds::Bonds;
pub use self::builder::{Backend, SimulationBuilder};
pub use self::clock::Clock;
#[cfg(feature = "gpu")]
pub use self::compare::StepComparison;
use self::engine::Engine;
pub use self::frame::{AgentState, Event, EventKind, Frame, Overflows, ProxyDisc};
use self::groups::Groups;
pub use self::inspection::Inspection;
use self::musters::Musters;
pub use self::parameters::Parameters;
use self::parts::Parts;
pub use self::populations::Population;
use self::proxies::Proxies;
use self::scripts::Scripts;
use self::slots::Slots;
pub use self::sources::Source;
#[cfg(feature = "scenario")]
pub(crate) use self::sources::check_group_sizes;
use self::springs::Spring;
use self::ties::Ties;
use crate::error::{Error, Result};
use crate::model::constants::NONE;
use crate::model::memories::Memories;
use crate::model::pass::Pass;
use crate::storage::stored;
use crate::world::plan::World;
use crate::world::scene::Scene;

/// A crowd in a world, on the GPU or on the CPU.
///
/// ```
/// use throng::{Agent, Simulation};
///
/// let mut simulation = Simulation::builder().build()?;
/// let walker = simulation.add_agent(Agent::at([0.0, 0.0]).goal([10.0, 0.0]).speed(1.0))?;
/// simulation.run(50)?;
/// let position = simulation.read()?.get(walker).map(|agent| agent.position);
/// assert!(position.is_some_and(|at| (at.x - 5.0).abs() < 1e-3));
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Debug)]
pub struct Simulation {
    host: Host,
    engine: Engine,
}

/// All that the host knows, whichever back end runs.
#[derive(Clone, Debug, Default)]
struct Host {
    world: World,
    /// Unset until something is placed in a world without walls.
    origin: Option<DVec2>,
    time_step: f64,
    step_count: u32,
    scene: Scene,
    slots: Slots,
    groups: Groups,
    ties: Ties,
    bonds: Bonds,
    musters: Musters,
    proxies: Proxies,
    /// By behaviour.
    machines: Vec<Machine>,
    scripts: Scripts,
    parts: Parts,
    /// By place: its venue, or `NONE`.
    venues: Vec<u32>,
    /// By source.
    springs: Vec<Spring>,
    events: Vec<Event>,
    overflows: Overflows,
    /// The frames that were requested and have come back, oldest first.
    frames: Vec<Frame>,
}

stored! { Host {
    world: "world", origin: "origin", time_step: "time_step", step_count: "step_count",
    scene: "scene", slots: "slots", groups: "groups", ties: "ties", bonds: "bonds",
    musters: "musters", proxies: "proxies", machines: "machines", scripts: "scripts",
    parts: "parts", venues: "venues", springs: "springs", events: "events", overflows: "overflows",
} without { frames } }

impl Simulation {
    /// Starts to describe a simulation.
    pub fn builder() -> SimulationBuilder {
        SimulationBuilder::default()
    }

    /// Advances by one step. On a GPU this submits the work and returns without its result.
    pub fn step(&mut self) -> Result<()> {
        let passes = self.begin_step()?;
        self.engine.step(&mut self.host, &passes)?;
        self.end_step()
    }

    /// Advances by `steps` steps.
    pub fn run(&mut self, steps: u64) -> Result<()> {
        (0..steps).try_for_each(|_| self.step())
    }

    /// Records one step, and every change made since the last, into the caller's `encoder`.
    ///
    /// The encoder must be of the simulation's device. Submit it before any call that steps by
    /// itself or reads, and submit encoders in the order in which they were recorded. On the CPU
    /// back end the step runs at once, and nothing is recorded.
    #[cfg(feature = "gpu")]
    pub fn record_step(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        let passes = self.begin_step()?;
        self.engine.record_step(&mut self.host, &passes, encoder)?;
        self.end_step()
    }

    /// Advances by one step, waits for it, and returns how long each pass that ran took.
    ///
    /// On a GPU the times are from timestamp queries if the device has them. If not, each pass is
    /// submitted and awaited alone, which adds the cost of a submission to it.
    pub fn timed_step(&mut self) -> Result<Vec<(Pass, Duration)>> {
        let passes = self.begin_step()?;
        let times = self.engine.timed_step(&mut self.host, &passes)?;
        self.end_step().map(|()| times)
    }

    fn begin_step(&mut self) -> Result<Vec<Pass>> {
        if self.host.step_count == u32::MAX - 1 {
            return Err(Error::Limit(format!("a simulation can make {} steps", u32::MAX - 1)));
        }
        self.host.let_in()?;
        self.host.brief()?;
        self.host.tune_channels();
        Ok(self.host.passes())
    }

    fn end_step(&mut self) -> Result<()> {
        self.host.step_count += 1;
        if self.engine.reads_for_free() { self.sync() } else { Ok(()) }
    }

    /// The length of a step, in seconds.
    pub fn time_step(&self) -> f64 {
        self.host.time_step
    }

    /// The steps made or recorded so far.
    pub fn step_count(&self) -> u64 {
        self.host.step_count.into()
    }

    /// The simulated time, in seconds.
    pub fn time(&self) -> f64 {
        self.host.time_at(self.host.step_count)
    }

    /// The point that positions on the device are measured from.
    pub fn origin(&self) -> DVec2 {
        self.host.origin.unwrap_or_default()
    }

    /// [`Backend::Cpu`] or [`Backend::Gpu`], whichever runs this simulation.
    pub fn backend(&self) -> Backend {
        self.engine.backend()
    }

    /// The GPU adapter, or the CPU and its threads, in words.
    pub fn device_name(&self) -> String {
        self.engine.device_name()
    }

    /// The bytes that it holds on the GPU, its buffers for reading back included. `None` on the CPU.
    pub fn device_bytes(&self) -> Option<u64> {
        match &self.engine {
            Engine::Cpu(_) => None,
            #[cfg(feature = "gpu")]
            Engine::Gpu(gpu) => Some(gpu.bytes()),
        }
    }

    /// A copy of this simulation as it is now, on the back end that `target` chooses.
    ///
    /// Only the back end, the GPU and the threads of `target` count. Ids are valid in both.
    pub fn fork(&mut self, target: SimulationBuilder) -> Result<Self> {
        self.sync()?;
        let memories = self.engine.memories(&mut self.host)?;
        Self::take_over(self.host.clone(), memories, &target)
    }

    fn take_over(mut host: Host, memories: Memories, target: &SimulationBuilder) -> Result<Self> {
        let mut engine = target.engine()?;
        host.frames.clear();
        engine.load(&mut host, memories)?;
        Ok(Self { host, engine })
    }
}

impl Host {
    /// The passes that have something to do.
    fn passes(&self) -> Vec<Pass> {
        let herds = self.musters.need(Pass::Herd) == Some(true);
        let sways = herds || self.parts.auras > 0 || !self.scene.lore.barriers.is_empty();
        let needed = |pass: &Pass| match pass {
            // While the sway pass may look for areas round agents, the ledger must be up to date.
            Pass::Census => herds || self.parts.driven > 0 || (sways && self.channel(0) != NONE),
            Pass::Decide => self.parts.driven > 0,
            Pass::Sway => sways,
            Pass::Proxies | Pass::Defer => !self.proxies.is_empty(),
            Pass::Enter => self.slots.anyone_waits(),
            &other => self.bonds.need(other).or(self.musters.need(other)).unwrap_or(true),
        };
        Pass::ALL.iter().copied().filter(needed).collect()
    }

    /// The first step whose time is at least `seconds`.
    fn step_at(&self, seconds: f64) -> u32 {
        (seconds / self.time_step - 1e-6).ceil() as u32
    }

    fn time_at(&self, step: u32) -> f64 {
        // Whole nanoseconds, so that three steps of 0.1 s are 0.3 s.
        (f64::from(step) * self.time_step * 1e9).round() / 1e9
    }
}
