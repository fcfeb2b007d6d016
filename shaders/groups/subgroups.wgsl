// The subgroups pass: finds the parts into which groups have split (Ren et al., §3.6). It is a union-find.
// `parents` holds the parent of each slot, and after those the number of subgroups of each group.
//
// A parent only ever falls, so the threads end with the same roots in whatever order they run.

#import common/geometry
#import common/status
#import grid/search
#read bodies, connection_settings, intentions, points, profiles, rosters
#write parents

// A thread for each body in the grid, which unites it with the members near it.
@compute @workgroup_size(WORKGROUP)
fn link_members(@builtin(global_invocation_id) thread: vec3u) {
    if !needs_subgroups(thread.x) || !has(profiles(intentions(thread.x).slot).traits, IS_CONNECTED) {
        return;
    }
    let slot = intentions(thread.x).slot;
    let position = points(thread.x);
    let reach = connection_settings(slot).connection_distance + SUBGROUP_SLACK;
    let radius = min(reach + globals.largest_radius, GROUP_SEARCH_RANGE);
    var runs = runs_around(position, radius);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let other = intentions(index).slot;
            let near = distance(points(index), position) < min(radius, reach + bodies(index).radius);
            if near && profiles(other).group == profiles(slot).group {
                unite(slot, other);
            }
        }
    }
    if runs.crowded {
        count_crowded_search();
    }
}

// Points each member straight at its root, so that `connect` can compare parents.
@compute @workgroup_size(WORKGROUP)
fn count_subgroups(@builtin(global_invocation_id) thread: vec3u) {
    if needs_subgroups(thread.x) {
        let slot = intentions(thread.x).slot;
        let root = root_of(slot);
        atomicMin(&parents[slot], root);
        if root == slot {
            atomicAdd(&parents[globals.slot_count + profiles(slot).group], 1u);
        }
    }
}

// Halves the path on its way.
fn root_of(start: u32) -> u32 {
    var slot = start;
    var parent = atomicLoad(&parents[slot]);
    while parent != slot {
        let grandparent = atomicLoad(&parents[parent]);
        atomicMin(&parents[slot], grandparent);
        slot = grandparent;
        parent = atomicLoad(&parents[slot]);
    }
    return slot;
}

fn unite(one: u32, other: u32) {
    var pair = vec2u(root_of(one), root_of(other));
    while pair.x != pair.y {
        let low = min(pair.x, pair.y);
        let high = max(pair.x, pair.y);
        // If another thread gave `high` a parent first, that parent is still to be united.
        let before = atomicMin(&parents[high], low);
        pair = vec2u(low, select(before, low, before == high));
    }
}

// Only a group with extended connections has a use for its subgroups.
fn needs_subgroups(index: u32) -> bool {
    if index >= body_count() || !has(bodies(index).flags, PRESENT) {
        return false;
    }
    let group = profiles(intentions(index).slot).group;
    return group != NONE && rosters(group).merges != 0u;
}
