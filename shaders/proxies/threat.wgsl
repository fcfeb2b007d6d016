// Whom each protector watches in the next step.

#import common/geometry
#import common/status
#import grid/search
#read bodies, intentions, profiles, proxy_rules, states
#write proxies

// Chooses the stranger who is about to come nearest to the child (Yeh et al., §4.4).
@compute @workgroup_size(WORKGROUP)
fn find_threat(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.proxy_count || proxy_rules(thread.x).kind != PROXY_PROTECTION {
        return;
    }
    let rule = proxy_rules(thread.x);
    let child = states[rule.child];
    let family = vec2u(profiles(rule.parent).group, profiles(rule.child).group);
    var worst = FAR;
    var stranger = vec2u(NONE);
    var runs = runs_around(child.position, rule.reach);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let body = bodies(index);
            let slot = intentions(index).slot;
            let theirs = profiles(slot);
            let offset = body.position - child.position;
            // The parent, the child and the members of their groups are no strangers.
            let known = slot == rule.parent || slot == rule.child
                || (theirs.group != NONE && any(family == vec2u(theirs.group)));
            // The stranger's path relative to the child is a segment.
            let later = offset + (body.velocity - child.velocity) * FORESIGHT;
            let closest = length(offset_to_segment(ZERO, offset, later));
            let threat = closest + THREAT_NEARNESS_WEIGHT * length(offset);
            if !known && has(body.flags, PRESENT) && length(offset) < rule.reach
                && closest < min(THREAT_DISTANCE, length(offset) - THREAT_APPROACH) && threat < worst
            {
                worst = threat;
                stranger = vec2u(slot, theirs.id);
            }
        }
    }
    proxies[thread.x].stranger = stranger.x;
    proxies[thread.x].stranger_id = stranger.y;
    if runs.crowded {
        count_crowded_search();
    }
}
