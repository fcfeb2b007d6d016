//! How well groups keep together.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::DVec2;

use super::shapes::{SHUFFLING_SPEED, shape_of};
use crate::storage::stored;
use crate::{AgentId, Area, Arrangement, Event, Frame, GroupId};

/// Two who walk more slowly than this, in metres per second, have no heading to speak of.
pub(crate) const WALKING_SPEED: f64 = 0.5;

/// Members nearer than this, in metres, are linked by default, as in a social group.
const LINK_DISTANCE: f64 = 1.8;
/// Two are abreast if the line between them is this many degrees or more off their heading.
const ABREAST_ANGLE: f64 = 60.0;

/// Where a member is, and how it moves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Walker {
    pub position: DVec2,
    pub velocity: DVec2,
}

/// Values, rounded to a thousandth so that a long run takes no more memory.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
struct Histogram(BTreeMap<u64, u64>);

impl Histogram {
    fn add(&mut self, value: f64) {
        *self.0.entry((value * 1e3).round() as u64).or_default() += 1;
    }

    fn count_from(&self, least: f64) -> u64 {
        self.0.range((least * 1e3) as u64..).map(|(_, count)| count).sum()
    }

    fn median(&self) -> Option<f64> {
        let (total, mut passed) = (self.count_from(0.0), 0);
        let middle = self.0.iter().find(|&(_, count)| {
            passed += count;
            2 * passed >= total
        });
        middle.map(|(&value, _)| value as f64 / 1e3)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: u64,
}

stored! { Mean { sum: "sum", count: "count" } }

impl Mean {
    fn add(&mut self, value: f64) {
        (self.sum, self.count) = (self.sum + value, self.count + 1);
    }

    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

/// Measures groups. A group counts in each frame that has at least two of its members.
///
/// ```
/// use throng::analysis::GroupMeter;
/// use throng::{Agent, Group, Simulation};
///
/// let mut simulation = Simulation::builder().build()?;
/// let pair = simulation.add_group(Group::new())?;
/// for y in [0.0, 0.8] {
///     simulation.add_agent(Agent::at([0.0, y]).goal([50.0, y]).group(pair))?;
/// }
/// let mut meter = GroupMeter::new();
/// for _ in 0..100 {
///     simulation.step()?;
///     meter.observe(&simulation.read()?);
/// }
/// assert_eq!((meter.linkage(), meter.abreast()), (Some(1.0), Some(1.0)));
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GroupMeter {
    pub(crate) only: Option<GroupId>,
    link_distance: f64,
    goal_area: Option<Area>,
    within: Option<Area>,
    /// How often a group on the move had each shape, or none.
    shapes: HashMap<Option<Arrangement>, u64>,
    clusters: Mean,
    linkage: Mean,
    speed: Mean,
    spacings: Histogram,
    /// In right angles.
    angles: Histogram,
    seen: BTreeSet<AgentId>,
    seen_in_area: BTreeSet<AgentId>,
}

stored! { GroupMeter {
    only: "only", link_distance: "link_distance", goal_area: "goal_area", within: "within",
    shapes: "shapes", clusters: "clusters", linkage: "linkage", speed: "speed",
    spacings: "spacings", angles: "angles", seen: "seen", seen_in_area: "seen_in_area",
} }

impl Default for GroupMeter {
    fn default() -> Self {
        Self {
            only: None,
            link_distance: LINK_DISTANCE,
            goal_area: None,
            within: None,
            shapes: HashMap::new(),
            clusters: Mean::default(),
            linkage: Mean::default(),
            speed: Mean::default(),
            spacings: Histogram::default(),
            angles: Histogram::default(),
            seen: BTreeSet::new(),
            seen_in_area: BTreeSet::new(),
        }
    }
}

impl GroupMeter {
    /// A meter on all groups.
    pub fn new() -> Self {
        Self::default()
    }

    /// Measures this group alone.
    #[must_use]
    pub fn only(mut self, group: GroupId) -> Self {
        self.only = Some(group);
        self
    }

    /// Members whose centres are nearer than this, in metres, are linked. Default 1.8.
    #[must_use]
    pub fn link_distance(mut self, metres: f64) -> Self {
        self.link_distance = metres;
        self
    }

    /// Makes [`Self::completion`] count those who have been in `area`, as it must for followers.
    #[must_use]
    pub fn goal_area(mut self, area: Area) -> Self {
        self.goal_area = Some(area);
        self
    }

    /// Measures a group only while the mean of its members' positions is in `area`.
    #[must_use]
    pub fn within(mut self, area: Area) -> Self {
        self.within = Some(area);
        self
    }

    /// Adds a frame to the measures.
    pub fn observe(&mut self, frame: &Frame) {
        let mut groups = BTreeMap::<GroupId, Vec<Walker>>::new();
        for agent in frame.agents() {
            let Some(group) = agent.group.filter(|&it| self.only.is_none_or(|only| only == it))
            else {
                continue;
            };
            let (position, velocity) = (agent.position, agent.velocity);
            groups.entry(group).or_default().push(Walker { position, velocity });
            self.seen.insert(agent.id);
            if self.goal_area.as_ref().is_some_and(|area| area.contains(position)) {
                self.seen_in_area.insert(agent.id);
            }
        }
        groups.into_values().for_each(|members| self.observe_group(members));
    }

    /// Adds one group at one instant.
    pub(crate) fn observe_group(&mut self, mut members: Vec<Walker>) {
        let mean =
            |of: fn(&Walker) -> DVec2| members.iter().map(of).sum::<DVec2>() / members.len() as f64;
        let (middle, velocity) = (mean(|it| it.position), mean(|it| it.velocity));
        if members.len() < 2 || self.within.as_ref().is_some_and(|area| !area.contains(middle)) {
            return;
        }
        // Along the longer side of the group, only a few are near each member.
        let spread = |axis: DVec2| {
            let along = members.iter().map(|it| it.position.dot(axis));
            along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min)
        };
        let axis = if spread(DVec2::X) >= spread(DVec2::Y) { DVec2::X } else { DVec2::Y };
        super::sort_by_number(&mut members, |it| it.position.dot(axis));
        let clusters = cluster_count(&members, axis, self.link_distance);
        self.clusters.add(clusters as f64);
        self.linkage.add(f64::from(clusters == 1));
        if velocity.length() > SHUFFLING_SPEED {
            let shape = (clusters == 1).then(|| shape_of(&members, velocity)).flatten();
            *self.shapes.entry(shape).or_default() += 1;
        }
        for (index, member) in members.iter().enumerate() {
            let mate = nearest_mate(&members, axis, index);
            let (line, heading) =
                (mate.position - member.position, mate.velocity.midpoint(member.velocity));
            self.speed.add(member.velocity.length());
            self.spacings.add(line.length());
            if heading.length() > WALKING_SPEED {
                let angle = heading.perp_dot(line).abs().atan2(heading.dot(line).abs());
                self.angles.add(angle.to_degrees() / 90.0);
            }
        }
    }

    /// The mean number of parts that a group is in. A part is all who are linked through others.
    pub fn clusters(&self) -> Option<f64> {
        self.clusters.get()
    }

    /// The share of the time for which a group is in one part.
    pub fn linkage(&self) -> Option<f64> {
        self.linkage.get()
    }

    /// The median distance from a member to the nearest other, in metres.
    pub fn spacing(&self) -> Option<f64> {
        self.spacings.median()
    }

    /// The median angle between the line to that one and their heading, while they walk faster
    /// than 0.5 m/s: from 0 degrees in single file to 90 side by side.
    pub fn angle(&self) -> Option<f64> {
        self.angles.median().map(|right_angles| 90.0 * right_angles)
    }

    /// The share of those angles that are 60 degrees or more.
    pub fn abreast(&self) -> Option<f64> {
        let all = self.angles.count_from(0.0);
        (all > 0).then(|| self.angles.count_from(ABREAST_ANGLE / 90.0) as f64 / all as f64)
    }

    /// The share of the time on the move for which a group is linked and is seen in `shape`: side
    /// by side, a V or a river. It goes by where members are, not by what they aim for.
    ///
    /// A river is within 30° of the heading, and the other two are within 30° of abreast. A V bends
    /// back by 12° to 60°.
    pub fn share_in(&self, shape: Arrangement) -> Option<f64> {
        let all: u64 = self.shapes.values().sum();
        (all > 0)
            .then(|| self.shapes.get(&Some(shape)).map_or(0.0, |&count| count as f64 / all as f64))
    }

    /// The mean speed of members, in metres per second.
    pub fn speed(&self) -> Option<f64> {
        self.speed.get()
    }

    /// The mean time at which the members seen arrived, among `events`, in seconds.
    pub fn mean_arrival(&self, events: &[Event]) -> Option<f64> {
        super::mean_arrival(events.iter().filter(|event| self.seen.contains(&event.agent)))
    }

    /// The share of the members seen who have arrived by `events`, or have been in the goal area.
    pub fn completion(&self, events: &[Event]) -> Option<f64> {
        let arrivals = events.iter().filter(|event| event.kind.is_arrival());
        let arrived: BTreeSet<AgentId> = arrivals.map(|event| event.agent).collect();
        let done = if self.goal_area.is_some() { &self.seen_in_area } else { &arrived };
        (!self.seen.is_empty())
            .then(|| self.seen.intersection(done).count() as f64 / self.seen.len() as f64)
    }
}

/// `members` are in order along `axis`.
fn cluster_count(members: &[Walker], axis: DVec2, link: f64) -> usize {
    let mut reached = vec![false; members.len()];
    let mut count = 0;
    for first in 0..members.len() {
        if std::mem::replace(&mut reached[first], true) {
            continue;
        }
        count += 1;
        let mut pending = vec![members[first].position];
        while let Some(at) = pending.pop() {
            let [from, to] = [-link, link]
                .map(|side| members.partition_point(|it| (it.position - at).dot(axis) < side));
            for other in from..to {
                if !reached[other] && members[other].position.distance(at) < link {
                    reached[other] = true;
                    pending.push(members[other].position);
                }
            }
        }
    }
    count
}

/// `members` are at least two, in order along `axis`.
fn nearest_mate(members: &[Walker], axis: DVec2, index: usize) -> Walker {
    let (at, mut best) = (members[index].position, (f64::MAX, members[index]));
    let sides: [&mut dyn Iterator<Item = &Walker>; 2] =
        [&mut members[..index].iter().rev(), &mut members[index + 1..].iter()];
    for side in sides {
        for &other in side {
            if (other.position - at).dot(axis).abs() >= best.0 {
                break;
            }
            if other.position.distance(at) < best.0 {
                best = (other.position.distance(at), other);
            }
        }
    }
    best.1
}
