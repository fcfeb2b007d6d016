//! Behaviours: state machines that give agents their goals (Liu and Chen, "A Group Behavior Model of
//! Real-time Crowds in Virtual Environments", §VI), and visits to places that have capacities and
//! queues (Hocevar, §3.1 and 3.2).
//!
//! The host compiles each behaviour into tables. The census counts who is where into the tally. Each
//! agent then decides from that, and writes its current goal, which navigation walks to.

mod census;
pub(crate) mod commands;
pub(crate) mod compile;
mod constants;
mod decide;
pub(crate) mod description;
mod place_choices;
mod pursuit;
pub(crate) mod records;
#[cfg(feature = "snapshot")]
mod restored;
mod venues;
mod visits;
mod who_decides;

use glam::{DVec2, Vec2};

use self::commands::{Behaviours, behaviour_entry};
use self::records::{Decision, MachineState};
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, Threads, dispatch};
use crate::common::constants::*;
use crate::common::records::Globals;
use crate::common::shared_records::Extras;
use crate::error::{Checked, Result};
use crate::host::Host;
use crate::host::admission::Admission;
use crate::host::arrays::Array;
use crate::host::registry::Registry;
use crate::host::shared_arrays::CURRENT_GOALS;
use crate::host::system::System;
use crate::ids::AgentId;
use crate::model::agent::Agent;
use crate::systems::forces::searches_a_tag_grid;
use crate::systems::formations::herd::has_herds;
use crate::systems::tags::agent_tags::Tags;
use crate::systems::tags::constants::TALLY_RUN;

/// By slot.
pub(crate) const MACHINE_STATES: Array<MachineState> = Array::records("machine_states");
/// By group: what the member who decides for it has decided in this step.
const GROUP_DECISIONS: Array<Decision> = Array::records("group_decisions");

fn has_behaviours(host: &Host) -> bool {
    host.get::<Tags>().with_behaviour > 0
}

/// Herds and force areas read the tally too.
fn needs_tally(host: &Host) -> bool {
    has_behaviours(host) || has_herds(host) || searches_a_tag_grid(host)
}

pub(crate) static CENSUS: Stage = Stage {
    runs_if: needs_tally,
    gpu: &[dispatch("behaviours/census", "census", EACH_SLOT)],
    cpu: census::run,
};

const EACH_TALLY_RUN: Threads =
    Threads::Count(|_, globals| (globals.tally_length() as u32).div_ceil(TALLY_RUN));

/// A GPU clears the tally after its last use, where that takes no dispatch of its own.
pub(crate) static CLEAR_TALLY: Stage = Stage {
    runs_if: needs_tally,
    gpu: &[dispatch("tags/clear_tally", "clear_tally", EACH_TALLY_RUN).joining(Joint::Scan)],
    cpu: |_| (),
};

pub(crate) static DECIDE: Stage = Stage {
    runs_if: has_behaviours,
    gpu: &[
        dispatch("behaviours/decide", "decide", EACH_SLOT).sifted_by("is_decider"),
        dispatch(
            "behaviours/decide",
            "follow_group",
            Threads::Count(|_, it| it.group_count.min(1) * it.slot_count),
        ),
    ],
    cpu: decide::run,
};

fn machine_count(host: &Host, _: &Globals) -> usize {
    if host.get::<Behaviours>().state_rules.is_empty() { 0 } else { host.scene.extras.len() }
}

pub(crate) struct BehaviourSystem;

impl System for BehaviourSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Behaviours>();
        registry.constants(constants::CONSTANTS);
        registry.records(records::RECORDS);
        registry.switch("HAS_BEHAVIOURS", |host| !host.get::<Behaviours>().state_rules.is_empty());
        registry.switch("HAS_VENUES", |host| !host.get::<Behaviours>().venues.is_empty());
        registry.table("state_rules", |host| &mut host.get_mut::<Behaviours>().state_rules);
        registry.table("transitions", |host| &mut host.get_mut::<Behaviours>().transitions);
        registry.table("place_choices", |host| &mut host.get_mut::<Behaviours>().place_choices);
        registry.table("venues", |host| &mut host.get_mut::<Behaviours>().venues);
        registry.kept(MACHINE_STATES, "agendas", machine_count);
        registry.scratch(CURRENT_GOALS, machine_count);
        registry.scratch(GROUP_DECISIONS, |host, globals| {
            machine_count(host, globals).min(1) * globals.group_count as usize
        });
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(&self, restored: &mut crate::host::restored::Restored) -> Checked {
        restored::check(restored)
    }

    fn load_world(&self, host: &mut Host) -> Checked {
        venues::load_places(host)
    }

    fn gives_goals(&self, host: &Host, agent: &Agent) -> bool {
        agent.behaviour.is_some_and(|id| behaviour_entry(host, id).is_ok_and(|it| it.has_targets()))
    }

    fn check_description(&self, host: &Host, agent: &Agent) -> Result<()> {
        agent.behaviour.map_or(Ok(()), |id| behaviour_entry(host, id).map(drop))
    }

    fn check_ways(
        &self,
        host: &mut Host,
        agent: &Agent,
        position: Vec2,
        origin: DVec2,
    ) -> Result<()> {
        agent.behaviour.map_or(Ok(()), |id| {
            compile::check_script(host, id, agent.radius as f32, position, origin)
        })
    }

    fn prepare_agent(&self, host: &mut Host, admission: &mut Admission) -> Result<()> {
        let Admission { agent, position, origin, .. } = *admission;
        admission.script = compile::script_for(host, agent, position, origin)?;
        if let Some(id) = agent.behaviour {
            admission.speed = behaviour_entry(host, id)?.highest_speed(admission.speed);
        }
        Ok(())
    }

    /// It may be put in another region, for which its behaviour has another script.
    fn place_agent(&self, host: &mut Host, id: AgentId, position: Vec2) -> Result<()> {
        let agent = host.slots.get(id)?.agent.clone();
        let script = compile::script_for(host, &agent, position, host.origin())?;
        let extras = &mut host.scene.extras;
        if let Some(&old) =
            extras.get(id.slot as usize).filter(|it| script != NONE && it.script != script)
        {
            extras.set(id.slot, Extras { script, ..old });
        }
        Ok(())
    }

    fn fill_globals(&self, host: &Host, globals: &mut Globals) {
        let Behaviours { venues, cell_count, .. } = host.get();
        (globals.venue_count, globals.cell_count) = (venues.len() as u32, *cell_count);
    }
}
