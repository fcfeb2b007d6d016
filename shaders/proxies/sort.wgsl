// The end of the grid pass: what agents see of each proxy.

#import grid/cells
#import grid/order_by_id
#import grid/search
#import proxies/layer
#read proxies, proxy_rules
#write seen_proxies

fn seen_proxy_of(rule: ProxyRule, proxy: ProxyState) -> SeenProxy {
    return SeenProxy(proxy.position, proxy.radius, rule.parent, rule.kind, rule.key, rule.seen_by, rule.patience,
        proxy.velocity, pack2x16snorm(proxy.heading), proxy.rank);
}

// Orders each bucket by serial, as `gather_bodies` does by id.
@compute @workgroup_size(WORKGROUP)
fn gather_proxies(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.proxy_count && proxies[thread.x].radius > 0.0 {
        let seen = seen_proxy_of(proxy_rules(thread.x), proxies[thread.x]);
        let place = place_in_bucket(globals.slot_count + thread.x, bucket_at(proxy_layer(), seen.position));
        set_seen_proxies(place - body_count(), seen);
    }
}
