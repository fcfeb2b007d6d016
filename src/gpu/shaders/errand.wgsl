// The goal that an agent has for now. Twin of `cpu/errand.rs`.

fn on_duty(own: Profile, duty: Duty) -> Profile {
    var changed = own;
    changed.traits = (own.traits & ~(GOAL_KIND | IS_LEAVER)) | duty.traits;
    changed.route = duty.route;
    changed.goal = duty.goal;
    changed.speed = duty.speed;
    return changed;
}

fn duty_of(slot: u32) -> Duty {
    let duty = duties(slot);
    if !HAS_BEHAVIOURS || !has(profiles(slot).traits, IS_DRIVEN) {
        return duty;
    }
    let driven = as_driven(slot, on_duty(profiles(slot), duty));
    let own_goal = select(OWN_GOAL_SAME, duty.own_goal, has(driven.traits, IS_OWN_ERRAND));
    return Duty(driven.goal, driven.traits & (GOAL_KIND | IS_LEAVER), driven.route, duty.anywhere, duty.place, own_goal, driven.speed);
}

fn on_errand(slot: u32, flags: u32) -> Profile {
    var changed = profiles(slot);
    if HAS_FORMATIONS && has(flags, MARCHING | SHARING) {
        changed = on_duty(changed, duties(slot));
    }
    changed = as_driven(slot, changed);
    if HAS_FORMATIONS && has(flags, MARCHING) {
        changed.traits = (changed.traits & ~(GOAL_KIND | IS_LEAVER)) | IS_FOLLOWER;
        changed.route = duties(slot).anywhere;
    }
    return changed;
}
