//! What one agent's choice of a velocity rests on, for a viewer.

use glam::DVec2;

/// The velocities that an agent chooses among, in metres per second.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct VelocitySpace {
    /// The maps below reach this far from zero, in both directions.
    pub max_speed: f64,
    /// The samples along each side of a map, which lists them row by row from the least x and y.
    pub resolution: usize,
    /// How deep each lies in a velocity obstacle: −m^VO.
    pub obstacles: Vec<f32>,
    /// How far each lies outside its velocity connections: −m^VC.
    pub connections: Vec<f32>,
    /// Whether each is within its highest speed and the safety rule.
    pub allowed: Vec<bool>,
    /// Those that it tried, with the preference m(v) of each.
    pub candidates: Vec<(DVec2, f64)>,
    /// What it would like, after its manners.
    pub desired: DVec2,
    /// The candidate that it prefers.
    pub preferred: DVec2,
    /// What it gets to in the step, within its limit on acceleration.
    pub chosen: DVec2,
}
