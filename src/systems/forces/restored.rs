//! Checks the zones that a snapshot has restored.

use super::zones::Zones;
use crate::error::Checked;
use crate::host::Host;
use crate::limits::{MAX_RADIUS, MAX_SENSE_RANGE};
use crate::storage::checks::*;

pub(super) fn check(host: &Host) -> Checked {
    each("scene.lore.barriers", &*host.get::<Zones>().table, |_, zone| {
        let (least, most) = (-2.0 * MAX_RADIUS as f32, MAX_SENSE_RANGE as f32);
        require_ranges!(zone; pace: 0.02..=1.0, least: least..=most, reach: zone.least + 0.005..=most);
        span("its spots", &host.scene.spots, zone.first_spot, zone.spot_count as usize).map(drop)
    })
}
