// Who is in a herd, and where its leaders are listed.

#import common/geometry
#import formations/members/formation
#read profiles, states

fn is_herded(slot: u32) -> bool {
    return slot < globals.slot_count && has(profiles(slot).traits, IS_HERDED) && states[slot].flags != 0u;
}

fn leader_at(number: u32) -> u32 {
    return formation.state_index * HERD_LEADERS + number;
}
