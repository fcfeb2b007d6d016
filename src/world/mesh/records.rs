//! The records of the mesh, the routes and the walls.

use glam::Vec2;

use crate::common::layout::records;
use crate::storage::stored;

records! {
    /// One side of a mesh triangle. Triangle t has edges 3t to 3t + 2, anticlockwise.
    struct Edge {
        start: Vec2 = "start",
        end: Vec2 = "end",
        /// The same edge in the triangle across it.
        twin: u32 = "twin",
        /// The widest body that can cross; zero for a wall, and negated for a shut door or a parked body.
        width: f32 = "width",
        /// The route graph's nodes on this edge, which its twin shares.
        first_node: u32 = "first_node",
        node_count: u32 = "node_count",
        /// The widest berth that can be given to each end; zero where the wall has no corner.
        start_berth: f32 = "start_berth",
        end_berth: f32 = "end_berth",
        /// The share of their speed that routes expect walkers to keep in its triangle.
        pace: f32 = "pace",
        /// `PACE_BORDER`, `BY_PARKED_BODY` or 0.
        border: u32 = "border",
    }

    /// How to reach one goal. Offsets are into the route words.
    struct Route {
        /// The field that leads to the goal.
        field: u32 = "field",
        /// The triangle that holds a goal point. `NONE` in a route to anywhere, whose `field` is
        /// the offset of a list with the field of each triangle.
        triangle: u32 = "triangle",
        /// The outlines of the goal's destinations.
        outlines: u32 = "outlines",
        padding: u32,
    }

    /// A piece of wall.
    struct Wall {
        start: Vec2,
        end: Vec2,
    }
}

stored! { Route { field: "field", triangle: "triangle", outlines: "outlines", padding: "padding" } }
stored! { Wall { start: "start", end: "end" } }
