// What follows from a proxy's kind.

fn claimed_rank(own_rule: ProxyRule, own: ProxyState) -> f32 {
    let grows = own_rule.kind == PROXY_PRIORITY || own_rule.kind == PROXY_DOOR_PRIORITY;
    return own.rank - select(URGENT_RANK * own.radius / max(own_rule.radius, TINY), PRIORITY_RANK, grows);
}

fn sight_of(kind: u32) -> f32 {
    return select(PROXY_SIGHT, AGGRESSION_SIGHT, kind == PROXY_AGGRESSION || kind == PROXY_BLENDED_AGGRESSION);
}
