//! The tables that the host writes and that several systems read.

use glam::Vec2;

use super::state::stored_state;
use crate::common::constants::IS_HANDLED;
use crate::common::records::{Globals, Profile};
use crate::common::shared_records::{Extras, FormationRule, Handling, MemberGoal};
use crate::common::table::Table;
use crate::model::manners::Manners;
use crate::world::mesh::terrain::Terrain;
use crate::world::routes::route_table::Routes;

/// The time between an agent's plans of its route, in seconds. Chosen to spread their cost.
const PLAN_INTERVAL: f32 = 0.4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scene {
    pub time_step: f32,
    pub seed: u32,
    pub manners: Manners,
    /// By slot.
    pub profiles: Table<Profile>,
    /// By slot, as far as the last that has one.
    pub extras: Table<Extras>,
    pub handlings: Table<Handling>,
    /// By group, as far as the last that is social, a block or a herd.
    pub formations: Table<FormationRule>,
    /// By slot, as far as the last member of such a group.
    pub member_goals: Table<MemberGoal>,
    /// Points of the world: where visitors stand, the places in queues, and the ends of zones' sides.
    pub spots: Table<Vec2>,
    pub terrain: Terrain,
    pub routes: Routes,
    /// Changes whenever the mesh is rebuilt.
    pub mesh_epoch: u32,
    pub largest_radius: f32,
    pub highest_speed: f32,
}

stored_state! { Scene in scene {
    time_step: "scene.time_step", seed: "scene.seed", profiles: "scene.profiles",
    extras: "scene.lore.parts", formations: "scene.drills", member_goals: "scene.duties",
    spots: "scene.lore.spots", terrain: "scene.terrain", routes: "scene.routes",
    mesh_epoch: "scene.mesh_epoch", largest_radius: "scene.largest_radius",
    highest_speed: "scene.highest_speed", handlings: "handlings" = Table::default(),
    manners: "manners" = Manners::new(),
} }

impl Scene {
    /// The parameter block, without the fields that systems fill in.
    pub(super) fn globals(&self) -> Globals {
        let Terrain { mesh, wall_grid, .. } = &self.terrain;
        Globals {
            time_step: self.time_step,
            seed: self.seed,
            manners: self.manners.coefficients(),
            slot_count: self.profiles.len() as u32,
            largest_radius: self.largest_radius,
            highest_speed: self.highest_speed,
            plan_period: (PLAN_INTERVAL / self.time_step).round().max(1.0) as u32,
            mesh_epoch: self.mesh_epoch,
            edge_count: mesh.edges.len() as u32,
            mesh_min: mesh.bounds[0],
            mesh_max: mesh.bounds[1],
            wall_grid_min: wall_grid.min,
            wall_grid_size: wall_grid.size,
            wall_cell: wall_grid.cell,
            node_count: mesh.nodes.len() as u32,
            formation_count: self.formations.len() as u32,
            ..Globals::default()
        }
    }

    /// Whether there is a route to follow, or a mesh on which to keep track of agents.
    pub fn needs_plans(&self) -> bool {
        !self.routes.records.is_empty() || !self.terrain.mesh.is_empty()
    }

    /// The events that fit between two read-backs: an entry, an arrival and a spare for each slot.
    pub fn event_capacity(&self) -> usize {
        3 * self.profiles.len().next_power_of_two().max(1024)
    }

    /// The record of the agent in `slot`, or the defaults for its radius.
    #[inline(always)]
    pub fn handling(&self, slot: u32, profile: &Profile) -> Handling {
        let own = self.handlings.get(slot as usize).filter(|_| profile.traits & IS_HANDLED != 0);
        own.copied().unwrap_or(Handling::usual(profile.radius))
    }

    /// Adds `traits` to the profile of `slot`, and takes `others` away.
    pub fn set_traits(&mut self, slot: u32, traits: u32, others: u32) {
        let profile = self.profiles[slot as usize];
        self.profiles.set(slot, Profile { traits: profile.traits & !others | traits, ..profile });
    }
}
