//! Taking turns in narrow places, and making way for bodies that are heavy or that the host moves.

use throng::analysis::largest_overlap;
use throng::glam::DVec2;
use throng::scenario::Scenario;
use throng::{Agent, OnArrival};

use crate::common::*;

on_both_back_ends! {
    fn opposing_walkers_take_turns_in_a_passage_with_bends(builder) {
        for seed in seeds(&builder, 8) {
            let summary = scene("gap-lock").with_seed(seed).start(builder.clone()).unwrap().finish().unwrap();
            assert!(summary.left == 20 && summary.time < 150.0, "seed {seed}: {summary:?}");
        }
    }

    fn those_who_go_into_a_dead_end_make_way_for_those_who_come_out(builder) {
        for seed in seeds(&builder, 12) {
            // In the last seeds, each stays a while at the end.
            let stops = format!("[{{ goal = 'far end'{} }}]", if seed < 8 { "" } else { ", stay = 3" });
            let scenario = scene("dead-end").with_value("crowds.1.itinerary", stops).unwrap();
            let frames = all_frames(scenario.with_seed(seed).start(builder.clone()).unwrap());
            let deepest = |id| path(&frames, id).iter().map(|at| at.x).highest();
            assert!(frames[0].agents().iter().every(|it| deepest(it.id) > 12.9), "seed {seed}");
            assert!(frames.last().unwrap().agents().is_empty(), "seed {seed}");
        }
    }

    fn a_crowd_clears_the_path_of_a_vehicle_and_comes_back(builder) {
        for seed in seeds(&builder, 4) {
            let frames = all_frames(scene("run-over").with_seed(seed).start(builder.clone()).unwrap());
            let overlap = frames.iter().map(largest_overlap).highest();
            assert!(overlap < 0.05, "seed {seed}: {overlap} m");
            let people = frames[0].agents()[1..].iter().paired(&frames.last().unwrap().agents()[1..]);
            let back = people.filter(|(first, last)| first.position.distance(last.position) < 0.5);
            assert!(back.count() > 80, "seed {seed}");
        }
    }

    fn the_lighter_of_two_backs_out_of_a_passage(builder) {
        let first_through = |masses: [f64; 2]| {
            let mut world = room(16.0, 6.0);
            world.add_obstacle(rectangle(5.0, 0.0, 11.0, 2.7));
            world.add_obstacle(rectangle(5.0, 3.3, 11.0, 6.0));
            let mut simulation = builder.clone().world(world).build().unwrap();
            let ids = [(4.0, 15.0, masses[0]), (12.0, 1.0, masses[1])].map(|(from, to, mass)| {
                let agent = Agent::at([from, 3.0]).goal([to, 3.0]).mass(mass);
                simulation.add_agent(agent.on_arrival(OnArrival::Leave)).unwrap()
            });
            let frames = frames(&mut simulation, 40.0);
            assert_eq!(simulation.agent_count(), 0);
            usize::from(path(&frames, ids[1]).len() < path(&frames, ids[0]).len())
        };
        assert_eq!([first_through([2.0, 1.0]), first_through([1.0, 2.0])], [0, 1]);
    }

    fn one_who_holds_its_ground_is_not_moved_by_a_crowd(builder) {
        let displacement = |keys: &str| {
            let tables = format!(
                "world.walkable = 'POLYGON ((0 0, 30 0, 30 3, 0 3, 0 0))'
                simulation.duration = 60
                agents = [{{ position = [15, 1.5], {keys} }}]
                destinations = [{{ name = 'out', area = 'POLYGON ((28 0, 30 0, 30 3, 28 3, 28 0))' }}]
                crowds = [{{ count = 80, area = 'POLYGON ((0 0, 12 0, 12 3, 0 3, 0 0))', goal = 'out' }}]"
            );
            let frames = all_frames(start(&tables, builder.clone()));
            assert_eq!(frames.last().unwrap().agents().len(), 1, "{keys}");
            let path = path(&frames, frames[0].agents()[0].id);
            path.iter().map(|at| at.distance(DVec2::new(15.0, 1.5))).highest()
        };
        let [usual, heavy, steadfast] = ["mass = 1", "mass = 4", "holds_ground = true"].map(displacement);
        assert!(usual > 0.2 && heavy < 0.01 && steadfast < 0.01, "{usual} {heavy} {steadfast}");
    }

    fn a_heavy_bystander_does_not_shut_a_door(builder) {
        for keys in ["mass = 2", "mass = 50", "radius = 0.45"] {
            let tables = format!(
                "world = {{ walkable = 'POLYGON ((0 0, 20 0, 20 10, 0 10))', walls = [[[10, 0], [10, 4.5]], [[10, 5.5], [10, 10]]] }}
                simulation.duration = 70
                agents = [{{ position = [10, 5], {keys} }}]
                destinations = [{{ name = 'out', area = 'POLYGON ((19 0, 20 0, 20 10, 19 10))' }}]
                crowds = [{{ count = 20, area = 'POLYGON ((3 2, 8 2, 8 8, 3 8))', goal = 'out' }}]"
            );
            assert_eq!(start(&tables, builder.clone()).finish().unwrap().left, 20, "{keys}");
        }
    }

    fn nobody_enters_in_the_path_of_a_vehicle(builder) {
        let tables = "simulation.duration = 9
            agents = [{ position = [-20, 0], radius = 1, velocity = [4, 0], moved_by_host = true }]
            sources = [{ rate = 10, area = 'POLYGON ((0 -3, 10 -3, 10 3, 0 3))', heading = [0, 1] }]";
        let frames = all_frames(start(tables, builder));
        assert!(frames.last().unwrap().agents().len() > 60);
        assert!(frames.iter().map(largest_overlap).highest() < 0.05);
    }
}

#[test]
fn a_vehicle_touches_nobody_beside_a_wall_nor_in_a_queue_that_goes_its_way() {
    let street = "world.walkable = 'POLYGON ((-30 -3, 60 -3, 60 3, -30 3))'
        agents = [{ position = [-20, 1.5], radius = 1, velocity = [3, 0], moved_by_host = true }]
        crowds = [{ count = 70, area = 'POLYGON ((0 -3, 10 -3, 10 3, 0 3))' }]";
    let door = "world = { walkable = 'POLYGON ((-20 0, 40 0, 40 10, -20 10))', walls = [[[10, 0], [10, 4]], [[10, 6], [10, 10]]] }
        agents = [{ position = [-12, 5], radius = 0.8, velocity = [1.5, 0], moved_by_host = true }]
        crowds = [{ count = 150, area = 'POLYGON ((-5 0, 9 0, 9 10, -5 10))', goal = [39, 5] }]";
    for tables in [street, door] {
        for seed in 0..5 {
            let tables = format!("simulation = {{ duration = 18, seed = {seed} }}\n{tables}");
            let overlap =
                all_frames(start(&tables, on_cpu())).iter().map(largest_overlap).highest();
            assert!(overlap < 0.05, "{overlap} m in {tables}");
        }
    }
}

#[test]
fn an_endless_stream_does_not_keep_a_passage_to_itself_even_if_it_is_heavier() {
    for mass in [1, 2] {
        let left = leave_against_a_stream(mass);
        assert!(left[0] >= 30 && left[1] >= 100, "mass {mass}: {left:?}");
    }
}

/// How many get through against the stream, and with it.
fn leave_against_a_stream(mass: u32) -> [u32; 2] {
    let tables = "simulation.duration = 400
        world.walkable = 'POLYGON ((0 0, 10 0, 10 4.7, 14 4.7, 14 0, 24 0, 24 10, 14 10, 14 5.3, 10 5.3, 10 10, 0 10))'
        destinations = [
            { name = 'west', area = 'POLYGON ((0 0, 1 0, 1 4, 0 4))' },
            { name = 'east', area = 'POLYGON ((23 0, 24 0, 24 4, 23 4))' },
        ]
        sources = [
            { rate = 0.8, area = 'POLYGON ((1 6, 4 6, 4 9, 1 9))', goal = 'east' },
            { rate = 0.1, area = 'POLYGON ((20 6, 23 6, 23 9, 20 9))', goal = 'west' },
        ]";
    let scenario = Scenario::parse(&format!("version = 1\n{tables}")).unwrap();
    let mut run = scenario.with_value("sources.1.mass", mass).unwrap().start(on_cpu()).unwrap();
    let mut left = [0, 0];
    while !run.is_finished() {
        run.step().unwrap();
        let exits = run.events().iter().filter_map(|event| event.destination);
        exits.for_each(|exit| left[exit.number()] += 1);
    }
    left
}
