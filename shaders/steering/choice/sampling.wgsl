// Finds the candidate velocity with the highest preference (Ren et al., Eq. 7). The composer writes
// `pattern_of` from `src/systems/steering/choice/sampling.rs`.

#import common/geometry
#import steering/choice/candidates
#import steering/choice/preference
#import steering/sample_patterns

struct Scored {
    velocity: vec2f,
    score: f32,
}

// Four points of a pattern, turned and scaled by `axis` and moved to `centre`.
fn pattern(x: vec4f, y: vec4f, axis: vec2f, centre: vec2f) -> Candidates {
    return Candidates(x * axis.x - y * axis.y + centre.x, x * axis.y + y * axis.x + centre.y);
}

// The first of four whose score is at least `least`, or else `other`, as x, y and score.
fn first_reaching(candidates: Candidates, scores: vec4f, least: f32, other: vec3f) -> vec3f {
    var found = select(other, vec3f(candidates.x.w, candidates.y.w, scores.w), scores.w >= least);
    found = select(found, vec3f(candidates.x.z, candidates.y.z, scores.z), scores.z >= least);
    found = select(found, vec3f(candidates.x.y, candidates.y.y, scores.y), scores.y >= least);
    return select(found, vec3f(candidates.x.x, candidates.y.x, scores.x), scores.x >= least);
}

// The best of `best` and eight candidates. Of those that score alike, the first wins.
fn try_candidates(unsafe_round: Round, best: Scored) -> Scored {
    let round = shorten(unsafe_round);
    let scores = score(round);
    let pairs = max(scores[0], scores[1]);
    let highest = max(max(pairs.x, pairs.y), max(pairs.z, pairs.w));
    let least = highest - SCORE_MARGIN;
    let found = first_reaching(round[0], scores[0], least, first_reaching(round[1], scores[1], least, vec3f()));
    let wins = highest > best.score + SCORE_MARGIN;
    return Scored(select(best.velocity, found.xy, wins), select(best.score, found.z, wins));
}

// Samples the reachable velocities in a coarse fan, and then in rings around the best. The first two are the
// `desired` and the `present` velocity, as they slide.
fn best_velocity(desired: vec2f, present: vec2f) -> Scored {
    let speed = max(length(preference.desired), FAN_SPEED * preference.max_speed);
    let axis = direction_or(preference.desired, direction_or(present, EAST)) * speed;
    var best = Scored(ZERO, -FAR);
    for (var round = 0u; round < ROUNDS; round++) {
        let offsets = pattern_of(round);
        let centre = select(best.velocity, ZERO, round < FAN_ROUNDS);
        var low = pattern(offsets[0], offsets[2], axis, centre);
        if round == 0u {
            low = Candidates(vec4f(desired.x, present.x, low.x.zw), vec4f(desired.y, present.y, low.y.zw));
        }
        best = try_candidates(array(low, pattern(offsets[1], offsets[3], axis, centre)), best);
        // Nothing beats a velocity that costs nothing.
        if best.score > -SCORE_MARGIN {
            break;
        }
        // No term is positive, so the wide half of the fan scores no more than this.
        let wide_score = length(preference.desired) * preference.velocity_weight * -WIDE_FAN_SINE;
        round += u32(round == 0u && best.score > wide_score);
    }
    return best;
}
