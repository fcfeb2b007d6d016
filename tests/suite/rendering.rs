//! The instance buffer, steering, the clock, and the ready renderer.

use std::time::Duration;

use throng::glam::{Mat4, Vec2, Vec3, camera::rh};
use throng::render::{Camera, Instances, Renderer, Style, Target, Up};
use throng::wgpu::{self, TextureFormat, util::DeviceExt};
use throng::{Agent, Clock, Goal, Group, Instance, Role, Simulation};

use crate::common::*;

const SIDE: u32 = 128;

/// The `size` bytes that `copy` records into a buffer, after what is in `encoder`.
fn download(
    mut encoder: wgpu::CommandEncoder,
    size: u64,
    copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
) -> Vec<u8> {
    let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
    let buffer = gpu().device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    });
    copy(&mut encoder, &buffer);
    gpu().queue().submit([encoder.finish()]);
    let (sender, mapped) = std::sync::mpsc::channel();
    buffer.map_async(wgpu::MapMode::Read, .., move |it| sender.send(it).unwrap());
    gpu().device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
    mapped.recv().unwrap().unwrap();
    buffer.get_mapped_range(..).unwrap().to_vec()
}

fn encoder() -> wgpu::CommandEncoder {
    gpu().device().create_command_encoder(&Default::default())
}

/// Whether the buffer was replaced, the draw arguments, and the instances.
fn updated(
    instances: &mut Instances,
    simulation: &mut Simulation,
) -> (bool, Vec<u32>, Vec<Instance>) {
    let mut first = encoder();
    let replaced = instances.update(simulation, &mut first).unwrap();
    let size = 48 * u64::from(instances.count());
    let bytes = download(first, size, |it, to| {
        it.copy_buffer_to_buffer(instances.buffer(), 0, to, 0, size)
    });
    let words = download(encoder(), 20, |it, to| {
        it.copy_buffer_to_buffer(instances.draw_arguments(), 0, to, 0, 20)
    });
    let words = words.chunks(4).map(bytemuck::pod_read_unaligned).collect();
    (replaced, words, bytes.chunks(48).map(bytemuck::pod_read_unaligned).collect())
}

fn picture(
    simulation: &mut Simulation,
    format: TextureFormat,
    camera: Camera,
    style: Style,
) -> Vec<[u8; 4]> {
    let size = wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 };
    let (usage, dimension) = (
        wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        wgpu::TextureDimension::D2,
    );
    let textures = [(format, 1), (format, 4), (TextureFormat::Depth32Float, 4)].map(
        |(format, sample_count)| {
            gpu().device().create_texture(&wgpu::TextureDescriptor {
                label: None,
                size,
                mip_level_count: 1,
                sample_count,
                dimension,
                format,
                usage,
                view_formats: &[],
            })
        },
    );
    let [resolved, view, depth] = textures.each_ref().map(|it| it.create_view(&Default::default()));
    let target = Target::new(format)
        .samples(4)
        .depth(TextureFormat::Depth32Float, wgpu::CompareFunction::Less);
    let (mut renderer, mut encoder) = (Renderer::new(gpu(), target), encoder());
    renderer.prepare(simulation, &mut encoder, &camera, style).unwrap();
    renderer.draw(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: Some(&resolved),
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
    }));
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIDE), ..Default::default() };
    let bytes = download(encoder, (4 * SIDE * SIDE).into(), |it, buffer| {
        it.copy_texture_to_buffer(
            textures[0].as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer, layout },
            size,
        )
    });
    bytes.as_chunks().0.to_vec()
}

/// Ten pixels to a metre.
fn looking(from: Vec3, up: Vec3) -> [[f32; 4]; 4] {
    let matrix: Mat4 = rh::proj::directx::orthographic(-6.4, 6.4, -6.4, 6.4, 0.0, 40.0)
        * rh::view::look_at_mat4(from * 20.0, Vec3::ZERO, up);
    matrix.to_cols_array_2d()
}

/// The least and the greatest column and row that are orange.
fn orange(pixels: &[[u8; 4]]) -> [[u32; 2]; 2] {
    let places = (0..)
        .zip(pixels)
        .filter(|(_, it)| it[0] > it[2].saturating_add(50))
        .map(|(index, _)| [index % SIDE, index / SIDE]);
    [0, 1].map(|axis| {
        [
            places.clone().map(|it| it[axis]).min().unwrap(),
            places.clone().map(|it| it[axis]).max().unwrap(),
        ]
    })
}

on_both_back_ends! {
    fn the_instance_buffer_follows_changes_and_says_when_it_is_replaced(builder) {
        let mut simulation = builder.origin([100.0, 0.0]).build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        let [gone, _] = [0.0, 1.0].map(|start| simulation.add_agent(Agent::at([100.0, 9.0]).start(start * 99.0)).unwrap());
        let leader = simulation.add_agent(Agent::at([100.0, 2.0]).goal([150.0, 2.0]).speed(1.0).group(group).role(Role::Leader)).unwrap();
        let mut instances = Instances::new(crate::common::gpu(), 36);
        assert!(updated(&mut instances, &mut simulation).0);
        simulation.run(10).unwrap();
        simulation.remove_agent(gone).unwrap();
        let (replaced, arguments, all) = updated(&mut instances, &mut simulation);
        assert!(!replaced && arguments == [36, 3, 0, 0, 0] && all == simulation.read_instances().unwrap());
        let own = all[leader.slot()];
        assert!(own.position.distance(Vec2::new(1.0, 2.0)) < 1e-4 && own.velocity.distance(Vec2::X) < 1e-4 && own.facing.x > 0.999);
        assert_eq!((own.radius, own.id.into(), own.group, own.state, own.flags), (0.18, leader.number(), 0, Instance::NONE, Instance::PRESENT | Instance::LEADER));
        assert!(all[..2].iter().every(|it| it.radius == 0.0 && it.flags == 0));
        (0..5000).for_each(|it| _ = simulation.add_agent(Agent::at([f64::from(it), -5.0])).unwrap());
        let (replaced, arguments, all) = updated(&mut instances, &mut simulation);
        assert!(replaced && arguments[1] >= 5002 && all[leader.slot()].position == own.position);
        assert_eq!(all.iter().filter(|it| it.radius > 0.0).count(), 5001);
    }

    fn steering_moves_only_those_who_are_steered_and_no_faster_than_they_can(builder) {
        let mut simulation = builder.build().unwrap();
        for (y, goal) in [(0.0, Goal::Steered), (10.0, Goal::Steered), (20.0, Goal::None)] {
            simulation.add_agent(Agent::at([0.0, y]).goal(goal).max_speed(2.0)).unwrap();
        }
        assert_says(simulation.set_steering(&[Vec2::X, Vec2::NAN]), &["slot 1"]);
        assert_eq!(after(&mut simulation, 1.0).agents()[0].position.x, 0.0);
        simulation.set_steering(&[Vec2::new(0.0, -0.7), Vec2::X * 50.0, Vec2::X]).unwrap();
        let frame = after(&mut simulation, 3.0);
        for (agent, expected) in frame.agents().iter().paired([[0.0, -0.7], [2.0, 0.0], [0.0, 0.0]]) {
            assert!(agent.velocity.distance(expected.into()) < 1e-3, "{agent:?}");
        }
    }

    fn the_renderer_draws_where_the_camera_says_with_either_axis_up(builder) {
        let mut simulation = builder.world(room(12.0, 10.0)).origin([6.0, 5.0]).build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        simulation.add_agent(Agent::at([8.8, 7.0]).goal([11.5, 7.0]).speed(2.0).radius(0.5).group(group)).unwrap();
        simulation.step().unwrap();
        let near = |found: [[u32; 2]; 2], expected: [[u32; 2]; 2]| {
            assert!(found.as_flattened().iter().zip(expected.as_flattened()).every(|(a, b)| a.abs_diff(*b) <= 1), "{found:?}");
        };
        for (up, top, north, format) in [(Up::Z, Vec3::Z, Vec3::Y, TextureFormat::Rgba8Unorm), (Up::Y, Vec3::Y, -Vec3::Z, TextureFormat::Rgba8UnormSrgb)] {
            let above = Camera::new(looking(top, north), up);
            let pixels = picture(&mut simulation, format, above, Style::discs());
            near(orange(&pixels), [[89, 98], [39, 48]]);
            let colour = |column: u32, row: u32, rgb: [u8; 3]| (0..3).every(|it| pixels[(row * SIDE + column) as usize][it].abs_diff(rgb[it]) < 3);
            assert!(colour(92, 44, [251, 146, 60]) && colour(30, 90, [28, 33, 45]) && colour(64, 3, [0; 3]), "the agent, the ground, and beyond");
            near(orange(&picture(&mut simulation, format, above.lag(0.1), Style::discs())), [[87, 96], [39, 48]]);
            let beside = Camera::new(looking(-north, top), up);
            near(orange(&picture(&mut simulation, format, beside, Style::figures().scenery(false))), [[91, 96], [19, 63]]);
        }
    }
}

#[test]
fn steering_from_a_buffer_takes_what_is_no_number_as_zero_and_is_refused_on_the_cpu() {
    let contents = bytemuck::cast_slice(&[f32::NAN, f32::INFINITY, 0.5, 0.0]);
    let buffer = gpu().device().create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents,
        usage: wgpu::BufferUsages::STORAGE,
    });
    let (mut simulation, mut encoder) = (on_gpu().build().unwrap(), encoder());
    (0..3).for_each(|it| {
        _ = simulation.add_agent(Agent::at([0.0, f64::from(5 * it)]).goal(Goal::Steered)).unwrap()
    });
    simulation.record_steering(&mut encoder, &buffer).unwrap();
    assert_says(
        on_cpu().build().unwrap().record_steering(&mut encoder, &buffer),
        &["set_steering"],
    );
    gpu().queue().submit([encoder.finish()]);
    let speeds: Vec<f64> =
        after(&mut simulation, 2.0).agents().iter().map(|it| it.velocity.length()).collect();
    assert!(speeds[0] == 0.0 && (speeds[1] - 0.5).abs() < 1e-3 && speeds[2] == 0.0, "{speeds:?}");
}

#[test]
fn ten_steps_a_second_are_drawn_without_a_jump_at_144_frames() {
    let mut simulation = on_cpu().build().unwrap();
    for side in [-1.0, 1.0] {
        simulation
            .add_agent(Agent::at([3.0 * side, 0.0]).goal([-9.0 * side, 0.0]).max_speed(1.5))
            .unwrap();
    }
    let (mut clock, mut last) =
        (Clock::new(&simulation), simulation.read_instances().unwrap()[0].position);
    for _ in 0..720 {
        simulation.run(clock.advance(Duration::from_secs(1) / 144)).unwrap();
        let agent = simulation.read_instances().unwrap()[0];
        let drawn = agent.position - agent.velocity * clock.lag() as f32;
        assert!((0.7..1.51).contains(&(144.0 * drawn.distance(last))), "{drawn} after {last}");
        last = drawn;
    }
    assert_eq!((simulation.step_count(), clock.advance(Duration::from_secs(60))), (50, 8));
    clock.set_speed(0.0).unwrap();
    assert!(clock.advance(Duration::from_secs(1)) == 0 && clock.set_speed(f64::NAN).is_err());
}

on_both_back_ends! {
    fn instances_are_whole_after_an_update_that_was_dropped(builder) {
        let (mut simulation, mut instances) = (builder.build().unwrap(), Instances::new(crate::common::gpu(), 3));
        (0..50).for_each(|it| _ = simulation.add_agent(Agent::at([f64::from(it), 0.0])).unwrap());
        instances.update(&mut simulation, &mut encoder()).unwrap();
        let (_, arguments, drawn) = updated(&mut instances, &mut simulation);
        assert_eq!(arguments[1], 50);
        assert!(drawn.iter().every(|it| it.radius > 0.0));
    }
}
