//! Velocity connections, each against the same scene without them.

use throng::glam::DVec2;
use throng::{Agent, Formation, Group, Role, SimulationBuilder};

use crate::common::*;

/// How far a fast walker is from a slow one after 30 s.
fn drift(builder: &SimulationBuilder, group: Option<Group>) -> f64 {
    let mut simulation = builder.clone().build().unwrap();
    let group = group.map(|group| simulation.add_group(group).unwrap());
    let ids = [(0.0, 0.9), (0.7, 1.5)].map(|(y, speed)| {
        simulation
            .add_agent(Agent::at([0.0, y]).goal([200.0, y]).speed(speed).group(group))
            .unwrap()
    });
    simulation.run(300).unwrap();
    assert!(position(&mut simulation, ids[0]).x > 25.0, "the pair makes headway");
    position(&mut simulation, ids[0]).distance(position(&mut simulation, ids[1]))
}

on_both_back_ends! {
    fn a_group_keeps_walkers_of_different_speeds_together(builder) {
        assert!(drift(&builder, None) > 15.0);
        assert!(drift(&builder, Some(Group::new())) < 1.4);
        let by_connection_alone = Group::new().formation(Formation::Free).rally(false);
        assert!(drift(&builder, Some(by_connection_alone.clone())) < 1.4);
        assert!((3.5..4.5).contains(&drift(&builder, Some(by_connection_alone.connection_distance(4.0)))));
        assert!(drift(&builder, Some(Group::new().group_weight(0.05))) > 10.0);
        assert!(drift(&builder, Some(Group::new().connection_count(0))) > 15.0);
    }

    fn followers_without_a_goal_go_with_their_leader(builder) {
        let reached = |grouped: bool| {
            let mut simulation = builder.clone().build().unwrap();
            let group = grouped.then(|| simulation.add_group(Group::new()).unwrap());
            simulation.add_agent(Agent::at([1.0, 0.0]).goal([20.0, 0.0]).speed(0.8).group(group).role(Role::Leader)).unwrap();
            let followers = [-0.4, 0.4].map(|y| simulation.add_agent(Agent::at([0.0, y]).group(group)).unwrap());
            simulation.run(500).unwrap();
            followers.map(|id| position(&mut simulation, id).x).into_iter().lowest()
        };
        assert!(reached(true) > 17.0 && reached(false) < 0.1);
    }

    fn a_follower_finds_a_far_leader_through_a_maze_and_a_host_can_lead(builder) {
        let distance_at_the_end = |rally: bool| {
            let mut world = room(30.0, 12.0);
            [(8.0, 0.0), (16.0, 2.0), (24.0, 0.0)].into_iter().for_each(|(x, y)| world.add_wall([x, y], [x, y + 10.0]));
            let mut simulation = builder.clone().world(world).build().unwrap();
            let group = simulation.add_group(Group::new().rally(rally)).unwrap();
            let player = simulation.add_agent(Agent::body_at([3.0, 2.0]).group(group).role(Role::Leader)).unwrap();
            let follower = simulation.add_agent(Agent::at([2.0, 2.0]).group(group)).unwrap();
            simulation.run(5).unwrap();
            simulation.place_agent(player, [28.0, 2.0], [0.0, 0.0]).unwrap();
            simulation.run(500).unwrap();
            position(&mut simulation, follower).distance(position(&mut simulation, player))
        };
        assert!(distance_at_the_end(true) < 1.5 && distance_at_the_end(false) > 20.0);
    }

    fn a_member_on_a_short_way_round_a_wall_waits_for_one_on_a_long_way(builder) {
        let lag_where_the_wall_ends = |rally: bool| {
            let mut world = room(70.0, 12.0);
            world.add_wall([0.0, 6.0], [30.0, 6.0]);
            world.add_wall([10.0, 6.0], [10.0, 11.0]);
            world.add_wall([12.0, 7.0], [12.0, 12.0]);
            world.add_wall([14.0, 6.0], [14.0, 11.0]);
            let mut simulation = builder.clone().world(world).build().unwrap();
            let group = simulation.add_group(Group::new().rally(rally)).unwrap();
            let ids = [5.0, 7.0].map(|y| simulation.add_agent(Agent::at([2.0, y]).goal([69.0, 6.0]).group(group)).unwrap());
            while position(&mut simulation, ids[0]).x < 30.0 {
                simulation.step().unwrap();
            }
            30.0 - position(&mut simulation, ids[1]).x
        };
        let (with, without) = (lag_where_the_wall_ends(true), lag_where_the_wall_ends(false));
        assert!(with < 4.0 && without > 7.0, "{with} {without}");
    }

    fn a_leader_walks_straight_at_its_speed_and_everyone_then_comes_to_rest(builder) {
        for (formation, count) in ["", "guide", "queue", "abreast"].into_iter().flat_map(|it| [(it, 1), (it, 3), (it, 6)]) {
            let formation = if formation.is_empty() { String::new() } else { format!("formation = '{formation}'") };
            let tables = format!(
                "[[groups]]\nname = 'g'\n{formation}\n[[agents]]\nposition = [0, 0]\ngoal = [30, 0]\ngroup = 'g'\nrole = 'leader'\n\
                 [[crowds]]\ncount = {count}\narea = 'POLYGON ((-3 -1, -1 -1, -1 1, -3 1, -3 -1))'\ngroup = 'g'"
            );
            let frames = frames(start(&tables, builder.clone()).simulation_mut(), 45.0);
            let (last, leader) = (frames.last().unwrap(), frames.iter().map(|it| it.agents()[0]));
            assert!(leader.clone().every(|it| it.position.y.abs() < 0.6), "{formation} {count}");
            assert!(leader.filter(|it| !it.arrived).count() < 280, "{formation} {count}");
            assert!(last.agents().iter().every(|it| it.velocity.length() < 0.02 && it.position.x > 22.0), "{formation} {count}: {last:?}");
        }
    }

    fn a_leader_who_turns_back_gets_past_its_followers_in_a_narrow_corridor(builder) {
        for formation in [Formation::Guide, Formation::Queue] {
            let mut simulation = builder.clone().world(room(30.0, 1.2)).build().unwrap();
            let group = simulation.add_group(Group::new().formation(formation)).unwrap();
            let leader = simulation.add_agent(Agent::at([1.0, 0.6]).goal([25.0, 0.6]).group(group).role(Role::Leader)).unwrap();
            for place in 2..8 {
                simulation.add_agent(Agent::at([f64::from(place), 0.6]).group(group)).unwrap();
            }
            simulation.run(500).unwrap();
            assert!(position(&mut simulation, leader).x > 24.5, "{formation:?}");
        }
    }

    fn members_without_any_goal_meet_and_stand(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        let ids = [0.0, 8.0].map(|x| simulation.add_agent(Agent::at([x, 0.0]).group(group)).unwrap());
        simulation.run(300).unwrap();
        let [one, other] = ids.map(|id| position(&mut simulation, id));
        assert!(one.distance(other) < 1.3 && (0.0..8.0).contains(&one.x) && one.y.abs() < 0.5, "{one} {other}");
    }

    fn friends_whose_goals_are_in_the_other_order_change_sides_without_delay(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        for y in [-1.05, -0.35, 0.35, 1.05] {
            simulation.add_agent(Agent::at([0.0, y]).goal([20.0, -4.0 * y]).group(group)).unwrap();
        }
        assert!(frames(&mut simulation, 60.0).last().unwrap().time() < 21.0);
    }

    fn a_formation_changes_while_it_runs(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        for (x, y) in [(0.0, 0.0), (0.8, 0.1), (0.1, 0.8), (0.9, 0.9), (-0.7, 0.4)] {
            simulation.add_agent(Agent::at([x, y]).goal([900.0, y]).group(group)).unwrap();
        }
        let mut sides_in = |formation| {
            simulation.update_group(group, |group| group.formation(formation)).unwrap();
            simulation.run(250).unwrap();
            let places: Vec<DVec2> = simulation.read().unwrap().agents().iter().map(|it| it.position).collect();
            places.iter().fold(DVec2::MIN, |a, &b| a.max(b)) - places.iter().fold(DVec2::MAX, |a, &b| a.min(b))
        };
        let (free, line, queue) = (sides_in(Formation::Free), sides_in(Formation::Abreast), sides_in(Formation::Queue));
        assert!(free.min_element() > 0.8 && line.x < 0.6 && line.y > 2.3 && queue.y < 0.6 && queue.x > 3.0, "{free} {line} {queue}");
    }

    fn a_march_of_ten_thousand_in_one_group_steps_without_overflow(builder) {
        let mut simulation = builder.build().unwrap();
        let march = simulation.add_group(Group::new().extended_count(1)).unwrap();
        simulation.add_agent(Agent::at([101.0, 50.0]).goal([500.0, 50.0]).group(march).role(Role::Leader)).unwrap();
        for place in 0..10_000 {
            simulation.add_agent(Agent::at([f64::from(place % 100), f64::from(place / 100)]).group(march)).unwrap();
        }
        simulation.run(25).unwrap();
        let moving = simulation.read().unwrap().agents().iter().filter(|it| it.velocity.x > 0.3).count();
        assert!(moving > 8_000 && simulation.overflows() == Default::default(), "{moving}");
    }

    fn a_preferred_distance_widens_a_pass_and_is_given_up_at_a_door(builder) {
        let closest = |metres: f64| {
            let mut simulation = builder.clone().build().unwrap();
            let ids = [-1.0, 1.0].map(|side| {
                simulation.add_agent(Agent::at([8.0 * side, 0.05 * side]).goal([-8.0 * side, 0.0]).preferred_distance(metres)).unwrap()
            });
            let frames = frames(&mut simulation, 30.0);
            assert!(frames.last().unwrap().agents().iter().every(|agent| agent.arrived));
            path(&frames, ids[0]).iter().paired(path(&frames, ids[1])).map(|(a, b)| a.distance(b)).lowest()
        };
        let (without, with) = (closest(0.0), closest(2.0));
        assert!(without < 1.2 && with > 2.25, "{without} {with}");
        let tables = "simulation.duration = 150\nworld.walkable = 'POLYGON ((0 0, 12 0, 12 8, 0 8, 0 0))'\n\
                      world.walls = [[[8, 0], [8, 3.6]], [[8, 4.4], [8, 8]]]\n\
                      [[crowds]]\ncount = 50\narea = 'POLYGON ((0 0, 7 0, 7 8, 0 8, 0 0))'\ngoal = [11, 4]\n\
                      on_arrival = 'leave'\npreferred_distance = 1.2";
        assert_eq!(start(tables, builder).finish().unwrap().left, 50);
    }

    fn members_with_different_goals_and_starts_each_arrive(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        let members = [([15.0, 8.0], 0.0), ([15.0, -8.0], 0.0), ([25.0, 0.0], 2.0), ([-10.0, 0.0], 1.0)];
        for (place, (goal, start)) in (0..).zip(members) {
            simulation.add_agent(Agent::at([0.0, 0.6 * f64::from(place)]).goal(goal).start(start).group(group)).unwrap();
        }
        simulation.run(450).unwrap();
        for (agent, (goal, _)) in simulation.read().unwrap().agents().iter().paired(members) {
            assert!(agent.arrived && agent.position.distance(goal.into()) < 0.05, "{agent:?}");
        }
    }

    fn a_wall_between_members_does_not_pin_them(builder) {
        let mut world = room(30.0, 10.0);
        world.add_wall([0.0, 5.0], [25.0, 5.0]);
        let mut simulation = builder.world(world).build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        let ids = [2.0, 8.0].map(|y| simulation.add_agent(Agent::at([1.0, y]).goal([29.0, y]).group(group)).unwrap());
        simulation.run(100).unwrap();
        assert!(position(&mut simulation, ids[0]).distance(DVec2::new(14.4, 2.0)) < 0.05);
    }

    fn an_agent_can_join_and_leave_a_group_while_it_runs(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        let slow = simulation.add_agent(Agent::at([0.0, 0.0]).goal([200.0, 0.0]).speed(0.8).group(group)).unwrap();
        let fast = simulation.add_agent(Agent::at([0.0, 1.0]).goal([200.0, 1.0]).speed(1.6)).unwrap();
        let mut apart_after = |group| {
            simulation.update_agent(fast, |agent| agent.group(group)).unwrap();
            simulation.run(150).unwrap();
            position(&mut simulation, fast).distance(position(&mut simulation, slow))
        };
        assert!(apart_after(None) > 10.0 && apart_after(Some(group)) < 1.6 && apart_after(None) > 10.0);
    }
}
