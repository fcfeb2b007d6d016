//! Compiles shaders when they are first needed, once for all the simulations on a device.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::texture_array::{binding_type, texel_of};
use crate::backend::wgsl::Module;
use crate::backend::wgsl::entry::Entry;
use crate::backend::wgsl::tuning::Tuning;
use crate::host::registry::Registry;

/// An entry point, and the bits of the switches that its files name and that are on.
type Variant = (Entry, u64);

#[derive(Debug, Default)]
pub(super) struct Programs(Mutex<HashMap<Variant, Arc<LazyProgram>>>);

/// Filled by the first thread that needs it.
type LazyProgram = OnceLock<Arc<Program>>;

/// One variant of a dispatch.
#[derive(Debug)]
pub(super) struct Program {
    pub layout: wgpu::BindGroupLayout,
    /// The index in the registry of each array that it binds, from binding 1 on.
    pub arrays: Vec<usize>,
    pub pipeline: wgpu::ComputePipeline,
}

impl Programs {
    /// The program of `entry`, for a scene in which the switches with these bits are on.
    pub fn get(
        &self,
        device: &wgpu::Device,
        tuning: Tuning,
        registry: &Registry,
        entry: &Entry,
        switches: u64,
    ) -> Arc<Program> {
        let module = Module::new(registry, entry, tuning);
        let switches = switches & module.named_switches();
        // The lock is not held while compiling, so that other threads can go on with other shaders.
        let mut programs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let program = programs.entry((entry.clone(), switches)).or_default().clone();
        drop(programs);
        program
            .get_or_init(|| {
                Arc::new(Program::new(device, tuning, registry, entry, &module, switches))
            })
            .clone()
    }
}

impl Program {
    fn new(
        device: &wgpu::Device,
        tuning: Tuning,
        registry: &Registry,
        entry: &Entry,
        module: &Module,
        switches: u64,
    ) -> Self {
        let label =
            entry.parts().iter().fold(String::from("throng"), |label, it| label + " " + it.1);
        let label = Some(label.as_str());
        let buffer = |ty| wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let arrays =
            module.bindings.iter().zip(module.forms()).map(|(binding, form)| {
                match texel_of(&registry.arrays[binding.array], tuning) {
                    Some(texel) => binding_type(texel, form),
                    None => {
                        buffer(wgpu::BufferBindingType::Storage { read_only: !binding.written })
                    }
                }
            });
        let entries: Vec<_> = (0..)
            .zip(std::iter::once(buffer(wgpu::BufferBindingType::Uniform)).chain(arrays))
            .map(|(binding, ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty,
                count: None,
            })
            .collect();
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &entries,
        });
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let source = wgpu::ShaderSource::Wgsl(module.wgsl(switches).into());
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&pipeline_layout),
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            entry_point: Some(entry.name()),
            // Every shader writes its shared memory before it reads it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        });
        Self { layout, arrays: module.bindings.iter().map(|it| it.array).collect(), pipeline }
    }
}
