// The start of the grid pass: counts the agents of each bucket.

#import common/geometry
#import grid/cells
#import grid/take_ticket
#read states
#write tickets

@compute @workgroup_size(WORKGROUP)
fn count(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    var ticket = vec2u(NONE);
    if has(states[thread.x].flags, PRESENT | DUE) {
        ticket = ticket_for(agent_layer(), states[thread.x].position);
    }
    set_tickets(thread.x, ticket);
}
