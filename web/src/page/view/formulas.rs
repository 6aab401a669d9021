//! What each formula costs.

use leptos::prelude::*;
use melon_core::Capped;
use melon_messages::Formula;

use super::widgets::{
    bar, dated, ground, left_out, more, placeholder, scrolling, source_link, table_head,
};
use crate::format;
use crate::state::App;

pub fn formulas(app: App) -> AnyView {
    let scored = app.solving.formulas;
    let body = move || match scored.latest() {
        None if scored.job.is_busy() => placeholder("Counting…"),
        None => placeholder("Solve again to count."),
        Some(Err(failure)) => placeholder(failure.to_string()),
        Some(Ok(formulas)) => table(app, &formulas),
    };
    let fixed = move || {
        let fixed =
            Some(app.solving.answer.latest()?.solution.fixed_cost).filter(|&cost| cost > 0.0)?;
        Some(format!("The evidence alone decides {} of the cost.", format::number(fixed)))
    };
    let card = view! {
        <section class="card">
            <div class="heading"><h3>"Cost per formula"</h3><span class="muted">{fixed}</span></div>
            {body}
        </section>
    };
    dated("", move || scored.is_outdated(), card.into_any())
}

fn table(app: App, formulas: &Capped<Formula>) -> AnyView {
    let most = formulas.items.iter().map(|formula| formula.score.cost).fold(0.0, f64::max);
    let rows = formulas.items.iter().map(|Formula { score, clauses }| {
        let list = |texts: Vec<String>| {
            let items = texts.into_iter().map(|text| view! { <li>{ground(&text)}</li> });
            view! { <ul>{items.collect_view()}</ul> }.into_any()
        };
        let violations = (score.violated > 0).then(|| {
            view! {
                <h4>"Violated groundings"</h4>
                {list(score.violations.clone())}
                {more(score.violated.saturating_sub(score.violations.len() as u128), "grounding")}
            }
        });
        let cost = if score.hard { "hard".to_owned() } else { format::number(score.cost) };
        view! {
            <tr>
                <td>
                    <details>
                        <summary><code>{format::shorten(&score.formula, 300)}</code></summary>
                        <h4>"As clauses"</h4>
                        {list(clauses.items.iter().map(|clause| clause.clause.clone()).collect())}
                        {left_out(clauses, "clause")}
                        {violations}
                    </details>
                </td>
                <td>{source_link(app, &score.location)}</td>
                <td class="number">
                    {format::count(score.violated)}" of "{format::count(score.groundings)}
                </td>
                {bar(cost, score.cost, most)}
            </tr>
        }
    });
    let table = view! {
        <table class="formulas" data-testid="formulas">
            {table_head(&["Formula", "Source", "#Violated", "#Cost"])}
            <tbody>{rows.collect_view()}</tbody>
        </table>
    };
    view! { {scrolling("Cost per formula", table.into_any())}{left_out(formulas, "formula")} }
        .into_any()
}
