//! Random plans with obstacles, thin walls and slow ground, and walkers in groups of every kind.

use proptest::prelude::*;
use throng::glam::DVec2;
use throng::{
    Agent, Area, Avoidance, Error, Formation, Group, OnArrival, Role, Simulation,
    SimulationBuilder, World,
};

#[derive(Debug)]
pub struct Plan {
    /// The centre, the angle and the two sides of each.
    obstacles: Vec<(DVec2, f64, f64, f64)>,
    walls: Vec<(DVec2, DVec2)>,
    /// The start, the goal, the radius, the speed and the kind of group of each.
    agents: Vec<(DVec2, DVec2, f64, f64, usize)>,
    time_step: f64,
    /// The centre, the radius, the number of sides and the pace of each.
    grounds: Vec<(DVec2, f64, u32, f64)>,
}

fn point() -> impl Strategy<Value = DVec2> {
    (0.0..20.0, 0.0..20.0).prop_map(|(x, y)| DVec2::new(x, y))
}

pub fn plans() -> impl Strategy<Value = Plan> {
    let obstacles = prop::collection::vec((point(), 0.0..3.0, 0.2..4.0_f64, 0.1..2.0_f64), 0..14);
    let walls = prop::collection::vec((point(), point()), 0..4);
    let agents = prop::collection::vec((point(), point(), 0.12..0.3, 0.8..2.0, 0..11_usize), 1..25);
    let grounds = prop::collection::vec((point(), 0.2..6.0, 3..12_u32, 0.2..1.0), 0..3);
    (obstacles, walls, agents, 0.05..0.2, grounds).prop_map(
        |(obstacles, walls, agents, time_step, grounds)| Plan {
            obstacles,
            walls,
            agents,
            time_step,
            grounds,
        },
    )
}

impl Plan {
    fn world(&self) -> throng::Result<World> {
        let mut world = World::within(Area::rectangle([0.0, 0.0], [20.0, 20.0])?);
        for &(centre, angle, long, short) in &self.obstacles {
            let corners = [[long, short], [-long, short], [-long, -short], [long, -short]];
            let corner = |it| centre + DVec2::from_angle(angle).rotate(DVec2::from(it) / 2.0);
            world.add_obstacle(Area::polygon(corners.map(corner))?);
        }
        self.walls.iter().for_each(|&(start, end)| world.add_wall(start, end));
        for &(centre, radius, sides, pace) in &self.grounds {
            let angle = |it| std::f64::consts::TAU * f64::from(it) / f64::from(sides);
            let corner = |it| centre + DVec2::from_angle(angle(it)) * radius;
            world.add_slow_ground(Area::polygon((0..sides).map(corner))?, pace)?;
        }
        Ok(world)
    }

    /// Leaves out the agents who have no way to their goal.
    pub fn build(&self, builder: SimulationBuilder) -> throng::Result<Simulation> {
        let mut simulation = builder.world(self.world()?).time_step(self.time_step).build()?;
        let formations = [Formation::Free, Formation::Abreast, Formation::Queue, Formation::Guide];
        let kinds = formations.map(|it| Group::new().formation(it).extended_count(1));
        let others = [
            Group::new(),
            Group::new().formation(Formation::Social),
            Group::new().columns(2),
            Group::new().formation(Formation::Herd),
        ];
        let groups = kinds.into_iter().chain(others).map(|it| simulation.add_group(it));
        let groups = groups.collect::<throng::Result<Vec<_>>>()?;
        let common_goal = self.agents[0].1;
        for &(start, goal, radius, speed, kind) in &self.agents {
            let agent = Agent::at(start)
                .goal(if goal.x < 10.0 && kind < groups.len() { common_goal } else { goal })
                .group(groups.get(kind).copied())
                .role(if goal.y < 4.0 { Role::Leader } else { Role::Member })
                .avoidance(if start.x < 5.0 { Avoidance::Orca } else { Avoidance::Cones })
                .radius(radius)
                .speed(speed)
                .start(0.1)
                .on_arrival(OnArrival::Leave);
            if simulation.is_clear(start, radius) {
                match simulation.add_agent(agent) {
                    Ok(_) | Err(Error::Unreachable(_) | Error::Limit(_)) => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(simulation)
    }
}
