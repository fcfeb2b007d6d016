//! A host's compute shader steers a crowd into a ring: `cargo run --example steering`.

use throng::render::Instances;
use throng::{Agent, Goal, Gpu, Instance, Simulation, wgpu};

const COUNT: u32 = 256;
const SHADER: &str = "
@group(0) @binding(0) var<storage> agents: array<ThrongInstance>;
@group(0) @binding(1) var<storage, read_write> desired: array<vec2f>;

@compute @workgroup_size(64)
fn steer(@builtin(global_invocation_id) slot: vec3u) {
    let position = agents[slot.x].position;
    let outwards = normalize(position);
    let wish = vec2f(-outwards.y, outwards.x) + outwards * (20.0 - length(position)) / 2.0;
    desired[slot.x] = 1.3 * normalize(wish);
}";

fn main() -> throng::Result<()> {
    let gpu = Gpu::request()?;
    let mut simulation = Simulation::builder().gpu(&gpu).origin([0.0, 0.0]).build()?;
    for number in 0..COUNT {
        let position = [number % 16, number / 16].map(|it| f64::from(it) - 7.5);
        simulation.add_agent(Agent::at(position).goal(Goal::Steered))?;
    }

    let (device, label) = (gpu.device(), None);
    let source = wgpu::ShaderSource::Wgsl([Instance::WGSL, SHADER].concat().into());
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let (size, usage) = (8 * u64::from(COUNT), wgpu::BufferUsages::STORAGE);
    let desired = device.create_buffer(&wgpu::BufferDescriptor {
        label,
        size,
        usage,
        mapped_at_creation: false,
    });
    let (mut instances, mut bindings) = (Instances::new(&gpu, 0), None);

    for _ in 0..300 {
        let mut encoder = device.create_command_encoder(&Default::default());
        if instances.update(&mut simulation, &mut encoder)? {
            let entries = [(0, instances.buffer()), (1, &desired)].map(|(binding, it)| {
                wgpu::BindGroupEntry { binding, resource: it.as_entire_binding() }
            });
            let layout = &pipeline.get_bind_group_layout(0);
            bindings = Some(device.create_bind_group(&wgpu::BindGroupDescriptor {
                label,
                layout,
                entries: &entries,
            }));
        }
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, bindings.as_ref(), &[]);
        pass.dispatch_workgroups(COUNT / 64, 1, 1);
        drop(pass);
        simulation.record_steering(&mut encoder, &desired)?;
        simulation.record_step(&mut encoder)?;
        gpu.queue().submit([encoder.finish()]);
    }

    let frame = simulation.read()?;
    let miss =
        frame.agents().iter().map(|it| (it.position.length() - 20.0).abs()).fold(0.0, f64::max);
    println!("after {} s, all are within {miss:.1} m of the ring", frame.time());
    assert!(miss < 2.5);
    Ok(())
}
