//! Plots measured figures beside the laboratories', as SVG.

use std::fmt::Write;

use super::Check;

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

    /// The title and the extent of each axis.
    fn axes(self) -> [(&'static str, f64); 2] {
        match self {
            Self::Door => [("width, m", 3.5), ("flow, persons/m/s", 3.0)],
            Self::OneWay | Self::TwoWays => [("density, persons/m²", 3.5), ("speed, m/s", 2.0)],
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

const PANEL: [f64; 2] = [320.0, 290.0];
/// The left, top, right and bottom of a panel's plot.
const FRAME: [f64; 4] = [52.0, 34.0, 308.0, 244.0];

/// Flow against width and speed against density, for those of `checks` that have a laboratory
/// figure, as the text of an SVG file. `None` if none has.
pub fn plot_svg(checks: &[Check]) -> Option<String> {
    let curves = [Curve::Door, Curve::OneWay, Curve::TwoWays].map(|curve| {
        let points = checks.iter().filter_map(|check| {
            Some((check.point.filter(|point| point.curve == curve)?, check.measured))
        });
        (curve, points.collect::<Vec<_>>())
    });
    let panels: Vec<String> = curves
        .iter()
        .filter(|(_, points)| !points.is_empty())
        .map(|(curve, points)| panel(*curve, points))
        .collect();
    let [width, height] = [PANEL[0] * panels.len() as f64, PANEL[1]];
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' font-size='12' \
         text-anchor='middle'>\n<rect width='100%' height='100%' fill='white'/>\n"
    );
    for (index, panel) in panels.iter().enumerate() {
        let _ =
            writeln!(svg, "<g transform='translate({})'>\n{panel}</g>", PANEL[0] * index as f64);
    }
    (!panels.is_empty()).then(|| svg + "</svg>\n")
}

fn panel(curve: Curve, points: &[(Point, f64)]) -> String {
    let ([(x_title, x_end), (y_title, y_end)], [left, top, right, bottom]) = (curve.axes(), FRAME);
    let x_of = |x: f64| left + (right - left) * x / x_end;
    let y_of = |y: f64| bottom - (bottom - top) * (y / y_end).clamp(0.0, 1.0);
    let trace = |y: &dyn Fn(&Point, f64) -> f64| -> Vec<String> {
        points
            .iter()
            .map(|(point, measured)| {
                format!("{:.1},{:.1}", x_of(point.x), y_of(y(point, *measured)))
            })
            .collect()
    };
    let mut svg = String::new();
    let mut put = |element: String| svg += &(element + "\n");
    for tick in (0..=7).map(|half| f64::from(half) / 2.0) {
        put(format!("<text x='{:.1}' y='{}'>{tick}</text>", x_of(tick), bottom + 16.0));
        if tick <= y_end {
            put(format!("<path d='M{left} {:.1}H{right}' stroke='#e2e8f0'/>", y_of(tick)));
            put(format!(
                "<text x='{}' y='{:.1}' text-anchor='end'>{tick}</text>",
                left - 6.0,
                y_of(tick) + 4.0
            ));
        }
    }
    let mut band = trace(&|point, _| point.expected + point.tolerance);
    band.extend(trace(&|point, _| point.expected - point.tolerance).into_iter().rev());
    put(format!("<polygon points='{}' fill='#94a3b8' opacity='0.25'/>", band.join(" ")));
    put(format!(
        "<polyline points='{}' fill='none' stroke='#475569'/>",
        trace(&|point, _| point.expected).join(" ")
    ));
    for (point, measured) in points {
        put(format!(
            "<circle cx='{:.1}' cy='{:.1}' r='4' fill='#ea580c'/>",
            x_of(point.x),
            y_of(*measured)
        ));
    }
    let (middle, label) = (left.midpoint(right), curve.label());
    put(format!(
        "<text x='{middle}' y='20'>{label}: <tspan fill='#ea580c'>throng</tspan>, <tspan fill='#475569'>laboratory</tspan></text>"
    ));
    put(format!("<text x='{middle}' y='{}'>{x_title}</text>", bottom + 36.0));
    put(format!(
        "<text transform='translate(16 {}) rotate(-90)'>{y_title}</text>",
        top.midpoint(bottom)
    ));
    svg
}
