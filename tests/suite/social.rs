//! Social groups: joining, the goal and the speed that they share, their shapes and their space.

use throng::glam::DVec2;
use throng::{
    Agent, AgentId, AgentState, Arrangement, Formation, Goal, Group, GroupId, Proxy, Role,
    Simulation,
};

use crate::common::*;

fn social() -> Group {
    Group::new().formation(Formation::Social)
}

fn add<const N: usize>(
    simulation: &mut Simulation,
    group: GroupId,
    agents: [Agent; N],
) -> [AgentId; N] {
    agents.map(|agent| simulation.add_agent(agent.group(group)).unwrap())
}

fn after(simulation: &mut Simulation, steps: u64) -> Vec<AgentState> {
    simulation.run(steps).unwrap();
    simulation.read().unwrap().agents().to_vec()
}

on_both_back_ends! {
    fn acquaintances_who_come_within_social_distance_share_a_goal_and_a_speed(builder) {
        let outcome = |group: Group, wall: bool| {
            let mut world = room(60.0, 20.0);
            if wall {
                world.add_wall([0.0, 11.5], [50.0, 11.5]);
            }
            let mut simulation = builder.clone().world(world).build().unwrap();
            let group = simulation.add_group(group).unwrap();
            add(&mut simulation, group, [
                Agent::at([10.0, 10.0]).goal([55.0, 10.0]).speed(1.5),
                Agent::at([25.0, 13.0]).goal([1.0, 13.0]).speed(1.0),
            ]);
            let agents = after(&mut simulation, 150);
            (agents[0].velocity.x, agents[1].velocity.x, agents[1].arrangement)
        };
        let (first, second, shape) = outcome(social(), false);
        assert!((first - 1.0).abs() < 0.02 && (second - 1.0).abs() < 0.02 && shape == Some(Arrangement::SideBySide));
        for (first, second, shape) in [outcome(social().social_distance(2.5), false), outcome(social(), true)] {
            assert!((first - 1.5).abs() < 0.02 && (second + 1.0).abs() < 0.02 && shape.is_none(), "{first} {second}");
        }
    }

    fn one_who_waits_without_a_goal_is_picked_up_and_leaves_with_the_group(builder) {
        let tables = "destinations = [{ name = 'out', area = 'POLYGON ((30 -1, 31 -1, 31 1, 30 1, 30 -1))' }]\n\
                      groups = [{ name = 'g', formation = 'social' }]\n\
                      agents = [{ position = [15, 2], group = 'g' }, { position = [0, 0], goal = 'out', group = 'g' }]";
        let mut run = start(tables, builder);
        (0..50).for_each(|_| run.step().unwrap());
        assert_eq!(run.frame().unwrap().agents()[0].position, DVec2::new(15.0, 2.0));
        assert_eq!(run.finish().unwrap().left, 2);
    }

    fn the_goal_is_the_leaders_until_any_member_is_given_another(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(social()).unwrap();
        let [first, leader, _] = add(&mut simulation, group, [
            Agent::at([0.0, 0.0]).goal([-20.0, 0.0]),
            Agent::at([0.0, 1.0]).goal([10.0, 0.0]).role(Role::Leader),
            Agent::at([0.0, 2.0]),
        ]);
        let talk_at = |agents: Vec<AgentState>, place: [f64; 2]| {
            agents.iter().every(|it| it.position.distance(place.into()) < 0.6 && it.arrived && it.arrangement == Some(Arrangement::Conversation))
        };
        assert!(talk_at(after(&mut simulation, 150), [10.0, 0.0]));
        simulation.set_goal(first, [10.0, 12.0]).unwrap();
        assert!(talk_at(after(&mut simulation, 150), [10.0, 12.0]));
        assert_eq!(simulation.take_events().len(), 6, "each arrives once at each goal");
        simulation.set_goal(leader, [10.0, 0.0]).unwrap();
        assert!(talk_at(after(&mut simulation, 150), [10.0, 0.0]), "also a goal that it had before");
        simulation.update_agent(first, |agent| agent.goal([0.0, 0.0]).group(None)).unwrap();
        let agents = after(&mut simulation, 150);
        assert!(agents[0].position.x < 0.1 && agents[0].arrangement.is_none() && talk_at(agents[1..].to_vec(), [10.0, 0.0]));
    }

    fn one_who_is_too_broad_for_the_way_keeps_its_own_goal(builder) {
        let mut world = room(20.0, 6.0);
        world.add_wall([10.0, 0.0], [10.0, 2.7]);
        world.add_wall([10.0, 3.3], [10.0, 6.0]);
        let mut simulation = builder.world(world).build().unwrap();
        let group = simulation.add_group(social()).unwrap();
        add(&mut simulation, group, [Agent::at([2.0, 3.0]).goal([18.0, 3.0]), Agent::at([2.0, 4.5]).goal([8.0, 5.0]).radius(0.5)]);
        let agents = after(&mut simulation, 150);
        assert!(agents[0].position.x > 17.9 && agents[1].position.distance(DVec2::new(8.0, 5.0)) < 0.1);
    }

    fn three_walk_at_the_angles_of_the_thesis_as_the_width_allows(builder) {
        for (width, shape, angles) in [
            (6.0, Arrangement::SideBySide, [97.8, 87.1]),
            (1.9, Arrangement::V, [107.9, 70.6]),
            (1.2, Arrangement::River, [180.0, 180.0]),
        ] {
            let mut simulation = builder.clone().world(room(100.0, width)).build().unwrap();
            let group = simulation.add_group(social()).unwrap();
            add(&mut simulation, group, [0.0, 1.0, 2.0].map(|it| Agent::at([5.0 - it, 0.5 * width + 0.3 - 0.3 * it]).goal(Goal::Velocity(DVec2::X))));
            let mut agents = after(&mut simulation, 200);
            let order = |it: &AgentState| if shape == Arrangement::River { it.position.x } else { it.position.y };
            agents.sort_by(|a, b| order(b).total_cmp(&order(a)));
            for (pair, expected) in agents.windows(2).paired(angles) {
                let angle = DVec2::X.angle_to(pair[1].position - pair[0].position).abs().to_degrees();
                assert!((angle - expected).abs() < 1.0 && pair[0].arrangement == Some(shape), "{width} m: {angle}");
            }
        }
    }

    fn a_party_has_its_shape_and_its_space_only_while_it_is_linked_and_has_room(builder) {
        let spaces = |group: Group, strangers: i32| {
            let mut simulation = builder.clone().build().unwrap();
            let group = simulation.add_group(group).unwrap();
            let east = Goal::Velocity(DVec2::X);
            let [first, _] = add(&mut simulation, group, [0.4, -0.4].map(|y| Agent::at([0.35, y]).goal(east.clone())));
            for place in 0..strangers {
                simulation.add_agent(Agent::at([0.7 * f64::from(place / 10 - 5), 0.8 * f64::from(place % 10 - 5)]).goal(east.clone())).unwrap();
            }
            let shape = after(&mut simulation, 10)[0].arrangement;
            assert_eq!(simulation.proxies_of(first), []);
            (shape, simulation.read_proxies().unwrap().iter().map(|disc| (disc.radius * 10.0).round()).collect::<Vec<_>>())
        };
        assert_eq!(spaces(social(), 0), (Some(Arrangement::SideBySide), vec![6.0]));
        assert_eq!(spaces(social().group_space(false), 0), (Some(Arrangement::SideBySide), vec![]));
        assert_eq!(spaces(social().link_distance(0.5), 0), (None, vec![]));
        assert_eq!(spaces(social(), 100), (Some(Arrangement::River), vec![]));
    }

    fn a_pair_and_eight_with_one_goal_stand_apart_beside_it(builder) {
        let mut simulation = builder.build().unwrap();
        let [pair, eight] = [0; 2].map(|_| simulation.add_group(social()).unwrap());
        add(&mut simulation, pair, [0.0, 0.7].map(|y| Agent::at([5.0, y]).goal([15.0, 0.0])));
        add(&mut simulation, eight, [0, 1, 2, 3, 4, 5, 6, 7].map(|it| Agent::at([f64::from(it / 4), 0.7 * f64::from(it % 4)]).goal([15.0, 0.0])));
        let agents = after(&mut simulation, 400);
        let middle = agents[2..].iter().map(|it| it.position).sum::<DVec2>() / 8.0;
        assert!(agents.iter().every(|it| it.position.distance(DVec2::X * 15.0) < 3.5 && it.velocity.length() < 0.02));
        assert!(agents[..2].iter().every(|it| it.position.distance(middle) > 1.6));
    }

    fn conversations_at_one_place_make_room_for_each_other_and_come_to_rest(builder) {
        let area = "'POLYGON ((20 0, 28 0, 28 7, 20 7, 20 0))'";
        let mut run = start(&format!(
            "world.walkable = 'POLYGON ((0 0, 28 0, 28 12, 0 12, 0 0))'\ndestinations = [{{ name = 'bar', area = {area} }}]\n\
             [[crowds]]\ncount = 24\narea = 'POLYGON ((0 0, 12 0, 12 12, 0 12, 0 0))'\ngoal = 'bar'\non_arrival = 'stay'\n\
             group_sizes = [0, 0.5, 0.5]\nformation = 'social'"
        ), builder);
        let agents = after(run.simulation_mut(), 900);
        assert_eq!(run.summary().unwrap().destinations["bar"], 24);
        for agent in &agents {
            let strangers = agents.iter().filter(|it| it.group != agent.group);
            assert!(strangers.clone().every(|it| it.position.distance(agent.position) > 0.55) && agent.velocity.length() < 0.02, "{agent:?}");
            assert!(agent.position.x > 19.7 && agent.position.y < 7.3, "{agent:?}");
        }
    }
}

#[test]
fn a_ninth_member_and_a_change_to_a_group_space_are_refused() {
    let mut simulation = on_cpu().build().unwrap();
    let [group, other] = [social(), Group::new()].map(|it| simulation.add_group(it).unwrap());
    for place in 0..17 {
        simulation
            .add_agent(Agent::at([f64::from(place), 0.0]).group(if place < 8 {
                group
            } else {
                other
            }))
            .unwrap();
    }
    assert_says(simulation.add_agent(Agent::at([0.0, 1.0]).group(group)), &["at most 8", "have 9"]);
    assert_says(simulation.update_group(other, |_| social()), &["at most 8", "have 9"]);
    assert_says(
        simulation.add_group(social().social_distance(f64::NAN)),
        &["social_distance is NaN"],
    );
    simulation.run(100).unwrap();
    let space = simulation.read_proxies().unwrap()[0].id;
    assert_says(simulation.update_proxy(space, |_| Proxy::trail()), &["space of a social group"]);
    assert_eq!((simulation.agent_count(), simulation.group(other).unwrap()), (17, &Group::new()));
}
