// The records in the buffers. `model/layout` documents them, and a test holds the two together.

struct Globals {
    time_step: f32,
    seed: u32,
    slot_count: u32,
    bucket_count: u32,
    row_stride: u32,
    largest_radius: f32,
    highest_speed: f32,
    plan_period: u32,
    mesh_epoch: u32,
    edge_count: u32,
    mesh_min: vec2f,
    mesh_max: vec2f,
    wall_grid_min: vec2f,
    wall_grid_size: vec2u,
    wall_cell: f32,
    node_count: u32,
    group_count: u32,
    proxy_count: u32,
    proxy_buckets: u32,
    proxy_stride: u32,
    proxy_range: f32,
    drill_count: u32,
    channel_count: u32,
    aura_channel: u32,
    venue_count: u32,
    cell_count: u32,
    barrier_count: u32,
    cell: f32,
}

struct Profile {
    goal: vec2f,
    id: u32,
    traits: u32,
    radius: f32,
    speed: f32,
    max_speed: f32,
    max_acceleration: f32,
    time_gap: f32,
    horizon: f32,
    neighbour_range: f32,
    neighbour_count: u32,
    velocity_weight: f32,
    group: u32,
    route: u32,
    start_step: u32,
}

struct Bond {
    group_weight: f32,
    desire_share: f32,
    first_connection: u32,
    connection_room: u32,
    connection_distance: f32,
    connection_count: u32,
    first_tie: u32,
    tie_count: u32,
    preferred_distance: f32,
    distance_weight: f32,
    priority: u32,
    trail: u32,
    tags: u32,
    padding: u32,
    more_padding: vec2f,
}

struct State {
    position: vec2f,
    velocity: vec2f,
    facing: vec2f,
    desired: vec2f,
    intent: u32,
    impatience: f32,
    aim: vec2f,
    beyond: f32,
    rank: f32,
    lent_rank: f32,
    search_radius: f32,
    flags: u32,
    triangle: u32,
    bottleneck: u32,
    detour: u32,
    mesh_epoch: u32,
    radius: f32,
    waited: f32,
    waited_until: u32,
}

struct Edit {
    position: vec2f,
    velocity: vec2f,
    slot: u32,
    actions: u32,
}

struct Body {
    position: vec2f,
    velocity: vec2f,
    intent: u32,
    radius: f32,
    rank: f32,
    flags: u32,
}

struct Mind {
    desired: vec2f,
    search_radius: f32,
    slot: u32,
}

struct Choice {
    velocity: vec2f,
    intent: u32,
    lent_rank: f32,
    search_radius: f32,
    flags: u32,
    score: f32,
    padding: u32,
}

struct Roster {
    first: u32,
    count: u32,
    leader_count: u32,
    size: u32,
    leaders: u32,
    first_tie: u32,
    tie_count: u32,
    merges: u32,
    serial: u32,
    padding: u32,
    more_padding: vec2f,
}

struct Tie {
    slot: u32,
    id: u32,
    influence: f32,
    shape: u32,
}

struct Cue {
    position: vec2f,
    velocity: vec2f,
    rank: f32,
    triangle: u32,
    huddle: f32,
    extent: f32,
    pace: f32,
    apex_share: f32,
    wedge: vec2f,
}

struct Pick {
    slot: u32,
    influence: f32,
    shape: u32,
    relation_distance: f32,
}

struct Connection {
    axis: vec2f,
    centre: vec2f,
    extent: vec2f,
    velocity: vec2f,
    weight: f32,
    shape: u32,
    slot: u32,
    padding: u32,
}

struct ProxyRule {
    place: vec2f,
    velocity: vec2f,
    kind: u32,
    parent: u32,
    child: u32,
    serial: u32,
    radius: f32,
    reach: f32,
    patience: f32,
    seen_by: u32,
    urgency: f32,
    leads: u32,
    lifetime: f32,
    delay: f32,
    first_corner: u32,
    corner_count: u32,
    key: u32,
    padding: u32,
}

struct ProxyState {
    position: vec2f,
    velocity: vec2f,
    radius: f32,
    serial: u32,
    age: f32,
    rank: f32,
    urgency: vec2f,
    stranger: u32,
    stranger_id: u32,
    heading: vec2f,
}

struct Shade {
    position: vec2f,
    radius: f32,
    parent: u32,
    kind: u32,
    key: u32,
    seen_by: u32,
    patience: f32,
    velocity: vec2f,
    heading: u32,
    rank: f32,
}

struct Drill {
    kind: u32,
    conversation: u32,
    spacing: f32,
    social_distance: f32,
    link_distance: f32,
    look_ahead: f32,
    row_weight: f32,
    subleader_ratio: f32,
    leader: u32,
    leader_id: u32,
    heading: vec2f,
    van: u32,
    serial: u32,
    first_post: u32,
    post_count: u32,
    columns: u32,
    half_width: f32,
    crumb_gap: f32,
    veterans: u32,
    leader_count: u32,
    radius: f32,
    least: f32,
    greatest: f32,
}

struct Duty {
    goal: vec2f,
    traits: u32,
    route: u32,
    anywhere: u32,
    place: u32,
    own_goal: u32,
    speed: f32,
}

struct Post {
    offset: vec2f,
    link: f32,
    padding: u32,
}

struct Stance {
    centre: vec2f,
    heading: vec2f,
    velocity: vec2f,
    lane: vec2f,
    span: vec2f,
    half_width: f32,
    space: f32,
    pace: f32,
    shape: u32,
    held: f32,
    density: f32,
    place: u32,
    lag: f32,
    subleader: u32,
    subleader_id: u32,
}

struct Van {
    tip: vec2f,
    heading: vec2f,
    velocity: vec2f,
    position: vec2f,
    rank: f32,
    flags: u32,
    serial: u32,
    crumb_gap: f32,
    pace: f32,
    end: u32,
}

struct Edge {
    start: vec2f,
    end: vec2f,
    twin: u32,
    width: f32,
    first_node: u32,
    node_count: u32,
    start_berth: f32,
    end_berth: f32,
    pace: f32,
    border: u32,
}

struct Route {
    field: u32,
    triangle: u32,
    outlines: u32,
    padding: u32,
}

struct Wall {
    start: vec2f,
    end: vec2f,
}

struct Notice {
    step: u32,
    id: u32,
    slot: u32,
    kind: u32,
    destination: u32,
}

struct Sighting {
    choice: Choice,
    neighbours: array<u32, NEIGHBOURS>,
}

struct Portrait {
    position: vec2f,
    velocity: vec2f,
    facing: vec2f,
    radius: f32,
    id: u32,
    group: u32,
    flags: u32,
    phase: u32,
    stamina: f32,
}

struct Counters {
    step: u32,
    notice_count: atomic<u32>,
    crowded_searches: atomic<u32>,
}

struct Status {
    counters: Counters,
    notices: array<Notice>,
}

struct List {
    count: atomic<u32>,
    entries: array<u32>,
}
