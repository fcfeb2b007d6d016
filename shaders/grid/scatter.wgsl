// The middle of the grid pass: lists each agent's id and slot at the place of its ticket.

#import grid/redeem_ticket
#read profiles, tickets

@compute @workgroup_size(WORKGROUP)
fn scatter(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count {
        redeem_ticket(tickets(thread.x), vec2u(profiles(thread.x).id, thread.x));
    }
}
