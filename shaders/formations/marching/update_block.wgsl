// What a block does as a whole.

#import common/geometry
#import common/member_goal
#import formations/marching/block_tally
#import formations/marching/track
#import formations/members/formation
#read formations, profiles, states
#write block_fronts, block_tallies

// Sets the leader's pace and moves the front. While its front row has no room, a block would wait in vain.
@compute @workgroup_size(WORKGROUP)
fn update_block(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.formation_count || formations(thread.x).kind != FORMATION_BLOCK {
        return;
    }
    formation = formations(thread.x);
    front = block_fronts[formation.state_index];
    let count = atomicLoad(&block_tallies[tally_word(TALLY_COUNT)]);
    let lag = f32(atomicLoad(&block_tallies[tally_word(TALLY_LAG)]));
    // The lowest `max_speed` of any member. Positive floats order as their bits do.
    let top_speed = bitcast<f32>(min(~atomicLoad(&block_tallies[tally_word(TALLY_SPEED)]), bitcast<u32>(FAR)));
    front.end = atomicLoad(&block_tallies[tally_word(TALLY_END)]);
    front.flags = 0u;
    if formation.leader != NONE && profiles(formation.leader).id == formation.leader_id {
        let squeezed = atomicLoad(&block_tallies[tally_word(TALLY_SQUEEZED)]);
        let waiting = ramp(0.01 * lag / sqrt(f32(max(count, 1u))), 0.0, FULL_LAG) * f32(1u - squeezed);
        front.pace = min(member_goal_of(formation.leader).speed, top_speed / CATCHING_UP)
            * (1.0 - (1.0 - WAITING_PACE) * waiting);
        front.flags = states[formation.leader].flags;
    }
    if has(front.flags, PRESENT) {
        advance_front(states[formation.leader]);
    }
    block_fronts[formation.state_index] = front;
}
