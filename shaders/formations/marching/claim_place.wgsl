// The start of the march pass. It changes no state, so it may look at the flags of others.

#import common/geometry
#import formations/marching/ranks
#import formations/members/formation
#read profiles, states
#write member_states, slot_holders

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
    }
    // It forgets a subleader who is gone. `march` could not look, because it changes flags.
    let chosen = member_states[slot].subleader;
    let is_gone = chosen != NONE
        && (profiles(chosen).id != member_states[slot].subleader_id || !has(states[chosen].flags, PRESENT));
    if is_gone {
        member_states[slot].subleader = NONE;
    }
    if is_in_ranks(slot) {
        let place = claimed_place(slot, member_states[slot].place);
        atomicMax(&slot_holders[2u * (formation.first_block_slot + place)], ~profiles(slot).id);
    }
}
