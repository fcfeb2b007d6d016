// Finds the candidate velocity with the highest preference (Ren et al., Eq. 7). The composer writes
// `pattern_of` from `src/systems/steering/sample_patterns.rs`.

#import common/geometry
#import steering/preference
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
fn try_candidates(first_four: Candidates, last_four: Candidates, best: Scored) -> Scored {
    let low = shorten(first_four);
    let high = shorten(last_four);
    let cohesions = cohesion(low, high);
    let low_scores = score(low, cohesions[0]);
    let high_scores = score(high, cohesions[1]);
    let pairs = max(low_scores, high_scores);
    let highest = max(max(pairs.x, pairs.y), max(pairs.z, pairs.w));
    let least = highest - SCORE_MARGIN;
    let found = first_reaching(low, low_scores, least, first_reaching(high, high_scores, least, vec3f()));
    let wins = highest > best.score + SCORE_MARGIN;
    return Scored(select(best.velocity, found.xy, wins), select(best.score, found.z, wins));
}

// Samples the reachable velocities in a coarse fan, and then in rings around the best.
fn best_velocity(present: vec2f) -> Scored {
    let speed = max(length(preference.desired), FAN_SPEED * preference.max_speed);
    let axis = direction_or(preference.desired, direction_or(present, EAST)) * speed;
    let desired = slide(preference.desired);
    var best = Scored(ZERO, -FAR);
    for (var round = 0u; round < ROUNDS; round++) {
        let offsets = pattern_of(round);
        let centre = select(best.velocity, ZERO, round < FAN_ROUNDS);
        var low = pattern(offsets[0], offsets[2], axis, centre);
        if round == 0u {
            low = Candidates(vec4f(desired.x, present.x, low.x.zw), vec4f(desired.y, present.y, low.y.zw));
        }
        best = try_candidates(low, pattern(offsets[1], offsets[3], axis, centre), best);
        // Nothing beats a velocity that costs nothing.
        if best.score > -SCORE_MARGIN {
            break;
        }
    }
    return best;
}
