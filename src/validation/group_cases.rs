//! Groups at doors, in counterflow and behind walls.

use super::figures::{MISSING, clearing_time, highest, lowest, measure};
use super::flows::{Passage, door_plan};
use super::lab::{Lab, SPEEDS, rectangle, scene};
use crate::error::Result;
use crate::scenario::Scenario;

/// 70% in groups.
const IN_GROUPS: &str = "group_sizes = [0.3, 0.4, 0.18, 0.12]";

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let spread = |scenario: &Scenario, lab: &mut Lab| -> Result<Vec<f64>> {
        let summaries = lab.summaries(scenario)?;
        let each = summaries.iter().map(|it| clearing_time(it) - measure(it, "first out"));
        Ok(each.collect())
    };
    let nist = Scenario::built_in("nist-29")?;
    let (together, apart) =
        (spread(&nist, lab)?, spread(&nist.with_value("crowds.*.group", "")?, lab)?);
    lab.at_most("NIST 2.9: from the first out to the last, s", highest(together), 10.0);
    lab.at_least("NIST 2.9: the same without the group, s", lowest(apart), 15.0);
    doors(lab)?;
    counterflow(lab)?;
    formations_at_a_door(lab)?;
    walled_off(lab)
}

fn doors(lab: &mut Lab) -> Result<()> {
    let mut pauses = Vec::new();
    for width in if lab.is_quick() { &[0.7][..] } else { &[0.5, 0.7, 1.2, 2.0] } {
        let passage = Passage::through(lab, *width, IN_GROUPS)?;
        let name = format!("70% in groups: flow through a door of {width} m, /m/s");
        lab.within(&name, passage.flow, passage.expected, 0.2 * passage.expected);
        pauses.push(passage.longest_pause);
        let passage = Passage::through(lab, *width, &format!("{IN_GROUPS}\nformation = 'social'"))?;
        lab.within(
            "the same in social groups",
            passage.flow,
            passage.expected,
            0.2 * passage.expected,
        );
        pauses.push(passage.longest_pause);
    }
    lab.at_most("70% in groups: longest time with nobody through a door, s", highest(pauses), 5.0);
    Ok(())
}

fn counterflow(lab: &mut Lab) -> Result<()> {
    let crowd = |goal: &str| {
        let area = rectangle(-15.0, 0.0, 15.0, 4.0);
        format!(
            "[[crowds]]\ndensity = 0.75\narea = {area}\ngoal = '{goal}'\n{SPEEDS}\n{IN_GROUPS}\n"
        )
    };
    let tables = format!(
        "world.walkable = {}\ndestinations = [{{ name = 'east', area = {} }}, {{ name = 'west', area = {} }}]\n{}{}",
        rectangle(-20.0, 0.0, 20.0, 4.0),
        rectangle(19.0, 0.0, 20.0, 4.0),
        rectangle(-20.0, 0.0, -19.0, 4.0),
        crowd("east"),
        crowd("west")
    );
    let slowest = highest(lab.summaries(&scene(200.0, &tables)?)?.iter().map(clearing_time));
    lab.at_most("70% in groups, two ways at 1.5 /m²: all arrived after, s", slowest, 90.0);
    Ok(())
}

/// One large group in each formation, with goals of its own and behind a leader without any.
fn formations_at_a_door(lab: &mut Lab) -> Result<()> {
    let (mut times, mut shares) = (vec![], vec![]);
    for formation in ["free", "abreast", "queue", "guide"] {
        let group = |own_goal: &str| {
            let tables = format!(
                "{}[[groups]]\nname = 'all'\nformation = '{formation}'\n\
                 [[agents]]\nposition = [-3, 1]\ngoal = [5.5, 4]\nspeed = 1.0\ngroup = 'all'\nrole = 'leader'\n\
                 [[crowds]]\ncount = 12\narea = {}\ngroup = 'all'\n{own_goal}\n",
                door_plan(0.8),
                rectangle(-8.0, -3.0, -4.0, 3.0)
            );
            scene(60.0, &tables)
        };
        times.extend(lab.summaries(&group("goal = 'east'")?)?.iter().map(clearing_time));
        for seed in lab.seeds() {
            let last = lab.last_frame(&group("")?, seed)?;
            let agents = last.agents();
            // A line may reach back through the door.
            let reach = if ["abreast", "queue"].contains(&formation) { 14.0 } else { 5.0 };
            let near =
                agents.iter().filter(|it| it.position.distance(agents[0].position) < reach).count();
            shares.push(if agents[0].arrived {
                near as f64 / agents.len() as f64
            } else {
                MISSING
            });
        }
    }
    lab.at_most("13 in each formation, through 0.8 m: all arrived after, s", highest(times), 45.0);
    lab.at_least(
        "the same without goals: with their leader at the end, share",
        lowest(shares),
        1.0,
    );
    Ok(())
}

/// A follower starts 2 m from its leader, and 50 m from it by the way round a wall.
fn walled_off(lab: &mut Lab) -> Result<()> {
    let tables = format!(
        "world.walkable = {}\nworld.walls = [[[0, 5], [26, 5]]]\n\
         agents = [{{ position = [2, 6], group = 'pair', role = 'leader' }}, {{ position = [2, 4], group = 'pair' }}]",
        rectangle(0.0, 0.0, 30.0, 10.0)
    );
    let mut joined = None;
    lab.watch(&scene(60.0, &tables)?, 1, |frame| {
        let [leader, follower] = [0, 1].map(|index| frame.agents()[index].position);
        if follower.y > 5.0 && follower.distance(leader) < 1.8 {
            joined.get_or_insert(frame.time());
        }
    })?;
    lab.at_most(
        "a follower rejoins by 50 m round a wall after, s",
        joined.unwrap_or(MISSING),
        45.0,
    );
    Ok(())
}
