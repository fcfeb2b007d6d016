//! A host with its own device and its own shader, which `window.rs` and `offscreen.rs` share.

use std::error::Error;
use std::time::Duration;

use throng::glam::{Vec3, camera::rh};
use throng::render::Instances;
use throng::wgpu::{self, util::DeviceExt};
use throng::{Agent, Clock, Gpu, Group, Instance, Simulation};

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
/// The vertices of the mesh in `shader.wgsl`.
const VERTICES: u32 = 12;

pub struct Host {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    simulation: Simulation,
    clock: Clock,
    instances: Instances,
    pipeline: wgpu::RenderPipeline,
}

/// 50,000 agents in two streams that cross.
fn crowd(gpu: &Gpu) -> throng::Result<Simulation> {
    let mut simulation = Simulation::builder().gpu(gpu).origin([0.0, 0.0]).build()?;
    let stream = Group::new().connection_count(0);
    let streams = [simulation.add_group(stream.clone())?, simulation.add_group(stream)?];
    for (column, row) in (-125..125).flat_map(|column| (-100..100).map(move |row| (column, row))) {
        let stream = (row + 100) as usize / 10 % 2;
        let id = simulation
            .add_agent(Agent::at([f64::from(column), f64::from(row)]).group(streams[stream]))?;
        simulation.set_desired_velocity(id, [[1.3, 0.2], [-1.3, -0.2]][stream])?;
    }
    Ok(simulation)
}

impl Host {
    pub fn new(adapter: &wgpu::Adapter, format: wgpu::TextureFormat) -> Outcome<Self> {
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let gpu = Gpu::new(&device, &queue)?;
        let source =
            wgpu::ShaderSource::Wgsl([Instance::WGSL, include_str!("shader.wgsl")].concat().into());
        let module =
            &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            primitive: Default::default(),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let simulation = crowd(&gpu)?;
        let (clock, instances) = (Clock::new(&simulation), Instances::new(&gpu, VERTICES));
        Ok(Self { device, queue, simulation, clock, instances, pipeline })
    }

    /// Lets `elapsed` pass, and draws the crowd on `target`. No agent's data comes to the CPU.
    pub fn frame(&mut self, target: &wgpu::Texture, elapsed: Duration) -> Outcome {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        for _ in 0..self.clock.advance(elapsed) {
            self.simulation.record_step(&mut encoder)?;
        }
        self.instances.update(&mut self.simulation, &mut encoder)?;

        let lens = rh::proj::directx::perspective(
            0.8,
            target.width() as f32 / target.height() as f32,
            1.0,
            500.0,
        );
        let camera = lens
            * rh::view::look_at_mat4(
                Vec3::new(20.0, 22.0, 90.0),
                Vec3::new(0.0, 0.0, 45.0),
                Vec3::Y,
            );
        let view = [&camera.to_cols_array()[..], &[self.clock.lag() as f32; 4]].concat();
        let view = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&view),
            usage: wgpu::BufferUsages::UNIFORM,
        });
        let entries = [(0, &view), (1, self.instances.buffer())].map(|(binding, it)| {
            wgpu::BindGroupEntry { binding, resource: it.as_entire_binding() }
        });
        let layout = &self.pipeline.get_bind_group_layout(0);
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        });

        let depth = self.texture(target.size(), DEPTH, wgpu::TextureUsages::RENDER_ATTACHMENT);
        let [colour, depth] = [target, &depth].map(|it| it.create_view(&Default::default()));
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &colour,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(1.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw_indirect(self.instances.draw_arguments(), 0);
        drop(pass);
        self.queue.submit([encoder.finish()]);
        Ok(())
    }

    pub fn texture(
        &self,
        size: wgpu::Extent3d,
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        let dimension = wgpu::TextureDimension::D2;
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension,
            format,
            usage,
            view_formats: &[],
        })
    }
}
