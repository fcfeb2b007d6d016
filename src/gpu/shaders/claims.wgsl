// The right of way that a proxy gives its parent. Twin of the same function in `cpu/proxies.rs`.

fn claimed_rank(own_rule: ProxyRule, own: ProxyState) -> f32 {
    let grows = own_rule.kind == PROXY_PRIORITY || own_rule.kind == PROXY_DOOR_PRIORITY;
    return own.rank - select(URGENT_RANK * own.radius / max(own_rule.radius, TINY), PRIORITY_RANK, grows);
}
