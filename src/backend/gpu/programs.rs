//! Compiles shaders when they are first needed, once for all the simulations on a device.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::device::Gpu;
use super::texture_array::binding_type;
use crate::backend::wgsl::Module;
use crate::host::arrays::Storage;
use crate::host::registry::Registry;

/// By shader, and by the bits of the switches that it names and that are on.
#[derive(Debug, Default)]
pub(super) struct Programs(Mutex<HashMap<(&'static str, u64), Arc<OnceLock<Arc<Program>>>>>);

/// One variant of a shader.
#[derive(Debug)]
pub(super) struct Program {
    pub layout: wgpu::BindGroupLayout,
    /// The index in the registry of each array that it binds, from binding 1 on.
    pub arrays: Vec<usize>,
    module: wgpu::ShaderModule,
    pipelines: Vec<(&'static str, OnceLock<wgpu::ComputePipeline>)>,
}

impl Programs {
    /// `shader`, for a scene in which the switches with these bits are on.
    pub fn get(
        &self,
        device: &wgpu::Device,
        registry: &Registry,
        shader: &'static str,
        switches: u64,
    ) -> Arc<Program> {
        let module = Module::new(registry, shader);
        let switches = switches & module.named_switches();
        // The lock is not held while compiling, so that other threads can go on with other shaders.
        let mut programs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let program = programs.entry((shader, switches)).or_default().clone();
        drop(programs);
        program
            .get_or_init(|| Arc::new(Program::new(device, registry, shader, &module, switches)))
            .clone()
    }
}

impl Program {
    fn new(
        device: &wgpu::Device,
        registry: &Registry,
        name: &str,
        module: &Module,
        switches: u64,
    ) -> Self {
        let label = format!("throng {name}");
        let label = Some(label.as_str());
        let buffer = |ty| wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let arrays = module.bindings.iter().map(|binding| match &registry.arrays[binding.array] {
            array if array.storage == Storage::Texture => {
                binding_type(array.layout, binding.written)
            }
            _ => buffer(wgpu::BufferBindingType::Storage { read_only: !binding.written }),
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
        let source = wgpu::ShaderSource::Wgsl(module.wgsl(switches).into());
        Self {
            layout: device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label,
                entries: &entries,
            }),
            arrays: module.bindings.iter().map(|binding| binding.array).collect(),
            module: device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            pipelines: module.entry_points().map(|name| (name, OnceLock::new())).collect(),
        }
    }

    pub fn pipeline(&self, gpu: &Gpu, entry_point: &str) -> &wgpu::ComputePipeline {
        let (_, pipeline) = (self.pipelines.iter().find(|it| it.0 == entry_point))
            .unwrap_or_else(|| panic!("the shader has no entry point `{entry_point}`"));
        pipeline.get_or_init(|| {
            let layout = gpu.device().create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: Some(entry_point),
                bind_group_layouts: &[Some(&self.layout)],
                immediate_size: 0,
            });
            gpu.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: Some(&layout),
                module: &self.module,
                entry_point: Some(entry_point),
                // Every shader writes its shared memory before it reads it.
                compilation_options: wgpu::PipelineCompilationOptions {
                    zero_initialize_workgroup_memory: false,
                    ..Default::default()
                },
                cache: None,
            })
        })
    }
}
