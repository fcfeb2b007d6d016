// One entry of throng's instance buffer. A slot with nobody in the world has a radius of 0.
struct ThrongInstance {
    position: vec2f,
    velocity: vec2f,
    facing: vec2f,
    radius: f32,
    turn_rate: f32,
    id: u32,
    group: u32,
    state: u32,
    flags: u32,
}

const THRONG_NONE = 0xffffffffu;
const THRONG_PRESENT = 1u;
const THRONG_ARRIVED = 2u;
const THRONG_LEADER = 4u;

// Where an agent was `lag` seconds before the last step ended, and how it faced then.
fn throng_position(position: vec2f, velocity: vec2f, lag: f32) -> vec2f {
    return position - velocity * lag;
}

fn throng_facing(facing: vec2f, turn_rate: f32, lag: f32) -> vec2f {
    return normalize(facing + vec2f(facing.y, -facing.x) * (turn_rate * lag));
}
