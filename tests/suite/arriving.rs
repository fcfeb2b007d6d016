//! Where an agent counts as arrived, and how it brakes and turns on the way.

use throng::glam::DVec2;
use throng::{Agent, Goal, OnArrival};

use crate::common::*;

on_both_back_ends! {
    fn nobody_arrives_on_the_wrong_side_of_a_wall(builder) {
        // The second goal is straight behind the door.
        for (seed, goal) in [(0, "[13, 6]"), (1, "[13, 6]"), (2, "[13.5, 10]")] {
            let scenario = scene("false-arrival").with_value("crowds.1.goal", goal).unwrap();
            let mut run = scenario.with_seed(seed).with_steps(1200).start(builder.clone()).unwrap();
            assert_eq!(run.finish().unwrap().arrived, 80, "{goal}");
            let farthest_west = run.frame().unwrap().agents().iter().map(|it| it.position.x).lowest();
            assert!(farthest_west > 11.8, "{goal}: {farthest_west}");
        }
    }

    fn an_exit_that_no_centre_can_enter_is_left_by_touching_it_in_a_corner_too(builder) {
        assert_eq!(scene("thin-exit").start(builder).unwrap().finish().unwrap().left, 10);
    }

    fn a_fast_agent_brakes_for_waypoints_that_are_areas(builder) {
        let frames = all_frames(scene("overshoot").start(builder).unwrap());
        let path = path(&frames, frames[0].agents()[0].id);
        for stop in [[60.0, 0.0], [60.0, 60.0], [0.0, 60.0]] {
            assert!(path.iter().map(|at| at.distance(stop.into())).lowest() < 2.0, "{stop:?}");
        }
        let beyond = path.iter().map(|at| (*at - 30.0).abs().max_element() - 30.0).highest();
        assert!(beyond < 2.0, "{beyond}");
    }

    fn a_fast_agent_who_leaves_at_a_point_does_not_circle_it(builder) {
        let mut simulation = builder.build().unwrap();
        let runner = Agent::at([0.0, 0.0]).goal([40.0, 20.0]).speed(10.0).velocity([10.0, 0.0]);
        let id = simulation.add_agent(runner.on_arrival(OnArrival::Leave)).unwrap();
        let path = path(&frames(&mut simulation, 12.0), id);
        assert!(simulation.agent_count() == 0 && path.iter().every(|at| at.x < 41.0));
    }

    fn a_fast_agent_brakes_for_a_sharp_turn_but_not_for_a_slight_one(builder) {
        let run_to = |goal: [f64; 2]| {
            let mut world = room(200.0, 200.0);
            world.add_obstacle(rectangle(0.0, 0.0, 100.0, 100.0));
            let mut simulation = builder.clone().world(world).build().unwrap();
            let id = simulation.add_agent(Agent::at([20.0, 101.0]).goal(goal).speed(10.0)).unwrap();
            let frames = frames(&mut simulation, 60.0);
            let states: Vec<_> = frames.iter().map(|it| *it.get(id).unwrap()).collect();
            assert!(states.last().unwrap().arrived);
            let at_corner = states.iter().filter(|it| it.position.distance(DVec2::splat(100.0)) < 5.0);
            (at_corner.map(|it| it.velocity.length()).lowest(), states.iter().map(|it| it.position.x).highest())
        };
        let (slight, sharp) = (run_to([190.0, 90.0]), run_to([101.0, 20.0]));
        assert!(slight.0 > 9.0 && sharp.1 < 103.0, "{slight:?} {sharp:?}");
    }

    fn an_agent_stops_within_its_arrival_radius_by_the_way_and_not_through_a_wall(builder) {
        let stop = |goal: &str, radius: f64| {
            let tables = format!(
                "world = {{ walkable = 'POLYGON ((0 0, 20 0, 20 10, 0 10))', walls = [[[10, 0], [10, 8]]] }}
                destinations = [{{ name = 'stall', area = 'POLYGON ((10.5 0.5, 11.5 0.5, 11.5 1.5, 10.5 1.5))' }}]
                agents = [{{ position = [9, 1], goal = {goal}, on_arrival = 'stay', arrival_radius = {radius} }}]"
            );
            let agent = after(start(&tables, builder.clone()).simulation_mut(), 20.0).agents()[0];
            assert!(agent.arrived && agent.position.x > 10.0 && agent.velocity.length() < 0.01, "{agent:?}");
            agent.position.distance(DVec2::new(11.0, 1.0))
        };
        let away = [stop("[11, 1]", 0.0), stop("[11, 1]", 3.0), stop("'stall'", 3.0)];
        assert!(away[0] < 0.01 && (2.2..3.0).contains(&away[1]) && (2.7..3.6).contains(&away[2]), "{away:?}");
    }

    fn an_agent_with_a_limit_on_turning_moves_only_forwards_and_still_arrives(builder) {
        let sharpest = |keys: &str| {
            let tables = format!(
                "world = {{ walkable = 'POLYGON ((0 0, 20 0, 20 10, 0 10))', walls = [[[10, 0], [10, 8]]] }}
                agents = [{{ position = [8, 2], velocity = [-1, 0], goal = [11, 1], {keys} }}]"
            );
            let frames = frames(start(&tables, builder.clone()).simulation_mut(), 40.0);
            let states: Vec<_> = frames.iter().map(|it| it.agents()[0]).collect();
            assert!(states.last().unwrap().arrived, "{keys}");
            let turns = states.windows(2).map(|it| it[0].facing.angle_to(it[1].facing).abs().to_degrees() / 0.1);
            (turns.highest(), states.iter().map(|it| it.facing.perp_dot(it.velocity).abs()).highest())
        };
        let (free, limited) = (sharpest("speed = 1.34"), sharpest("max_turn_rate = 45"));
        assert!(free.0 > 90.0 && free.1 > 0.1 && limited.0 < 45.1 && limited.1 < 1e-3, "{free:?} {limited:?}");
    }

    fn an_agent_goes_as_near_as_it_can_to_a_goal_out_of_reach_if_it_is_asked_to(builder) {
        let mut world = room(20.0, 10.0);
        world.add_obstacle(rectangle(4.0, 4.0, 8.0, 8.0));
        world.add_wall([15.0, 0.0], [15.0, 10.0]);
        let mut simulation = builder.world(world).build().unwrap();
        let beyond = simulation.add_destination(&rectangle(17.0, 0.0, 19.0, 1.0)).unwrap();
        for (goal, nearest) in [([7.5, 6.0].into(), [8.18, 6.0]), ([18.0, 7.0].into(), [14.82, 7.0]), (Goal::from(beyond), [14.82, 0.6])] {
            let agent = Agent::at([1.0, 1.0]).goal(goal);
            assert_says(simulation.add_agent(agent.clone()), &[]);
            let id = simulation.add_agent(agent.nearest_reachable(true)).unwrap();
            let agent = *after(&mut simulation, 15.0).get(id).unwrap();
            assert!(agent.arrived && agent.position.distance(nearest.into()) < 0.5, "{agent:?}");
        }
    }
}
