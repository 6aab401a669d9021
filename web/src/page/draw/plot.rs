//! One curve, with a mark on it.

use leptos::prelude::*;

use crate::format;

const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 170.0;
const LEFT: f64 = 62.0;
const RIGHT: f64 = WIDTH - 22.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = HEIGHT - 26.0;

pub struct Plot<'a> {
    pub id: &'static str,
    pub label: String,
    pub points: &'a [(f64, f64)],
    /// The ends of each axis.
    pub x: (f64, f64),
    pub y: (f64, f64),
    pub mark: Option<(f64, f64)>,
}

pub fn plot(plot: &Plot<'_>) -> AnyView {
    let share = |value: f64, (low, high): (f64, f64)| {
        if high > low { (value - low) / (high - low) } else { 0.5 }
    };
    let x = |value: f64| LEFT + (RIGHT - LEFT) * share(value, plot.x);
    let y = |value: f64| BOTTOM - (BOTTOM - TOP) * share(value, plot.y);
    let levels = |(low, high): (f64, f64)| [low, (low + high) / 2.0, high];
    let short = |value: f64| format::number((value * 100.0).round() / 100.0);
    let grid = levels(plot.y).map(|level| {
        view! {
            <line x1=LEFT x2=RIGHT y1=y(level) y2=y(level) />
            <text x=LEFT - 10.0 y=y(level) + 4.0 text-anchor="end">{short(level)}</text>
        }
    });
    let ticks = levels(plot.x).map(f64::round).map(|at| {
        view! { <text x=x(at) y=HEIGHT - 5.0 text-anchor="middle">{short(at)}</text> }
    });
    let line: String =
        plot.points.iter().map(|&(at, value)| format!("{:.1},{:.1} ", x(at), y(value))).collect();
    view! {
        <figure class="chart" data-testid=plot.id>
            <svg viewBox=format!("0 0 {WIDTH} {HEIGHT}") role="img" aria-label=plot.label.clone()>
                <g class="axes">{grid.collect_view()}{ticks.collect_view()}</g>
                <g class="bound"><polyline points=line /></g>
                {plot.mark.map(|(at, value)| view! { <circle class="cost" cx=x(at) cy=y(value) r="4.5" /> })}
            </svg>
            <figcaption class="legend">
                <span><i class="key curve" />{plot.label.clone()}</span>
                {plot.mark.map(|(_, value)| view! { <span><i class="key cost" />"now "{short(value)}</span> })}
            </figcaption>
        </figure>
    }
    .into_any()
}
