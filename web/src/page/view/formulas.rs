//! What each formula costs.

use leptos::prelude::*;
use melon_core::Capped;
use melon_messages::{Formula, Question};

use super::widgets::{
    bar, ground, left_out, more, placeholder, scrolling, source_link, table_head,
};
use crate::format;
use crate::state::App;
use crate::state::lane::{Failure, Lane};

pub fn formulas(app: App) -> AnyView {
    let lane = Lane::new();
    let scored = RwSignal::new(None::<Result<Capped<Formula>, Failure>>);
    Effect::new(move |_| {
        let answer = app.solving.answer.get()?;
        let question = Question::Formulas { world: answer.world.as_ref()?.text.clone() };
        lane.ask(app.reader, &answer.parcel, &question, move |reply| scored.set(Some(reply)));
        Some(())
    });
    // Counting can be slow, and must not keep the reader from checking what is typed.
    Effect::watch(move || app.document.revision.get(), move |_, _, _| lane.cancel(), false);
    on_cleanup(move || lane.cancel());
    let body = move || match &*scored.read() {
        None if lane.busy.get() => placeholder("Counting…"),
        None => placeholder("Solve again to count."),
        Some(Err(failure)) => placeholder(failure.to_string()),
        Some(Ok(formulas)) => table(app, formulas),
    };
    let fixed = move || {
        let fixed =
            Some(app.solving.answer.get()?.solution.fixed_cost).filter(|&cost| cost > 0.0)?;
        Some(format!("The evidence alone decides {} of the cost.", format::number(fixed)))
    };
    view! {
        <section class="card" class:stale=lane.busy>
            <div class="heading"><h3>"Cost per formula"</h3><span class="muted">{fixed}</span></div>
            {body}
        </section>
    }
    .into_any()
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
