//! The figures of a paper: benchmarks solved over time, time to each gap, and time by cores.

use super::report::{GAPS, Report, Results};
use super::svg::{self, BOTTOM, Canvas, DASHED, GRID, LEFT, PALETTE, RIGHT, THICK, TOP};
use crate::terminal::number;

struct Axis {
    title: &'static str,
    ticks: Vec<(f64, String)>,
    range: (f64, f64),
    is_logarithmic: bool,
}

impl Axis {
    /// A logarithmic axis from tick to tick, with room for all these times.
    fn seconds(times: impl Iterator<Item = f64>) -> Self {
        let times = Vec::from_iter(times.map(|time| time.max(1e-3)));
        let least = times.iter().copied().reduce(f64::min).unwrap_or(1.0);
        let most = times.iter().copied().fold(least * 1.5, f64::max);
        let factors: &[f64] = if most / least > 300.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let all = (-3..=9).flat_map(|power| factors.iter().map(move |it| it * 10f64.powi(power)));
        let low = all.clone().filter(|&tick| tick <= least).fold(1e-3, f64::max);
        let high = all.clone().find(|&tick| tick >= most).unwrap_or(most);
        let ticks = all.filter(|tick| (low..=high).contains(tick)).map(|it| (it, number(it)));
        Self { title: "seconds", ticks: ticks.collect(), range: (low, high), is_logarithmic: true }
    }

    /// The names at 0, 1, 2 and so on.
    fn categories(title: &'static str, names: impl Iterator<Item = String>) -> Self {
        let ticks = Vec::from_iter(names.enumerate().map(|(place, name)| (place as f64, name)));
        Self { title, range: (-0.25, ticks.len() as f64 - 0.75), ticks, is_logarithmic: false }
    }

    fn count(title: &'static str, most: usize) -> Self {
        let steps = (0..).flat_map(|power| [1, 2, 5].map(|factor| factor * 10_usize.pow(power)));
        let step = steps.into_iter().find(|step| most <= 10 * step).unwrap_or(1);
        let ticks = (0..=most).step_by(step).map(|tick| (tick as f64, tick.to_string())).collect();
        Self { title, ticks, range: (0.0, 1.04 * most.max(1) as f64), is_logarithmic: false }
    }

    /// How far along the axis a value lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let (low, high) = self.range;
        let scale = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        (scale(value.clamp(low, high)) - scale(low)) / (scale(high) - scale(low))
    }
}

struct Chart {
    x: Axis,
    y: Axis,
    canvas: Canvas,
}

impl Chart {
    fn new(title: String, x: Axis, y: Axis) -> Self {
        let mut chart = Self { x, y, canvas: Canvas::new(title) };
        let mut grid = String::new();
        for (tick, label) in &chart.x.ticks {
            let (x, _) = chart.place(*tick, 0.0);
            grid += &svg::path(&format!("M{x:.1} {TOP}V{BOTTOM}"), GRID, "");
            grid += &svg::text(x, BOTTOM + 18.0, "middle", label);
        }
        for (tick, label) in &chart.y.ticks {
            let (_, y) = chart.place(0.0, *tick);
            grid += &svg::path(&format!("M{LEFT} {y:.1}H{RIGHT}"), GRID, "");
            grid += &svg::text(LEFT - 8.0, y + 4.0, "end", label);
        }
        grid += &svg::text((LEFT + RIGHT) / 2.0, BOTTOM + 38.0, "middle", chart.x.title);
        let upright = svg::text(-(TOP + BOTTOM) / 2.0, 22.0, "middle", chart.y.title);
        chart.canvas.body = format!("{grid}<g transform=\"rotate(-90)\">{upright}</g>\n");
        chart
    }

    fn place(&self, x: f64, y: f64) -> (f64, f64) {
        (LEFT + (RIGHT - LEFT) * self.x.share(x), BOTTOM - (BOTTOM - TOP) * self.y.share(y))
    }

    fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, colour: &str, style: &str) {
        let places = points.into_iter().map(|(x, y)| self.place(x, y));
        let places = Vec::from_iter(places.map(|(x, y)| format!("{x:.1} {y:.1}")));
        if !places.is_empty() {
            self.canvas.body += &svg::path(&format!("M{}", places.join("L")), colour, style);
        }
    }

    fn mark(&mut self, (x, y): (f64, f64), colour: &str, is_filled: bool) {
        let (x, y) = self.place(x, y);
        self.canvas.body += &svg::mark(x, y, colour, is_filled);
    }
}

/// For each method, how many benchmarks its median run solves within each time.
pub fn solved(report: &Report) -> String {
    let proofs = report.compared().filter(|(_, run)| run.is_solved());
    let end = proofs.map(|(_, run)| run.end.seconds).chain([report.time_limit]);
    let (times, all) = (Vec::from_iter(end), report.benchmarks.len());
    let title = format!("Benchmarks solved over time, of {all} (threads: {})", report.threads);
    let x = Axis::seconds(times.iter().copied());
    let mut chart = Chart::new(title, x, Axis::count("solved to a proof", all));
    let end = times.into_iter().fold(0.0, f64::max);
    for (method, runs) in report.by_method() {
        let proofs = runs.iter().filter(|(_, run)| run.is_solved());
        let mut times = Vec::from_iter(proofs.map(|(_, run)| run.end.seconds));
        times.sort_by(f64::total_cmp);
        let mut corners = vec![(0.0, 0.0)];
        for (before, &time) in times.iter().enumerate() {
            corners.extend([(time, before as f64), (time, before as f64 + 1.0)]);
        }
        corners.push((end, times.len() as f64));
        chart.line(corners, svg::colour(method), THICK);
        let outcome = format!("{} solved", times.len());
        chart.canvas.key(svg::colour(method), THICK, &[method.label(), &outcome]);
    }
    chart.canvas.finish()
}

/// A method's line ends at the last gap that it proved.
pub fn gaps(benchmark: &Results, threads: usize) -> String {
    let lines = Vec::from_iter(benchmark.on(threads).map(|run| {
        let places = GAPS.iter().zip(0..);
        let points = places.filter_map(|(gap, x)| Some((f64::from(x), run.time_to_gap(gap.0)?)));
        (run.trial.method, Vec::from_iter(points))
    }));
    let x = Axis::categories("proven gap", GAPS.iter().map(|(_, name)| (*name).to_owned()));
    let y = Axis::seconds(lines.iter().flat_map(|(_, points)| points).map(|point| point.1));
    let mut chart = Chart::new(format!("{}: time to each gap", benchmark.name), x, y);
    for (method, points) in lines {
        let colour = svg::colour(method);
        chart.line(points.iter().copied(), colour, THICK);
        points.iter().for_each(|&point| chart.mark(point, colour, true));
        let label = [method.label(), "proves none of them"];
        chart.canvas.key(colour, THICK, &label[..1 + usize::from(points.is_empty())]);
    }
    chart.canvas.finish()
}

/// `None` unless the default method ran on several numbers of threads.
pub fn cores(report: &Report) -> Option<String> {
    let lines = report.benchmarks.iter().map(|it| (&it.name, it.by_threads()));
    let lines = Vec::from_iter(lines.filter(|(_, runs)| runs.iter().any(|it| it.status.is_some())));
    let (_, longest) = lines.iter().max_by_key(|(_, runs)| runs.len())?;
    let x = Axis::categories("threads", longest.iter().map(|run| run.trial.threads.to_string()));
    let y = Axis::seconds(lines.iter().flat_map(|(_, runs)| runs).map(|run| run.end.seconds));
    let title = "Time by cores, default method (\u{25cf} solved, \u{25cb} not)".to_owned();
    let mut chart = Chart::new(title, x, y);
    for (index, (name, runs)) in lines.iter().enumerate() {
        let colour = PALETTE[index % PALETTE.len()];
        let style = [THICK, DASHED][index / PALETTE.len() % 2];
        let point = |place: usize| (place as f64, runs[place].end.seconds);
        chart.line((0..runs.len()).map(point), colour, style);
        (0..runs.len()).for_each(|place| chart.mark(point(place), colour, runs[place].is_solved()));
        chart.canvas.key(colour, style, &[name]);
    }
    Some(chart.canvas.finish())
}
