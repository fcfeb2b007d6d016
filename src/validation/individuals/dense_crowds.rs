//! Dense crowds of mixed sizes and speeds. They need no checks of their own for overlap,
//! which every suite checks in every frame.

use crate::error::Result;
use crate::validation::harness::{SuiteRun, clearing_time, door_plan, highest, rectangle, scene};

const MIXED: &str = "radius = { min = 0.15, max = 0.25 }\nspeed = { min = 0.5, max = 2.5 }";

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    let side = if suite.is_quick() { 6.0 } else { 12.0 };
    let room = rectangle(0.0, 0.0, side, side);
    for density in [2.0, 3.5, 5.0] {
        let crowds = ["[1, 0]", "[-1, 0.2]", "[0, 1]", "[-0.5, -1]"].map(|heading| {
            format!("[[crowds]]\ndensity = {:?}\nheading = {heading}\n{MIXED}\n", density / 4.0)
        });
        suite.summaries(&scene(20.0, &format!("world.walkable = {room}\n{}", crowds.concat()))?)?;
    }
    let area = rectangle(-4.5, -4.0, -0.5, 4.0);
    let crowd = format!(
        "[[crowds]]\ndensity = 5.0\narea = {area}\ngoal = 'east'\ngroup_sizes = [0.3, 0.4, 0.3]\n{MIXED}"
    );
    let summaries = suite.summaries(&scene(400.0, &(door_plan(0.9) + &crowd))?)?;
    let slowest = highest(summaries.iter().map(clearing_time));
    let what = "160 of mixed sizes, 70% in groups, from 5 /m² through 0.9 m: all out after, s";
    suite.at_most(what, slowest, 200.0);
    Ok(())
}
