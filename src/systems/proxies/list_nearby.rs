//! Each proxy lists the agents within its sight, so that only those need search for proxies.

use fearless_simd::{Level, dispatch, prelude::*};

use super::kinds::sight_of;
use super::sort::ProxyGrid;
use crate::common::constants::*;
use crate::common::lanes::{LANES, Words, bits_when};
use crate::host::current_goal::Context;
use crate::systems::grid::sort::Grid;

/// The bodies that may see a proxy, and how many searches for them were cut short.
pub(super) fn list_nearby(
    Context { globals, .. }: Context,
    grid: &Grid,
    proxies: &ProxyGrid,
) -> (Vec<u32>, u32) {
    // One word for each body, and for the lanes beyond the last.
    let (mut is_near, mut crowded) = (vec![0; grid.bodies.len() + LANES], 0);
    dispatch!(Level::new(), simd => for seen in &proxies.seen {
        let reach = seen.radius + sight_of(seen.kind, seen.radius) + globals.largest_radius;
        let parent = grid.places.get(seen.parent as usize).copied().unwrap_or(NONE);
        crowded += u32::from(grid.for_each_within(simd, globals, seen.position, reach, #[inline(always)] |first, near| {
            let near = near & (Words::from_fn(simd, |lane| lane as u32) + first as u32).simd_ne(parent);
            let words = &mut is_near[first..first + LANES];
            (Words::from_slice(simd, words) | bits_when(near, 1)).store_slice(words);
        }));
    });
    // The list takes the place of the words that have been read.
    let mut count = 0;
    for index in 0..grid.bodies.len() {
        let listed = is_near[index] as usize;
        is_near[count] = index as u32;
        count += listed;
    }
    is_near.truncate(count);
    (is_near, crowded)
}
