//! Herds.

use throng::glam::{DMat2, DVec2};
use throng::{
    Agent, AgentId, Arrangement, Formation, Frame, Goal, Group, OnArrival, Role, Simulation,
};

use crate::common::*;

fn herd() -> Group {
    Group::new().formation(Formation::Herd)
}

/// `leaders`, who have `goal`, and 60 followers round the origin who have none.
fn gather(
    simulation: &mut Simulation,
    group: Group,
    leaders: &[[f64; 2]],
    goal: Goal,
) -> Vec<AgentId> {
    let group = simulation.add_group(group).unwrap();
    let leaders = leaders.iter().map(|&at| Agent::at(at).goal(goal.clone()).role(Role::Leader));
    let followers = (1..=60)
        .map(|it| Agent::at(DVec2::from_angle(2.4 * f64::from(it)) * 0.8 * f64::from(it).sqrt()));
    leaders
        .chain(followers)
        .map(|agent| simulation.add_agent(agent.group(group)).unwrap())
        .collect()
}

fn leaders(frame: &Frame) -> Vec<DVec2> {
    frame
        .agents()
        .iter()
        .filter(|it| it.arrangement == Some(Arrangement::Leading))
        .map(|it| it.position)
        .collect()
}

fn distances(points: &[DVec2]) -> Vec<f64> {
    (0..points.len())
        .flat_map(|one| (0..one).map(move |other| points[one].distance(points[other])))
        .collect()
}

/// The standard deviations of the positions along their two main axes, the lesser first.
fn spread(frame: &Frame) -> [f64; 2] {
    let count = frame.agents().len() as f64;
    let mean = frame.agents().iter().map(|it| it.position).sum::<DVec2>() / count;
    let each = frame
        .agents()
        .iter()
        .map(|it| it.position - mean)
        .map(|it| DMat2::from_cols(it * it.x, it * it.y));
    let moments = each.sum::<DMat2>() / count;
    let half = (moments.x_axis.x + moments.y_axis.y) / 2.0;
    [-1.0, 1.0]
        .map(|sign| (half + sign * (half * half - moments.determinant()).max(0.0).sqrt()).sqrt())
}

const TRIANGLE: [[f64; 2]; 3] = [[3.7, 0.2], [-1.9, 3.3], [-1.9, -3.3]];

on_both_back_ends! {
    fn followers_keep_their_barycentric_places_as_the_leaders_move_and_turn(builder) {
        let mut simulation = builder.build().unwrap();
        let ids = gather(&mut simulation, herd(), &TRIANGLE, [200.0, 0.0].into());
        let before = after(&mut simulation, 20.0);
        for (id, goal) in ids.iter().zip([[60.0, 200.0], [10.0, 200.0], [40.0, 200.0]]) {
            simulation.set_goal(*id, goal).unwrap();
        }
        let later = after(&mut simulation, 40.0);
        let frame_of = |frame: &Frame| {
            let [a, b, c] = leaders(frame)[..] else { panic!("three lead") };
            (a, DMat2::from_cols(b - a, c - a))
        };
        let ((from, old), (to, new)) = (frame_of(&before), frame_of(&later));
        assert!(to.y > 45.0 && !old.abs_diff_eq(new, 1.0), "it has moved, and changed its shape");
        let misses = before.agents().iter().paired(later.agents()).map(|(then, now)| (to + new * old.inverse() * (then.position - from)).distance(now.position));
        let mean = misses.sum::<f64>() / 63.0;
        assert!(mean < 0.6, "{mean} m");
    }

    fn leaders_who_pull_apart_or_together_are_held_between_the_two_distances(builder) {
        for count in [3, 5] {
            let corners: Vec<[f64; 2]> = (0..count).map(|it| (DVec2::from_angle(std::f64::consts::TAU * f64::from(it) / f64::from(count)) * 4.1).into()).collect();
            for scale in [50.0, -50.0] {
                let extremes = |group: Group| {
                    let mut simulation = builder.clone().build().unwrap();
                    let ids = gather(&mut simulation, group, &corners, Goal::None);
                    ids.iter().zip(&corners).for_each(|(&id, &at)| simulation.set_goal(id, DVec2::from(at) * scale).unwrap());
                    let frames = (0..40).map(|_| after(&mut simulation, 0.5));
                    let all: Vec<f64> = frames.flat_map(|it| distances(&it.agents()[..corners.len()].iter().map(|it| it.position).collect::<Vec<_>>())).collect();
                    (all.iter().copied().lowest(), all.into_iter().highest())
                };
                let (held, free) = (extremes(herd().least_distance(4.0).greatest_distance(10.0)), extremes(Group::new().group_weight(0.0)));
                assert!(held.0 >= 4.0 && held.1 <= 10.0 && free.1 > 15.0, "{count}, {scale}: {held:?} against {free:?}");
            }
        }
    }

    fn leaders_in_a_line_neither_flatten_the_herd_nor_stay_so(builder) {
        let mut simulation = builder.build().unwrap();
        let group = herd().least_distance(3.0).greatest_distance(14.0);
        gather(&mut simulation, group, &[[-5.0, 0.1], [0.1, 0.1], [5.0, 0.1]], Goal::Velocity(DVec2::X));
        let thinnest = (0..60).map(|_| spread(&after(&mut simulation, 0.5))[0]).lowest();
        let [a, b, c] = leaders(&simulation.read().unwrap())[..] else { panic!("three lead") };
        assert!(thinnest > 1.2 && (b - a).perp_dot(c - a).abs() / 2.0 > 5.0, "{thinnest}: {a} {b} {c}");
    }

    fn a_herd_replaces_every_leader_that_it_loses_and_arrives(builder) {
        let mut simulation = builder.build().unwrap();
        gather(&mut simulation, herd(), &TRIANGLE, [60.0, 0.0].into());
        for _ in 0..5 {
            let frame = after(&mut simulation, 5.0);
            assert!(leaders(&frame).len() == 3 && spread(&frame)[1] < 5.0);
            let leader = frame.agents().iter().find(|it| it.arrangement == Some(Arrangement::Leading));
            simulation.remove_agent(leader.unwrap().id).unwrap();
        }
        let frame = after(&mut simulation, 45.0);
        let middle = leaders(&frame).into_iter().sum::<DVec2>() / 3.0;
        assert!(middle.distance([60.0, 0.0].into()) < 4.0, "the goal is among its leaders: {middle}");
        assert!(frame.agents().iter().every(|it| it.arrived && it.velocity.length() < 0.05));
    }

    fn a_herd_gets_through_a_gate_and_round_a_pond_and_leaves(builder) {
        let mut world = throng::World::within(rectangle(-10.0, -15.0, 80.0, 15.0));
        world.add_wall([15.0, -15.0], [15.0, -1.0]);
        world.add_wall([15.0, 1.0], [15.0, 15.0]);
        world.add_obstacle(rectangle(35.0, -8.0, 45.0, 8.0));
        let mut simulation = builder.world(world).build().unwrap();
        let ids = gather(&mut simulation, herd(), &TRIANGLE, [75.0, 0.0].into());
        simulation.update_agent(ids[0], |it| it.on_arrival(OnArrival::Leave)).unwrap();
        ids[1..3].iter().for_each(|&id| simulation.set_goal(id, Goal::None).unwrap());
        after(&mut simulation, 110.0);
        assert_eq!(simulation.agent_count(), 0);
    }
}

#[test]
fn a_herd_of_a_scenario_chooses_its_own_leaders_however_few_it_has() {
    for (count, leading) in [(1, 1), (2, 2), (40, 3)] {
        let tables = format!(
            "groups = [{{ name = 'herd', formation = 'herd', least_distance = 3, greatest_distance = 8 }}]
            crowds = [{{ count = {count}, group = 'herd', goal = [40, 5], area = 'POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))' }}]"
        );
        let mut run = start(&tables, on_cpu());
        let summary = run.finish().unwrap();
        assert!(summary.arrived == count && summary.time < 60.0, "{summary:?}");
        let leaders = leaders(&run.frame().unwrap());
        assert!(
            leaders.len() == leading
                && distances(&leaders).iter().all(|it| (3.0..8.0).contains(it))
        );
    }
}
