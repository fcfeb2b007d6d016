// Who has which slot of a block. In each step newcomers take the places behind the last, the last moves to the first
// vacancy, and pairs swap if that shortens their squared ways. So ranks close up, and no paths cross needlessly.
//
// `slot_holders` has two words for each block slot: the least id that claims it, and that agent's
// slot.

#import common/geometry
#import common/member_goal
#import common/random
#import common/status
#import formations/marching/track
#read formations, member_goals, profiles
#write block_fronts, block_tallies, member_states, slot_holders, states

// The words of a block's tally. The last two are kept inverted, so that all start at 0.
const TALLY_COUNT = 0u;
const TALLY_LAG = 1u;
const TALLY_END = 2u;
const TALLY_SQUEEZED = 3u;
const TALLY_VACANCY = 4u;
const TALLY_SPEED = 5u;

fn tally_word(word: u32) -> u32 {
    return formation.state_index * BLOCK_TALLY_WORDS + word;
}

fn holder_of(place: u32) -> u32 {
    return atomicLoad(&slot_holders[2u * (formation.first_block_slot + place) + 1u]);
}

// Whether `slot` is a member of a block. If so, its block becomes the thread's.
fn load_block_of(slot: u32) -> bool {
    if slot >= globals.slot_count || !has(profiles(slot).traits, IS_MARCHER) || states[slot].flags == 0u {
        return false;
    }
    formation = formations(profiles(slot).group);
    front = block_fronts[formation.state_index];
    return true;
}

// The leader has no slot, nor has a member that is absent or apart.
fn is_in_ranks(slot: u32) -> bool {
    return profiles(slot).id != formation.leader_id && (states[slot].flags & (PRESENT | APART)) == PRESENT;
}

// A newcomer has no place yet, and tries one behind all that are taken.
fn claimed_place(slot: u32, place: u32) -> u32 {
    let taken = select(0u, front.end, formation.earlier_members > 0u || front.serial == formation.serial);
    return min(select(place, max(member_goals(slot).place, taken), place == NONE), formation.block_slot_count - 1u);
}

@compute @workgroup_size(WORKGROUP)
fn clear_holders(@builtin(global_invocation_id) thread: vec3u) {
    if 2u * thread.x + 1u < arrayLength(&slot_holders) {
        atomicStore(&slot_holders[2u * thread.x], NONE);
        atomicStore(&slot_holders[2u * thread.x + 1u], NONE);
    }
    if thread.x < arrayLength(&block_tallies) {
        atomicStore(&block_tallies[thread.x], 0u);
    }
}

// Each member claims one place, by writing its id there if that is the least so far.
@compute @workgroup_size(WORKGROUP)
fn claim_place(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !load_block_of(slot) {
        return;
    }
    if !has(states[slot].flags, IN_FORMATION) || profiles(slot).id == formation.leader_id {
        var member_state: MemberState;
        member_state.place = NONE;
        member_state.subleader = NONE;
        member_states[slot] = member_state;
        states[slot].flags |= IN_FORMATION;
    }
    if is_in_ranks(slot) {
        let place = claimed_place(slot, member_states[slot].place);
        atomicMin(&slot_holders[2u * (formation.first_block_slot + place)], profiles(slot).id);
    }
}

// The lowest id wins each place. The others try again in the next step.
@compute @workgroup_size(WORKGROUP)
fn grant_places(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !load_block_of(slot) || !is_in_ranks(slot) {
        return;
    }
    let place = claimed_place(slot, member_states[slot].place);
    let wins = atomicLoad(&slot_holders[2u * (formation.first_block_slot + place)]) == profiles(slot).id;
    member_states[slot].place = select(NONE, place, wins);
    if wins {
        atomicStore(&slot_holders[2u * (formation.first_block_slot + place) + 1u], slot);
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
