//! What the tests share.

use std::sync::LazyLock;

use throng::glam::DVec2;
use throng::scenario::{Run, Scenario};
use throng::{AgentId, Area, Backend, Frame, Gpu, Simulation, SimulationBuilder, World, wgpu};

/// Fails, and says how to get an adapter, if there is none.
pub fn gpu() -> &'static Gpu {
    static GPU: LazyLock<Result<Gpu, String>> =
        LazyLock::new(|| Gpu::request().map_err(|error| error.to_string()));
    GPU.as_ref().unwrap_or_else(|error| {
        panic!("{error}. `scripts/test` installs a driver and runs the tests")
    })
}

pub fn on_cpu() -> SimulationBuilder {
    Simulation::builder().backend(Backend::Cpu)
}

pub fn on_gpu() -> SimulationBuilder {
    Simulation::builder().gpu(gpu())
}

/// Makes each function a test on the CPU and a test on the GPU.
macro_rules! on_both_back_ends {
    ($(fn $name:ident($builder:ident) $body:block)*) => {$(
        mod $name {
            #[allow(unused_imports, reason = "some tests need nothing of their file")]
            use super::*;

            fn test($builder: throng::SimulationBuilder) $body

            #[test]
            fn cpu() {
                test(crate::common::on_cpu());
            }

            #[test]
            fn gpu() {
                test(crate::common::on_gpu());
            }
        }
    )*};
}
pub(crate) use on_both_back_ends;

/// Reductions that cannot pass by accident. Those of the standard library let an assertion hold
/// for no items at all, skip NaN, and drop what the longer side of a pair has left.
pub trait Strict: Iterator + Sized {
    /// As `all`, but there must be an item.
    #[track_caller]
    fn every(self, holds: impl FnMut(Self::Item) -> bool) -> bool {
        let mut items = self.peekable();
        assert!(items.peek().is_some(), "there is nothing to check");
        items.all(holds)
    }

    /// As `zip`, but both sides must have the same number of items, and at least one.
    #[track_caller]
    fn paired<T>(self, other: impl IntoIterator<Item = T>) -> std::vec::IntoIter<(Self::Item, T)> {
        let (left, right): (Vec<_>, Vec<_>) = (self.collect(), other.into_iter().collect());
        assert!(
            !left.is_empty() && left.len() == right.len(),
            "{} items against {}",
            left.len(),
            right.len()
        );
        left.into_iter().zip(right).collect::<Vec<_>>().into_iter()
    }

    /// There must be an item, and none may be NaN.
    #[track_caller]
    fn highest(self) -> f64
    where
        Self: Iterator<Item = f64>,
    {
        self.inspect(|it| assert!(!it.is_nan()))
            .reduce(f64::max)
            .expect("there is nothing to check")
    }

    /// There must be an item, and none may be NaN.
    #[track_caller]
    fn lowest(self) -> f64
    where
        Self: Iterator<Item = f64>,
    {
        -self.map(|it| -it).highest()
    }
}

impl<I: Iterator> Strict for I {}

/// The deepest overlap that the README allows, in metres.
pub const MAX_OVERLAP: f64 = 0.001;

pub fn rectangle(x0: f64, y0: f64, x1: f64, y1: f64) -> Area {
    Area::rectangle([x0, y0], [x1, y1]).unwrap()
}

pub fn room(width: f64, height: f64) -> World {
    World::within(rectangle(0.0, 0.0, width, height))
}

pub fn start(tables: &str, builder: SimulationBuilder) -> Run {
    Scenario::parse(&format!("version = 1\n{tables}")).unwrap().start(builder).unwrap()
}

pub fn position(simulation: &mut Simulation, id: AgentId) -> DVec2 {
    simulation.read().unwrap().get(id).unwrap().position
}

/// The frame after `seconds` more.
pub fn after(simulation: &mut Simulation, seconds: f64) -> Frame {
    simulation.run((seconds / simulation.time_step()).round() as u64).unwrap();
    simulation.read().unwrap()
}

/// The frame after each step, until all have arrived or `seconds` are over.
pub fn frames(simulation: &mut Simulation, seconds: f64) -> Vec<Frame> {
    let mut frames = vec![simulation.read().unwrap()];
    while simulation.time() < seconds
        && frames.last().unwrap().agents().iter().any(|agent| !agent.arrived)
    {
        simulation.step().unwrap();
        frames.push(simulation.read().unwrap());
    }
    frames
}

pub fn path(frames: &[Frame], id: AgentId) -> Vec<DVec2> {
    frames.iter().filter_map(|frame| Some(frame.get(id)?.position)).collect()
}

pub fn length(path: &[DVec2]) -> f64 {
    path.windows(2).map(|ends| ends[0].distance(ends[1])).sum()
}

#[track_caller]
pub fn assert_says<T>(outcome: throng::Result<T>, parts: &[&str]) {
    let message = outcome
        .err()
        .unwrap_or_else(|| panic!("it was accepted, but should say {parts:?}"))
        .to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} should say {parts:?}");
}

pub fn own_device(limits: wgpu::Limits) -> (wgpu::Device, wgpu::Queue) {
    gpu();
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    pollster::block_on(
        adapter.request_device(&wgpu::DeviceDescriptor {
            required_limits: limits,
            ..Default::default()
        }),
    )
    .unwrap()
}

/// `quick`, or as many times that as `THRONG_EFFORT` says.
pub fn cases(quick: u32) -> u32 {
    quick * std::env::var("THRONG_EFFORT").map_or(1, |it| it.parse().unwrap())
}

/// The scenario `tests/scenes/NAME.toml`.
pub fn scene(name: &str) -> Scenario {
    Scenario::load(format!("{}/tests/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The frame after each step of `run`, to its end.
pub fn all_frames(mut run: Run) -> Vec<Frame> {
    let mut frames = vec![run.frame().unwrap()];
    while !run.is_finished() {
        run.step().unwrap();
        frames.push(run.frame().unwrap());
    }
    frames
}

/// The seeds up to `count` on the CPU, and only the first on a GPU, where a small crowd is slow.
pub fn seeds(builder: &SimulationBuilder, count: u64) -> std::ops::Range<u64> {
    0..if builder.clone().build().unwrap().backend() == Backend::Cpu { count } else { 1 }
}
