// The decide pass: runs each agent's state machine, and turns its state into a current goal.

#import behaviours/pursuit
#import behaviours/visits
#import behaviours/who_decides
#import common/geometry
#import common/random
#import common/status
#import navigation/line_of_sight
#import navigation/plan_schedule
#import tags/search
#import tags/tally
#read extras, profiles, state_rules, transitions
#write current_goals, group_decisions, machine_states, states

var<private> slot: u32;
var<private> now: u32;
var<private> profile: Profile;
var<private> extra: Extras;
var<private> state: State;
var<private> machine: MachineState;
// Of those who decide together: how many they are, the least way that any has left, and the signals that any heard.
var<private> party: u32;
var<private> way: f32;
var<private> heard: u32;
// Whether it waits for room in the place that its group is in.
var<private> waits_outside: bool;
// The state flags that a chase gives it in this step.
var<private> chase_flags: u32;
// What `find_point` is to do. Several decisions lead there, and each call would be a copy of long code.
var<private> wanders: bool;
var<private> wanders_anew: bool;
var<private> chooses_place: bool;

// Fills the thread's variables, and says whether the agent decides for itself, or for a group.
fn is_decider(thread: u32) -> bool {
    return load_agent(thread) && (!decides_with_group(profile, extra, machine)
        || tally_at(group_word(profile.group, GROUP_DECIDER)) == right_to_decide(profile, machine));
}

// Runs the machines of those who decide for themselves, or for a group.
@compute @workgroup_size(WORKGROUP)
fn decide(@builtin(global_invocation_id) thread: vec3u) {
    if !is_decider(thread.x) {
        return;
    }
    let grouped = decides_with_group(profile, extra, machine);
    read_tally(grouped);
    run_machine(false);
    find_point();
    if grouped {
        group_decisions[profile.group] = machine.decision;
    }
    write_outcome();
}

// The other members take their group's decision, unless a transition takes them apart from it.
@compute @workgroup_size(WORKGROUP)
fn follow_group(@builtin(global_invocation_id) thread: vec3u) {
    if !load_agent(thread.x) || machine.decided == now + 1u {
        return;
    }
    let own = machine.decision;
    let of_group = group_decisions[profile.group];
    read_tally(of_group.behaviour == own.behaviour);
    let obeys = of_group.behaviour == own.behaviour && !has(rule_of(of_group.rule).traits, STATE_APART);
    if !run_machine(obeys) {
        machine.decision = of_group;
        if HAS_VENUES && machine.fresh != 0u {
            ask_to_join(own);
        }
        // The leaders of a herd each wander by themselves (Liu and Chen, §IV.B).
        if has(profile.traits, IS_HERDED) && rule_of(of_group.purpose).aim == AIM_WANDER {
            machine.decision.point = own.point;
            wanders = true;
            wanders_anew = own.stage == STAGE_UNSTARTED || own.since != of_group.since;
        }
    }
    find_point();
    write_outcome();
}

// Fills the thread's variables, and says whether the agent decides in this step.
fn load_agent(thread: u32) -> bool {
    now = current_step();
    if thread >= globals.slot_count || !has(profiles(thread).traits, RUNS_BEHAVIOUR) {
        return false;
    }
    slot = thread;
    profile = profiles(slot);
    extra = extras(slot);
    state = states[slot];
    machine = machine_states[slot];
    return decides_now(profile, state, now);
}

fn read_tally(grouped: bool) {
    party = 1u;
    way = way_left(profile, state, machine);
    heard = machine.heard;
    if grouped {
        party = tally_at(group_word(profile.group, GROUP_TOGETHER));
        way = bitcast<f32>(~tally_at(group_word(profile.group, GROUP_WAY)));
        heard = tally_at(group_word(profile.group, GROUP_HEARD));
    }
}

fn rule_of(number: u32) -> StateRule {
    return state_rules(extra.script + number);
}

// The seed is changed, so that these draws do not repeat those of other passes.
fn random() -> u32 {
    return random_bits(globals.seed ^ 0x5bd1e995u, profile.id, now);
}

// Takes the transition that fires, or else pursues the target. A state whose target was changed begins anew. With
// `only_apart` it does no more than take a transition that leads apart. Says whether it has decided.
fn run_machine(only_apart: bool) -> bool {
    let purpose = rule_of(machine.decision.purpose);
    let anew = state_to_begin_anew(only_apart);
    let begins = anew != NONE && !only_apart;
    if begins {
        machine.decision.rule = anew;
        machine.decision.since = now;
        way = FAR;
    }
    // A signal lasts for one step, so it counts even in a state that is only just beginning.
    var next = next_state(only_apart, anew != NONE);
    if next == NONE && begins {
        next = anew;
    }
    if next != NONE {
        enter_state(next);
    } else if only_apart {
        return false;
    } else if purpose.aim == AIM_WANDER {
        wanders = true;
    } else {
        apply_for_entry();
    }
    return true;
}

// The state that has yet to start, or whose target the host has changed; or `NONE`.
fn state_to_begin_anew(only_apart: bool) -> u32 {
    let decision = machine.decision;
    // Only a state that stays keeps the target of the one before it.
    let stays_no_more = decision.rule != decision.purpose && rule_of(decision.rule).aim != AIM_STAY;
    let is_changed = stays_no_more || rule_of(decision.purpose).revision != decision.revision;
    if decision.stage == STAGE_UNSTARTED || (is_changed && !only_apart) {
        return select(decision.purpose, decision.rule, stays_no_more);
    }
    return NONE;
}

// The state that the first transition to fire leads to, or `NONE`.
fn next_state(only_apart: bool, only_signalled: bool) -> u32 {
    let rule = rule_of(machine.decision.rule);
    for (var number = 0u; number < rule.transition_count; number++) {
        let transition = transitions(rule.first_transition + number);
        let apart = has(rule_of(transition.next).traits, STATE_APART);
        let counts = (apart || !only_apart) && (transition.signal != 0u || !only_signalled);
        if counts && conditions_hold(transition, number, apart) {
            return transition.next;
        }
    }
    return NONE;
}

// The searches come last, because they cost most. A transition that is taken `alone` ignores the group's signals.
fn conditions_hold(transition: TransitionRule, number: u32, alone: bool) -> bool {
    // A hundredth of a step more, so that rounding cannot make a whole number of steps too short.
    let lasted = (f32(now - machine.decision.since) + 0.01) * globals.time_step;
    // The bits were drawn when the state began, so the duration is the same in every step.
    let share = random_share(scramble(machine.decision.bits ^ number));
    return lasted >= transition.after.x + (transition.after.y - transition.after.x) * share
        && now >= transition.first_step
        && (transition.signal & ~select(heard, machine.heard, alone)) == 0u
        && machine.stamina >= transition.stamina.x && machine.stamina <= transition.stamina.y
        && (transition.within >= FAR || is_within(transition.within))
        && (transition.chance >= 1.0 || random_share(scramble(random() ^ ~number)) < transition.chance)
        && surroundings_fit(transition);
}

// Whether someone of the one kind is near, and nobody of the other. It is a loop so that the search is compiled once.
fn surroundings_fit(transition: TransitionRule) -> bool {
    var fits = true;
    let end = 1u + u32(transition.clear != NONE);
    for (var test = u32(transition.near == NONE); fits && test < end; test++) {
        let wants_someone = test == 0u;
        let tag_grid = select(transition.clear, transition.near, wants_someone);
        let range = select(transition.clear_range, transition.near_range, wants_someone);
        fits = is_anyone_near(tag_grid, slot, state.position, range) == wants_someone;
    }
    return fits;
}

fn is_within(metres: f32) -> bool {
    return machine.decision.stage >= STAGE_FREE && way <= metres;
}

fn enter_state(next: u32) {
    let rule = rule_of(next);
    let before = rule_of(machine.decision.purpose);
    machine.decision.rule = next;
    machine.decision.since = now;
    machine.decision.bits = random();
    // One who is to stay, and is near its target, keeps that target and its room there.
    if rule.aim == AIM_STAY && before.aim < AIM_STAY && before.revision == machine.decision.revision
        && is_within(STAYING_RANGE)
    {
        return;
    }
    machine.decision.purpose = next;
    machine.decision.revision = rule.revision;
    machine.decision.stage = STAGE_FREE;
    machine.decision.destination = NONE;
    machine.decision.venue = NONE;
    machine.decision.bidder = NONE;
    chooses_place = rule.aim == AIM_VISIT;
    wanders = rule.aim == AIM_WANDER;
    wanders_anew = true;
}

// Ends a decision with the point that it leads to, if it needs one.
fn find_point() {
    if chooses_place {
        choose_place();
    } else if wanders {
        wander(wanders_anew);
    }
}

// Draws a new point in sight when it has come to the last, or tires of it. The root spreads the points evenly.
fn wander(anew: bool) {
    let left = select(way, way_left(profile, state, machine), has(profile.traits, IS_HERDED));
    let tires = random_share(random()) < max(state.impatience, WANDER_TIRING_RATE) * globals.time_step;
    if anew || left < NEAR_AIM || tires {
        let bits = scramble(random());
        let range = rule_of(machine.decision.purpose).range * sqrt(random_share(scramble(bits)));
        let end = state.position + random_direction(bits) * range;
        machine.decision.point = short_of_walls(viewpoint_at(state.position, state.triangle), state.position, end,
            profile.radius);
    }
}

// Where the target of its state is now. A triangle of 0 asks `write_outcome` to look the true one up.
fn current_goal() -> CurrentGoal {
    let decision = machine.decision;
    let rule = rule_of(decision.rule);
    let purpose = rule_of(decision.purpose);
    let speed = min(select(rule.speed + rule.pace * profile.speed, profile.speed, extra.obeys != 0u),
        profile.max_speed);
    // Only the end of the last state, or the agent's own goal, counts as an arrival.
    let event = select(EVENT_VISITED, EVENT_ARRIVED, has(purpose.traits, STATE_LAST) || purpose.aim == AIM_OWN);
    let leaves = purpose.traits & IS_LEAVER;
    var point = decision.point;
    if purpose.aim == AIM_OWN {
        return CurrentGoal(ZERO, IS_OWN_GOAL | leaves, NONE, speed, NONE, event, NONE);
    } else if purpose.aim == AIM_GOAL {
        let traits = purpose.traits & (GOAL_KIND | IS_LEAVER);
        return CurrentGoal(purpose.goal, traits, purpose.route, speed, NONE, event, NONE);
    } else if purpose.aim == AIM_VISIT && decision.stage >= STAGE_FREE {
        return CurrentGoal(point, GOAL_POINT | leaves, purpose.route, speed, 0u, event, decision.destination);
    }
    let standing = CurrentGoal(ZERO, GOAL_NONE, NONE, speed, NONE, NONE, NONE);
    if purpose.aim == AIM_STAY || decision.stage == STAGE_ASKING {
        return standing;
    } else if purpose.aim == AIM_VISIT {
        point = place_in_line();
    } else if purpose.aim != AIM_WANDER {
        let other = nearest(purpose.tag_grid, slot, state.position, purpose.range);
        if other == NONE {
            return standing;
        }
        let quarry = states[other];
        if purpose.aim == AIM_FLEE {
            let direction = escape_direction(state, quarry, purpose.range);
            return CurrentGoal(direction, GOAL_VELOCITY, NONE, speed, NONE, NONE, NONE);
        }
        let gap = relative_gap(state, quarry);
        let in_sight = sees(viewpoint_at(state.position, state.triangle), quarry.position);
        chase_flags = select(0u, CLOSING_IN, in_sight && gap < CLOSING_GAP);
        if in_sight && !stands_still(quarry, speed) {
            let velocity = chasing_velocity(profile, state, quarry, speed);
            return CurrentGoal(velocity, GOAL_VELOCITY, NONE, length(velocity), NONE, NONE, NONE);
        }
        // A quarry that stands is a goal point that is taken, and chasers settle round it.
        chase_flags |= select(0u, CROWDED_OUT, in_sight && gap < CAUGHT_GAP);
        let unmoved = machine.traits == GOAL_POINT && distance(machine.goal, quarry.position) < quarry.radius;
        point = select(quarry.position, machine.goal, unmoved);
    }
    return CurrentGoal(point, GOAL_POINT, purpose.route, speed, 0u, NONE, NONE);
}

// Writes the agent's machine, its goal and its flags, and raises its events.
fn write_outcome() {
    var own = current_goal();
    let rule = rule_of(machine.decision.rule);
    // A new goal needs a new plan. A direction needs none, so it may change freely.
    let moved = (own.traits & GOAL_KIND) != GOAL_VELOCITY && any(own.goal != machine.goal);
    let redirected = moved || own.traits != machine.traits;
    if own.triangle != NONE {
        if redirected || machine.mesh_epoch != globals.mesh_epoch {
            machine.triangle = viewpoint_at(own.goal, state.triangle).triangle;
        }
        own.triangle = machine.triangle;
    }
    let apart = has(rule.traits, STATE_APART) || waits_outside;
    machine.goal = own.goal;
    machine.traits = own.traits;
    machine.mesh_epoch = globals.mesh_epoch;
    machine.stamina = saturate(machine.stamina + rule.stamina * globals.time_step);
    machine.heard = 0u;
    // Whoever comes back from being apart takes up what its group is doing, and does not decide for it.
    machine.fresh = u32(apart || has(state.flags, APART));
    machine.decided = now + 1u;
    machine_states[slot] = machine;
    set_current_goals(slot, own);

    var flags = state.flags;
    if redirected {
        flags = replanning(flags) & ~HALTED;
        states[slot].detour = NONE;
        states[slot].bottleneck = NONE;
    }
    flags = select(flags & ~APART, (flags & ~(POSE_FLAGS | IN_FORMATION)) | APART, apart);
    flags = (flags & ~CLOSING_IN) | chase_flags;
    if has(flags, PRESENT) && machine.decision.since == now && has(rule.traits, STATE_ANNOUNCED) {
        raise(EventRecord(now, profile.id, slot, EVENT_BEGAN, machine.decision.rule));
    }
    if has(flags, PRESENT) && rule.aim == AIM_STAY && has(rule.traits, IS_LEAVER) {
        raise(EventRecord(now, profile.id, slot, EVENT_LEFT, machine.decision.destination));
        flags = 0u;
    }
    states[slot].flags = flags;
}
