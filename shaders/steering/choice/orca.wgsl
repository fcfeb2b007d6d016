// The half-planes of van den Berg, Guy, Lin and Manocha, "Reciprocal n-body Collision Avoidance".

#import common/geometry
#import steering/choice/candidates
#import steering/choice/obstacles

// The velocities v for which normal · v is more than the offset are forbidden.
struct HalfPlane {
    normal: vec2f,
    offset: f32,
}

// The tangent to `obstacle` at its point nearest to `velocity`. `centre` is the distance from the apex to the
// middle of the disc that rounds the near end.
fn half_plane(velocity: vec2f, obstacle: Obstacle, centre: f32) -> HalfPlane {
    let to_centre = obstacle.apex + vec2f(centre, ORCA_BIAS) - in_frame(velocity, obstacle.normal);
    let away = max(length(to_centre), TINY);
    // That point is on the disc, or else on one of the cone's legs.
    let on_disc = (to_centre.x > obstacle.sine * away) | (obstacle.cut < 0.0);
    let leg = vec2f(obstacle.sine, select(-obstacle.cosine, obstacle.cosine, to_centre.y > 0.0));
    let inwards = select(leg, to_centre / away, on_disc);
    let beyond_apex = select(0.0, centre * inwards.x - (centre - obstacle.cut), on_disc);
    let offset = select(FAR, dot(obstacle.apex, inwards) + beyond_apex, obstacle.cut < FAR);
    return HalfPlane(rotate(obstacle.normal, inwards), offset);
}

fn half_plane_depth(plane: HalfPlane, candidates: Candidates) -> vec4f {
    return candidates.x * plane.normal.x + candidates.y * plane.normal.y - plane.offset;
}
