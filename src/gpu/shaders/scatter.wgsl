// The middle of the grid pass: lists each agent's id and slot, and each proxy's serial and number,
// at the place of its ticket.

fn redeem(ticket: vec2u, entry: vec2u) {
    if ticket.x != NONE {
        set_order(starts(ticket.x) + ticket.y, entry);
    }
}

@compute @workgroup_size(WORKGROUP)
fn scatter(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count {
        redeem(tickets(thread.x), vec2u(profiles(thread.x).id, thread.x));
    }
}

@compute @workgroup_size(WORKGROUP)
fn scatter_proxies(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.proxy_count {
        redeem(tickets(globals.slot_count + thread.x), vec2u(proxy_rules(thread.x).serial, thread.x));
    }
}
