// Who has which slot of a block. Twin of `cpu/ranks.rs`.
//
// `holders` has two words for each post: the least id that claims it, and that agent's slot.

// The words of a block's tally. The last two are kept inverted, so that all start at 0.
const TALLY_COUNT = 0u;
const TALLY_LAG = 1u;
const TALLY_END = 2u;
const TALLY_SQUEEZED = 3u;
const TALLY_VACANCY = 4u;
const TALLY_SPEED = 5u;

fn tally(word: u32) -> u32 {
    return drill.van * TALLIES + word;
}

fn holder(place: u32) -> u32 {
    return atomicLoad(&holders[2u * (drill.first_post + place) + 1u]);
}

// Whether `slot` is a member of a block. If so, its block becomes the thread's.
fn take_block_of(slot: u32) -> bool {
    if slot >= globals.slot_count || !has(profiles(slot).traits, IS_MARCHER) || states[slot].flags == 0u {
        return false;
    }
    drill = drills(profiles(slot).group);
    van = vans[drill.van];
    return true;
}

fn is_in_ranks(slot: u32) -> bool {
    return profiles(slot).id != drill.leader_id && (states[slot].flags & (PRESENT | APART)) == PRESENT;
}

fn claim(slot: u32, place: u32) -> u32 {
    let taken = select(0u, van.end, drill.veterans > 0u || van.serial == drill.serial);
    return min(select(place, max(duties(slot).place, taken), place == NONE), drill.post_count - 1u);
}

@compute @workgroup_size(WORKGROUP)
fn clear_ranks(@builtin(global_invocation_id) thread: vec3u) {
    if 2u * thread.x + 1u < arrayLength(&holders) {
        atomicStore(&holders[2u * thread.x], NONE);
        atomicStore(&holders[2u * thread.x + 1u], NONE);
    }
    if thread.x < arrayLength(&tallies) {
        atomicStore(&tallies[thread.x], 0u);
    }
}

@compute @workgroup_size(WORKGROUP)
fn claim_place(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !take_block_of(slot) {
        return;
    }
    if !has(states[slot].flags, MUSTERED) || profiles(slot).id == drill.leader_id {
        var stance: Stance;
        stance.place = NONE;
        stance.subleader = NONE;
        stances[slot] = stance;
        states[slot].flags |= MUSTERED;
    }
    if is_in_ranks(slot) {
        atomicMin(&holders[2u * (drill.first_post + claim(slot, stances[slot].place))], profiles(slot).id);
    }
}

@compute @workgroup_size(WORKGROUP)
fn seat(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !take_block_of(slot) || !is_in_ranks(slot) {
        return;
    }
    let place = claim(slot, stances[slot].place);
    let wins = atomicLoad(&holders[2u * (drill.first_post + place)]) == profiles(slot).id;
    stances[slot].place = select(NONE, place, wins);
    if wins {
        atomicStore(&holders[2u * (drill.first_post + place) + 1u], slot);
    }
    atomicAdd(&tallies[tally(TALLY_COUNT)], 1u);
    atomicAdd(&tallies[tally(TALLY_LAG)], u32(100.0 * stances[slot].lag));
    atomicMax(&tallies[tally(TALLY_END)], place + 1u);
    if place < drill.columns && (states[slot].flags & ARRANGEMENT) == TO_SUBLEADER {
        atomicStore(&tallies[tally(TALLY_SQUEEZED)], 1u);
    }
    atomicMax(&tallies[tally(TALLY_SPEED)], ~bitcast<u32>(profiles(slot).max_speed));
}

@compute @workgroup_size(WORKGROUP)
fn lead_block(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.drill_count || drills(thread.x).kind != DRILL_BLOCK {
        return;
    }
    drill = drills(thread.x);
    van = vans[drill.van];
    let count = atomicLoad(&tallies[tally(TALLY_COUNT)]);
    let lag = f32(atomicLoad(&tallies[tally(TALLY_LAG)]));
    let top_speed = bitcast<f32>(min(~atomicLoad(&tallies[tally(TALLY_SPEED)]), bitcast<u32>(FAR)));
    van.end = atomicLoad(&tallies[tally(TALLY_END)]);
    van.flags = 0u;
    if drill.leader != NONE && profiles(drill.leader).id == drill.leader_id {
        let waiting = ramp(0.01 * lag / sqrt(f32(max(count, 1u))), 0.0, FULL_LAG) * f32(1u - atomicLoad(&tallies[tally(TALLY_SQUEEZED)]));
        van.pace = min(duty_of(drill.leader).speed, top_speed / CATCHING_UP) * (1.0 - (1.0 - WAITING_PACE) * waiting);
        van.flags = states[drill.leader].flags;
    }
    if has(van.flags, PRESENT) {
        lead(states[drill.leader]);
    }
    vans[drill.van] = van;
}

fn stride(step: u32) -> u32 {
    let bits = scramble(step);
    switch step % 8u {
        case 0u, 4u: { return drill.columns; }
        case 1u: { return 2u; }
        case 2u: { return drill.columns + 2u; }
        case 5u: { return u32(max(abs(i32(drill.columns) - 2), 1)); }
        default: { return 1u + (bits >> 8u) % (1u << ((bits & 255u) % (firstLeadingBit(max(van.end, 2u)) + 1u))); }
    }
}

// Both of a pair come to the same end, and each writes only its own place.
@compute @workgroup_size(WORKGROUP)
fn swap(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !take_block_of(slot) || !has(van.flags, PRESENT) || !is_in_ranks(slot) || stances[slot].place == NONE {
        return;
    }
    let place = stances[slot].place;
    // The first vacancy is at the front, or just behind somebody.
    let gap = select(place + 1u, 0u, holder(0u) == NONE);
    if gap < van.end && holder(gap) == NONE {
        atomicMax(&tallies[tally(TALLY_VACANCY)], ~gap);
    }
    let now = status.counters.step;
    let apart = stride(now);
    let is_first = (place / apart + now / 4u + now / 8u) % 2u == 0u;
    let partner = select(place - apart, place + apart, is_first);
    if partner >= van.end || holder(partner) == NONE {
        return;
    }
    let pair = vec2u(min(place, partner), max(place, partner));
    let between = states[holder(pair.x)].position - states[holder(pair.y)].position;
    if 2.0 * dot(between, slot_at(pair.y).position - slot_at(pair.x).position) > SWAP_GAIN * drill.spacing * drill.spacing {
        stances[slot].place = partner;
    }
}
