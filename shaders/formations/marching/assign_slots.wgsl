// Who has which slot of a block. In each step newcomers take the places behind the last, the last moves to the first
// vacancy, and pairs swap if that shortens their squared ways. So ranks close up, and no paths cross needlessly.

#import common/geometry
#import common/random
#import common/status
#import formations/marching/block_tally
#import formations/marching/ranks
#import formations/marching/track
#import formations/members/formation
#read profiles
#write block_tallies, member_states, slot_holders, states

fn holder_of(place: u32) -> u32 {
    return atomicLoad(&slot_holders[2u * (formation.first_block_slot + place) + 1u]) - 1u;
}

// The lowest id wins each place. The others try again in the next step.
@compute @workgroup_size(WORKGROUP)
fn grant_places(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !load_block_of(slot) {
        return;
    }
    // `claim_place` has set its `MemberState` up.
    states[slot].flags |= IN_FORMATION;
    if !is_in_ranks(slot) {
        return;
    }
    let place = claimed_place(slot, member_states[slot].place);
    let wins = atomicLoad(&slot_holders[2u * (formation.first_block_slot + place)]) == ~profiles(slot).id;
    member_states[slot].place = select(NONE, place, wins);
    if wins {
        atomicStore(&slot_holders[2u * (formation.first_block_slot + place) + 1u], slot + 1u);
    }
    atomicAdd(&block_tallies[tally_word(TALLY_COUNT)], 1u);
    // In whole centimetres, so that the order of the sum does not matter.
    atomicAdd(&block_tallies[tally_word(TALLY_LAG)], u32(100.0 * member_states[slot].lag));
    atomicMax(&block_tallies[tally_word(TALLY_END)], place + 1u);
    if place < formation.columns && (states[slot].flags & ARRANGEMENT) == TO_SUBLEADER {
        atomicStore(&block_tallies[tally_word(TALLY_SQUEEZED)], 1u);
    }
    atomicMax(&block_tallies[tally_word(TALLY_SPEED)], ~bitcast<u32>(profiles(slot).max_speed));
}

// How many places apart the pairs of this step are: mostly neighbours in a row or a column, and now and then any.
fn swap_stride(step: u32) -> u32 {
    let bits = scramble(step);
    switch step % 8u {
        case 0u, 4u: { return formation.columns; }
        case 1u: { return 2u; }
        case 2u: { return formation.columns + 2u; }
        case 5u: { return u32(max(abs(i32(formation.columns) - 2), 1)); }
        default: { return 1u + (bits >> 8u) % (1u << ((bits & 255u) % (firstLeadingBit(max(front.end, 2u)) + 1u))); }
    }
}

// Both of a pair reach the same verdict, and each writes only its own place.
@compute @workgroup_size(WORKGROUP)
fn swap_places(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !load_block_of(slot) || !has(front.flags, PRESENT) || !is_in_ranks(slot) || member_states[slot].place == NONE {
        return;
    }
    let place = member_states[slot].place;
    // The first vacancy is at the front, or just behind somebody.
    let gap = select(place + 1u, 0u, holder_of(0u) == NONE);
    if gap < front.end && holder_of(gap) == NONE {
        atomicMax(&block_tallies[tally_word(TALLY_VACANCY)], ~gap);
    }
    let now = current_step();
    let apart = swap_stride(now);
    // Runs of `apart` places pair up with the next run. The step shifts which runs come first.
    let is_first = (place / apart + now / 4u + now / 8u) % 2u == 0u;
    let partner = select(place - apart, place + apart, is_first);
    if partner >= front.end || holder_of(partner) == NONE {
        return;
    }
    let pair = vec2u(min(place, partner), max(place, partner));
    let between = states[holder_of(pair.x)].position - states[holder_of(pair.y)].position;
    // This is what the swap takes off the sum of the two squared distances.
    let gain = 2.0 * dot(between, slot_at(pair.y).position - slot_at(pair.x).position);
    if gain > SWAP_GAIN * formation.spacing * formation.spacing {
        member_states[slot].place = partner;
    }
}
