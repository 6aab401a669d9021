//! A slider for one weight: what it flips, and how an atom's probability depends on it.

use std::collections::BTreeSet;

use leptos::prelude::*;

use super::widgets::{changes, dated, more, placeholder};
use crate::draw::plot::{Plot, plot};
use crate::format;
use crate::state::App;

const MAX_FLIPS: usize = 20;

pub fn dial(app: App) -> AnyView {
    let names = Memo::new(move |_| Vec::from_iter(app.weights().into_iter().map(|it| it.text)));
    let chosen = Memo::new(move |_| app.chosen_weight());
    let reach = Memo::new(move |_| app.reach());
    let pick =
        move |index: i32| app.dial.pick(untrack(|| app.weights()).get(index as usize).cloned());
    let weight = move || chosen.get().map_or(0.0, |written| written.value);
    let options = move || {
        let option = |(index, name): (usize, String)| {
            let is_chosen = move || chosen.read().as_ref().is_some_and(|it| it.formula == index);
            view! { <option prop:selected=is_chosen>{format::shorten(&name, 70)}</option> }
        };
        names.get().into_iter().enumerate().map(option).collect_view()
    };
    view! {
        <section class="card dial" data-testid="dial" hidden=move || chosen.read().is_none()>
            <h3>"Drag a weight"</h3>
            <label class="field">
                <span>"Formula"</span>
                <select aria-label="Formula" on:change:target=move |event| pick(event.target().selected_index())>
                    {options}
                </select>
            </label>
            <label class="field">
                <span>"Weight"</span>
                <input
                    type="range"
                    aria-label="Weight"
                    step="0.1"
                    disabled=move || !app.can_reweight()
                    min=move || -reach.get()
                    max=reach
                    prop:value=move || {
                        reach.track();
                        weight()
                    }
                    on:input:target=move |event| _ = event.target().value().parse().map(|it| app.drag(it))
                />
                <b>{move || format::number(weight())}</b>
            </label>
            <div data-testid="flips" aria-live="polite">{move || flips(app)}</div>
            {curve(app)}
        </section>
    }
    .into_any()
}

fn flips(app: App) -> AnyView {
    let say = |text: &str| view! { <p class="muted">{text.to_owned()}</p> }.into_any();
    let Some(anchor) = app.anchor() else {
        return say(
            "The model changes as you drag. Atoms that flip in the best world are listed here.",
        );
    };
    let weight = format::number(anchor.weight);
    let Some(before) = anchor.answer.as_ref().and_then(|answer| answer.world.as_ref()) else {
        return say(&format!(
            "No best world is known for weight {weight}, so there is none to compare with."
        ));
    };
    let answer = app.solving.answer.current();
    let Some(now) = answer.as_ref().and_then(|answer| answer.world.as_ref()) else {
        let is_live = app.preferences.live.get() && app.is_small();
        return say(if is_live {
            "Solving with this weight…"
        } else {
            "Press Solve to see what this weight flips."
        });
    };
    let [before, now] = [before, now].map(|world| BTreeSet::from_iter(world.text.lines()));
    let flipped =
        Vec::from_iter(now.symmetric_difference(&before).map(|&atom| (atom, now.contains(atom))));
    let count = flipped.len();
    view! {
        {say(&format!("Against weight {weight}, the best world flips {}.", format::plural(count as u64, "atom")))}
        {changes(flipped.into_iter().take(MAX_FLIPS))}
        {more(count.saturating_sub(MAX_FLIPS) as u128, "atom")}
    }
    .into_any()
}

/// The chosen atom's probability over the slider's whole range. Dragging only moves the mark on it.
fn curve(app: App) -> AnyView {
    let atoms = Memo::new(move |_| app.curve_atoms());
    let atom = Memo::new(move |_| Some(app.curve_axes()?.2));
    let options = move || {
        let option = |listed: String| {
            let text = format::ground(&listed);
            view! { <option prop:selected=move || atom.read().as_ref() == Some(&listed)>{text}</option> }
        };
        atoms.get().into_iter().map(option).collect_view()
    };
    let figure = move || {
        let Some(curve) = app.dial.curve.latest() else { return placeholder("Plotting…") };
        let ((_, reach, atom), points) = &*curve;
        if points.len() < 2 {
            return placeholder("The probabilities of this model take too long to plot.");
        }
        let chances = app.distribution.chances.current().and_then(|chances| chances.ok()?);
        let chance = chances.and_then(|chances| Some(chances.atoms.get(atom)?.0));
        let weight = app.chosen_weight().filter(|_| !app.dial.curve.is_outdated());
        let mark = weight.map(|written| written.value).zip(chance);
        let label = format!("Probability of {} against the weight", format::ground(atom));
        plot(&Plot { id: "curve", label, points, x: (-reach, *reach), y: (0.0, 1.0), mark })
    };
    let choose = move |index: i32| {
        app.solving.selected.set(atoms.read_untracked().get(index as usize).cloned())
    };
    view! {
        <div class="curve" hidden=move || atoms.read().is_empty()>
            <label class="field">
                <span>"Atom"</span>
                <select aria-label="Atom" on:change:target=move |event| choose(event.target().selected_index())>
                    {options}
                </select>
            </label>
            {dated("", move || app.dial.curve.is_outdated(), figure.into_any())}
        </div>
    }
    .into_any()
}
