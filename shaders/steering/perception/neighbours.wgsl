// The agent that a thread steers, and how it sees a neighbour.

#import common/motion
#import common/random
#import steering/perception/search
#read bodies

// Copies of what `globals` has, made before the first branch. After one, a software driver reads `globals` for
// each thread by itself.
var<private> manners: Coefficients;
var<private> time_step: f32;
var<private> seed: u32;

// The agent, its index in the grid, and its neighbours.
var<private> me: Body;
var<private> my_index: u32;
var<private> nearest: Nearest;

struct Neighbour {
    body: Body,
    // Whether it comes before the agent in the grid, which breaks ties.
    earlier: bool,
    normal: vec2f,
    distance: f32,
    gap: f32,
    // One over the mean scale of the two bodies. It turns lengths and speeds into those of usual people.
    shrink: f32,
}

fn see(index: u32) -> Neighbour {
    let other = bodies(index);
    let offset = other.position - me.position;
    let away = length(offset);
    var normal = offset / max(away, TINY);
    if away <= TINY {
        normal = parting_direction(index);
    }
    let shrink = 2.0 / (scale_of(other.radius) + scale_of(me.radius));
    return Neighbour(other, index < my_index, normal, away, away - me.radius - other.radius, shrink);
}

// Hardware loops over the neighbours, and an array that is indexed by a variable does not stay in registers. So
// there each thread keeps their indices in a column of this.
var<workgroup> neighbour_table: array<array<u32, WORKGROUP>, NEIGHBOURS>;

fn set_neighbours(found: Nearest) {
    nearest = found;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        if !IS_SOFTWARE {
            neighbour_table[k][my_index % WORKGROUP] = found.indices[k];
        }
    }
}

fn index_of_neighbour(k: u32) -> u32 {
    if IS_SOFTWARE {
        return nearest.indices[k];
    }
    return neighbour_table[k][my_index % WORKGROUP];
}

// Where an agent takes another on the same point to be. The two agree on opposite directions.
fn parting_direction(other: u32) -> vec2f {
    let bits = random_bits(seed, min(my_index, other), max(my_index, other));
    return random_direction(bits) * select(-1.0, 1.0, my_index < other);
}
