//! Updates the routes of the agents whose turn it is, and notices their arrivals.

use glam::Vec2;

use super::constants::*;
use super::destinations::{destination_at, nearest_target};
use super::plan_schedule::{crowdedness, has_turn};
use super::route::{RouteFinder, waypoint_on};
use super::walls::{is_confined, see_wall};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame, limit_length};
use crate::common::motion::scale_of;
use crate::common::random::random_bits;
use crate::common::records::{EventRecord, Profile, State};
use crate::common::shared_records::FollowTarget;
use crate::host::current_goal::Context;
use crate::world::mesh::navigation_mesh::locate;
use crate::world::mesh::records::Route;

pub(crate) struct Planner<'a> {
    pub context: Context<'a>,
    pub step: u32,
    pub queues: &'a [u32],
    pub follow_targets: &'a [FollowTarget],
}

/// The wait, in metres of walking, beyond which an agent looks for another way. Only some look soon.
fn bearable_wait(seed: u32, profile: &Profile) -> f32 {
    let share = (random_bits(seed, profile.id, NONE) & 255) as f32 / 256.0;
    if share < RESTLESS_SHARE { NEAR_AIM } else { LONG_WAIT }
}

/// `TURN_AHEAD` between two legs of a route. Any turn beyond a right angle counts as one.
fn turn_flags(leg: Vec2, next: Vec2) -> u32 {
    let turn = in_frame(direction_or(next, Vec2::ZERO), direction_or(leg, Vec2::ZERO));
    let sine = if turn.x < 0.0 { 1.0 } else { turn.y.abs() };
    (sine * (TURN_AHEAD / TURN_UNIT) as f32 + 0.5) as u32 * TURN_UNIT
}

/// Where an agent comes to rest on its way to its aim, if it brakes from now on.
fn halting_place(profile: &Profile, state: &State) -> Vec2 {
    let braking =
        state.velocity.length_squared() / (2.0 * BRAKING_SHARE * profile.max_acceleration);
    state.position + limit_length(state.aim - state.position, braking)
}

impl Planner<'_> {
    fn on_mesh(&self, point: Vec2) -> Vec2 {
        point.clamp(self.context.globals.mesh_min, self.context.globals.mesh_max)
    }

    fn find_triangle(&self, state: &mut State) -> bool {
        let edges = &self.context.scene.terrain.mesh.edges;
        if edges.is_empty() {
            return false;
        }
        let found;
        (state.triangle, found) =
            locate(edges, self.on_mesh(state.position), state.triangle, MAX_LOCATE_STEPS);
        found
    }

    pub fn plan(&self, slot: u32, profile: &Profile, state: &mut State) -> Option<EventRecord> {
        let located = self.find_triangle(state);
        if state.mesh_epoch != self.context.globals.mesh_epoch {
            (state.mesh_epoch, state.detour, state.bottleneck) =
                (self.context.globals.mesh_epoch, NONE, NONE);
            // So that it does not act on the queues that were counted on the old mesh.
            state.flags &= !QUEUEING;
        }
        state.flags &= !STALE_PLAN;
        let &route = self.context.scene.routes.records.get(profile.route as usize)?;
        if profile.traits & GOAL_KIND == GOAL_NONE {
            if profile.traits & IS_FOLLOWER != 0 {
                self.aim_at_followed(
                    profile,
                    route,
                    &self.follow_targets[slot as usize],
                    located,
                    state,
                );
            }
            return None;
        }
        let current_goal = self
            .context
            .current_goals
            .get(slot as usize)
            .filter(|_| profile.traits & RUNS_BEHAVIOUR != 0);
        let chosen = current_goal.map_or(NONE, |current_goal| current_goal.triangle);
        let route = if chosen == NONE { route } else { self.route_to(route, chosen) };
        if state.flags & SETTLED == 0 {
            let goal = match route.outlines {
                NONE => profile.goal,
                outlines => {
                    nearest_target(&self.context.scene.routes.words, outlines, state.position)
                }
            };
            self.take_aim(profile, route, goal, located && route.field != NONE, state);
        }
        let destination = self.arrive(slot, profile, route, state)?;
        let (kind, place) =
            current_goal.map_or((EVENT_ARRIVED, NONE), |it| (it.event, it.destination));
        let kind = if state.flags == 0 { EVENT_LEFT } else { kind };
        let destination = destination.min(place);
        (kind != NONE).then_some(EventRecord {
            step: self.step,
            id: profile.id,
            slot,
            kind,
            destination,
        })
    }

    /// The route to a point in `triangle`, out of the route to `anywhere`.
    fn route_to(&self, anywhere: Route, triangle: u32) -> Route {
        let field = match (anywhere.field, triangle) {
            (NONE, _) | (_, NONE) => NONE,
            (fields, _) => self.context.scene.routes.words[(fields + triangle) as usize],
        };
        Route { field, triangle, ..anywhere }
    }

    /// Takes aim at the one whom a follower follows, by the route to `anywhere`.
    fn aim_at_followed(
        &self,
        profile: &Profile,
        anywhere: Route,
        followed: &FollowTarget,
        located: bool,
        state: &mut State,
    ) {
        // Its field changes as the other walks, and a detour is good for one field only.
        (state.detour, state.flags) = (NONE, state.flags & !QUEUEING);
        let route = self.route_to(anywhere, followed.triangle);
        self.take_aim(profile, route, followed.position, located && route.field != NONE, state);
    }

    /// The leader of a block leaves room for the columns on the inside, and so do those of a herd.
    fn corner_margin(&self, profile: &Profile) -> f32 {
        if profile.traits & (IS_HERDED | IS_FOLLOWER) == IS_HERDED {
            return (HERD_REACH - 1.0)
                * self.context.scene.formations[profile.group as usize].radius;
        }
        let marches = profile.traits & IS_MARCHER != 0;
        let formation =
            self.context.scene.formations.get(profile.group as usize).filter(|_| marches);
        let block = formation.filter(|formation| formation.leader_id == profile.id);
        block.map_or(0.0, |formation| formation.half_width + BLOCK_MARGIN)
    }

    fn take_aim(
        &self,
        profile: &Profile,
        route: Route,
        goal: Vec2,
        located: bool,
        state: &mut State,
    ) {
        let globals = self.context.globals;
        let (old_detour, old_bottleneck) = (state.detour, state.bottleneck);
        (state.detour, state.bottleneck) = (NONE, NONE);
        state.flags &= !(LAST_LEG | TURN_AHEAD);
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
        let finder = RouteFinder {
            context: self.context,
            queues: self.queues,
            route,
            position: self.on_mesh(state.position),
            triangle: state.triangle,
            radius: profile.radius,
            // One who has stalled leaves no room at all, not even its own.
            margin: if state.flags & STALLED != 0 { -FAR } else { self.corner_margin(profile) },
            lane: state.facing * crowdedness(profile, state),
            goal,
            keeps_to_borders: state.impatience < BORDER_IMPATIENCE,
            cuts_across: state.flags & STALLED == 0 || goal != self.on_mesh(goal),
        };
        let detoured = (old_detour != NONE).then(|| finder.plan_detour(old_detour, old_bottleneck));
        let mut way =
            detoured.filter(|(plan, _)| plan.found).unwrap_or_else(|| (finder.plan_route(), NONE));
        // The fringe of a queue may be nearer to another door. That is no reason to change doors.
        let own_goal = profile.traits & GOAL_KIND != GOAL_NONE;
        if own_goal && old_detour == NONE && finder.leaves_a_queue(old_bottleneck, way.0.bottleneck)
        {
            (way.0.bottleneck, way.1) = (old_bottleneck, waypoint_on(old_bottleneck, 0));
        }
        if state.flags & QUEUEING != 0
            && has_turn(globals, self.step, profile, 1)
            && way.0.wait * DETOUR_GAIN > bearable_wait(globals.seed, profile)
        {
            way = finder
                .seek_detour(&way.0, random_bits(globals.seed, profile.id, self.step))
                .unwrap_or(way);
        }
        // Stuck at the mouth of its shortest way, it takes that: two who have each chosen the gate
        // at which the other stands would lock.
        if way.1 != NONE && state.impatience > STUCK_IMPATIENCE {
            let shortest = finder.plan_route();
            way = if finder.is_near_edge(shortest.bottleneck) { (shortest, NONE) } else { way };
        }
        let (plan, detour) = way;
        if plan.found {
            state.aim = plan.aim;
            state.beyond = if plan.last_leg {
                0.0
            } else {
                (plan.length - plan.aim.distance(finder.position)).max(0.0)
            };
            (state.detour, state.bottleneck) = (detour, plan.bottleneck);
            state.flags |= if plan.last_leg {
                LAST_LEG
            } else {
                turn_flags(plan.aim - finder.position, plan.after - plan.aim)
            };
        }
    }

    fn has_room_at(&self, point: Vec2, radius: f32) -> bool {
        let walls = self.context.scene.terrain.wall_grid.walls_near(point);
        walls.iter().all(|wall| see_wall(wall, point, radius).gap >= -TOUCHING_SLACK)
    }

    /// Whether an agent who meets others that have settled at its goal is with them. It is not while a
    /// wall hides the goal. Outside a door, it is only once it has failed to get in. In a narrow place, one with a
    /// behaviour waits for the others to move on.
    fn may_stop_short(&self, profile: &Profile, state: &State) -> bool {
        let edge = self.context.scene.terrain.mesh.edges.get(state.bottleneck as usize);
        let at_door = edge.is_some_and(|edge| {
            edge.width < DOOR_RADII * profile.radius && edge.start_berth + edge.end_berth > 0.0
        });
        let awaits_turn = profile.traits & RUNS_BEHAVIOUR != 0
            && state.flags & STUCK == 0
            && is_confined(self.context, state.position, profile.radius);
        state.flags & SETTLED != 0
            || (state.flags & LAST_LEG != 0
                && !awaits_turn
                && (!at_door || state.flags & STALLED != 0))
    }

    /// Settles or removes an agent that is at its goal. The first time, returns the destination.
    fn arrive(&self, slot: u32, profile: &Profile, route: Route, state: &mut State) -> Option<u32> {
        if state.flags & PRESENT == 0 {
            return None;
        }
        let halted = state.flags & HALTED != 0;
        let crowded_out =
            halted || (state.flags & CROWDED_OUT != 0 && self.may_stop_short(profile, state));
        let to_aim = state.aim.distance(state.position);
        let scale = scale_of(profile.radius);
        let arrival_radius = self.context.scene.handling(slot, profile).arrival_radius;
        let near_enough = state.flags & SETTLED == 0 && state.beyond + to_aim < arrival_radius;
        let mut destination = NONE;
        let (there, place) = if route.outlines == NONE {
            let kept_off = profile.traits & IS_LEAVER != 0 && state.impatience > STUCK_IMPATIENCE;
            let reach = profile.radius + if kept_off { LEAVING_REACH * scale } else { 0.0 };
            let at_point = state.flags & (LAST_LEG | SETTLED) == LAST_LEG && to_aim < reach;
            (
                at_point || near_enough,
                if at_point { profile.goal } else { halting_place(profile, state) },
            )
        } else {
            // Where no centre can get into an area, touching it is enough.
            let beside =
                state.flags & (LAST_LEG | SETTLED) == LAST_LEG && to_aim < 2.0 * profile.radius;
            let words = &self.context.scene.routes.words;
            let margin = match beside && !self.has_room_at(state.aim, profile.radius) {
                _ if halted || near_enough => {
                    nearest_target(words, route.outlines, state.position).distance(state.position)
                        + ARRIVAL_SLACK
                }
                true => profile.radius + ARRIVAL_SLACK,
                false => 0.0,
            };
            destination = destination_at(words, route.outlines, state.position, margin);
            (
                destination != NONE,
                if near_enough { halting_place(profile, state) } else { state.position },
            )
        };
        if !there && !crowded_out {
            if state.flags & SETTLED != 0 && to_aim > SETTLED_RANGE * scale {
                state.flags = state.flags & !(SETTLED | LAST_LEG) | STALE_PLAN;
                (state.aim, state.beyond) = (state.position, RANK_IDLE);
            }
            return None;
        }
        let first_time = state.flags & ARRIVED == 0;
        if !halted {
            state.aim = if there { place } else { state.position };
        }
        (state.bottleneck, state.detour) = (NONE, NONE);
        let leaves = profile.traits & IS_LEAVER != 0;
        state.flags = if leaves { 0 } else { state.flags | ARRIVED | SETTLED };
        (first_time || leaves).then_some(destination)
    }
}
