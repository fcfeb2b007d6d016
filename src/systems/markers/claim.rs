//! The markers pass. All offsets are from the agent, in cells.

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::MARKER_VELOCITIES;
use super::constants::*;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length, ramp, ramp_over};
use crate::common::motion::scale_of;
use crate::common::random::random_bits;
use crate::common::records::{Body, State};
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;
use crate::systems::grid::sort::Grid;
use crate::systems::proxies::constants::*;
use crate::systems::proxies::sort::ProxyGrid;

pub(super) fn run(cpu: &CpuStage) {
    let (context, states) = (cpu.context(), &*cpu.array(STATES));
    let (grid, proxies) = (&*cpu.workspace::<Grid>(), &*cpu.workspace::<ProxyGrid>());
    let velocities = &mut cpu.array(MARKER_VELOCITIES)[..grid.bodies.len()];
    let crowded =
        velocities.par_iter_mut().enumerate().with_min_len(CHUNK).map(|(index, velocity)| {
            let (me, intention) = (&grid.bodies[index], &grid.intentions[index]);
            let profile = &context.scene.profiles[intention.slot as usize];
            *velocity = intention.desired;
            // One who is stalled has met one of the model's local minima, and walks on as its route says.
            let state = &states[intention.slot as usize];
            if profile.traits & IS_BIOCROWDS == 0
                || state.flags & (PRESENT | SETTLED | STALLED) != PRESENT
            {
                return 0;
            }
            let cell = MARKER_CELL * scale_of(me.radius);
            let mut claim = Claim { context, me, cell, rivals: [Disc::NONE; _], space: Disc::NONE };
            let crowded = claim.find_rivals(grid, index) | claim.find_space(proxies, profile.group);
            *velocity = claim.velocity(state, intention.desired);
            u32::from(crowded)
        });
    cpu.count_crowded(crowded.sum());
}

/// A party that walks in step claims as one (Hocevar, Fig. 3.4). Its members share a rank.
fn is_rival(me: &Body, other: &Body) -> bool {
    other.flags & PRESENT != 0 && !(other.flags & me.flags & IN_STEP != 0 && other.rank == me.rank)
}

#[derive(Clone, Copy)]
struct Disc {
    centre: Vec2,
    radius: f32,
}

impl Disc {
    const NONE: Self = Self { centre: Vec2::new(FAR, 0.0), radius: 0.0 };

    /// How far `point` is outside it.
    fn gap(self, point: Vec2) -> f32 {
        self.centre.distance(point) - self.radius
    }
}

struct Claim<'a> {
    context: Context<'a>,
    me: &'a Body,
    /// The side of a cell, in metres.
    cell: f32,
    /// The nearest bodies, nearest first.
    rivals: [Disc; RIVALS as usize],
    /// The nearest space of another group.
    space: Disc,
}

impl Claim<'_> {
    fn disc(&self, position: Vec2, radius: f32) -> Disc {
        Disc { centre: (position - self.me.position) / self.cell, radius: radius / self.cell }
    }

    /// Says whether the search was cut short.
    fn find_rivals(&mut self, grid: &Grid, index: usize) -> bool {
        let (globals, range) = (self.context.globals, 2.0 * MARKER_SIGHT as f32);
        let reach = range * self.cell + globals.largest_radius;
        let me = self.me;
        grid.for_each_run(globals, me.position, reach, |run| {
            for other in run.filter(|&it| it != index && is_rival(me, &grid.bodies[it])) {
                let rival = self.disc(grid.bodies[other].position, grid.bodies[other].radius);
                let gap = rival.gap(Vec2::ZERO);
                let place = self.rivals.partition_point(|it| it.gap(Vec2::ZERO) <= gap);
                if gap < range && place < self.rivals.len() {
                    self.rivals[place..].rotate_right(1);
                    self.rivals[place] = rival;
                }
            }
        })
    }

    /// Hocevar, §3.3. Says whether the search was cut short.
    fn find_space(&mut self, proxies: &ProxyGrid, group: u32) -> bool {
        let (globals, sight) = (self.context.globals, MARKER_SIGHT as f32);
        globals.proxy_count > 0
            && self.me.impatience() < TRESPASSING_IMPATIENCE
            && proxies.for_each_run(
                globals,
                self.me.position,
                sight * self.cell + SPACE_RADIUS,
                |run| {
                    for seen in proxies.seen[run]
                        .iter()
                        .filter(|it| it.kind == PROXY_SPACE && it.key != group)
                    {
                        let space = self.disc(seen.position, seen.radius);
                        if space.gap(Vec2::ZERO) < sight.min(self.space.gap(Vec2::ZERO)) {
                            self.space = space;
                        }
                    }
                },
            )
    }

    /// How much of a marker is the agent's, from 0 to 1.
    fn share_of(&self, marker: Vec2) -> f32 {
        let own = marker.length() - self.me.radius / self.cell;
        let nearest = self.rivals.iter().map(|it| it.gap(marker)).fold(FAR, f32::min);
        let margin =
            (nearest - own).min(self.space.gap(marker)).min(MARKER_SIGHT as f32 - marker.length());
        ramp(margin, -0.5 * MARKER_BORDER, 0.5 * MARKER_BORDER)
    }

    fn is_behind_a_wall(&self, marker: Vec2) -> bool {
        self.context.scene.terrain.wall_grid.walls_near(self.me.position).iter().any(|wall| {
            let (start, end) = (wall.start - self.me.position, wall.end - self.me.position);
            marker.perp_dot(start) * marker.perp_dot(end) <= 0.0
                && start.perp_dot(end)
                    * (start - marker * self.cell).perp_dot(end - marker * self.cell)
                    < 0.0
        })
    }

    /// Each marker weighs (1 + cos θ) / (1 + d), where θ is its angle from the way to the goal.
    fn velocity(&self, state: &State, wish: Vec2) -> Vec2 {
        let (heading, place) = (direction_or(wish, Vec2::ZERO), self.me.position / self.cell);
        let (home, within) = (place.floor().as_ivec2(), place - place.floor());
        let (mut sum, mut weights, sight) = (Vec2::ZERO, 0.0, MARKER_SIGHT as i32);
        for step in (-sight..=sight).flat_map(|y| (-sight..=sight).map(move |x| IVec2::new(x, y))) {
            let key = home.wrapping_add(step).as_uvec2();
            let bits = random_bits(self.context.globals.seed, key.x, key.y);
            let marker = step.as_vec2()
                + Vec2::new((bits & 0xffff) as f32, (bits >> 16) as f32) / 65536.0
                - within;
            let share = self.share_of(marker);
            if share > 0.0 && !self.is_behind_a_wall(marker) {
                let facing = 1.0 + direction_or(marker, heading).dot(heading);
                let weight = share * facing / (1.0 + marker.length() * MARKER_CELL);
                (sum, weights) = (sum + marker * weight, weights + weight);
            }
        }
        let stride = limit_length(sum / (weights * FULL_STRIDE).max(TINY), 1.0);
        // In a space there are no markers to go by, so it leaves, outwards and to the side.
        let aside =
            heading.perp() * if self.space.centre.perp_dot(heading) >= 0.0 { 1.0 } else { -1.0 };
        let way_out = direction_or(aside - direction_or(self.space.centre, Vec2::ZERO), aside);
        let stride = stride.lerp(way_out, ramp(self.space.gap(Vec2::ZERO), 0.0, -1.0));
        (stride * wish.length()).lerp(wish, ramp_over(state.rank / self.cell, HOMING_ROUTES))
    }
}
