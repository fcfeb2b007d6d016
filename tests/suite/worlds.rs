//! Reading floor plans.

use throng::{Agent, Area, World};

use crate::common::*;

#[test]
fn nested_collections_are_united_across_hairline_gaps() {
    let area = Area::from_wkt(
        "GEOMETRYCOLLECTION (GEOMETRYCOLLECTION (POLYGON ((0 0, 0 4, 5 4, 5.000000001 4, 5 0, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1))), \
         MULTIPOLYGON (((5.000001 1, 9 1, 9 3, 5.000001 3, 5.000001 1)), ((8 0, 12 0, 12 4, 8 4, 8 0))))",
    )
    .unwrap();
    assert!((area.size() - (19.0 + 6.0 + 16.0)).abs() < 1e-3);
    assert!(!area.contains([1.5, 1.5]));
    let mut simulation = on_cpu().world(World::within(area)).build().unwrap();
    simulation.add_agent(Agent::at([0.5, 0.5]).goal([11.0, 3.5])).unwrap();
    assert!(frames(&mut simulation, 15.0).last().unwrap().agents()[0].arrived);
}

#[test]
fn a_map_has_its_first_row_on_top_and_may_have_unconnected_regions() {
    let area = Area::from_moving_ai("type octile\nheight 3\nwidth 4\nmap\n.G@S\nOT@.\n.W..\n", 2.0)
        .unwrap();
    assert_eq!(area.size(), 7.0 * 4.0);
    assert!(area.contains([3.0, 5.0]) && !area.contains([3.0, 1.0]));
    let mut simulation = on_cpu().world(World::within(area)).build().unwrap();
    simulation.add_agent(Agent::at([7.0, 5.0]).goal([5.0, 1.0])).unwrap();
    assert_says(
        simulation.add_agent(Agent::at([1.0, 5.0]).goal([7.0, 5.0])),
        &["no way leads from (1, 5)"],
    );
}

#[test]
fn walls_may_cross_each_other_and_the_outline() {
    let mut world = room(10.0, 10.0);
    world.add_wall([-5.0, 3.1], [7.0, 6.3]);
    world.add_wall([3.0, 2.0], [4.1, 8.0]);
    world.add_wall([3.0, 2.0], [3.0, 2.0]);
    let mut simulation = on_cpu().world(world).build().unwrap();
    let id = simulation.add_agent(Agent::at([1.0, 4.0]).goal([1.0, 6.0])).unwrap();
    let frames = frames(&mut simulation, 30.0);
    assert!(
        frames.last().unwrap().agents()[0].arrived && path(&frames, id).iter().any(|at| at.x > 7.0)
    );
}

#[test]
fn bad_plans_are_refused_with_the_cause() {
    assert_says(Area::from_wkt("POLYGON ((0 0, 1 0"), &["not valid WKT"]);
    assert_says(Area::from_wkt("LINESTRING (0 0, 1 1)"), &["LINESTRING", "polygons only"]);
    assert_says(Area::from_wkt("POLYGON ((0 0, 1 1, 2 2, 0 0))"), &["empty"]);
    assert_says(Area::from_wkt(&"GEOMETRYCOLLECTION (".repeat(100_000)), &["nests"]);
    assert_says(Area::polygon([[0.0, 0.0], [1.0, f64::NAN], [1.0, 1.0]]), &["NaN"]);
    assert_says(
        Area::from_moving_ai("type octile\nheight 2\nwidth 2\nmap\n..\n.x\n", 1.0),
        &["line 6", "column 2", "'x'"],
    );
    assert_says(
        Area::from_moving_ai("type octile\nheight 3\nwidth 2\nmap\n..\n..\n", 1.0),
        &["2 rows", "height 3"],
    );
    let mut covered = room(1.0, 1.0);
    covered.add_obstacle(rectangle(-1.0, -1.0, 2.0, 2.0));
    assert_says(on_cpu().world(covered).build(), &["cover the whole"]);
    assert_says(on_cpu().world(room(1e6, 1.0)).build(), &["more than 50000 m"]);
}
