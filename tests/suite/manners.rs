//! The side that people keep to, and the numbers of courtesy.

use glam::DVec2;
use throng::scenario::Scenario;
use throng::{Manners, Side};

use crate::common::*;

const HEAD_ON: &str =
    "agents = [{ position = [-6, 0], goal = [6, 0] }, { position = [6, 0], goal = [-6, 0] }]\n";
const OVERTAKING: &str = "agents = [{ position = [0, 0], heading = [1, 0], speed = 1.6 }, { position = [3, 0], heading = [1, 0], speed = 0.8 }]\n";
const PARTIES: &str = "groups = [{ name = 'a', formation = 'social' }, { name = 'b', formation = 'social' }]
    agents = [
        { position = [-8, 0.4], goal = [8, 0], group = 'a' }, { position = [8, 0.4], goal = [-8, 0], group = 'b' },
        { position = [-8, -0.4], goal = [8, 0], group = 'a' }, { position = [8, -0.4], goal = [-8, 0], group = 'b' },
    ]\n";

/// How far to the north of the second agent the first is, as it passes that one.
fn offset_in_passing(tables: &str, builder: throng::SimulationBuilder) -> f64 {
    let frames = frames(start(tables, builder).simulation_mut(), 10.0);
    let offsets = frames.iter().map(|it| it.agents()[0].position - it.agents()[1].position);
    offsets.into_iter().find(|it| it.x > 0.0).unwrap().y
}

on_both_back_ends! {
    fn people_meet_on_the_side_of_their_country_and_overtake_on_the_other(builder) {
        for (tables, usual) in [(HEAD_ON, -1.0), (OVERTAKING, 1.0), (PARTIES, -1.0)] {
            let right = offset_in_passing(tables, builder.clone());
            let left = offset_in_passing(&format!("{tables}simulation.side = 'left'"), builder.clone());
            assert!(right * usual > 0.36 && left * usual < -0.36, "{right} and {left} in {tables}");
        }
        let left = builder.manners(Manners::new().side(Side::Left));
        assert!(offset_in_passing(HEAD_ON, left) > 0.36);
    }

    fn people_who_cross_a_place_from_all_sides_go_round_its_middle_and_are_the_sooner_for_it(builder) {
        let walker = |place: u32| {
            let at = DVec2::from_angle(f64::from(place) * std::f64::consts::TAU / 48.0) * 9.0;
            let (from, to) = (at.to_array(), (-at).to_array());
            format!("{{ position = {from:?}, goal = {to:?}, speed = {{ min = 1.5, max = 2 }}, on_arrival = 'leave' }},")
        };
        let agents = format!("agents = [{}]\n", (0..48).map(walker).collect::<String>());
        // The seconds that are spent within 1 m of the middle, and in all.
        let seconds = |keys: &str| {
            let frames = all_frames(start(&(agents.clone() + keys), builder.clone()));
            let places = || frames.iter().flat_map(|it| it.agents()).map(|it| it.position.length());
            [places().filter(|&it| it < 1.0).count(), places().count()].map(|it| it as f64 / 10.0)
        };
        let (with, without) = (seconds(""), seconds("manners.detour = 0"));
        assert!(with[0] < 0.5 * without[0] && with[1] < 0.9 * without[1], "{with:?} against {without:?}");
    }

    fn people_who_align_with_their_stream_weave_less(builder) {
        let weaving = |keys: &str| {
            let street = "world.walkable = 'POLYGON ((0 0, 90 0, 90 4, 0 4))'
                crowds = [{ density = 1, area = 'POLYGON ((0 0, 25 0, 25 4, 0 4))', heading = [1, 0], speed = { mean = 1.34, sd = 0.2 } }]\n";
            let frames = frames(start(&format!("{street}{keys}"), builder.clone()).simulation_mut(), 15.0);
            frames[50..].iter().flat_map(|it| it.agents()).map(|it| it.velocity.y.abs()).sum::<f64>()
        };
        let (with, without) = (weaving(""), weaving("manners.alignment = 0"));
        assert!(with < 0.85 * without, "{with} against {without}");
    }

    fn more_room_for_dodging_makes_two_pass_farther_apart(builder) {
        let usual = offset_in_passing(HEAD_ON, builder.clone());
        let wide = offset_in_passing(&format!("{HEAD_ON}manners = {{ dodge_room = 0.9, dodge = 1.5 }}"), builder);
        assert!(wide < usual - 0.2, "{wide} against {usual}");
    }
}

#[test]
fn a_snapshot_keeps_the_manners_whatever_the_builder_says() {
    let manners = Manners::new().side(Side::Left).with("dodge", 0.25).unwrap();
    let snapshot = on_cpu().manners(manners.clone()).build().unwrap().snapshot().unwrap();
    assert_eq!(on_cpu().restore(&snapshot).unwrap().manners(), &manners);
}

#[test]
fn a_wrong_name_or_value_is_refused_with_its_place() {
    assert_says(Manners::new().with("doge", 1.0), &["\"doge\"", "\"dodge\""]);
    assert_says(Manners::new().with("dodge", f64::NAN), &["dodge is NaN"]);
    let scenario = Scenario::parse("version = 1\n[manners]\nspread = 0.1\ndodge = 7").unwrap();
    assert_says(scenario.start(on_cpu()), &["line 4", "[manners]", "dodge is 7"]);
}

#[test]
fn the_manual_lists_every_number_with_its_default() {
    let manual = include_str!("../../docs/calibration.md");
    for name in Manners::names() {
        let (value, range) = (Manners::new().get(name).unwrap(), Manners::range(name).unwrap());
        assert!(range.contains(&value), "{name}");
        let row = format!("| `{name}` | {value} | {} to {} |", range.start(), range.end());
        assert!(manual.contains(&row), "{row}");
    }
}
