//! The agents who are steered together, one in each lane. They are next to each other in the grid.

use fearless_simd::prelude::*;

use crate::common::constants::*;
use crate::common::lanes::{Integers, LANES, Lanes, Mask, Vectors, Words, columns, has, scale_of};
use crate::common::records::{Body, Intention, Profile};

/// A [`Body`] in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Bodies<S: Simd> {
    pub position: Vectors<S>,
    pub velocity: Vectors<S>,
    pub intent: Vectors<S>,
    pub radius: Lanes<S>,
    pub scale: Lanes<S>,
    pub rank: Lanes<S>,
    pub flags: Words<S>,
    /// Its index in the grid.
    pub index: Words<S>,
}

/// Fills the lanes that have no body. It is so far away that it changes nothing.
static NOBODY: Body = Body {
    position: glam::Vec2::new(FAR, 0.0),
    velocity: glam::Vec2::ZERO,
    intent: 0,
    radius: 0.0,
    rank: FAR,
    flags: 0,
};

impl<S: Simd> Bodies<S> {
    /// Those of `bodies` at `indices`, and nobody where an index is beyond them.
    #[inline(always)]
    pub fn gather(simd: S, bodies: &[Body], indices: &[u32; LANES]) -> Self {
        let mut rows: [&[f32]; LANES] = [&[]; LANES];
        for (row, &index) in rows.iter_mut().zip(indices) {
            *row = bytemuck::cast_ref::<_, [f32; 8]>(bodies.get(index as usize).unwrap_or(&NOBODY));
        }
        let [x, y, velocity_x, velocity_y] = columns(simd, rows, 0);
        let [intent, radius, rank, flags] = columns(simd, rows, 4);
        Self {
            position: Vectors { x, y },
            velocity: Vectors { x: velocity_x, y: velocity_y },
            intent: Vectors::unpack_direction(intent.bitcast()),
            radius,
            scale: scale_of(radius),
            rank,
            flags: flags.bitcast(),
            index: Words::load_array_ref(simd, indices),
        }
    }

    #[inline(always)]
    pub fn impatience(&self) -> Lanes<S> {
        let steps = (self.flags >> IMPATIENCE_SHIFT) & IMPATIENCE_STEPS as u32;
        steps.bitcast::<Integers<S>>().to_float::<Lanes<S>>() * (1.0 / IMPATIENCE_STEPS)
    }

    #[inline(always)]
    pub fn weight_class(&self) -> Integers<S> {
        (self.flags & WEIGHT_CLASS).bitcast()
    }
}

/// What steering needs of the agents themselves.
pub(crate) struct Batch<'a, S: Simd> {
    pub simd: S,
    pub body: Bodies<S>,
    /// Those who choose a velocity. The rest wait to enter, or are moved by the host.
    pub chooses: Mask<S>,
    pub desired: Vectors<S>,
    pub traits: Words<S>,
    pub max_speed: Lanes<S>,
    pub horizon: Lanes<S>,
    pub intentions: &'a [Intention; LANES],
    pub profiles: &'a [Profile; LANES],
}

impl<'a, S: Simd> Batch<'a, S> {
    /// The agents from index `first` of `bodies` on.
    #[inline(always)]
    pub fn new(
        simd: S,
        bodies: &[Body],
        first: usize,
        intentions: &'a [Intention; LANES],
        profiles: &'a [Profile; LANES],
    ) -> Self {
        let indices = Words::from_fn(simd, |lane| (first + lane) as u32);
        let body = Bodies::gather(simd, bodies, &indices);
        Self {
            simd,
            body,
            chooses: (body.flags & (PRESENT | UNYIELDING)).simd_eq(PRESENT),
            desired: Vectors::from_fn(simd, |lane| intentions[lane].desired),
            traits: Words::from_fn(simd, |lane| profiles[lane].traits),
            max_speed: Lanes::from_fn(simd, |lane| profiles[lane].max_speed),
            horizon: Lanes::from_fn(simd, |lane| profiles[lane].horizon),
            intentions,
            profiles,
        }
    }

    /// Those who choose, and have any of these traits.
    #[inline(always)]
    pub fn with(&self, traits: u32) -> Mask<S> {
        self.chooses & has(self.traits, traits)
    }

    /// One number of each profile.
    #[inline(always)]
    pub fn each(&self, number: impl Fn(&Profile) -> f32) -> Lanes<S> {
        Lanes::from_fn(self.simd, |lane| number(&self.profiles[lane]))
    }

    #[inline(always)]
    pub fn slot(&self, lane: usize) -> usize {
        self.intentions[lane].slot as usize
    }
}
