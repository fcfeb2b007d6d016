//! Draws a crowd in the caller's own render pass, with no copy through the CPU.
//!
//! [`Renderer`] does all of it. For a shader of your own, [`Instances`] has the buffers.

mod instances;
mod renderer;
mod scenery;

pub use self::instances::Instances;
pub use self::renderer::{Camera, Colouring, Renderer, Style, Target, Up};
