//! Cost and bound over time, as SVG.
//!
//! Both axes are logarithmic. The vertical one is the distance from the best cost, costs above and
//! bounds below, because methods differ in the last digits of large numbers.

use super::measure::{Measurement, Method, Point};
use super::report::{Results, status};
use crate::terminal::{inert, number};

const LEFT: f64 = 78.0;
const RIGHT: f64 = 610.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 364.0;
const MIDDLE: f64 = (TOP + BOTTOM) / 2.0;
/// Powers of ten shown on each side of the best cost.
const DECADES: i32 = 6;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
fn colour(method: Method) -> &'static str {
    match method {
        Method::Maxwalksat => "#cc79a7",
        Method::Ground => "#e69f00",
        Method::Cpi => "#56b4e9",
        Method::Plain => "#0072b2",
        Method::Default => "#d55e00",
        Method::Microlp => "#009e73",
        Method::Toulbar2 => "#555555",
    }
}

struct Axes {
    best: f64,
    /// The power of ten at the left edge.
    first: f64,
    /// The power of ten at the right edge.
    last: f64,
    /// The power of ten at the top and bottom edges.
    farthest: i32,
}

impl Axes {
    fn new(runs: &[&Measurement], best: f64) -> Self {
        let points = || runs.iter().flat_map(|run| &run.trace);
        let times = || points().map(|point| point.seconds.max(1e-3).log10());
        let values = points().flat_map(|point| [point.cost, point.lower_bound]).flatten();
        let distance = values.map(|value| (value - best).abs()).fold(1e-3, f64::max);
        let first = times().reduce(f64::min).unwrap_or(-3.0) - 0.1;
        let last = times().fold(first + 1.0, f64::max) + 0.05;
        Self { best, first, last, farthest: distance.log10().ceil() as i32 }
    }

    fn x(&self, seconds: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * (seconds.max(1e-3).log10() - self.first) / (self.last - self.first)
    }

    fn y(&self, distance: f64) -> f64 {
        let decades = (distance.abs() / 10f64.powi(self.farthest - DECADES)).ln_1p() / 10f64.ln();
        MIDDLE - (MIDDLE - TOP) * decades.copysign(distance) / f64::from(DECADES)
    }

    fn grid(&self) -> String {
        let mut svg = String::new();
        for power in self.first.floor() as i32..=self.last.floor() as i32 {
            for seconds in [1.0, 3.0].map(|factor| factor * 10f64.powi(power)) {
                let x = self.x(seconds);
                if (LEFT..=RIGHT).contains(&x) {
                    svg += &path(&format!("M{x:.1} {TOP}V{BOTTOM}"), "#e4e4e4", "");
                    svg += &text(x, BOTTOM + 18.0, "middle", &number(seconds));
                }
            }
        }
        for power in self.farthest - DECADES + 1..=self.farthest {
            for (sign, factor) in [("+", 1.0), ("\u{2212}", -1.0)] {
                let y = self.y(factor * 10f64.powi(power));
                let label =
                    if power.abs() < 5 { number(10f64.powi(power)) } else { format!("1e{power}") };
                svg += &path(&format!("M{LEFT} {y:.1}H{RIGHT}"), "#e4e4e4", "");
                svg += &text(LEFT - 8.0, y + 4.0, "end", &format!("{sign}{label}"));
            }
        }
        svg += &path(&format!("M{LEFT} {MIDDLE}H{RIGHT}"), "#999", "");
        svg += &text(LEFT - 8.0, MIDDLE + 4.0, "end", "best cost");
        svg + &text(
            (LEFT + RIGHT) / 2.0,
            BOTTOM + 38.0,
            "middle",
            "seconds since the process began",
        )
    }

    /// A value holds until the next one, so the line is made of steps.
    fn steps(&self, trace: &[Point], value: impl Fn(&Point) -> Option<f64>) -> String {
        let mut steps: Vec<String> = Vec::new();
        for point in trace {
            let Some(value) = value(point) else { continue };
            let (x, y) = (self.x(point.seconds), self.y(value - self.best));
            let step = if steps.is_empty() {
                format!("M{x:.1} {y:.1}")
            } else {
                format!("H{x:.1}V{y:.1}")
            };
            steps.push(step);
        }
        steps.dedup();
        steps.concat()
    }
}

const THICK: &str = r#" stroke-width="2""#;
const DASHED: &str = r#" stroke-width="1.5" stroke-dasharray="5 3""#;

pub fn svg(benchmark: &Results, threads: usize) -> String {
    let mut runs: Vec<&Measurement> = benchmark.on(threads).collect();
    // Drawn last, so that it lies on top.
    runs.sort_by_key(|run| run.method == Method::Default);
    let best = benchmark.best_cost();
    let axes = Axes::new(&runs, best.unwrap_or(0.0));
    let best =
        best.map_or("no world found".to_owned(), |cost| format!("best cost {}", number(cost)));
    let title = format!("{}: cost and lower bound over time ({best})", benchmark.name);

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"820\" height=\"416\" \
         viewBox=\"0 0 820 416\" role=\"img\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <title>{}</title>\n<rect width=\"820\" height=\"416\" fill=\"#fff\"/>\n",
        escape(&title)
    );
    svg += &format!("<g font-size=\"15\">{}</g>\n", text(LEFT, 24.0, "start", &title));
    svg += &axes.grid();
    let (mut y, x) = (TOP + 6.0, RIGHT + 24.0);
    let mut key = |colour: &str, style: &str, lines: &[&str]| {
        let mut svg = path(&format!("M{x} {y}h26"), colour, style);
        for line in lines {
            svg += &text(x + 34.0, y + 4.0, "start", line);
            y += 14.0;
        }
        y += 8.0;
        svg
    };
    for run in runs {
        let colour = colour(run.method);
        svg += &path(&axes.steps(&run.trace, |point| point.lower_bound), colour, DASHED);
        svg += &path(&axes.steps(&run.trace, |point| point.cost), colour, THICK);
        if let Some(cost) = run.end.cost {
            let (x, y) = (axes.x(run.end.seconds), axes.y(cost - axes.best));
            let fill = if run.end.gap == Some(0.0) { colour } else { "#fff" };
            svg += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\" \
                 fill=\"{fill}\" stroke=\"{colour}\"{THICK}/>\n"
            );
        }
        let outcome = format!("{}, {:.2} s", status(run), run.end.seconds);
        svg += &key(colour, THICK, &[run.method.label(), &outcome]);
    }
    svg += &key("#222", THICK, &["cost; \u{25cf} proven"]);
    svg += &key("#222", DASHED, &["lower bound"]);
    svg + "</svg>\n"
}

fn path(steps: &str, colour: &str, style: &str) -> String {
    format!("<path d=\"{steps}\" fill=\"none\" stroke=\"{colour}\"{style}/>\n")
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content = escape(content);
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"#222\">{content}</text>\n"
    )
}

fn escape(text: &str) -> String {
    inert(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
