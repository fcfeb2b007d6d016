//! Steers agents again, to show what they saw and chose among.

use glam::Vec2;

use super::records::SteerProbe;
use crate::backend::pass::cpu_stage::CpuStage;
use crate::backend::pass::{EACH_SLOT, Stage, always, dispatch};
use crate::common::constants::*;
use crate::common::lanes::LANES;
use crate::common::records::Choice;
use crate::host::arrays::Array;
use crate::systems::steering::choice::sampling::Round;
use crate::systems::steering::choice::velocity_space::VelocitySpace;
use crate::systems::steering::perception::crowd::Crowd;
use crate::systems::steering::steer::{Trace, steer_bodies};

/// Candidates that are nearer to each other than this, in metres per second, count as one.
const SAME_VELOCITY: f32 = 1e-4;

pub(super) const PROBES: Array<SteerProbe> = Array::buffer("probes");

/// Runs after steering, and before the agents advance.
#[cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "there is nothing to compare with"))]
pub(crate) static PROBE: Stage =
    Stage { runs_if: always, gpu: &[dispatch("inspection/probe", "probe", EACH_SLOT)], cpu: run };

fn run(cpu: &CpuStage) {
    let mut probes = vec![SteerProbe::default(); cpu.host.scene.profiles.len()];
    let choices = &*cpu.workspace::<Vec<Choice>>();
    Crowd::with(cpu, |crowd| {
        let intentions = &crowd.grid.intentions;
        for (first, choices) in (0..).step_by(LANES).zip(choices.chunks(LANES)) {
            let mut trace = Trace::default();
            steer_bodies(crowd, first, &mut choices.to_vec(), Some(&mut trace));
            for (lane, &choice) in choices.iter().enumerate() {
                let slot_of = |rank| {
                    trace.neighbours[lane]
                        .get(rank)
                        .map_or(NONE, |&it: &u32| intentions[it as usize].slot)
                };
                probes[intentions[first + lane].slot as usize] = SteerProbe {
                    choice,
                    neighbours: std::array::from_fn(slot_of),
                    closest_call: trace.rounds[lane].iter().map(closest_call).fold(FAR, f32::min),
                    padding: 0,
                };
            }
        }
    });
    *cpu.workspace() = probes;
}

/// The least change of a score that would have made another candidate win.
fn closest_call(Round { winner, rivals }: &Round) -> f32 {
    let others =
        rivals.iter().filter(|rival| rival.velocity.distance(winner.velocity) > SAME_VELOCITY);
    others.map(|rival| (winner.score - rival.score).abs()).fold(FAR, f32::min)
}

/// Maps what the agent in `slot` chooses among, unless it does not choose for itself.
pub(super) fn velocity_space(crowd: Crowd, slot: u32) -> Option<VelocitySpace> {
    let (mut choice, index) = ([Choice::default()], crowd.grid.places[slot as usize] as usize);
    let mut trace = Trace { map: Some(VelocitySpace::default()), ..Trace::default() };
    steer_bodies(crowd, index, &mut choice, Some(&mut trace));
    let preferred: Vec2 = trace.rounds[0].last()?.winner.velocity;
    let tried = trace.rounds[0].iter().flat_map(|round| &round.rivals[..8]);
    Some(VelocitySpace {
        candidates: tried.map(|it| (it.velocity.as_dvec2(), it.score.into())).collect(),
        preferred: preferred.as_dvec2(),
        chosen: choice[0].velocity.as_dvec2(),
        ..trace.map?
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::systems::steering::choice::sampling::Scored;

    #[test]
    fn the_closest_call_is_the_lead_over_the_best_rival_with_another_velocity() {
        let winner = Scored { velocity: Vec2::X, score: -1.0 };
        let mut round = Round { winner, rivals: [winner; 9] };
        assert_eq!(closest_call(&round), FAR);
        round.rivals[3] = Scored { velocity: Vec2::Y, score: -1.25 };
        round.rivals[8] = Scored { velocity: Vec2::ZERO, score: -3.0 };
        assert_eq!(closest_call(&round), 0.25);
    }
}
