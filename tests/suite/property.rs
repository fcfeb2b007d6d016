//! Random worlds and crowds.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use throng::analysis::{largest_overlap, largest_wall_overlap};
use throng::glam::DVec2;
use throng::{Agent, Area, Avoidance, Error, Formation, Group, OnArrival, Role, SimulationBuilder};

use crate::common::*;

fn point() -> impl Strategy<Value = DVec2> {
    (0.0..20.0, 0.0..20.0).prop_map(|(x, y)| DVec2::new(x, y))
}

/// Whoever is accepted arrives, alone or in any kind of group, and on the way touches neither a wall nor another.
fn everyone_arrives_untouched(builder: &SimulationBuilder, cases: u32) {
    let obstacles = prop::collection::vec((point(), 0.0..3.0, 0.2..4.0_f64, 0.1..2.0_f64), 0..14);
    let walls = prop::collection::vec((point(), point()), 0..4);
    let agents = prop::collection::vec((point(), point(), 0.12..0.3, 0.8..2.0, 0..11_usize), 1..25);
    let grounds = prop::collection::vec((point(), 0.2..6.0, 3..12_u32, 0.2..1.0), 0..3);
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let accepted = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(
        &(obstacles, walls, agents, 0.05..0.2, grounds),
        |(obstacles, walls, agents, time_step, grounds)| {
            let mut world = room(20.0, 20.0);
            for (centre, angle, long, short) in obstacles {
                let corners = [[long, short], [-long, short], [-long, -short], [long, -short]];
                world
                    .add_obstacle(Area::polygon(corners.map(|it| {
                        centre + DVec2::from_angle(angle).rotate(DVec2::from(it) / 2.0)
                    }))?);
            }
            walls.into_iter().for_each(|(start, end)| world.add_wall(start, end));
            for (centre, radius, sides, pace) in grounds {
                let corner = |it| {
                    centre
                        + DVec2::from_angle(
                            std::f64::consts::TAU * f64::from(it) / f64::from(sides),
                        ) * radius
                };
                world.add_slow_ground(Area::polygon((0..sides).map(corner))?, pace)?;
            }
            let mut simulation = builder.clone().world(world).time_step(time_step).build()?;
            let formations =
                [Formation::Free, Formation::Abreast, Formation::Queue, Formation::Guide];
            let kinds = formations.map(|it| Group::new().formation(it).extended_count(1));
            let others = [
                Group::new(),
                Group::new().formation(Formation::Social),
                Group::new().columns(2),
                Group::new().formation(Formation::Herd),
            ];
            let groups = kinds.into_iter().chain(others).map(|it| simulation.add_group(it));
            let groups = groups.collect::<throng::Result<Vec<_>>>()?;
            let common_goal = agents[0].1;
            for (start, goal, radius, speed, kind) in agents {
                if simulation.is_clear(start, radius) {
                    let agent = Agent::at(start)
                        .goal(if goal.x < 10.0 && kind < groups.len() { common_goal } else { goal })
                        .group(groups.get(kind).copied())
                        .role(if goal.y < 4.0 { Role::Leader } else { Role::Member })
                        .avoidance(if start.x < 5.0 { Avoidance::Orca } else { Avoidance::Cones })
                        .radius(radius)
                        .speed(speed)
                        .start(0.1)
                        .on_arrival(OnArrival::Leave);
                    let outcome = simulation.add_agent(agent);
                    prop_assert!(
                        matches!(outcome, Ok(_) | Err(Error::Unreachable(_) | Error::Limit(_))),
                        "{outcome:?}"
                    );
                }
            }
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
        },
    );
    outcome.unwrap();
    assert!(accepted.get() > cases as usize, "only {accepted:?} agents were accepted");
}

#[test]
fn everyone_arrives_untouched_on_the_cpu() {
    everyone_arrives_untouched(&on_cpu(), cases(300));
}

#[test]
fn everyone_arrives_untouched_on_the_gpu() {
    everyone_arrives_untouched(&on_gpu(), cases(12));
}
