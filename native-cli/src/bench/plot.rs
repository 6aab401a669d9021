//! Cost and bound over time, as SVG.
//!
//! Both axes are logarithmic. The vertical one is the distance from the best cost, costs above and
//! bounds below, because methods differ in the last digits of large numbers.

use super::measure::{Measurement, Method, Point};
use super::report::Results;
use super::svg::{BOTTOM, Canvas, DASHED, GRID, LEFT, RIGHT, THICK, TOP, colour, mark, path, text};
use crate::terminal::number;

const MIDDLE: f64 = (TOP + BOTTOM) / 2.0;
/// Powers of ten shown on each side of the best cost.
const DECADES: i32 = 6;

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
                    svg += &path(&format!("M{x:.1} {TOP}V{BOTTOM}"), GRID, "");
                    svg += &text(x, BOTTOM + 18.0, "middle", &number(seconds));
                }
            }
        }
        for power in self.farthest - DECADES + 1..=self.farthest {
            for (sign, factor) in [("+", 1.0), ("\u{2212}", -1.0)] {
                let y = self.y(factor * 10f64.powi(power));
                let label =
                    if power.abs() < 5 { number(10f64.powi(power)) } else { format!("1e{power}") };
                svg += &path(&format!("M{LEFT} {y:.1}H{RIGHT}"), GRID, "");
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

pub fn svg(benchmark: &Results, threads: usize) -> String {
    let mut runs: Vec<&Measurement> = benchmark.on(threads).collect();
    // Drawn last, so that it lies on top.
    runs.sort_by_key(|run| run.trial.method == Method::Default);
    let best = benchmark.best_cost();
    let axes = Axes::new(&runs, best.unwrap_or(0.0));
    let best =
        best.map_or("no world found".to_owned(), |cost| format!("best cost {}", number(cost)));
    let title = format!("{}: cost and lower bound over time ({best})", benchmark.name);

    let mut canvas = Canvas::new(title);
    canvas.body += &axes.grid();
    for run in runs {
        let colour = colour(run.trial.method);
        canvas.body += &path(&axes.steps(&run.trace, |point| point.lower_bound), colour, DASHED);
        canvas.body += &path(&axes.steps(&run.trace, |point| point.cost), colour, THICK);
        if let Some(cost) = run.end.cost {
            let (x, y) = (axes.x(run.end.seconds), axes.y(cost - axes.best));
            canvas.body += &mark(x, y, colour, run.end.gap == Some(0.0));
        }
        let outcome = format!("{}, {:.2} s", run.status_name(), run.end.seconds);
        canvas.key(colour, THICK, &[run.trial.method.label(), &outcome]);
    }
    canvas.key("#222", THICK, &["cost; \u{25cf} proven"]);
    canvas.key("#222", DASHED, &["lower bound"]);
    canvas.finish()
}
