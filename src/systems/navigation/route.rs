//! Follows a field through the mesh; `world/routes/field.rs` gives its format.

use glam::Vec2;

use super::constants::*;
use super::destinations::nearest_on_list;
use super::funnel::{Cornering, Funnel, aim_through, cross_edge, open_funnel, pass_point};
use super::plan_schedule::passes_shut_door;
use crate::common::constants::*;
use crate::common::geometry::offset_to_segment;
use crate::common::motion::scale_of;
use crate::common::random::{random_direction, scramble};
use crate::host::current_goal::Context;
use crate::world::mesh::constants::*;
use crate::world::mesh::navigation_mesh::exit_towards;
use crate::world::mesh::records::{Edge, Route};
use crate::world::routes::field::{entry_length, link_edge, link_node};

/// A waypoint is a node and the way that it is crossed: the edge to leave a triangle by, and the
/// node's place on that edge.
pub(super) fn waypoint_on(edge: u32, node: u32) -> u32 {
    edge << 3 | node
}

fn edge_of(waypoint: u32) -> u32 {
    waypoint >> 3
}

fn node_of(waypoint: u32) -> u32 {
    waypoint & 7
}

/// What an agent makes of the route ahead.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub found: bool,
    pub aim: Vec2,
    /// A point of the route some way beyond the aim, if there is any.
    pub after: Vec2,
    pub last_leg: bool,
    /// The whole way to the goal.
    pub length: f32,
    pub bottleneck: u32,
    pub wait: f32,
}

const NO_PLAN: Plan = Plan {
    found: false,
    aim: Vec2::ZERO,
    after: Vec2::ZERO,
    last_leg: false,
    length: FAR,
    bottleneck: NONE,
    wait: 0.0,
};

/// One agent, and what it needs to find its way.
pub(super) struct RouteFinder<'a> {
    pub context: Context<'a>,
    pub queues: &'a [u32],
    pub route: Route,
    /// Within the mesh's rectangle.
    pub position: Vec2,
    pub triangle: u32,
    pub radius: f32,
    pub margin: f32,
    /// Its facing direction, times how crowded it is.
    pub lane: Vec2,
    /// The goal point, or the nearest point of a destination as the crow flies.
    pub goal: Vec2,
    /// Whether it crosses onto slow ground where its route does. An agent that is held up need not.
    pub keeps_to_borders: bool,
    /// Whether it makes straight for a goal that is in sight. A stalled agent keeps to the field, because
    /// it could turn for ever between the two where they disagree.
    pub cuts_across: bool,
}

impl RouteFinder<'_> {
    fn open_funnel(&self) -> Funnel {
        let manners = &self.context.globals.manners;
        let cornering = Cornering {
            margin: manners.corner_margin * scale_of(self.radius),
            share: manners.corner_share,
            sweep: manners.corner_sweep,
        };
        open_funnel(self.position, self.radius, self.margin, cornering, self.goal)
    }

    fn edge(&self, index: u32) -> &Edge {
        &self.context.scene.terrain.mesh.edges[index as usize]
    }

    fn word(&self, offset: u32) -> u32 {
        self.context.scene.routes.words[offset as usize]
    }

    fn waypoint_position(&self, waypoint: u32) -> Vec2 {
        self.edge(edge_of(waypoint)).node_position(edge_of(waypoint), node_of(waypoint))
    }

    /// The field's entry at a waypoint, and whether it is from the goal's own field.
    fn entry_at(&self, waypoint: u32) -> (u32, bool) {
        let (edge, field) = (self.edge(edge_of(waypoint)), self.route.field);
        let node = edge.first_node + node_of(waypoint);
        let (reach, capacity) =
            ((self.word(field) / FIELD_REACH) as f32, self.word(field) % FIELD_REACH);
        if capacity == 0 {
            return (self.word(field + 2 + node), true);
        }
        let near = reach == 0.0
            || edge.start.distance_squared(self.edge(3 * self.route.triangle).start)
                < reach * reach;
        let mut place = scramble(node) % capacity;
        for _ in 0..if near { capacity } else { 0 } {
            match self.word(field + 2 + 2 * place) {
                key if key == node => return (self.word(field + 3 + 2 * place), true),
                NONE => break,
                _ => place = (place + 1) % capacity,
            }
        }
        (self.word(self.word(field + 1) + 2 + node), false)
    }

    /// Whether the route in `entry` crosses the waypoint's edge the same way as the waypoint.
    fn leads_across(&self, waypoint: u32, entry: u32) -> bool {
        let index = edge_of(waypoint);
        entry != NONE && (entry & LINK_SIDE != 0) == (self.edge(index).twin > index)
    }

    /// The waypoint that `entry` links to in `triangle`, or `NONE` if the goal is there.
    fn linked_waypoint(triangle: u32, entry: u32) -> u32 {
        if link_edge(entry) == LINK_END {
            NONE
        } else {
            waypoint_on(3 * triangle + link_edge(entry), link_node(entry))
        }
    }

    /// The goal's point in `triangle` that is nearest to `from`, if it has any there.
    fn goal_in(&self, triangle: u32, from: Vec2) -> Option<Vec2> {
        if self.route.outlines == NONE {
            return (triangle == self.route.triangle).then_some(self.goal);
        }
        let list = self.word(self.route.field + 2 + self.context.globals.node_count + triangle);
        (list != NONE).then(|| nearest_on_list(&self.context.scene.routes.words, list, from))
    }

    /// The waypoint by which to leave the agent's triangle, or `NONE` to stay in it.
    fn best_waypoint(&self) -> u32 {
        let here = self.goal_in(self.triangle, self.position);
        let pace = self.edge(3 * self.triangle).pace;
        let mut best =
            (NONE, here.map_or(FAR, |goal| goal.distance(self.position) / pace), here.is_some());
        for index in 3 * self.triangle..3 * self.triangle + 3 {
            for waypoint in (0..self.edge(index).node_count).map(|node| waypoint_on(index, node)) {
                let (entry, own) = self.entry_at(waypoint);
                if !self.leads_across(waypoint, entry) {
                    continue;
                }
                let length = self.waypoint_position(waypoint).distance(self.position) / pace
                    + entry_length(entry);
                if (own && !best.2) || (own == best.2 && length < best.1) {
                    best = (waypoint, length, own);
                }
            }
        }
        best.0
    }

    fn cross(&self, funnel: &mut Funnel, index: u32) {
        let queue = self.queues.get(index as usize).copied().unwrap_or(0);
        cross_edge(funnel, index, self.edge(index), queue);
    }

    /// Goes straight towards `end`, as far as the edge `stop`, and takes any `funnel` along. Says
    /// whether the way was free, and which edge it crossed last.
    fn trace_line(&self, mut funnel: Option<&mut Funnel>, end: Vec2, stop: u32) -> (bool, u32) {
        let (mut triangle, mut last) = (self.triangle, NONE);
        for _ in 0..MAX_SIGHT_EDGES {
            if triangle == stop / 3 {
                return (true, last);
            }
            let index =
                exit_towards(&self.context.scene.terrain.mesh.edges, triangle, self.position, end);
            if index == NONE || self.edge(index).twin == NONE {
                return (stop == NONE, last);
            }
            // Whether to cross slow ground, or to stay on it, is for the field to say.
            let slow = self.edge(index).border == PACE_BORDER || self.edge(index).pace < 1.0;
            if (self.keeps_to_borders && stop == NONE && slow)
                || self.edge(index).width < 2.0 * self.radius + GAP_MARGIN
            {
                break;
            }
            funnel.iter_mut().for_each(|funnel| self.cross(funnel, index));
            (triangle, last) = (self.edge(index).twin / 3, index);
        }
        (false, last)
    }

    fn plan_through(&self, funnel: &Funnel, end: Vec2, at_goal: bool, length: f32) -> Plan {
        // A berth could keep it circling a goal that is right beside a corner.
        let (aim, direct) = if length < LEAST_AIM * scale_of(self.radius) {
            (end, true)
        } else {
            aim_through(funnel, end, self.lane)
        };
        Plan {
            found: true,
            aim,
            after: if funnel.turned { funnel.after } else { end },
            last_leg: at_goal && direct && !passes_shut_door(length, end.distance(self.position)),
            length,
            bottleneck: funnel.bottleneck,
            wait: funnel.wait,
        }
    }

    /// The plan that goes straight to `first`, and follows the field from there. A detour that
    /// comes back through the agent's own triangle is no plan: it would circle for ever.
    fn plan_via(&self, first: u32, is_detour: bool) -> Plan {
        let mut funnel = self.open_funnel();
        let mut end = self.waypoint_position(first);
        if !self.trace_line(Some(&mut funnel), end, edge_of(first)).0 {
            return NO_PLAN;
        }
        let length = end.distance(self.position) + entry_length(self.entry_at(first).0);
        let (mut waypoint, mut triangle) = (first, edge_of(first) / 3);
        for _ in 0..LOOK_AHEAD_EDGES {
            let entry = self.entry_at(waypoint).0;
            // Where a local field takes over from its parent, the route may turn back.
            if self.leads_across(waypoint, entry) {
                self.cross(&mut funnel, edge_of(waypoint));
                triangle = self.edge(edge_of(waypoint)).twin / 3;
                if is_detour && triangle == self.triangle {
                    return NO_PLAN;
                }
                end = self.waypoint_position(waypoint);
                pass_point(&mut funnel, end);
                // A shorter way across the border of slow ground need not be a quicker one. But
                // a crowd cannot all cross at one point.
                let exact = self.keeps_to_borders
                    && self.lane.length() < BORDER_CROWDEDNESS
                    && end.distance(self.position) > NEAR_AIM * scale_of(self.radius);
                if exact && self.edge(edge_of(waypoint)).border == PACE_BORDER {
                    break;
                }
            }
            waypoint = Self::linked_waypoint(triangle, entry);
            if waypoint == NONE {
                let from = if funnel.closed { end } else { self.position };
                let goal = self.goal_in(triangle, from);
                return self.plan_through(&funnel, goal.unwrap_or(end), goal.is_some(), length);
            }
        }
        self.plan_through(&funnel, end, false, length)
    }

    /// The shortest way.
    pub fn plan_route(&self) -> Plan {
        let mut funnel = self.open_funnel();
        // Most goals are out of sight, and finding that out needs no funnel.
        if self.cuts_across
            && self.trace_line(None, self.goal, NONE).0
            && self.trace_line(Some(&mut funnel), self.goal, NONE).0
        {
            return self.plan_through(&funnel, self.goal, true, self.goal.distance(self.position));
        }
        match (self.best_waypoint(), self.goal_in(self.triangle, self.position)) {
            (NONE, Some(goal)) => Plan {
                found: true,
                aim: goal,
                last_leg: true,
                length: goal.distance(self.position),
                ..NO_PLAN
            },
            (NONE, None) => NO_PLAN,
            (waypoint, _) => self.plan_via(waypoint, false),
        }
    }

    /// The way by `detour`, which moves on as the agent passes it and ends at `bottleneck`.
    pub fn plan_detour(&self, mut detour: u32, bottleneck: u32) -> (Plan, u32) {
        for _ in 0..LOOK_AHEAD_EDGES {
            let edge = self.edge(edge_of(detour));
            if (edge.end - edge.start).perp_dot(self.position - edge.start) >= 0.0 {
                let plan = self.plan_via(detour, true);
                return (plan, if plan.found { detour } else { NONE });
            }
            let entry = self.entry_at(detour).0;
            if edge_of(detour) == bottleneck
                || !self.leads_across(detour, entry)
                || link_edge(entry) == LINK_END
            {
                break;
            }
            detour = Self::linked_waypoint(edge.twin / 3, entry);
        }
        (NO_PLAN, NONE)
    }

    /// Whether the agent stands right before edge `index`.
    pub fn is_near_edge(&self, index: u32) -> bool {
        index != NONE
            && offset_to_segment(self.position, self.edge(index).start, self.edge(index).end)
                .length()
                < NEAR_AIM * scale_of(self.radius)
    }

    /// Whether many wait for the bottleneck `old`, and `new` is at another place.
    pub fn leaves_a_queue(&self, old: u32, new: u32) -> bool {
        self.queues.get(old as usize).is_some_and(|&count| count > LEAST_QUEUE)
            && new != NONE
            && self.edge(old).start.distance(self.edge(new).start) > OTHER_DOOR
    }

    /// Looks in one random direction for a way that is clearly quicker than `plan`'s queue.
    pub fn seek_detour(&self, plan: &Plan, bits: u32) -> Option<(Plan, u32)> {
        let reach = DETOUR_SIGHT * ((scramble(bits) & 255) + 1) as f32 / 256.0;
        let index = self.trace_line(None, self.position + random_direction(bits) * reach, NONE).1;
        if index == NONE {
            return None;
        }
        let waypoint = waypoint_on(index, (scramble(bits) >> 8) % self.edge(index).node_count);
        let (entry, own) = self.entry_at(waypoint);
        if !own || !self.leads_across(waypoint, entry) {
            return None;
        }
        let other = self.plan_via(waypoint, true);
        let cost = (other.length - plan.length).max(0.0) + other.wait + NEAR_AIM;
        (other.found && cost < DETOUR_GAIN * plan.wait).then_some((other, waypoint))
    }
}
