//! The relation matrix: single relations, shapes, and the choice of connection neighbours.

use throng::glam::DVec2;
use throng::{Agent, AgentId, Formation, Group, Model, Relation, Role, Shape, Simulation, limits};

use crate::common::*;

fn walker(simulation: &mut Simulation, heading: DVec2) -> AgentId {
    simulation.add_agent(Agent::at([0.0, 0.0]).goal(heading * 500.0).speed(1.0)).unwrap()
}

on_both_back_ends! {
    fn each_shape_puts_an_agent_in_its_place_whichever_way_the_other_walks(builder) {
        let heading = DVec2::new(-0.6, 0.8);
        let ahead_on_the_right = Shape::polygon([[1.0, -2.0], [2.0, -2.0], [2.0, -3.0], [1.0, -2.0]]);
        for (shape, least, most) in [
            (Shape::Abreast, [-0.15, 0.55], [0.15, 0.8]),
            (Shape::Queue, [-1.25, -0.15], [-0.75, 0.15]),
            (Shape::Guide, [-1.85, -1.15], [-0.65, 1.15]),
            (ahead_on_the_right, [0.9, -3.1], [2.1, -1.9]),
        ] {
            let mut simulation = builder.clone().build().unwrap();
            let first = walker(&mut simulation, heading);
            let second = simulation.add_agent(Agent::at(heading.rotate(DVec2::new(2.0, 2.0)))).unwrap();
            simulation.set_relation(second, first, Relation::new(1.0).shape(shape.clone())).unwrap();
            simulation.run(300).unwrap();
            let (led, follower) = (position(&mut simulation, first), position(&mut simulation, second));
            let place = DVec2::new((follower - led).dot(heading), heading.perp_dot(follower - led));
            assert!(place.clamp(least.into(), most.into()) == place, "{shape:?}: {place}");
            assert!(led.length() > 29.0, "a relation goes one way");
        }
    }

    fn a_single_relation_replaces_the_one_by_role_until_it_is_removed(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        let leader = walker(&mut simulation, DVec2::X);
        simulation.update_agent(leader, |it| it.group(group).role(Role::Leader).connection_count(0)).unwrap();
        let follower = simulation.add_agent(Agent::at([0.0, 1.0]).max_speed(2.5).speed(2.0).group(group)).unwrap();
        let apart = |simulation: &mut Simulation| {
            simulation.run(150).unwrap();
            position(simulation, leader).distance(position(simulation, follower))
        };
        simulation.set_relation(group, leader, Relation::new(0.0)).unwrap();
        assert!(apart(&mut simulation) > 14.0);
        simulation.set_relation(follower, leader, Relation::new(1.0)).unwrap();
        simulation.run(100).unwrap();
        assert!(apart(&mut simulation) < 1.5);
        simulation.remove_relation(follower, leader).unwrap();
        assert!(apart(&mut simulation) > 10.0);
        simulation.remove_relation(group, leader).unwrap();
        simulation.run(100).unwrap();
        assert!(apart(&mut simulation) < 1.5);
    }

    fn a_relation_does_not_pass_to_the_next_agent_in_the_same_slot(builder) {
        let mut simulation = builder.build().unwrap();
        let first = walker(&mut simulation, DVec2::X);
        let follower = simulation.add_agent(Agent::at([0.0, 1.0])).unwrap();
        simulation.set_relation(follower, first, Relation::new(1.0)).unwrap();
        simulation.remove_agent(first).unwrap();
        walker(&mut simulation, DVec2::NEG_Y);
        simulation.run(100).unwrap();
        assert!(position(&mut simulation, follower).distance(DVec2::Y) < 0.01);
    }

    fn a_distant_leader_is_a_connection_neighbour_before_near_members_of_little_influence(builder) {
        let drawn = |influence: f64| {
            let mut simulation = builder.clone().build().unwrap();
            let group = Group::new().connection_count(1).relation(Role::Member, Role::Member, Relation::new(influence));
            let group = simulation.add_group(group).unwrap();
            let member = |at: [f64; 2]| Agent::at(at).group(group).model(Model::Plain);
            simulation.add_agent(member([50.0, 0.0]).role(Role::Leader).connection_count(0)).unwrap();
            for place in 0..150 {
                simulation.add_agent(member([2.0 * f64::from(place % 10), 2.0 * f64::from(place / 10)])).unwrap();
            }
            simulation.run(20).unwrap();
            simulation.read().unwrap().agents().iter().filter(|it| it.velocity.x > 0.8).count()
        };
        assert!(drawn(0.05) >= 140 && drawn(0.9) == 0);
    }

    fn a_search_of_the_grid_connects_a_large_group_as_its_whole_matrix_does(builder) {
        let outcome = |with_matrix: bool| {
            let mut simulation = builder.clone().build().unwrap();
            let group = Group::new().formation(Formation::Free).connection_count(45).extended_count(2);
            let group = simulation.add_group(group).unwrap();
            let add = |place: u32| {
                let (x, y) = (f64::from(place % 14), f64::from(place / 14));
                let at = [0.8 * x + if x > 8.0 { 2.0 } else { 0.0 } + 0.01 * y * y, 0.7 * y + 0.003 * x * x];
                simulation.add_agent(Agent::at(at).goal([90.0, 0.0]).speed(0.6 + 0.05 * x).group(group)).unwrap()
            };
            let ids: Vec<AgentId> = (0..140).map(add).collect();
            for (&from, &to) in ids.iter().flat_map(|from| ids.iter().map(move |to| (from, to))) {
                if with_matrix && from != to {
                    simulation.set_relation(from, to, Relation::new(1.0)).unwrap();
                }
            }
            simulation.run(20).unwrap();
            simulation.read().unwrap()
        };
        assert!(outcome(true) == outcome(false));
    }

    fn extended_connections_merge_the_parts_of_a_large_group(builder) {
        let gap = |extended: usize| {
            let mut simulation = builder.clone().build().unwrap();
            let group = simulation.add_group(Group::new().extended_count(extended)).unwrap();
            for place in 0..160 {
                let (x, row) = (f64::from(place % 40), f64::from(place / 40));
                let agent = Agent::at([1.1 * x, 0.8 * row + if row > 1.0 { 8.0 } else { 0.0 }]);
                simulation.add_agent(agent.goal(throng::Goal::Velocity(DVec2::X)).group(group)).unwrap();
            }
            simulation.run(250).unwrap();
            let mut ys: Vec<f64> = simulation.read().unwrap().agents().iter().map(|it| it.position.y).collect();
            ys.sort_by(f64::total_cmp);
            ys.windows(2).map(|pair| pair[1] - pair[0]).highest()
        };
        assert!(gap(0) > 5.0 && gap(1) < 1.8, "{} {}", gap(0), gap(1));
    }
}

#[test]
fn a_refused_relation_or_change_of_a_group_says_why_and_changes_nothing() {
    let mut simulation = on_cpu().build().unwrap();
    let group = simulation.add_group(Group::new()).unwrap();
    let mut add = |y: u32| simulation.add_agent(Agent::at([0.0, 3.0 * f64::from(y)])).unwrap();
    let ids: Vec<AgentId> = (0..limits::MAX_RELATIONS as u32 + 3).map(&mut add).collect();
    let (one, other, gone) = (ids[0], ids[1], ids[2]);
    simulation.remove_agent(gone).unwrap();
    let before = simulation.read().unwrap();
    let shaped =
        |corners: &[[f64; 2]]| Relation::new(1.0).shape(Shape::polygon(corners.iter().copied()));
    for (to, relation, says) in [
        (other, Relation::new(1.5), "influence is 1.5"),
        (other, Relation::new(f64::NAN), "influence is NaN"),
        (one, Relation::new(1.0), "itself"),
        (gone, Relation::new(1.0), "not in this simulation"),
        (other, shaped(&[[0.0, 0.0], [1.0, 0.0]]), "corners is 2"),
        (other, shaped(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]), "no area"),
        (other, shaped(&[[0.0, 0.0], [1.0, 0.0], [0.0, f64::NAN]]), "NaN"),
        (other, shaped(&[[0.0, 0.0], [2.0, 0.0], [0.5, 0.5], [0.0, 2.0]]), "not convex"),
    ] {
        assert_says(simulation.set_relation(one, to, relation), &[says]);
    }
    assert_says(
        simulation.update_group(group, |it| it.extended_count(9)),
        &["extended_count is 9"],
    );
    assert_eq!(simulation.group(group).unwrap(), &Group::new());
    for &to in &ids[3..] {
        simulation.set_relation(group, to, Relation::new(1.0)).unwrap();
    }
    assert_says(simulation.set_relation(group, one, Relation::new(1.0)), &["256 single relations"]);
    simulation.run(20).unwrap();
    assert_eq!(simulation.read().unwrap().agents(), before.agents());
}
