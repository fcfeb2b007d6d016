//! The parameter study of Ren et al., §4.1.

use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{SuiteRun, highest};

/// The means of two measures, for each value of one key of the group.
fn series<const N: usize>(
    suite: &mut SuiteRun,
    scenario: &Scenario,
    (key, values): (&str, [f64; N]),
    names: [&str; 2],
) -> Result<[[f64; 2]; N]> {
    let mut means = [[0.0; 2]; N];
    for (means, value) in means.iter_mut().zip(values) {
        *means =
            suite.means(&scenario.with_value(&format!("groups.march.{key}"), value)?, names)?;
    }
    Ok(means)
}

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    let names = ["clusters", "group_speed"];
    for (title, name) in [("SimSpeed", "sim-speed"), ("SimCFlow", "sim-cflow")] {
        let scenario = Scenario::built_in(name)?;
        let [few, some, many] =
            series(suite, &scenario, ("connection_count", [1.0, 5.0, 45.0]), names)?;
        suite.at_least(&format!("{title}: clusters at n^c = 1"), few[0], 2.0);
        suite.at_most(&format!("{title}: clusters at n^c = 5"), some[0], few[0] - 0.5);
        suite.at_most(&format!("{title}: clusters at n^c = 45"), many[0], 1.0);
        suite.at_most(&format!("{title}: speed at n^c = 45, m/s"), many[1], few[1]);
        let scenario = scenario.with_value("groups.march.connection_count", 20)?;
        let [loose, tight] = series(suite, &scenario, ("group_weight", [0.1, 0.5]), names)?;
        suite.at_least(&format!("{title}, n^c = 20: clusters at w_g = 0.1"), loose[0], 2.0);
        let what = format!("{title}, n^c = 20: clusters at w_g = 0.5");
        suite.at_most(&what, tight[0], loose[0] / 2.0);
        let what = format!("{title}, n^c = 20: speed at w_g = 0.5, m/s");
        suite.at_most(&what, tight[1], loose[1] - 0.03);
    }
    let alike = Scenario::built_in("sim-speed")?.with_value("crowds.1.speed", 1.34)?;
    let counts = [45.0, 64.0];
    let figures = series(
        suite,
        &alike.with_value("measures.2.from", 30)?,
        ("connection_count", counts),
        names,
    )?;
    for (count, [clusters, speed]) in counts.into_iter().zip(figures) {
        let title = format!("90 who all prefer 1.34 m/s, n^c = {count}");
        suite.at_most(&format!("{title}: clusters"), clusters, 1.0);
        suite.at_least(&format!("{title}: speed, m/s"), speed, 1.2);
    }
    let counts = ("connection_count", [1.0, 4.0, 45.0]);
    let [few, some, many] =
        series(suite, &Scenario::built_in("sim-leader")?, counts, ["completion"; 2])?;
    // With long steps the safety rule slows those who follow closely, and some lose touch.
    let least = if suite.has_long_steps() { 0.7 } else { 0.85 };
    suite.at_least("SimLeader: led at n^c = 4, share", some[0], least);
    let what = "SimLeader: led at n^c = 1 or 45, share";
    suite.at_most(what, highest([few[0], many[0]]), some[0] - 0.2);
    Ok(())
}
