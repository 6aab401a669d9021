//! The boxes in which one asks for the probability of a formula, and the answers.

use leptos::prelude::*;
use melon_core::{MarginalStatus, Marginals};

use super::problems::failure;
use super::widgets::{
    code_spans, dated, ground, more, placeholder, scrolling, table_head, text_box,
};
use crate::advice::Origin;
use crate::format;
use crate::state::{App, Asked};

const ROWS: usize = 200;

pub fn questions(app: App) -> AnyView {
    let distribution = app.distribution;
    let field = |label, example, text: fn(&mut Asked) -> &mut String| {
        let take = move |typed: String| {
            distribution.ask(|asked| *text(asked) = typed);
            true
        };
        let value = Signal::derive(move || std::mem::take(text(&mut distribution.asked.get())));
        text_box([label, example, ""], value, Callback::new(take))
    };
    let answers = move || match distribution.answers.latest() {
        _ if !distribution.has_question() => ().into_any(),
        None if distribution.answers.job.is_busy() => placeholder("Being computed…"),
        None => placeholder("The answer will be here once the model is solved."),
        Some(Err(why)) => failure(app, &why, Origin::Marginals),
        Some(Ok(answer)) => table(&answer),
    };
    view! {
        <section class="card form" data-testid="questions">
            <h3>"Ask a question"</h3>
            {field("Probability of", "a formula, then Enter", |asked| &mut asked.formula)}
            {field("How many of", "a predicate", |asked| &mut asked.count)}
            {field("Given that", "a formula", |asked| &mut asked.given)}
            {dated("", move || distribution.answers.is_outdated(), answers.into_any())}
        </section>
    }
    .into_any()
}

fn table(answer: &Marginals) -> AnyView {
    let remark = match answer.status {
        MarginalStatus::Infeasible => {
            return placeholder("No valid world satisfies the condition.");
        }
        MarginalStatus::Unknown => return placeholder("There was no time to find an answer."),
        MarginalStatus::Exact => "Exact.",
        MarginalStatus::Estimated => "Estimated by sampling, ± one standard error.",
        MarginalStatus::Approximate => "Approximate, with no guarantee.",
        _ => "The sampling has not converged, so do not rely on it.",
    };
    let mut rows = Vec::from_iter(
        answer.questions.iter().map(|it| (it.formula.clone(), it.probability, it.error)),
    );
    for count in &answer.counts {
        let possible = count.probabilities.iter().enumerate().filter(|(_, chance)| **chance > 1e-6);
        rows.extend(possible.map(|(number, &chance)| {
            (format!("{number} of {}", count.pattern), chance, count.error)
        }));
    }
    if rows.is_empty() {
        rows.extend(answer.marginals.iter().map(|it| (it.atom.clone(), it.probability, it.error)));
    }
    let shown = rows.iter().take(ROWS).map(|(text, probability, error)| {
        view! { <tr><td class="listed">{ground(text)}</td><td class="number">{chance(*probability, *error)}</td></tr> }
    });
    let table = view! {
        <table class="worlds">{table_head(&["Question", "#Probability"])}<tbody>{shown.collect_view()}</tbody></table>
    };
    let warnings = answer
        .warnings
        .iter()
        .map(|warning| view! { <p class="left-out">{code_spans(&warning.message)}</p> });
    let rest = more(rows.len().saturating_sub(ROWS) as u128, "answer");
    view! { {scrolling("Answers", table.into_any())}{rest}<p class="left-out">{remark}</p>{warnings.collect_view()} }.into_any()
}

/// A probability over its bar, with its error if it has one.
pub fn chance(probability: f64, error: f64) -> AnyView {
    let error = (error > 0.0).then(|| format!(" ± {:.3}", error.max(0.001)));
    let bar = view! { <i class="bar" style:width=format!("{:.1}%", 100.0 * probability) /> };
    view! { {format::probability(probability)}<small>{error}</small>{bar} }.into_any()
}
