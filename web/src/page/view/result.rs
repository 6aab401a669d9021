//! The Result tab.

use leptos::prelude::*;
use melon_core::{AtomValue, Status};

use super::widgets::{placeholder, prose, switch};
use super::{atoms, conflict, formulas, why};
use crate::draw::chart::{Sample, chart};
use crate::draw::picture::Scene;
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
            Some(answer) if answer.solution.status == Status::Infeasible => {
                untrack(|| conflict::conflict(app, answer))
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
    let entry = app.document.origin.get().filter(|entry| !entry.text.is_empty())?;
    Some(view! { <div class="introduction">{prose(&entry.text)}</div> }.into_any())
}

/// The model's picture of the answer, or `in_shades` of the probabilities, once they are known.
pub fn drawing(app: App, in_shades: bool) -> Option<AnyView> {
    let answer = app.solving.answer.get()?;
    let picture = answer.world.as_ref()?.picture.as_ref()?;
    let chances = in_shades.then(|| app.distribution.chances()).flatten();
    let strength = |atom: &AtomValue| {
        let chance = chances.as_ref().and_then(|chances| chances.atoms.get(&atom.text));
        chance.map_or(f64::from(atom.value), |&(probability, _)| probability)
    };
    let selected = app.solving.selected;
    Some(Scene { picture, strength: &strength, is_shaded: chances.is_some(), selected }.draw())
}

fn world(app: App) -> AnyView {
    let in_shades = RwSignal::new(false);
    let shades = switch(
        "Shade by probability",
        "Show how probable each atom is, instead of the best world",
        in_shades.into(),
        Callback::new(move |on| in_shades.set(on)),
    );
    let has_picture = move || {
        let answer = app.solving.answer.get();
        answer.is_some_and(|answer| {
            answer.world.as_ref().is_some_and(|world| world.picture.is_some())
        })
    };
    view! {
        <div class="drawing" hidden=move || !has_picture()>
            {move || drawing(app, in_shades.get())}
            <div class="shades" hidden=move || app.distribution.chances().is_none()>{shades}</div>
        </div>
        <div class="columns">{atoms::atoms(app)}{why::why(app)}</div>
        {formulas::formulas(app)}
    }
    .into_any()
}

fn progress(app: App) -> Option<AnyView> {
    let sample = |x, cost, bound| Sample { x, cost, bound: Some(bound) };
    let events = app.solving.progress.read();
    let mut samples: Vec<_> =
        events.iter().map(|at| sample(at.seconds, at.cost, at.lower_bound)).collect();
    let end = samples.last()?.x;
    if let Some(answer) = app.solving.answer.get().filter(|_| !app.solving.lane.busy.get()) {
        let solution = &answer.solution;
        samples.push(sample(solution.seconds.max(end), solution.cost, solution.lower_bound));
    }
    let span = [samples.first()?.x, samples.last()?.x];
    let labels = span.map(|x| (x, format::seconds(x))).into();
    (span[1] > CHARTED).then(|| chart(&samples, samples.len(), labels))
}
