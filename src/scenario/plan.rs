//! The world of a scenario.

use super::Scenario;
use super::file::WorldTable;
use super::labels::Names;
use super::mistakes::Mistakes;
use crate::error::{Error, Result, invalid};
use crate::{Area, DoorId, World};

/// The area that the key `key` gives as WKT.
pub(super) fn area_of(key: &str, text: &str) -> Result<Area> {
    Area::from_wkt(text).map_err(|error| error.at(key))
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
                invalid!("the two ends of line are the same point");
            }
            let id = world.add_door(door.line[0], door.line[1]);
            world.doors[id.number()].open = door.open.unwrap_or(true);
            doors.insert(&door.name, id)
        })?;
        Ok((world, doors))
    }

    /// Gives its place to an error in building the simulation, if that is about the world.
    pub(super) fn blame_world(&self, error: Error, mistakes: &Mistakes) -> Error {
        let places: Vec<_> = self.file.spaces.iter().chain(&self.file.objects).collect();
        let named = |place: &str| {
            (1..)
                .zip(&places)
                .find(|it| place == format!("place {} of the world", it.0))
                .map(|it| it.1)
        };
        match (error, &self.file.world) {
            (Error::At { place, cause }, _)
                if mistakes.is_empty()
                    && let Some(table) = named(&place) =>
            {
                cause.at(mistakes.place_of(&format!("the place {:?}", table.get_ref().name), table))
            }
            (error @ (Error::NoAdapter(_) | Error::Device(_)), _) => error,
            (error, Some(table)) => error.at(mistakes.place_of("[world]", table)),
            (error, None) => error.at(&self.text.name),
        }
    }

    fn floor_plan(&self, table: &WorldTable, mistakes: &mut Mistakes) -> Result<World> {
        let is_map =
            table.walkable_file.as_ref().is_some_and(|name| name.to_lowercase().ends_with(".map"));
        if table.cell_size.is_some() && !is_map {
            invalid!("cell_size is only for a walkable_file that ends in .map");
        }
        let mut world = match (&table.walkable, &table.walkable_file) {
            (Some(_), Some(_)) => invalid!("give walkable or walkable_file, not both"),
            (Some(text), None) => World::within(area_of("walkable", text)?),
            (None, Some(name)) => {
                let file =
                    self.read_file(name, mistakes).map_err(|error| error.at("walkable_file"))?;
                let area = if is_map {
                    Area::from_moving_ai(&file.text, table.cell_size.unwrap_or(1.0))
                } else {
                    Area::from_wkt(&file.text)
                };
                World::within(area.map_err(|error| error.at(file.name).at("walkable_file"))?)
            }
            (None, None) => World::endless(),
        };
        for (number, text) in (1..).zip(&table.obstacles) {
            world.add_obstacle(area_of(&format!("obstacles, number {number}"), text)?);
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
