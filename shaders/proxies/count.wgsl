// Counts the proxies of each bucket, before the grid is scanned. Their tickets follow those of the
// slots.

#import grid/take_ticket
#import proxies/layer
#read proxies
#write tickets

@compute @workgroup_size(WORKGROUP)
fn count_proxies(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.proxy_count {
        return;
    }
    var ticket = vec2u(NONE);
    if proxies[thread.x].radius > 0.0 {
        ticket = ticket_for(proxy_layer(), proxies[thread.x].position);
    }
    set_tickets(globals.slot_count + thread.x, ticket);
}
