//! Small charts, as SVG.

use std::fmt::Write;

const PANEL: [f64; 2] = [330.0, 290.0];
/// The left, top, right and bottom of a panel's plot.
const FRAME: [f64; 4] = [58.0, 34.0, 314.0, 244.0];
const COLUMNS: usize = 3;
const LEGEND_LINE: f64 = 18.0;
const COLOURS: [&str; 8] =
    ["#ea580c", "#475569", "#0284c7", "#16a34a", "#9333ea", "#db2777", "#ca8a04", "#0d9488"];

/// One plot. Its y axis includes 0.
pub(crate) struct Panel {
    pub title: String,
    pub x_title: String,
    pub y_title: String,
    /// What x = 0, 1, 2 and so on stand for. With none, x is a number.
    pub categories: Vec<String>,
    /// In the order of the legend.
    pub series: Vec<Vec<Mark>>,
}

/// A point of a line, with a band around it.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub x: f64,
    pub y: f64,
    pub band: [f64; 2],
}

impl Mark {
    /// A place where a line has no value. The line is broken there, and a cross is drawn.
    pub fn gap(x: f64) -> Self {
        Self { x, y: f64::NAN, band: [f64::NAN; 2] }
    }

    fn is_gap(&self) -> bool {
        self.y.is_nan()
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The text of an SVG file with these panels, and the names of their series below them.
pub(crate) fn svg(panels: &[Panel], legend: &[String]) -> String {
    let top_of_legend = PANEL[1] * panels.len().div_ceil(COLUMNS) as f64;
    let width = PANEL[0] * panels.len().clamp(1, COLUMNS) as f64;
    let has_gaps = panels.iter().flat_map(|it| it.series.iter().flatten()).any(Mark::is_gap);
    let lines = legend.len() + usize::from(has_gaps);
    let height = top_of_legend + LEGEND_LINE * (lines as f64 + 0.5);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' \
         font-size='12' text-anchor='middle'>\n<rect width='100%' height='100%' fill='white'/>\n"
    );
    for (index, panel) in panels.iter().enumerate() {
        let (x, y) = (PANEL[0] * (index % COLUMNS) as f64, PANEL[1] * (index / COLUMNS) as f64);
        let _ = writeln!(svg, "<g transform='translate({x} {y})'>\n{}</g>", panel.draw());
    }
    for (index, (name, colour)) in legend.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let (x, y) = (FRAME[0], top_of_legend + LEGEND_LINE * (index as f64 + 0.7));
        let name = escaped(name);
        let _ = writeln!(
            svg,
            "<text x='{x}' y='{y}' text-anchor='start' fill='{colour}'>● {name}</text>"
        );
    }
    if has_gaps {
        let (x, y) = (FRAME[0], top_of_legend + LEGEND_LINE * (legend.len() as f64 + 0.7));
        let note = "× no mean, because a run has no value";
        let _ = writeln!(svg, "<text x='{x}' y='{y}' text-anchor='start'>{note}</text>");
    }
    svg + "</svg>\n"
}

/// About five round numbers that span `values`.
fn ticks(values: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let least = values.clone().reduce(f64::min).unwrap_or(0.0);
    let most = values.fold(least, f64::max);
    let span = if most > least { most - least } else { 1.0 };
    let magnitude = 10_f64.powf((span / 6.0).log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|it| it * magnitude);
    let step = steps.into_iter().find(|step| span / step <= 6.5).unwrap_or(10.0 * magnitude);
    let first = (least / step + 1e-9).floor();
    let count = ((most / step - 1e-9).ceil() - first).max(1.0) as u32;
    (0..=count).map(|tick| ((first + f64::from(tick)) * step * 1e9).round() / 1e9).collect()
}

impl Panel {
    fn draw(&self) -> String {
        let [left, top, right, bottom] = FRAME;
        let marks = self.series.iter().flatten();
        let y_ticks = ticks(marks.clone().flat_map(|it| [0.0, it.y, it.band[0], it.band[1]]));
        let x_ticks: Vec<(f64, String)> = match self.categories.len() {
            0 => ticks(marks.map(|it| it.x)).into_iter().map(|it| (it, it.to_string())).collect(),
            _ => (0..).map(f64::from).zip(self.categories.iter().map(|it| escaped(it))).collect(),
        };
        let margin = if self.categories.is_empty() { 0.0 } else { 0.5 };
        let (x_least, x_most) = (x_ticks[0].0 - margin, x_ticks[x_ticks.len() - 1].0 + margin);
        let (y_least, y_most) = (y_ticks[0], y_ticks[y_ticks.len() - 1]);
        let x_of = |x: f64| left + (right - left) * (x - x_least) / (x_most - x_least);
        let y_of = |y: f64| bottom - (bottom - top) * (y - y_least) / (y_most - y_least);

        let mut svg = String::new();
        let mut put = |element: String| svg += &(element + "\n");
        for (x, label) in &x_ticks {
            put(format!("<text x='{:.1}' y='{}'>{label}</text>", x_of(*x), bottom + 16.0));
        }
        for tick in &y_ticks {
            let (x, y) = (left - 6.0, y_of(*tick));
            put(format!("<path d='M{left} {y:.1}H{right}' stroke='#e2e8f0'/>"));
            put(format!("<text x='{x}' y='{:.1}' text-anchor='end'>{tick}</text>", y + 4.0));
        }
        // The first series is drawn last, on top.
        let coloured: Vec<_> = self.series.iter().zip(COLOURS.iter().cycle()).collect();
        for (marks, colour) in &coloured {
            for Mark { x, .. } in marks.iter().filter(|it| it.is_gap()) {
                let (x, y) = (x_of(*x), top + 5.0);
                put(format!("<text x='{x:.1}' y='{y}' font-size='18' fill='{colour}'>×</text>"));
            }
        }
        let pieces = coloured.into_iter().rev().flat_map(|(marks, colour)| {
            marks.split(Mark::is_gap).filter(|it| !it.is_empty()).map(move |it| (it, colour))
        });
        for (marks, colour) in pieces {
            let point = |x: f64, y: f64| format!("{:.1},{:.1} ", x_of(x), y_of(y));
            let upper = marks.iter().map(|it| point(it.x, it.band[1]));
            let band: String =
                upper.chain(marks.iter().rev().map(|it| point(it.x, it.band[0]))).collect();
            let line: String = marks.iter().map(|it| point(it.x, it.y)).collect();
            put(format!("<polygon points='{band}' fill='{colour}' opacity='0.15'/>"));
            put(format!("<polyline points='{line}' fill='none' stroke='{colour}'/>"));
            for Mark { x, y, .. } in marks {
                put(format!(
                    "<circle cx='{:.1}' cy='{:.1}' r='3' fill='{colour}'/>",
                    x_of(*x),
                    y_of(*y)
                ));
            }
        }
        let [title, x_title, y_title] =
            [&self.title, &self.x_title, &self.y_title].map(|it| escaped(it));
        let (middle, centre) = (left.midpoint(right), top.midpoint(bottom));
        put(format!("<text x='{middle}' y='20' font-weight='bold'>{title}</text>"));
        put(format!("<text x='{middle}' y='{}'>{x_title}</text>", bottom + 36.0));
        put(format!("<text transform='translate(16 {centre}) rotate(-90)'>{y_title}</text>"));
        svg
    }
}
