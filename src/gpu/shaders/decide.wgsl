// The decide pass: runs each agent's state machine, and turns its state into an errand.
// Twin of `cpu/decide.rs`.

var<private> slot: u32;
var<private> now: u32;
var<private> profile: Profile;
var<private> part: Part;
var<private> state: State;
var<private> agenda: Agenda;
var<private> party: u32;
var<private> way: f32;
var<private> heard: u32;
var<private> outside: bool;

// Those who decide for themselves, or for a group.
@compute @workgroup_size(WORKGROUP)
fn decide(@builtin(global_invocation_id) thread: vec3u) {
    if !take_agent(thread.x) {
        return;
    }
    let grouped = goes_along(profile, part, agenda);
    if grouped && entry_of(group_word(profile.group, GROUP_HEAD)) != seniority(profile, agenda) {
        return;
    }
    take_stock(grouped);
    think(false);
    if grouped {
        verdicts[profile.group] = agenda.resolve;
    }
    conclude();
}

// The others.
@compute @workgroup_size(WORKGROUP)
fn conform(@builtin(global_invocation_id) thread: vec3u) {
    if !take_agent(thread.x) || agenda.decided == now + 1u {
        return;
    }
    let own = agenda.resolve;
    let verdict = verdicts[profile.group];
    take_stock(verdict.behaviour == own.behaviour);
    let obeys = verdict.behaviour == own.behaviour && !has(phase_of(verdict.phase).traits, PHASE_APART);
    if !think(obeys) {
        agenda.resolve = verdict;
        if agenda.fresh != 0u {
            ask_to_join(own);
        }
        if has(profile.traits, IS_HERDED) && phase_of(verdict.purpose).aim == AIM_WANDER {
            agenda.resolve.point = own.point;
            roam(own.stage == STAGE_UNSTARTED || own.since != verdict.since);
        }
    }
    conclude();
}

fn take_agent(thread: u32) -> bool {
    if thread >= globals.slot_count || !has(profiles(thread).traits, IS_DRIVEN) {
        return false;
    }
    slot = thread;
    now = status.counters.step;
    profile = profiles(slot);
    part = parts(slot);
    state = states[slot];
    agenda = agendas[slot];
    return decides(profile, state, now);
}

fn take_stock(grouped: bool) {
    party = 1u;
    way = way_left(profile, state, agenda);
    heard = agenda.heard;
    if grouped {
        party = entry_of(group_word(profile.group, GROUP_PARTY));
        way = bitcast<f32>(~entry_of(group_word(profile.group, GROUP_WAY)));
        heard = entry_of(group_word(profile.group, GROUP_HEARD));
    }
}

fn phase_of(number: u32) -> Phase {
    return phases(part.script + number);
}

fn random() -> u32 {
    return random_bits(globals.seed ^ 0x5bd1e995u, profile.id, now);
}

fn think(only_apart: bool) -> bool {
    let purpose = phase_of(agenda.resolve.purpose);
    var next = select(agenda.resolve.purpose, NONE, only_apart);
    if agenda.resolve.stage != STAGE_UNSTARTED && (only_apart || purpose.revision == agenda.resolve.revision) {
        next = fired(only_apart);
    }
    if next != NONE {
        enter(next);
    } else if only_apart {
        return false;
    } else if purpose.aim == AIM_WANDER {
        roam(false);
    } else {
        apply_for_entry();
    }
    return true;
}

fn fired(only_apart: bool) -> u32 {
    let phase = phase_of(agenda.resolve.phase);
    for (var number = 0u; number < phase.trigger_count; number++) {
        let trigger = triggers(phase.first_trigger + number);
        let apart = has(phase_of(trigger.next).traits, PHASE_APART);
        if (apart || !only_apart) && holds(trigger, number, apart) {
            return trigger.next;
        }
    }
    return NONE;
}

fn holds(trigger: Trigger, number: u32, alone: bool) -> bool {
    let lasted = (f32(now - agenda.resolve.since) + 0.01) * globals.time_step;
    let share = random_share(scramble(agenda.resolve.bits ^ number));
    return lasted >= trigger.after.x + (trigger.after.y - trigger.after.x) * share
        && now >= trigger.first_step
        && (trigger.signal & ~select(heard, agenda.heard, alone)) == 0u
        && agenda.stamina >= trigger.stamina.x && agenda.stamina <= trigger.stamina.y
        && (trigger.within >= FAR || is_within(trigger.within))
        && (trigger.chance >= 1.0 || random_share(scramble(random() ^ ~number)) < trigger.chance)
        && (trigger.near == NONE || nearest(trigger.near, slot, state.position, trigger.near_range) != NONE)
        && (trigger.clear == NONE || nearest(trigger.clear, slot, state.position, trigger.clear_range) == NONE);
}

fn is_within(metres: f32) -> bool {
    return agenda.resolve.stage >= STAGE_FREE && way <= metres;
}

fn enter(next: u32) {
    let phase = phase_of(next);
    let before = phase_of(agenda.resolve.purpose);
    agenda.resolve.phase = next;
    agenda.resolve.since = now;
    agenda.resolve.bits = random();
    if phase.aim == AIM_STAY && before.aim < AIM_STAY && before.revision == agenda.resolve.revision && is_within(STAYING_RANGE) {
        return;
    }
    agenda.resolve.purpose = next;
    agenda.resolve.revision = phase.revision;
    agenda.resolve.stage = STAGE_FREE;
    agenda.resolve.destination = NONE;
    agenda.resolve.venue = NONE;
    agenda.resolve.bidder = NONE;
    if phase.aim == AIM_VISIT {
        choose_place();
    } else if phase.aim == AIM_WANDER {
        roam(true);
    }
}

fn roam(anew: bool) {
    let left = select(way, way_left(profile, state, agenda), has(profile.traits, IS_HERDED));
    let tires = random_share(random()) < max(state.impatience, 0.1) * globals.time_step;
    if anew || left < NEAR_AIM || tires {
        let bits = scramble(random());
        let range = phase_of(agenda.resolve.purpose).range * sqrt(random_share(scramble(bits)));
        let end = state.position + random_direction(bits) * range;
        agenda.resolve.point = short_of_walls(viewpoint_at(state.position, state.triangle), state.position, end, profile.radius);
    }
}

fn errand() -> Errand {
    let resolve = agenda.resolve;
    let phase = phase_of(resolve.phase);
    let purpose = phase_of(resolve.purpose);
    let speed = min(select(phase.speed + phase.pace * profile.speed, profile.speed, part.obeys != 0u), profile.max_speed);
    let notice = select(NOTICE_VISITED, NOTICE_ARRIVED, has(purpose.traits, PHASE_LAST) || purpose.aim == AIM_OWN);
    let leaves = purpose.traits & IS_LEAVER;
    var point = resolve.point;
    if purpose.aim == AIM_OWN {
        return Errand(ZERO, IS_OWN_ERRAND | leaves, NONE, speed, NONE, notice, NONE);
    } else if purpose.aim == AIM_GOAL {
        return Errand(purpose.goal, purpose.traits & (GOAL_KIND | IS_LEAVER), purpose.route, speed, NONE, notice, NONE);
    } else if purpose.aim == AIM_VISIT && resolve.stage >= STAGE_FREE {
        return Errand(point, GOAL_POINT | leaves, purpose.route, speed, 0u, notice, resolve.destination);
    }
    let standing = Errand(ZERO, GOAL_NONE, NONE, speed, NONE, NONE, NONE);
    if purpose.aim == AIM_STAY || resolve.stage == STAGE_ASKING {
        return standing;
    } else if purpose.aim == AIM_VISIT {
        point = place_in_line();
    } else if purpose.aim != AIM_WANDER {
        let other = nearest(purpose.channel, slot, state.position, purpose.range);
        if other == NONE {
            return standing;
        }
        point = states[other].position;
        let offset = point - state.position;
        let lead = min(length(offset) / max(speed, TINY), CHASE_LEAD);
        let heading = select(offset + states[other].velocity * lead, -offset, purpose.aim == AIM_FLEE);
        if purpose.aim == AIM_FLEE || sees(viewpoint_at(state.position, state.triangle), point) {
            return Errand(direction_or(heading, state.facing), GOAL_VELOCITY, NONE, speed, NONE, NONE, NONE);
        }
    }
    return Errand(point, GOAL_POINT, purpose.route, speed, 0u, NONE, NONE);
}

fn conclude() {
    var own = errand();
    let phase = phase_of(agenda.resolve.phase);
    let moved = (own.traits & GOAL_KIND) != GOAL_VELOCITY && any(own.goal != agenda.goal);
    let redirected = moved || own.traits != agenda.traits;
    if own.triangle != NONE {
        if redirected || agenda.mesh_epoch != globals.mesh_epoch {
            agenda.triangle = viewpoint_at(own.goal, state.triangle).triangle;
        }
        own.triangle = agenda.triangle;
    }
    let apart = has(phase.traits, PHASE_APART) || outside;
    agenda.goal = own.goal;
    agenda.traits = own.traits;
    agenda.mesh_epoch = globals.mesh_epoch;
    agenda.stamina = saturate(agenda.stamina + phase.stamina * globals.time_step);
    agenda.heard = 0u;
    agenda.fresh = u32(apart || has(state.flags, APART));
    agenda.decided = now + 1u;
    agendas[slot] = agenda;
    set_errands(slot, own);

    var flags = state.flags;
    if redirected {
        flags = replanning(flags) & ~HALTED;
        states[slot].detour = NONE;
        states[slot].bottleneck = NONE;
    }
    flags = select(flags & ~APART, (flags & ~(POSE_FLAGS | MUSTERED)) | APART, apart);
    if has(flags, PRESENT) && agenda.resolve.since == now && has(phase.traits, PHASE_ANNOUNCED) {
        raise(Notice(now, profile.id, slot, NOTICE_BEGAN, agenda.resolve.phase));
    }
    if has(flags, PRESENT) && phase.aim == AIM_STAY && has(phase.traits, IS_LEAVER) {
        raise(Notice(now, profile.id, slot, NOTICE_LEFT, agenda.resolve.destination));
        flags = 0u;
    }
    states[slot].flags = flags;
}
