// The preference m(v) of Ren et al., Eq. 6, for four candidate velocities at a time.

#import common/geometry
#import navigation/walls
#import steering/neighbours
#import steering/orca
#import steering/safety
#import steering/velocity_connection
#read connections

struct Candidates {
    x: vec4f,
    y: vec4f,
}

// The components along `normal` and to its left.
fn in_frame_of(candidates: Candidates, normal: vec2f) -> Candidates {
    return Candidates(
        candidates.x * normal.x + candidates.y * normal.y,
        candidates.y * normal.x - candidates.x * normal.y,
    );
}

fn relative_to(candidates: Candidates, velocity: vec2f) -> Candidates {
    return Candidates(candidates.x - velocity.x, candidates.y - velocity.y);
}

fn lengths(x: vec4f, y: vec4f) -> vec4f {
    return sqrt(x * x + y * y);
}

// A velocity obstacle whose near end is cut by a tangent, in the frame of its axis `normal`.
struct Obstacle {
    normal: vec2f,
    // Of half the cone's angle.
    sine: f32,
    cosine: f32,
    apex: vec2f,
    // How far along the axis from the apex the obstacle begins.
    cut: f32,
    safe_speed: f32,
}

// The obstacle that a neighbour makes (Ren et al., Eq. 2), of which the agent avoids `share`.
fn velocity_obstacle(velocity: vec2f, other: Neighbour, share: f32, horizon: f32, safe: f32) -> Obstacle {
    let sine = min(1.0 - other.gap / max(other.distance, TINY), 1.0);
    let apex = velocity + (other.body.velocity - velocity) * share;
    let cosine = sqrt(max(1.0 - sine * sine, 0.0));
    return Obstacle(other.normal, sine, cosine, in_frame(apex, other.normal), share * other.gap / horizon, safe);
}

// The half-plane of velocities that reach a wall within `WALL_HORIZON`.
fn wall_obstacle(wall: NearWall) -> Obstacle {
    let cut = wall.gap / max(WALL_HORIZON, globals.time_step);
    return Obstacle(wall.normal, 1.0, 0.0, vec2f(cut, 0.0), 0.0, safe_speed_at_wall(wall));
}

// λ^VO: how far inside the obstacle each velocity is; negative outside (Ren et al., Eq. 10).
fn obstacle_depth(obstacle: Obstacle, candidates: Candidates) -> vec4f {
    let from_apex = relative_to(in_frame_of(candidates, obstacle.normal), obstacle.apex);
    let along = from_apex.x;
    let across = abs(from_apex.y);
    return min(along * obstacle.sine - across * obstacle.cosine, along - obstacle.cut);
}

struct Preference {
    obstacles: array<Obstacle, OBSTACLES>,
    wider: array<Obstacle, NEIGHBOURS>,
    planes: array<HalfPlane, NEIGHBOURS>,
    // From the follow target, for a member of a block.
    wedge: vec2f,
    wedge_apex: vec2f,
    distance_weight: f32,
    first_connection: u32,
    connection_count: u32,
    desired: vec2f,
    max_speed: f32,
    group_weight: f32,
    velocity_weight: f32,
}

var<private> preference: Preference;

fn new_preference(profile: Profile, desired: vec2f) {
    preference.desired = desired;
    preference.max_speed = profile.max_speed;
    preference.velocity_weight = profile.velocity_weight;
}

// Adds the agent's connections, which yield as far as it is giving way. A negative weight ends their list.
fn connect(settings: ConnectionSettings, giving_way: f32) {
    var count = 0u;
    while count < settings.connection_room && connections(settings.first_connection + count).weight >= 0.0 {
        count++;
    }
    preference.first_connection = settings.first_connection;
    preference.connection_count = count;
    let kept = ramp_over(giving_way, CONNECTED_GIVING_WAY);
    preference.group_weight = settings.group_weight * kept;
    preference.velocity_weight *= mix(1.0, settings.desire_share, kept);
}

// Shortens each candidate until it is reachable and safe.
fn shorten(candidates: Candidates) -> Candidates {
    var excess = max(lengths(candidates.x, candidates.y) / max(preference.max_speed, TINY), vec4f(1.0));
    for (var k = 0u; k < OBSTACLES; k++) { // unrolled
        let scaled = preference.obstacles[k].normal * (1.0 / preference.obstacles[k].safe_speed);
        excess = max(excess, candidates.x * scaled.x + candidates.y * scaled.y);
    }
    return Candidates(candidates.x / excess, candidates.y / excess);
}

fn shorten_one(velocity: vec2f) -> vec2f {
    var excess = 1.0;
    for (var k = 0u; k < OBSTACLES; k++) { // unrolled
        excess = max(excess, dot(preference.obstacles[k].normal, velocity) / preference.obstacles[k].safe_speed);
    }
    return velocity / excess;
}

// `velocity` without the part that most exceeds a safe speed, so that it slides along.
fn slide(velocity: vec2f) -> vec2f {
    var worst = 0.0;
    var normal = ZERO;
    for (var k = 0u; k < OBSTACLES; k++) { // unrolled
        let obstacle = preference.obstacles[k];
        let excess = dot(obstacle.normal, velocity) - obstacle.safe_speed + SAFE_SLACK;
        normal = select(normal, obstacle.normal, excess > worst);
        worst = max(worst, excess);
    }
    return velocity - normal * worst;
}

// m^VO (Ren et al., Eq. 11).
fn avoidance(candidates: Candidates) -> vec4f {
    var deepest = vec4f(0.0);
    for (var k = 0u; k < OBSTACLES; k++) { // unrolled
        deepest = max(deepest, obstacle_depth(preference.obstacles[k], candidates));
    }
    if HAS_ORCA {
        for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
            deepest = max(deepest, half_plane_depth(preference.planes[k], candidates));
        }
    }
    return -deepest;
}

// m^VC (Ren et al., Eq. 8). It takes all eight candidates of a round, so that each connection is read once.
fn cohesion(low: Candidates, high: Candidates) -> array<vec4f, 2> {
    var sums: array<vec4f, 2>;
    if HAS_FORMATIONS {
        sums = array(
            -wedge_distance(preference.wedge, preference.wedge_apex, low),
            -wedge_distance(preference.wedge, preference.wedge_apex, high),
        );
    }
    for (var index = 0u; HAS_GROUPS && index < preference.connection_count; index++) {
        let connection = connections(preference.first_connection + index);
        sums[0] -= connection_distance(connection, low) * connection.weight;
        sums[1] -= connection_distance(connection, high) * connection.weight;
    }
    return sums;
}

// m^des (Ren et al., Eq. 12).
fn desire(candidates: Candidates) -> vec4f {
    return -lengths(candidates.x - preference.desired.x, candidates.y - preference.desired.y);
}

// w_i m^VI (Ren et al., §3.7).
fn spacing(candidates: Candidates) -> vec4f {
    var deepest = vec4f(0.0);
    if HAS_PREFERRED_DISTANCES {
        for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
            deepest = max(deepest, obstacle_depth(preference.wider[k], candidates));
        }
    }
    return deepest * -preference.distance_weight;
}

// m(v) (Ren et al., Eq. 6 and 13). The caller brings m^VC.
fn score(candidates: Candidates, cohesion_score: vec4f) -> vec4f {
    return avoidance(candidates)
        + cohesion_score * preference.group_weight
        + desire(candidates) * preference.velocity_weight
        + spacing(candidates);
}
