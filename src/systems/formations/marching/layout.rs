//! The slots of a block, and who starts at which.

use glam::{DVec2, Vec2};

use super::constants::*;
use super::records::BlockSlot;
use crate::common::constants::*;
use crate::common::geometry::in_frame;
use crate::common::shared_records::{FormationRule, MemberGoal};
use crate::common::table::{Ranges, Table};
use crate::error::{Result, check_range, invalid};
use crate::host::Host;
use crate::host::state::stored_state;
use crate::ids::{AgentId, GroupId};
use crate::limits::MAX_AGENTS;
use crate::model::agent::{Agent, Goal};
use crate::simulation::Simulation;
use crate::systems::formations::members::membership::{Formations, Members};
use crate::systems::groups::description::group::Group;

/// Slots that are less than this apart in depth, in metres, are of one row.
const SAME_ROW: f32 = 1e-3;
/// How far the track reaches beyond a block, and the least gap between its points, in metres; chosen.
const SPARE_TRACK: f32 = 4.0;
pub(super) const LEAST_POINT_GAP: f32 = 0.5;
/// A later heading for a new block must cost less than this share of the best so far; chosen.
const HEADING_GAIN: f32 = 0.5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Blocks {
    /// The slots of all blocks.
    pub slots: Table<BlockSlot>,
    pub(super) slot_ranges: Ranges,
    pub(super) front_ranges: Ranges,
    /// The length of the array of fronts.
    pub count: u32,
}

stored_state! { Blocks {
    slots: "scene.posts", slot_ranges: "musters.post_blocks", front_ranges: "musters.van_blocks",
    count: "scene.van_count",
} }

impl Blocks {
    /// Gives back what a block held.
    pub fn release(&mut self, block: &FormationRule) {
        self.slot_ranges.give_back(block.first_block_slot, block.block_slot_count);
        self.front_ranges.give_back(block.state_index, 1);
    }
}

impl Simulation {
    /// Where the next `count` members of a block should start, to stand in their slots at once.
    ///
    /// The block is behind the start of its leader, and faces the way that the leader first moves or,
    /// if it was given no velocity, straight at its goal.
    ///
    /// ```
    /// use throng::{Agent, Group, Role, Simulation};
    ///
    /// let mut simulation = Simulation::builder().build()?;
    /// let block = simulation.add_group(Group::new().columns(3))?;
    /// simulation.add_agent(Agent::at([0.0, 0.0]).goal([40.0, 0.0]).group(block).role(Role::Leader))?;
    /// for slot in simulation.next_slots(block, 24)? {
    ///     simulation.add_agent(Agent::at(slot).group(block))?;
    /// }
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn next_slots(&self, block: GroupId, count: usize) -> Result<Vec<DVec2>> {
        let group = self.group(block)?;
        let members = self.host.get::<Formations>().groups.get(&block);
        let Some(members) = members.filter(|it| it.kind == FORMATION_BLOCK) else {
            invalid!("the group has no slots: its formation is not columns")
        };
        let Some(&(_, leader)) = members.succession.first() else {
            invalid!("the block has no leader yet, behind whom its slots could be")
        };
        check_range("the number of slots", count, 0..=MAX_AGENTS)?;
        let (leader, taken) = (self.agent(leader)?, members.all.len() - 1);
        let heading = first_heading(&self.host, leader).as_dvec2().normalize_or(DVec2::X);
        let free = block_slots(group, taken + count).into_iter().skip(taken);
        Ok(free
            .map(|block_slot| leader.position + heading.rotate(block_slot.offset.as_dvec2()))
            .collect())
    }
}

/// The first `count` slots of a block, row by row from the front, and each row from the middle.
pub(super) fn block_slots(group: &Group, count: usize) -> Vec<BlockSlot> {
    let (spacing, columns) = (group.spacing_or_default(), group.style.columns);
    let mut offsets = group.style.slots.clone().unwrap_or_default();
    offsets.sort_by(|a, b| b.x.total_cmp(&a.x).then(a.y.abs().total_cmp(&b.y.abs())));
    let rear = offsets.last().map_or(0.0, |last| last.x.min(0.0));
    let in_columns = (0..).map(|place: usize| {
        let (row, column) = (place / columns, place % columns);
        let half_spacings = column + (column + columns + 1) % 2;
        let side = if column.is_multiple_of(2) { 0.5 } else { -0.5 };
        DVec2::new(rear - (row + 1) as f64 * spacing, half_spacings as f64 * side * spacing)
    });
    let (mut row, mut row_ahead) = (0.0_f32, 0.0);
    let each = offsets.into_iter().chain(in_columns).take(count).map(|offset| {
        let offset = offset.as_vec2();
        if offset.x < row - SAME_ROW {
            (row_ahead, row) = (row, offset.x);
        }
        BlockSlot { offset, link: (row_ahead - offset.x).max(0.0), padding: 0 }
    });
    each.collect()
}

/// The heading with which members at `offsets` from their leader are nearest to the `block_slots`, and
/// the place of each. `towards` is the way to the leader's goal.
pub(super) fn line_up(
    offsets: &[Vec2],
    block_slots: &[BlockSlot],
    towards: Vec2,
) -> (Vec2, Vec<u32>) {
    let from_behind = -offsets.iter().sum::<Vec2>();
    let headings = [towards, from_behind, Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y];
    let mut best: Option<(f32, Vec2, Vec<u32>)> = None;
    for heading in headings.into_iter().filter_map(Vec2::try_normalize) {
        let turned: Vec<Vec2> = offsets.iter().map(|&it| in_frame(it, heading)).collect();
        let places = places_in_order(&turned, block_slots);
        let misses = turned.iter().zip(&places);
        let cost = misses.map(|(at, &place)| at.distance(block_slots[place as usize].offset)).sum();
        // A later heading must be clearly better: members who stand anyhow say nothing about it.
        if best.as_ref().is_none_or(|best| cost < HEADING_GAIN * best.0) {
            best = Some((cost, heading, places));
        }
    }
    best.map_or((Vec2::X, Vec::new()), |(_, heading, places)| (heading, places))
}

/// The foremost take the first row, in their order from side to side, and so on.
fn places_in_order(offsets: &[Vec2], block_slots: &[BlockSlot]) -> Vec<u32> {
    let mut order: Vec<usize> = (0..offsets.len()).collect();
    order.sort_by(|&a, &b| offsets[b].x.total_cmp(&offsets[a].x));
    let (mut places, mut first) = (vec![0; offsets.len()], 0);
    for row in block_slots[..order.len()].chunk_by(|a, b| a.offset.x - b.offset.x < SAME_ROW) {
        let mut across: Vec<usize> = (first..first + row.len()).collect();
        across.sort_by(|&a, &b| block_slots[a].offset.y.total_cmp(&block_slots[b].offset.y));
        let members = &mut order[first..first + row.len()];
        members.sort_by(|&a, &b| offsets[a].y.total_cmp(&offsets[b].y));
        members.iter().zip(across).for_each(|(&member, place)| places[member] = place as u32);
        first += row.len();
    }
    places
}

/// Gives a block its leader, its front, and enough slots.
pub(crate) fn lay_out_block(
    host: &mut Host,
    group: &Group,
    members: &Members,
    formation: &mut FormationRule,
) {
    let blocks = host.get_mut::<Blocks>();
    if formation.block_slot_count == 0 {
        formation.state_index = blocks.front_ranges.take(1);
        blocks.count = blocks.front_ranges.end();
    }
    let present = members.leader.filter(|leader| members.all.contains_key(leader));
    let leader = present.map_or((NONE, NONE), |leader| (leader.slot, leader.serial));
    let followers = |ids: usize, with_leader: bool| ids - usize::from(with_leader);
    let newcomers = followers(
        members.newcomers.len(),
        present.is_some_and(|it| members.newcomers.contains(&it)),
    );
    formation.earlier_members =
        (followers(members.all.len(), present.is_some()) - newcomers) as u32;
    let is_new =
        formation.block_slot_count == 0 || (formation.earlier_members == 0 && newcomers > 0);
    if is_new || leader != (formation.leader, formation.leader_id) {
        ((formation.leader, formation.leader_id), formation.serial) =
            (leader, host.states.get_mut::<Formations>().next_serial());
    }
    let blocks = host.get_mut::<Blocks>();
    let (size, style) = (members.all.len().max(1), &group.style);
    let wanted = (size + 1).next_power_of_two() as u32;
    if wanted > formation.block_slot_count || members.restyled {
        blocks.slot_ranges.give_back(formation.first_block_slot, formation.block_slot_count);
        formation.block_slot_count = formation.block_slot_count.max(wanted);
        formation.first_block_slot = blocks.slot_ranges.take(formation.block_slot_count);
        let block_slots = block_slots(group, formation.block_slot_count as usize);
        blocks.slots.set_all(formation.first_block_slot, &block_slots);
    }
    let drawn = style.slots.as_ref().map_or(0, Vec::len);
    let block_slots = &blocks.slots[formation.first_block_slot as usize..][..size.max(2) - 1];
    let widths =
        block_slots.iter().take(drawn + style.columns).map(|block_slot| block_slot.offset.y.abs());
    formation.half_width = widths.fold(0.0, f32::max);
    formation.columns = if drawn > 0 { drawn.isqrt() } else { style.columns } as u32;
    let depth = -block_slots[block_slots.len() - 1].offset.x;
    let reach = depth.max(0.0) + formation.half_width + SPARE_TRACK;
    // A power of two, so that it seldom changes.
    formation.point_gap =
        (reach / (TRACK_POINTS - 2) as f32).log2().ceil().exp2().max(LEAST_POINT_GAP);
}

/// The first velocity of `agent`, or else the way from its start straight to its goal.
pub(super) fn first_heading(host: &Host, agent: &Agent) -> Vec2 {
    let velocity = agent.velocity.unwrap_or_default().as_vec2();
    match &agent.goal {
        _ if velocity != Vec2::ZERO => velocity,
        Goal::None | Goal::Steered => Vec2::ZERO,
        Goal::Point(goal) => (goal - agent.position).as_vec2(),
        Goal::Velocity(velocity) => velocity.as_vec2(),
        Goal::Destinations(ids) => {
            let start = (agent.position - host.origin()).as_vec2();
            let ways = ids.iter().map(|id| host.scene.routes.middle_of(&[id.0]) - start);
            ways.min_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default()
        }
    }
}

/// Gives new members the places that they try first. The device sorts out the rest.
pub(crate) fn place_newcomers(host: &mut Host, members: &Members, formation: &mut FormationRule) {
    let agent_of = |id: AgentId| host.slots.get(id).ok().map(|entry| &entry.agent);
    let followers = members.newcomers.iter().copied().filter(|&id| Some(id) != members.leader);
    let (slots, starts): (Vec<u32>, Vec<_>) =
        followers.filter_map(|id| Some((id.slot, agent_of(id)?.position))).unzip();
    let earlier_members = formation.earlier_members;
    let leader = members.leader.filter(|_| earlier_members == 0).and_then(agent_of);
    let places = match leader {
        Some(leader) => {
            let offsets: Vec<Vec2> =
                starts.iter().map(|it| (it - leader.position).as_vec2()).collect();
            let places;
            (formation.heading, places) = line_up(
                &offsets,
                &host.get::<Blocks>().slots[formation.first_block_slot as usize..],
                first_heading(host, leader),
            );
            places
        }
        None => (earlier_members..).take(slots.len()).collect(),
    };
    for (slot, place) in slots.into_iter().zip(places) {
        host.scene
            .member_goals
            .set(slot, MemberGoal { place, ..host.scene.member_goals[slot as usize] });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_centred_behind_the_leader_and_each_row_fills_from_its_middle() {
        let offsets = |columns| {
            let slots = block_slots(&Group::new().columns(columns).spacing(2.0), 4);
            slots.iter().map(|it| it.offset.to_array()).collect::<Vec<_>>()
        };
        assert_eq!(offsets(3), [[-2.0, 0.0], [-2.0, -2.0], [-2.0, 2.0], [-4.0, 0.0]]);
        assert_eq!(offsets(2), [[-2.0, 1.0], [-2.0, -1.0], [-4.0, 1.0], [-4.0, -1.0]]);
    }

    #[test]
    fn members_who_start_in_their_slots_keep_them_wherever_the_goal_is() {
        let (slots, places) = (block_slots(&Group::new().columns(3), 6), [4, 0, 5, 2, 1, 3]);
        let facing_north = places.map(|place| slots[place as usize].offset.perp());
        let (heading, found) = line_up(&facing_north, &slots, Vec2::X);
        assert!(heading.abs_diff_eq(Vec2::Y, 1e-6));
        assert_eq!(found, places);
    }
}
