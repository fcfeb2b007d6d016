// The velocity obstacles of neighbours and walls (Ren et al., Eq. 2), and the safe speeds towards them.
//
// A software driver keeps each neighbour's obstacle, and tries all. On hardware that would take 80 registers, and
// leave few threads to hide the latency of memory. There a thread notes which obstacles its candidates can reach,
// and works those out again whenever it needs them.

#import common/geometry
#import navigation/walls
#import steering/choice/candidates
#import steering/choice/orca
#import steering/choice/safety
#import steering/courtesy/decide
#import steering/perception/neighbours

// A velocity obstacle whose near end is cut by a tangent, in the frame of its axis `normal`.
struct Obstacle {
    normal: vec2f,
    // Of half the cone's angle.
    sine: f32,
    cosine: f32,
    apex: vec2f,
    // How far along the axis from the apex the obstacle begins.
    cut: f32,
}

// How fast the agent may move along `normal`.
struct SpeedLimit {
    normal: vec2f,
    safe_speed: f32,
}

// What the obstacles of an agent follow from.
struct Obstacles {
    traits: u32,
    // It avoids those who are in this direction.
    look: vec2f,
    // How many seconds ahead it avoids those who yield, and those who do not.
    horizon: f32,
    full_horizon: f32,
    walls: array<NearWall, 2>,
    // A bit for each neighbour whose obstacle, and whose safe speed, a candidate can reach.
    reachable: u32,
    limiting: u32,
}

var<private> obstacles: Obstacles;
// Only a software driver fills these.
var<private> kept_neighbours: array<Neighbour, NEIGHBOURS>;
var<private> kept_obstacles: array<Obstacle, NEIGHBOURS>;
var<private> kept_planes: array<HalfPlane, NEIGHBOURS>;
var<private> kept_limits: array<SpeedLimit, NEIGHBOURS>;

// The obstacle that a neighbour makes (Ren et al., Eq. 2), of which the agent avoids `share`.
fn velocity_obstacle(other: Neighbour, share: f32, horizon: f32) -> Obstacle {
    let sine = min(1.0 - other.gap / max(other.distance, TINY), 1.0);
    let apex = me.velocity + (other.body.velocity - me.velocity) * share;
    let cosine = sqrt(max(1.0 - sine * sine, 0.0));
    return Obstacle(other.normal, sine, cosine, in_frame(apex, other.normal), share * other.gap / horizon);
}

// λ^VO: how far inside the obstacle each velocity is; negative outside (Ren et al., Eq. 10). Only a positive
// depth is exact.
fn obstacle_depth(obstacle: Obstacle, candidates: Candidates) -> vec4f {
    let from_apex = relative_to(in_frame_of(candidates, obstacle.normal), obstacle.apex);
    let along = from_apex.x;
    let across = abs(from_apex.y);
    return lesser(along * obstacle.sine - across * obstacle.cosine, along - obstacle.cut);
}

// How far each velocity is among those that reach a wall within `WALL_HORIZON`.
fn wall_depth(wall: NearWall, candidates: Candidates) -> vec4f {
    return in_frame_of(candidates, wall.normal).x - wall.gap / max(WALL_HORIZON, time_step);
}

// The share that an agent takes of avoiding `other`, and how many seconds ahead it looks for that.
fn responsibility(other: Neighbour) -> vec2f {
    let unyielding = has(other.body.flags, UNYIELDING);
    let horizon = select(obstacles.horizon, obstacles.full_horizon, unyielding);
    let share = select(RECIPROCAL_SHARE, 1.0, unyielding);
    return vec2f(share, select(horizon, max(PARTING_TIME, time_step), other.gap < 0.0));
}

// A person avoids only those in front who are no lighter, and all that do not yield. The plain model avoids all.
fn is_avoided(other: Neighbour) -> bool {
    let in_front = dot(other.normal, obstacles.look) > 0.0;
    let no_lighter = !HAS_WEIGHTS || (other.body.flags & WEIGHT_CLASS) >= (me.flags & WEIGHT_CLASS);
    return has(obstacles.traits, IS_PLAIN) | has(other.body.flags, UNYIELDING)
        | (in_front & no_lighter & (other.gap * other.shrink >= -DEEP_OVERLAP));
}

fn uses_orca() -> bool {
    return HAS_ORCA && has(obstacles.traits, IS_ORCA);
}

fn neighbour_at(k: u32) -> Neighbour {
    if IS_SOFTWARE {
        return kept_neighbours[k];
    }
    return see(index_of_neighbour(k));
}

// One that is not avoided is cut `FAR` away.
fn neighbour_obstacle(other: Neighbour, exists: bool) -> Obstacle {
    let own = responsibility(other);
    var obstacle = velocity_obstacle(other, own.x, own.y);
    obstacle.cut = select(FAR, obstacle.cut, exists & is_avoided(other));
    return obstacle;
}

// What replaces that for one who avoids by ORCA.
fn neighbour_plane(other: Neighbour, obstacle: Obstacle) -> HalfPlane {
    let own = responsibility(other);
    return half_plane(me.velocity, obstacle, own.x * other.distance / own.y);
}

// The plain model has no safe speed.
fn neighbour_limit(other: Neighbour, exists: bool) -> SpeedLimit {
    return SpeedLimit(other.normal, select(safe_speed(other), FAR, has(obstacles.traits, IS_PLAIN) | !exists));
}

fn limit_at(k: u32) -> SpeedLimit {
    if IS_SOFTWARE {
        return kept_limits[k];
    }
    return neighbour_limit(neighbour_at(k), true);
}

fn wall_limit(wall: NearWall) -> SpeedLimit {
    return SpeedLimit(wall.normal, safe_speed_at_wall(wall));
}

// Whether neighbour `k` is among those with a bit in `bits`, which a software driver does not ask.
fn counts(bits: u32, k: u32) -> bool {
    return IS_SOFTWARE || has(bits, 1u << k);
}

// Fills `obstacles`.
fn find_obstacles(profile: Profile, courtesy: Courtesy, walls: array<NearWall, 2>) {
    // One who has settled, or moves by BioCrowds, looks nowhere.
    let looks = !has(me.flags, SETTLED) & !(HAS_MARKERS && has(profile.traits, IS_BIOCROWDS));
    let look = select(ZERO, select(me.velocity, courtesy.desired, me.rank < RANK_RESTING), looks);
    obstacles = Obstacles(profile.traits, look, courtesy.horizon, profile.horizon, walls, 0u, 0u);
    // The desired velocity slides along limits too, and may be too fast.
    let fastest = max(profile.max_speed, length(courtesy.desired)) + INSTANT_CHANGE;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled for software
        let other = neighbour_at(k);
        let obstacle = neighbour_obstacle(other, k < nearest.count);
        let limit = neighbour_limit(other, k < nearest.count);
        let is_reachable = select(obstacle.apex.x + obstacle.cut < fastest, obstacle.cut < FAR, uses_orca());
        obstacles.reachable |= select(0u, 1u << k, is_reachable);
        obstacles.limiting |= select(0u, 1u << k, limit.safe_speed < fastest);
        if IS_SOFTWARE {
            kept_obstacles[k] = obstacle;
            kept_planes[k] = neighbour_plane(other, obstacle);
            kept_limits[k] = limit;
        }
    }
}

// Two velocities, each without the part that most exceeds a safe speed, so that it slides along.
fn slide(first: vec2f, second: vec2f) -> array<vec2f, 2> {
    // The normal of the worst limit, and the excess.
    var worst: array<vec3f, 2>;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled for software
        if counts(obstacles.limiting, k) {
            let limit = limit_at(k);
            worst = array(worse(worst[0], limit, first), worse(worst[1], limit, second));
        }
    }
    for (var k = 0u; k < SEEN_WALLS; k++) { // unrolled
        if HAS_WALLS {
            let limit = wall_limit(obstacles.walls[k]);
            worst = array(worse(worst[0], limit, first), worse(worst[1], limit, second));
        }
    }
    return array(first - worst[0].xy * worst[0].z, second - worst[1].xy * worst[1].z);
}

fn worse(worst: vec3f, limit: SpeedLimit, velocity: vec2f) -> vec3f {
    let excess = dot(limit.normal, velocity) - limit.safe_speed + SAFE_SLACK;
    return select(worst, vec3f(limit.normal, excess), excess > worst.z);
}

// Raises each excess to the number by which its candidate must be divided to obey `limit`.
fn with_limit(excess: RoundNumbers, limit: SpeedLimit, round: Round) -> RoundNumbers {
    let scaled = limit.normal * (1.0 / limit.safe_speed);
    return array(
        greater(excess[0], in_frame_of(round[0], scaled).x), greater(excess[1], in_frame_of(round[1], scaled).x),
    );
}

// Raises each of `least` to the number by which its candidate must be divided to be safe.
fn find_excess(round: Round, least: RoundNumbers) -> RoundNumbers {
    var excess = least;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled for software
        if counts(obstacles.limiting, k) {
            excess = with_limit(excess, limit_at(k), round);
        }
    }
    for (var k = 0u; k < SEEN_WALLS; k++) { // unrolled
        if HAS_WALLS {
            excess = with_limit(excess, wall_limit(obstacles.walls[k]), round);
        }
    }
    return excess;
}

// Shortens one velocity until it is safe.
fn shorten_one(velocity: vec2f) -> vec2f {
    let alone = Candidates(velocity.xxxx, velocity.yyyy);
    return velocity / find_excess(array(alone, alone), array(vec4f(1.0), vec4f(1.0)))[0].x;
}

// How far inside the obstacle of a neighbour, or the half-plane that replaces it, each velocity is.
fn neighbour_depth(obstacle: Obstacle, plane: HalfPlane, candidates: Candidates) -> vec4f {
    return select(obstacle_depth(obstacle, candidates), half_plane_depth(plane, candidates), uses_orca());
}

// How deep each candidate is in any obstacle: −m^VO (Ren et al., Eq. 11).
fn obstacle_depths(round: Round) -> RoundNumbers {
    var deepest: RoundNumbers;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled for software
        if counts(obstacles.reachable, k) {
            var obstacle = kept_obstacles[k];
            var plane = kept_planes[k];
            if !IS_SOFTWARE {
                let other = neighbour_at(k);
                obstacle = neighbour_obstacle(other, true);
                plane = neighbour_plane(other, obstacle);
            }
            deepest[0] = greater(deepest[0], neighbour_depth(obstacle, plane, round[0]));
            deepest[1] = greater(deepest[1], neighbour_depth(obstacle, plane, round[1]));
        }
    }
    for (var k = 0u; k < SEEN_WALLS; k++) { // unrolled
        if HAS_WALLS {
            deepest[0] = greater(deepest[0], wall_depth(obstacles.walls[k], round[0]));
            deepest[1] = greater(deepest[1], wall_depth(obstacles.walls[k], round[1]));
        }
    }
    return deepest;
}
