// The weight class and the claim by which an agent has the right of way over another.

#import common/geometry
#import common/handling
#import common/status
#read profiles, turns

struct Standing {
    weight: u32,
    claim: u32,
}

// The step, as claims count it.
fn claim_now() -> u32 {
    return current_step() + CLAIM_EPOCH;
}

// The heavier has the right of way, and of two in one class, the one with the older claim.
fn outranks(one: Standing, other: Standing) -> bool {
    return one.weight > other.weight || (one.weight == other.weight && one.claim < other.claim);
}

// The weight class that the agent in `slot` has by its mass.
fn own_weight(slot: u32) -> u32 {
    if !HAS_WEIGHTS {
        return 0u;
    }
    let profile = profiles(slot);
    let mass = handling(slot, profile).mass;
    // The difference of the bits holds that of the exponents, which is exact on every device.
    let doublings = (bitcast<u32>(mass) - bitcast<u32>(min(globals.least_mass, mass))) >> 23u;
    let weight = select(STEADFAST_WEIGHT, min(doublings, HOST_MOVED_WEIGHT - 1u), mass < FAR);
    return select(weight, HOST_MOVED_WEIGHT, has(profile.traits, IS_HOST_MOVED));
}

// The record of a body, or that of one that takes no turns.
fn turn_of(body: Body, slot: u32) -> Turn {
    if has(body.flags, TAKING_TURNS) {
        return turns[slot];
    }
    return Turn(0u, 0u, NONE, NONE, 0u, claim_now(), claim_now(), 0.0);
}

// In whose name an agent acted in the last step.
fn standing_of(slot: u32, turn: Turn) -> Standing {
    return Standing(max(own_weight(slot), (turn.flags & TURN_LENT_WEIGHT) >> TURN_LENT_SHIFT), turn.lent_claim);
}

// Whether a body that only stands about makes way for `claim`, however heavy it is.
fn is_bystander(body: Body, slot: u32, claim: u32) -> bool {
    let weight = own_weight(slot);
    return has(body.flags, SETTLED) && claim != NONE && weight > 0u && weight < HOST_MOVED_WEIGHT;
}
