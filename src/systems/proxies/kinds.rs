//! What follows from a proxy's kind.

use super::constants::*;
use super::records::{ProxyRule, ProxyState};
use crate::common::constants::*;

/// The right of way that a proxy gives its parent: others make way for it, so it does not for them.
pub(super) fn claimed_rank(rule: &ProxyRule, proxy: &ProxyState) -> f32 {
    let grows = matches!(rule.kind, PROXY_PRIORITY | PROXY_DOOR_PRIORITY);
    proxy.rank
        - if grows { PRIORITY_RANK } else { URGENT_RANK * proxy.radius / rule.radius.max(TINY) }
}

/// The gap from which agents see a proxy of this `kind`, in metres.
#[inline]
pub(crate) fn sight_of(kind: u32) -> f32 {
    if matches!(kind, PROXY_AGGRESSION | PROXY_BLENDED_AGGRESSION) {
        AGGRESSION_SIGHT
    } else {
        PROXY_SIGHT
    }
}
