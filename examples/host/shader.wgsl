// Draws each agent as a leaning pyramid, in a world whose y is up.

struct View {
    camera: mat4x4f,
    lag: f32,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage> agents: array<ThrongInstance>;

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) colour: vec3f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) slot: u32) -> Fragment {
    let agent = agents[slot];
    let ahead = throng_facing(agent.facing, agent.turn_rate, view.lag);
    let is_top = index % 3u == 2u;
    let angle = f32(index / 3u + index % 3u) * 1.5707964;
    let outwards = select(ahead * cos(angle) + vec2f(-ahead.y, ahead.x) * sin(angle), ahead * 0.5, is_top);
    // An empty slot has a radius of 0, and so draws nothing.
    let ground = throng_position(agent.position, agent.velocity, view.lag) + outwards * agent.radius * 1.4;
    let height = select(0.0, 9.0 * agent.radius, is_top);
    let hue = select(vec3f(0.1, 0.5, 1.0), vec3f(1.0, 0.35, 0.1), agent.group == 0u);
    let light = select(0.1 + 0.08 * f32(index / 3u), 1.0, is_top);
    return Fragment(view.camera * vec4f(ground.x, height, -ground.y, 1.0), hue * light);
}

@fragment
fn fragment(fragment: Fragment) -> @location(0) vec4f {
    return vec4f(fragment.colour, 1.0);
}
