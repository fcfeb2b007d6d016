//! Turns what the back end sends back into events and frames, and forgets the agents who have left.

use crate::common::constants::*;
use crate::common::records::{EventRecord, FrameRecord};
use crate::host::Host;
use crate::host::system::{Cause, Readout};
use crate::ids::{AgentId, DestinationId};
use crate::limits::MAX_KEPT_EVENTS;
use crate::model::frame::{AgentState, Arrangement, Event, EventKind, Frame};
use crate::systems::behaviours::commands::behaviour_of;
use crate::systems::groups::membership::Groups;

pub(super) fn take_in(host: &mut Host, Readout { counters, events, frame: records }: &Readout) {
    let mut events = events.clone();
    host.reports.overflows.crowded_searches += u64::from(counters.crowded_searches);
    host.reports.overflows.dropped_events += u64::from(counters.event_count) - events.len() as u64;
    // The order in which the passes raised them is not repeatable. What the end of a step notices is
    // raised before the next step's arrivals in the same frame, so a read-back can fall between the two.
    events.sort_unstable_by_key(|event| {
        let at_start = !matches!(event.kind, EVENT_ENTERED | EVENT_STUCK | EVENT_UNREACHABLE);
        (event.step, at_start, event.id, event.kind != EVENT_BEGAN, event.kind)
    });
    events.iter().for_each(|event| note(host, event));
    if let Some(records) = records {
        let frame = frame(host, counters.step, records);
        host.reports.frames.push(frame);
    }
}

fn note(host: &mut Host, event: &EventRecord) {
    let agent = AgentId { serial: event.id, slot: event.slot };
    let kind = match event.kind {
        EVENT_ENTERED => EventKind::Entered,
        EVENT_ARRIVED => EventKind::Arrived,
        EVENT_VISITED => EventKind::Visited,
        EVENT_BEGAN => EventKind::Began,
        EVENT_STUCK => EventKind::Stuck,
        EVENT_UNREACHABLE => EventKind::Unreachable,
        _ => EventKind::Left,
    };
    host.slots.note_entered(agent);
    if kind == EventKind::Left {
        // The host may have removed it before it learnt of this.
        host.forget_agent(agent, Cause::Arrival).ok();
    }
    if host.reports.events.len() >= MAX_KEPT_EVENTS {
        host.reports.overflows.dropped_events += 1;
        return;
    }
    let state = (kind == EventKind::Began).then_some(event.destination as usize);
    let destination =
        (event.destination != NONE && state.is_none()).then_some(DestinationId(event.destination));
    host.reports.events.push(Event {
        agent,
        kind,
        step: event.step.into(),
        time: host.time_at(event.step),
        destination,
        state,
    });
}

fn frame(host: &mut Host, step: u32, frame_records: &[FrameRecord]) -> Frame {
    let origin = host.origin();
    let mut agents = Vec::with_capacity(host.slots.count());
    for (slot, record) in (0..).zip(frame_records) {
        let id = AgentId { serial: record.id, slot };
        if record.flags == 0 {
            // Frees the slot of one whose leaving was dropped from a full queue.
            host.forget_agent(id, Cause::Arrival).ok();
        }
        if record.flags & PRESENT == 0 {
            continue;
        }
        if let Ok(entry) = host.slots.get_mut(id) {
            entry.position = record.position;
        }
        agents.push(AgentState {
            id,
            position: record.position.as_dvec2() + origin,
            velocity: record.velocity.as_dvec2(),
            facing: record.facing.as_dvec2(),
            radius: record.radius.into(),
            group: (record.group != NONE).then(|| host.get::<Groups>().id_at(record.group)),
            arrived: record.flags & ARRIVED != 0,
            stuck: record.flags & (STUCK | SETTLED) == STUCK,
            arrangement: Arrangement::of(record.flags),
            behaviour: behaviour_of(host, id),
            state: (record.rule != NONE).then_some(record.rule as usize),
            stamina: record.stamina.into(),
            goes_along: record.flags & (SHARING | MARCHING) != 0,
        });
    }
    agents.sort_by_key(|agent| agent.id);
    Frame { step: step.into(), time: host.time_at(step), agents }
}
