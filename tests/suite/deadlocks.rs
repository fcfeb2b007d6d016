//! Ways in which agents could lock each other, or walk for ever. `property.rs` searches for more.

use throng::analysis::largest_wall_overlap;
use throng::glam::DVec2;
use throng::{Agent, Area, Group, OnArrival, Role, Simulation};

use crate::common::*;

fn leaver(start: impl Into<DVec2>, goal: [f64; 2]) -> Agent {
    Agent::at(start.into()).goal(goal).on_arrival(OnArrival::Leave)
}

#[track_caller]
fn assert_all_leave(simulation: &mut Simulation, seconds: f64) {
    let frame = after(simulation, seconds);
    assert_eq!(simulation.agent_count(), 0, "{:?}", frame.agents());
}

#[test]
fn two_who_each_chose_the_gate_of_the_other_do_not_lock_it() {
    let posts = [
        (0.45, 0.67),
        (1.17, 1.87),
        (2.37, 2.59),
        (3.09, 3.79),
        (4.29, 4.51),
        (5.01, 5.71),
        (6.21, 6.43),
    ];
    let post = |(low, high): (f64, f64), top: f64| {
        let bevel = low + 0.06;
        format!(
            "'POLYGON ((0 {bevel:.2}, 0.1 {low}, 1.2 {low}, 1.2 {high}, 0.1 {high}, 0 {top:.2}, 0 {bevel:.2}))', "
        )
    };
    let row: String =
        posts.map(|ends| post(ends, ends.1 - 0.06)).concat() + &post((6.93, 7.63), 7.57);
    let mut run = start(
        &format!(
            "simulation = {{ duration = 150, seed = 69 }}
            world = {{ walkable = '{}', obstacles = [{row}] }}
            destinations = [{{ name = 'out', area = 'POLYGON ((5 0, 6 0, 6 1, 5 1, 5 0))' }}]
            [[crowds]]
            count = 150
            goal = 'out'
            area = 'POLYGON ((-20 0, -1 0, -1 3, -20 3, -20 0))'
            speed = {{ mean = 1.34, sd = 0.2 }}",
            "POLYGON ((-20 0, 6 0, 6 7.63, -20 7.63, -20 0))"
        ),
        on_cpu(),
    );
    while !run.is_finished() {
        run.step().unwrap();
    }
    assert_eq!(run.frame().unwrap().agents().len(), 0);
}

#[test]
fn one_between_two_who_both_have_the_right_of_way_does_not_lock_a_gap() {
    // The one in the middle has the longest way to go, and the one behind it the shortest.
    let mut world = room(20.0, 20.0);
    world.add_wall([20.0, 17.0], [0.57, 5.0]);
    let mut simulation = on_cpu().world(world).build().unwrap();
    for (start, goal, radius) in [
        ([0.3, 6.0], [6.0, 1.0], 0.25),
        ([0.3, 5.4], [16.0, 1.0], 0.25),
        ([1.5, 4.5], [6.0, 17.0], 0.2),
    ] {
        let agent = Agent::at(start).goal(goal).radius(radius);
        simulation.add_agent(agent.on_arrival(OnArrival::Leave)).unwrap();
    }
    frames(&mut simulation, 60.0);
    assert_eq!(simulation.agent_count(), 0);
}

on_both_back_ends! {
    fn nobody_circles_for_ever_on_a_detour_that_doubles_back_round_a_corner(builder) {
        let tables = "simulation = { time_step = 0.2, duration = 400, seed = 1 }
            world.walkable = 'POLYGON ((0 0, 80 0, 80 80, 0 80), (26 26, 54 26, 54 54, 26 54))'
            crowds = [{ count = 4000, goal_area = 'POLYGON ((0 0, 80 0, 80 80, 0 80))', on_arrival = 'leave' }]";
        assert_eq!(start(tables, builder).finish().unwrap().remaining, 0);
    }

    fn one_who_touches_a_thin_wall_near_its_end_walks_round_it(builder) {
        let mut world = room(20.0, 20.0);
        let (end, other_end) = (DVec2::new(11.445, 1.112), DVec2::new(6.555, 13.57));
        world.add_wall(end, other_end);
        world.add_wall([15.3, 6.3], [0.8, 8.3]);
        world.add_obstacle(Area::polygon([[15.0, 6.13], [14.42, 3.81], [15.92, 3.43], [16.51, 5.75]]).unwrap());
        let mut simulation = builder.world(world).build().unwrap();
        let along = (other_end - end).normalize();
        for step in 0..12 {
            let start = end + along * 0.04 * f64::from(step) + along.perp() * 0.2001;
            simulation.add_agent(leaver(start, [18.5, 7.85]).radius(0.2)).unwrap();
            assert_all_leave(&mut simulation, 15.0);
        }
    }

    fn nobody_circles_a_corner_of_slow_ground(builder) {
        let mut world = room(20.0, 20.0);
        world.add_slow_ground(Area::polygon([[11.4, 8.9], [2.6, 14.1], [2.6, 3.8]]).unwrap(), 0.39).unwrap();
        let mut simulation = builder.world(world).build().unwrap();
        for y in [13.0, 13.5, 14.0] {
            simulation.add_agent(leaver([2.3, y], [5.3, 3.7])).unwrap();
            assert_all_leave(&mut simulation, 25.0);
        }
    }

    fn two_who_leave_at_one_point_do_not_circle_it(builder) {
        let mut simulation = builder.build().unwrap();
        for side in [1.0, -1.0] {
            let start = DVec2::X * 0.43 * side;
            let id = simulation.add_agent(leaver(start, [0.0, 0.0]).radius(0.2).speed(1.8)).unwrap();
            simulation.place_agent(id, start, DVec2::Y * 1.13 * side).unwrap();
        }
        assert_all_leave(&mut simulation, 15.0);
    }

    fn a_marcher_makes_room_for_its_leader_to_enter(builder) {
        let mut simulation = builder.build().unwrap();
        let block = simulation.add_group(Group::new().columns(2)).unwrap();
        simulation.add_agent(leaver([0.2, 0.0], [8.0, 0.0]).group(block)).unwrap();
        let leader = leaver([0.0, 0.0], [8.0, 0.0]).role(Role::Leader).start(0.1);
        simulation.add_agent(leader.group(block)).unwrap();
        assert_all_leave(&mut simulation, 20.0);
    }

    fn a_jam_lets_out_one_on_whom_a_door_has_shut(builder) {
        let mut world = room(24.0, 14.0);
        world.add_wall([14.0, 0.0], [14.0, 3.4]);
        world.add_wall([14.0, 4.6], [14.0, 14.0]);
        let door = world.add_door([14.0, 3.4], [14.0, 4.6]);
        for moment in [6.7, 6.8] {
            let mut simulation = builder.clone().world(world.clone()).build().unwrap();
            for number in 0..90 {
                let start = [13.0 - 0.5 * f64::from(number / 10), 1.5 + 0.5 * f64::from(number % 10)];
                simulation.add_agent(leaver(start, [23.0, 4.0])).unwrap();
            }
            after(&mut simulation, moment);
            simulation.set_door_open(door, false).unwrap();
            let frame = after(&mut simulation, 1.5);
            let overlap = largest_wall_overlap(&simulation, &frame);
            assert!(overlap < 0.002, "{moment}: {overlap} m");
        }
    }
}
