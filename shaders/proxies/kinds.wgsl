// What follows from a proxy's kind.

fn is_aggression(kind: u32) -> bool {
    return (kind == PROXY_AGGRESSION) | (kind == PROXY_BLENDED_AGGRESSION);
}

fn is_priority(kind: u32) -> bool {
    return (kind == PROXY_PRIORITY) | (kind == PROXY_DOOR_PRIORITY);
}

// The gap from which agents see a proxy of this kind and radius, in metres. It is less for aggression, because
// they already avoid the parent's body.
fn sight_of(kind: u32, radius: f32) -> f32 {
    if kind == PROXY_SPACE {
        return SPACE_SIGHT;
    }
    return select(PROXY_SIGHT, min(radius, PROXY_SIGHT), is_aggression(kind));
}
