// What follows from a proxy's kind.

fn is_aggression(kind: u32) -> bool {
    return (kind == PROXY_AGGRESSION) | (kind == PROXY_BLENDED_AGGRESSION);
}

fn is_priority(kind: u32) -> bool {
    return (kind == PROXY_PRIORITY) | (kind == PROXY_DOOR_PRIORITY);
}

// The right of way that a proxy gives its parent, who would else step back for those who make way for it.
fn claimed_rank(own_rule: ProxyRule, own: ProxyState) -> f32 {
    let grows = is_priority(own_rule.kind);
    return own.rank - select(URGENT_RANK * own.radius / max(own_rule.radius, TINY), PRIORITY_RANK, grows);
}

// The gap from which agents see a proxy of this kind, in metres.
fn sight_of(kind: u32) -> f32 {
    return select(PROXY_SIGHT, AGGRESSION_SIGHT, is_aggression(kind));
}
