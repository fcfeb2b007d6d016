// Who is in the ranks of a block, and which place each claims.
//
// `slot_holders` has two words for each block slot: the least id that claims it, inverted, and that agent's slot plus
// one. So both start at 0.

#import common/geometry
#import formations/marching/track
#import formations/members/formation
#read block_fronts, formations, member_goals, profiles, states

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
