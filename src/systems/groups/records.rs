//! The records of groups, relations and connections.

use glam::Vec2;

use crate::common::layout::records;

records! {
    /// The rest of the profile of an agent with connections, a preferred distance, a priority, a
    /// trail or tags.
    struct ConnectionSettings {
        group_weight: f32 = "group_weight",
        /// The share of its velocity weight that counts.
        desire_share: f32 = "desire_share",
        /// Where the agent's block of picks and of connections starts.
        first_connection: u32 = "first_connection",
        /// The size of that block: n^c and n^ic, added.
        connection_room: u32 = "connection_room",
        connection_distance: f32 = "connection_distance",
        connection_count: u32 = "connection_count",
        /// Its single relations.
        first_relation: u32 = "first_tie",
        relation_count: u32 = "tie_count",
        preferred_distance: f32 = "preferred_distance",
        distance_weight: f32 = "distance_weight",
        priority: u32 = "priority",
        /// Its trail's number plus one, or 0.
        trail: u32 = "trail",
        tags: u32 = "tags",
        padding: u32,
        more_padding: Vec2,
    }

    /// A group: its members' slots are a block of the member buffer, leaders first.
    struct Roster {
        first: u32 = "first",
        count: u32 = "count",
        leader_count: u32 = "leader_count",
        /// The members, those who have left by arriving included. The host hears of those late, so
        /// only this count may decide anything.
        size: u32 = "size",
        /// The leaders, likewise.
        leaders: u32 = "leaders",
        /// The `ROLE_RELATIONS`, which `relation_count` single relations follow.
        first_relation: u32 = "first_tie",
        relation_count: u32 = "tie_count",
        /// Whether any member has had extended connections.
        merges: u32 = "merges",
        /// `GroupId::number`.
        serial: u32 = "serial",
        padding: u32,
        more_padding: Vec2,
    }

    /// A relation. A list of single ones is in the order of their ids.
    struct RelationEntry {
        /// The agent that it is to.
        slot: u32 = "slot",
        id: u32 = "id",
        /// e_ij.
        influence: f32 = "influence",
        /// One of the `SHAPE_` values.
        shape: u32 = "shape",
    }

    /// A candidate to be a connection neighbour.
    struct ConnectionPick {
        slot: u32,
        influence: f32,
        shape: u32,
        relation_distance: f32,
    }

    /// The region in which an agent wants to be, for the sake of one connection neighbour.
    struct Connection {
        /// The direction of x in the region's frame.
        axis: Vec2,
        /// From the agent to the middle of a disc or a box, or to a polygon's origin, in that frame.
        centre: Vec2,
        /// Half the sides of a box, or the radius of a disc twice.
        extent: Vec2,
        /// The neighbour's velocity.
        velocity: Vec2,
        /// What it counts for in m^VC; negative after the agent's last connection.
        weight: f32,
        /// `SHAPE_DISC`, `SHAPE_BOX`, or a polygon.
        shape: u32,
        /// The neighbour's slot.
        slot: u32,
        padding: u32,
    }
}
