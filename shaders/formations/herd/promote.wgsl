// The start of the herd pass.

#import formations/herd/leader_frame
#import formations/herd/members
#import formations/members/formation
#import tags/tally
#read formations, herds, profiles, states
#write herd_leaders

// The member whose bid won in the census fills the herd's first vacancy.
@compute @workgroup_size(WORKGROUP)
fn promote_leader(@builtin(global_invocation_id) thread: vec3u) {
    if !is_herded(thread.x) {
        return;
    }
    let profile = profiles(thread.x);
    let best = tally_at(group_word(profile.group, GROUP_BID));
    if best != 0u && bid_to_lead(profile, states[thread.x]) == best {
        formation = formations(profile.group);
        herd_leaders[leader_at(herds[formation.state_index].vacancy)].slot = thread.x;
        herd_leaders[leader_at(herds[formation.state_index].vacancy)].id = profile.id;
    }
}
