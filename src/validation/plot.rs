//! Plots measured figures beside the laboratories', as SVG.

use super::Check;
use crate::scenario::chart::{self, Mark, Panel};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Curve {
    Door,
    OneWay,
    TwoWays,
}

impl Curve {
    pub fn label(self) -> &'static str {
        match self {
            Self::Door => "doors",
            Self::OneWay => "one way",
            Self::TwoWays => "two ways",
        }
    }

    /// The title of each axis.
    fn axes(self) -> [&'static str; 2] {
        match self {
            Self::Door => ["width, m", "flow, persons/m/s"],
            Self::OneWay | Self::TwoWays => ["density, persons/m²", "speed, m/s"],
        }
    }
}

/// Where a check lies on a laboratory's curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub curve: Curve,
    pub x: f64,
    pub expected: f64,
    pub tolerance: f64,
}

/// Flow against width and speed against density, for those of `checks` that have a laboratory
/// figure, as the text of an SVG file. `None` if none has.
pub fn plot_svg(checks: &[Check]) -> Option<String> {
    let panels: Vec<Panel> = [Curve::Door, Curve::OneWay, Curve::TwoWays]
        .into_iter()
        .filter_map(|curve| panel(curve, checks))
        .collect();
    let legend = ["throng", "laboratory, with the accepted band"].map(String::from);
    (!panels.is_empty()).then(|| chart::svg(&panels, &legend))
}

fn panel(curve: Curve, checks: &[Check]) -> Option<Panel> {
    let marks = checks.iter().filter_map(|check| {
        let Point { x, expected, tolerance, .. } = check.point.filter(|it| it.curve == curve)?;
        let measured = Mark { x, y: check.measured, band: [check.measured; 2] };
        Some((
            measured,
            Mark { x, y: expected, band: [expected - tolerance, expected + tolerance] },
        ))
    });
    let (measured, expected): (Vec<Mark>, Vec<Mark>) = marks.unzip();
    let [x_title, y_title] = curve.axes().map(String::from);
    (!measured.is_empty()).then(|| Panel {
        title: curve.label().into(),
        x_title,
        y_title,
        categories: Vec::new(),
        series: vec![measured, expected],
    })
}
