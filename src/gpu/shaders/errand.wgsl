// The goal that an agent has for now. Twin of `cpu/errand.rs`.

fn on_errand(slot: u32, flags: u32) -> Profile {
    var errand = profiles(slot);
    if HAS_FORMATIONS && has(flags, MARCHING | SHARING) {
        let duty = duties(slot);
        let follows = has(flags, MARCHING);
        errand.traits = (errand.traits & ~(GOAL_KIND | IS_LEAVER)) | select(duty.traits, IS_FOLLOWER, follows);
        errand.route = select(duty.route, duty.anywhere, follows);
        errand.goal = duty.goal;
        errand.speed = duty.speed;
    }
    return errand;
}

fn replanning(flags: u32) -> u32 {
    return (flags & ~(ARRIVED | SETTLED | LAST_LEG | CROWDED_OUT)) | STALE_PLAN;
}
