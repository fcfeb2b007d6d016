//! What a renderer sees of an agent.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

use crate::common::layout::{Element, Layout};

/// One entry of the instance buffer: 48 bytes, in this order, in every release.
///
/// There is one for each [slot](crate::AgentId::slot). That of a slot with nobody in the world has a
/// radius of 0, so a mesh that is scaled by it draws nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct Instance {
    /// In metres from the simulation's [origin](crate::Simulation::origin).
    pub position: Vec2,
    /// That of the last step, so a step ago it was at `position - velocity * time_step`.
    pub velocity: Vec2,
    /// A unit vector.
    pub facing: Vec2,
    /// In metres.
    pub radius: f32,
    /// About how fast `facing` turned in the last step, in radians a second anticlockwise.
    pub turn_rate: f32,
    /// [`AgentId::number`](crate::AgentId::number), or [`Self::NONE`].
    pub id: u32,
    /// [`GroupId::number`](crate::GroupId::number), or [`Self::NONE`].
    pub group: u32,
    /// The state of its behaviour, or [`Self::NONE`].
    pub state: u32,
    /// [`Self::PRESENT`], [`Self::ARRIVED`] and [`Self::LEADER`]. Later releases may set other bits.
    pub flags: u32,
}

impl Instance {
    /// No id, group or state.
    pub const NONE: u32 = u32::MAX;
    /// The slot holds an agent who is in the world.
    pub const PRESENT: u32 = 1;
    /// It has reached its goal, and stays.
    pub const ARRIVED: u32 = 2;
    /// It has the role of leader, or leads a herd.
    pub const LEADER: u32 = 4;

    /// WGSL to put before the host's own: the struct `ThrongInstance`, the constants above with the
    /// prefix `THRONG_`, and `throng_position` and `throng_facing`, which [interpolate](crate::Clock).
    pub const WGSL: &str = include_str!("../../shaders/render/instance.wgsl");

    /// Its fields as vertex attributes, at the nine locations from `first` on.
    #[cfg(feature = "gpu")]
    pub const fn attributes(first: u32) -> [wgpu::VertexAttribute; 9] {
        wgpu::vertex_attr_array![
            first => Float32x2, first + 1 => Float32x2, first + 2 => Float32x2, first + 3 => Float32, first + 4 => Float32,
            first + 5 => Uint32, first + 6 => Uint32, first + 7 => Uint32, first + 8 => Uint32
        ]
    }
}

impl Element for Instance {
    /// Without fields: [`Self::WGSL`] declares it, for the host's shaders as for ours.
    const LAYOUT: Layout = Layout { name: "ThrongInstance", size: size_of::<Self>(), fields: &[] };
}
