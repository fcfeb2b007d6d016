//! The connect pass: chooses connection neighbours (Ren et al., §3.3).

use rayon::prelude::*;

use super::grid::Grid;
use super::plan::crowdedness;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Connection, Profile, State};
use crate::world::geometry::{direction_or, ramp};
use crate::world::mesh::{exit_towards, locate};

pub(super) fn run(context: Context, grid: &Grid, states: &[State], connections: &mut [Connection]) {
    let profiles = &context.scene.profiles;
    let mut members: Vec<u32> = (0..profiles.len() as u32)
        .filter(|&slot| {
            states[slot as usize].flags & PRESENT != 0
                && profiles[slot as usize].connection_count > 0
        })
        .collect();
    members.sort_unstable_by_key(|&slot| profiles[slot as usize].first_connection);
    // Each member owns a block of the buffer.
    let (mut rest, mut taken) = (connections, 0);
    let mut blocks = Vec::with_capacity(members.len());
    for slot in members {
        let Profile { first_connection: first, connection_count: count, .. } =
            profiles[slot as usize];
        let block;
        (block, rest) = rest[(first - taken) as usize..].split_at_mut(count as usize);
        taken = first + count;
        blocks.push((slot, block));
    }
    let pass = Connect { context, grid, states };
    blocks.into_par_iter().with_min_len(CHUNK).for_each(|(slot, block)| pass.connect(slot, block));
}

struct Connect<'a> {
    context: Context<'a>,
    grid: &'a Grid,
    states: &'a [State],
}

/// Ren et al., Eq. 1.
fn relation_distance(distance: f32, influence: f32) -> f32 {
    distance * (INFLUENCE_FALLOFF * (1.0 - influence)).exp()
}

impl Connect<'_> {
    fn connect(&self, slot: u32, chosen: &mut [Connection]) {
        let Context { scene, globals } = self.context;
        let (profile, state) = (&scene.profiles[slot as usize], &self.states[slot as usize]);
        let roster = scene.rosters[profile.group as usize];
        let members = &scene.members[roster.first as usize..][..roster.count as usize];
        let member_influence = if roster.leader_count > 0 { LED_MEMBER_INFLUENCE } else { 1.0 };
        // Those who are not taken from the list are searched for in the grid.
        let listed = [roster.count, roster.leader_count]
            .into_iter()
            .find(|&count| count <= SMALL_GROUP)
            .unwrap_or(0);
        let mut radius = GROUP_SEARCH_RANGE / 8.0;
        let count = loop {
            let mut count = 0;
            for (place, &other) in (0..).zip(&members[..listed as usize]) {
                let influence = if place < roster.leader_count { 1.0 } else { member_influence };
                self.offer(slot, other, influence, chosen, &mut count);
            }
            if listed == roster.count {
                break count;
            }
            let mut found = 0;
            self.grid.for_each_run(globals, state.position, radius, |run| {
                for (body, mind) in self.grid.bodies[run.clone()].iter().zip(&self.grid.minds[run])
                {
                    let other = &scene.profiles[mind.slot as usize];
                    let leads = other.traits & IS_LEADER != 0;
                    let unlisted = !leads || listed == 0;
                    if other.group == profile.group
                        && unlisted
                        && body.flags & PRESENT != 0
                        && body.position.distance(state.position) < radius
                    {
                        self.offer(
                            slot,
                            mind.slot,
                            if leads { 1.0 } else { member_influence },
                            chosen,
                            &mut count,
                        );
                        found += 1;
                    }
                }
            });
            if found > chosen.len() || radius >= GROUP_SEARCH_RANGE {
                break count;
            }
            radius *= 2.0;
        };
        chosen[..count].iter_mut().for_each(|connection| self.complete(profile, state, connection));
        chosen[count..].iter_mut().for_each(|connection| connection.influence = -1.0);
    }

    /// Puts `other` among the `count` chosen so far, in order of relation distance.
    fn offer(
        &self,
        slot: u32,
        other: u32,
        influence: f32,
        chosen: &mut [Connection],
        count: &mut usize,
    ) {
        let state = &self.states[other as usize];
        if other == slot || state.flags & PRESENT == 0 {
            return;
        }
        let offset = state.position - self.states[slot as usize].position;
        let relation_distance = relation_distance(offset.length(), influence);
        let mut place = *count;
        while place > 0 && chosen[place - 1].relation_distance > relation_distance {
            if place < chosen.len() {
                chosen[place] = chosen[place - 1];
            }
            place -= 1;
        }
        if place < chosen.len() {
            chosen[place] = Connection {
                offset,
                influence,
                relation_distance,
                slot: other,
                ..Connection::default()
            };
            *count = (*count + 1).min(chosen.len());
        }
    }

    fn complete(&self, profile: &Profile, state: &State, connection: &mut Connection) {
        let other = &self.states[connection.slot as usize];
        connection.velocity = other.velocity;
        connection.reach = profile.connection_distance
            + self.context.scene.profiles[connection.slot as usize].radius;
        if profile.traits & IS_PLAIN == 0 {
            connection.influence *= loyalty(profile, state, other);
        }
        if connection.influence > 0.0 && !self.in_sight(state, other) {
            connection.influence = 0.0;
        }
    }

    /// Whether no wall is between two agents. A connection through one would pin them against it.
    fn in_sight(&self, state: &State, other: &State) -> bool {
        let Context { scene, globals } = self.context;
        let edges = &scene.terrain.mesh.edges;
        if edges.is_empty() {
            return true;
        }
        let start = state.position.clamp(globals.mesh_min, globals.mesh_max);
        let mut triangle = locate(edges, start, state.triangle, MAX_SIGHT_EDGES).0;
        for _ in 0..MAX_SIGHT_EDGES {
            let index = exit_towards(edges, triangle, start, other.position);
            if index == NONE || edges[index as usize].twin == NONE {
                return true;
            }
            if edges[index as usize].width <= 0.0 {
                return false;
            }
            triangle = edges[index as usize].twin / 3;
        }
        false
    }
}

/// How much of a connection holds, from 0 to 1. An agent with a goal of its own lets go of one
/// whose way parts from its own, who has arrived, or who is blocked; and it does not stand waiting
/// in a crowd, or with someone behind it.
fn loyalty(profile: &Profile, state: &State, other: &State) -> f32 {
    if profile.traits & GOAL_KIND == GOAL_NONE {
        return 1.0;
    }
    if (state.flags | other.flags) & SETTLED != 0 {
        return 0.0;
    }
    let mine = direction_or(state.desired, glam::Vec2::ZERO);
    let same_way = ramp(mine.dot(direction_or(other.desired, mine)), 0.3, 0.8);
    let in_the_way = if state.flags & TAILED != 0 { 1.0 } else { crowdedness(profile, state) };
    same_way * ramp(other.impatience.max(state.impatience * in_the_way), 0.5, 0.1)
}
