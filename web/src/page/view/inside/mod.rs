//! The Inside tab: what a solver does between the rows and the flips.

mod branching;
mod proof;
mod walk;

use std::sync::Arc;

use leptos::prelude::*;
use melon_messages::inside::{GroundProblem, Shown};

use super::widgets::{clause, code_spans, dated, placeholder, source_link};
use crate::draw::network::{Clause, Network};
use crate::format;
use crate::state::outcome::Outcome;
use crate::state::{App, Tab};

pub const VIEWS: [(Tab, &str); 3] =
    [(Tab::Branching, "Branch and bound"), (Tab::Proof, "Proof"), (Tab::Walk, "MaxWalkSAT")];

pub fn inside(app: App, tab: Tab) -> AnyView {
    match tab {
        Tab::Proof => proof::proof(app),
        Tab::Walk => walk::walk(app),
        _ => branching::branching(app),
    }
}

/// The choice of a view and its `controls`, above what `draw` makes of its result.
fn frame<T: Send + Sync>(
    app: App,
    outcome: Outcome<Shown<Arc<T>>>,
    controls: AnyView,
    draw: impl Fn(Arc<T>) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let choices = VIEWS.map(|(tab, name)| {
        let choose = move |_| {
            app.show(tab);
            // The buttons are made anew, and the focus must not be lost with the old one.
            request_animation_frame(|| crate::glue::focus(".views [aria-pressed=true]"));
        };
        let is_chosen = app.tab.get_untracked() == tab;
        view! { <li><button aria-pressed=is_chosen.to_string() on:click=choose>{name}</button></li> }
    });
    let body = move || match outcome.latest() {
        None if outcome.job.is_busy() => placeholder("Preparing…"),
        None => placeholder("This is shown once the model has no errors and the solver is free."),
        Some(Err(why)) => view! { <p class="placeholder">{code_spans(&why)}</p> }.into_any(),
        Some(Ok(shown)) => untrack(|| draw(shown)),
    };
    view! {
        <div class="stepper"><ul class="views">{Vec::from(choices)}</ul>{controls}</div>
        {dated("steps inside", move || outcome.is_outdated(), body.into_any())}
    }
    .into_any()
}

fn stage(content: AnyView) -> AnyView {
    view! { <section class="card stage" data-testid="stage" tabindex="0" aria-label="This step">{content}</section> }
        .into_any()
}

fn narration(heading: &str, text: &str) -> AnyView {
    view! { <div aria-live="polite"><h3>{code_spans(heading)}</h3><p class="narration">{code_spans(text)}</p></div> }
        .into_any()
}

fn network(problem: &GroundProblem) -> Network {
    Network::new(problem.groundings.iter().map(|grounding| {
        let literals = grounding.literals.iter();
        let literals = literals.map(|it| (&*problem.variables[it.variable], it.positive)).collect();
        Clause { text: &grounding.text, weight: grounding.weight, literals }
    }))
}

fn variable(problem: &GroundProblem, name: &str) -> Option<usize> {
    problem.variables.iter().position(|known| known == name)
}

/// A grounding in a list, under its weight or another `label`.
fn grounding(app: App, problem: &GroundProblem, index: usize, label: Option<String>) -> AnyView {
    let grounding = &problem.groundings[index];
    let label = label.unwrap_or_else(|| format::weight(grounding.weight));
    clause(label, &grounding.text, Some(source_link(app, &grounding.location)))
}
