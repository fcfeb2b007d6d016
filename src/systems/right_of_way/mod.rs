//! Right of way: who gets out of whose path. It is throng's own.
//!
//! Three kinds of body insist on their path: one that the host moves, one that is heavier, and one that
//! has claimed a turn because it was held up. Each tells those in its path. They make way, and tell those
//! in their own path in its name, as in priority inheritance (Okumura et al., "Priority Inheritance with
//! Backtracking for Iterative Multi-agent Path Finding").
//!
//! The pass reads the grid, and changes the desired velocities and the bodies of those few agents.

mod announce;
mod claim;
mod constants;
mod escape;
mod path;
mod records;
mod respond;
mod standing;

use self::constants::*;
use self::records::{Demand, Listed, Turn};
use crate::backend::pass::cpu_stage::CpuStage;
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, Threads, dispatch};
use crate::common::constants::*;
use crate::common::records::Globals;
use crate::host::Host;
use crate::host::admission::Installed;
use crate::host::arrays::{Array, Length};
use crate::host::registry::Registry;
use crate::host::shared_arrays::{CONTENDER_LIST, STATES};
use crate::host::state::stored_state;
use crate::host::system::System;
use crate::systems::grid::sort::Grid;

/// By slot. An entry counts only while its agent is `TAKING_TURNS`.
const TURNS: Array<Turn> = Array::records("turns");
/// By body: the key of the nearest large body that it must notice, or 0.
pub(crate) const LOOMING: Array<u32> = Array::atomic("looming");

/// The index of the body in a key, or `NONE` if there is no key.
#[inline(always)]
pub(crate) fn index_in(key: u32) -> u32 {
    (key & KEY_INDEX).wrapping_sub(1)
}

/// Whether the key in [`LOOMING`] of a body that is due says that it must wait to enter.
pub(crate) fn is_barred(key: u32) -> bool {
    key & KEY_BARRED != 0
}

pub(crate) static MAKE_WAY: Stage = Stage {
    runs_if: is_needed,
    gpu: &[
        dispatch(
            "right_of_way/clear_looming",
            "clear_looming",
            Threads::Count(|host, it| u32::from(has_weights(host)) * it.slot_count),
        )
        .joining(Joint::Gather),
        dispatch("right_of_way/announce", "announce", EACH_SLOT)
            .sifted_by("may_take_part")
            .joining(Joint::Contact),
        dispatch("right_of_way/respond", "respond", Threads::Listed(CONTENDER_LIST, is_needed)),
    ],
    cpu: run,
};

fn run(cpu: &CpuStage) {
    let (grid, states) = (&mut *cpu.workspace::<Grid>(), &mut *cpu.array(STATES));
    let (turns, looming) = (&mut *cpu.array(TURNS), &mut *cpu.array(LOOMING));
    let (context, now, has_weights) =
        (cpu.context(), cpu.step().wrapping_add(CLAIM_EPOCH), has_weights(cpu.host));
    let contest = standing::Contest { context, now, has_weights, grid, states, turns };
    let heard = announce::run(&contest, looming);
    cpu.count_crowded(heard.crowded_searches);
    for response in respond::run(&contest, &heard) {
        response.apply(grid, states, turns);
    }
}

/// The range of the bodies that a simulation has had.
#[derive(Clone, Debug, Default)]
struct Sizes {
    /// The least and the greatest. Unset until the first step.
    radii: Option<[f32; 2]>,
    masses: Option<[f32; 2]>,
    has_host_moved: bool,
    /// The least reach for which the walls could not be indexed, so that it is not tried for each agent.
    refused_reach: Option<f32>,
}

stored_state! { Sizes {
    radii: "sizes.radii" = None, masses: "sizes.masses" = None,
    has_host_moved: "sizes.has_host_moved" = false,
} without { refused_reach } }

fn note_size(host: &mut Host, slot: u32) {
    let profile = host.scene.profiles[slot as usize];
    let mass = host.scene.handling(slot, &profile).mass;
    let sizes = host.get_mut::<Sizes>();
    for (range, value) in [(&mut sizes.radii, profile.radius), (&mut sizes.masses, mass)] {
        let [least, greatest] = range.unwrap_or([value; 2]);
        *range = Some([least.min(value), greatest.max(value)]);
    }
    sizes.has_host_moved |= profile.traits & IS_HOST_MOVED != 0;
}

/// Whether any body is far heavier or larger than another.
fn has_weights(host: &Host) -> bool {
    let sizes = host.get::<Sizes>();
    let doubles = |range: Option<[f32; 2]>| range.is_some_and(|[least, most]| most >= 2.0 * least);
    sizes.has_host_moved || doubles(sizes.masses) || doubles(sizes.radii)
}

fn is_needed(host: &Host) -> bool {
    !host.scene.terrain.mesh.is_empty() || has_weights(host)
}

pub(crate) struct RightOfWaySystem;

impl System for RightOfWaySystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Sizes>();
        registry.constants(constants::CONSTANTS);
        registry.records(records::RECORDS);
        registry.switch("HAS_WEIGHTS", has_weights);
        let slots: Length = |host, it| usize::from(is_needed(host)) * it.slot_count as usize;
        registry.kept(TURNS, "turns?", slots);
        registry
            .scratch(LOOMING, |host, it| usize::from(has_weights(host)) * it.slot_count as usize);
        registry.scratch(Array::<Demand>::texture("demands"), slots);
        registry.scratch(Array::atomic("pushers"), slots);
        registry.scratch(Array::<Listed>::texture("listed_bodies"), slots);
    }

    /// Any `Turn` with finite numbers will do, because none of them is an index or a divisor.
    #[cfg(feature = "snapshot")]
    fn check_restored(
        &self,
        restored: &mut crate::host::restored::Restored,
    ) -> crate::error::Checked {
        use crate::error::check_range;
        let Sizes { radii, masses, .. } = restored.host.get::<Sizes>();
        let largest = crate::limits::MAX_RADIUS as f32;
        radii
            .iter()
            .flatten()
            .try_for_each(|&it| check_range("`sizes.radii`", it, f32::MIN_POSITIVE..=largest))?;
        masses
            .iter()
            .flatten()
            .try_for_each(|&it| check_range("`sizes.masses`", it, f32::MIN_POSITIVE..=f32::MAX))
    }

    fn install_agent(&self, host: &mut Host, installed: &Installed) {
        // Where walls are too finely drawn for this, it judges narrow places by the nearer ones.
        let profile = host.scene.profiles[installed.id.slot as usize];
        let reach = profile.radius * (1.0 + ESCAPE_RADII);
        let may_fit = host.get::<Sizes>().refused_reach.is_none_or(|refused| reach < refused);
        if profile.traits & IS_HOST_MOVED == 0
            && may_fit
            && host.scene.terrain.extend_reach(reach).is_err()
        {
            host.get_mut::<Sizes>().refused_reach = Some(reach);
        }
        if host.get::<Sizes>().radii.is_some() {
            note_size(host, installed.id.slot);
        }
    }

    /// The first step takes in all who are there, because a snapshot need not hold their sizes.
    fn before_step(&self, host: &mut Host) -> crate::Result<()> {
        if host.get::<Sizes>().radii.is_none() {
            let slots: Vec<u32> = host.slots.ids().map(|id| id.slot).collect();
            slots.into_iter().for_each(|slot| note_size(host, slot));
        }
        Ok(())
    }

    fn fill_globals(&self, host: &Host, globals: &mut Globals) {
        let Sizes { radii, masses, .. } = host.get::<Sizes>();
        [globals.smallest_radius, globals.least_mass] =
            [radii, masses].map(|range| range.map_or(FAR, |it| it[0]));
    }
}
