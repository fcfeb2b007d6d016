//! The connect pass: chooses connection neighbours (Ren et al., §3.3 and 3.6).

use rayon::prelude::*;

use super::grid::Grid;
use super::kin::{Kin, relation_distance};
use super::regions::Regions;
use super::subgroups::Subgroups;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Bond, Connection, Pick, Profile, State, Tie};

/// What the pass reads.
#[derive(Clone, Copy)]
pub(super) struct Society<'a> {
    pub context: Context<'a>,
    pub step: u32,
    pub grid: &'a Grid,
    pub states: &'a [State],
    pub subgroups: &'a Subgroups,
}

/// Fills `connections`, and returns how many searches were cut short.
pub(super) fn run(society: Society, connections: &mut [Connection]) -> u32 {
    let scene = society.context.scene;
    let mut members: Vec<(u32, u32)> = Vec::with_capacity(scene.bonds.len());
    members.extend(
        scene
            .bonds
            .iter()
            .zip(0..)
            .filter(|it| it.0.connection_room > 0)
            .map(|(bond, slot)| (bond.first_connection, slot)),
    );
    members.sort();
    // Each member owns a block of the array, so each chunk of members owns a part of it.
    let (mut rest, mut parts) = (connections, Vec::new());
    for chunk in members.rchunks(CHUNK) {
        let part;
        (rest, part) = rest.split_at_mut(chunk[0].0 as usize);
        parts.push((chunk, part));
    }
    let connect = |(chunk, part): (&[(u32, u32)], &mut [Connection])| {
        let (picks, mut crowded) = (&mut Vec::new(), 0);
        for &(first, slot) in chunk {
            let state = &society.states[slot as usize];
            if state.flags & PRESENT != 0 {
                let kin = Kin::of(society.context, slot);
                let block =
                    &mut part[(first - chunk[0].0) as usize..][..kin.bond.connection_room as usize];
                crowded += u32::from(
                    Connect { society, kin, state, picks, room: 0, extended: false }.connect(block),
                );
            }
        }
        crowded
    };
    parts.into_par_iter().map(connect).sum()
}

struct Connect<'a> {
    society: Society<'a>,
    kin: Kin<'a>,
    state: &'a State,
    /// The nearest so far by relation distance, of which it keeps `room`.
    picks: &'a mut Vec<Pick>,
    room: usize,
    /// Whether it looks only at other subgroups.
    extended: bool,
}

impl Connect<'_> {
    /// Says whether a search was cut short.
    fn connect(&mut self, block: &mut [Connection]) -> bool {
        let &Bond { connection_room, connection_count, .. } = self.kin.bond;
        let (mut written, mut crowded) = (0, false);
        for (extended, room, share) in [
            (false, connection_count, 1.0),
            (true, connection_room - connection_count, EXTENDED_SHARE),
        ] {
            if room == 0 {
                continue;
            }
            (self.extended, self.room) = (extended, room as usize);
            crowded |= self.choose();
            let regions = Regions::of(self.society, &self.kin, self.picks);
            for pick in self.picks.iter() {
                // The mean of Ren et al., Eq. 8.
                let connection = regions.connection(pick, share / self.picks.len() as f32);
                if connection.weight > 0.0 {
                    block[written] = connection;
                    written += 1;
                }
            }
        }
        if let Some(next) = block.get_mut(written) {
            next.weight = -1.0;
        }
        crowded
    }

    /// Fills `picks`, and says whether a search was cut short.
    fn choose(&mut self) -> bool {
        let mut radius = GROUP_SEARCH_RANGE / 8.0;
        loop {
            self.picks.clear();
            for number in 0..self.kin.acquaintance_count() {
                self.offer(self.kin.acquaintance(number));
            }
            if !self.must_search() {
                return false;
            }
            let (found, crowded) = self.offer_nearby(radius);
            if found >= self.room || radius >= GROUP_SEARCH_RANGE {
                return crowded;
            }
            radius *= 2.0;
        }
    }

    fn must_search(&self) -> bool {
        let unlisted =
            |leader| !self.kin.is_listed(leader) && self.kin.role_tie(leader).influence > 0.0;
        (unlisted(false) || unlisted(true))
            && (!self.extended
                || self.society.subgroups.counts[self.kin.profile.group as usize] > 1)
    }

    /// Offers the unlisted members within `radius`. Returns how many were eligible, and whether the
    /// search was cut short.
    fn offer_nearby(&mut self, radius: f32) -> (usize, bool) {
        let Society { context: Context { scene, globals, .. }, grid, .. } = self.society;
        let (position, mut found) = (self.state.position, 0);
        let crowded = grid.for_each_run(globals, position, radius, |run| {
            for (body, mind) in grid.bodies[run.clone()].iter().zip(&grid.minds[run]) {
                let theirs = &scene.profiles[mind.slot as usize];
                if body.position.distance(position) < radius
                    && theirs.group == self.kin.profile.group
                    && !self.kin.is_listed(theirs.traits & IS_LEADER != 0)
                {
                    found += usize::from(self.offer(self.kin.by_role(mind.slot)));
                }
            }
        });
        (found, crowded)
    }

    fn id_of(&self, slot: u32) -> u32 {
        self.society.context.scene.profiles[slot as usize].id
    }

    fn is_eligible(&self, tie: Tie, other: &State) -> bool {
        let parents = &self.society.subgroups.parents;
        if tie.influence <= 0.0
            || other.flags & PRESENT == 0
            || (other.flags | self.state.flags) & APART != 0
            || (self.extended && parents[tie.slot as usize] == parents[self.kin.slot as usize])
        {
            return false;
        }
        if tie.id != NONE {
            return true;
        }
        let (mine, theirs) =
            (&self.kin.profile, &self.society.context.scene.profiles[tie.slot as usize]);
        // Followers move as it does, so it would steer by its own echo. It slows for them instead.
        let echoes = theirs.traits & (IS_FOLLOWER | IS_LEADER) == IS_FOLLOWER
            && mine.traits & (GOAL_KIND | IS_LEADER) != 0;
        // Acquaintances are strangers until they have met, and stand in their places once they talk.
        let walks_along = |state: &State| state.flags & (SHARING | SETTLED) == SHARING;
        if mine.traits & IS_SOCIAL != 0 && !(walks_along(self.state) && walks_along(other)) {
            return false;
        }
        // By role, everyone would queue behind everyone. So it is only behind those who are ahead.
        !echoes && (tie.shape != SHAPE_QUEUE || self.is_behind(theirs, other))
    }

    /// Of two agents, exactly one is.
    fn is_behind(&self, theirs: &Profile, other: &State) -> bool {
        let (mine, state) = (&self.kin.profile, self.state);
        // Ranks are the lengths of routes, which compare only if they end at one place.
        let own_goals = mine.traits & theirs.traits & GOAL_KIND != 0 && mine.goal != theirs.goal;
        let lead = match own_goals {
            true => (other.position - state.position).dot(other.desired + state.desired),
            false => state.rank - other.rank,
        };
        (theirs.traits & !mine.traits) & IS_LEADER != 0
            || lead > 0.0
            || (lead == 0.0 && theirs.id < mine.id)
    }

    /// Puts the one that `tie` is to among the picks, in order, and says whether it is eligible.
    #[inline(always)]
    fn offer(&mut self, tie: Tie) -> bool {
        let other = &self.society.states[tie.slot as usize];
        if !self.is_eligible(tie, other) {
            return false;
        }
        let away = relation_distance(other.position.distance(self.state.position), tie.influence);
        let place = self.picks.partition_point(|pick| {
            pick.relation_distance < away
                || (pick.relation_distance == away && self.id_of(pick.slot) < self.id_of(tie.slot))
        });
        if place < self.room {
            let Tie { slot, influence, shape, .. } = tie;
            self.picks.truncate(self.room - 1);
            self.picks.insert(place, Pick { slot, influence, shape, relation_distance: away });
        }
        true
    }
}
