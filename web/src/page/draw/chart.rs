//! Cost falling and bound rising, until they meet.

use leptos::prelude::*;

use crate::format;

const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 190.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = HEIGHT - 26.0;
const RIGHT: f64 = WIDTH - 22.0;

#[derive(Clone, Copy)]
pub struct Sample {
    pub x: f64,
    /// `None` while there is no valid world.
    pub cost: Option<f64>,
    pub bound: Option<f64>,
}

/// Draws the first `shown` samples on axes that fit them all, with `ticks` along the bottom.
pub fn chart(samples: &[Sample], shown: usize, ticks: Vec<(f64, String)>) -> AnyView {
    let values = || samples.iter().flat_map(|sample| [sample.cost, sample.bound]).flatten();
    let low = values().reduce(f64::min).unwrap_or(0.0);
    let high = values().reduce(f64::max).filter(|&high| high > low).unwrap_or(low + 1.0);
    let first = samples.first().map_or(0.0, |sample| sample.x);
    let span = samples.last().map(|sample| sample.x - first).filter(|&span| span > 0.0);

    let digits = 10_f64.powf((2.0 - (high - low).log10()).floor());
    let levels = [low, (low + high) / 2.0, high];
    let labels = levels.map(|level| format::number((level * digits).round() / digits));
    let left = 22.0 + 7.0 * labels.iter().map(String::len).max().unwrap_or(0) as f64;
    let x = |at: f64| left + (RIGHT - left) * span.map_or(0.5, |span| (at - first) / span);
    let y = |value: f64| BOTTOM - (BOTTOM - TOP) * (value - low) / (high - low);

    let series = |class: &'static str, radius: f64, of: fn(&Sample) -> Option<f64>| {
        let points: Vec<_> =
            samples.iter().take(shown).filter_map(|it| Some((x(it.x), y(of(it)?)))).collect();
        let line: String = points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        let dotted = &points[if points.len() > 30 { points.len() - 1 } else { 0 }..];
        let dots = dotted.iter().map(|&(x, y)| view! { <circle cx=x cy=y r=radius /> });
        view! { <g class=class><polyline points=line />{dots.collect_view()}</g> }.into_any()
    };
    let grid = std::iter::zip(levels, labels).map(|(level, label)| {
        view! {
            <line x1=left x2=RIGHT y1=y(level) y2=y(level) />
            <text x=left - 12.0 y=y(level) + 4.0 text-anchor="end">{label}</text>
        }
    });
    let ticks = ticks.into_iter().map(|(at, label)| {
        view! { <text x=x(at) y=HEIGHT - 5.0 text-anchor="middle">{label}</text> }
    });
    let last = samples.iter().take(shown).next_back();
    let cost = format::figure(last.and_then(|sample| sample.cost));
    let bound = format::figure(last.and_then(|sample| sample.bound));
    view! {
        <figure class="chart" data-testid="chart">
            <svg
                viewBox=format!("0 0 {WIDTH} {HEIGHT}")
                role="img"
                aria-label="Cost and bound so far"
            >
                <g class="axes">{grid.collect_view()}{ticks.collect_view()}</g>
                {series("bound", 5.5, |sample| sample.bound)}
                {series("cost", 3.5, |sample| sample.cost)}
            </svg>
            <figcaption class="legend">
                <span><i class="key cost" />"cost "{cost}</span>
                <span><i class="key bound" />"bound "{bound}</span>
            </figcaption>
        </figure>
    }
    .into_any()
}
