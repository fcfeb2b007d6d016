// Lists each proxy's serial and number at the place of its ticket.

#import grid/redeem_ticket
#read proxy_rules, tickets

@compute @workgroup_size(WORKGROUP)
fn scatter_proxies(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.proxy_count {
        redeem_ticket(tickets(globals.slot_count + thread.x), vec2u(proxy_rules(thread.x).serial, thread.x));
    }
}
