//! How groups arrange themselves, and the parameters of social groups and of blocks.

use glam::DVec2;

use super::group::Group;
use crate::common::constants::*;
use crate::error::{Checked, Error, Result, check_range, invalid};
use crate::limits::{MAX_SLOT_DISTANCE, MAX_SLOTS, MAX_SOCIAL_MEMBERS};
use crate::storage::stored;

/// How the members of a group arrange themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "snapshot",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum Formation {
    /// Near each other, in no shape.
    Free,
    /// Side by side.
    Abreast,
    /// In single file, each behind the nearest who is ahead, and a leader first.
    Queue,
    /// Near each other, and behind their leader.
    Guide,
    /// Up to eight acquaintances who join up when they meet, and then share a goal and a speed.
    /// They walk side by side, in a V or in a river as there is room, and talk where they stay.
    ///
    /// The goal is that of the leader, or else of the first member who has one. A goal that any
    /// member is given later becomes the group's.
    Social,
    /// A block that marches behind its leader, in [`Group::columns`] or in [`Group::slots`].
    ///
    /// Without a leader, the first member who has a goal leads. Once the leader has left, members
    /// go on to their own goals or, if they have none, to the leader's.
    Columns,
    /// Three to eight leaders who keep between two distances from each other, and followers at
    /// barycentric places among and round them (Liu and Chen, §IV.B).
    ///
    /// Members with the role of leader lead first; the nearest follower stands in for any who is
    /// missing or lost. Members without a goal share that of the first member who has one.
    Herd,
}

/// How two members of a social group stand when they talk. More stand in a circle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "snapshot",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Conversation {
    /// One of the others, by chance.
    #[default]
    Either,
    /// Looking at each other.
    FaceToFace,
    /// At a right angle, looking at a place before them both.
    LShaped,
}

/// The parameters of social groups, of blocks and of herds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Style {
    pub spacing: Option<f64>,
    pub social_distance: f64,
    pub link_distance: f64,
    pub group_space: bool,
    pub conversation: Conversation,
    pub columns: usize,
    pub slots: Option<Vec<DVec2>>,
    pub look_ahead: f64,
    pub row_weight: f64,
    pub subleader_ratio: f64,
    pub least_distance: Option<f64>,
    pub greatest_distance: Option<f64>,
}

stored! { Style {
    spacing: "spacing", social_distance: "social_distance", link_distance: "link_distance",
    group_space: "group_space", conversation: "conversation", columns: "columns", slots: "slots",
    look_ahead: "look_ahead", row_weight: "row_weight", subleader_ratio: "subleader_ratio",
    least_distance: "least_distance", greatest_distance: "greatest_distance",
} }

impl Default for Style {
    fn default() -> Self {
        Self {
            spacing: None,
            social_distance: 3.7,
            link_distance: 1.8,
            group_space: true,
            conversation: Conversation::default(),
            columns: 3,
            slots: None,
            look_ahead: 2.0,
            row_weight: 0.75,
            subleader_ratio: 1.0,
            least_distance: None,
            greatest_distance: None,
        }
    }
}

impl Style {
    pub fn check(&self) -> Checked {
        check_range("spacing", self.spacing.unwrap_or(1.0), 0.05..=20.0)?;
        check_range("social_distance", self.social_distance, 0.1..=20.0)?;
        check_range("link_distance", self.link_distance, 0.1..=20.0)?;
        check_range("columns", self.columns, 1..=MAX_SLOTS)?;
        check_range("look_ahead", self.look_ahead, 0.0..=20.0)?;
        check_range("row_weight", self.row_weight, 0.0..=1.0)?;
        check_range("subleader_ratio", self.subleader_ratio, 1.0..=100.0)?;
        let least = self.least_distance.unwrap_or(0.1);
        check_range("least_distance", least, 0.1..=MAX_SLOT_DISTANCE)?;
        if let Some(greatest) = self.greatest_distance {
            check_range("greatest_distance", greatest, least + 0.1..=2.0 * MAX_SLOT_DISTANCE)?;
        }
        let Some(slots) = &self.slots else { return Ok(()) };
        check_range("the number of slots", slots.len(), 1..=MAX_SLOTS)?;
        for slot in slots {
            check_range(
                "a slot's distance from the leader",
                slot.length(),
                0.01..=MAX_SLOT_DISTANCE,
            )?;
        }
        let mut sorted: Vec<[f64; 2]> = slots.iter().map(|slot| (*slot + 0.0).into()).collect();
        sorted.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => invalid!("the slot {:?} is there twice", pair[0]),
            None => Ok(()),
        }
    }
}

/// Defines builder methods that each set one field of a group's style.
macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $kind:ty;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $field(mut self, $field: $kind) -> Self {
            self.style.$field = $field.into();
            self
        }
    )*};
}

/// The parameters of social groups (Hocevar), of blocks (Salehi and Sung) and of herds (Liu and Chen).
///
/// ```
/// use throng::{Formation, Group};
///
/// let friends = Group::new().formation(Formation::Social).social_distance(5.0);
/// let platoon = Group::new().columns(4).spacing(0.9);
/// let wedge = Group::new().slots([[-1.0, 1.0], [-1.0, -1.0], [-2.0, 2.0], [-2.0, -2.0]]);
/// # let _ = (friends, platoon, wedge);
/// ```
impl Group {
    setters! {
        /// The metres between the centres of neighbours: those who walk side by side in a social
        /// group (default 0.75), the rows and the columns of a block (default 1), and on average the
        /// members of a herd (default 1.5).
        spacing: f64;
        /// Members of a social group join up when they see each other nearer than this, in metres.
        /// Default 3.7.
        social_distance: f64;
        /// T_Lk: a social group has its shape and its space while its members are linked, through
        /// each other, by less than this, in metres. Default 1.8.
        link_distance: f64;
        /// Whether strangers and other groups walk round a social group. Default `true`.
        group_space: bool;
        /// How a social pair stands when it has arrived.
        conversation: Conversation;
        /// The length of the ellipse in which a member of a block notices walls, in metres. Default 2.
        look_ahead: f64;
        /// W₁, from 0 to 1: how much a slot follows the heading of the row ahead, against that of
        /// the leader. Default 0.75.
        row_weight: f64;
        /// d_max: a subleader's squared distance from the leader is less than a member's own by at
        /// least this factor. Default 1.
        subleader_ratio: f64;
        /// D_L: the least distance between the leaders of a herd, in metres. The herd grows and
        /// shrinks with its leaders, so the default follows from its size and its spacing.
        least_distance: f64;
        /// D_H: the greatest distance between the leaders of a herd, in metres. Its default also
        /// follows from the herd's size and spacing.
        greatest_distance: f64;
    }

    /// Makes it a block with this many columns behind its leader. [`Formation::Columns`] alone has 3.
    #[must_use]
    pub fn columns(mut self, count: usize) -> Self {
        (self.style.columns, self.style.slots) = (count, None);
        self.formation(Formation::Columns)
    }

    /// Makes it a block with these slots, in metres ahead of its leader (x) and to its left (y).
    ///
    /// They are filled from the front. Further members march in columns behind them.
    #[must_use]
    pub fn slots(mut self, slots: impl IntoIterator<Item = impl Into<DVec2>>) -> Self {
        self.style.slots = Some(slots.into_iter().map(Into::into).collect());
        self.formation(Formation::Columns)
    }

    /// One of the `FORMATION_` kinds, or 0.
    pub(crate) fn formation_kind(&self) -> u32 {
        match self.formation {
            Some(Formation::Social) => FORMATION_SOCIAL,
            Some(Formation::Columns) => FORMATION_BLOCK,
            Some(Formation::Herd) => FORMATION_HERD,
            _ => 0,
        }
    }

    /// Refuses `count` members, if it cannot have so many.
    pub(crate) fn check_size(&self, count: usize) -> Result<()> {
        if self.formation_kind() == FORMATION_SOCIAL && count > MAX_SOCIAL_MEMBERS {
            return Err(Error::Limit(format!(
                "a social group has at most {MAX_SOCIAL_MEMBERS} members, and this one would have {count}"
            )));
        }
        Ok(())
    }

    pub(crate) fn spacing_or_default(&self) -> f64 {
        self.style.spacing.unwrap_or(match self.formation_kind() {
            FORMATION_SOCIAL => 0.75,
            FORMATION_HERD => 1.5,
            _ => 1.0,
        })
    }
}
