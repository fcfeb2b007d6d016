//! The proxies pass: P-UPDATE of Yeh et al., §4, for each kind of proxy.

use glam::Vec2;
use rayon::prelude::*;

use super::PROXY_STATES;
use super::commands::Proxies;
use super::constants::*;
use super::records::{ProxyRule, ProxyState};
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, is_crossed, offset_to_segment, ramp};
use crate::common::records::State;
use crate::common::shared_records::MemberState;
use crate::host::current_goal::Context;
use crate::host::shared_arrays::{MEMBER_STATES, STATES};

pub(super) fn run(cpu: &CpuStage) {
    let (context, Proxies { rules, region_corners, .. }) = (cpu.context(), cpu.host.get());
    let (states, proxies) = (&*cpu.array(STATES), &mut *cpu.array(PROXY_STATES));
    let (rules, member_states) = (&rules[..], &*cpu.array(MEMBER_STATES));
    let each = proxies.par_iter_mut().zip(rules).with_min_len(4 * CHUNK);
    each.for_each(|(proxy, rule)| {
        Update { context, states, member_states, region_corners, rule, proxy }.update_proxy()
    });
}

struct Update<'a> {
    context: Context<'a>,
    states: &'a [State],
    member_states: &'a [MemberState],
    region_corners: &'a [Vec2],
    rule: &'a ProxyRule,
    proxy: &'a mut ProxyState,
}

impl Update<'_> {
    fn update_proxy(&mut self) {
        let (rule, states) = (self.rule, self.states);
        if self.proxy.serial != rule.serial {
            *self.proxy = ProxyState {
                position: rule.place,
                serial: rule.serial,
                age: -rule.delay,
                rank: FAR,
                stranger: NONE,
                ..ProxyState::default()
            };
        }
        let before = std::mem::take(&mut self.proxy.radius);
        let is_present_or_none =
            |slot: u32| slot == NONE || states[slot as usize].flags & PRESENT != 0;
        if rule.kind == PROXY_NONE
            || !is_present_or_none(rule.parent)
            || !is_present_or_none(rule.child)
        {
            return;
        }
        let (parent, child) = (|| &states[rule.parent as usize], || &states[rule.child as usize]);
        match rule.kind {
            PROXY_AGGRESSION => self.aggression(parent(), rule.urgency),
            PROXY_BLENDED_AGGRESSION => {
                let urgency = self.blended_urgency(parent());
                self.aggression(parent(), urgency);
            }
            PROXY_PRIORITY | PROXY_DOOR_PRIORITY => self.priority(parent(), before),
            PROXY_TRAIL => self.trail(parent()),
            PROXY_PROTECTION => self.protection(parent(), child()),
            PROXY_GUIDANCE => self.guidance(parent(), child()),
            PROXY_SPACE => {
                let member_state = &self.member_states[rule.parent as usize];
                self.place_at(member_state.centre, member_state.velocity);
                self.proxy.radius =
                    member_state.space * f32::from(parent().flags & IN_FORMATION != 0);
            }
            PROXY_OFFSET => {
                let parent = parent();
                self.place_at(parent.position + parent.facing.rotate(rule.place), parent.velocity);
            }
            _ => {
                self.place_at(rule.place + rule.velocity * self.proxy.age, rule.velocity);
                self.proxy.age += self.context.globals.time_step;
            }
        }
    }

    /// Places the proxy, at its full size.
    fn place_at(&mut self, position: Vec2, velocity: Vec2) {
        (self.proxy.position, self.proxy.velocity) = (position, velocity);
        self.proxy.radius = self.rule.radius;
    }

    /// §4.1. The proxy is gone once its parent wants to stand.
    fn aggression(&mut self, parent: &State, urgency: f32) {
        let wish = if parent.flags & UNYIELDING != 0 { parent.velocity } else { parent.desired };
        let urgency = urgency
            * ramp(wish.length(), URGENCY_LEAST_SPEED, URGENCY_FULL_SPEED)
            * f32::from(parent.flags & SETTLED == 0);
        let heading = direction_or(wish, Vec2::ZERO);
        self.place_at(parent.position + heading * self.rule.reach * urgency, parent.velocity);
        self.proxy.radius *= urgency;
        (self.proxy.heading, self.proxy.rank) = (heading, parent.rank);
    }

    /// §4.1: by how far the velocity is from the desired one, and by whether the goal gets nearer.
    fn blended_urgency(&mut self, parent: &State) -> f32 {
        let (time_step, wanted) =
            (self.context.globals.time_step, parent.desired.length().max(URGENCY_LEAST_SPEED));
        let urgency = &mut self.proxy.urgency;
        let deviation = (parent.velocity.distance(parent.desired) / wanted).min(1.0);
        urgency.x += (deviation - urgency.x) * time_step / (URGENCY_TIME + time_step);
        // In a queue the goal does get nearer, but too slowly: a third of the pace counts as none.
        let progress = (self.proxy.rank - parent.rank) / (wanted * time_step);
        let growth = (1.0 - URGENCY_PROGRESS_WEIGHT * progress).clamp(-1.0, 1.0);
        urgency.y = (urgency.y + growth * time_step / PROGRESS_URGENCY_TIME).clamp(0.0, 1.0);
        urgency.y + (urgency.x - urgency.y) * self.rule.urgency
    }

    /// §4.2, and §5 for its speed. One who has settled claims nothing.
    fn priority(&mut self, parent: &State, radius_before: f32) {
        let Context { scene, globals, .. } = self.context;
        let (rule, proxy) = (self.rule, &mut *self.proxy);
        // The age says whether it has a place yet.
        let has_place = rule.kind == PROXY_PRIORITY || proxy.age > 0.0;
        let mut distance = if has_place { proxy.position.distance(parent.position) } else { FAR };
        let known = parent.bottleneck != NONE && parent.mesh_epoch == globals.mesh_epoch;
        if rule.kind == PROXY_DOOR_PRIORITY && known {
            let edge = &scene.terrain.mesh.edges[parent.bottleneck as usize];
            let middle = edge.start.midpoint(edge.end);
            if edge.width.abs() < CONTESTED_WIDTH && middle.distance(parent.position) < distance {
                (proxy.position, proxy.age, distance) =
                    (middle, 1.0, middle.distance(parent.position));
            }
        }
        proxy.radius = rule.radius
            * ramp(distance, rule.reach, PRIORITY_FULL_SHARE * rule.reach)
            * f32::from(parent.flags & SETTLED == 0);
        let growth = (proxy.radius - radius_before) / globals.time_step;
        (proxy.velocity, proxy.rank) = (Vec2::new(growth.clamp(0.0, 1.0), 0.0), parent.rank);
    }

    /// §4.3.
    fn trail(&mut self, parent: &State) {
        let (rule, proxy, time_step) =
            (self.rule, &mut *self.proxy, self.context.globals.time_step);
        // Half a step's slack, so that rounding does not decide the step in which a cycle starts.
        if proxy.age > rule.lifetime - TRAIL_STEP_SLACK * time_step {
            proxy.age = (proxy.age - rule.lifetime).min(0.0);
        }
        if proxy.age > -TRAIL_STEP_SLACK * time_step {
            if proxy.age < TRAIL_FIRST_STEP * time_step {
                proxy.position = parent.position;
            }
            // Behind a parent who stands, older marks lie within the newest, and add nothing.
            let radius = rule.radius * ramp(proxy.age, rule.lifetime, 0.0);
            let newest =
                rule.radius * ramp(rule.reach + TRAIL_STEP_SLACK * time_step, rule.lifetime, 0.0);
            let hidden = proxy.position.distance(parent.position) + radius < newest;
            proxy.radius = if hidden { 0.0 } else { radius };
        }
        proxy.age += time_step;
    }

    /// §4.4. The grid pass has chosen the stranger.
    fn protection(&mut self, parent: &State, child: &State) {
        let slot = self.proxy.stranger as usize;
        let Some(stranger) = self.states.get(slot) else { return };
        if stranger.flags & PRESENT != 0
            && self.context.scene.profiles[slot].id == self.proxy.stranger_id
        {
            self.place_at(child.position.midpoint(stranger.position), parent.velocity);
        }
    }

    /// §4.4: outside the region, where the child is about to leave it.
    fn guidance(&mut self, parent: &State, child: &State) {
        let foreseen = child.position + child.velocity * FORESIGHT;
        let mut edge = self.nearest_edge(parent, child.position);
        // For a child who is already near the edge, or beyond it, the nearest point counts.
        if edge.depth > child.radius + PROXY_SIGHT {
            let ahead = self.nearest_edge(parent, foreseen);
            if ahead.depth > 0.0 {
                return;
            }
            let share = edge.depth / (edge.depth - ahead.depth);
            edge = self.nearest_edge(parent, child.position.lerp(foreseen, share));
        }
        let lost = self.rule.corner_count == 0 && edge.depth < -LOST_CHILD;
        if lost || (edge.depth < 0.0 && child.desired.dot(edge.outwards) < -CHILD_RETURNING_SPEED) {
            return;
        }
        // Behind a child who is outside, so that it turns back.
        let beyond = self.rule.radius + (-edge.depth - 0.5 * self.rule.radius).max(0.0);
        let moves_along = f32::from(self.rule.corner_count == 0);
        self.place_at(edge.point + edge.outwards * beyond, parent.velocity * moves_along);
    }

    fn nearest_edge(&self, parent: &State, point: Vec2) -> RegionEdge {
        let rule = self.rule;
        if rule.corner_count == 0 {
            let outwards = direction_or(point - parent.position, Vec2::X);
            let depth = rule.reach - point.distance(parent.position);
            return RegionEdge { point: parent.position + outwards * rule.reach, outwards, depth };
        }
        let corners =
            &self.region_corners[rule.first_corner as usize..][..rule.corner_count as usize];
        let (mut nearest, mut normal, mut inside) = (Vec2::new(FAR, 0.0), Vec2::X, false);
        for (index, &start) in corners.iter().enumerate() {
            let end = corners[(index + 1) % corners.len()];
            let offset = offset_to_segment(point, start, end);
            if offset.length() < nearest.length() {
                (nearest, normal) = (offset, -direction_or(end - start, Vec2::X).perp());
            }
            inside ^= is_crossed(point, start, end);
        }
        let side = if inside { 1.0 } else { -1.0 };
        let outwards = if nearest.length() > 1e-3 { nearest.normalize() * side } else { normal };
        RegionEdge { point: point + nearest, outwards, depth: side * nearest.length() }
    }
}

/// The place of a region's edge that is nearest to a point.
struct RegionEdge {
    point: Vec2,
    outwards: Vec2,
    /// How far inside the point is; negative outside.
    depth: f32,
}
