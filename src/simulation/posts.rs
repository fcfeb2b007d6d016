//! The slots of a block, and who starts at which.

use glam::{DVec2, Vec2};

use super::Simulation;
use crate::error::{Result, check_range, invalid};
use crate::model::constants::DRILL_BLOCK;
use crate::model::group::Group;
use crate::model::ids::GroupId;
use crate::model::layout::Post;
use crate::model::limits::MAX_AGENTS;

/// Slots that are less than this apart in depth, in metres, are of one row.
const SAME_ROW: f32 = 1e-3;

impl Simulation {
    /// Where the next `count` members of a block should start, to stand in their slots at once.
    ///
    /// The block is behind the start of its leader, and faces the way that this one first moves or,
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
        let Some(muster) = self.host.musters.groups.get(&block).filter(|it| it.kind == DRILL_BLOCK)
        else {
            invalid!("the group has no slots: its formation is not columns")
        };
        let Some(&(_, leader)) = muster.succession.first() else {
            invalid!("the block has no leader yet, behind whom its slots could be")
        };
        check_range("the number of slots", count, 0..=MAX_AGENTS)?;
        let (leader, taken) = (self.agent(leader)?, muster.members.len() - 1);
        let heading = self.host.first_heading(leader).as_dvec2().normalize_or(DVec2::X);
        let free = posts(group, taken + count).into_iter().skip(taken);
        Ok(free.map(|post| leader.position + heading.rotate(post.offset.as_dvec2())).collect())
    }
}

/// The first `count` slots of a block, row by row from the front, and each row from the middle.
pub(super) fn posts(group: &Group, count: usize) -> Vec<Post> {
    let (spacing, columns) = (group.spacing_or_default(), group.style.columns);
    let mut offsets = group.style.slots.clone().unwrap_or_default();
    offsets.sort_by(|a, b| b.x.total_cmp(&a.x).then(a.y.abs().total_cmp(&b.y.abs())));
    let rear = offsets.last().map_or(0.0, |last| last.x.min(0.0));
    let in_columns = (0..).map(|place: usize| {
        let (row, turn) = (place / columns, place % columns);
        let half_spacings = turn + (turn + columns + 1) % 2;
        let side = if turn.is_multiple_of(2) { 0.5 } else { -0.5 };
        DVec2::new(rear - (row + 1) as f64 * spacing, half_spacings as f64 * side * spacing)
    });
    let (mut row, mut row_ahead) = (0.0_f32, 0.0);
    let each = offsets.into_iter().chain(in_columns).take(count).map(|offset| {
        let offset = offset.as_vec2();
        if offset.x < row - SAME_ROW {
            (row_ahead, row) = (row, offset.x);
        }
        Post { offset, link: (row_ahead - offset.x).max(0.0), padding: 0 }
    });
    each.collect()
}

/// The heading with which members at `offsets` from their leader are nearest to the `posts`, and
/// the place of each. `towards` is the way to the leader's goal.
pub(super) fn line_up(offsets: &[Vec2], posts: &[Post], towards: Vec2) -> (Vec2, Vec<u32>) {
    let from_behind = -offsets.iter().sum::<Vec2>();
    let headings = [towards, from_behind, Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y];
    let mut best: Option<(f32, Vec2, Vec<u32>)> = None;
    for heading in headings.into_iter().filter_map(Vec2::try_normalize) {
        let turned: Vec<Vec2> =
            offsets.iter().map(|&it| Vec2::new(heading.dot(it), heading.perp_dot(it))).collect();
        let places = places_in_order(&turned, posts);
        let misses = turned.iter().zip(&places);
        let cost = misses.map(|(at, &place)| at.distance(posts[place as usize].offset)).sum();
        // A later heading must be clearly better: members who stand anyhow say nothing about it.
        if best.as_ref().is_none_or(|best| cost < 0.5 * best.0) {
            best = Some((cost, heading, places));
        }
    }
    best.map_or((Vec2::X, Vec::new()), |(_, heading, places)| (heading, places))
}

/// The foremost take the first row, in their order from side to side, and so on.
fn places_in_order(offsets: &[Vec2], posts: &[Post]) -> Vec<u32> {
    let mut order: Vec<usize> = (0..offsets.len()).collect();
    order.sort_by(|&a, &b| offsets[b].x.total_cmp(&offsets[a].x));
    let (mut places, mut first) = (vec![0; offsets.len()], 0);
    for row in posts[..order.len()].chunk_by(|a, b| a.offset.x - b.offset.x < SAME_ROW) {
        let mut across: Vec<usize> = (first..first + row.len()).collect();
        across.sort_by(|&a, &b| posts[a].offset.y.total_cmp(&posts[b].offset.y));
        let members = &mut order[first..first + row.len()];
        members.sort_by(|&a, &b| offsets[a].y.total_cmp(&offsets[b].y));
        members.iter().zip(across).for_each(|(&member, place)| places[member] = place as u32);
        first += row.len();
    }
    places
}
