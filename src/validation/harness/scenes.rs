//! Pieces of scenarios that several suites share, as TOML.

use crate::error::Result;
use crate::scenario::Scenario;

/// The free speeds of real crowds, as a scenario key.
pub(crate) const FREE_SPEEDS: &str = "speed = { mean = 1.34, sd = 0.2 }";

/// A rectangle as a TOML string of WKT.
pub(crate) fn rectangle(x0: f64, y0: f64, x1: f64, y1: f64) -> String {
    format!("'POLYGON (({x0} {y0}, {x1} {y0}, {x1} {y1}, {x0} {y1}, {x0} {y0}))'")
}

/// A scenario that lasts at most `duration`, from the text of its tables.
pub(crate) fn scene(duration: f64, tables: &str) -> Result<Scenario> {
    Scenario::parse(&format!("version = 1\nsimulation.duration = {duration:?}\n{tables}"))
}

/// Two rooms, joined at x = 0 by a door `width` wide and 0.5 m deep, and the destination "east".
pub(crate) fn door_plan(width: f64) -> String {
    let half = width / 2.0;
    format!(
        "world.walkable = {}\nworld.obstacles = [{}, {}]\n[[destinations]]\nname = 'east'\narea = {}\n",
        rectangle(-10.0, -5.0, 6.0, 5.0),
        rectangle(0.0, half, 0.5, 6.0),
        rectangle(0.0, -6.0, 0.5, -half),
        rectangle(5.0, -5.0, 6.0, 5.0)
    )
}

/// A corridor 4 m wide in which two crowds, each with these further `keys`, meet at 1.5 /m².
pub(crate) fn counterflow_plan(keys: &str) -> String {
    let crowd = |goal: &str| {
        let area = rectangle(-15.0, 0.0, 15.0, 4.0);
        format!(
            "[[crowds]]\ndensity = 0.75\narea = {area}\ngoal = '{goal}'\n{FREE_SPEEDS}\n{keys}\n"
        )
    };
    format!(
        "world.walkable = {}\ndestinations = [{{ name = 'east', area = {} }}, {{ name = 'west', area = {} }}]\n{}{}",
        rectangle(-20.0, 0.0, 20.0, 4.0),
        rectangle(19.0, 0.0, 20.0, 4.0),
        rectangle(-20.0, 0.0, -19.0, 4.0),
        crowd("east"),
        crowd("west")
    )
}
