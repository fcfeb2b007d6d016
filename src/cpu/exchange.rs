//! What the host's renderer reads, and the desired velocities that the host gives.

use glam::Vec2;

use super::advance::{easing, turn_to_face};
use super::{CpuEngine, publish};
use crate::Instance;
use crate::model::constants::*;
use crate::model::layout::State;
use crate::world::geometry::limit_length;
use crate::world::scene::Scene;

/// The last turn is not kept, so this works back from the next, which is less by the share that a
/// step takes.
fn turn_rate(time_step: f32, state: &State) -> f32 {
    let share = easing(FACING_TIME, time_step);
    let next = turn_to_face(time_step, state.facing, state.velocity + 0.3 * state.desired);
    (state.facing.perp_dot(next) / (1.0 - share)).clamp(-share, share) / time_step
}

impl CpuEngine {
    pub fn show(&self, scene: &Scene) -> Vec<Instance> {
        let portraits = publish::run(scene, &self.states, &self.agendas);
        let each = portraits.iter().zip(&self.states).zip(scene.profiles.iter()).map(
            |((portrait, state), profile)| {
                if state.flags & PRESENT == 0 {
                    return Instance {
                        facing: Vec2::X,
                        id: NONE,
                        group: NONE,
                        state: NONE,
                        ..Instance::default()
                    };
                }
                let leads = profile.traits & IS_LEADER != 0 || state.flags & ARRANGEMENT == LEADING;
                Instance {
                    position: state.position,
                    velocity: state.velocity,
                    facing: state.facing,
                    radius: profile.radius,
                    turn_rate: turn_rate(scene.time_step, state),
                    id: profile.id,
                    group: scene
                        .rosters
                        .get(profile.group as usize)
                        .map_or(NONE, |roster| roster.serial),
                    state: portrait.phase,
                    flags: Instance::PRESENT
                        | (u32::from(state.flags & ARRIVED != 0) * Instance::ARRIVED)
                        | (u32::from(leads) * Instance::LEADER),
                }
            },
        );
        each.collect()
    }

    pub fn heed(&mut self, scene: &Scene, wishes: &[Vec2]) {
        for ((state, profile), &wish) in
            self.states.iter_mut().zip(scene.profiles.iter()).zip(wishes)
        {
            if profile.traits & IS_STEERED != 0 {
                state.aim = limit_length(wish, profile.max_speed);
            }
        }
    }
}
