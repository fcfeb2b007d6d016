//! Chasers stop at their quarry, and one who flees keeps a way out.

use throng::Frame;

use crate::common::*;

/// From the first agent to the nearest other.
fn nearest(frame: &Frame) -> f64 {
    let [first, others @ ..] = frame.agents() else { panic!("the frame is empty") };
    others.iter().map(|it| it.position.distance(first.position)).lowest()
}

on_both_back_ends! {
    fn chasers_come_to_rest_round_a_quarry_that_stands(builder) {
        for (count, speed) in [("6", "1.34"), ("25", "3")] {
            let scenario = scene("chase-shove").with_value("crowds.1.count", count).unwrap();
            let scenario = scenario.with_value("crowds.1.speed", speed).unwrap();
            let frames = all_frames(scenario.start(builder.clone()).unwrap());
            let pushed = frames.iter().map(|it| it.agents()[0].position.length()).highest();
            let speeds = frames[500..].iter().flat_map(|it| it.agents()).map(|it| it.velocity.length());
            let (fastest, gap) = (speeds.highest(), nearest(&frames[600]));
            assert!(pushed < 1.0 && gap < 1.0 && fastest < 0.05, "{count}: {pushed} {gap} {fastest}");
        }
    }

    fn chasers_do_not_drive_a_slow_quarry_before_them(builder) {
        let scenario = scene("chase-shove").with_value("agents.1.heading", "[0.4, 0]").unwrap();
        let scenario = scenario.with_value("agents.1.speed", "0.4").unwrap();
        let last = all_frames(scenario.start(builder).unwrap()).pop().unwrap();
        let off_course = last.agents()[0].position.distance([24.0, 0.0].into());
        assert!(off_course < 3.0 && nearest(&last) < 1.0, "{off_course} {}", nearest(&last));
    }

    fn one_who_flees_is_not_cornered_by_a_slower_pursuer(builder) {
        for (start, range) in [("[12, 11]", "10"), ("[19.5, 19.5]", "5"), ("[3, 8]", "30")] {
            let scenario = scene("flee-corner").with_value("agents.1.position", start).unwrap();
            let scenario = scenario.with_value("behaviours.1.states.1.flee.range", range).unwrap();
            let frames = all_frames(scenario.with_steps(900).start(builder.clone()).unwrap());
            let least = frames.iter().map(nearest).lowest();
            assert!(least > 1.0, "from {start}: {least}");
        }
    }
}
