//! What follows from a proxy's kind.

use super::constants::*;

fn is_aggression(kind: u32) -> bool {
    matches!(kind, PROXY_AGGRESSION | PROXY_BLENDED_AGGRESSION)
}

/// The gap from which agents see a proxy of this `kind` and `radius`, in metres. It is less for aggression,
/// because they already avoid the parent's body.
#[inline]
pub(crate) fn sight_of(kind: u32, radius: f32) -> f32 {
    match kind {
        PROXY_SPACE => SPACE_SIGHT,
        _ if is_aggression(kind) => radius.min(PROXY_SIGHT),
        _ => PROXY_SIGHT,
    }
}
