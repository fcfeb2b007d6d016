//! The options that several subcommands share: which scenario, and which back end.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use throng::scenario::Scenario;
use throng::{Backend, Simulation, SimulationBuilder};

use super::Outcome;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum BackendChoice {
    /// A hardware GPU if there is one, and else the CPU.
    Auto,
    /// Any adapter, a software one too.
    Gpu,
    /// The CPU.
    Cpu,
}

#[derive(Args)]
pub struct BackendOptions {
    /// Where to run.
    #[arg(long, value_enum, default_value = "auto")]
    backend: BackendChoice,
    /// Threads of the CPU back end [default: one for each core].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl BackendOptions {
    pub fn builder(&self) -> Outcome<SimulationBuilder> {
        builder(self.backend, self.threads)
    }

    /// The same, where `gpu` is the only device on offer.
    #[cfg(feature = "view")]
    pub fn builder_beside(&self, gpu: &throng::Gpu) -> Outcome<SimulationBuilder> {
        let is_hardware = gpu.device().adapter_info().device_type != throng::wgpu::DeviceType::Cpu;
        let cpu = builder(BackendChoice::Cpu, self.threads)?;
        Ok(match self.backend {
            BackendChoice::Gpu => cpu.gpu(gpu),
            BackendChoice::Auto if is_hardware => cpu.gpu(gpu),
            _ => cpu,
        })
    }
}

/// A builder whose back end is decided, and whose device, if any, is open.
pub fn builder(backend: BackendChoice, threads: Option<u16>) -> Outcome<SimulationBuilder> {
    let cpu = Simulation::builder().backend(Backend::Cpu);
    let cpu = threads.into_iter().fold(cpu, |cpu, threads| cpu.threads(threads.into()));
    Ok(match backend {
        #[cfg(feature = "gpu")]
        BackendChoice::Gpu => cpu.gpu(&throng::Gpu::request()?),
        #[cfg(not(feature = "gpu"))]
        BackendChoice::Gpu => cpu.backend(Backend::Gpu),
        #[cfg(feature = "gpu")]
        BackendChoice::Auto => {
            throng::Gpu::request_hardware().into_iter().fold(cpu, |cpu, gpu| cpu.gpu(&gpu))
        }
        _ => cpu,
    })
}

pub fn backend_name(simulation: &Simulation) -> &'static str {
    if simulation.backend() == Backend::Gpu { "gpu" } else { "cpu" }
}

#[derive(Args, Clone, Default)]
pub struct ScenarioOptions {
    /// A TOML file, or the name of a built-in scenario.
    pub scenario: String,
    /// Make this many steps, in place of the scenario's duration.
    #[arg(long, value_name = "N")]
    pub steps: Option<u64>,
    /// Use this seed, in place of the scenario's.
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Change a key of the scenario, such as crowds.1.count=200. May be repeated.
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

impl ScenarioOptions {
    /// A scenario, with nothing replaced.
    #[cfg(feature = "view")]
    pub fn named(scenario: &str) -> Self {
        Self { scenario: scenario.into(), ..Self::default() }
    }

    pub fn load(&self) -> Outcome<Scenario> {
        let mut changes = self.set.iter();
        let scenario = changes
            .try_fold(load(&self.scenario)?, |it, (key, value)| it.with_value(key, value))?;
        let scenario = self.seed.into_iter().fold(scenario, Scenario::with_seed);
        Ok(self.steps.into_iter().fold(scenario, Scenario::with_steps))
    }

    /// The files that `scenario` was read from.
    pub fn inputs(&self, scenario: &Scenario) -> impl Iterator<Item = PathBuf> {
        scenario.files().into_iter().chain([self.scenario.as_str().into()])
    }

    /// Refuses any of `outputs` that is one of its input files.
    pub fn refuse_inputs<'a>(
        &self,
        scenario: &Scenario,
        mut outputs: impl Iterator<Item = &'a PathBuf>,
    ) -> Outcome {
        let inputs: Vec<PathBuf> =
            self.inputs(scenario).filter_map(|it| it.canonicalize().ok()).collect();
        match outputs.find(|it| it.canonicalize().is_ok_and(|it| inputs.contains(&it))) {
            Some(path) => Err(format!(
                "{} is an input of the scenario, so it cannot be an output",
                path.display()
            )
            .into()),
            None => Ok(()),
        }
    }
}

/// The file `name` if there is one or `name` looks like a path, and else the built-in scenario.
pub fn load(name: &str) -> Outcome<Scenario> {
    let is_path = Path::new(name).is_file() || name.contains(['.', '/', '\\']);
    Ok(if is_path { Scenario::load(name) } else { Scenario::built_in(name) }?)
}

pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("an = must follow the key")?;
    Ok((key.trim().into(), value.into()))
}

/// Parses the path of a file that is to be written.
pub fn path_ending_in(ending: &'static str) -> impl Fn(&str) -> Result<PathBuf, String> + Clone {
    move |text| {
        let path = PathBuf::from(text);
        match path.parent() {
            _ if !text.to_lowercase().ends_with(ending) => {
                Err(format!("the name must end in {ending}"))
            }
            Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => {
                Err("its folder does not exist".into())
            }
            _ => Ok(path),
        }
    }
}
