// The members of a social group, their parties, and the places in one. A set of members has a bit
// for each.

#import common/geometry
#import navigation/line_of_sight

struct Member {
    slot: u32,
    id: u32,
    position: vec2f,
    radius: f32,
    flags: u32,
    viewpoint: Viewpoint,
}

var<private> formation: FormationRule;
var<private> group_members: array<Member, MAX_PARTY>;
var<private> member_count: u32;
// What `set_places` and `assign_places` make.
var<private> places: array<vec2f, MAX_PARTY>;
var<private> assigned: array<vec2f, MAX_PARTY>;

fn first_of(party: u32) -> u32 {
    return firstTrailingBit(party);
}

// The set without its first member.
fn rest_of(party: u32) -> u32 {
    return party & (party - 1u);
}

// Member `first`, and all who are within that distance of it through others. Two who have yet to join must also see
// each other.
fn linked_to(first: u32, within: f32) -> u32 {
    var found = 1u << first;
    var done = 0u;
    while found != done {
        let one = group_members[first_of(found & ~done)];
        done |= 1u << first_of(found & ~done);
        for (var number = 0u; number < member_count; number++) {
            let other = group_members[number];
            let near = !has(found, 1u << number) && distance(one.position, other.position) < within;
            if near && (has(one.flags & other.flags, SHARING) || sees(one.viewpoint, other.position)) {
                found |= 1u << number;
            }
        }
    }
    return found;
}

// The sum is taken from one member, so that it is as precise far from the origin.
fn centroid(party: u32) -> vec2f {
    let base = group_members[first_of(party)].position;
    var sum = ZERO;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        sum += group_members[first_of(rest)].position - base;
    }
    return base + sum / f32(countOneBits(party));
}

fn largest_radius(party: u32) -> f32 {
    var largest = 0.0;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        largest = max(largest, group_members[first_of(rest)].radius);
    }
    return largest;
}

// `spacings` of the group's, but enough for two bodies of `radius`.
fn spacing_for(spacings: f32, radius: f32) -> f32 {
    return max(spacings * formation.spacing, 2.0 * radius + SHAPE_GAP);
}

// Turns `places` to `heading`, and gives each member one in `assigned`. Pairs swap while that shortens their squared
// ways, so that no two ways cross.
fn assign_places(party: u32, heading: vec2f) {
    var place = 0u;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        assigned[first_of(rest)] = rotate(heading, places[place]);
        place++;
    }
    for (var round = 1u; round < place; round++) {
        for (var ones = party; ones != 0u; ones = rest_of(ones)) {
            for (var others = rest_of(ones); others != 0u; others = rest_of(others)) {
                let one = first_of(ones);
                let other = first_of(others);
                let held = assigned[one];
                if dot(group_members[one].position - group_members[other].position, held - assigned[other]) < -1e-3 {
                    assigned[one] = assigned[other];
                    assigned[other] = held;
                }
            }
        }
    }
}

// The places of `count` members on the move, ahead of their centroid and to its left.
fn set_places(shape: u32, count: u32, radius: f32) {
    // The spacings to the next member, and the cosines of α₁ and α₂.
    var link = vec3f(RIVER_SPACING, -1.0, -1.0);
    link = select(link, vec3f(1.0, SIDE_LEFT_COSINE, SIDE_RIGHT_COSINE), shape == SIDE_BY_SIDE);
    link = select(link, vec3f(V_SPACING, V_LEFT_COSINE, V_RIGHT_COSINE), shape == V_LIKE);
    // A large party walks in two rows, unless it is in single file.
    let front_row = select(count, (count + 1u) / 2u, count > PARTY_ROW && shape != RIVER);
    var sum = ZERO;
    for (var first = 0u; first < count; first += front_row) {
        let size = min(front_row, count - first);
        places[first] = ZERO;
        // Hocevar, Fig. 3.6: from each member to the next on its right, at α to the heading.
        for (var next = 1u; next < size; next++) {
            let cosine = select(select(link.z, 0.0, 2u * next == size && shape != RIVER), link.y, 2u * next < size);
            places[first + next] = places[first + next - 1u]
                + vec2f(cosine, -sqrt(1.0 - cosine * cosine)) * spacing_for(link.x, radius);
        }
        let shift = vec2f(select(0.0, spacing_for(ROW_GAP, radius), first > 0u), 0.5 * places[first + size - 1u].y);
        for (var place = first; place < first + size; place++) {
            places[place] -= shift;
            sum += places[place];
        }
    }
    for (var place = 0u; place < count; place++) {
        places[place] -= sum / f32(count);
    }
}

// Half the width that a shape needs (Hocevar, Fig. 3.7). It leaves that shape in `places`.
fn half_width(shape: u32, count: u32, radius: f32) -> f32 {
    set_places(shape, count, radius);
    var widest = 0.0;
    for (var place = 0u; place < count; place++) {
        widest = max(widest, abs(places[place].y));
    }
    return widest + radius + LANE_CLEARANCE;
}
