//! Where an agent counts as arrived, and how a fast one brakes.

use throng::glam::DVec2;
use throng::{Agent, OnArrival};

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
}
