//! Three friends walk to a point.

use throng::{Agent, Group, Simulation};

fn main() -> throng::Result<()> {
    let mut simulation = Simulation::builder().build()?;
    let friends = simulation.add_group(Group::new())?;
    for (y, speed) in [(0.0, 1.1), (0.7, 1.3), (1.4, 1.5)] {
        simulation.add_agent(Agent::at([0.0, y]).goal([30.0, y]).speed(speed).group(friends))?;
    }
    simulation.run(100)?;
    for agent in simulation.read()?.agents() {
        println!("{} is at {:.2}", agent.id, agent.position);
    }
    Ok(())
}
