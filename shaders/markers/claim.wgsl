// The markers pass: BioCrowds (Hocevar, §2.1 and 3.3). All offsets are from the agent, in cells.

#import common/geometry
#import common/motion
#import common/random
#import common/status
#import grid/search
#import navigation/walls
#import proxies/layer
#read bodies, intentions, profiles, seen_proxies, states
#write marker_velocities

// A disc is its centre and its radius.
const NO_DISC = vec3f(FAR, 0.0, 0.0);

var<private> claimant: Body;
// The side of a cell, in metres.
var<private> marker_cell: f32;
// The nearest bodies, nearest first, and the nearest space of another group.
var<private> rivals: array<vec3f, RIVALS>;
var<private> space: vec3f;

@compute @workgroup_size(WORKGROUP)
fn claim_markers(@builtin(global_invocation_id) thread: vec3u) {
    let index = thread.x;
    if index >= body_count() {
        return;
    }
    let intention = intentions(index);
    let profile = profiles(intention.slot);
    // One who is stalled has met one of the model's local minima, and walks on as its route says.
    if !has(profile.traits, IS_BIOCROWDS) || (states[intention.slot].flags & (PRESENT | SETTLED | STALLED)) != PRESENT {
        set_marker_velocities(index, intention.desired);
        return;
    }
    claimant = bodies(index);
    marker_cell = MARKER_CELL * scale_of(claimant.radius);
    if find_rivals(index) | find_space(profile.group) {
        count_crowded_search();
    }
    set_marker_velocities(index, velocity_by_markers(states[intention.slot].rank, intention.desired));
}

fn disc_of(position: vec2f, radius: f32) -> vec3f {
    return vec3f(position - claimant.position, radius) / marker_cell;
}

// How far `point` is outside a disc.
fn gap_to(disc: vec3f, point: vec2f) -> f32 {
    return distance(disc.xy, point) - disc.z;
}

// A party that walks in step claims as one (Hocevar, Fig. 3.4). Its members share a rank.
fn is_rival(other: Body) -> bool {
    return has(other.flags, PRESENT) && !(has(other.flags & claimant.flags, IN_STEP) && other.rank == claimant.rank);
}

// Says whether the search was cut short.
fn find_rivals(index: u32) -> bool {
    for (var k = 0u; k < RIVALS; k++) { // unrolled
        rivals[k] = NO_DISC;
    }
    let range = 2.0 * f32(MARKER_SIGHT);
    var runs = runs_around(claimant.position, range * marker_cell + globals.largest_radius);
    while next_run(&runs) {
        for (var other = runs.first; other < runs.end; other++) {
            let body = bodies(other);
            var moving = disc_of(body.position, body.radius);
            let gap = gap_to(moving, ZERO);
            if other != index && is_rival(body) && gap < range {
                for (var k = 0u; k < RIVALS; k++) { // unrolled
                    let held = rivals[k];
                    let is_nearer = gap < gap_to(held, ZERO);
                    rivals[k] = select(held, moving, is_nearer);
                    moving = select(moving, held, is_nearer);
                }
            }
        }
    }
    return runs.crowded;
}

// Hocevar, §3.3. Says whether the search was cut short.
fn find_space(group: u32) -> bool {
    space = NO_DISC;
    if globals.proxy_count == 0u || impatience_of(claimant) >= TRESPASSING_IMPATIENCE {
        return false;
    }
    // The proxies follow the bodies in the grid's order.
    let first = body_count();
    var runs = runs_in(proxy_layer(), claimant.position, f32(MARKER_SIGHT) * marker_cell + SPACE_RADIUS);
    while next_run(&runs) {
        for (var index = runs.first - first; index < runs.end - first; index++) {
            let seen = seen_proxies(index);
            let disc = disc_of(seen.position, seen.radius);
            let gap = gap_to(disc, ZERO);
            let is_nearest = gap < min(f32(MARKER_SIGHT), gap_to(space, ZERO));
            space = select(space, disc, seen.kind == PROXY_SPACE && seen.key != group && is_nearest);
        }
    }
    return runs.crowded;
}

// How much of a marker is the agent's, from 0 to 1.
fn share_of(marker: vec2f) -> f32 {
    var nearest = FAR;
    for (var k = 0u; k < RIVALS; k++) { // unrolled
        nearest = min(nearest, gap_to(rivals[k], marker));
    }
    let own = length(marker) - claimant.radius / marker_cell;
    let margin = min(min(nearest - own, gap_to(space, marker)), f32(MARKER_SIGHT) - length(marker));
    return ramp(margin, -0.5 * MARKER_BORDER, 0.5 * MARKER_BORDER);
}

fn is_behind_a_wall(walls: vec2u, marker: vec2f) -> bool {
    var hidden = false;
    for (var offset = walls.x; offset < walls.y; offset += 4u) {
        let start = wall_at(offset).start - claimant.position;
        let end = wall_at(offset).end - claimant.position;
        hidden |= perp_dot(marker, start) * perp_dot(marker, end) <= 0.0
            && perp_dot(start, end) * perp_dot(start - marker * marker_cell, end - marker * marker_cell) < 0.0;
    }
    return hidden;
}

// Each marker weighs (1 + cos θ) / (1 + d), where θ is its angle from the way to the goal.
fn velocity_by_markers(route: f32, wish: vec2f) -> vec2f {
    let heading = direction_or(wish, ZERO);
    let place = claimant.position / marker_cell;
    var walls = vec2u();
    if HAS_WALLS {
        walls = walls_near(claimant.position);
    }
    var sum = ZERO;
    var weights = 0.0;
    for (var y = -i32(MARKER_SIGHT); y <= i32(MARKER_SIGHT); y++) {
        for (var x = -i32(MARKER_SIGHT); x <= i32(MARKER_SIGHT); x++) {
            let key = vec2u(vec2i(floor(place)) + vec2i(x, y));
            let bits = random_bits(globals.seed, key.x, key.y);
            let marker = vec2f(vec2i(x, y)) + vec2f(vec2u(bits & 0xffffu, bits >> 16u)) / 65536.0 - fract(place);
            let share = share_of(marker);
            if share > 0.0 && !is_behind_a_wall(walls, marker) {
                let facing = 1.0 + dot(direction_or(marker, heading), heading);
                let weight = share * facing / (1.0 + length(marker) * MARKER_CELL);
                sum += marker * weight;
                weights += weight;
            }
        }
    }
    // In a space there are no markers to go by, so it leaves, outwards and to the side.
    let aside = perp(heading) * select(-1.0, 1.0, perp_dot(space.xy, heading) >= 0.0);
    let way_out = direction_or(aside - direction_or(space.xy, ZERO), aside);
    let by_markers = limit_length(sum / max(weights * FULL_STRIDE, TINY), 1.0);
    let stride = mix(by_markers, way_out, ramp(gap_to(space, ZERO), 0.0, -1.0));
    return mix(stride * length(wish), wish, ramp_over(route / marker_cell, HOMING_ROUTES));
}
