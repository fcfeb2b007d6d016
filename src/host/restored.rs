//! Checks what a snapshot has restored, before any pass or command trusts it.
//!
//! The passes index and divide without looking, because the host keeps its tables consistent. A file
//! need not be. So the world and the agents are checked here, and then each system checks its own
//! state, from the lowest up. A check may rely on all that was checked before it.

use bytemuck::Pod;

use super::Host;
use super::arrays::Array;
use super::shared_arrays::STATES;
use crate::common::constants::*;
use crate::common::layout::elements_in;
use crate::common::records::{Profile, State};
use crate::error::{Checked, check_range};
use crate::ids::AgentId;
use crate::limits::*;
use crate::model::agent::{Agent, Goal};
use crate::model::frame::Event;
use crate::storage::checks::*;
use crate::world::mesh::terrain::localise;
use crate::world::routes::route_table::Target;

/// What rounding may add to a limit that an `f32` was kept to.
pub(crate) const ROUNDING: f32 = 1.001;

/// A simulation as a snapshot has it. Its arrays have the right lengths, and finite numbers.
pub(crate) struct Restored<'a> {
    pub host: &'a Host,
    /// By slot.
    pub states: Vec<State>,
    /// The bytes of each kept array, in the order of the registry.
    kept: &'a mut [Vec<u8>],
    /// By route: how many holders the checks have met.
    holders: Vec<u32>,
}

pub(crate) fn check(host: &Host, kept: &mut [Vec<u8>]) -> Checked {
    let Host { setting, scene, .. } = host;
    check_range("`step_count`", setting.step_count, 0..=u32::MAX - 1)?;
    check_equal("`scene.time_step`", scene.time_step, setting.time_step as f32)?;
    part("origin", || check_numbers(&setting.origin, f64::MAX))?;
    part("world", || setting.world.check_restored(host.origin()))?;
    part("manners", || scene.manners.check_restored())?;
    part("scene.terrain", || scene.terrain.check_restored())?;
    part("scene.routes", || scene.routes.check_restored(&scene.terrain.mesh))?;
    part("scene", || {
        require_ranges!(scene; mesh_epoch: 0..=LARGEST_SERIAL,
            largest_radius: 0.0..=MAX_RADIUS as f32, highest_speed: 0.0..=MAX_SPEED as f32 * ROUNDING);
        let longest = scene.extras.len().max(scene.member_goals.len());
        check_range("the length of a table by slot", longest, 0..=scene.profiles.len())
    })?;
    host.slots.check_restored(scene.profiles.len())?;
    each("events", &host.reports.events, |_, event| check_event(host, event))?;
    part("overflows", || check_numbers(&host.reports.overflows, 0.0))?;

    let holders = vec![0; scene.routes.records.len()];
    let mut restored = Restored { host, states: Vec::new(), kept, holders };
    restored.states = restored.array(STATES);
    restored.check_agents()?;
    host.registry.systems.iter().rev().try_for_each(|system| system.check_restored(&mut restored))
}

pub(crate) fn check_event(host: &Host, event: &Event) -> Checked {
    check_range("step", event.step, 0..=u64::from(host.setting.step_count))?;
    check_number("time", event.time, LARGEST_NUMBER)?;
    Ok(event.destination.map_or(Ok(()), |id| host.check_destinations(&[id]))?)
}

/// Refuses a goal that an order has given, and that has not met [`Agent::check`].
pub(crate) fn check_given_goal(host: &Host, goal: &Goal) -> Checked {
    match goal {
        Goal::Destinations(ids) => Ok(host.check_destinations(ids)?),
        Goal::Velocity(velocity) => check_number("the velocity", velocity.length(), LARGEST_NUMBER),
        _ => Ok(()),
    }
}

/// Refuses a direction that cannot be turned.
pub(crate) fn check_direction(name: &str, direction: glam::Vec2) -> Checked {
    require!(
        (0.5..2.0).contains(&direction.length()),
        "{name} is {direction}, which is no direction"
    );
    Ok(())
}

impl<'a> Restored<'a> {
    fn index_of(&self, name: &str) -> usize {
        let registry = self.host.registry;
        let index = registry.kept_arrays().position(|it| registry.arrays[it.0].name == name);
        index.unwrap_or_else(|| panic!("no system keeps the array `{name}`"))
    }

    /// A copy of a kept array.
    pub fn array<T: Pod>(&self, array: Array<T>) -> Vec<T> {
        elements_in(&self.kept[self.index_of(array.name)]).collect()
    }

    /// Replaces a kept array, for a stale value that a valid snapshot can have too.
    pub fn set_array<T: Pod>(&mut self, array: Array<T>, items: &[T]) {
        self.kept[self.index_of(array.name)].copy_from_slice(bytemuck::cast_slice(items));
    }

    /// The agents who exist: each id, its description as it counts, and its profile.
    pub fn agents(&self) -> impl Iterator<Item = (AgentId, &'a Agent, &'a Profile)> + use<'a> {
        let Host { slots, scene, .. } = self.host;
        let entries = slots.ids().filter_map(|id| Some((id, slots.get(id).ok()?)));
        entries.map(|(id, entry)| (id, &entry.agent, &scene.profiles[id.slot()]))
    }

    /// Counts one more holder of `route`, which must suit a goal with these `traits`. Without a goal,
    /// it may lead to anywhere.
    pub fn hold_route(&mut self, route: u32, traits: u32) -> Checked {
        check_link("route", route, self.holders.len())?;
        let held = self.host.scene.routes.use_of(route);
        let suits = matches!(
            (traits & GOAL_KIND, held.map(|it| it.0)),
            (GOAL_POINT, Some(Target::Point(_)))
                | (GOAL_AREA, Some(Target::Areas(_)))
                | (GOAL_NONE, Some(Target::Anywhere))
                | (GOAL_NONE | GOAL_VELOCITY, None)
        );
        require!(suits, "route {route} is not for its kind of goal");
        self.count_holder(route)
    }

    /// The same for a route that no pass will follow before it is given back.
    pub fn count_holder(&mut self, route: u32) -> Checked {
        check_link("route", route, self.holders.len())?;
        if let Some((_, users)) = self.host.scene.routes.use_of(route) {
            self.holders[route as usize] += 1;
            require!(self.holders[route as usize] <= users, "route {route} counts too few users");
        }
        Ok(())
    }

    fn check_agents(&mut self) -> Checked {
        let host @ Host { scene, slots, .. } = self.host;
        let id_at = |slot: usize| AgentId { serial: scene.profiles[slot].id, slot: slot as u32 };
        each("scene.profiles", &*scene.profiles, |slot, profile| {
            if profile.traits & IS_HANDLED != 0 {
                check_index("its index in `handlings`", slot as u32, scene.handlings.len())?;
                require_ranges!(scene.handlings[slot]; mass: f32::MIN_POSITIVE..=f32::MAX,
                    arrival_radius: 0.0..=f32::MAX, max_turn_rate: 0.0..=f32::MAX);
            }
            check_profile(host, profile)
        })?;
        let mut vacant = vec![true; scene.profiles.len()];
        slots.ids().for_each(|id| vacant[id.slot()] = false);
        each("slots.occupants", &*scene.profiles, |slot, profile| {
            if vacant[slot] {
                return check_equal("the flags of its empty slot", self.states[slot].flags, 0);
            }
            require!(slots.get(id_at(slot)).is_ok(), "its profile has another id");
            check_description(host, id_at(slot))?;
            self.hold_route(profile.route, profile.traits)
        })?;
        each("agents", self.states.iter().zip(&*scene.profiles), |_, (state, profile)| {
            if state.flags == 0 { Ok(()) } else { check_state(host, state, profile) }
        })
    }
}

fn check_description(host: &Host, id: AgentId) -> Checked {
    let entry = host.slots.get(id)?;
    entry.described().check()?;
    if let Some(own) = &entry.own {
        check_equal("its group under orders", entry.agent.group, own.group)?;
        let is_velocity = matches!(entry.agent.goal, Goal::Velocity(_));
        let goal = if is_velocity { Goal::Velocity(glam::DVec2::ZERO) } else { Goal::None };
        Agent { goal, ..entry.agent.clone() }.check()?;
    }
    check_given_goal(host, &entry.agent.goal)?;
    check_given_goal(host, &entry.described().goal)?;
    localise("its start", entry.agent.position, host.origin())?;
    check_coordinates(&entry.position.to_array().map(f32::to_bits))
}

fn check_profile(Host { scene, .. }: &Host, profile: &Profile) -> Checked {
    require_ranges!(profile;
        radius: 0.01..=scene.largest_radius,
        speed: 0.0..=LARGEST_NUMBER as f32,
        max_speed: 0.0..=scene.highest_speed,
        max_acceleration: 0.01..=1000.0,
        time_gap: 0.0..=10.0,
        horizon: 0.1..=60.0,
        neighbour_range: 0.1..=MAX_NEIGHBOUR_RANGE as f32,
        neighbour_count: 1..=MAX_NEIGHBOURS as u32,
        velocity_weight: 0.0..=1.0,
    );
    Ok(())
}

fn check_state(Host { scene, .. }: &Host, state: &State, profile: &Profile) -> Checked {
    check_equal("radius", state.radius, profile.radius)?;
    check_direction("facing", state.facing)?;
    require_ranges!(state; impatience: 0.0..=ROUNDING, mesh_epoch: 0..=scene.mesh_epoch,
        search_radius: 0.0..=MAX_NEIGHBOUR_RANGE as f32 * ROUNDING);
    // Only a new mesh makes an agent forget its edges.
    if state.mesh_epoch == scene.mesh_epoch {
        let node_count = |edge| scene.terrain.mesh.edges.get(edge as usize).map(|it| it.node_count);
        let State { bottleneck, detour, .. } = *state;
        let is_open = bottleneck == NONE || node_count(bottleneck) > Some(0);
        require!(is_open, "bottleneck is {bottleneck}, which is no open edge");
        let is_node = detour == NONE || node_count(detour >> 3) > Some(detour & 7);
        require!(is_node, "detour is {detour}, which is no waypoint");
    }
    Ok(())
}
