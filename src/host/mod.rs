//! What the host, that is the CPU side, knows of a simulation, whichever back end runs it.
//!
//! [`Host`] itself holds only the world and the agents. Each system keeps its own state in it, and
//! hears of changes through [`System`](system::System). Nothing here knows a system by name.

pub(crate) mod admission;
pub(crate) mod arrays;
pub(crate) mod current_goal;
pub(crate) mod reachability;
pub(crate) mod registry;
#[cfg(feature = "snapshot")]
pub(crate) mod restored;
pub(crate) mod scene;
pub(crate) mod shared_arrays;
pub(crate) mod slots;
pub(crate) mod state;
pub(crate) mod system;

use glam::DVec2;

use self::registry::Registry;
use self::scene::Scene;
use self::slots::Slots;
use self::state::{States, stored_state};
use self::system::System;
use crate::common::records::Globals;
use crate::error::Result;
use crate::model::frame::{Event, Frame, Overflows};
use crate::world::mesh::parked::ParkedBody;
use crate::world::mesh::terrain::Terrain;
use crate::world::plan::floor_plan::World;

#[derive(Clone, Debug)]
pub(crate) struct Host {
    pub setting: Setting,
    pub scene: Scene,
    pub slots: Slots,
    pub reports: Reports,
    /// The state of every system.
    pub states: States,
    pub registry: &'static Registry,
}

/// Where and when a simulation is.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setting {
    pub world: World,
    /// Unset until something is placed in a world without walls.
    pub origin: Option<DVec2>,
    pub time_step: f64,
    pub step_count: u32,
}

stored_state! { Setting in setting {
    world: "world", origin: "origin", time_step: "time_step", step_count: "step_count",
} }

/// What the host has learnt from the back end, and keeps for the user.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reports {
    pub events: Vec<Event>,
    pub overflows: Overflows,
    /// The frames that were requested and have come back, oldest first.
    pub frames: Vec<Frame>,
}

stored_state! { Reports in reports { events: "events", overflows: "overflows" } without { frames } }

impl Host {
    /// A host with nothing in it.
    pub fn new(registry: &'static Registry) -> Self {
        let (setting, scene, slots, reports) = Default::default();
        Self { setting, scene, slots, reports, states: registry.states.clone(), registry }
    }

    /// The state of a system.
    #[inline]
    pub fn get<T: 'static>(&self) -> &T {
        self.states.get()
    }

    /// The same, to change. To borrow other fields of the host beside it, use `states` itself.
    pub fn get_mut<T: 'static>(&mut self) -> &mut T {
        self.states.get_mut()
    }

    /// Every system, in the order in which they hear of a change.
    pub fn systems(&self) -> impl Iterator<Item = &'static dyn System> + use<> {
        self.registry.systems.iter().copied()
    }

    /// Makes the mesh and all routes anew, for `world` with `parked` bodies in it.
    pub fn rebuild_terrain(&mut self, world: World, parked: Vec<ParkedBody>) -> Result<()> {
        let scene = &self.scene;
        let terrain = Terrain::new(&world, self.origin(), scene.terrain.wall_grid.reach, parked)?;
        self.scene.routes = scene.routes.rebuilt(&terrain)?;
        (self.setting.world, self.scene.terrain) = (world, terrain);
        self.scene.mesh_epoch = self.scene.mesh_epoch.wrapping_add(1);
        Ok(())
    }

    /// The parameter block of every pass.
    pub fn globals(&self) -> Globals {
        let mut globals = self.scene.globals();
        self.systems().for_each(|system| system.fill_globals(self, &mut globals));
        globals
    }

    /// The point that positions on the device are measured from.
    pub fn origin(&self) -> DVec2 {
        self.setting.origin.unwrap_or_default()
    }

    /// The origin, or the one that placing something at `point` would fix: the nearest whole kilometre.
    pub fn origin_near(&self, point: DVec2) -> DVec2 {
        self.setting.origin.unwrap_or((point / 1000.0).round() * 1000.0)
    }

    /// The first step whose time is at least `seconds`.
    pub fn step_at(&self, seconds: f64) -> u32 {
        (seconds / self.setting.time_step - 1e-6).ceil() as u32
    }

    pub fn time_at(&self, step: u32) -> f64 {
        // Whole nanoseconds, so that three steps of 0.1 s are 0.3 s.
        (f64::from(step) * self.setting.time_step * 1e9).round() / 1e9
    }
}
