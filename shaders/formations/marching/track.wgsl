// The front of a block, the track that it leaves, and the slots along that.

#import common/geometry
#import common/member_goal
#import common/motion
#import formations/members/formation
#read block_slots
#write track_points

var<private> front: BlockFront;

fn track_point(number: u32) -> vec2f {
    return track_points[formation.state_index * TRACK_POINTS + number];
}

// The point that is `depth` behind the tip. Beyond either end the track goes on straight.
fn track_at(depth: f32) -> vec2f {
    // The tip is this far ahead of the newest point.
    let slack = max(dot(front.tip - track_point(0u), front.heading), 0.0);
    if depth <= 0.0 {
        return front.tip - front.heading * depth;
    }
    if depth < slack {
        return mix(front.tip, track_point(0u), depth / slack);
    }
    let along = (depth - slack) / front.point_gap;
    let number = min(u32(along), TRACK_POINTS - 2u);
    return track_point(number) + (track_point(number + 1u) - track_point(number)) * (along - f32(number));
}

struct SlotPose {
    position: vec2f,
    heading: vec2f,
    // The middle of the row ahead, on the track.
    anchor: vec2f,
}

// Salehi and Sung, Eq. 1. The row ahead is taken from the track, so a disturbance does not travel down the block.
fn slot_at(place: u32) -> SlotPose {
    let block_slot = block_slots(formation.first_block_slot + place);
    let depth = -block_slot.offset.x - block_slot.link;
    // A wide row wheels over as long a way, or its ends would have to leap.
    let stretch = max(formation.half_width, LEAST_WHEELING);
    let row_ahead = direction_or(track_at(depth - stretch) - track_at(depth + stretch), front.heading);
    let heading = direction_or(mix(front.heading, row_ahead, formation.row_weight), row_ahead);
    let anchor = track_at(depth);
    return SlotPose(anchor + perp(row_ahead) * block_slot.offset.y - heading * block_slot.link, heading, anchor);
}

// Moves the front with its leader. The tip follows the leader's dodges only slowly, so that the rows do not copy
// them.
fn advance_front(leader: State) {
    let first = formation.state_index * TRACK_POINTS;
    // A new block, or a new leader, starts with a straight track.
    if front.serial != formation.serial {
        front.heading = select(leader.facing, direction_or(formation.heading, leader.facing),
            has(leader.flags, STARTING));
        front.tip = leader.position;
        front.velocity = ZERO;
        front.serial = formation.serial;
        for (var number = 0u; number < TRACK_POINTS; number++) {
            track_points[first + number] = front.tip - front.heading * formation.point_gap * f32(number);
        }
    } else if front.point_gap != formation.point_gap {
        // The block's depth has changed, so the track is sampled again.
        var anew: array<vec2f, TRACK_POINTS>;
        for (var number = 0u; number < TRACK_POINTS; number++) {
            anew[number] = track_at(f32(number) * formation.point_gap);
        }
        for (var number = 0u; number < TRACK_POINTS; number++) {
            track_points[first + number] = anew[number];
        }
    }
    front.point_gap = formation.point_gap;
    if !has(leader.flags, SETTLED) {
        let wish = select(leader.desired, leader.velocity, has(leader.flags, UNYIELDING));
        front.heading = turn_to_face(front.heading, wish, BLOCK_TURNING_SHARE * globals.time_step);
    }
    let forward = front.heading * max(dot(leader.velocity, front.heading), 0.0);
    front.tip += forward * globals.time_step;
    front.velocity += (forward - front.velocity) * easing(RELAXATION_TIME);
    // A leader who enters walking has no velocity yet, and its block is to set off with it.
    if has(leader.flags, STARTING) && has(member_goal_of(formation.leader).traits, GOAL_KIND) {
        front.velocity = front.heading * front.pace;
    }
    let behind = leader.position - front.tip;
    front.tip += behind - limit_length(behind * (1.0 - easing(TIP_TIME)), TIP_RANGE);
    let ahead = front.tip - track_point(0u);
    // Points are laid at equal gaps, so that a depth gives an index.
    if length(ahead) > front.point_gap {
        for (var number = TRACK_POINTS - 1u; number > 0u; number--) {
            track_points[first + number] = track_point(number - 1u);
        }
        track_points[first] += normalize(ahead) * front.point_gap;
    }
    front.position = leader.position;
    front.rank = leader.rank;
}
