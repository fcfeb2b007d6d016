// The records of behaviours, places and herds. `model/layout/behaviours.rs` documents them.

struct Part {
    script: u32,
    behaviour: u32,
    serial: u32,
    obeys: u32,
    signals: u32,
    signal_step: u32,
    tags: u32,
    force_felt_by: u32,
    force_radius: f32,
    force_strength: f32,
    place: vec2f,
    resistance_felt_by: u32,
    least: f32,
    reach: f32,
    padding: u32,
}

struct Phase {
    aim: u32,
    traits: u32,
    goal: vec2f,
    route: u32,
    revision: u32,
    speed: f32,
    pace: f32,
    first_trigger: u32,
    trigger_count: u32,
    first_offer: u32,
    offer_count: u32,
    stamina: f32,
    range: f32,
    channel: u32,
    padding: u32,
}

struct Trigger {
    after: vec2f,
    stamina: vec2f,
    next: u32,
    signal: u32,
    first_step: u32,
    within: f32,
    near: u32,
    near_range: f32,
    clear: u32,
    clear_range: f32,
    chance: f32,
    padding: u32,
    more_padding: vec2f,
}

struct Offer {
    share: f32,
    destination: u32,
    venue: u32,
    first_spot: u32,
    spot_count: u32,
    padding: u32,
    more_padding: vec2f,
}

struct Venue {
    capacity: u32,
    first_spot: u32,
    first_cell: u32,
    line_length: u32,
    outer: u32,
    turn: u32,
    turns: u32,
    padding: u32,
}

struct Channel {
    tags: u32,
    cell: f32,
    range: f32,
    padding: u32,
}

struct Barrier {
    low: vec2f,
    high: vec2f,
    first_spot: u32,
    spot_count: u32,
    least: f32,
    reach: f32,
    felt_by: u32,
    pace: f32,
    more_padding: vec2f,
}

struct Resolve {
    point: vec2f,
    behaviour: u32,
    phase: u32,
    purpose: u32,
    revision: u32,
    since: u32,
    bits: u32,
    destination: u32,
    venue: u32,
    stage: u32,
    cell: u32,
    party: u32,
    bidder: u32,
}

struct Agenda {
    resolve: Resolve,
    goal: vec2f,
    traits: u32,
    triangle: u32,
    mesh_epoch: u32,
    serial: u32,
    stamina: f32,
    heard: u32,
    fresh: u32,
    decided: u32,
}

struct Errand {
    goal: vec2f,
    traits: u32,
    route: u32,
    speed: f32,
    triangle: u32,
    notice: u32,
    destination: u32,
}

struct Flock {
    centre: vec2f,
    velocity: vec2f,
    even: vec2f,
    odd: vec2f,
    end_goal: vec2f,
    end_traits: u32,
    serial: u32,
    count: u32,
    filled: u32,
    vacancy: u32,
    rank: f32,
    settled: u32,
    padding: u32,
}

struct Head {
    position: vec2f,
    slot: u32,
    id: u32,
    triangle: u32,
    padding: u32,
}
