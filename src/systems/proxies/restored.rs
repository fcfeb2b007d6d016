//! Checks the proxies that a snapshot has restored.

use super::PROXY_STATES;
use super::commands::{Entry, Proxies, rule_of};
use super::constants::*;
use super::proxy::Purpose;
use super::records::ProxyRule;
use crate::common::constants::*;
use crate::error::{Checked, check_range};
use crate::host::Host;
use crate::host::restored::{ROUNDING, Restored};
use crate::ids::ProxyId;
use crate::limits::*;
use crate::storage::checks::*;
use crate::systems::groups::connection_settings::Connections;

const LARGEST: f32 = MAX_PROXY_RADIUS as f32 * ROUNDING;

pub(super) fn check(restored: &Restored) -> Checked {
    let host = restored.host;
    let proxies @ Proxies { entries, rules, .. } = host.get();
    check_count("`proxies.next_id`", proxies.next_id)?;
    check_range("`scene.proxy_range`", proxies.range, 0.0..=LARGEST + PROXY_SIGHT)?;
    require!(rules.is_empty() || !entries.is_empty(), "`scene.proxy_rules` are of no proxy");
    let mut unused = vec![true; rules.len()];
    each("proxies.entries", entries, |_, (&id, entry)| {
        check_entry(host, id, entry)?;
        unused[entry.first_rule as usize..][..entry.proxy.mark_count()].fill(false);
        Ok(())
    })?;
    each("scene.proxy_rules", &**rules, |index, rule| {
        require!(!unused[index] || *rule == ProxyRule::default(), "it is of no proxy");
        Ok(())
    })?;
    let blocks = entries.values().map(|it| (it.first_rule, it.proxy.mark_count() as u32));
    part("proxies.rule_blocks", || proxies.rule_ranges.check(blocks, rules.len()))?;
    let firsts = entries.values().map(|it| &rules[it.first_rule as usize]);
    let blocks = firsts.map(|rule| (rule.first_corner, rule.corner_count));
    let corner_count = proxies.region_corners.len();
    part("proxies.fence_blocks", || proxies.corner_ranges.check(blocks, corner_count))?;
    for (&agent, ids) in &proxies.involving {
        let involves = |it: &Entry| [it.parent, it.proxy.child()].contains(&Some(agent));
        let agrees = ids.iter().all(|id| entries.get(id).is_some_and(involves));
        require!(agrees, "`proxies.involving` has a proxy that does not involve {agent}");
    }
    let filtering = restored.agents().filter(|(.., profile)| profile.traits & FILTERS_PROXIES != 0);
    for (id, ..) in filtering {
        check_index(
            "an index in `scene.bonds`",
            id.slot,
            host.get::<Connections>().settings.len(),
        )?;
    }
    each("proxies", restored.array(PROXY_STATES), |_, state| {
        require_ranges!(state; radius: 0.0..=LARGEST);
        let mut urgencies = state.urgency.to_array().into_iter();
        urgencies.try_for_each(|it| check_range("urgency", it, 0.0..=ROUNDING))
    })
}

fn check_entry(host: &Host, id: ProxyId, Entry { proxy, parent, first_rule }: &Entry) -> Checked {
    let proxies = host.get::<Proxies>();
    require!(id.0 < proxies.next_id, "{id} has yet to be added");
    proxy.check()?;
    require!(parent.is_some() || proxy.purpose == Purpose::Placed, "it has no parent");
    for agent in parent.iter().copied().chain(proxy.child()) {
        host.slots.get(agent)?;
        let is_known = proxies.involving.get(&agent).is_some_and(|it| it.contains(&id));
        require!(is_known, "`proxies.involving` does not list it for {agent}");
    }
    let (expected, parent) = (rule_of(proxy, glam::Vec2::ZERO), parent.map_or(NONE, |it| it.slot));
    if expected.kind == PROXY_SPACE {
        check_index("its parent's index in `scene.duties`", parent, host.scene.member_goals.len())?;
    }
    for rule in span("its rules", &proxies.rules, *first_rule, proxy.mark_count())? {
        check_equal("kind", rule.kind, expected.kind)?;
        check_equal("parent", rule.parent, parent)?;
        check_equal("child", rule.child, expected.child)?;
        // The reach of a trail is the time between its marks, and some kinds have none.
        let least = expected.reach.min(0.01);
        require_ranges!(rule;
            reach: least..=expected.reach.max(MAX_PROXY_REACH as f32),
            radius: 0.0..=LARGEST, urgency: 0.0..=1.0, lifetime: 0.1..=600.0, patience: 0.1..=FAR,
        );
        span(
            "its corners",
            &proxies.region_corners,
            rule.first_corner,
            rule.corner_count as usize,
        )?;
    }
    Ok(())
}
