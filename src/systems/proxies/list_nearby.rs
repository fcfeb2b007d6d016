//! Each proxy lists the agents within its sight, so that only those need search for proxies.

use glam::Vec2;

use super::kinds::sight_of;
use super::sort::ProxyGrid;
use crate::host::current_goal::Context;
use crate::systems::grid::sort::Grid;

/// The bodies that may see a proxy, and how many searches for them were cut short.
pub(super) fn list_nearby(
    Context { globals, .. }: Context,
    grid: &Grid,
    proxies: &ProxyGrid,
) -> (Vec<u32>, u32) {
    let (mut is_near, mut crowded) = (vec![false; grid.bodies.len()], 0);
    for seen in &proxies.seen {
        let reach = seen.radius + sight_of(seen.kind, seen.radius) + globals.largest_radius;
        let parent =
            grid.places.get(seen.parent as usize).map_or(usize::MAX, |&index| index as usize);
        crowded += u32::from(grid.for_each_run(globals, seen.position, reach, |run| {
            for index in run {
                let near = Vec2::new(grid.xs[index], grid.ys[index])
                    .distance_squared(seen.position)
                    < reach * reach;
                is_near[index] |= near & (index != parent);
            }
        }));
    }
    let mut listed = vec![0; is_near.len() + 1];
    let count = (0..).zip(is_near).fold(0, |count, (index, is_near)| {
        listed[count] = index;
        count + usize::from(is_near)
    });
    listed.truncate(count);
    (listed, crowded)
}
