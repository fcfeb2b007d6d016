// The directions in which a body can walk straight through some edges.

#import common/geometry
#import common/motion

const LEFT = 1.0;
const RIGHT = -1.0;

// One side of a funnel: the tangent from the agent to the berth around a vertex.
struct Tangent {
    direction: vec2f,
    length: f32,
    // From the agent to the vertex.
    vertex: vec2f,
    // The widest that a crowd passes the vertex; negative for one on the right.
    widest: f32,
}

struct Funnel {
    origin: vec2f,
    radius: f32,
    margin: f32,
    goal: vec2f,
    left: Tangent,
    right: Tangent,
    edge_count: u32,
    // Once the sides have crossed, both are the tangent at the first corner.
    closed: bool,
    // Whether the route has gone `TURN_SPAN` beyond that corner, and where it first has.
    turned: bool,
    after: vec2f,
    // The edge that is most likely to hold the agent up: narrow, and near.
    bottleneck: u32,
    bottleneck_score: f32,
    // What the queues on the way cost, in metres of walking.
    wait: f32,
}

fn open_funnel(origin: vec2f, radius: f32, margin: f32, goal: vec2f) -> Funnel {
    return Funnel(origin, radius, margin, goal, Tangent(), Tangent(), 0u, false, false, ZERO, NONE, FAR, 0.0);
}

// The tangent that passes `clearance` from the vertex at `offset`, which is on `side` of it.
fn tangent_at(offset: vec2f, clearance: f32, side: f32, widest: f32) -> Tangent {
    let away = max(length(offset), TINY);
    let sine = min(clearance / away, 1.0);
    let cosine = sqrt(max(1.0 - sine * sine, 0.0));
    return Tangent((offset * cosine - perp(offset) * side * sine) / away, away * cosine, offset, side * widest);
}

fn tangent(funnel: Funnel, vertex: vec2f, berth: f32, side: f32) -> Tangent {
    let to_goal = distance(vertex, funnel.goal);
    let own = min(globals.manners.corner_margin * scale_of(funnel.radius), globals.manners.corner_share * berth);
    let clearance = max(min(min(berth, funnel.radius + funnel.margin + own), to_goal), funnel.radius);
    let widest = max(min(globals.manners.corner_sweep * berth - LANE_MARGIN * scale_of(funnel.radius), to_goal), TINY);
    return tangent_at(vertex - funnel.origin, clearance, side, widest);
}

// `lane` is the agent's facing times its crowdedness. In a crowd it keeps that line instead of cutting in, so
// that the crowd uses the whole width.
fn keep_lane(corner: Tangent, lane: vec2f) -> Tangent {
    let side = sign(corner.widest);
    let kept = min(side * perp_dot(lane, corner.vertex), abs(corner.widest));
    let wider = kept > side * perp_dot(corner.direction, corner.vertex);
    if wider {
        return tangent_at(corner.vertex, kept, side, 0.0);
    }
    return corner;
}

// Moves the funnel's side `near` to `fresh` if that narrows it, and says whether that closed it.
fn narrow(near: ptr<function, Tangent>, far: ptr<function, Tangent>, fresh: Tangent, side: f32) -> bool {
    // The tangent at a vertex that the agent touches can be more than half a turn inwards.
    if side * perp_dot(near.direction, fresh.direction) > 0.0 && side * perp_dot(near.direction, fresh.vertex) > 0.0 {
        return false;
    }
    if side * perp_dot(far.direction, fresh.direction) >= 0.0 {
        *near = fresh;
        return false;
    }
    // If only the berths have crossed, and not the vertices, the nearer one is the corner.
    let gap_in_sight = side * perp_dot(far.vertex, fresh.vertex) > 0.0;
    if gap_in_sight && fresh.length < far.length {
        *far = fresh;
    }
    *near = *far;
    return true;
}

// Takes the funnel out of a triangle by its edge `index`, for which `queue` agents wait.
fn cross_edge(funnel: ptr<function, Funnel>, index: u32, edge: Edge, queue: u32) {
    let away = length(offset_to_segment(funnel.origin, edge.start, edge.end));
    let width = abs(edge.width);
    let score = width * (BOTTLENECK_RANGE + away);
    if score < funnel.bottleneck_score * BOTTLENECK_GAIN {
        funnel.bottleneck = index;
        funnel.bottleneck_score = score;
    }
    // Only as many can be ahead of the agent as fit between it and the edge.
    funnel.wait += min(f32(queue), QUEUE_PACKING * away * away) * QUEUE_COST / width;
    if funnel.closed {
        return;
    }
    let new_left = tangent(*funnel, edge.end, edge.end_berth, LEFT);
    let new_right = tangent(*funnel, edge.start, edge.start_berth, RIGHT);
    var left = funnel.left;
    var right = funnel.right;
    if funnel.edge_count == 0u {
        left = new_left;
        right = new_right;
        funnel.closed = perp_dot(right.direction, left.direction) < 0.0
            && dot(right.direction, left.direction) > OPEN_FUNNEL_COSINE;
        if funnel.closed && length(left.vertex) < length(right.vertex) {
            right = left;
        } else if funnel.closed {
            left = right;
        }
    } else if narrow(&left, &right, new_left, LEFT) {
        funnel.closed = true;
    } else {
        funnel.closed = narrow(&right, &left, new_right, RIGHT);
    }
    funnel.left = left;
    funnel.right = right;
    funnel.edge_count++;
}

// Notes that the route goes through `point`.
fn pass_point(funnel: ptr<function, Funnel>, point: vec2f) {
    if funnel.closed && !funnel.turned {
        let span = TURN_SPAN * max(scale_of(funnel.radius), 1.0);
        funnel.turned = distance(point, funnel.origin + funnel.left.vertex) > span;
        funnel.after = point;
    }
}

struct Aim {
    point: vec2f,
    direct: bool,
}

fn is_in_the_way(corner: Tangent, side: f32, closed: bool, offset: vec2f) -> bool {
    let before_end = corner.length < length(offset);
    return before_end && (closed || side * perp_dot(corner.direction, offset) > 0.0);
}

// The point to walk towards to get through the funnel to `end`, and whether it is `end` itself.
fn aim_through(tight: Funnel, end: vec2f, lane: vec2f) -> Aim {
    var funnel = tight;
    funnel.left = keep_lane(tight.left, lane);
    funnel.right = keep_lane(tight.right, lane);
    let offset = end - funnel.origin;
    let direction = direction_or(offset, EAST);
    let left = is_in_the_way(funnel.left, LEFT, funnel.closed, offset);
    let right = is_in_the_way(funnel.right, RIGHT, funnel.closed, offset);
    let turns = funnel.edge_count > 0u && (left || right);
    // A route that doubles back can end nearer than its first corner.
    let doubles_back = funnel.closed && dot(funnel.left.direction, direction) < STRAIGHT_FUNNEL_COSINE;
    if !turns && !doubles_back {
        return Aim(end, true);
    }
    var corner = funnel.right;
    if left && (!right || dot(funnel.left.direction, direction) > dot(funnel.right.direction, direction)) {
        corner = funnel.left;
    }
    return Aim(funnel.origin + corner.direction * max(corner.length, LEAST_AIM * scale_of(funnel.radius)), false);
}
