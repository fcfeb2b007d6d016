//! Adding, changing and removing agents, and hearing from them.

use throng::analysis::largest_overlap;
use throng::glam::DVec2;
use throng::{Agent, Error, EventKind, Goal, Group, Model, OnArrival};

use crate::common::*;

on_both_back_ends! {
    fn an_empty_simulation_steps(builder) {
        let mut simulation = builder.build().unwrap();
        simulation.run(3).unwrap();
        let frame = simulation.read().unwrap();
        assert_eq!((frame.step(), frame.time(), frame.agents().len()), (3, 0.3, 0));
    }

    fn a_stale_id_is_refused_even_after_its_slot_is_used_again(builder) {
        let mut simulation = builder.build().unwrap();
        let old = simulation.add_agent(Agent::at([0.0, 0.0])).unwrap();
        simulation.step().unwrap();
        simulation.remove_agent(old).unwrap();
        let new = simulation.add_agent(Agent::at([5.0, 5.0])).unwrap();
        assert!(matches!(simulation.set_goal(old, [1.0, 1.0]), Err(Error::StaleAgent(id)) if id == old));
        assert!(matches!(simulation.remove_agent(old), Err(Error::StaleAgent(_))));
        simulation.run(5).unwrap();
        let frame = simulation.read().unwrap();
        assert_eq!(frame.agents().iter().map(|it| (it.id, it.position)).collect::<Vec<_>>(), [(new, DVec2::splat(5.0))]);
    }

    fn growth_keeps_everyone_as_they_were(builder) {
        let mut simulation = builder.build().unwrap();
        let first = simulation.add_agent(Agent::at([0.0, -10.0]).goal([100.0, -10.0]).speed(1.0)).unwrap();
        let leaver = simulation.add_agent(Agent::at([0.0, -20.0]).goal([0.0, -20.0]).on_arrival(OnArrival::Leave)).unwrap();
        for row in 0..10 {
            simulation.step().unwrap();
            for column in 0..1000 {
                simulation.add_agent(Agent::at([f64::from(column), f64::from(row)])).unwrap();
            }
        }
        simulation.step().unwrap();
        let frame = simulation.read().unwrap();
        assert_eq!(frame.agents().len(), 10_001);
        assert!(frame.get(first).unwrap().position.distance([1.1, -10.0].into()) < 1e-4);
        assert_eq!(frame.agents().last().unwrap().position, DVec2::new(999.0, 9.0));
        assert_eq!(simulation.take_events().iter().map(|event| event.agent).collect::<Vec<_>>(), [leaver]);
    }

    fn arrivals_are_reported_once_with_their_time_and_place(builder) {
        let mut simulation = builder.world(room(20.0, 10.0)).build().unwrap();
        let exit = simulation.add_destination(&rectangle(10.95, 0.0, 12.0, 4.0)).unwrap();
        let leaver = simulation.add_agent(Agent::at([1.0, 2.0]).goal(exit).speed(1.0)).unwrap();
        let stayer = simulation.add_agent(Agent::at([1.0, 8.0]).goal([4.0, 8.0])).unwrap();
        simulation.run(150).unwrap();
        simulation.sync().unwrap();
        let events = simulation.take_events();
        let kinds: Vec<_> = events.iter().map(|event| (event.agent, event.kind, event.destination)).collect();
        assert_eq!(kinds, [(stayer, EventKind::Arrived, None), (leaver, EventKind::Left, Some(exit))]);
        assert_eq!(events[1].time, 10.0);
        assert!(!simulation.contains(leaver));
        assert!(position(&mut simulation, stayer).distance([4.0, 8.0].into()) < 0.01);
    }

    fn a_new_goal_and_speed_act_at_once_and_can_be_arrived_at_again(builder) {
        let mut simulation = builder.build().unwrap();
        let id = simulation.add_agent(Agent::at([0.0, 0.0]).goal([1.0, 0.0])).unwrap();
        simulation.run(40).unwrap();
        simulation.update_agent(id, |agent| agent.goal([1.0, 12.0]).speed(3.0).radius(0.3)).unwrap();
        simulation.run(25).unwrap();
        let agent = *simulation.read().unwrap().get(id).unwrap();
        assert!(!agent.arrived && (agent.velocity.y - 3.0).abs() < 0.02 && (agent.radius - 0.3).abs() < 1e-6, "{agent:?}");
        simulation.run(60).unwrap();
        simulation.sync().unwrap();
        assert_eq!(simulation.take_events().iter().filter(|event| event.kind == EventKind::Arrived).count(), 2);
    }

    fn a_late_agent_enters_at_its_time_or_as_soon_as_there_is_room(builder) {
        let mut simulation = builder.build().unwrap();
        let late = |y: f64| Agent::at([0.0, y]).goal([50.0, y]).start(1.0);
        let ids = [0.0, 0.0, 0.0, 0.5].map(|y| simulation.add_agent(late(y)).unwrap());
        let mut first_seen = [0.0; 4];
        for _ in 0..40 {
            simulation.step().unwrap();
            let frame = simulation.read().unwrap();
            assert!(largest_overlap(&frame) < 1e-4);
            for (id, time) in ids.iter().zip(&mut first_seen).filter(|(_, time)| **time == 0.0) {
                *time = frame.get(*id).map_or(0.0, |_| frame.time());
            }
        }
        assert_eq!((first_seen[0], first_seen[3]), (1.0, 1.0));
        assert!(1.0 < first_seen[1] && first_seen[1] < first_seen[2] && first_seen[2] < 2.5, "{first_seen:?}");
        assert_eq!(simulation.take_events().iter().filter(|event| event.kind == EventKind::Entered).count(), 4);
    }

    fn others_avoid_a_body_that_the_host_moves_and_it_does_not_swerve(builder) {
        let mut simulation = builder.build().unwrap();
        let car = simulation.add_agent(Agent::body_at([15.0, 0.0]).radius(1.0).velocity([-1.5, 0.0])).unwrap();
        simulation.add_agent(Agent::at([0.0, 0.1]).goal([20.0, 0.0])).unwrap();
        let bystander = simulation.add_agent(Agent::at([3.0, -0.2])).unwrap();
        let frames = frames(&mut simulation, 16.0);
        assert!(frames.iter().every(|frame| largest_overlap(frame) < MAX_OVERLAP));
        assert!(path(&frames, car).iter().every(|at| at.y == 0.0));
        assert!(position(&mut simulation, bystander).distance([3.0, -0.2].into()) < 0.05, "it returns to its place");
        simulation.place_agent(car, [40.0, 40.0], [0.0, 2.0]).unwrap();
        simulation.step().unwrap();
        assert!(position(&mut simulation, car).distance([40.0, 40.2].into()) < 1e-4);
    }

    fn a_desired_velocity_from_the_host_is_followed_as_far_as_a_wall(builder) {
        let mut simulation = builder.world(room(10.0, 10.0)).build().unwrap();
        let id = simulation.add_agent(Agent::at([1.0, 5.0])).unwrap();
        simulation.step().unwrap();
        simulation.set_desired_velocity(id, [2.0, 0.0]).unwrap();
        simulation.run(25).unwrap();
        assert!((simulation.read().unwrap().agents()[0].velocity.x - 2.0).abs() < 1e-3);
        simulation.run(100).unwrap();
        let gap = 10.0 - Agent::DEFAULT_RADIUS - position(&mut simulation, id).x;
        assert!((-1e-3..0.1).contains(&gap), "{gap}");
    }

    fn acceleration_is_limited_for_each_agent_but_not_in_the_plain_model(builder) {
        let mut simulation = builder.build().unwrap();
        let from_rest = |y: f64| Agent::at([0.0, y]).goal([100.0, y]).velocity([0.0, 0.0]);
        for agent in [from_rest(0.0), from_rest(20.0).max_acceleration(0.5), from_rest(40.0).model(Model::Plain)] {
            simulation.add_agent(agent).unwrap();
        }
        simulation.run(2).unwrap();
        for (agent, expected) in simulation.read().unwrap().agents().iter().paired([0.6, 0.1, 1.34]) {
            assert!((agent.velocity.x - expected).abs() < 1e-4, "{agent:?}");
        }
    }

    fn safety_overrides_the_limit_on_acceleration(builder) {
        let mut simulation = builder.build().unwrap();
        let rusher = |x: f64| Agent::at([x, 0.0]).goal([-10.0 * x, 0.0]).speed(5.0).max_acceleration(0.01);
        simulation.add_agent(rusher(-3.0)).unwrap();
        simulation.add_agent(rusher(3.0)).unwrap();
        assert!(frames(&mut simulation, 3.0).iter().every(|frame| largest_overlap(frame) < 1e-3));
    }

    fn the_facing_direction_turns_gradually_and_holds_at_rest(builder) {
        let mut simulation = builder.build().unwrap();
        let id = simulation.add_agent(Agent::at([0.0, 0.0]).goal([0.0, 50.0])).unwrap();
        simulation.run(10).unwrap();
        simulation.set_goal(id, [0.0, -4.0]).unwrap();
        let facings: Vec<DVec2> = frames(&mut simulation, 20.0).iter().map(|frame| frame.agents()[0].facing).collect();
        assert!(facings[0].y > 0.999 && facings.windows(2).every(|pair| pair[0].angle_to(pair[1]).abs() < 0.3));
        simulation.run(100).unwrap();
        assert!(simulation.read().unwrap().agents()[0].facing.y < -0.99);
    }

    fn a_longer_time_gap_keeps_a_follower_farther_back(builder) {
        let spacing = |time_gap: f64| {
            let mut simulation = builder.clone().world(room(60.0, 0.5)).build().unwrap();
            let leader = simulation.add_agent(Agent::at([4.0, 0.25]).goal([59.0, 0.25]).speed(0.8)).unwrap();
            let follower = simulation.add_agent(Agent::at([1.0, 0.25]).goal([59.0, 0.25]).time_gap(time_gap)).unwrap();
            simulation.run(300).unwrap();
            position(&mut simulation, leader).x - position(&mut simulation, follower).x
        };
        assert!(spacing(2.0) > spacing(0.5) + 0.7);
    }

    fn too_many_bodies_in_one_place_are_counted(builder) {
        let mut simulation = builder.build().unwrap();
        for place in 0..4200 {
            simulation.add_agent(Agent::at([0.1 + f64::from(place % 70) * 0.01, 0.1 + f64::from(place / 70) * 0.01])).unwrap();
        }
        simulation.step().unwrap();
        assert!(simulation.read().unwrap().agents().iter().every(|agent| agent.position.is_finite()));
        assert!(simulation.overflows().crowded_searches >= 4200);
    }
}

#[test]
fn bad_values_are_refused_by_name_and_change_nothing() {
    let mut simulation = on_cpu().world(room(10.0, 10.0)).build().unwrap();
    let id = simulation.add_agent(Agent::at([1.0, 1.0]).goal([9.0, 9.0])).unwrap();
    let mut untouched = simulation.fork(on_cpu()).unwrap();
    let agent = || Agent::at([5.0, 5.0]);
    assert_says(simulation.add_agent(agent().radius(-1.0)), &["radius is -1"]);
    assert_says(simulation.add_agent(agent().speed(f64::NAN)), &["speed is NaN"]);
    assert_says(simulation.add_agent(agent().speed(2.0).max_speed(1.0)), &["max_speed is 1"]);
    assert_says(simulation.add_agent(agent().neighbour_count(11)), &["neighbour_count is 11"]);
    assert_says(simulation.add_agent(agent().goal([f64::INFINITY, 0.0])), &["the goal", "inf"]);
    assert_says(simulation.add_agent(agent().goal(Goal::Destinations(Vec::new()))), &["empty"]);
    assert_says(
        simulation.add_agent(Agent::at([11.0, 5.0])),
        &["(11, 5)", "outside the walkable area"],
    );
    assert_says(simulation.add_agent(Agent::at([1e6, 5.0])), &["from the simulation's origin"]);
    assert_says(simulation.add_group(Group::new().group_weight(2.0)), &["group_weight is 2"]);
    assert_says(
        simulation.update_agent(id, |agent| agent.speed(2.0).goal([20.0, 0.0])),
        &["(20, 0)"],
    );
    assert_says(simulation.update_agent(id, |agent| agent.start(3.0)), &["cannot be changed"]);
    assert_says(simulation.place_agent(id, [-1.0, 0.0], [0.0, 0.0]), &["(-1, 0)"]);
    assert_says(on_cpu().time_step(0.0).build(), &["time_step is 0"]);

    let frames = [&mut simulation, &mut untouched].map(|simulation| {
        simulation.add_agent(agent()).unwrap();
        simulation.run(60).unwrap();
        simulation.read().unwrap()
    });
    assert_eq!(frames[0], frames[1]);
}
