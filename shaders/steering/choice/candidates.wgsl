// Four candidate velocities, which are scored together.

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

// The eight candidates of a round, in two halves, and a number for each of them.
alias Round = array<Candidates, 2>;
alias RoundNumbers = array<vec4f, 2>;

// `max` and `min`, for a result that counts only if it is positive. Such floats order as their bits do, and a
// software driver takes three instructions to compare two floats, in case one is NaN.
fn greater(a: vec4f, b: vec4f) -> vec4f {
    return bitcast<vec4f>(max(bitcast<vec4i>(a), bitcast<vec4i>(b)));
}

fn lesser(a: vec4f, b: vec4f) -> vec4f {
    return bitcast<vec4f>(min(bitcast<vec4i>(a), bitcast<vec4i>(b)));
}
