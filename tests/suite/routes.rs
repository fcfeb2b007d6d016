//! Finding the way.

use throng::analysis::largest_wall_overlap;
use throng::glam::DVec2;
use throng::{Agent, Area, Error, OnArrival, World};

use crate::common::*;

/// Rooms of 7 m, each with a door of 1 m to the right and one above.
fn rooms(across: usize) -> Area {
    let side = 8 * across + 1;
    let cell = |x: usize, y: usize| {
        let inside = x > 0 && y > 0 && x < side - 1 && y < side - 1;
        let door = |wall: usize, along: usize| along % 8 == 1 + (wall * 5 + along / 8 * 3) % 7;
        let free = (!x.is_multiple_of(8) || door(x, y)) && (!y.is_multiple_of(8) || door(y, x));
        if inside && free { '.' } else { '@' }
    };
    let rows: Vec<String> = (0..side).map(|y| (0..side).map(|x| cell(x, y)).collect()).collect();
    Area::from_moving_ai(
        &format!("type octile\nheight {side}\nwidth {side}\nmap\n{}", rows.join("\n")),
        1.0,
    )
    .unwrap()
}

on_both_back_ends! {
    fn a_route_finds_a_door_of_60_cm_in_a_site_of_700_m(builder) {
        let mut world = room(700.0, 700.0);
        world.add_obstacle(rectangle(650.0, 0.0, 650.3, 640.0));
        world.add_obstacle(rectangle(650.0, 640.6, 650.3, 700.0));
        let mut simulation = builder.world(world).time_step(0.2).build().unwrap();
        let id = simulation.add_agent(Agent::at([620.0, 600.0]).goal([680.0, 600.0]).radius(0.25)).unwrap();
        let frames = frames(&mut simulation, 100.0);
        assert!(frames.last().unwrap().agents()[0].arrived);
        assert!((100.0..102.0).contains(&length(&path(&frames, id))));
        assert!(frames.iter().every(|frame| largest_wall_overlap(&simulation, frame) < 1e-3));
    }

    fn a_wide_body_goes_round_by_the_wide_gap(builder) {
        let mut world = room(20.0, 20.0);
        // The narrow gap is between a corner and the middle of a long wall.
        world.add_obstacle(Area::polygon([[10.0, 0.7], [12.0, 17.0], [8.0, 17.0]]).unwrap());
        let highest = |radius: f64| {
            let mut simulation = builder.clone().world(world.clone()).build().unwrap();
            let id = simulation.add_agent(Agent::at([2.0, 2.0]).goal([18.0, 2.0]).radius(radius)).unwrap();
            let frames = frames(&mut simulation, 60.0);
            assert!(frames.last().unwrap().agents()[0].arrived);
            path(&frames, id).iter().map(|at| at.y).highest()
        };
        assert!(highest(0.3) < 2.1 && highest(0.4) > 17.0);
    }

    fn the_nearest_destination_is_nearest_by_route(builder) {
        let mut world = room(30.0, 10.0);
        world.add_wall([8.0, 0.0], [8.0, 9.0]);
        let mut simulation = builder.world(world).build().unwrap();
        let behind_the_wall = simulation.add_destination(&rectangle(6.0, 0.0, 7.5, 1.0)).unwrap();
        let down_the_hall = simulation.add_destination(&rectangle(18.0, 0.0, 19.0, 1.0)).unwrap();
        for position in [[9.0, 1.0], [1.0, 8.0]] {
            simulation.add_agent(Agent::at(position).goal(vec![behind_the_wall, down_the_hall])).unwrap();
        }
        frames(&mut simulation, 20.0);
        let mut taken: Vec<_> = simulation.take_events().iter().map(|event| (event.agent, event.destination)).collect();
        taken.sort();
        assert_eq!([taken[0].1, taken[1].1], [Some(down_the_hall), Some(behind_the_wall)]);
    }

    fn routes_lead_round_obstacles_on_an_endless_plane_from_far_outside_them(builder) {
        let mut world = World::endless();
        world.add_obstacle(Area::polygon([[0.0, -3.0], [3.0, -3.0], [3.0, 3.0], [0.0, 3.0], [0.0, 2.0], [2.0, 2.0], [2.0, -2.0], [0.0, -2.0]]).unwrap());
        let mut simulation = builder.world(world).build().unwrap();
        let far = simulation.add_destination(&rectangle(40.0, -1.0, 42.0, 1.0)).unwrap();
        let from_afar = simulation.add_agent(Agent::at([-40.0, 0.5]).goal([40.0, 5.0])).unwrap();
        simulation.add_agent(Agent::at([1.0, 0.0]).goal(far).on_arrival(OnArrival::Stay)).unwrap();
        let frames = frames(&mut simulation, 70.0);
        assert!(frames.last().unwrap().agents().iter().every(|agent| agent.arrived));
        assert!(length(&path(&frames, from_afar)) < 81.0);
    }

    fn goals_that_a_centre_cannot_reach_are_reached_by_touching(builder) {
        let mut simulation = builder.world(room(10.0, 10.0)).build().unwrap();
        let strip = simulation.add_destination(&rectangle(9.9, 4.0, 10.0, 6.0)).unwrap();
        simulation.add_agent(Agent::at([5.0, 1.0]).goal(strip)).unwrap();
        simulation.add_agent(Agent::at([5.0, 5.0]).goal([0.0, 0.0]).on_arrival(OnArrival::Leave)).unwrap();
        simulation.add_agent(Agent::at([0.0, 9.0]).goal([5.0, 9.95]).on_arrival(OnArrival::Leave)).unwrap();
        frames(&mut simulation, 12.0);
        assert_eq!(simulation.agent_count(), 0);
    }

    fn many_stay_in_a_destination_and_make_room_for_each_other(builder) {
        let mut run = start(
            "destinations = [{ name = 'stage', area = 'POLYGON ((0 0, 6 0, 6 6, 0 6, 0 0))' }]\n\
             [[crowds]]\ncount = 60\narea = 'POLYGON ((-15 0, -5 0, -5 6, -15 6, -15 0))'\ngoal = 'stage'\non_arrival = 'stay'",
            builder,
        );
        let summary = run.finish().unwrap();
        assert!(summary.arrived == 60 && summary.time < 60.0, "{summary:?}");
        assert!(run.frame().unwrap().agents().iter().filter(|agent| agent.position.x > -0.2).count() >= 50);
    }

    fn hundreds_of_own_goals_are_each_reached_by_a_short_way(builder) {
        let mut simulation = builder.world(World::within(rooms(12))).time_step(0.2).build().unwrap();
        let place = |room: u32| DVec2::new(f64::from(room % 12), f64::from(room / 12 % 12)) * 8.0 + 2.0 + f64::from(room % 5);
        let trips: Vec<_> = (0..288).map(|trip| (place(trip), place(trip * 67 + 31))).collect();
        for &(start, goal) in &trips {
            simulation.add_agent(Agent::at(start).goal(goal).on_arrival(OnArrival::Leave)).unwrap();
        }
        let frames = frames(&mut simulation, 200.0);
        assert_eq!(simulation.agent_count(), 0);
        let walked: f64 = frames[0].agents().iter().map(|agent| length(&path(&frames, agent.id))).sum();
        let by_blocks: f64 = trips.iter().map(|(start, goal)| (*goal - *start).abs().element_sum()).sum();
        assert!(walked < 1.05 * by_blocks, "{walked} m against {by_blocks} m");
    }
}

#[test]
fn a_gap_narrower_than_the_body_is_no_way() {
    let mut world = room(10.0, 10.0);
    world.add_wall([5.0, 0.5], [5.0, 10.0]);
    let mut simulation = on_cpu().world(world).build().unwrap();
    let beyond = simulation.add_destination(&rectangle(8.0, 0.0, 10.0, 10.0)).unwrap();
    let agent = |radius: f64| Agent::at([1.0, 5.0]).radius(radius);
    assert!(matches!(
        simulation.add_agent(agent(0.25).goal([9.0, 5.0])),
        Err(Error::Unreachable(_))
    ));
    assert!(matches!(simulation.add_agent(agent(0.25).goal(beyond)), Err(Error::Unreachable(_))));
    let id = simulation.add_agent(agent(0.24).goal(beyond)).unwrap();
    assert_says(
        simulation.update_agent(id, |agent| agent.radius(0.3)),
        &["wide enough for a radius of 0.3 m"],
    );
    frames(&mut simulation, 20.0);
    assert_eq!(simulation.agent_count(), 0);
}

#[test]
fn fifty_thousand_own_goals_fit_the_route_tables() {
    let mut run = start(
        &format!(
            "world.walkable = '{0}'\n[[crowds]]\ncount = 50000\ngoal_area = '{0}'\non_arrival = 'leave'",
            rooms(30).to_wkt()
        ),
        on_cpu(),
    );
    run.step().unwrap();
    let frame = run.frame().unwrap();
    assert!(frame.agents().iter().filter(|agent| agent.velocity.length() > 0.0).count() > 49_500);
}
