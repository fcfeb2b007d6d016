//! The connect pass: chooses connection neighbours (Ren et al., §3.3 and 3.6).

use rayon::prelude::*;

use super::connection_region::Regions;
use super::constants::*;
use super::records::{Connection, ConnectionPick, ConnectionSettings, RelationEntry};
use super::relation_row::{GroupTables, RelationRow, relation_distance};
use super::subgroups::Subgroups;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::records::{Profile, State};
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;
use crate::systems::grid::sort::Grid;

/// What the pass reads.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub context: Context<'a>,
    pub tables: &'a GroupTables<'a>,
    pub step: u32,
    pub grid: &'a Grid,
    pub states: &'a [State],
    pub subgroups: &'a Subgroups,
}

/// Every agent's connections, as the CPU keeps them.
#[derive(Debug, Default)]
pub(crate) struct ConnectionLists {
    /// By slot.
    pub heads: Vec<ListHead>,
    /// For each chunk of slots, the connections of its agents but for each one's first.
    tails: Vec<Vec<Connection>>,
}

/// All that steering needs of an agent with one connection. It reads these in no order, so each is one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct ListHead {
    /// It has no weight if there is none.
    pub first: Connection,
    /// As in its `ConnectionSettings`.
    pub group_weight: f32,
    pub desire_share: f32,
    tail_start: u32,
    tail_length: u32,
}

impl ConnectionLists {
    /// The connections after the first of the agent in `slot`, whose head this is.
    #[inline(always)]
    pub fn tail(&self, slot: usize, head: &ListHead) -> &[Connection] {
        &self.tails[slot / CHUNK][head.tail_start as usize..][..head.tail_length as usize]
    }

    /// Those of the agent in `slot`, which must be connected and present.
    pub fn of(&self, slot: usize) -> impl Iterator<Item = &Connection> {
        let head = self.heads.get(slot).into_iter();
        head.flat_map(move |it| std::iter::once(&it.first).chain(self.tail(slot, it)))
            .filter(|it| it.weight > 0.0)
    }
}

pub(super) fn run(cpu: &CpuStage) {
    let (context, tables, step) = (cpu.context(), &GroupTables::of(cpu.host), cpu.step());
    let (grid, subgroups) = (&*cpu.workspace::<Grid>(), &*cpu.workspace::<Subgroups>());
    let inputs = Inputs { context, tables, step, grid, states: &cpu.array(STATES), subgroups };
    let ConnectionLists { heads, tails } = &mut *cpu.workspace();
    heads.resize(tables.settings.len().min(inputs.states.len()), ListHead::default());
    tails.resize(heads.len().div_ceil(CHUNK), Vec::new());
    let chunks = heads.par_chunks_mut(CHUNK).zip(tails).enumerate();
    cpu.count_crowded(
        chunks
            .map(|(chunk, (heads, tails))| connect_all(inputs, chunk * CHUNK, heads, tails))
            .sum(),
    );
}

/// Fills the lists of the slots from `first` on, and returns how many searches were cut short.
fn connect_all(
    inputs: Inputs,
    first: usize,
    heads: &mut [ListHead],
    tails: &mut Vec<Connection>,
) -> u32 {
    let (picks, mut crowded) = (&mut Vec::new(), 0);
    tails.clear();
    for (slot, head) in (first..).zip(heads) {
        let state = &inputs.states[slot];
        if inputs.context.scene.profiles[slot].traits & IS_CONNECTED != 0
            && state.flags & PRESENT != 0
        {
            let row = RelationRow::of(inputs.context, inputs.tables, slot as u32);
            crowded += u32::from(
                Connect { inputs, row, state, picks, room: 0, extended: false }
                    .connect(head, tails),
            );
        }
    }
    crowded
}

struct Connect<'a> {
    inputs: Inputs<'a>,
    row: RelationRow<'a>,
    state: &'a State,
    /// The nearest so far by relation distance, of which it keeps `room`.
    picks: &'a mut Vec<ConnectionPick>,
    room: usize,
    /// Whether it looks only at other subgroups.
    extended: bool,
}

impl Connect<'_> {
    /// Writes the agent's connections, and says whether a search was cut short.
    fn connect(&mut self, head: &mut ListHead, tails: &mut Vec<Connection>) -> bool {
        let &ConnectionSettings {
            connection_room,
            connection_count,
            group_weight,
            desire_share,
            ..
        } = self.row.settings;
        *head = ListHead {
            group_weight,
            desire_share,
            tail_start: tails.len() as u32,
            ..ListHead::default()
        };
        let mut crowded = false;
        for (extended, room, share) in [
            (false, connection_count, 1.0),
            (true, connection_room - connection_count, EXTENDED_SHARE),
        ] {
            if room == 0 {
                continue;
            }
            (self.extended, self.room) = (extended, room as usize);
            crowded |= self.choose_picks();
            let regions = Regions::of(self.inputs, &self.row, self.picks);
            let total: f32 = (0..self.picks.len()).map(|place| regions.weight_in_mean(place)).sum();
            for (place, pick) in self.picks.iter().enumerate() {
                // The mean of Ren et al., Eq. 8.
                let connection =
                    regions.connection(pick, share * regions.weight_in_mean(place) / total);
                if head.first.weight <= 0.0 {
                    head.first = connection;
                } else if connection.weight > 0.0 {
                    tails.push(connection);
                }
            }
        }
        head.tail_length = tails.len() as u32 - head.tail_start;
        crowded
    }

    /// Fills `picks`, and says whether a search was cut short.
    fn choose_picks(&mut self) -> bool {
        let mut radius = FIRST_GROUP_SEARCH;
        loop {
            self.picks.clear();
            for number in 0..self.row.acquaintance_count() {
                self.offer(self.row.acquaintance(number));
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
            |leader| !self.row.is_listed(leader) && self.row.role_relation(leader).influence > 0.0;
        (unlisted(false) || unlisted(true))
            && (!self.extended || self.inputs.subgroups.counts[self.row.profile.group as usize] > 1)
    }

    /// Offers the unlisted members within `radius`. Returns how many were eligible, and whether the
    /// search was cut short.
    fn offer_nearby(&mut self, radius: f32) -> (usize, bool) {
        let Inputs { context: Context { scene, globals, .. }, grid, .. } = self.inputs;
        let (position, mut found) = (self.state.position, 0);
        let crowded = grid.for_each_run(globals, position, radius, |run| {
            for (body, intention) in grid.bodies[run.clone()].iter().zip(&grid.intentions[run]) {
                let theirs = &scene.profiles[intention.slot as usize];
                if body.position.distance(position) < radius
                    && theirs.group == self.row.profile.group
                    && !self.row.is_listed(theirs.traits & IS_LEADER != 0)
                {
                    found += usize::from(self.offer(self.row.by_role(intention.slot)));
                }
            }
        });
        (found, crowded)
    }

    fn id_of(&self, slot: u32) -> u32 {
        self.inputs.context.scene.profiles[slot as usize].id
    }

    fn is_eligible(&self, relation: RelationEntry, other: &State) -> bool {
        let parents = &self.inputs.subgroups.parents;
        if relation.influence <= 0.0
            || other.flags & PRESENT == 0
            || (other.flags | self.state.flags) & APART != 0
            || (self.extended && parents[relation.slot as usize] == parents[self.row.slot as usize])
        {
            return false;
        }
        if relation.id != NONE {
            return true;
        }
        let (mine, theirs) =
            (&self.row.profile, &self.inputs.context.scene.profiles[relation.slot as usize]);
        // Followers copy its velocity, so a connection would feed its own motion back to it.
        let copies_this_agent = theirs.traits & (IS_FOLLOWER | IS_LEADER) == IS_FOLLOWER
            && mine.traits & (GOAL_KIND | IS_LEADER) != 0;
        // Acquaintances are strangers until they have met, and stand in their places once they talk.
        let walks_with_party = |state: &State| state.flags & (SHARING | SETTLED) == SHARING;
        if mine.traits & IS_SOCIAL != 0
            && !(walks_with_party(self.state) && walks_with_party(other))
        {
            return false;
        }
        // By role, everyone would queue behind everyone. So it is only behind those who are ahead.
        !copies_this_agent && (relation.shape != SHAPE_QUEUE || self.is_behind(theirs, other))
    }

    /// Whether this agent is behind the other in a queue. Of two agents, exactly one is.
    fn is_behind(&self, theirs: &Profile, other: &State) -> bool {
        let (mine, state) = (&self.row.profile, self.state);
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

    /// Inserts `relation` among the picks, in order, and says whether it is eligible.
    #[inline(always)]
    fn offer(&mut self, relation: RelationEntry) -> bool {
        let other = &self.inputs.states[relation.slot as usize];
        if !self.is_eligible(relation, other) {
            return false;
        }
        let away =
            relation_distance(other.position.distance(self.state.position), relation.influence);
        let place = self.picks.partition_point(|pick| {
            pick.relation_distance < away
                || (pick.relation_distance == away
                    && self.id_of(pick.slot) < self.id_of(relation.slot))
        });
        if place < self.room {
            let RelationEntry { slot, influence, shape, .. } = relation;
            self.picks.truncate(self.room - 1);
            self.picks
                .insert(place, ConnectionPick { slot, influence, shape, relation_distance: away });
        }
        true
    }
}
