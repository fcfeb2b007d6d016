//! Velocity connections, each against the same scene without them.

use throng::glam::DVec2;
use throng::{Agent, Group, Role, SimulationBuilder};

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
        assert!((3.5..4.5).contains(&drift(&builder, Some(Group::new().connection_distance(4.0)))));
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
            followers.map(|id| position(&mut simulation, id).x).into_iter().fold(f64::MAX, f64::min)
        };
        assert!(reached(true) > 17.0 && reached(false) < 0.1);
    }

    fn members_with_different_goals_and_starts_each_arrive(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        let members = [([15.0, 8.0], 0.0), ([15.0, -8.0], 0.0), ([25.0, 0.0], 2.0), ([-10.0, 0.0], 1.0)];
        for (place, (goal, start)) in (0..).zip(members) {
            simulation.add_agent(Agent::at([0.0, 0.6 * f64::from(place)]).goal(goal).start(start).group(group)).unwrap();
        }
        simulation.run(450).unwrap();
        for (agent, (goal, _)) in simulation.read().unwrap().agents().iter().zip(members) {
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
