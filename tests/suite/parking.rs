//! Routes round bodies that stay put.

use throng::glam::DVec2;
use throng::{Agent, EventKind, OnArrival, Simulation, SimulationBuilder};

use crate::common::*;

/// A wall with a near gap of 1 m at y = 2, and a far one at y = 9.
fn two_gaps(builder: SimulationBuilder) -> Simulation {
    let mut world = room(20.0, 10.0);
    world.add_obstacle(rectangle(9.0, 0.0, 11.0, 1.5));
    world.add_obstacle(rectangle(9.0, 2.5, 11.0, 8.5));
    builder.world(world).build().unwrap()
}

/// How far north a walker goes to cross, within 30 s.
fn cross(simulation: &mut Simulation) -> f64 {
    let walker = Agent::at([2.0, 2.0]).goal([18.0, 2.0]).on_arrival(OnArrival::Leave);
    let (id, end) = (simulation.add_agent(walker).unwrap(), simulation.time() + 30.0);
    let frames = frames(simulation, end);
    assert!(!simulation.contains(id));
    path(&frames, id).iter().map(|at| at.y).highest()
}

on_both_back_ends! {
    fn a_walker_takes_the_other_way_round_a_parked_body(builder) {
        let summary = scene("parked-body").with_steps(300).start(builder).unwrap().finish().unwrap();
        assert_eq!(summary.left, 1);
    }

    fn a_gap_is_used_again_when_the_body_that_stopped_in_it_has_gone(builder) {
        let mut simulation = two_gaps(builder);
        let cart = simulation.add_agent(Agent::body_at([15.0, 6.0]).radius(0.4)).unwrap();
        assert!(cross(&mut simulation) < 3.0);
        simulation.place_agent(cart, [10.0, 2.0], DVec2::ZERO).unwrap();
        assert!(cross(&mut simulation) > 8.0);
        simulation.remove_agent(cart).unwrap();
        assert!(cross(&mut simulation) < 3.0);
    }

    fn a_row_of_parked_bodies_on_open_ground_is_walked_round(builder) {
        let mut simulation = builder.build().unwrap();
        for number in -4..=4 {
            let place = [10.0 - 0.5 * f64::from(number).abs(), 2.0 + 1.1 * f64::from(number)];
            simulation.add_agent(Agent::body_at(place).radius(0.5)).unwrap();
        }
        let id = simulation.add_agent(Agent::at([2.0, 2.0]).goal([18.0, 2.0])).unwrap();
        assert!(after(&mut simulation, 20.0).get(id).unwrap().arrived);
    }
}

#[test]
fn a_guard_who_holds_a_gap_is_walked_round_and_one_who_does_not_is_pushed_aside() {
    let farthest = [true, false].map(|holds| {
        let mut simulation = two_gaps(on_cpu());
        simulation.add_agent(Agent::at([10.0, 2.0]).radius(0.3).holds_ground(holds)).unwrap();
        cross(&mut simulation)
    });
    assert!(farthest[0] > 8.0 && farthest[1] < 4.0, "{farthest:?}");
}

#[test]
fn one_whose_only_way_is_blocked_is_accepted_and_waits_and_the_host_hears_of_it() {
    let mut simulation = on_cpu().world(room(20.0, 1.0)).build().unwrap();
    let cart = simulation.add_agent(Agent::body_at([10.0, 0.5]).radius(0.4)).unwrap();
    simulation.step().unwrap();
    let id = simulation.add_agent(Agent::at([2.0, 0.5]).goal([18.0, 0.5])).unwrap();
    assert!((8.5..9.6).contains(&after(&mut simulation, 15.0).get(id).unwrap().position.x));
    assert!(simulation.take_events().iter().any(|it| it.kind == EventKind::Unreachable));
    simulation.remove_agent(cart).unwrap();
    assert!(after(&mut simulation, 10.0).get(id).unwrap().arrived);
}

#[test]
fn parked_bodies_beyond_the_limit_are_counted_unless_they_leave_room() {
    for (spacing, ignored) in [(0.8, 6), (3.0, 0)] {
        let mut simulation = on_cpu().build().unwrap();
        for number in 0..1030 {
            let place = DVec2::new(f64::from(number % 40), f64::from(number / 40)) * spacing;
            simulation.add_agent(Agent::body_at(place)).unwrap();
        }
        simulation.add_agent(Agent::at([-5.0, 0.0]).goal([-5.0, 20.0])).unwrap();
        simulation.run(10).unwrap();
        assert_eq!(simulation.overflows().ignored_parked_bodies, ignored);
    }
}
