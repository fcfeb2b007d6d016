//! Each body that insists on its path, or makes way, tells those in that path.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::Vec2;
use rayon::prelude::*;

use super::claim::{Wish, wants_turn};
use super::constants::*;
use super::path::{in_path, warning_time};
use super::records::Demand;
use super::standing::{Contest, Standing, outranks};
use crate::backend::pass::cpu_stage::CHUNK;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, unpack_direction};
use crate::common::records::Body;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::navigation::walls::is_confined;

/// What the bodies have told each other.
#[derive(Default)]
pub(super) struct Heard {
    /// The bodies that take part by themselves, ascending.
    pub demands: Vec<(u32, Demand)>,
    /// By body: the key of the one for whom it is to make way, or 0.
    pub pushers: Vec<u32>,
    pub crowded_searches: u32,
}

pub(super) fn run(contest: &Contest, looming: &mut [u32]) -> Heard {
    let bodies = contest.grid.bodies.par_iter().enumerate().with_min_len(16 * CHUNK);
    let stirring = bodies
        .filter(|(_, body)| body.flags & PRESENT != 0 && (contest.has_weights || stirs(body)));
    let cut_short = AtomicU32::new(0);
    let demand = |(index, body)| Some((index as u32, demand_of(contest, index, body, &cut_short)?));
    let demands: Vec<(u32, Demand)> = stirring.filter_map(demand).collect();
    looming.fill(0);
    if demands.is_empty() {
        return Heard { crowded_searches: cut_short.into_inner(), ..Heard::default() };
    }
    let keys = |count| (0..count).map(|_| AtomicU32::new(0)).collect::<Vec<_>>();
    let (pushers, large) = (keys(contest.grid.bodies.len()), keys(looming.len()));
    let tell = |&(index, ref demand): &(u32, Demand)| {
        u32::from(
            tell_path(contest, index as usize, demand, &pushers, &large)
                | loom(contest, index as usize, &large),
        )
    };
    let crowded_searches =
        cut_short.into_inner() + demands.par_iter().with_min_len(CHUNK).map(tell).sum::<u32>();
    looming.iter_mut().zip(large).for_each(|(key, large)| *key = large.into_inner());
    let pushers = pushers.into_iter().map(AtomicU32::into_inner).collect();
    Heard { demands, pushers, crowded_searches }
}

fn stirs(me: &Body) -> bool {
    me.flags & TAKING_TURNS != 0 || me.impatience() > HELD_UP_IMPATIENCE
}

fn is_large(contest: &Contest, me: &Body) -> bool {
    contest.has_weights
        && (me.flags & UNYIELDING != 0
            || me.radius >= 2.0 * contest.context.globals.smallest_radius)
}

/// The key by which body `index` addresses another, at `share` of its range.
fn key_of(index: usize, share: f32) -> u32 {
    (((1.0 - share.clamp(0.0, 1.0)) * KEY_NEARNESS) as u32 + 1) << KEY_SHIFT | (index as u32 + 1)
}

/// What a body demands, if it takes part by itself. It counts a search that is `cut_short`.
fn demand_of(contest: &Contest, index: usize, me: &Body, cut_short: &AtomicU32) -> Option<Demand> {
    let turn = contest.turn_of(index);
    let Standing { weight, claim } = contest.standing_of(index, &turn);
    let confined = stirs(me) && is_confined(contest.context, me.position, me.radius);
    let held_up = me.impatience() > HELD_UP_IMPATIENCE;
    let Wish { wanted, crowded } =
        if held_up { wants_turn(contest, index, confined) } else { Wish::default() };
    if crowded {
        cut_short.fetch_add(1, Relaxed);
    }
    let takes_part = me.flags & TAKING_TURNS != 0 || wanted || weight > 0 || is_large(contest, me);
    if !takes_part || (contest.profile(index).traits & IS_PLAIN != 0 && me.flags & UNYIELDING == 0)
    {
        return None;
    }
    let (state, mut velocity, mut reach) = (contest.state(index), Vec2::ZERO, LONGEST_PATH);
    if me.flags & UNYIELDING != 0 {
        velocity = me.velocity;
    } else if turn.flags & TURN_YIELDS != 0 {
        velocity = unpack_direction(turn.direction) * turn.speed;
    } else if (weight > 0 || claim <= contest.now || (confined && claim != NONE))
        && me.flags & CLOSING_IN == 0
    {
        velocity = state.desired;
        if !confined && weight == 0 {
            // In the open, a claim moves only those who are in touch.
            reach = 0.0;
        } else if state.rank < RANK_ROUTED || me.flags & SETTLED != 0 {
            reach = state.aim.distance(me.position).min(LONGEST_PATH);
        }
    }
    Some(Demand {
        position: me.position,
        direction: direction_or(velocity, Vec2::X),
        radius: me.radius,
        speed: if turn.flags & TURN_FRESH != 0 { 0.0 } else { velocity.length() },
        reach,
        impatience: me.impatience(),
        claim,
        hops: turn.hops,
        flags: weight
            | turn.flags & TURN_YIELDS
            | bit(confined, TURN_CONFINED)
            | bit(wanted, TURN_WANTED)
            | bit(state.flags & STUCK != 0, TURN_STUCK),
        step: contest.now,
    })
}

/// Tells those in the path of body `index`. Says whether a search was cut short.
fn tell_path(
    contest: &Contest,
    index: usize,
    demand: &Demand,
    pushers: &[AtomicU32],
    looming: &[AtomicU32],
) -> bool {
    let globals = contest.context.globals;
    if demand.speed * demand.speed < CONTENT_SPEED_SQUARED || demand.hops >= MAX_HOPS {
        return false;
    }
    let viewpoint = Viewpoint::of(contest.context, contest.state(index));
    let width = demand.radius * (1.0 + 2.0 * PATH_MARGIN) + globals.largest_radius;
    let length = (demand.speed * warning_time(demand, globals.smallest_radius)).min(demand.reach);
    let pieces = (0.5 * length / width).ceil().clamp(1.0, PATH_PIECES);
    let (is_driven, mut crowded) = (contest.grid.bodies[index].flags & UNYIELDING != 0, false);
    for piece in 0..pieces as u32 {
        let middle = demand.position + demand.direction * (length * (piece as f32 + 0.5) / pieces);
        crowded |=
            contest.grid.for_each_run(globals, middle, 0.5 * length / pieces + width, |run| {
                for other in run.filter(|&other| other != index) {
                    let key = key_for(contest, index, demand, viewpoint, other);
                    if key != 0 {
                        pushers[other].fetch_max(key, Relaxed);
                    }
                    let body = &contest.grid.bodies[other];
                    if is_driven
                        && body.flags & DUE != 0
                        && in_path(demand, body, Vec2::ZERO).inside
                    {
                        looming[other].fetch_max(KEY_BARRED, Relaxed);
                    }
                }
            });
    }
    crowded
}

/// The key by which body `index` tells `other` to make way, or 0 if it has no right or no need to.
fn key_for(
    contest: &Contest,
    index: usize,
    demand: &Demand,
    viewpoint: Viewpoint,
    other: usize,
) -> u32 {
    let body = &contest.grid.bodies[other];
    let place = in_path(demand, body, contest.grid.intentions[other].desired);
    if !place.inside || body.flags & (PRESENT | UNYIELDING) != PRESENT {
        return 0;
    }
    let (turn, mine) = (
        contest.turn_of(other),
        Standing { weight: demand.flags & TURN_WEIGHT, claim: demand.claim },
    );
    let theirs = contest.standing_of(other, &turn);
    // Of two who claimed in one step, the lower id goes first.
    let is_elder = demand.hops | turn.hops == 0
        && demand.claim != NONE
        && contest.profile(index).id < contest.profile(other).id;
    let precedes = outranks(mine, theirs)
        || contest.is_bystander(other, demand.claim)
        || (mine == theirs && (demand.hops < turn.hops || is_elder));
    // A follower that pushed its leader along would only follow it farther.
    let follows = contest.grid.bodies[index].flags & !body.flags & FOLLOWING != 0
        && contest.profile(index).group == contest.profile(other).group;
    let ignores_walls = contest.grid.bodies[index].flags & UNYIELDING != 0;
    let tells =
        precedes && !follows && (ignores_walls || viewpoint.sees(contest.context, body.position));
    bit(tells, key_of(index, place.share) | bit(mine != theirs, KEY_OUTRANKS))
}

/// Makes a large body known to small ones, whose nearest centres it may not be among.
fn loom(contest: &Contest, index: usize, looming: &[AtomicU32]) -> bool {
    let me = &contest.grid.bodies[index];
    let largest = if me.flags & UNYIELDING != 0 { me.radius } else { 0.5 * me.radius };
    let range = (me.radius + largest * (1.0 + LOOMING_RADII)).min(LOOMING_RANGE);
    is_large(contest, me)
        && contest.grid.for_each_run(contest.context.globals, me.position, range, |run| {
            for other in run.filter(|&other| other != index) {
                let body = &contest.grid.bodies[other];
                let away = body.position.distance(me.position);
                let share = (away - me.radius - body.radius) / (LOOMING_RADII * body.radius);
                if body.radius <= largest && share < 1.0 && away < range {
                    looming[other].fetch_max(key_of(index, share), Relaxed);
                }
            }
        })
}
