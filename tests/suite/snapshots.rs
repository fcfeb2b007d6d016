//! Saving and resuming.

mod forged;
mod forgery;
mod samples;

use throng::scenario::{Run, Scenario};
use throng::{Agent, Group};

use crate::common::*;

fn run(run: &mut Run, steps: usize) {
    (0..steps).for_each(|_| run.step().unwrap());
}

on_both_back_ends! {
    fn a_resumed_run_is_the_unbroken_one_bit_for_bit(builder) {
        for (name, steps) in [("festival", 60), ("doors", 90), ("switching", 60), ("queues", 100), ("subway", 20)] {
            let start = || Scenario::built_in(name).unwrap().start(builder.clone()).unwrap();
            let (mut unbroken, mut broken) = (start(), start());
            run(&mut unbroken, steps + 45);
            run(&mut broken, steps);
            let mut resumed = Run::restore(&broken.snapshot().unwrap(), builder.clone()).unwrap();
            run(&mut resumed, 45);
            assert!(resumed.frame().unwrap() == unbroken.frame().unwrap(), "{name}");
            assert_eq!((resumed.summary().unwrap(), resumed.events()), (unbroken.summary().unwrap(), unbroken.events()), "{name}");
        }
    }

    fn ids_and_changes_that_no_step_has_seen_survive_on_either_back_end(builder) {
        let mut simulation = builder.world(room(30.0, 10.0)).build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        let [gone, stays] = [2.0, 3.0].map(|y| simulation.add_agent(Agent::at([2.0, y]).group(group).goal([28.0, y])).unwrap());
        simulation.run(20).unwrap();
        simulation.remove_agent(gone).unwrap();
        simulation.set_goal(stays, [2.0, 9.0]).unwrap();
        let snapshot = simulation.snapshot().unwrap();
        let expected = after(&mut simulation, 3.0).agents()[0].position;
        for target in [on_cpu(), on_gpu()] {
            let mut resumed = target.restore(&snapshot).unwrap();
            assert!(after(&mut resumed, 3.0).get(stays).unwrap().position.distance(expected) < 0.01);
            assert!(resumed.members(group) == [stays] && resumed.add_agent(Agent::at([9.0, 9.0])).unwrap() > stays);
            assert_says(resumed.remove_agent(gone), &["removed"]);
        }
        assert_says(Run::restore(&snapshot, on_cpu()), &["holds no scenario"]);
    }
}

#[test]
fn a_cut_or_altered_file_and_a_later_version_are_refused() {
    let whole = start("agents = [{ position = [0, 0] }]", on_cpu()).snapshot().unwrap();
    for place in 0..whole.len() {
        assert_says(
            on_cpu().restore(&whole[..place]),
            &[if place == 0 { "not a snapshot" } else { "cut short" }],
        );
        let mut altered = whole.clone();
        altered[place] ^= 0x10;
        assert_says(on_cpu().restore(&altered), &["snapshot"]);
    }
    assert_says(on_cpu().restore(&[&whole[..], b"\n"].concat()), &["altered"]);
    assert_says(on_cpu().restore(&[&whole[..16], &[200], &whole[17..]].concat()), &["version 200"]);
}

#[test]
fn saving_replaces_a_file_whole_and_leaves_nothing_else() {
    let (folder, mut simulation) = (tempfile::tempdir().unwrap(), on_cpu().build().unwrap());
    let (path, link) = (folder.path().join("a.throng"), folder.path().join("earlier"));
    simulation.save(&path).unwrap();
    std::fs::hard_link(&path, &link).unwrap();
    simulation.run(3).unwrap();
    simulation.save(&path).unwrap();
    assert_eq!(
        [&link, &path].map(|it| on_cpu().resume(it).unwrap().step_count()),
        [0, 3],
        "the earlier file was never written to"
    );
    assert_says(simulation.save(folder.path().join("absent/a.throng")), &["absent"]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
