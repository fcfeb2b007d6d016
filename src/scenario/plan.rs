//! The world of a scenario.

use super::Scenario;
use super::file::WorldTable;
use super::labels::{Labels, Names};
use super::mistakes::Mistakes;
use crate::error::{Checked, Error, Part, Refusal, Result, refuse, refuse_key};
use crate::{Area, DoorId, World};

/// The side of a cell of a map, in metres, if the scenario gives no `cell_size`.
const DEFAULT_CELL_SIZE: f64 = 1.0;

/// The area that the key `key` gives as WKT.
pub(super) fn area_of(key: &str, text: &str) -> Checked<Area> {
    Area::from_wkt(text).map_err(|error| Refusal::from(error).at_key(key))
}

impl Scenario {
    /// The world, and its doors by name.
    pub(super) fn world(&self, mistakes: &mut Mistakes) -> Result<(World, Names<DoorId>)> {
        let (mut world, mut doors) = (World::endless(), Names::new("door"));
        if let Some(table) = &self.file.world {
            match self.floor_plan(table.get_ref(), mistakes) {
                Ok(plan) => world = plan,
                Err(error) => mistakes.add_in("[world]", table.span().start, error)?,
            }
        }
        mistakes.each("[[doors]]", &self.file.doors, |door| {
            if door.line[0] == door.line[1] {
                refuse!(["line"], "the two ends of line are the same point");
            }
            let id = world.add_door(door.line[0], door.line[1]);
            world.doors[id.number()].open = door.open.unwrap_or(true);
            doors.insert(&door.name, id)
        })?;
        Ok((world, doors))
    }

    /// Gives its place to an error in building the simulation, if that is about the world.
    pub(super) fn blame_world(
        &self,
        refusal: Refusal,
        labels: &Labels,
        mistakes: &Mistakes,
    ) -> Error {
        let place = self.file.spaces.iter().chain(&self.file.objects).find(|table| {
            let id = labels.destinations.find(&table.get_ref().name);
            id.is_some_and(|id| refusal.subject.part == Some(Part::Place(id.number())))
        });
        match (refusal.error, &self.file.world) {
            (Error::At { cause, .. }, _) if let Some(table) = place => {
                cause.at(mistakes.place_of(&format!("the place {:?}", table.get_ref().name), table))
            }
            (error @ (Error::NoAdapter(_) | Error::Device(_)), _) => error,
            (error, Some(table)) => error.at(mistakes.place_of("[world]", table)),
            (error, None) => error.at(&self.text.name),
        }
    }

    fn floor_plan(&self, table: &WorldTable, mistakes: &mut Mistakes) -> Checked<World> {
        let is_map =
            table.walkable_file.as_ref().is_some_and(|name| name.to_lowercase().ends_with(".map"));
        if table.cell_size.is_some() && !is_map {
            refuse_key!("cell_size", "is only for a walkable_file that ends in .map");
        }
        let mut world = match (&table.walkable, &table.walkable_file) {
            (Some(_), Some(_)) => {
                refuse!(["walkable", "walkable_file"], "give walkable or walkable_file, not both")
            }
            (Some(text), None) => World::within(area_of("walkable", text)?),
            (None, Some(name)) => {
                let at_key = |error| Refusal::from(error).at_key("walkable_file");
                let file = self.read_file(name, mistakes).map_err(at_key)?;
                let read = |cell_size| {
                    if is_map {
                        Area::from_moving_ai(&file.text, cell_size)
                    } else {
                        Area::from_wkt(&file.text)
                    }
                };
                World::within(read(table.cell_size.unwrap_or(DEFAULT_CELL_SIZE)).map_err(
                    |error| {
                        match error.at(&file.name) {
                            // The map itself is good.
                            error if is_map && read(DEFAULT_CELL_SIZE).is_ok() => {
                                Refusal::from(error.at("walkable_file")).about(&["cell_size"])
                            }
                            error => at_key(error),
                        }
                    },
                )?)
            }
            (None, None) => World::endless(),
        };
        for (number, text) in (1..).zip(&table.obstacles) {
            let area = area_of(&format!("obstacles, number {number}"), text);
            world.add_obstacle(area.map_err(|it| it.about(&["obstacles"]).with_value(text))?);
        }
        for (number, points) in (1..).zip(&table.walls) {
            if points.len() < 2 {
                refuse!(["walls"], "wall {number} needs at least two points");
            }
            points.windows(2).for_each(|ends| world.add_wall(ends[0], ends[1]));
        }
        Ok(world)
    }
}
