//! Running on the caller's device, in the caller's encoder.

use throng::render::Instances;
use throng::{Agent, Gpu, Simulation, wgpu};

use crate::common::*;

/// Steps with changes between them, among them one that makes every buffer grow.
fn script(simulation: &mut Simulation, mut step: impl FnMut(&mut Simulation)) {
    let walker = simulation.add_agent(Agent::at([0.0, -5.0]).goal([9.0, -5.0])).unwrap();
    step(simulation);
    simulation.set_goal(walker, [0.0, -20.0]).unwrap();
    step(simulation);
    for place in 0..2000 {
        simulation.add_agent(Agent::at([f64::from(place), 0.0]).goal([0.0, 30.0])).unwrap();
    }
    step(simulation);
    simulation.place_agent(walker, [3.0, -3.0], [1.0, 0.0]).unwrap();
    step(simulation);
}

#[test]
fn steps_recorded_into_one_encoder_equal_steps_made_one_by_one() {
    let (device, queue) = own_device(wgpu::Limits::default());
    let gpu = Gpu::new(&device, &queue).unwrap();
    let [mut recorded, mut stepped] =
        [(); 2].map(|()| Simulation::builder().gpu(&gpu).build().unwrap());
    let mut encoder = device.create_command_encoder(&Default::default());
    script(&mut recorded, |simulation| simulation.record_step(&mut encoder).unwrap());
    queue.submit([encoder.finish()]);
    script(&mut stepped, |simulation| simulation.step().unwrap());
    let frame = recorded.read().unwrap();
    assert_eq!((frame.step(), frame.agents().len()), (4, 2001));
    assert_eq!(frame, stepped.read().unwrap());
}

#[test]
fn a_device_with_too_low_limits_is_refused() {
    let (device, queue) = own_device(wgpu::Limits::downlevel_defaults());
    assert_says(Gpu::new(&device, &queue), &["max_storage_buffers_per_shader_stage is 4"]);
}

#[test]
fn a_crowd_that_only_walks_on_takes_at_most_320_bytes_an_agent_on_the_device() {
    let agents = 26_000;
    let mut run =
        throng::scenario::Scenario::benchmark(agents, 1.0, 0.0).unwrap().start(on_gpu()).unwrap();
    run.simulation_mut().sync().unwrap();
    let bytes = run.simulation_mut().device_bytes().unwrap();
    // Every table has at least a row of its texture, whatever the crowd.
    let fixed = on_gpu().build().unwrap().device_bytes().unwrap();
    assert!(bytes - fixed <= 320 * agents as u64, "{bytes}");
}

on_both_back_ends! {
    fn a_requested_frame_is_that_of_its_step_and_comes_without_blocking(builder) {
        let mut simulation = builder.build().unwrap();
        simulation.add_agent(Agent::at([0.0, 0.0]).goal([50.0, 0.0]).speed(1.0)).unwrap();
        assert!(simulation.poll_frame().unwrap().is_none());
        simulation.run(5).unwrap();
        assert!(simulation.request_frame().unwrap());
        simulation.run(5).unwrap();
        let frame = std::iter::repeat_with(|| simulation.poll_frame().unwrap()).flatten().next().unwrap();
        assert_eq!(frame.step(), 5);
        assert!((frame.agents()[0].position.x - 0.5).abs() < 1e-5);
        assert!(simulation.poll_frame().unwrap().is_none());
    }

    fn a_burst_of_events_comes_whole_with_its_frame_though_later_steps_raise_more(builder) {
        let mut simulation = builder.build().unwrap();
        // Each wave enters in one step, and is more than a read-back expects.
        let waves = [1500, 1100, 0, 5];
        for (wave, count) in (1..).zip(waves) {
            for place in 0..count {
                let position = [f64::from(place % 50), f64::from(place / 50 + 40 * wave)];
                simulation.add_agent(Agent::at(position).start(0.1 * f64::from(wave))).unwrap();
            }
        }
        let mut heard = Vec::new();
        for _ in 0..8 {
            simulation.step().and_then(|()| simulation.queue_frame()).unwrap();
            heard.extend(simulation.take_events());
            let present = simulation.take_frames().last().map(|frame| frame.agents().len());
            assert!(present.is_none_or(|present| present == heard.len()));
        }
        simulation.sync().unwrap();
        heard.extend(simulation.take_events());
        let by_step = heard.chunk_by(|a, b| a.step == b.step).map(|it| (it[0].step, it.len()));
        assert_eq!(by_step.collect::<Vec<_>>(), [(1, 1500), (2, 1100), (4, 5)]);
        assert!(heard.is_sorted_by(|a, b| a.agent < b.agent));
        assert_eq!(simulation.overflows().dropped_events, 0);
    }

    fn a_pass_with_nothing_to_do_does_not_run(builder) {
        let mut simulation = builder.build().unwrap();
        let passes = |simulation: &mut Simulation| {
            simulation.timed_step().unwrap().iter().map(|(pass, _)| pass.name()).collect::<Vec<_>>().join(" ")
        };
        simulation.add_agent(Agent::at([0.0, 0.0])).unwrap();
        assert_eq!(passes(&mut simulation), "intent grid steer advance");
        let group = simulation.add_group(throng::Group::new()).unwrap();
        let late = simulation.add_agent(Agent::at([1.0, 0.0]).group(group).start(60.0)).unwrap();
        assert_eq!(passes(&mut simulation), "rally intent grid connect steer advance enter");
        simulation.update_group(group, |group| group.rally(false).extended_count(1)).unwrap();
        assert_eq!(passes(&mut simulation), "intent grid subgroups connect steer advance enter");
        simulation.remove_agent(late).unwrap();
        assert_eq!(passes(&mut simulation), "intent grid steer advance");
    }
}

fn encoder() -> wgpu::CommandEncoder {
    gpu().device().create_command_encoder(&Default::default())
}

fn submit(encoder: wgpu::CommandEncoder) {
    gpu().queue().submit([encoder.finish()]);
}

#[test]
fn nothing_is_lost_with_any_dropped_encoder() {
    let mut stepped = on_gpu().build().unwrap();
    script(&mut stepped, |simulation| simulation.step().unwrap());
    for dropped in [0b0001, 0b0010, 0b0100, 0b1000, 0b1111] {
        let (mut simulation, mut instances) = (on_gpu().build().unwrap(), Instances::new(gpu(), 3));
        script(&mut simulation, |simulation| {
            let (mut encoder, step) = (encoder(), simulation.step_count());
            instances.update(simulation, &mut encoder).unwrap();
            simulation.record_step(&mut encoder).unwrap();
            if dropped >> step & 1 == 0 {
                submit(encoder);
            }
        });
        assert_eq!(simulation.read().unwrap(), stepped.read().unwrap(), "{dropped:b}");
    }

    // All in one that is finished and then dropped, and each in one that is dropped behind one that is held.
    let (mut simulation, mut only) = (on_gpu().build().unwrap(), encoder());
    script(&mut simulation, |simulation| simulation.record_step(&mut only).unwrap());
    drop(only.finish());
    assert_eq!(simulation.read().unwrap(), stepped.read().unwrap());
    let (mut simulation, mut held) = (on_gpu().build().unwrap(), Vec::new());
    script(&mut simulation, |simulation| {
        let mut encoder = encoder();
        simulation.record_step(&mut encoder).unwrap();
        held.extend((simulation.step_count() % 2 == 1).then_some(encoder));
    });
    held.into_iter().for_each(submit);
    assert_eq!(simulation.read().unwrap(), stepped.read().unwrap());
}

#[test]
fn an_encoder_that_overtakes_a_dropped_one_is_an_error_only_after_a_change() {
    for changes in [false, true] {
        let (mut simulation, mut first, mut second) =
            (on_gpu().build().unwrap(), encoder(), encoder());
        let id = simulation.add_agent(Agent::at([0.0, 0.0]).goal([9.0, 0.0]).speed(1.0)).unwrap();
        simulation.record_step(&mut first).unwrap();
        if changes {
            simulation.set_goal(id, [0.0, 9.0]).unwrap();
        }
        simulation.record_step(&mut second).unwrap();
        drop(first);
        submit(second);
        if changes {
            assert_says(simulation.read(), &["was dropped"]);
            assert_says(simulation.step(), &["was dropped"]);
        } else {
            assert!((position(&mut simulation, id).x - 0.2).abs() < 1e-5);
        }
    }
}

#[test]
fn reading_or_stepping_is_refused_while_an_encoder_holds_a_step() {
    let (mut simulation, mut encoder) = (on_gpu().build().unwrap(), encoder());
    simulation.add_agent(Agent::at([0.0, 0.0])).unwrap();
    simulation.record_step(&mut encoder).unwrap();
    assert_says(simulation.read(), &["submit or drop it"]);
    assert_says(simulation.step(), &["submit or drop it"]);
    submit(encoder);
    assert_eq!((simulation.read().unwrap().step(), simulation.step_count()), (1, 1));
}
