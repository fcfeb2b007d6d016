// Finds a subleader for each member of a block who has left its slot, to follow in the next step.

#import common/geometry
#import common/status
#import grid/search
#import navigation/line_of_sight
#read block_fronts, formations, intentions, points, profiles, states
#write member_states

@compute @workgroup_size(WORKGROUP)
fn find_subleaders(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count || !has(profiles(slot).traits, IS_MARCHER) {
        return;
    }
    let state = states[slot];
    let seeks = (state.flags & (PRESENT | IN_FORMATION | ARRANGEMENT)) == (PRESENT | IN_FORMATION | TO_SUBLEADER);
    if seeks && find_subleader(slot, profiles(slot).group, state) {
        count_crowded_search();
    }
}

// The nearest member in sight ahead who is nearer to the leader (Salehi and Sung, Algorithm 1). Nearness goes by
// ranks, which count the way round walls. Says whether the search was cut short.
fn find_subleader(slot: u32, group: u32, state: State) -> bool {
    let formation = formations(group);
    let leader = min(block_fronts[formation.state_index].rank, RANK_MARCHING);
    let own = max(state.rank - leader, 0.0);
    let viewpoint = viewpoint_at(state.position, state.triangle);
    let heading = direction_or(state.desired, ZERO);
    var nearest = min(SUBLEADER_RANGE * formation.spacing, GROUP_SEARCH_RANGE);
    var chosen = vec3u(NONE, NONE, 0u);
    var runs = runs_around(state.position, nearest);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let away = distance(points(index), state.position);
            let other = intentions(index).slot;
            if away >= nearest - 1e-3 || dot(points(index) - state.position, heading) <= SUBLEADER_COSINE * away
                || profiles(other).group != group
            {
                continue;
            }
            let way = max(states[other].rank - leader, 0.0);
            // One who has halted always serves, so that the rest stop behind it.
            let halted = states[other].flags & HALTED;
            if (halted != 0u || sqrt(formation.subleader_ratio) * way < own - SUBLEADER_LEAD)
                && sees(viewpoint, points(index))
            {
                nearest = away;
                chosen = vec3u(other, profiles(other).id, halted);
            }
        }
    }
    member_states[slot].subleader = chosen.x;
    member_states[slot].subleader_id = chosen.y;
    member_states[slot].shape = chosen.z;
    return runs.crowded;
}
