//! Random worlds and crowds.

mod cluttered;
mod demanding;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use throng::SimulationBuilder;
use throng::analysis::{largest_overlap, largest_wall_overlap};
use throng::scenario::Scenario;

use crate::common::*;

/// Whoever is accepted arrives, alone or in any kind of group, and on the way touches neither a wall nor another.
/// `chosen` says which of the first `cases` plans are run.
fn everyone_arrives_untouched(builder: &SimulationBuilder, cases: u32, chosen: fn(u32) -> bool) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let (number, run, accepted) = (Cell::new(0), Cell::new(0), Cell::new(0));
    let outcome = TestRunner::new(config).run(&cluttered::plans(), |plan| {
        if !chosen(number.replace(number.get() + 1)) {
            return Ok(());
        }
        run.update(|it| it + 1);
        let mut simulation = plan.build(builder.clone())?;
        accepted.update(|it| it + simulation.agent_count());
        while simulation.agent_count() > 0 {
            simulation.step()?;
            let frame = simulation.read()?;
            prop_assert!(
                largest_overlap(&frame) < MAX_OVERLAP
                    && largest_wall_overlap(&simulation, &frame) < MAX_OVERLAP
            );
            prop_assert!(
                frame.agents().iter().all(|it| (it.position + it.facing).is_finite()),
                "{frame:?}"
            );
            prop_assert!(frame.time() < 300.0, "stuck: {:?}", frame.agents());
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(accepted.get() > run.get(), "only {accepted:?} agents were accepted");
}

#[test]
fn everyone_arrives_untouched_on_the_cpu() {
    everyone_arrives_untouched(&on_cpu(), cases(300), |_| true);
}

#[test]
fn everyone_arrives_untouched_on_the_gpu() {
    everyone_arrives_untouched(&on_gpu(), cases(12), |_| true);
}

/// In these, a route turns back and forth at a corner, the leaders of a herd part at a wall, or heavy
/// marchers follow a light leader into a gap.
#[test]
fn everyone_arrives_in_the_hardest_plans() {
    everyone_arrives_untouched(&on_cpu(), 14_807, |it| {
        [462, 1931, 4416, 8175, 13_406, 14_806].contains(&it)
    });
}

/// A scene has locked if ten minutes pass in which nobody leaves.
fn assert_no_lock(builder: &SimulationBuilder, seeds: impl IntoIterator<Item = u32>) {
    for seed in seeds {
        let text = demanding::scenario(&mut ChaCha8Rng::seed_from_u64(seed.into()));
        let mut run = Scenario::parse(&text).unwrap().start(builder.clone()).unwrap();
        let (simulation, parked) = (run.simulation_mut(), text.matches("moved_by_host").count());
        let (mut count, mut last_left) = (simulation.agent_count(), 0.0);
        assert!(count > parked);
        while count > parked {
            let frame = after(simulation, 1.0);
            if frame.agents().len() < count {
                (count, last_left) = (frame.agents().len(), frame.time());
            }
            assert!(largest_overlap(&frame) < 10.0 * MAX_OVERLAP, "seed {seed}:\n{text}");
            assert!(frame.time() < last_left + 600.0, "seed {seed} has locked:\n{text}");
        }
    }
}

#[test]
fn no_demanding_scene_locks_on_the_cpu() {
    assert_no_lock(&on_cpu(), 0..cases(100));
}

#[test]
fn no_demanding_scene_locks_on_the_gpu() {
    assert_no_lock(&on_gpu(), 0..cases(4));
}

/// In these, a dead end with a bend fills up, or bodies wedge each other in a gap.
#[test]
fn the_hardest_demanding_scenes_do_not_lock() {
    assert_no_lock(&on_cpu(), [118, 143, 158, 332, 358, 625, 629, 1908, 3321, 3564, 4978]);
}
