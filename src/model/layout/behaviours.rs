//! The records of state machines, places, herds, and force and resistance areas.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

#[cfg(any(feature = "gpu", feature = "snapshot"))]
use super::{Field, Layout};

records! {
    /// The rest of the profile of an agent that has a behaviour, tags, an area round it, or a herd.
    struct Part {
        /// The first `Phase` of its behaviour, as that was written for its size and its region.
        script: u32 = "script",
        behaviour: u32 = "behaviour",
        /// New whenever its behaviour starts afresh.
        serial: u32 = "serial",
        /// Whether an order sets its speed, which no state may then change.
        obeys: u32 = "obeys",
        /// The signals that it hears in one step.
        signals: u32 = "signals",
        signal_step: u32 = "signal_step",
        tags: u32 = "tags",
        /// Who feels its force area, or 0, and R and the strength of that.
        force_felt_by: u32 = "force_felt_by",
        force_radius: f32 = "force_radius",
        force_strength: f32 = "force_strength",
        /// Its place in its herd, within the unit disc.
        place: Vec2 = "place",
        /// Who feels its resistance area, or 0, and D_M and D_R of that.
        resistance_felt_by: u32 = "resistance_felt_by",
        least: f32 = "least",
        reach: f32 = "reach",
        padding: u32,
    }

    /// One state of a behaviour.
    struct Phase {
        /// One of the `AIM_` values.
        aim: u32 = "aim",
        /// The kind of its goal, `IS_LEAVER`, and `PHASE_` bits.
        traits: u32 = "traits",
        goal: Vec2 = "goal",
        /// To its goal or, if the device chooses that, to anywhere.
        route: u32 = "route",
        /// New whenever its target changes.
        revision: u32 = "revision",
        /// An agent's speed is the first, plus its own times the second.
        speed: f32 = "speed",
        pace: f32 = "pace",
        first_trigger: u32 = "first_trigger",
        trigger_count: u32 = "trigger_count",
        first_offer: u32 = "first_offer",
        offer_count: u32 = "offer_count",
        /// The change of stamina in a second.
        stamina: f32 = "stamina",
        /// How far it wanders or looks, and the `Channel` of those whom it looks for.
        range: f32 = "range",
        channel: u32 = "channel",
        padding: u32,
    }

    /// A transition, which fires when all of its conditions hold.
    struct Trigger {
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
        /// The `Channel` of those of whom one must be in range, and of whom none may be; or `NONE`.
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
    struct Offer {
        /// Its share of the choices, and that of all before it.
        share: f32 = "share",
        destination: u32 = "destination",
        /// Whose capacity counts, or `NONE`.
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
        /// Its queue, from the front: among the spots, and among the ledger's places in queues.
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

    /// Those whom some agents look out for. Each channel has a coarse grid of its own.
    struct Channel {
        /// The agents with any of these; with none, those who have an area round them.
        tags: u32 = "tags",
        /// The side of a cell, and the farthest that anyone looks, in metres.
        cell: f32 = "cell",
        range: f32 = "range",
        padding: u32,
    }

    /// An area of the world that resists, or that is slow.
    struct Barrier {
        /// The corners of the rectangle round it.
        low: Vec2 = "low",
        high: Vec2 = "high",
        /// Its sides, as pairs of spots.
        first_spot: u32 = "first_spot",
        spot_count: u32 = "spot_count",
        /// D_M and D_R.
        least: f32 = "least",
        reach: f32 = "reach",
        felt_by: u32 = "felt_by",
        /// The share of their speed that those inside keep.
        pace: f32 = "pace",
        more_padding: Vec2,
    }

    /// What an agent has decided. Those who go together have copies of one.
    /// A snapshot holds it as one field, so the order of its own fields is part of the format.
    struct Resolve {
        /// The point that it chose to visit, or to wander to.
        point: Vec2,
        behaviour: u32,
        phase: u32,
        /// The phase whose target it has, and the revision of that. One who stays keeps them.
        purpose: u32,
        revision: u32,
        /// The step in which the phase began, and the random bits that were drawn then.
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
    struct Agenda {
        resolve: Resolve = "resolve",
        /// Those of its last `Errand`.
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

    /// Where its behaviour sends an agent in this step, by slot.
    struct Errand {
        /// As a `Profile` has them; the traits are the kind, `IS_LEAVER` and `IS_OWN_ERRAND`.
        goal: Vec2,
        traits: u32,
        route: u32,
        speed: f32,
        /// The triangle of a point that the device chose, or `NONE`.
        triangle: u32,
        /// What arriving there raises: a `NOTICE_` kind or `NONE`, and the destination.
        notice: u32,
        destination: u32,
    }

    /// A herd, from one step to the next. `HERD_LEADERS` heads go with it.
    struct Flock {
        centre: Vec2 = "centre",
        velocity: Vec2 = "velocity",
        /// As complex numbers: its leader in the direction e is at centre + even e + odd ē.
        even: Vec2 = "even",
        odd: Vec2 = "odd",
        /// The errand whose end it has come to, if the traits are not 0.
        end_goal: Vec2 = "end_goal",
        end_traits: u32 = "end_traits",
        serial: u32 = "serial",
        /// How many leaders it should have, how many it has, and the first that it lacks.
        count: u32 = "count",
        filled: u32 = "filled",
        vacancy: u32 = "vacancy",
        rank: f32 = "rank",
        /// Whether it has ever had them all.
        settled: u32 = "settled",
        padding: u32,
    }

    /// One leader of a herd or, if the slot is `NONE`, where one should be.
    struct Head {
        position: Vec2 = "position",
        slot: u32 = "slot",
        id: u32 = "id",
        triangle: u32 = "triangle",
        padding: u32,
    }
}
