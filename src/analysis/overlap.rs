//! How far bodies sink into each other and into walls.

use crate::{AgentState, Frame, Simulation};

/// The deepest overlap of any two bodies in `frame`, in metres; 0 if none touch.
pub fn largest_overlap(frame: &Frame) -> f64 {
    // In rows as high as the widest body, sorted by x, only a few can touch each agent.
    let reach = 2.0 * frame.agents().iter().map(|agent| agent.radius).fold(0.0, f64::max);
    let mut sorted: Vec<(i64, &AgentState)> = frame
        .agents()
        .iter()
        .map(|agent| ((agent.position.y / reach).floor() as i64, agent))
        .collect();
    sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.position.x.total_cmp(&b.1.position.x)));
    let (mut deepest, mut above) = (0.0_f64, 0);
    for (index, &(row, agent)) in sorted.iter().enumerate() {
        let x = agent.position.x;
        while sorted
            .get(above)
            .is_some_and(|&(other_row, other)| (other_row, other.position.x) < (row + 1, x - reach))
        {
            above += 1;
        }
        for (first, row) in [(index + 1, row), (above, row + 1)] {
            let near = sorted[first..].iter().take_while(|(other_row, other)| {
                *other_row == row && other.position.x <= x + reach
            });
            for (_, other) in near {
                deepest = deepest
                    .max(agent.radius + other.radius - agent.position.distance(other.position));
            }
        }
    }
    deepest
}

/// The deepest that any body in `frame` reaches into a wall of `simulation`, in metres.
pub fn largest_wall_overlap(simulation: &Simulation, frame: &Frame) -> f64 {
    frame
        .agents()
        .iter()
        .map(|agent| simulation.wall_overlap(agent.position, agent.radius))
        .fold(0.0, f64::max)
}
