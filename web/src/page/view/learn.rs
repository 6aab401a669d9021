//! The Learn tab: weights from the evidence.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{Fold, LearnMethod, LearnStatus, Learned};

use super::learn_settings::learn_settings;
use super::problems::{failure, with_remedies};
use super::widgets::{button, code_spans, dated, more, placeholder, scrolling, table_head};
use crate::advice::Origin;
use crate::draw::plot::{Plot, plot};
use crate::format;
use crate::state::App;

const MAX_ROWS: usize = 60;

pub fn learn(app: App) -> AnyView {
    let ground_format = Memo::new(move |_| app.ground_format());
    let body = move || match ground_format.get().map(format::ground_format_name) {
        Some(name) => placeholder(format!(
            "A {name} file has no formulas to learn the weights of. Learning needs a Markov logic network."
        )),
        None => untrack(|| form(app)),
    };
    body.into_any()
}

fn form(app: App) -> AnyView {
    let training = app.training;
    // It takes effect as it is typed. On leaving, it would move the button from under the pointer.
    let typed = StoredValue::new(String::new());
    let query = Memo::new(move |_| app.document.link.read().query.clone());
    let shown = move || match query.get() {
        query if query == *typed.read_value() => query,
        query => query.trim().replace('\n', ", "),
    };
    let predict = view! {
        <label class="field">
            <span>"Predict"</span>
            <input
                type="text"
                spellcheck="false"
                placeholder="every open predicate"
                prop:value=shown
                on:input:target=move |event| {
                    typed.set_value(event.target().value());
                    app.edit(|link| link.query = typed.get_value());
                }
            />
        </label>
    };
    let outcome = move || match training.learned.latest() {
        None if training.learned.job.is_busy() => placeholder(match training.rules.get() {
            Some(rules) => format!("Finding rules: {rules} so far… Stop keeps them."),
            None => "Learning… Stop keeps the best weights so far.".to_owned(),
        }),
        None => ().into_any(),
        Some(Err(why)) => {
            view! { <p role="alert">{failure(app, &why, Origin::Learning)}</p> }.into_any()
        }
        Some(Ok(learned)) => result(app, learned),
    };
    let outcome =
        view! { <div class="climbs">{move || climbs(&training.steps.read())}</div>{outcome} };
    view! {
        <section class="card learn" data-testid="learn">
            <h3>"Learn the weights from the evidence"</h3>
            <p class="muted">
                "For this the evidence is one whole world: what it does not list is false, and an atom after a "
                <code>"?"</code>" is unknown. Learning starts from the weights that you have, or from 0, and makes \
                 that world as probable as it can. Find rules also searches the evidence for formulas that you have \
                not written."
            </p>
            <div class="heading">{predict}{button("solve", "Learn the weights", move || app.learn(false))}{button("solve", "Find rules", move || app.learn(true))}</div>
            <p class="muted" data-testid="predicted">{move || empty_query_hint(app)}</p>
            {learn_settings(app)}
            {dated("", move || training.is_outdated(), outcome.into_any())}
        </section>
    }
    .into_any()
}

/// Learning to predict the evidence too can take very long, and is rarely meant.
fn empty_query_hint(app: App) -> Option<AnyView> {
    if !app.document.link.read().query.trim().is_empty() {
        return None;
    }
    let loaded = app.loaded.read();
    let open = loaded.iter().flat_map(|loaded| &loaded.predicates).filter(|it| !it.closed);
    let names = Vec::from_iter(open.take(12).map(|predicate| format!("`{}`", predicate.name)));
    let which =
        if names.is_empty() { String::new() } else { format!(", such as {}", names.join(", ")) };
    let text = format!(
        "Predict is empty, so every predicate without a `*` is predicted{which}. That can take long. \
         Name only those that you will ask about."
    );
    (names.len() != 1).then(|| code_spans(&text))
}

/// A plot for each method that has been at work.
fn climbs(steps: &[(LearnMethod, f64)]) -> AnyView {
    let phases = steps.chunk_by(|a, b| a.0 == b.0).filter(|phase| phase.len() > 1);
    let plots = phases.map(|phase| {
        let points =
            Vec::from_iter((0..).zip(phase).map(|(index, step)| (f64::from(index), step.1)));
        let (first, last) = (points[0], points[points.len() - 1]);
        let label = match phase[0].0 {
            LearnMethod::Pseudo => "Pseudo-likelihood, a quick stand-in: its logarithm by step",
            LearnMethod::Margin => "Minus the hinge loss, by step",
            _ => "Likelihood: its logarithm by step",
        };
        let y = (
            points.iter().map(|point| point.1).fold(first.1, f64::min),
            points.iter().map(|point| point.1).fold(last.1, f64::max),
        );
        plot(&Plot {
            id: "objective",
            label: label.to_owned(),
            points: &points,
            x: (0.0, last.0),
            y,
            mark: Some(last),
        })
    });
    plots.collect_view().into_any()
}

fn result(app: App, learned: Arc<Learned>) -> AnyView {
    let rows = learned.weights.iter().take(MAX_ROWS).map(|weight| {
        let figure = |value: Option<f64>| value.map(|value| format!("{value:.1}"));
        let coverage = weight.support.zip(weight.precision).map(|(support, precision)| {
            let text = format!("Found: right in {:.0}% of {support} cases", 100.0 * precision);
            view! { <div class="muted">{text}</div> }
        });
        view! {
            <tr>
                <td><code>{format::ground(&format::shorten(&weight.formula, 200))}</code>{coverage}</td>
                <td class="number"><b>{format!("{:.2}", weight.weight)}</b></td>
                <td class="number">{weight.standard_error.map(|error| format!("{error:.2}"))}</td>
                <td class="number">{figure(weight.count)}</td>
                <td class="number">{figure(weight.expected_count)}</td>
            </tr>
        }
    });
    let table = view! {
        <table data-testid="learned">
            {table_head(&["Formula", "#Weight", "#Error", "#True groundings", "#Expected"])}
            <tbody>{rows.collect_view()}</tbody>
        </table>
    };
    let warnings = learned.warnings.iter().map(
        |warning| view! { <p class="left-out">{with_remedies(app, warning, Origin::Learning)}</p> },
    );
    let stopped = (learned.status != LearnStatus::Converged)
        .then_some("The run has not converged: these are the best weights so far.");
    let (before, after) = (app.training.before.get_untracked(), learned.model.clone());
    // Neither button may undo what was typed since.
    let swap = move |label: &'static str, from: String, to: String| {
        view! {
            <button
                class="button outlined"
                disabled=move || app.document.link.read().model != from
                on:click=move |_| app.swap_model(&to)
            >
                {label}
            </button>
        }
    };
    view! {
        <p class="links">{swap("Apply", before.clone(), after.clone())}{swap("Undo", after, before)}</p>
        {stopped}
        {scrolling("Learned weights", table.into_any())}
        {more(learned.weights.len().saturating_sub(MAX_ROWS) as u128, "weight")}
        {chosen_prior(&learned)}
        {folds(&learned.folds)}
        {warnings.collect_view()}
    }
    .into_any()
}

/// How well each database is predicted from the others.
fn folds(folds: &[Fold]) -> Option<AnyView> {
    let rows = folds.iter().take(MAX_ROWS).map(|fold| {
        view! {
            <tr>
                <td>{fold.database.clone()}{fold.stopped_early.then_some(" (its training did not converge)")}</td>
                <td class="number">{format::figure(fold.fit.cll)}</td>
                <td class="number">{format::figure(fold.fit.auc_pr)}</td>
            </tr>
        }
    });
    let table = view! {
        <table data-testid="folds">
            {table_head(&["Held out", "#CLL", "#AUC-PR"])}
            <tbody>{rows.collect_view()}</tbody>
        </table>
    };
    let rest = more(folds.len().saturating_sub(MAX_ROWS) as u128, "database");
    (!folds.is_empty())
        .then(|| view! { {scrolling("Cross-validation", table.into_any())}{rest} }.into_any())
}

/// A narrow prior is why a count and its expectation can stay far apart.
fn chosen_prior(learned: &Learned) -> Option<AnyView> {
    let deviation = format::number(learned.copies_prior_sd?);
    let text = format!(
        "Held-out data chose a prior deviation of {deviation} for the weights of `+` copies."
    );
    Some(view! { <p class="muted" data-testid="prior">{code_spans(&text)}</p> }.into_any())
}
