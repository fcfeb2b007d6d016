// The front of a block, the track that it leaves, and the slots along that. Twin of `cpu/track.rs`.

var<private> drill: Drill;
var<private> van: Van;

fn crumb(number: u32) -> vec2f {
    return crumbs[drill.van * CRUMBS + number];
}

fn track_at(depth: f32) -> vec2f {
    let slack = max(dot(van.tip - crumb(0u), van.heading), 0.0);
    if depth <= 0.0 {
        return van.tip - van.heading * depth;
    }
    if depth < slack {
        return mix(van.tip, crumb(0u), depth / slack);
    }
    let along = (depth - slack) / van.crumb_gap;
    let number = min(u32(along), CRUMBS - 2u);
    return crumb(number) + (crumb(number + 1u) - crumb(number)) * (along - f32(number));
}

struct Slot {
    position: vec2f,
    heading: vec2f,
    anchor: vec2f,
}

// Salehi and Sung, Eq. 1.
fn slot_at(place: u32) -> Slot {
    let post = posts(drill.first_post + place);
    let depth = -post.offset.x - post.link;
    let stretch = max(drill.half_width, 1.0);
    let row_ahead = direction_or(track_at(depth - stretch) - track_at(depth + stretch), van.heading);
    let heading = direction_or(mix(van.heading, row_ahead, drill.row_weight), row_ahead);
    let anchor = track_at(depth);
    return Slot(anchor + perp(row_ahead) * post.offset.y - heading * post.link, heading, anchor);
}

fn lead(leader: State) {
    let first = drill.van * CRUMBS;
    if van.serial != drill.serial {
        van.heading = select(leader.facing, direction_or(drill.heading, leader.facing), has(leader.flags, STARTING));
        van.tip = leader.position;
        van.velocity = ZERO;
        van.serial = drill.serial;
        for (var number = 0u; number < CRUMBS; number++) {
            crumbs[first + number] = van.tip - van.heading * drill.crumb_gap * f32(number);
        }
    } else if van.crumb_gap != drill.crumb_gap {
        var anew: array<vec2f, CRUMBS>;
        for (var number = 0u; number < CRUMBS; number++) {
            anew[number] = track_at(f32(number) * drill.crumb_gap);
        }
        for (var number = 0u; number < CRUMBS; number++) {
            crumbs[first + number] = anew[number];
        }
    }
    van.crumb_gap = drill.crumb_gap;
    if !has(leader.flags, SETTLED) {
        let wish = select(leader.desired, leader.velocity, has(leader.flags, UNYIELDING));
        van.heading = turn_to_face(van.heading, wish, 0.5 * globals.time_step);
    }
    let forward = van.heading * max(dot(leader.velocity, van.heading), 0.0);
    van.tip += forward * globals.time_step;
    van.velocity += (forward - van.velocity) * easing(RELAXATION_TIME);
    if has(leader.flags, STARTING) && has(duty_of(drill.leader).traits, GOAL_KIND) {
        van.velocity = van.heading * van.pace;
    }
    let behind = leader.position - van.tip;
    van.tip += behind - limit_length(behind * (1.0 - easing(TIP_TIME)), 1.0);
    let ahead = van.tip - crumb(0u);
    if length(ahead) > van.crumb_gap {
        for (var number = CRUMBS - 1u; number > 0u; number--) {
            crumbs[first + number] = crumb(number - 1u);
        }
        crumbs[first] += normalize(ahead) * van.crumb_gap;
    }
    van.position = leader.position;
    van.rank = leader.rank;
}
