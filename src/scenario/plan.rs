//! The world of a scenario.

use super::file::WorldTable;
use super::labels::Names;
use super::{Scenario, read_text};
use crate::error::{Result, invalid};
use crate::{Area, DoorId, World};

/// The area that the key `key` gives as WKT.
pub(super) fn area_of(key: &str, text: &str) -> Result<Area> {
    Area::from_wkt(text).map_err(|error| error.at(key))
}

impl Scenario {
    /// The world, and its doors by name.
    pub(super) fn world(&self) -> Result<(World, Names<DoorId>)> {
        let mut world = match &self.file.world {
            Some(table) => self.within("[world]", table, |table| self.floor_plan(table))?,
            None => World::endless(),
        };
        let mut doors = Names::new("door");
        for door in &self.file.doors {
            self.within("[[doors]]", door, |door| {
                if door.line[0] == door.line[1] {
                    invalid!("the two ends of line are the same point");
                }
                let id = world.add_door(door.line[0], door.line[1]);
                world.doors[id.number()].open = door.open.unwrap_or(true);
                doors.insert(&door.name, id)
            })?;
        }
        Ok((world, doors))
    }

    fn floor_plan(&self, table: &WorldTable) -> Result<World> {
        let is_map =
            table.walkable_file.as_ref().is_some_and(|name| name.to_lowercase().ends_with(".map"));
        if table.cell_size.is_some() && !is_map {
            invalid!("cell_size is only for a walkable_file that ends in .map");
        }
        let mut world = match (&table.walkable, &table.walkable_file) {
            (Some(_), Some(_)) => invalid!("give walkable or walkable_file, not both"),
            (Some(text), None) => World::within(area_of("walkable", text)?),
            (None, Some(name)) => {
                let path = self.folder.join(name);
                let text = read_text(&path)?;
                let area = if is_map {
                    Area::from_moving_ai(&text, table.cell_size.unwrap_or(1.0))
                } else {
                    Area::from_wkt(&text)
                };
                World::within(area.map_err(|error| error.at(path.display()))?)
            }
            (None, None) => World::endless(),
        };
        for (number, text) in (1..).zip(&table.obstacles) {
            world.add_obstacle(area_of(&format!("obstacle {number}"), text)?);
        }
        for (number, points) in (1..).zip(&table.walls) {
            if points.len() < 2 {
                invalid!("wall {number} needs at least two points");
            }
            points.windows(2).for_each(|ends| world.add_wall(ends[0], ends[1]));
        }
        Ok(world)
    }
}
