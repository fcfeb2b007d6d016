// The ready renderer. Positions are the simulation's, with z up.

struct View {
    matrix: mat4x4f,
    lag: f32,
    least_radius: f32,
    wall_height: f32,
    colouring: u32,
}

@group(0) @binding(0) var<uniform> view: View;

struct Agent {
    @location(0) position: vec2f,
    @location(1) velocity: vec2f,
    @location(2) facing: vec2f,
    @location(3) radius: f32,
    @location(4) turn_rate: f32,
    @location(6) group: u32,
    @location(7) state: u32,
    @location(8) flags: u32,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    // In sRGB.
    @location(0) colour: vec3f,
    // On a disc: ahead and to the left, in radii.
    @location(1) local: vec2f,
}

fn hue(agent: Agent) -> vec3f {
    if view.colouring == 2u {
        return mix(HUES[6], HUES[1], saturate(length(agent.velocity) / 1.5));
    }
    let key = select(agent.group, agent.state, view.colouring == 1u);
    var hues = HUES;
    let own = select(hues[key % 8u], ALONE, key == THRONG_NONE);
    return mix(own, vec3f(1.0), select(0.0, 0.5, (agent.flags & THRONG_LEADER) != 0u));
}

// `local` is ahead of the agent, to its left, and up, in radii.
fn place(agent: Agent, local: vec3f) -> vec4f {
    let facing = throng_facing(agent.facing, agent.turn_rate, view.lag);
    let radius = select(0.0, max(agent.radius, view.least_radius), agent.radius > 0.0);
    let offset = (facing * local.x + vec2f(-facing.y, facing.x) * local.y) * radius;
    return view.matrix * vec4f(throng_position(agent.position, agent.velocity, view.lag) + offset, 0.02 + local.z * radius, 1.0);
}

// The corner of a quad for each of its six vertices.
fn corner(vertex: u32) -> vec2u {
    return (vec2u(0x16u, 0x34u) >> vec2u(vertex % 6u)) & vec2u(1u);
}

@vertex
fn disc(@builtin(vertex_index) vertex: u32, agent: Agent) -> Fragment {
    let local = vec2f(corner(vertex)) * 2.0 - 1.0;
    return Fragment(place(agent, vec3f(local, 0.0)), hue(agent), local);
}

// A body and a head, turned on a lathe.
@vertex
fn figure(@builtin(vertex_index) vertex: u32, agent: Agent) -> Fragment {
    var rings = array(vec2f(0.55, 0.0), vec2f(1.0, 6.9), vec2f(0.3, 7.5), vec2f(0.62, 8.0), vec2f(0.55, 8.7), vec2f(0.0, 9.0));
    let at = corner(vertex) + vec2u(vertex / 6u % 8u, vertex / 48u);
    let angle = f32(at.x) * 0.78539816;
    let outwards = vec2f(cos(angle), sin(angle));
    let ring = rings[at.y];
    let local = vec3f(outwards * ring.x * vec2f(select(1.0, 0.65, at.y < 2u), 1.0), ring.y);
    let normal = agent.facing * outwards.x + vec2f(-agent.facing.y, agent.facing.x) * outwards.y;
    let light = 0.5 + 0.05 * ring.y + 0.18 * dot(normal, vec2f(-0.6, -0.8));
    let face = select(0.0, 0.6 * saturate(2.0 * outwards.x - 1.0), at.y == 3u);
    return Fragment(place(agent, local), mix(hue(agent) * light, vec3f(1.0), face), vec2f());
}

@vertex
fn scenery(@location(0) position: vec3f, @location(1) outwards: vec2f, @location(2) colour: vec4f) -> Fragment {
    let ground = position.xy + outwards * 0.5 * max(0.06, view.least_radius);
    return Fragment(view.matrix * vec4f(ground, position.z * view.wall_height, 1.0), colour.rgb, vec2f());
}

fn encoded(colour: vec3f) -> vec3f {
    let light = select(pow((colour + 0.055) / 1.055, vec3f(2.4)), colour / 12.92, colour < vec3f(0.04045));
    return select(colour, light, LINEAR);
}

@fragment
fn plain(fragment: Fragment) -> @location(0) vec4f {
    return vec4f(encoded(fragment.colour), 1.0);
}

@fragment
fn rounded(fragment: Fragment) -> @location(0) vec4f {
    let pixel = max(length(dpdx(fragment.local)), 1e-4);
    let cover = saturate((1.0 - length(fragment.local)) / pixel + 0.3);
    let eye = saturate((0.25 - distance(fragment.local, vec2f(0.55, 0.0))) / pixel + 0.5) * saturate(2.0 - 5.0 * pixel);
    if cover <= 0.0 {
        discard;
    }
    return vec4f(encoded(fragment.colour * (1.0 - 0.8 * eye)), cover);
}
