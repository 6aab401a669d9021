//! ILP rows, set as mathematics.

use leptos::prelude::*;
use melon_core::{Capped, Inequality, Summand, Table};

use crate::format;
use crate::view::widgets::{ground, left_out, more};

/// Summands shown on one side of a row.
const MAX_SUMMANDS: usize = 12;

pub fn rows(table: &Table) -> AnyView {
    let objective = table.weight.map(|weight| {
        view! {
            <p class="muted">
                "Each "<var>"z"</var>" here has weight "{format::number(weight)}" in the objective."
            </p>
        }
    });
    let alone = table.groundings.items.iter().enumerate().all(|(index, row)| row.group == index);
    let lists = if table.aggregated.is_none() {
        vec![list("One for each grounding", &table.rows)]
    } else if alone && table.rows.total == table.rows_without_cpa.total {
        vec![list("With or without CPA", &table.rows)]
    } else {
        vec![list("Without CPA", &table.rows_without_cpa), list("With CPA", &table.rows)]
    };
    view! { <div class="row-lists">{lists}</div>{objective} }.into_any()
}

fn list(heading: &'static str, rows: &Capped<Inequality>) -> AnyView {
    let items = rows.items.iter().map(|row| {
        let relation = if row.at_least { " ≥ " } else { " ≤ " };
        let hidden = row.left.len().saturating_sub(MAX_SUMMANDS) as u128;
        // Solvers take `z <= n` as the variable's range, so it does not count as a row.
        let is_range =
            row.left.first().and_then(|first| counter(first.variable.as_ref()?)).is_some();
        view! {
            <li>
                {sum(&row.left)}<b>{relation}</b>{sum(&row.right)}
                {is_range.then(|| view! { <span class="muted">" (its range, not a row)"</span> })}
                {more(hidden, "term")}
            </li>
        }
    });
    view! {
        <div data-testid=heading.to_lowercase().replace(' ', "-")>
            <h5>{heading}</h5>
            <ul class="math">{items.collect_view()}</ul>
            {left_out(rows, "row")}
        </div>
    }
    .into_any()
}

/// A long sum keeps its start and its last terms, where the shared literals are.
fn sum(summands: &[Summand]) -> AnyView {
    if summands.is_empty() {
        return "0".into_any();
    }
    let skipped = MAX_SUMMANDS - 3..summands.len().saturating_sub(3);
    let kept = summands.iter().enumerate().filter(|(index, _)| !skipped.contains(index));
    let terms = kept.map(|(index, summand)| {
        let plus = match index {
            0 => "",
            _ if index == skipped.end && !skipped.is_empty() => " + ⋯ + ",
            _ => " + ",
        };
        view! { {plus}<span class="term">{term(summand)}</span> }
    });
    terms.collect_view().into_any()
}

/// The index of a variable such as `z1`.
fn counter(name: &str) -> Option<u64> {
    name.strip_prefix('z')?.parse().ok()
}

fn term(Summand { coefficient, variable, negated, .. }: &Summand) -> AnyView {
    let Some(name) = variable else { return format::number(*coefficient).into_any() };
    let factor = (*coefficient != 1.0).then(|| format!("{}·", format::number(*coefficient)));
    let variable = match counter(name) {
        Some(index) => view! { <var>"z"</var><sub>{index}</sub> }.into_any(),
        None => ground(name),
    };
    view! { {factor}{negated.then_some("(1 − ")}{variable}{negated.then_some(")")} }.into_any()
}
