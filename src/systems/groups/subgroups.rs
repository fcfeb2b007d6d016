//! The subgroups pass: finds the parts into which groups have split (Ren et al., §3.6).
//!
//! Members who are near each other are linked, and a subgroup is all who are linked through others.
//! It is a forest of slots in which each points to a lower one, or to itself.

use super::constants::*;
use super::relation_row::GroupTables;
use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::host::current_goal::Context;
use crate::systems::grid::sort::Grid;

#[derive(Debug, Default)]
pub(crate) struct Subgroups {
    /// By slot: the lowest slot of its subgroup.
    pub parents: Vec<u32>,
    /// By group: the number of its subgroups, if it merges.
    pub counts: Vec<u32>,
}

pub(super) fn run(cpu: &CpuStage) {
    let (tables, grid) = (&GroupTables::of(cpu.host), &*cpu.workspace::<Grid>());
    cpu.count_crowded(cpu.workspace::<Subgroups>().find(cpu.context(), tables, grid));
}

impl Subgroups {
    /// Returns how many searches were cut short.
    pub(crate) fn find(&mut self, context: Context, tables: &GroupTables, grid: &Grid) -> u32 {
        self.clear_subgroups(context);
        let crowded =
            (0..grid.bodies.len()).filter(|&index| self.link_members(context, tables, grid, index));
        let crowded = crowded.count() as u32;
        (0..grid.bodies.len()).for_each(|index| self.count_subgroups(context, tables, grid, index));
        crowded
    }

    fn clear_subgroups(&mut self, Context { globals, .. }: Context) {
        self.parents.clear();
        self.parents.extend(0..globals.slot_count);
        self.counts.clear();
        self.counts.resize(globals.group_count as usize, 0);
    }

    /// Links body `index` to the members near it, and says whether the search was cut short.
    fn link_members(
        &mut self,
        context @ Context { scene, globals, .. }: Context,
        tables: &GroupTables,
        grid: &Grid,
        index: usize,
    ) -> bool {
        let (me, slot) = (&grid.bodies[index], grid.intentions[index].slot);
        let profile = &scene.profiles[slot as usize];
        if !needs_subgroups(context, tables, grid, index) || profile.traits & IS_CONNECTED == 0 {
            return false;
        }
        let reach = tables.settings[slot as usize].connection_distance + SUBGROUP_SLACK;
        let radius = (reach + globals.largest_radius).min(GROUP_SEARCH_RANGE);
        grid.for_each_run(globals, me.position, radius, |run| {
            for (other, intention) in grid.bodies[run.clone()].iter().zip(&grid.intentions[run]) {
                let near = other.position.distance(me.position) < radius.min(reach + other.radius);
                let same_group = scene.profiles[intention.slot as usize].group == profile.group;
                if near && same_group && other.flags & PRESENT != 0 {
                    self.unite(slot, intention.slot);
                }
            }
        })
    }

    fn count_subgroups(
        &mut self,
        context: Context,
        tables: &GroupTables,
        grid: &Grid,
        index: usize,
    ) {
        if needs_subgroups(context, tables, grid, index) {
            let slot = grid.intentions[index].slot as usize;
            self.parents[slot] = self.root_of(slot as u32);
            self.counts[context.scene.profiles[slot].group as usize] +=
                u32::from(self.parents[slot] == slot as u32);
        }
    }

    /// Halves the path on its way.
    fn root_of(&mut self, mut slot: u32) -> u32 {
        while self.parents[slot as usize] != slot {
            self.parents[slot as usize] = self.parents[self.parents[slot as usize] as usize];
            slot = self.parents[slot as usize];
        }
        slot
    }

    fn unite(&mut self, one: u32, other: u32) {
        let (one, other) = (self.root_of(one), self.root_of(other));
        self.parents[one.max(other) as usize] = one.min(other);
    }
}

/// Whether body `index` is present, in a group whose subgroups are wanted.
fn needs_subgroups(
    Context { scene, .. }: Context,
    tables: &GroupTables,
    grid: &Grid,
    index: usize,
) -> bool {
    let group = scene.profiles[grid.intentions[index].slot as usize].group;
    grid.bodies[index].flags & PRESENT != 0
        && tables.rosters.get(group as usize).is_some_and(|roster| roster.merges != 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_who_are_linked_through_others_have_the_lowest_slot_as_their_root() {
        let mut subgroups = Subgroups { parents: (0..7).collect(), counts: Vec::new() };
        for (one, other) in [(5, 6), (4, 2), (1, 3), (6, 3)] {
            subgroups.unite(one, other);
        }
        assert_eq!([0, 1, 2, 3, 4, 5, 6].map(|it| subgroups.root_of(it)), [0, 1, 2, 1, 2, 1, 1]);
    }
}
