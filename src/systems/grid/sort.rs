//! The grid pass: sorts the agents by cell, and gathers what their neighbours see of them.

use fearless_simd::prelude::*;
use glam::Vec2;
use rayon::prelude::*;

use super::buckets::Buckets;
use super::cells::{Layer, bucket_at};
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::lanes::{Integers, LANES, Lanes, Mask, Vectors, Words};
use crate::common::motion::body_of;
use crate::common::records::{Body, Globals, Intention, State};
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;

/// Lanes that a vector load may read beyond the last body.
const PADDING: usize = LANES;

#[derive(Debug, Default)]
pub(crate) struct Grid {
    buckets: Buckets,
    pub bodies: Vec<Body>,
    pub intentions: Vec<Intention>,
    /// The bodies' coordinates for searches. Those who wait to enter are `FAR` away in these.
    pub xs: Vec<f32>,
    pub ys: Vec<f32>,
    /// By slot: its index in `bodies`, or `NONE`.
    pub places: Vec<u32>,
}

pub(super) fn run(cpu: &CpuStage) {
    cpu.count_crowded(cpu.workspace::<Grid>().sort(cpu.context(), &cpu.array(STATES)));
    cpu.count_step();
}

impl Grid {
    /// Returns how many agents are in buckets too full for a GPU to order.
    fn sort(&mut self, Context { scene, globals, .. }: Context, states: &[State]) -> u32 {
        let layer = Layer::of_agents(globals);
        // Until the bodies are placed, `places` holds each slot's bucket.
        let buckets = states.par_iter().with_min_len(16 * CHUNK).map(|state| {
            match state.flags & (PRESENT | DUE) {
                0 => NONE,
                _ => bucket_at(layer, state.position),
            }
        });
        buckets.collect_into_vec(&mut self.places);
        let unordered = self.buckets.sort(layer, &self.places, |slot| scene.profiles[slot].id);
        self.gather_bodies(states);
        unordered
    }

    /// Calls `visit` with runs of `bodies` that hold everyone within `radius` of `centre`, and says
    /// whether the search was cut short.
    #[inline(always)]
    pub fn for_each_run(
        &self,
        globals: &Globals,
        centre: Vec2,
        radius: f32,
        visit: impl FnMut(std::ops::Range<usize>),
    ) -> bool {
        self.buckets.for_each_run(Layer::of_agents(globals), centre, radius, visit)
    }

    /// Calls `visit` with the start and the length of such a run for each lane that is to `search`.
    #[inline(always)]
    pub fn for_each_run_in_lanes<S: Simd>(
        &self,
        globals: &Globals,
        search: Mask<S>,
        centre: Vectors<S>,
        radius: Lanes<S>,
        visit: impl FnMut(Words<S>, Integers<S>),
    ) {
        self.buckets.for_each_run_in_lanes(
            Layer::of_agents(globals),
            search,
            centre,
            radius,
            visit,
        );
    }

    /// Calls `visit` with the start of each vector of such bodies, and with those of its lanes that are
    /// present and within `radius`.
    #[inline(always)]
    pub fn for_each_within<S: Simd>(
        &self,
        simd: S,
        globals: &Globals,
        centre: Vec2,
        radius: f32,
        mut visit: impl FnMut(usize, Mask<S>),
    ) -> bool {
        self.for_each_run(
            globals,
            centre,
            radius,
            #[inline(always)]
            |run| {
                for first in run.clone().step_by(LANES) {
                    let x = Lanes::from_slice(simd, &self.xs[first..first + LANES]) - centre.x;
                    let y = Lanes::from_slice(simd, &self.ys[first..first + LANES]) - centre.y;
                    let in_run = Integers::from_fn(simd, |lane| lane as i32)
                        .simd_lt((run.end - first) as i32);
                    visit(first, in_run & (x * x + y * y).simd_lt(radius * radius));
                }
            },
        )
    }

    fn gather_bodies(&mut self, states: &[State]) {
        let slots = self.buckets.order.par_iter().with_min_len(4 * CHUNK);
        let gather = |&[_, slot]: &[u32; 2]| {
            let state = &states[slot as usize];
            (
                body_of(state),
                Intention { desired: state.desired, search_radius: state.search_radius, slot },
            )
        };
        slots.map(gather).unzip_into_vecs(&mut self.bodies, &mut self.intentions);
        self.xs.resize(self.bodies.len() + PADDING, FAR);
        self.ys.resize(self.bodies.len() + PADDING, FAR);
        let points =
            self.xs.par_iter_mut().zip(&mut self.ys).zip(&self.bodies).with_min_len(16 * CHUNK);
        points.for_each(|((x, y), body)| {
            (*x, *y) =
                (if body.flags & PRESENT != 0 { body.position.x } else { FAR }, body.position.y);
        });
        for (index, &[_, slot]) in (0..).zip(&self.buckets.order) {
            self.places[slot as usize] = index;
        }
    }
}
