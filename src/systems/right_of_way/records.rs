//! The records of the right of way.

use glam::Vec2;

use crate::common::layout::records;

records! {
    /// What the pass knows of an agent that insists on its path or makes way, by slot.
    struct Turn {
        /// The way that it needs others to clear, as two `i16`.
        direction: u32 = "direction",
        /// `TURN_` bits, the weight class that it has by its claim, and the one that it has been lent.
        flags: u32 = "flags",
        /// The step from which its own claim dates, or `NONE`. The older claim has the right of way.
        claim: u32 = "claim",
        /// The same for the claim in whose name it acts, and how far that has been handed on.
        lent_claim: u32 = "lent_claim",
        hops: u32 = "hops",
        /// The last step in which it had use for its claim, and the last in which it made headway.
        needed: u32 = "needed",
        moved: u32 = "moved",
        /// The speed at which it needs that way cleared.
        speed: f32 = "speed",
    }

    /// What a body tells those in its path, and what it has noticed, in cell order.
    struct Demand {
        position: Vec2,
        direction: Vec2,
        radius: f32,
        speed: f32,
        /// How far its path goes.
        reach: f32,
        impatience: f32,
        /// The claim in whose name it acts, and how far that has been handed on.
        claim: u32,
        hops: u32,
        /// `TURN_` bits, with the weight class in whose name it acts as `TURN_WEIGHT`.
        flags: u32,
        /// When it was made. On a GPU, older ones are left lying.
        step: u32,
    }

    /// On a GPU: what `respond` needs of a body that it overwrites, and that its state does not have.
    struct Listed {
        slot: u32,
        intent: u32,
        rank: f32,
        flags: u32,
    }
}
