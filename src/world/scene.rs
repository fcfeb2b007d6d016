//! Everything that the host writes and the passes only read.

use glam::Vec2;

use super::lore::Lore;
use super::routes::Routes;
use super::terrain::Terrain;
use crate::model::constants::{CELL, NONE};
use crate::model::layout::{Bond, Drill, Duty, Globals, Post, Profile, ProxyRule, Roster, Tie};
use crate::model::table::Table;
use crate::storage::stored;

/// The fewest buckets of the grid. No search spans as many cells as a row of these has.
const MIN_BUCKETS: u32 = 8192;
/// If more cells of a world than this would share a bucket, they are made twice as wide: the crowd
/// is thin, so its searches are wide, and each would meet the bodies of all those cells.
const SPARSE_WRAPS: f32 = 4.0;
/// Seconds between an agent's looks along its route.
const PLAN_INTERVAL: f32 = 0.4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scene {
    pub time_step: f32,
    pub seed: u32,
    /// By slot.
    pub profiles: Table<Profile>,
    /// By slot, as far as the last that has one.
    pub bonds: Table<Bond>,
    /// By group.
    pub rosters: Table<Roster>,
    /// The slots of the members of each group.
    pub members: Table<u32>,
    pub ties: Table<Tie>,
    /// The corners of the polygons of ties.
    pub corners: Table<Vec2>,
    /// The length of the arrays of picks and of connections.
    pub connection_count: u32,
    /// Whether any agent has had a preferred distance, a cue, or extended connections.
    pub has_aloof: bool,
    pub has_cues: bool,
    pub has_subgroups: bool,
    /// Whether any group has been too large to list, and whether there has been a single relation.
    pub has_large_groups: bool,
    pub has_ties: bool,
    /// Whether any agent has avoided by half-planes.
    pub has_orca: bool,
    /// By group, as far as the last that is social, a block or a herd.
    pub drills: Table<Drill>,
    /// By slot, as far as the last member of such a group.
    pub duties: Table<Duty>,
    pub posts: Table<Post>,
    pub van_count: u32,
    /// Empty while there are no proxies.
    pub proxy_rules: Table<ProxyRule>,
    /// The corners of the regions of guidance proxies.
    pub fences: Table<Vec2>,
    pub proxy_range: f32,
    pub lore: Lore,
    pub terrain: Terrain,
    pub routes: Routes,
    pub mesh_epoch: u32,
    pub largest_radius: f32,
    pub highest_speed: f32,
}

stored! { Scene {
    time_step: "time_step", seed: "seed", profiles: "profiles", bonds: "bonds", rosters: "rosters",
    members: "members", ties: "ties", corners: "corners", connection_count: "connection_count",
    has_aloof: "has_aloof", has_cues: "has_cues", has_subgroups: "has_subgroups",
    has_large_groups: "has_large_groups" = true, has_ties: "has_ties" = true, has_orca: "has_orca",
    drills: "drills", duties: "duties", posts: "posts", van_count: "van_count",
    proxy_rules: "proxy_rules", fences: "fences", proxy_range: "proxy_range", lore: "lore",
    terrain: "terrain", routes: "routes", mesh_epoch: "mesh_epoch",
    largest_radius: "largest_radius", highest_speed: "highest_speed",
} }

impl Scene {
    pub fn globals(&self) -> Globals {
        let (mesh, wall_grid, lore) = (&self.terrain.mesh, &self.terrain.wall_grid, &self.lore);
        let slot_count = self.profiles.len() as u32;
        let bucket_count = (5 * slot_count / 4).next_power_of_two().max(MIN_BUCKETS);
        let proxy_count = self.proxy_rules.len() as u32;
        let proxy_buckets = match proxy_count {
            0 => 0,
            _ => (2 * proxy_count).next_power_of_two().max(MIN_BUCKETS / 4),
        };
        let wraps = (mesh.bounds[1] - mesh.bounds[0]).element_product()
            / (CELL * CELL * bucket_count as f32);
        // Odd, so that a long corridor uses every bucket whichever way it runs.
        let stride_of = |buckets: u32| (buckets.isqrt() + 2) | 1;
        Globals {
            time_step: self.time_step,
            seed: self.seed,
            slot_count,
            bucket_count,
            row_stride: stride_of(bucket_count),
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
            group_count: self.rosters.len() as u32,
            proxy_count,
            proxy_buckets,
            proxy_stride: stride_of(proxy_buckets),
            proxy_range: self.proxy_range,
            drill_count: self.drills.len() as u32,
            channel_count: lore.channels.len() as u32,
            aura_channel: lore
                .channels
                .iter()
                .position(|it| it.tags == 0)
                .map_or(NONE, |it| it as u32),
            venue_count: lore.venues.len() as u32,
            cell_count: lore.cell_count,
            barrier_count: lore.barriers.len() as u32,
            cell: if wraps > SPARSE_WRAPS { 2.0 * CELL } else { CELL },
        }
    }

    /// Whether there is a route to follow, or a mesh on which to keep track of agents.
    pub fn needs_plans(&self) -> bool {
        !self.routes.records.is_empty() || !self.terrain.mesh.is_empty()
    }

    /// The notices that fit between two read-backs: an entry, an arrival and a spare for each slot.
    pub fn notice_capacity(&self) -> usize {
        3 * self.profiles.len().next_power_of_two().max(1024)
    }

    #[cfg(feature = "gpu")]
    pub fn has_changes(&self) -> bool {
        self.profiles.has_changes()
            || self.lore.has_changes()
            || self.bonds.has_changes()
            || self.ties.has_changes()
            || self.corners.has_changes()
            || self.proxy_rules.has_changes()
            || self.fences.has_changes()
            || self.drills.has_changes()
            || self.duties.has_changes()
            || self.posts.has_changes()
            || self.rosters.has_changes()
            || self.members.has_changes()
            || self.terrain.mesh.edges.has_changes()
            || self.terrain.wall_grid.words.has_changes()
            || self.routes.records.has_changes()
            || self.routes.words.has_changes()
    }

    /// Call when a back end has seen every change.
    pub fn forget_changes(&mut self) {
        self.profiles.forget_changes();
        self.lore.forget_changes();
        self.bonds.forget_changes();
        self.ties.forget_changes();
        self.corners.forget_changes();
        self.proxy_rules.forget_changes();
        self.fences.forget_changes();
        self.drills.forget_changes();
        self.duties.forget_changes();
        self.posts.forget_changes();
        self.rosters.forget_changes();
        self.members.forget_changes();
        self.terrain.mesh.edges.forget_changes();
        self.terrain.wall_grid.words.forget_changes();
        self.routes.records.forget_changes();
        self.routes.words.forget_changes();
    }
}
