//! The quick form of `throng validate`.

use throng::Model;
use throng::validation::{Check, Suite, Validation, plot_svg};

use crate::common::*;

fn failures(validation: &Validation, suite: Suite) -> Vec<Check> {
    let checks = validation.run(suite).unwrap();
    assert!(checks.len() > 2);
    checks.into_iter().filter(|check| !check.passed).collect()
}

macro_rules! suites {
    ($($name:ident: $suite:expr,)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn pass_on_the_cpu_with_short_usual_and_long_steps() {
                for time_step in [1.0 / 60.0, 0.1, 0.2] {
                    let validation = Validation::new(on_cpu()).quick().seeds(1).time_step(time_step);
                    assert_eq!(failures(&validation, $suite), [], "with steps of {time_step} s");
                }
            }

            #[test]
            fn pass_on_the_gpu() {
                assert_eq!(failures(&Validation::new(on_gpu()).quick().seeds(1), $suite), []);
            }
        }
    )*};
}

suites! {
    doors: Suite::Doors,
    corridors: Suite::Corridors,
    bodies: Suite::Bodies,
    cases: Suite::Cases,
    motion: Suite::Motion,
    standards: Suite::Standards,
}

#[test]
fn the_plain_model_overlaps_and_pours_through_doors() {
    let failed =
        failures(&Validation::new(on_cpu()).quick().seeds(1).model(Model::Plain), Suite::Doors);
    let figure = |name: &str| {
        failed.iter().find(|check| check.name.contains(name)).map(|check| check.measured)
    };
    assert!(
        figure("overlap of two bodies") > Some(0.05) && figure("door of 1.2 m") > Some(2.5),
        "{failed:?}"
    );
    assert_eq!(figure("with a wall"), None);
    assert_eq!(
        plot_svg(&failed).unwrap().matches("<circle").count(),
        failed.iter().filter(|it| it.name.contains("flow")).count()
    );
}
