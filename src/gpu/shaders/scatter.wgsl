// The middle of the grid pass: lists each agent's id and slot at the place of its ticket.

@compute @workgroup_size(WORKGROUP)
fn scatter(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let ticket = tickets(thread.x);
    if ticket.x != NONE {
        set_order(starts(ticket.x) + ticket.y, vec2u(profiles(thread.x).id, thread.x));
    }
}
