//! Bodies that are far larger or smaller than people.

use crate::common::*;

on_both_back_ends! {
    fn large_bodies_and_tiny_ones_get_through_a_gate(builder) {
        for (name, count) in [("large-arch", 5), ("tiny-bodies", 3)] {
            for seed in seeds(&builder, count) {
                let summary = scene(name).with_seed(seed).start(builder.clone()).unwrap().finish().unwrap();
                assert!(summary.remaining == 0 && summary.time < 120.0, "{name}, seed {seed}: {summary:?}");
            }
        }
    }

    fn a_large_body_is_not_swept_away_by_small_ones(builder) {
        for seed in seeds(&builder, 3) {
            let frames = all_frames(scene("large-among-small").with_seed(seed).start(builder.clone()).unwrap());
            let mut farthest = 0.0_f64;
            let lost = path(&frames, frames[0].agents()[0].id).into_iter().map(|at| {
                farthest = farthest.max(at.x);
                farthest - at.x
            });
            assert!(lost.highest() < 3.0 && frames.last().unwrap().agents().is_empty(), "seed {seed}");
        }
    }
}

#[test]
fn a_room_takes_as_long_to_clear_at_any_scale() {
    let seconds = |scale: f64| {
        let polygon = |corners: &[[f64; 2]]| {
            let each: Vec<_> =
                corners.iter().map(|[x, y]| format!("{} {}", x * scale, y * scale)).collect();
            format!("'POLYGON (({}))'", each.join(", "))
        };
        let hall = [
            [0.0, 0.0],
            [8.0, 0.0],
            [8.0, 3.5],
            [11.0, 3.5],
            [11.0, 4.5],
            [8.0, 4.5],
            [8.0, 8.0],
            [0.0, 8.0],
        ];
        let tables = format!(
            "world.walkable = {}\ndestinations = [{{ name = 'out', area = {} }}]
            crowds = [{{ count = 100, area = {}, goal = 'out', radius = {}, speed = {}, max_acceleration = {} }}]",
            polygon(&hall),
            polygon(&[[10.0, 3.5], [11.0, 3.5], [11.0, 4.5], [10.0, 4.5]]),
            polygon(&[[0.0, 0.0], [7.0, 0.0], [7.0, 8.0], [0.0, 8.0]]),
            0.18 * scale,
            1.34 * scale,
            3.0 * scale,
        );
        let summary = start(&tables, on_cpu()).finish().unwrap();
        assert_eq!(summary.left, 100, "{scale}");
        summary.time
    };
    let ratios = [0.1, 0.4, 3.0, 10.0].map(|scale| seconds(scale) / seconds(1.0));
    assert!(ratios.iter().every(|it| (0.85..1.15).contains(it)), "{ratios:?}");
}
