//! The Result tab.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{Cause, Status};

use super::widgets::{causes, placeholder};
use super::{atoms, formulas, why};
use crate::draw::chart::{Sample, chart};
use crate::draw::picture::picture;
use crate::format;
use crate::state::App;

/// A run shorter than this many seconds has no progress worth a chart.
const CHARTED: f64 = 0.3;

pub fn result(app: App) -> AnyView {
    let answer = app.solving.answer;
    let has_world = Memo::new(move |_| answer.read().as_ref().is_some_and(|it| it.world.is_some()));
    let body = move || {
        if has_world.get() {
            return untrack(|| world(app));
        }
        match answer.get() {
            Some(answer) if answer.outcome.status == Status::Infeasible => {
                conflict(app, &answer.outcome.conflict)
            }
            _ => placeholder("The most probable world will be shown here."),
        }
    };
    let stale = move || answer.read().is_some() && app.fresh_answer().is_none();
    view! {
        {move || introduction(app)}
        {move || progress(app)}
        <div class="answer" class:stale=stale>{body}</div>
    }
    .into_any()
}

/// A lesson has a column of its own.
fn introduction(app: App) -> Option<AnyView> {
    let entry = app.document.origin.get().filter(|it| app.library.lesson_number(it).is_none())?;
    Some(view! { <div class="introduction prose" inner_html=entry.html.as_str() /> }.into_any())
}

fn world(app: App) -> AnyView {
    let drawing = move || {
        let answer: Arc<_> = app.solving.answer.get()?;
        Some(picture(answer.world.as_ref()?.picture.as_ref()?, app.solving.selected))
    };
    view! {
        {drawing}
        <div class="columns">{atoms::atoms(app)}{why::why(app)}</div>
        {formulas::formulas(app)}
    }
    .into_any()
}

fn progress(app: App) -> Option<AnyView> {
    let sample = |x, cost, bound| Sample { x, cost, bound };
    let ticks = app.solving.ticks.read();
    let mut samples: Vec<_> =
        ticks.iter().map(|tick| sample(tick.seconds, tick.cost, tick.lower_bound)).collect();
    let end = samples.last()?.x;
    if let Some(answer) = app.solving.answer.get().filter(|_| !app.solving.lane.busy.get()) {
        let outcome = &answer.outcome;
        samples.push(sample(outcome.seconds.max(end), outcome.cost, outcome.lower_bound));
    }
    let span = [samples.first()?.x, samples.last()?.x];
    let labels = span.map(|x| (x, format::seconds(x))).into();
    (span[1] > CHARTED).then(|| chart(&samples, samples.len(), labels))
}

fn conflict(app: App, conflict: &[Cause]) -> AnyView {
    view! {
        <section class="card conflict" data-testid="conflict">
            <h3>"These cannot all hold"</h3>
            <p class="muted">
                "Their lines are marked in the editors. Take one out, or give a hard formula a weight."
            </p>
            {causes(app, conflict)}
        </section>
    }
    .into_any()
}
