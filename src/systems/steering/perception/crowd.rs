//! What the steer pass reads of the other systems.

use glam::Vec2;

use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::common::records::{Profile, State};
use crate::common::shared_records::FollowTarget;
use crate::host::current_goal::{Context, current_profile};
use crate::host::shared_arrays::{FOLLOW_TARGETS, STATES};
use crate::systems::grid::sort::Grid;
use crate::systems::groups::connect::ConnectionLists;
use crate::systems::groups::records::ConnectionSettings;
use crate::systems::groups::relation_row::GroupTables;
use crate::systems::markers::MARKER_VELOCITIES;
use crate::systems::right_of_way::LOOMING;

#[derive(Clone, Copy)]
pub(crate) struct Crowd<'a> {
    pub context: Context<'a>,
    pub groups: &'a GroupTables<'a>,
    pub grid: &'a Grid,
    pub connections: &'a ConnectionLists,
    pub states: &'a [State],
    pub follow_targets: &'a [FollowTarget],
    pub looming: &'a [u32],
    pub marker_velocities: &'a [Vec2],
}

impl<'a> Crowd<'a> {
    /// Borrows all that the pass reads, for `work`.
    pub fn with<R>(cpu: &CpuStage, work: impl FnOnce(Crowd) -> R) -> R {
        work(Crowd {
            context: cpu.context(),
            groups: &GroupTables::of(cpu.host),
            grid: &cpu.workspace(),
            connections: &cpu.workspace(),
            states: &cpu.array(STATES),
            follow_targets: &cpu.array(FOLLOW_TARGETS),
            looming: &cpu.array(LOOMING),
            marker_velocities: &cpu.array(MARKER_VELOCITIES),
        })
    }

    pub(crate) fn current_profile_at(&self, index: usize) -> Profile {
        let slot = self.grid.intentions[index].slot;
        current_profile(self.context, slot, self.states[slot as usize].flags)
    }

    /// Whether others may have to keep out of the proxies of the agent in `slot`.
    #[inline(always)]
    pub(crate) fn clears_way(&self, traits: u32, slot: usize) -> bool {
        let claims = |it: &ConnectionSettings| it.priority | it.trail != 0;
        traits & IS_AGGRESSIVE != 0
            || (traits & FILTERS_PROXIES != 0 && claims(&self.groups.settings[slot]))
    }
}
