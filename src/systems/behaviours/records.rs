//! The records of state machines and of places.

use glam::Vec2;

use crate::common::layout::records;

records! {
    /// One state of a behaviour.
    struct StateRule {
        /// One of the `AIM_` values.
        aim: u32 = "aim",
        /// The kind of its goal, `IS_LEAVER`, and `STATE_` bits.
        traits: u32 = "traits",
        goal: Vec2 = "goal",
        /// To its goal or, if the device chooses that, to anywhere.
        route: u32 = "route",
        /// New whenever its target changes.
        revision: u32 = "revision",
        /// An agent's speed is the first, plus its own times the second.
        speed: f32 = "speed",
        pace: f32 = "pace",
        first_transition: u32 = "first_trigger",
        transition_count: u32 = "trigger_count",
        first_choice: u32 = "first_offer",
        choice_count: u32 = "offer_count",
        /// The change of stamina in a second.
        stamina: f32 = "stamina",
        /// How far it wanders or looks, and the `TagGrid` of those whom it looks for.
        range: f32 = "range",
        tag_grid: u32 = "channel",
        padding: u32,
    }

    /// A transition, which fires when all of its conditions hold.
    struct TransitionRule {
        /// The least and the most seconds in the state.
        after: Vec2 = "after",
        /// The least and the most stamina.
        stamina: Vec2 = "stamina",
        /// The state that it leads to.
        next: u32 = "next",
        /// The bit of its signal, or 0.
        signal: u32 = "signal",
        first_step: u32 = "first_step",
        /// The most metres still to go, or `FAR`.
        within: f32 = "within",
        /// The `TagGrid` of those of whom one must be in range, and of whom none may be; or `NONE`.
        near: u32 = "near",
        near_range: f32 = "near_range",
        clear: u32 = "clear",
        clear_range: f32 = "clear_range",
        /// Its chance in one step.
        chance: f32 = "chance",
        padding: u32,
        more_padding: Vec2,
    }

    /// A place that a state may choose to visit.
    struct PlaceChoice {
        /// Its share of the choices, and that of all before it.
        share: f32 = "share",
        destination: u32 = "destination",
        /// The venue whose capacity counts, or `NONE`.
        venue: u32 = "venue",
        /// Where visitors stand, among the spots.
        first_spot: u32 = "first_spot",
        spot_count: u32 = "spot_count",
        padding: u32,
        more_padding: Vec2,
    }

    /// A place with a capacity.
    struct Venue {
        capacity: u32 = "capacity",
        /// Its queue, from the front: among the spots, and among the tally's places in queues.
        first_spot: u32 = "first_spot",
        first_cell: u32 = "first_cell",
        line_length: u32 = "line_length",
        /// The nearest venue round it, or `NONE`.
        outer: u32 = "outer",
        /// Those within one outermost venue take turns when room is short: its own, and their number.
        turn: u32 = "turn",
        turns: u32 = "turns",
        padding: u32,
    }

    /// What an agent has decided. Those who go together have copies of one.
    /// A snapshot holds it as one field, so the order of its own fields is part of the format.
    struct Decision {
        /// The point that it chose to visit, or to wander to.
        point: Vec2,
        behaviour: u32,
        rule: u32,
        /// The state rule whose target it has, and the revision of that. One who stays keeps them.
        purpose: u32,
        revision: u32,
        /// The step in which the state rule began, and the random bits that were drawn then.
        since: u32,
        bits: u32,
        destination: u32,
        venue: u32,
        /// One of the `STAGE_` values.
        stage: u32,
        /// Its first place in a queue, and how many it takes.
        cell: u32,
        party: u32,
        /// Its bid for room or for a place in a queue, of which the least wins; or `NONE`.
        bidder: u32,
    }

    /// What the passes know of an agent's behaviour from one step to the next, by slot.
    struct MachineState {
        decision: Decision = "resolve",
        /// The goal, the traits and the triangle of its last `CurrentGoal`.
        goal: Vec2 = "goal",
        traits: u32 = "traits",
        triangle: u32 = "triangle",
        mesh_epoch: u32 = "mesh_epoch",
        serial: u32 = "serial",
        stamina: f32 = "stamina",
        /// The signals that it has yet to act on.
        heard: u32 = "heard",
        /// Whether it has just come to its group, and so takes over what that is doing.
        fresh: u32 = "fresh",
        /// One more than the last step in which it decided.
        decided: u32 = "decided",
    }
}
