//! Bodies that stay put become part of the mesh, so that routes go round them. It is throng's own.
//!
//! The system has no pass. The host knows where its own bodies stand, and where those stand who hold
//! their ground and have never had anywhere to go.

use std::collections::BTreeMap;

use glam::Vec2;

use crate::error::Result;
use crate::host::Host;
use crate::host::admission::Installed;
use crate::host::registry::Registry;
use crate::host::state::stored_state;
use crate::host::system::System;
use crate::ids::AgentId;
use crate::limits::MAX_PARKED_BODIES;
use crate::model::agent::{Agent, Goal};
use crate::storage::stored;
use crate::world::mesh::parked::{ParkedBodies, ParkedBody};

// These constants are chosen.
/// A body that has moved is parked after standing for these seconds.
const PARKING_TIME: f64 = 2.0;
/// A change of the mesh costs as much as shutting a door. So the next waits for these seconds, and for
/// these more for each edge of the mesh.
const REVIEW_INTERVAL: f64 = 0.5;
const INTERVAL_PER_EDGE: f64 = 2e-4;
/// A body has moved if it is put this many of its radii away.
const MOVING_RADII: f32 = 0.1;
/// A gap beside a body is no trouble if it is this many times as wide as the widest who walks.
const EASY_GAP: f32 = 1.5;

#[derive(Clone, Debug, Default)]
struct Parking {
    /// By slot: the bodies that stand still.
    stands: BTreeMap<u32, Stand>,
    /// The largest radius of those who walk.
    widest: f32,
    /// Whether the mesh may lack a change of the stands.
    is_stale: bool,
    /// The first step in which the mesh may change again.
    next_review: u32,
}

stored_state! { Parking {
    stands: "parking.stands" = BTreeMap::new(), widest: "parking.widest" = Agent::DEFAULT_RADIUS as f32,
    is_stale: "parking.is_stale" = false, next_review: "parking.next_review" = 0,
} }

#[derive(Clone, Copy, Debug)]
struct Stand {
    body: ParkedBody,
    /// The step from which it counts as parked.
    from: u32,
}

stored! { Stand { body: "body", from: "from" } }

/// Whether nothing but the host moves `agent`. Others make for a member of a group, so it is left out.
fn stays_put(agent: &Agent) -> bool {
    let guards = agent.holds_ground && agent.goal == Goal::None && agent.behaviour.is_none();
    (agent.host_moved || guards) && agent.group.is_none()
}

impl Parking {
    fn set(&mut self, slot: u32, stand: Option<Stand>) {
        let before = match stand {
            Some(stand) => self.stands.insert(slot, stand),
            None => self.stands.remove(&slot),
        };
        self.is_stale |= stand.is_some() || before.is_some();
    }
}

/// The parked bodies that leave a narrow gap, the largest first. Agents get round the others without a route.
fn obstructions(host: &Host) -> Vec<ParkedBody> {
    let (parking, now) = (host.get::<Parking>(), host.setting.step_count);
    if parking.widest == 0.0 {
        return Vec::new();
    }
    let mut parked: Vec<ParkedBody> =
        parking.stands.values().filter(|it| it.from <= now).map(|it| it.body).collect();
    parked.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    let (gap, index) = (EASY_GAP * 2.0 * parking.widest, ParkedBodies::new(&parked));
    let obstructs = |body: &&ParkedBody| {
        index.within(body.centre, body.radius + gap).count() > 1
            || host.scene.terrain.nearest_wall(body.centre, body.radius + gap).is_some()
    };
    parked.iter().filter(obstructs).copied().collect()
}

pub(crate) struct ParkingSystem;

impl System for ParkingSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Parking>();
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(
        &self,
        restored: &mut crate::host::restored::Restored,
    ) -> crate::error::Checked {
        let Parking { stands, widest, .. } = restored.host.get::<Parking>();
        crate::error::check_range(
            "`parking.widest`",
            *widest,
            0.0..=crate::limits::MAX_RADIUS as f32,
        )?;
        crate::storage::checks::each("parking.stands", stands.values(), |_, it| {
            it.body.check_restored()
        })
    }

    fn install_agent(&self, host: &mut Host, &Installed { id, before, .. }: &Installed) {
        let Ok(entry) = host.slots.get(id) else { return };
        let (agent, radius) = (&entry.agent, entry.agent.radius as f32);
        let is_still = !agent.host_moved || agent.velocity.unwrap_or_default().length() == 0.0;
        let first = Stand {
            body: ParkedBody { centre: entry.position, radius },
            from: host.step_at(agent.start),
        };
        let (stays, parking) = (stays_put(agent), host.states.get_mut::<Parking>());
        let stand = match before {
            None => is_still.then_some(first),
            Some(_) => parking
                .stands
                .get(&id.slot)
                .map(|it| Stand { body: ParkedBody { radius, ..it.body }, ..*it }),
        };
        parking.set(id.slot, stand.filter(|_| stays));
        if !stays && radius > parking.widest {
            (parking.widest, parking.is_stale) =
                (radius, !parking.stands.is_empty() || parking.is_stale);
        }
    }

    fn agent_placed(&self, host: &mut Host, id: AgentId, position: Vec2, velocity: Vec2) {
        let Ok(agent) = host.slots.get(id).map(|it| &it.agent) else { return };
        let body = ParkedBody { centre: position, radius: agent.radius as f32 };
        let stands = stays_put(agent) && (velocity == Vec2::ZERO || !agent.host_moved);
        let from = host.setting.step_count.saturating_add(host.step_at(PARKING_TIME));
        let parking = host.get_mut::<Parking>();
        let stand = parking.stands.get(&id.slot);
        if !stands
            || stand.is_none_or(|it| it.body.centre.distance(position) > MOVING_RADII * body.radius)
        {
            parking.set(id.slot, stands.then_some(Stand { body, from }));
        }
    }

    fn forget_agent(&self, host: &mut Host, id: AgentId) {
        host.get_mut::<Parking>().set(id.slot, None);
    }

    fn before_step(&self, host: &mut Host) -> Result<()> {
        let (now, parking) = (host.setting.step_count, host.get::<Parking>());
        if !parking.is_stale || now < parking.next_review || host.scene.routes.records.is_empty() {
            return Ok(());
        }
        let (mut parked, mut interval) = (obstructions(host), REVIEW_INTERVAL);
        let mut left_out = parked.len().saturating_sub(MAX_PARKED_BODIES);
        parked.truncate(MAX_PARKED_BODIES);
        if parked != host.scene.terrain.parked {
            // If the routes have no room for this, they stay as they are.
            let new = parked.iter().filter(|it| !host.scene.terrain.parked.contains(it)).count();
            if host.rebuild_terrain(host.setting.world.clone(), parked).is_err() {
                left_out += new.max(1);
            }
            interval += INTERVAL_PER_EDGE * host.scene.terrain.mesh.edges.len() as f64;
        }
        host.reports.overflows.ignored_parked_bodies += left_out as u64;
        let next_review = now.saturating_add(host.step_at(interval));
        let parking = host.get_mut::<Parking>();
        parking.next_review = next_review;
        parking.is_stale = parking.stands.values().any(|it| it.from > now);
        Ok(())
    }
}
