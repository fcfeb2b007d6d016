//! What follows from a proxy's kind.

use super::constants::*;
use super::records::{ProxyRule, ProxyState};
use crate::common::constants::*;

fn is_aggression(kind: u32) -> bool {
    matches!(kind, PROXY_AGGRESSION | PROXY_BLENDED_AGGRESSION)
}

pub(super) fn is_priority(kind: u32) -> bool {
    matches!(kind, PROXY_PRIORITY | PROXY_DOOR_PRIORITY)
}

/// The right of way that a proxy gives its parent, who would else step back for those who make way.
pub(super) fn claimed_rank(rule: &ProxyRule, proxy: &ProxyState) -> f32 {
    let grows = is_priority(rule.kind);
    proxy.rank
        - if grows { PRIORITY_RANK } else { URGENT_RANK * proxy.radius / rule.radius.max(TINY) }
}

/// The gap from which agents see a proxy of this `kind`, in metres.
#[inline]
pub(crate) fn sight_of(kind: u32) -> f32 {
    if is_aggression(kind) { AGGRESSION_SIGHT } else { PROXY_SIGHT }
}
