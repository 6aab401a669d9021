//! A slider for one weight: what it flips, and how an atom's probability depends on it.

use std::sync::Arc;

use leptos::prelude::*;
use melon_messages::{Question, WrittenWeight};

use super::widgets::{changes, more, placeholder};
use crate::draw::plot::{Plot, plot};
use crate::format;
use crate::state::App;
use crate::state::solving::Answer;

const POINTS: i32 = 24;
const MAX_ATOMS: usize = 200;
const MAX_FLIPS: usize = 20;

/// The weights of the model, at the values that they were dragged to.
fn weights(app: App) -> Vec<WrittenWeight> {
    let (loaded, dragged) = (app.loaded.read(), app.document.dragged_weights());
    let weights = loaded.iter().flat_map(|loaded| loaded.weights.clone());
    Vec::from_iter(weights.map(|written| WrittenWeight {
        value: dragged.get(&written.formula).copied().unwrap_or(written.value),
        ..written
    }))
}

/// The weight and the answer from before the slider was touched.
#[derive(Clone)]
struct Anchor {
    weight: f64,
    answer: Option<Arc<Answer>>,
}

pub fn dial(app: App) -> AnyView {
    let all = Memo::new(move |_| weights(app));
    let names =
        Memo::new(move |_| Vec::from_iter(all.read().iter().map(|written| written.text.clone())));
    let picked = RwSignal::new(0);
    let chosen = Memo::new(move |_| all.with(|all| all.get(picked.get()).or(all.first()).cloned()));
    let anchor = RwSignal::new(None::<Anchor>);
    // The model as the slider left it. Any other change to the document lets go of the anchor.
    let dragged = StoredValue::new(None::<u32>);
    Effect::new(move || {
        if dragged.get_value() != Some(app.document.revision.get()) {
            anchor.set(None);
        }
    });
    let reach = Memo::new(move |_| {
        let weight =
            anchor.get().map(|anchor| anchor.weight).or(chosen.get().map(|written| written.value));
        (2.0 * weight.unwrap_or(0.0).abs()).ceil().max(5.0)
    });
    let drag = move |text: String| {
        let (Some(written), Ok(weight)) = (chosen.get_untracked(), text.parse()) else { return };
        let answer = app.solving.answer.get_untracked();
        anchor.update(|anchor| _ = anchor.get_or_insert(Anchor { weight: written.value, answer }));
        app.reweight(written.formula, weight);
        dragged.set_value(Some(app.document.revision.get_untracked()));
    };
    let pick = move |index: i32| {
        anchor.set(None);
        picked.set(index as usize);
    };
    let weight = move || chosen.get().map_or(0.0, |written| written.value);
    let options = move || {
        let option = |(index, name): (usize, String)| {
            view! { <option prop:selected=move || picked.get() == index>{format::shorten(&name, 70)}</option> }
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
                    on:input:target=move |event| drag(event.target().value())
                />
                <b>{move || format::number(weight())}</b>
            </label>
            <div data-testid="flips" aria-live="polite">{move || flips(app, anchor.get())}</div>
            {curve(app, chosen, reach)}
        </section>
    }
    .into_any()
}

fn flips(app: App, anchor: Option<Anchor>) -> AnyView {
    let say = |text: String| view! { <p class="muted">{text}</p> }.into_any();
    let now = app.solving.answer.get();
    let before = anchor
        .as_ref()
        .and_then(|anchor| Some((anchor.weight, anchor.answer.as_ref()?.world.as_ref()?)));
    let Some(((weight, before), now)) =
        before.zip(now.as_ref().and_then(|answer| answer.world.as_ref()))
    else {
        return say(
            "The model changes as you drag. Atoms that flip in the best world are listed here."
                .to_owned(),
        );
    };
    let [before, now] =
        [before, now].map(|world| std::collections::BTreeSet::from_iter(world.text.lines()));
    let flipped =
        Vec::from_iter(now.symmetric_difference(&before).map(|&atom| (atom, now.contains(atom))));
    let (count, weight) = (flipped.len(), format::number(weight));
    view! {
        {say(format!("Against weight {weight}, the best world flips {}.", format::plural(count as u64, "atom")))}
        {changes(flipped.into_iter().take(MAX_FLIPS))}
        {more(count.saturating_sub(MAX_FLIPS) as u128, "atom")}
    }
    .into_any()
}

/// The chosen atom's probability over the slider's whole range. Dragging only moves the mark on it.
fn curve(app: App, chosen: Memo<Option<WrittenWeight>>, reach: Memo<f64>) -> AnyView {
    let atoms = Memo::new(move |last: Option<&Vec<String>>| {
        let Some(chances) = app.distribution.chances() else {
            return last.cloned().unwrap_or_default();
        };
        let mut atoms = Vec::from_iter(chances.atoms.keys().cloned());
        atoms.sort_unstable();
        let selected = app.solving.selected.get().filter(|atom| chances.atoms.contains_key(atom));
        atoms.truncate(MAX_ATOMS);
        atoms.extend(selected.filter(|atom| !atoms.contains(atom)));
        atoms
    });
    let atom = Memo::new(move |_| {
        let selected = app.solving.selected.get().filter(|atom| atoms.read().contains(atom));
        selected.or_else(|| atoms.read().first().cloned())
    });
    // All that the curve depends on, which the weight itself is not.
    let question = Memo::new(move |_| {
        let (formula, mut others) = (chosen.get()?.formula, app.document.dragged_weights());
        others.remove(&formula);
        let model = (app.document.parsed_revision.get(), others);
        app.can_reweight().then_some((model, formula, reach.get(), atom.get()?))
    });
    let (answered, points) = (StoredValue::new(None), RwSignal::new(None::<Vec<(f64, f64)>>));
    Effect::new(move || {
        let asked = question.get();
        if answered.read_value().eq(&asked) {
            return;
        }
        points.set(None);
        answered.set_value(None);
        let Some((_, formula, reach, atom)) =
            asked.clone().filter(|_| app.fresh_answer().is_some())
        else {
            return;
        };
        let weights =
            (0..=POINTS).map(|at| reach * f64::from(2 * at - POINTS) / f64::from(POINTS)).collect();
        let sweep = Question::Sweep { formula, weights, atom };
        app.distribution.sweep_lane.ask(app.solver, &app.document.parcel(), &sweep, move |reply| {
            answered.try_set_value(asked);
            points.try_set(Some(reply.unwrap_or_default()));
        });
    });
    let options = move || {
        let option = |listed: String| {
            let text = format::ground(&listed);
            view! { <option prop:selected=move || atom.read().as_ref() == Some(&listed)>{text}</option> }
        };
        atoms.get().into_iter().map(option).collect_view()
    };
    let figure = move || {
        let Some(points) = points.get() else { return placeholder("Plotting…") };
        if points.len() < 2 {
            return placeholder("The probabilities of this model take too long to plot.");
        }
        let (name, reach) = (format::ground(&atom.get().unwrap_or_default()), reach.get());
        let chance = || Some(app.distribution.chances()?.atoms.get(&atom.get()?)?.0);
        let mark = chosen.get().map(|written| written.value).zip(chance());
        let label = format!("Probability of {name} against the weight");
        plot(&Plot { id: "curve", label, points: &points, x: (-reach, reach), y: (0.0, 1.0), mark })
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
            {figure}
        </div>
    }
    .into_any()
}
