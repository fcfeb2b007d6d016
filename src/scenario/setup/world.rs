//! Builds the world of a scenario: its floor plan, doors, places and zones.

use toml::Spanned;

use crate::error::{Checked, Error, Part, Refusal, Result, invalid, refuse, refuse_key};
use crate::scenario::mistakes::report::Mistakes;
use crate::scenario::reading::document::Document;
use crate::scenario::tables::{Labels, Names, WorldTable, area_of};
use crate::world::plan::units::Units;
use crate::world::plan::wkt;
use crate::{Area, DoorId, Place, World};

/// The most tags of a scenario. Each is a bit of a `u32`.
const MAX_TAGS: usize = 31;
/// The side of a cell of a map, in the `units` of the scenario, if the scenario gives no `cell_size`.
const DEFAULT_CELL_SIZE: f64 = 1.0;

impl Document {
    /// The world, and its doors by name.
    pub(crate) fn world(&self, mistakes: &mut Mistakes) -> Result<(World, Names<DoorId>)> {
        let (mut world, mut doors) = (World::endless(), Names::new("door"));
        if let Some(table) = &self.file.world {
            match self.floor_plan(table, mistakes) {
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

    /// Adds the line of the place, or of `[world]`, to an error in building the simulation.
    pub(crate) fn blame_world(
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

    fn floor_plan(&self, table: &Spanned<WorldTable>, mistakes: &mut Mistakes) -> Checked<World> {
        let (place, table) = (mistakes.place_of("[world]", table), table.get_ref());
        let is_map =
            table.walkable_file.as_ref().is_some_and(|name| name.to_lowercase().ends_with(".map"));
        if table.cell_size.is_some() && !is_map {
            refuse_key!("cell_size", "is only for a walkable_file that ends in .map");
        }
        let mut world = match (&table.walkable, &table.walkable_file) {
            (Some(_), Some(_)) => {
                refuse!(["walkable", "walkable_file"], "give walkable or walkable_file, not both")
            }
            (Some(text), None) => {
                let area = read_plan(text, table.units, &place, mistakes);
                World::within(area.map_err(|error| Refusal::from(error).at_key("walkable"))?)
            }
            (None, Some(name)) => {
                let at_key = |error| Refusal::from(error).at_key("walkable_file");
                let file = self.read_file(name, mistakes).map_err(at_key)?;
                let area = if is_map {
                    let cell_size = table.cell_size.unwrap_or(DEFAULT_CELL_SIZE);
                    Area::from_moving_ai(&file.text, table.units.to_metres(cell_size))
                } else {
                    read_plan(&file.text, table.units, &file.name, mistakes)
                };
                World::within(area.map_err(|error| match error.at(&file.name) {
                    // The map itself is good.
                    error if is_map && Area::from_moving_ai(&file.text, 1.0).is_ok() => {
                        Refusal::from(error.at("walkable_file")).about(&["cell_size"])
                    }
                    error => at_key(error),
                })?)
            }
            (None, None) => World::endless(),
        };
        for (number, text) in (1..).zip(&table.obstacles) {
            let area = area_of(&format!("obstacles, number {number}"), text);
            world.add_obstacle(
                area.map_err(|it| it.about(&["obstacles"]).with_value(&text.as_written()))?,
            );
        }
        for (number, points) in (1..).zip(&table.walls) {
            if points.len() < 2 {
                refuse!(["walls"], "wall {number} needs at least two points");
            }
            points.windows(2).for_each(|ends| world.add_wall(ends[0], ends[1]));
        }
        Ok(world)
    }

    /// Labels with a bit for each tag that any agent has or gets.
    pub(crate) fn tags(&self) -> Result<Labels> {
        let (file, mut labels) = (&self.file, Labels::default());
        let listed =
            file.agents.iter().chain(&file.crowds).chain(&file.sources).map(|it| it.get_ref());
        let guests = file.populations.iter().map(|it| &it.get_ref().guests);
        let changes = file.events.iter().filter_map(|event| event.get_ref().set.as_ref());
        for name in
            listed.chain(guests).chain(changes).flat_map(|table| table.tags.iter().flatten())
        {
            match labels.tags.len() {
                _ if labels.tags.find(name).is_some() => {}
                MAX_TAGS => {
                    invalid!(
                        "{}: {name:?} is one tag too many; a scenario can have {MAX_TAGS}",
                        self.text.name
                    )
                }
                count => labels.tags.insert(name, 1 << count)?,
            }
        }
        Ok(labels)
    }

    /// Adds the places and the zones to `world`, and the names of the places to `labels`.
    pub(crate) fn add_places(
        &self,
        world: &mut World,
        labels: &mut Labels,
        mistakes: &mut Mistakes,
    ) -> Result<()> {
        mistakes.each("[[spaces]]", &self.file.spaces, |it| it.add(Place::space, world, labels))?;
        mistakes
            .each("[[objects]]", &self.file.objects, |it| it.add(Place::object, world, labels))?;
        mistakes.each("[[zones]]", &self.file.zones, |it| it.add(world, labels))
    }
}

/// The walkable area in `text`. Warns, at `place`, of all that it loses in the reading.
fn read_plan(text: &str, units: Units, place: &str, mistakes: &mut Mistakes) -> Result<Area> {
    let drawing = wkt::read_plan(text, units)?;
    let area = drawing.floor()?;
    let left_out = drawing.left_out.map(|[exits, starts, waypoints, journeys]| {
        format!(
            "the WKT has the five collections of JuPedSim's dxf2wkt, so only the first is \
             walkable; its exits ({exits}), start areas ({starts}), waypoints ({waypoints}) and \
             journeys ({journeys}) are not used, so give them as [[destinations]] and [[crowds]]"
        )
    });
    let warnings = left_out.into_iter().chain(drawing.erased_walls());
    mistakes.warnings.extend(warnings.map(|it| format!("{place}: {it}")));
    Ok(area)
}
