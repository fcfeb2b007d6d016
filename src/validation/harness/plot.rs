//! Plots measured figures beside the laboratories', as SVG.

use super::check::{Check, Curve, CurvePoint, GroupShares};
use crate::scenario::svg_chart::{Mark, Panel, svg};

/// Flow against width and speed against density, for those of `checks` that have a laboratory
/// figure, and the linkage and the shapes of social groups, as the text of an SVG file. `None` if
/// they have none of these.
pub fn plot_svg(checks: &[Check]) -> Option<String> {
    let mut panels: Vec<Panel> = [Curve::Door, Curve::OneWay, Curve::TwoWays]
        .into_iter()
        .filter_map(|curve| panel(curve, checks))
        .collect();
    let mut legend = if panels.is_empty() {
        vec![]
    } else {
        vec!["throng", "laboratory, with the accepted band"]
    };
    let is_whole =
        |it: &GroupShares| (it.x + it.linked + it.shapes.iter().sum::<f64>()).is_finite();
    let shares: Vec<GroupShares> =
        checks.iter().filter_map(|check| check.shares).filter(is_whole).collect();
    panels.extend(
        shares.chunk_by(|a, b| a.titles == b.titles).map(|flow| shares_panel(flow, legend.len())),
    );
    if !shares.is_empty() {
        legend.extend(["linked", "side by side", "V", "river", "no formation"]);
    }
    let legend: Vec<String> = legend.into_iter().map(String::from).collect();
    (!panels.is_empty()).then(|| svg(&panels, &legend))
}

/// The legend has `others` entries before those of this panel's series.
fn shares_panel(flow: &[GroupShares], others: usize) -> Panel {
    let line = |series: usize| {
        let marks =
            flow.iter().map(|&GroupShares { x, linked, shapes: [side, v, river], .. }| {
                let y = [linked, side, v, river, 1.0 - side - v - river][series];
                Mark { x, y, band: [y; 2] }
            });
        marks.collect()
    };
    let [title, x_title] = flow[0].titles.map(String::from);
    let series = std::iter::repeat_n(Vec::new(), others).chain((0..5).map(line)).collect();
    Panel { title, x_title, y_title: "share of groups".into(), categories: Vec::new(), series }
}

fn panel(curve: Curve, checks: &[Check]) -> Option<Panel> {
    let marks = checks.iter().filter(|it| it.measured.is_finite()).filter_map(|check| {
        let CurvePoint { x, expected, tolerance, .. } =
            check.point.filter(|it| it.curve == curve)?;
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
