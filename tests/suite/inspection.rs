//! Looking into a step.

use throng::glam::DVec2;
use throng::{Agent, Formation, Group, Role};

use crate::common::*;

on_both_back_ends! {
    fn it_shows_connections_slots_and_routes_and_changes_nothing(builder) {
        let mut world = room(30.0, 20.0);
        world.add_wall([15.0, 0.0], [15.0, 15.0]);
        let mut simulation = builder.world(world).build().unwrap();
        let [pair, block] = [Formation::Free, Formation::Columns].map(|it| simulation.add_group(Group::new().formation(it)).unwrap());
        let walker = [2.0, 3.0].map(|y| simulation.add_agent(Agent::at([2.0, y]).goal([28.0, y]).group(pair)).unwrap())[0];
        simulation.add_agent(Agent::at([8.0, 17.0]).goal([28.0, 17.0]).group(block).role(Role::Leader)).unwrap();
        simulation.add_agent(Agent::at([6.0, 17.0]).group(block)).unwrap();
        let before = after(&mut simulation, 0.5);
        let seen = simulation.inspect(Some(walker)).unwrap();
        let at: Vec<DVec2> = before.agents().iter().map(|it| it.position).collect();
        assert_eq!(seen.connections, [[at[0], at[1]], [at[1], at[0]]]);
        assert!(seen.slots.iter().any(|[from, to]| *from == at[3] && to.x < at[2].x), "{:?}", seen.slots);
        let (id, route) = &seen.routes[0];
        assert!(*id == walker && route.iter().any(|it| it.distance([15.0, 15.0].into()) < 1.0), "{route:?}");
        assert!(route.last().unwrap().distance([28.0, 2.0].into()) < 0.1 && simulation.read().unwrap() == before);
    }

    fn a_velocity_space_has_the_obstacle_ahead_and_the_choice_of_the_next_step(builder) {
        let mut simulation = builder.build().unwrap();
        let walker = simulation.add_agent(Agent::at([0.0, 0.0]).goal([20.0, 0.0])).unwrap();
        simulation.add_agent(Agent::body_at([2.5, 0.1]).radius(0.5)).unwrap();
        simulation.step().unwrap();
        let space = simulation.inspect(Some(walker)).unwrap().velocity_space.unwrap();
        let depth = |velocity: [f64; 2]| {
            let [column, row] = velocity.map(|it| ((it / space.max_speed + 1.0) / 2.0 * space.resolution as f64) as usize);
            space.obstacles[row * space.resolution + column]
        };
        assert!(depth([1.3, 0.05]) > 0.0 && depth([-1.0, 0.0]) == 0.0 && depth([0.0, 1.0]) == 0.0);
        let best = space.candidates.iter().map(|it| it.1).fold(f64::MIN, f64::max);
        assert!(space.candidates.contains(&(space.preferred, best)) && !space.allowed[0]);
        assert!(after(&mut simulation, 0.1).agents()[0].velocity.distance(space.chosen) < 0.002);
    }
}

#[test]
fn parameters_are_the_agents_own_or_else_its_groups() {
    let mut simulation = on_cpu().build().unwrap();
    let group = simulation.add_group(Group::new().group_weight(0.9).connection_count(7)).unwrap();
    let id = simulation.add_agent(Agent::at([0.0, 0.0]).group(group).connection_count(2)).unwrap();
    let found = simulation.parameters(id).unwrap();
    assert_eq!(
        (found.group_weight, found.connection_count, found.speed),
        (0.9, 2, Agent::DEFAULT_SPEED)
    );
}
