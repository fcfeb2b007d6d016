//! Reads what the passes before `steer` have left, for a viewer.

use glam::Vec2;

use super::errand::on_errand;
use super::plan::Planner;
use super::{Context, CpuEngine, steer};
use crate::VelocitySpace;
use crate::model::constants::*;
use crate::world::scene::Scene;

/// The most turns of a route that are traced.
const LEGS: usize = 96;

impl CpuEngine {
    pub fn flags(&self, slot: u32) -> u32 {
        self.states[slot as usize].flags
    }

    pub fn links(&self, scene: &Scene) -> Vec<[Vec2; 2]> {
        let present =
            scene.bonds.iter().zip(&self.states).filter(|(_, state)| state.flags & PRESENT != 0);
        let each = present.flat_map(|(bond, state)| {
            let block = self
                .connections
                .iter()
                .skip(bond.first_connection as usize)
                .take(bond.connection_room as usize);
            block
                .take_while(|it| it.weight >= 0.0)
                .map(|it| [state.position, self.states[it.slot as usize].position])
        });
        each.collect()
    }

    pub fn places(&self) -> Vec<[Vec2; 2]> {
        let placed = self.cues.iter().zip(&self.states).filter(|(cue, state)| {
            state.flags & (PRESENT | ARRANGEMENT) == PRESENT | TO_SLOT && cue.triangle != NONE
        });
        placed.map(|(cue, state)| [state.position, cue.position]).collect()
    }

    /// Plans again and again, each time from where the last plan aimed.
    pub fn route(&self, scene: &Scene, slot: u32) -> Vec<Vec2> {
        let context = Context { scene, globals: &scene.globals(), errands: &self.errands };
        let planner =
            Planner { context, step: self.counters.step, queues: &self.queues, cues: &self.cues };
        let mut state = self.states[slot as usize];
        let (profile, mut points) = (on_errand(context, slot, state.flags), vec![state.position]);
        let routed = profile.route != NONE && profile.traits & (GOAL_KIND | IS_FOLLOWER) != 0;
        while routed
            && points.len() < LEGS
            && state.flags & (SETTLED | PRESENT) == PRESENT
            && state.beyond < RANK_IDLE
        {
            points.push(state.aim);
            if state.flags & LAST_LEG != 0 {
                break;
            }
            (state.position, state.search_radius, state.flags) =
                (state.aim, FAR, state.flags & !QUEUEING);
            planner.plan(slot, &profile, &mut state);
        }
        points
    }

    pub fn velocity_space(&self, scene: &Scene, slot: u32) -> Option<VelocitySpace> {
        let context = Context { scene, globals: &scene.globals(), errands: &self.errands };
        steer::probe::lay_open(self.crowd(context), self.grid.places[slot as usize] as usize)
    }
}
