//! A device, and the pipelines that every simulation on it shares.

use std::sync::{Arc, OnceLock};

use super::commands::Commands;
use super::programs::{Program, Programs};
use crate::backend::wgsl::entry::Entry;
use crate::backend::wgsl::tuning::Tuning;
use crate::error::{Error, Result};
use crate::host::registry::Registry;

/// A wgpu device and queue for simulations to run on. Clones share them, and the compiled shaders.
#[derive(Clone, Debug)]
pub struct Gpu(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    device: wgpu::Device,
    queue: wgpu::Queue,
    tuning: Tuning,
    programs: Programs,
    /// The first failure that throng has learnt of. Nothing is recorded after it.
    failure: Arc<OnceLock<String>>,
}

fn instance() -> wgpu::Instance {
    // Without the validation layers that a debug build would look for; the environment can ask.
    let defaults = wgpu::InstanceDescriptor {
        flags: wgpu::InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    let descriptor = defaults.with_env();
    wgpu::Instance::new(descriptor)
}

/// The adapters that can run compute shaders, the likely fastest first.
fn adapters(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
            && wgpu::Limits::default().check_limits(&adapter.limits())
    });
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let kind = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => 0,
            wgpu::DeviceType::IntegratedGpu => 1,
            wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
            wgpu::DeviceType::Cpu => 3,
        };
        (kind, info.backend == wgpu::Backend::Gl)
    });
    adapters
}

impl Gpu {
    /// Uses the caller's own device, which needs no more than `wgpu::Limits::default()`.
    ///
    /// Its handlers stay the caller's. If it is lost, or an allocation fails, calls that use it return
    /// [`Error::Device`] from then on; go on from a snapshot, with a new `Gpu` or on the CPU.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let (has, needs) = (device.limits(), wgpu::Limits::default());
        macro_rules! limits {
            ($($name:ident),*) => { [$((stringify!($name), has.$name, needs.$name)),*] };
        }
        let counts = limits![
            max_storage_buffers_per_shader_stage,
            max_storage_textures_per_shader_stage,
            max_sampled_textures_per_shader_stage,
            max_texture_dimension_2d,
            max_compute_invocations_per_workgroup,
            max_compute_workgroup_size_x,
            max_compute_workgroups_per_dimension
        ];
        if let Some((name, has, needs)) = counts.into_iter().find(|(_, has, needs)| has < needs) {
            return Err(Error::Limit(format!(
                "the device's {name} is {has}, and throng needs {needs}"
            )));
        }
        let (device, queue) = (device.clone(), queue.clone());
        Ok(Self(Arc::new(Shared {
            tuning: Tuning::of(&device.adapter_info())?,
            device,
            queue,
            programs: Programs::default(),
            failure: Arc::default(),
        })))
    }

    /// Opens the best adapter, a software one if there is no other.
    ///
    /// The environment variables `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` narrow the choice.
    pub fn request() -> Result<Self> {
        Self::open(&instance(), |_| true).map(|it| it.0)
    }

    /// Opens the best adapter that is not a software one.
    pub fn request_hardware() -> Result<Self> {
        Self::open(&instance(), |it| it.get_info().device_type != wgpu::DeviceType::Cpu)
            .map(|it| it.0)
    }

    /// Opens the best adapter of `instance` that can draw on `surface`, and returns that too.
    pub fn request_for(
        instance: &wgpu::Instance,
        surface: &wgpu::Surface,
    ) -> Result<(Self, wgpu::Adapter)> {
        Self::open(instance, |it| it.is_surface_supported(surface))
    }

    /// The adapters that throng can run on, in the order in which it prefers them.
    pub fn adapters() -> Vec<wgpu::AdapterInfo> {
        adapters(&instance()).iter().map(wgpu::Adapter::get_info).collect()
    }

    fn open(
        instance: &wgpu::Instance,
        accept: impl Fn(&wgpu::Adapter) -> bool,
    ) -> Result<(Self, wgpu::Adapter)> {
        let name = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
        let chosen = adapters(instance).into_iter().find(|adapter| {
            let info = adapter.get_info();
            accept(adapter) && info.name.to_lowercase().contains(&name)
        });
        let adapter = chosen.ok_or_else(|| {
            Error::NoAdapter(match name.as_str() {
                "" => "none runs compute shaders within wgpu's default limits".into(),
                _ => format!("none matches WGPU_ADAPTER_NAME={name}"),
            })
        })?;
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("throng"),
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits::default(),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|cause| Error::Device(cause.to_string()))?;
        let gpu = Self::new(&device, &queue)?;
        let (error, loss) = (gpu.0.failure.clone(), gpu.0.failure.clone());
        device.on_uncaptured_error(Arc::new(move |cause| _ = error.set(cause.to_string())));
        device.set_device_lost_callback(move |reason, message| {
            _ = loss.set(format!("it was lost ({reason:?}) {message}"))
        });
        Ok((gpu, adapter))
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.0.device
    }

    /// Its queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.0.queue
    }

    /// The adapter's name and API, and whether it is a software one.
    pub fn name(&self) -> String {
        let info = self.device().adapter_info();
        let software = if info.device_type == wgpu::DeviceType::Cpu { ", software" } else { "" };
        format!("{} [{}{software}]", info.name, info.backend)
    }

    pub(crate) fn tuning(&self) -> Tuning {
        self.0.tuning
    }

    /// The same device, with its shaders composed for `tuning`.
    #[cfg(test)]
    pub(crate) fn tuned_for(&self, tuning: Tuning) -> Self {
        let (device, queue) = (self.device().clone(), self.queue().clone());
        let (programs, failure) = (Programs::default(), self.0.failure.clone());
        Self(Arc::new(Shared { device, queue, tuning, programs, failure }))
    }

    /// Fails if the device has.
    pub(crate) fn check(&self) -> Result<()> {
        self.0.failure.get().map_or(Ok(()), |message| Err(Error::Device(message.clone())))
    }

    fn fail(&self, message: String) {
        _ = self.0.failure.set(message);
    }

    /// Does what may need memory. If that fails, [`Self::check`] does, and what it made must not be used.
    pub(crate) fn allocate<T>(&self, make: impl FnOnce(&wgpu::Device) -> T) -> T {
        let scopes = [wgpu::ErrorFilter::Validation, wgpu::ErrorFilter::OutOfMemory]
            .map(|it| self.device().push_error_scope(it));
        let made = make(self.device());
        for error in scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())) {
            self.fail(error.to_string());
        }
        made
    }

    pub(crate) fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor =
            wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
        self.allocate(|device| device.create_buffer(&descriptor))
    }

    /// A buffer with `contents`, which are whole words.
    pub(crate) fn filled(&self, contents: &[u8], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let size = contents.len() as u64;
        let descriptor = wgpu::BufferDescriptor {
            label: Some("throng upload"),
            size,
            usage,
            mapped_at_creation: size > 0,
        };
        let buffer = self.allocate(|device| device.create_buffer(&descriptor));
        if size > 0 {
            match buffer.get_mapped_range_mut(..).map(|mut view| view.copy_from_slice(contents)) {
                Ok(()) => self.allocate(|_| buffer.unmap()),
                Err(cause) => self.fail(format!("it was lost, or is out of memory: {cause}")),
            }
        }
        buffer
    }

    /// Waits for the submission `index`, or for all.
    pub(super) fn wait(&self, index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        self.poll(wgpu::PollType::Wait { submission_index: index, timeout: None })
    }

    pub(super) fn poll(&self, how: wgpu::PollType) -> Result<()> {
        self.check()?;
        // wgpu panics here if the driver has lost the device.
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.device().poll(how))) {
            Ok(Ok(_)) => {}
            Ok(Err(cause)) => self.fail(format!("it may have been lost: {cause}")),
            Err(_) => self.fail("it was lost".into()),
        }
        self.check()
    }

    pub(super) fn encoder(&self) -> wgpu::CommandEncoder {
        self.device()
            .create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("throng") })
    }

    pub(super) fn submit(&self, encoder: wgpu::CommandEncoder) -> wgpu::SubmissionIndex {
        self.allocate(|_| self.queue().submit([encoder.finish()]))
    }

    /// Submits `commands` in an encoder of their own.
    pub(super) fn send(&self, commands: &Commands) -> wgpu::SubmissionIndex {
        let mut encoder = self.encoder();
        commands.encode(&mut encoder);
        self.submit(encoder)
    }

    pub(super) fn program(
        &self,
        registry: &Registry,
        entry: &Entry,
        switches: u64,
    ) -> Arc<Program> {
        self.0.programs.get(self.device(), self.tuning(), registry, entry, switches)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_allocation_on_the_callers_device_is_an_error_and_no_panic() {
        let adapter = adapters(&instance())
            .into_iter()
            .next()
            .expect("an adapter; `scripts/test` installs one");
        let (device, queue) =
            pollster::block_on(adapter.request_device(&Default::default())).unwrap();
        let gpu = Gpu::new(&device, &queue).unwrap();
        gpu.buffer("too large", 1 << 40, wgpu::BufferUsages::STORAGE);
        assert!(matches!(gpu.wait(None), Err(Error::Device(cause)) if cause.contains("too large")));
    }
}
