//! The intent pass: from an agent's goal to its desired velocity, and its arrival.

use glam::Vec2;
use rayon::prelude::*;

use super::outlines::{destination_at, nearest_target};
use super::route::Wayfarer;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Notice, Profile, Route, State};
use crate::model::random::random_bits;
use crate::world::geometry::direction_or;
use crate::world::mesh::locate;

pub(super) fn run(context: Context, step: u32, queues: &[u32], states: &mut [State]) -> Vec<Notice> {
    let pass = Intent { context, step, queues };
    let agents = states.par_iter_mut().zip(&context.scene.profiles[..]).enumerate().with_min_len(CHUNK);
    agents.filter_map(|(slot, (state, profile))| pass.intent(slot as u32, profile, state)).collect()
}

struct Intent<'a> {
    context: Context<'a>,
    step: u32,
    queues: &'a [u32],
}

impl Intent<'_> {
    fn intent(&self, slot: u32, profile: &Profile, state: &mut State) -> Option<Notice> {
        if state.flags & WAITING != 0 && self.step + 1 >= profile.start_step {
            state.flags |= DUE;
        }
        if state.flags & (PRESENT | DUE) == 0 {
            return None;
        }
        let mut notice = None;
        let plans = self.is_time_to_plan(profile, state);
        let located = plans && self.find_triangle(state);
        if state.mesh_epoch != self.context.globals.mesh_epoch {
            // Not queueing, so that it does not act on the queues counted on the old mesh.
            (state.mesh_epoch, state.detour, state.bottleneck) = (self.context.globals.mesh_epoch, NONE, NONE);
            state.flags &= !QUEUEING;
        }
        (state.desired, state.rank) = (Vec2::ZERO, RANK_IDLE);
        match profile.traits & GOAL_KIND {
            _ if profile.traits & IS_HOST_MOVED != 0 => state.desired = state.velocity,
            GOAL_NONE => keep_place(profile, state),
            GOAL_VELOCITY => {
                state.desired = profile.goal;
                // Among those who go the same way, the one ahead has the right of way.
                let progress = state.position.dot(direction_or(profile.goal, Vec2::ZERO));
                state.rank = if profile.speed > 0.0 { RANK_DRIFTING - progress } else { RANK_IDLE };
            }
            _ => {
                let route = self.context.scene.routes.records[profile.route as usize];
                if state.flags & SETTLED == 0 && plans {
                    self.plan(profile, route, located, state);
                }
                let destination = self.arrive(profile, route, state);
                notice = destination.map(|destination| {
                    let kind = if state.flags == 0 { NOTICE_LEFT } else { NOTICE_ARRIVED };
                    Notice { step: self.step, id: profile.id, slot, kind, destination }
                });
                if state.flags & SETTLED == 0 {
                    self.walk_route(profile, state);
                }
            }
        }
        if state.flags & SETTLED != 0 {
            state.desired = self.stopping_velocity(profile, state);
        }
        if state.flags & STARTING != 0 {
            state.velocity = state.desired;
            state.facing = direction_or(state.desired, state.facing);
            state.intent = direction_or(state.desired, Vec2::ZERO);
        }
        state.flags &= !(STARTING | STALE_PLAN);
        notice
    }

    /// Agents take turns, in blocks that share a workgroup, except near a turn of their route.
    fn is_time_to_plan(&self, profile: &Profile, state: &State) -> bool {
        let globals = self.context.globals;
        let routed = profile.route != NONE && state.flags & SETTLED == 0;
        let near = NEAR_AIM + profile.max_speed * globals.time_step;
        self.has_turn(profile)
            || state.flags & STALE_PLAN != 0
            || state.mesh_epoch != globals.mesh_epoch
            || (routed && state.aim.distance(state.position) < near)
    }

    fn has_turn(&self, profile: &Profile) -> bool {
        (self.step + profile.id / PLAN_BLOCK).is_multiple_of(self.context.globals.plan_period)
    }

    fn on_mesh(&self, point: Vec2) -> Vec2 {
        point.clamp(self.context.globals.mesh_min, self.context.globals.mesh_max)
    }

    fn find_triangle(&self, state: &mut State) -> bool {
        let edges = &self.context.scene.terrain.mesh.edges;
        if edges.is_empty() {
            return false;
        }
        let found;
        (state.triangle, found) = locate(edges, self.on_mesh(state.position), state.triangle, MAX_LOCATE_STEPS);
        found
    }

    /// Looks along the route, and sets the aim.
    fn plan(&self, profile: &Profile, route: Route, located: bool, state: &mut State) {
        let Context { scene, globals } = self.context;
        let goal = match route.outlines {
            NONE => profile.goal,
            outlines => nearest_target(&scene.routes.words, outlines, state.position),
        };
        let (old_detour, old_bottleneck) = (state.detour, state.bottleneck);
        (state.detour, state.bottleneck) = (NONE, NONE);
        state.flags &= !LAST_LEG;
        if globals.edge_count == 0 {
            (state.aim, state.beyond) = (goal, 0.0);
            state.flags |= LAST_LEG;
            return;
        }
        // Without a way the agent stands, and so looks again in the next step.
        (state.aim, state.beyond) = (state.position, RANK_IDLE);
        if !located {
            return;
        }
        let wayfarer = Wayfarer {
            context: self.context,
            queues: self.queues,
            route,
            position: self.on_mesh(state.position),
            triangle: state.triangle,
            radius: profile.radius,
            goal,
        };
        let detoured = (old_detour != NONE).then(|| wayfarer.plan_detour(old_detour, old_bottleneck));
        let mut way = detoured.filter(|(plan, _)| plan.found).unwrap_or_else(|| (wayfarer.plan_route(), NONE));
        if state.flags & QUEUEING != 0 && self.has_turn(profile) && way.0.wait * DETOUR_GAIN > NEAR_AIM {
            way = wayfarer.seek_detour(&way.0, random_bits(globals.seed, profile.id, self.step)).unwrap_or(way);
        }
        let (plan, detour) = way;
        if plan.found {
            state.aim = plan.aim;
            state.beyond = if plan.last_leg { 0.0 } else { (plan.length - plan.aim.distance(wayfarer.position)).max(0.0) };
            (state.detour, state.bottleneck) = (detour, plan.bottleneck);
            state.flags |= if plan.last_leg { LAST_LEG } else { 0 };
        }
    }

    /// Settles or removes an agent that is at its goal. The first time, returns the destination.
    fn arrive(&self, profile: &Profile, route: Route, state: &mut State) -> Option<u32> {
        if state.flags & PRESENT == 0 {
            return None;
        }
        let crowded_out = state.flags & CROWDED_OUT != 0;
        let to_aim = state.aim.distance(state.position);
        let mut destination = NONE;
        let (there, place) = if route.outlines == NONE {
            let near = state.flags & LAST_LEG != 0 && to_aim < profile.radius;
            (near && state.flags & SETTLED == 0, profile.goal)
        } else {
            // An area may be too thin, along a wall, for a centre to get into it.
            let stopped = state.flags & (LAST_LEG | WALL_AHEAD) == LAST_LEG | WALL_AHEAD;
            let margin = if stopped && to_aim < 2.0 * profile.radius { profile.radius + 0.02 } else { 0.0 };
            destination = destination_at(&self.context.scene.routes.words, route.outlines, state.position, margin);
            (destination != NONE, state.position)
        };
        if !there && !crowded_out {
            if state.flags & SETTLED != 0 && to_aim > SETTLED_RANGE {
                state.flags &= !(SETTLED | LAST_LEG);
                (state.aim, state.beyond) = (state.position, RANK_IDLE);
            }
            return None;
        }
        let first_time = state.flags & ARRIVED == 0;
        state.aim = if there { place } else { state.position };
        (state.bottleneck, state.detour) = (NONE, NONE);
        let leaves = profile.traits & IS_LEAVER != 0;
        state.flags = if leaves { 0 } else { state.flags | ARRIVED | SETTLED };
        (first_time || leaves).then_some(destination)
    }

    fn walk_route(&self, profile: &Profile, state: &mut State) {
        let offset = state.aim - state.position;
        state.rank = (state.beyond + offset.length()).min(RANK_IDLE);
        let last_leg = state.flags & LAST_LEG != 0;
        if last_leg && profile.traits & (GOAL_KIND | IS_LEAVER) == GOAL_POINT {
            state.desired = self.stopping_velocity(profile, state);
        } else {
            let landing_speed = if last_leg { offset.length() / self.context.globals.time_step } else { FAR };
            state.desired = direction_or(offset, Vec2::ZERO) * profile.speed.min(landing_speed);
        }
    }

    /// The velocity that brings an agent to rest at its aim.
    fn stopping_velocity(&self, profile: &Profile, state: &State) -> Vec2 {
        let offset = state.aim - state.position;
        let distance = (offset.length() - 0.005).max(0.0);
        let braking = (2.0 * STOPPING_SHARE * profile.max_acceleration * distance).sqrt();
        let easing = distance / STOPPING_TIME.max(2.0 * self.context.globals.time_step);
        direction_or(offset, Vec2::ZERO) * profile.speed.min(braking).min(easing)
    }
}

/// A lone agent without a goal keeps the place where it stands.
fn keep_place(profile: &Profile, state: &mut State) {
    let moved_on = state.flags & (CROWDED_OUT | OVERLAPPED) != 0 || state.flags & SETTLED == 0;
    if profile.group == NONE && moved_on {
        state.aim = state.position;
        state.flags |= SETTLED;
    }
}
