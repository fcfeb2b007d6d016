// Random numbers keyed by integers, so that neither threads nor atomics reach a result.

fn scramble(key: u32) -> u32 {
    let a = (key ^ (key >> 16u)) * 0x7feb352du;
    let b = (a ^ (a >> 15u)) * 0x846ca68bu;
    return b ^ (b >> 16u);
}

fn random_bits(seed: u32, a: u32, b: u32) -> u32 {
    return scramble(scramble(scramble(seed ^ 0x9e3779b9u) ^ a) ^ b);
}

// The components are half-integers, so the vector is never zero.
fn random_direction(bits: u32) -> vec2f {
    return normalize(vec2f(f32(bits & 0xffffu), f32(bits >> 16u)) - 32767.5);
}

// From 0 up to 1, in the 24 bits that an `f32` holds exactly.
fn random_share(bits: u32) -> f32 {
    return f32(bits >> 8u) * (1.0 / 16777216.0);
}
