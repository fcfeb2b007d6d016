//! The RiMEA and IMO tests, each on the built-in scenario of its name.

use crate::EventKind;
use crate::error::Result;
use crate::scenario::{Scenario, Summary};
use crate::validation::harness::{
    MISSING, SuiteRun, TO_THE_END, clearing_time, highest, mean, measure,
};

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    let time = mean_of(suite, "rimea-01", clearing_time)?;
    suite.between("RiMEA 1: 40 m at 1.33 m/s take, s", time, 26.0..=34.0);
    start_delays(suite)?;
    let time = mean_of(suite, "rimea-06", clearing_time)?;
    suite.at_most("RiMEA 6: all round the corner after, s", time, 40.0);
    speeds(suite)?;
    counterflow(suite)?;
    let astray = mean_of(suite, "rimea-10", |summary| {
        (summary.destinations["main"].abs_diff(15) + summary.destinations["secondary"].abs_diff(8))
            as f64
    })?;
    suite.at_most("RiMEA 10: people who miss their assigned exit", astray, 0.0);
    let mut narrower = 0.0;
    for width in ["080", "100", "120"] {
        let flow =
            mean_of(suite, &format!("rimea-12-{width}"), |summary| measure(summary, "flow"))?;
        let what = format!("RiMEA 12: flow through {} cm, /s", width.trim_start_matches('0'));
        suite.at_least(&what, flow, highest([1.05 * narrower + 0.01, 0.8]));
        narrower = flow;
    }
    if suite.is_quick() {
        return Ok(());
    }
    speed_and_density(suite)?;
    let (four, two) = (
        mean_of(suite, "rimea-09-four", clearing_time)?,
        mean_of(suite, "rimea-09-two", clearing_time)?,
    );
    suite.at_most("RiMEA 9: all out by four doors after, s", four, 250.0);
    suite.between("RiMEA 9: the time with two doors, against four", two / four, 1.7..=2.3);
    let near = mean_of(suite, "rimea-11", |summary| {
        if summary.remaining == 0 { summary.destinations["near"] as f64 } else { MISSING }
    })?;
    suite.between("RiMEA 11: people of 1,000 who take the near exit", near, 501.0..=950.0);
    Ok(())
}

fn mean_of(suite: &mut SuiteRun, name: &str, figure: impl Fn(&Summary) -> f64) -> Result<f64> {
    Ok(mean(suite.summaries(&Scenario::built_in(name)?)?.iter().map(figure)))
}

fn speed_and_density(suite: &mut SuiteRun) -> Result<()> {
    let summary = suite.watch(&Scenario::built_in("rimea-04")?, 1, |_| {})?;
    let mut sparser = 1.45;
    for density in [0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0] {
        let [found, speed] =
            ["density", "speed"].map(|kind| measure(&summary, &format!("{kind} at {density}")));
        suite.at_most(&format!("RiMEA 4: speed at {found:.1} /m², m/s"), speed, sparser);
        sparser = speed;
    }
    Ok(())
}

fn start_delays(suite: &mut SuiteRun) -> Result<()> {
    let scenario = Scenario::built_in("rimea-05")?;
    let mut run = suite.start(&scenario, 1)?;
    suite.advance(&mut run, TO_THE_END, |_| {})?;
    let entered = |number: u64| {
        run.events()
            .iter()
            .find(|event| event.kind == EventKind::Entered && event.agent.number() == number)
    };
    let errors = (0..)
        .zip(scenario.fixed_starts())
        .map(|(number, start)| entered(number).map_or(MISSING, |event| (event.time - start).abs()));
    let what = "RiMEA 5: largest error in a start time, s";
    suite.at_most(what, highest(errors), run.simulation().time_step());
    Ok(())
}

fn speeds(suite: &mut SuiteRun) -> Result<()> {
    let mut speeds = Vec::new();
    for seed in suite.seeds() {
        let last = suite.last_frame(&Scenario::built_in("rimea-07")?, seed)?;
        speeds.extend(last.agents().iter().map(|agent| agent.velocity.length()));
    }
    let average = mean(speeds.clone());
    let deviation = mean(speeds.iter().map(|speed| (speed - average).powi(2))).sqrt();
    suite.between("RiMEA 7: mean of speeds drawn from 1.34 ± 0.2, m/s", average, 1.31..=1.37);
    suite.between("RiMEA 7: their standard deviation, m/s", deviation, 0.17..=0.23);
    Ok(())
}

fn counterflow(suite: &mut SuiteRun) -> Result<()> {
    let mut fewer = 0.0;
    for against in [0, 10, 50, 100] {
        let scenario = Scenario::built_in("imo-08")?.with_value("crowds.2.count", against)?;
        let runs = suite.several_seeds().map(|seed| suite.watch(&scenario, seed, |_| {}));
        let times: Vec<f64> = runs.map(|run| Ok(clearing_time(&run?))).collect::<Result<_>>()?;
        let time = mean(times);
        let what = format!("IMO 8: all of 100 against {against} arrived after, s");
        suite.at_least(&what, time, fewer + 1.0);
        fewer = time;
    }
    Ok(())
}
