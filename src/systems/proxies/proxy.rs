//! The description of one proxy.

use glam::DVec2;

use crate::error::{Checked, Explain, check_range, refuse_key};
use crate::ids::{AgentId, ProxyId};
use crate::limits::{MAX_PROXY_RADIUS, MAX_PROXY_REACH, MAX_TRAIL_MARKS};
use crate::model::agent::check_velocity;
use crate::storage::stored;

/// The seconds after which a stranger who is held up by a group space walks through it; chosen.
const SPACE_PATIENCE: f64 = 2.0;

/// Where a proxy is, and why.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Purpose {
    #[cfg_attr(feature = "snapshot", serde(rename = "Aggression"))]
    Aggression,
    #[cfg_attr(feature = "snapshot", serde(rename = "Priority"))]
    Priority,
    #[cfg_attr(feature = "snapshot", serde(rename = "Trail"))]
    Trail,
    #[cfg_attr(feature = "snapshot", serde(rename = "Protection"))]
    Protection(AgentId),
    #[cfg_attr(feature = "snapshot", serde(rename = "Guidance"))]
    Guidance(AgentId),
    #[cfg_attr(feature = "snapshot", serde(rename = "Placed"))]
    Placed,
    #[cfg_attr(feature = "snapshot", serde(rename = "Offset"))]
    Offset(DVec2),
    /// That of a member of a social group, which the simulation adds itself.
    #[cfg_attr(feature = "snapshot", serde(rename = "GroupSpace"))]
    GroupSpace,
}

/// How urgent an aggressive agent is (Yeh et al., §4.1).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub enum Urgency {
    /// A fixed urgency, from 0 to 1.
    Constant(f64),
    /// A blend of two urgencies. This share is by how far the agent's velocity is from its desired
    /// one, and the rest by how slowly it has been nearing its goal.
    Blended(f64),
}

/// A disc that others avoid, though it is not a body (Yeh et al., "Composite Agents").
///
/// It changes an agent's desired velocity, so it pushes nobody into a body or a wall. An agent that it
/// has held up for its [`patience`](Self::patience) walks through it. Its parent never avoids it.
///
/// ```
/// use throng::{Agent, Proxy, Simulation};
///
/// let mut simulation = Simulation::builder().build()?;
/// let hurried = simulation.add_agent(Agent::at([0.0, 0.0]).goal([20.0, 0.0]))?;
/// simulation.add_proxy(hurried, Proxy::aggression())?;
/// simulation.add_proxy(None, Proxy::at([10.0, 0.5]).radius(1.5))?;
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Proxy {
    pub(crate) purpose: Purpose,
    pub(crate) radius: Option<f64>,
    pub(crate) reach: Option<f64>,
    pub(crate) place: Option<DVec2>,
    pub(crate) velocity: Option<DVec2>,
    pub(crate) urgency: Option<Urgency>,
    pub(crate) lifetime: Option<f64>,
    pub(crate) marks: Option<usize>,
    pub(crate) region: Option<Vec<DVec2>>,
    pub(crate) patience: Option<f64>,
    pub(crate) seen_by: u32,
}

stored! { Proxy {
    purpose: "purpose", radius: "radius", reach: "reach", place: "place", velocity: "velocity",
    urgency: "urgency", lifetime: "lifetime", marks: "marks", region: "region",
    patience: "patience", seen_by: "seen_by",
} }

impl Proxy {
    fn new(purpose: Purpose) -> Self {
        Self {
            purpose,
            radius: None,
            reach: None,
            place: None,
            velocity: None,
            urgency: None,
            lifetime: None,
            marks: None,
            region: None,
            patience: None,
            seen_by: u32::MAX,
        }
    }

    /// Moves ahead of its parent and clears the way. Its distance and its size grow with urgency.
    pub fn aggression() -> Self {
        Self::new(Purpose::Aggression)
    }

    /// Grows at a contested place as its parent nears, and keeps those of lower
    /// [`priority`](crate::Agent::priority) out. The place is the nearest narrow one on the parent's
    /// route, unless [`Self::place`] gives it.
    pub fn priority() -> Self {
        Self::new(Purpose::Priority)
    }

    /// Marks that its parent leaves behind, and that shrink away. Those with the parent's
    /// [`trail`](crate::Agent::trail) ignore them.
    pub fn trail() -> Self {
        Self::new(Purpose::Trail)
    }

    /// Stands between `child` and the stranger who is about to come nearest to the child.
    pub fn protection(child: AgentId) -> Self {
        Self::new(Purpose::Protection(child))
    }

    /// Stands just outside a region where `child` is about to leave it. Only the child sees it.
    /// The region is within reach of the parent, unless [`Self::region`] gives it.
    pub fn guidance(child: AgentId) -> Self {
        Self::new(Purpose::Guidance(child))
    }

    /// Stays where the host puts it. It needs no parent.
    pub fn at(place: impl Into<DVec2>) -> Self {
        Self::new(Purpose::Placed).place(place)
    }

    /// Keeps this far ahead of its parent (x) and to its left (y), as the parent faces.
    pub fn offset(offset: impl Into<DVec2>) -> Self {
        Self::new(Purpose::Offset(offset.into()))
    }

    pub(crate) fn group_space() -> Self {
        Self::new(Purpose::GroupSpace).patience(SPACE_PATIENCE)
    }

    /// Its radius at its largest, in metres. The default is 1.2 for priority, 1 for guidance, the
    /// parent's own for a trail, and else 0.5.
    #[must_use]
    pub fn radius(mut self, metres: f64) -> Self {
        self.radius = Some(metres);
        self
    }

    /// In metres. For aggression, how far ahead it is at full urgency (default 0.5); for priority,
    /// from where it grows (5); for protection, how near to the child strangers are watched (4);
    /// for guidance without a region, how far the child may stray (2).
    #[must_use]
    pub fn reach(mut self, metres: f64) -> Self {
        self.reach = Some(metres);
        self
    }

    /// The contested place of a priority proxy, or the place of a proxy from [`Self::at`].
    #[must_use]
    pub fn place(mut self, place: impl Into<DVec2>) -> Self {
        self.place = Some(place.into());
        self
    }

    /// The velocity with which a proxy from [`Self::at`] moves on from its place.
    #[must_use]
    pub fn velocity(mut self, velocity: impl Into<DVec2>) -> Self {
        self.velocity = Some(velocity.into());
        self
    }

    /// The urgency of an aggression proxy. The default is a constant 1.
    #[must_use]
    pub fn urgency(mut self, urgency: Urgency) -> Self {
        self.urgency = Some(urgency);
        self
    }

    /// τ, the seconds in which a mark of a trail shrinks to nothing. Default 2.5.
    #[must_use]
    pub fn lifetime(mut self, seconds: f64) -> Self {
        self.lifetime = Some(seconds);
        self
    }

    /// How many marks a trail has. Default 10.
    #[must_use]
    pub fn marks(mut self, count: usize) -> Self {
        self.marks = Some(count);
        self
    }

    /// For guidance: the corners of the polygon that the child is to stay in, in either winding.
    #[must_use]
    pub fn region(mut self, corners: impl IntoIterator<Item = impl Into<DVec2>>) -> Self {
        self.region = Some(corners.into_iter().map(Into::into).collect());
        self
    }

    /// The seconds after which an agent that proxies hold up ignores this one. The default is 30,
    /// and a day for guidance in a region.
    #[must_use]
    pub fn patience(mut self, seconds: f64) -> Self {
        self.patience = Some(seconds);
        self
    }

    /// Only agents who have one of these [`tags`](crate::Agent::tags) see it. By default, and with
    /// every bit set, all do.
    #[must_use]
    pub fn seen_by(mut self, tags: u32) -> Self {
        self.seen_by = tags;
        self
    }

    /// How many records it takes: one for each mark of a trail, and else one.
    pub(crate) fn mark_count(&self) -> usize {
        if self.purpose == Purpose::Trail { self.marks.unwrap_or(10) } else { 1 }
    }

    pub(crate) fn child(&self) -> Option<AgentId> {
        match self.purpose {
            Purpose::Protection(child) | Purpose::Guidance(child) => Some(child),
            _ => None,
        }
    }

    pub(crate) fn check(&self) -> Checked {
        use Purpose::*;
        let purpose = &self.purpose;
        let has_reach = matches!(purpose, Aggression | Priority | Protection(_))
            || matches!(purpose, Guidance(_) if self.region.is_none());
        let settings = [
            ("reach", self.reach.is_some(), has_reach),
            ("place", self.place.is_some(), matches!(purpose, Priority | Placed)),
            ("velocity", self.velocity.is_some(), *purpose == Placed),
            ("urgency", self.urgency.is_some(), *purpose == Aggression),
            ("lifetime", self.lifetime.is_some(), *purpose == Trail),
            ("marks", self.marks.is_some(), *purpose == Trail),
            ("region", self.region.is_some(), matches!(purpose, Guidance(_))),
        ];
        if let Some((name, ..)) = settings.iter().find(|&&(_, given, meant)| given && !meant) {
            refuse_key!(name, "has no meaning for this kind of proxy");
        }
        check_range("the proxy's radius", self.radius.unwrap_or(1.0), 0.0..=MAX_PROXY_RADIUS)
            .about(&["radius"])?;
        check_range("the proxy's reach", self.reach.unwrap_or(1.0), 0.01..=MAX_PROXY_REACH)
            .about(&["reach"])?;
        check_range("lifetime", self.lifetime.unwrap_or(1.0), 0.1..=600.0)?;
        check_range("marks", self.mark_count(), 1..=MAX_TRAIL_MARKS)?;
        check_range("patience", self.patience.unwrap_or(1.0), 0.1..=1e9)?;
        if let Some(Urgency::Constant(share) | Urgency::Blended(share)) = self.urgency {
            check_range("urgency", share, 0.0..=1.0)?;
        }
        if let Offset(offset) = purpose {
            check_range("the offset's length", offset.length(), 0.0..=MAX_PROXY_REACH)
                .about(&["offset"])?;
        }
        check_velocity(self.velocity.unwrap_or_default())
    }
}

/// A proxy, or one mark of a trail, at one step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProxyDisc {
    /// Which proxy it is.
    pub id: ProxyId,
    /// The agent that it belongs to, if any.
    pub parent: Option<AgentId>,
    /// Its centre, in the user's own coordinates.
    pub position: DVec2,
    /// Its radius, in metres.
    pub radius: f64,
}
