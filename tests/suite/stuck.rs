//! Agents who make no progress are reported, and those who only wait their turn are not.

use throng::{Agent, EventKind, Simulation};

use crate::common::*;

fn take_kinds(simulation: &mut Simulation) -> Vec<EventKind> {
    simulation.take_events().iter().map(|event| event.kind).collect()
}

on_both_back_ends! {
    fn those_who_are_trapped_are_counted(builder) {
        let mut run = scene("trapped").start(builder).unwrap();
        let summary = run.finish().unwrap();
        let cut_off = run.events().iter().filter(|it| it.kind == EventKind::Unreachable).count();
        assert!(summary.remaining > 30);
        assert_eq!([summary.stuck, cut_off], [summary.remaining; 2]);
    }

    fn a_host_hears_of_a_shut_way_at_once_and_of_a_stuck_agent_after_30_s(builder) {
        let mut world = room(10.0, 2.0);
        let door = world.add_door([5.0, 0.0], [5.0, 2.0]);
        let mut simulation = builder.world(world).build().unwrap();
        let id = simulation.add_agent(Agent::at([3.0, 1.0]).goal([9.0, 1.0])).unwrap();
        simulation.set_door_open(door, false).unwrap();
        assert!(!after(&mut simulation, 29.0).get(id).unwrap().stuck);
        assert_eq!(take_kinds(&mut simulation), [EventKind::Unreachable]);
        assert!(after(&mut simulation, 5.0).get(id).unwrap().stuck);
        assert_eq!(take_kinds(&mut simulation), [EventKind::Stuck]);
        simulation.set_door_open(door, true).unwrap();
        assert!(!after(&mut simulation, 2.5).get(id).unwrap().stuck);
        assert!(!after(&mut simulation, 40.0).get(id).unwrap().stuck);
        assert_eq!(take_kinds(&mut simulation), [EventKind::Arrived]);
    }

    fn nobody_is_stuck_at_the_back_of_a_long_queue_that_moves(builder) {
        let tables = "simulation.duration = 100
            world.walkable = 'POLYGON ((0 0, 15 0, 15 7, 16 7, 16 0, 20 0, 20 15, 16 15, 16 7.5, 15 7.5, 15 15, 0 15, 0 0))'
            destinations = [{ name = 'out', area = 'POLYGON ((19 0, 20 0, 20 15, 19 15, 19 0))' }]
            crowds = [{ count = 500, goal = 'out', area = 'POLYGON ((0 0, 15 0, 15 15, 0 15, 0 0))' }]";
        let mut run = start(tables, builder);
        assert!(run.finish().unwrap().remaining > 300);
        assert_eq!(run.events().iter().filter(|it| it.kind != EventKind::Left).count(), 0);
    }
}
