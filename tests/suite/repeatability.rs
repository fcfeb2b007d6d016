//! One seed on one back end gives the same bits.

use throng::scenario::Scenario;
use throng::{Event, Frame, SimulationBuilder};

use crate::common::*;

/// A thousand people in groups queue at two doors, while more enter.
fn outcome(builder: SimulationBuilder, seed: u64, read_every_step: bool) -> (Frame, Vec<Event>) {
    let text = "version = 1\nworld.walkable = 'POLYGON ((0 0, 30 0, 30 20, 0 20, 0 0))'\n\
                world.walls = [[[22, 0], [22, 3]], [[22, 4], [22, 15]], [[22, 16], [22, 20]]]\n\
                destinations = [{ name = 'out', area = 'POLYGON ((24 0, 30 0, 30 20, 24 20, 24 0))' }]\n\
                [[crowds]]\ncount = 900\narea = 'POLYGON ((0 0, 22 0, 22 12, 0 12, 0 0))'\ngoal = 'out'\ngroup_sizes = [0.3, 0.7]\n\
                [[crowds]]\ncount = 60\narea = 'POLYGON ((20 12, 24 12, 24 20, 20 20, 20 12))'\ngoal = 'out'\ngroup_sizes = [0, 0.4, 0.6]\nformation = 'social'\n\
                [[groups]]\nname = 'block'\ncolumns = 3\n\
                [[crowds]]\ncount = 20\narea = 'POLYGON ((22 5, 24 5, 24 11, 22 11, 22 5))'\ngoal = 'out'\ngroup = 'block'\nstart = { min = 0, max = 4 }\n\
                [[crowds]]\ncount = 100\narea = 'POLYGON ((0 15, 3 15, 3 20, 0 20, 0 15))'\ngoal = 'out'\nstart = { min = 1, max = 3 }\nproxies = ['aggression', 'trail', 'priority']\n\
                [[groups]]\nname = 'led'\nextended_count = 1\n\
                [[agents]]\nposition = [21, 15.5]\ngoal = 'out'\ngroup = 'led'\nrole = 'leader'\n\
                [[crowds]]\ncount = 130\narea = 'POLYGON ((8 12, 21 12, 21 20, 8 20, 8 12))'\ngoal = 'out'\ngroup = 'led'";
    let mut run = Scenario::parse(text).unwrap().with_seed(seed).start(builder).unwrap();
    for _ in 0..100 {
        run.step().unwrap();
        if read_every_step {
            run.frame().unwrap();
        }
    }
    (run.frame().unwrap(), run.events().to_vec())
}

#[test]
fn the_cpu_repeats_whatever_the_number_of_threads() {
    let reference = outcome(on_cpu().threads(1), 7, false);
    assert!(reference.1.len() > 100);
    for threads in [2, 5] {
        assert!(outcome(on_cpu().threads(threads), 7, true) == reference, "{threads} threads");
    }
    assert!(outcome(on_cpu(), 8, false).0 != reference.0, "another seed gives another run");
}

#[test]
fn the_gpu_repeats_however_often_it_is_read() {
    let reference = outcome(on_gpu(), 7, false);
    assert!(reference.1.len() > 100 && outcome(on_gpu(), 7, true) == reference);
}

#[test]
fn sources_queues_and_herds_repeat_however_often_the_gpu_is_read() {
    for (name, steps) in [("festival", 600), ("queues", 900), ("savanna", 450)] {
        let [seldom, often] = [steps, 1].map(|interval| {
            let mut run = Scenario::built_in(name).unwrap().start(on_gpu()).unwrap();
            let simulation = run.simulation_mut();
            let last = (0..steps / interval).map(|_| after(simulation, 0.1 * f64::from(interval)));
            (last.fold(Frame::default(), |_, frame| frame), simulation.take_events())
        });
        // Slots are given out again as the host hears that they are free, so ids differ in those.
        let seen = |frame: &Frame| {
            frame
                .agents()
                .iter()
                .map(|it| (it.id.number(), it.position, it.state))
                .collect::<Vec<_>>()
        };
        assert!(!often.0.agents().is_empty(), "{name}");
        assert!(seen(&seldom.0) == seen(&often.0) && seldom.1.len() == often.1.len(), "{name}");
    }
}
