//! Where candidate velocities are sampled, with x along the desired velocity and 1 as its length.
//! Right comes before left, which is what breaks a perfect symmetry. The points are chosen.

/// The first two are replaced by the desired velocity and the present one. The third is standing still.
#[rustfmt::skip]
pub(crate) const FAN: [[f32; 2]; 16] = [
    [0.0, 0.0], [0.0, 0.0], [0.0, 0.0], [0.5, 0.0], [0.94, -0.34], [0.94, 0.34], [0.7, -0.7], [0.7, 0.7],
    [0.43, -0.25], [0.43, 0.25], [0.3, -0.8], [0.3, 0.8], [-0.1, -0.6], [-0.1, 0.6], [-0.4, -0.3], [-0.4, 0.3],
];

/// Around the best candidate so far.
#[rustfmt::skip]
pub(crate) const RING: [[f32; 2]; 8] = [
    [1.0, 0.0], [0.7, -0.7], [0.0, -1.0], [-0.7, -0.7], [-1.0, 0.0], [0.7, 0.7], [0.0, 1.0], [-0.7, 0.7],
];

/// The radius of each ring.
pub(crate) const REFINEMENTS: [f32; 2] = [0.18, 0.06];

/// Every round's eight points as WGSL: `pattern_of(round)` gives two vectors of x and two of y.
pub(crate) fn wgsl() -> String {
    let rings = REFINEMENTS.map(|radius| RING.map(|point| point.map(|part| part * radius)));
    let rounds: Vec<&[[f32; 2]]> =
        FAN.chunks(8).chain(rings.iter().map(|ring| &ring[..])).collect();
    let cases = rounds.iter().enumerate().map(|(round, points)| {
        let parts: Vec<String> = (0..2)
            .flat_map(|axis| points.iter().map(move |point| format!("{:?}", point[axis])))
            .collect();
        format!("    if round == {round}u {{ return mat4x4f({}); }}\n", parts.join(", "))
    });
    format!(
        "const FAN_ROUNDS = {}u;\nconst ROUNDS = {}u;\nfn pattern_of(round: u32) -> mat4x4f {{\n{}    return mat4x4f();\n}}\n",
        FAN.len() / 8,
        rounds.len(),
        cases.collect::<String>()
    )
}
