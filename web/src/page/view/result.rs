//! The Result tab.

use leptos::prelude::*;
use melon_core::{AtomValue, Status};

use super::widgets::{dated, placeholder, prose, switch};
use super::{atoms, conflict, formulas, why};
use crate::draw::chart::{Sample, chart};
use crate::draw::picture::Scene;
use crate::format;
use crate::state::App;
use crate::state::distribution::Chances;
use crate::state::document::Revision;

/// A run shorter than this many seconds has no progress worth a chart.
const CHARTED: f64 = 0.3;

pub fn result(app: App) -> AnyView {
    let answer = app.solving.answer;
    let has_world = Memo::new(move |_| answer.latest().is_some_and(|it| it.world.is_some()));
    let body = move || {
        if has_world.get() {
            return untrack(|| world(app));
        }
        match answer.latest() {
            Some(answer) if answer.solution.status == Status::Infeasible => {
                untrack(|| conflict::conflict(app, answer))
            }
            _ => placeholder("The most probable world will be shown here."),
        }
    };
    let is_run_outdated = move || {
        let attempt = app.solving.attempt.read();
        attempt.as_ref().is_some_and(|attempt| attempt.revision != app.document.revision.get())
    };
    view! {
        {move || introduction(app)}
        {move || progress(app).map(|chart| dated("", is_run_outdated, chart))}
        {dated("answer", move || answer.is_outdated(), body.into_any())}
    }
    .into_any()
}

/// A lesson has a column of its own.
fn introduction(app: App) -> Option<AnyView> {
    let entry = app.document.origin.get().filter(|entry| !entry.text.is_empty())?;
    Some(view! { <div class="introduction">{prose(&entry.text)}</div> }.into_any())
}

/// The model's picture of another world, if the answer for that revision has brought the picture.
pub fn picture_of_world(
    app: App,
    revision: Revision,
    is_true: &dyn Fn(&str) -> bool,
) -> Option<AnyView> {
    let answer = app.solving.answer.at(revision)?;
    let picture = answer.world.as_ref()?.picture.as_ref()?;
    let strength = |atom: &AtomValue| f64::from(is_true(&atom.text));
    Some(
        Scene { picture, strength: &strength, is_shaded: false, selected: app.solving.selected }
            .draw(),
    )
}

/// The model's picture of the answer, or in shades of these `chances`.
pub fn drawing(app: App, chances: Option<&Chances>) -> Option<AnyView> {
    let answer = app.solving.answer.latest()?;
    let picture = answer.world.as_ref()?.picture.as_ref()?;
    let strength = |atom: &AtomValue| {
        let chance = chances.and_then(|chances| chances.atoms.get(&atom.text));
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
        let answer = app.solving.answer.latest();
        answer.is_some_and(|answer| {
            answer.world.as_ref().is_some_and(|world| world.picture.is_some())
        })
    };
    let chances = move || app.chances_of_answer()?.ok()?;
    view! {
        <div class="drawing" hidden=move || !has_picture()>
            {move || drawing(app, in_shades.get().then(chances).flatten().as_deref())}
            <div class="shades" hidden=move || app.distribution.latest_chances().is_none()>{shades}</div>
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
    let ended =
        app.solving.attempt.read().as_ref().and_then(|run| app.solving.answer.at(run.revision));
    if let Some(answer) = ended.filter(|_| !app.solving.answer.job.is_busy()) {
        let solution = &answer.solution;
        if solution.status == Status::Infeasible {
            return None;
        }
        samples.push(sample(solution.seconds.max(end), solution.cost, solution.lower_bound));
    }
    let span = [samples.first()?.x, samples.last()?.x];
    let labels = span.map(|x| (x, format::seconds(x))).into();
    (span[1] > CHARTED).then(|| chart(&samples, samples.len(), labels))
}
