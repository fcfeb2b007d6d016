//! Writes a world's resistance areas and slow ground into the table of zones.

use glam::Vec2;

use super::records::Zone;
use crate::common::table::Table;
use crate::error::Result;
use crate::host::Host;
use crate::host::state::stored_state;
use crate::limits::MAX_RADIUS;
use crate::model::force_area::Resistance;
use crate::world::mesh::terrain::localise;
use crate::world::plan::area;
use crate::world::plan::floor_plan::World;

#[derive(Clone, Debug, Default)]
pub(crate) struct Zones {
    pub table: Table<Zone>,
}

stored_state! { Zones { table: "scene.lore.barriers" } }

pub(super) fn load_zones(host: &mut Host) -> Result<()> {
    let World { resistances, slow_grounds, .. } = &host.setting.world;
    let resisting = resistances.iter().map(|(area, resistance)| (area.clone(), *resistance, 1.0));
    // Slow ground resists only those who are inside it, who feel no resistance.
    let never_felt = Resistance::new(-MAX_RADIUS - 1.0, -MAX_RADIUS);
    let slow = slow_grounds.iter().map(|(area, pace)| (area.clone(), never_felt, *pace));
    for (area, resistance, pace) in resisting.chain(slow).collect::<Vec<_>>() {
        let origin = host.origin_near(area.bounds()[0]);
        let ends = area::sides(&area.shape)
            .flatten()
            .map(|end| localise("the zone's corner", end, origin));
        let ends = ends.collect::<Result<Vec<Vec2>>>()?;
        let [low, high] = area.bounds().map(|corner| (corner - origin).as_vec2());
        let zone = Zone {
            low,
            high,
            first_spot: host.scene.spots.append(&ends),
            spot_count: ends.len() as u32,
            least: resistance.least as f32,
            reach: resistance.reach as f32,
            felt_by: resistance.felt_by,
            pace: pace as f32,
            ..Zone::default()
        };
        host.get_mut::<Zones>().table.append(&[zone]);
        host.setting.origin = Some(origin);
    }
    Ok(())
}
