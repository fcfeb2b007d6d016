//! Agents who move by markers.

use throng::analysis::largest_overlap;
use throng::scenario::Scenario;
use throng::validation::{Suite, Validation};
use throng::{Agent, Model};

use crate::common::*;

on_both_back_ends! {
    fn a_lone_walker_wavers_with_the_markers_and_keeps_its_speed(builder) {
        let walk = |model| {
            let mut simulation = builder.clone().build().unwrap();
            let id = simulation.add_agent(Agent::at([0.0, 0.0]).goal([50.0, 0.0]).model(model)).unwrap();
            path(&frames(&mut simulation, 10.0), id)
        };
        let (by_markers, natural) = (walk(Model::BioCrowds), walk(Model::Natural));
        let astray = by_markers.iter().map(|at| at.y.abs()).highest();
        assert!((0.01..0.5).contains(&astray) && natural.iter().every(|at| at.y == 0.0), "{astray}");
        assert!((length(&by_markers) / length(&natural) - 1.0).abs() < 0.03);
    }

    fn it_keeps_off_a_wall_where_no_markers_are_and_yet_reaches_a_goal_beside_it(builder) {
        let walk = |model| {
            let mut simulation = builder.clone().world(room(20.0, 4.0)).build().unwrap();
            let id = simulation.add_agent(Agent::at([1.0, 0.2]).goal([19.0, 0.2]).model(model)).unwrap();
            let frames = frames(&mut simulation, 20.0);
            assert!(frames.last().unwrap().get(id).unwrap().arrived);
            path(&frames, id).iter().map(|at| at.y).highest()
        };
        assert!(walk(Model::BioCrowds) > 0.5 && walk(Model::Natural) < 0.3);
    }

    fn a_crowd_follows_its_routes_through_a_door_without_overlap(builder) {
        let scenario = Scenario::built_in("bottleneck").unwrap().with_value("crowds.*.count", 40).unwrap();
        let frames = all_frames(scenario.with_value("simulation.model", "biocrowds").unwrap().start(builder).unwrap());
        assert!(frames.last().unwrap().agents().is_empty());
        assert!(frames.iter().map(largest_overlap).highest() < 1e-3);
    }
}

/// With its shapes, its group spaces and its head-on meetings.
#[test]
fn the_scenes_of_the_thesis_pass() {
    let validation = Validation::new(on_cpu()).quick().seeds(1).model(Model::BioCrowds);
    let checks = validation.run(Suite::Social).unwrap();
    let names = ["is seen", "least distance", "head-on", "conversations", "flow at"];
    for name in names {
        assert!(
            checks.iter().filter(|it| it.name.contains(name)).every(|it| it.passed),
            "{name}: {checks:?}"
        );
    }
}
