//! The Compare tab: every method on the current model.

use leptos::prelude::*;
use melon_core::{Method, Solution, Status};

use super::widgets::{bar, dated, scrolling};
use crate::format;
use crate::state::App;
use crate::state::experiments::{COMPARISON_LIMIT, CONTENDERS, Contender, groundings, ilp_rows};

/// What a row of the table shows of each run. Figures that have a size get a bar.
struct Measure {
    name: &'static str,
    cell: fn(&Contender, &Solution) -> (String, f64),
}

const MEASURES: [Measure; 6] = [
    Measure { name: "Cost", cell: |_, run| (format::figure(run.cost), 0.0) },
    Measure {
        name: "Proven bound",
        cell: |_, run| {
            (format::figure((run.status != Status::Infeasible).then_some(run.lower_bound)), 0.0)
        },
    },
    Measure { name: "Rounds", cell: |_, run| counted(run.rounds.len() as u64) },
    Measure { name: "Ground clauses", cell: |_, run| counted(groundings(run)) },
    Measure {
        name: "ILP rows",
        cell: |contender, run| match contender.method {
            Method::MaxWalkSat => (format::figure(None), 0.0),
            _ => counted(ilp_rows(run)),
        },
    },
    Measure { name: "Time", cell: |_, run| (format::seconds(run.seconds), run.seconds) },
];

fn counted(count: u64) -> (String, f64) {
    (format::count(count), count as f64)
}

pub fn compare(app: App) -> AnyView {
    let table = move || scrolling("Comparison", table(app));
    let failures = move || {
        let solutions = app.comparison.latest().unwrap_or_default();
        let failures =
            std::iter::zip(&CONTENDERS, solutions.iter()).filter_map(|(contender, run)| {
                let text = format!("{}: {}", contender.name, run.as_ref().err()?);
                Some(view! { <p class="left-out">{text}</p> })
            });
        failures.collect_view()
    };
    let card = view! {
        <section class="card">
            <h3>"One model, five methods"</h3>
            <p class="muted">
                {format!("Each gets up to {COMPARISON_LIMIT} s. ")}
                "CPI hands the solver fewer ground clauses than full grounding, and CPA packs those \
                 into fewer rows. Local search needs no rows at all, but gives no bound to prove its \
                 answer with."
            </p>
            {table}
            {failures}
        </section>
    };
    dated("", move || app.comparison.is_outdated(), card.into_any())
}

fn table(app: App) -> AnyView {
    let solutions = app.comparison.latest().unwrap_or_default();
    let busy = app.comparison.job.is_busy();
    let heads = CONTENDERS.iter().map(|contender| {
        view! {
            <th scope="col" class="number">
                {contender.name}<small>{contender.description}</small>
            </th>
        }
    });
    let statuses = (0..CONTENDERS.len()).map(|index| {
        let word = match solutions.get(index) {
            Some(Ok(solution)) => format::status(solution.status),
            Some(Err(_)) => "error",
            None if !busy => "not run",
            None if index == solutions.len() => "solving",
            None => "waiting",
        };
        view! { <td class="number"><span class=format!("pill {word}")>{word}</span></td> }
    });
    let rows = MEASURES.iter().map(|measure| {
        let cells: Vec<_> = (CONTENDERS.iter().enumerate())
            .map(|(index, contender)| match solutions.get(index) {
                Some(Ok(solution)) => (measure.cell)(contender, solution),
                _ => (String::new(), 0.0),
            })
            .collect();
        let most = cells.iter().map(|cell| cell.1).fold(0.0, f64::max);
        let cells = cells.into_iter().map(|(text, size)| bar(text, size, most));
        view! { <tr><th scope="row">{measure.name}</th>{cells.collect_view()}</tr> }
    });
    view! {
        <table class="comparison" data-testid="comparison" aria-busy=busy.to_string()>
            <thead><tr><td />{heads.collect_view()}</tr></thead>
            <tbody>
                <tr><th scope="row">"Status"</th>{statuses.collect_view()}</tr>
                {rows.collect_view()}
            </tbody>
        </table>
    }
    .into_any()
}
