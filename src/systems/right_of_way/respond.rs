//! Each agent that has been told to make way does so, and each that is held up claims a turn.

use glam::Vec2;
use rayon::prelude::*;

use super::announce::Heard;
use super::constants::*;
use super::escape::escape;
use super::index_in;
use super::path::in_path;
use super::records::{Demand, Turn};
use super::standing::{Contest, Standing, outranks};
use crate::backend::pass::cpu_stage::CHUNK;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, pack_direction, unpack_direction};
use crate::common::random::{random_bits, random_share};
use crate::common::records::{Body, State};
use crate::systems::grid::sort::Grid;
use crate::systems::navigation::walls::{is_confined, room_beside};

/// What an agent has decided.
pub(super) struct Response {
    index: usize,
    turn: Turn,
    desired: Vec2,
    /// Whether it gives up its place, to which it would only return to block the way again.
    moves_on: bool,
}

pub(super) fn run(contest: &Contest, heard: &Heard) -> Vec<Response> {
    let demand_of = |index: u32| {
        let place = heard.demands.binary_search_by_key(&index, |it| it.0);
        place.ok().map(|place| &heard.demands[place].1)
    };
    let pushed =
        (0..).zip(&heard.pushers).filter(|&(index, &key)| key != 0 && demand_of(index).is_none());
    let listed: Vec<u32> =
        heard.demands.iter().map(|it| it.0).chain(pushed.map(|it| it.0)).collect();
    let respond = |&index: &u32| {
        let wanted = demand_of(index).is_some_and(|it| it.flags & TURN_WANTED != 0);
        let pusher = demand_of(index_in(heard.pushers[index as usize]));
        let is_plain = contest.profile(index as usize).traits & IS_PLAIN != 0;
        (!is_plain).then(|| respond(contest, index as usize, wanted, pusher))
    };
    listed.par_iter().with_min_len(CHUNK).filter_map(respond).collect()
}

impl Response {
    /// Lets steering, and the agent's neighbours, know.
    pub fn apply(&self, grid: &mut Grid, states: &mut [State], turns: &mut [Turn]) {
        let (body, intention) = (&mut grid.bodies[self.index], &mut grid.intentions[self.index]);
        let (state, turn) = (&mut states[intention.slot as usize], self.turn);
        let (takes_turns, yields) =
            (bit(turn.claim != NONE || turn.hops > 0, TAKING_TURNS), turn.flags & TURN_YIELDS != 0);
        state.flags = state.flags & !TAKING_TURNS | takes_turns;
        if self.moves_on {
            state.aim = state.position;
        }
        (state.desired, intention.desired, turns[intention.slot as usize]) =
            (self.desired, self.desired, turn);
        let weight = 2 * ((turn.flags & TURN_LENT_WEIGHT) >> TURN_LENT_SHIFT)
            - u32::from(turn.flags & TURN_BORROWS != 0);
        body.flags = body.flags & !TAKING_TURNS
            | takes_turns
            | (weight * WEIGHT_UNIT)
            | bit(yields, MAKING_WAY);
        // Those farther along a chain come first, so that the others keep their distance and cannot wedge them.
        if turn.speed > 0.0 && (yields || turn.lent_claim != NONE) {
            body.rank = body.rank.min(RANK_INSISTING - turn.hops as f32);
            body.intent = pack_direction(direction_or(self.desired, Vec2::ZERO));
        } else if yields {
            body.intent = 0;
        }
    }
}

/// One who only returns to its place has no claim.
fn is_on_its_way(me: &Body, wish: Vec2) -> bool {
    me.flags & SETTLED == 0 && wish.length_squared() >= CONTENT_SPEED_SQUARED
}

fn steps_in(contest: &Contest, seconds: f32) -> u32 {
    (seconds / contest.context.globals.time_step + 0.5) as u32
}

/// Whether it has tried for long enough without headway. Agents differ in that, so that no two keep in step.
fn has_lost_patience(contest: &Contest, index: usize, turn: &Turn) -> bool {
    let luck = random_share(random_bits(
        contest.context.globals.seed,
        contest.profile(index).id,
        turn.moved,
    ));
    let handling =
        contest.context.scene.handling(contest.slot(index) as u32, contest.profile(index));
    let turning_round = std::f32::consts::PI / handling.max_turn_rate;
    contest.now.wrapping_sub(turn.moved)
        > steps_in(contest, GIVING_UP_TIME * (1.0 + luck) + turning_round)
}

/// The agent's own claim in this step: it may be taken, lapse, or be given up.
fn own_claim(contest: &Contest, index: usize, wanted: bool, confined: bool, pushed: bool) -> Turn {
    let (me, wish, now) = (&contest.grid.bodies[index], contest.state(index).desired, contest.now);
    let before = contest.turn_of(index);
    let mut turn =
        Turn { flags: before.flags & (TURN_WEIGHT | TURN_DEFERRED), hops: 0, speed: 0.0, ..before };
    if wanted && turn.claim == NONE {
        (turn.claim, turn.moved) = (now, now);
    }
    let waits = turn.flags & TURN_DEFERRED != 0 && (pushed || me.impatience() > HELD_UP_IMPATIENCE);
    // One who pushes larger bodies back needs its claim for as long as they cannot be passed.
    let evicts = turn.flags & TURN_WEIGHT > contest.own_weight(index)
        && room_beside(contest.context, me.position, contest.context.globals.largest_radius)
            < PASSING_RADII * me.radius;
    if confined || wanted || waits || evicts {
        turn.needed = now;
    }
    let yielded = before.flags & TURN_YIELDS != 0;
    let tried = if yielded { unpack_direction(before.direction) * before.speed } else { wish };
    if me.velocity.dot(tried) >= HEADWAY_SHARE * tried.length_squared()
        || (!yielded && (pushed || turn.claim > now))
    {
        turn.moved = now;
    }
    if now.wrapping_sub(turn.needed) > steps_in(contest, LAPSE_TIME) || !is_on_its_way(me, wish) {
        (turn.claim, turn.flags) = (NONE, 0);
    } else if !yielded && has_lost_patience(contest, index, &turn) {
        // It lets the others try. When its time comes again, it counts for more.
        let weight = (turn.flags & TURN_WEIGHT).max(contest.own_weight(index)) + 1;
        (turn.claim, turn.moved) = (now.wrapping_add(steps_in(contest, GIVING_UP_TIME)), now);
        turn.flags = bit(contest.has_weights, weight.min(HOST_MOVED_WEIGHT - 1));
    }
    turn
}

/// Whether heavier agents, whom it cannot pass, have kept it from its turn until it is stuck.
fn is_starved(contest: &Contest, index: usize, turn: &Turn, demand: &Demand) -> bool {
    let heavier = own_standing(contest, index, turn).weight + 1..HOST_MOVED_WEIGHT;
    contest.state(index).flags & STUCK != 0
        && turn.claim <= contest.now
        && heavier.contains(&(demand.flags & TURN_WEIGHT))
        && room_beside(contest.context, demand.position, demand.radius)
            < PASSING_RADII * contest.grid.bodies[index].radius
}

fn own_standing(contest: &Contest, index: usize, turn: &Turn) -> Standing {
    let claimed = bit(turn.claim <= contest.now, turn.flags & TURN_WEIGHT);
    Standing { weight: contest.own_weight(index).max(claimed), claim: turn.claim }
}

fn respond(contest: &Contest, index: usize, wanted: bool, pusher: Option<&Demand>) -> Response {
    let (me, wish, now) = (&contest.grid.bodies[index], contest.state(index).desired, contest.now);
    let (before, confined) =
        (contest.turn_of(index), is_confined(contest.context, me.position, me.radius));
    let mut turn = own_claim(contest, index, wanted, confined, pusher.is_some());
    let (mut desired, mut lent) = (wish, None);
    if let Some(demand) = pusher {
        let (place, walks) = (in_path(demand, me, wish), is_on_its_way(me, wish));
        let theirs = Standing { weight: demand.flags & TURN_WEIGHT, claim: demand.claim };
        // In a narrow place it contests the way. At the mouth of one it waits for the next turn.
        let opposes =
            walks && direction_or(wish, Vec2::ZERO).dot(demand.direction) < OPPOSING_COSINE;
        if opposes && confined && turn.claim == NONE {
            turn.claim = now;
        } else if opposes
            && !confined
            && demand.flags & TURN_CONFINED != 0
            && turn.flags & TURN_DEFERRED == 0
        {
            (turn.claim, turn.needed) = (now.wrapping_add(steps_in(contest, TURN_TIME)), now);
            turn.flags |= TURN_DEFERRED;
        }
        if contest.is_bystander(index, theirs.claim)
            || !outranks(own_standing(contest, index, &turn), theirs)
        {
            let widths = (place.offset.length() / (me.radius + demand.radius) + 0.5) as u32 + 1;
            (lent, turn.hops) =
                (Some(theirs), demand.hops + widths * if confined { 1 } else { OPEN_HOPS });
        }
        if lent.is_some() && !place.walks_on {
            let way_out = escape(contest, index, demand, &place, &before);
            let presses =
                demand.impatience > CORNERING_IMPATIENCE && theirs.weight < HOST_MOVED_WEIGHT;
            let wedged = presses && (way_out.cornered || has_lost_patience(contest, index, &turn));
            if walks && (wedged || (opposes && is_starved(contest, index, &turn, demand))) {
                // It cannot make way, or has done so for long enough. So the other must.
                (lent, turn.hops, turn.needed, turn.moved) = (None, 0, now, now);
                (turn.claim, turn.flags) =
                    (theirs.claim.min(now).max(1) - 1, theirs.weight | TURN_DEFERRED);
            } else {
                (desired, turn.speed) = (way_out.velocity, way_out.insistence);
                turn.direction = pack_direction(way_out.direction);
                turn.flags |= TURN_YIELDS;
            }
        }
    }
    let Standing { weight, claim } = lent.unwrap_or(own_standing(contest, index, &turn));
    if turn.flags & TURN_YIELDS == 0 && (claim <= now || confined) {
        turn.speed = wish.length();
    }
    turn.lent_claim = claim;
    turn.flags |= weight << TURN_LENT_SHIFT | bit(turn.hops > 0 && before.hops == 0, TURN_FRESH);
    turn.flags |= bit(weight > contest.own_weight(index), TURN_BORROWS);
    let moves_on = turn.flags & TURN_YIELDS != 0 && contest.is_bystander(index, claim);
    Response { index, turn, desired, moves_on }
}
