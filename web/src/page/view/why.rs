//! Why an atom has its value, and what the opposite would cost.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{AtomValue, Capped, Cause, Explanation, Push, Status};
use melon_messages::{Question, tasks};
use serde::Deserialize;

use super::widgets::{
    causes, changes, clause, dated, ground, left_out, placeholder, source_link, truth,
};
use crate::format;
use crate::state::App;
use crate::state::lane::{Failure, Lane};
use crate::state::solving::{AUTOMATIC_LIMIT, Answer, limited};

/// How many groundings are listed each way, and how many atoms that change.
const PUSHES: usize = 30;
const CHANGES: usize = 60;

/// What this view reads of the core's [`Alternative`](melon_core::reply::Alternative).
#[derive(Deserialize)]
struct Alternative {
    status: Status,
    cost: Option<f64>,
    conflict: Vec<Cause>,
    changes: Capped<AtomValue>,
}

pub fn why(app: App) -> AnyView {
    let lane = Lane::new();
    let explained = RwSignal::new(None::<(Arc<Answer>, Result<Explanation, Failure>)>);
    let card = NodeRef::<leptos::html::Section>::new();
    Effect::new(move |last: Option<Option<String>>| {
        let selected = app.solving.selected.get();
        let answer = app.solving.answer.latest()?;
        let Some(atom) = selected.clone() else {
            explained.set(None);
            return None;
        };
        let question = Question::Task(tasks::explain(&answer.world.as_ref()?.text, atom, PUSHES));
        let is_new = last.is_some_and(|last| last != selected);
        lane.ask(app.reader, &answer.parcel.clone(), &question, move |reply| {
            explained.set(Some((answer, reply)));
            if let Some(card) = card.get_untracked().filter(|_| is_new) {
                request_animation_frame(move || crate::glue::bring_into_view(&card));
            }
        });
        selected
    });
    let body = move || match explained.get() {
        None => view! {
            <h3>"Ask why"</h3>
            {placeholder("Choose an atom to see the ground clauses that push it each way.")}
        }
        .into_any(),
        Some((_, Err(failure))) => placeholder(failure.to_string()),
        Some((answer, Ok(explanation))) => untrack(|| explain(app, answer, &explanation)),
    };
    let card = view! {
        <section class="card why" data-testid="why" aria-live="polite" node_ref=card>
            {body}
        </section>
    };
    let is_outdated = move || {
        let explained = explained.read();
        explained.as_ref().is_some_and(|(answer, _)| answer.revision != app.document.revision.get())
    };
    dated("", is_outdated, card.into_any())
}

fn explain(app: App, answer: Arc<Answer>, explanation: &Explanation) -> AnyView {
    let Explanation { atom, evidence, towards_true, towards_false, .. } = explanation;
    let ending = if atom.evidence {
        view! {
            <p>
                "The evidence decides it, whatever the clauses say. "
                {evidence.as_ref().map(|location| source_link(app, location))}
            </p>
        }
        .into_any()
    } else {
        what_if(app, answer, atom.text.clone())
    };
    view! {
        <h3>"Why is "{ground(&atom.text)}" "{truth(atom.value)}"?"</h3>
        <p class="muted">"With every other atom as it is, these clauses depend on it."</p>
        {side(app, true, towards_true)}
        {side(app, false, towards_false)}
        {ending}
    }
    .into_any()
}

fn side(app: App, value: bool, pushes: &Capped<Push>) -> AnyView {
    let sum: Option<f64> = pushes.items.iter().map(|push| push.weight.map(f64::abs)).sum();
    let cut = sum.is_some() && pushes.total > pushes.items.len() as u64;
    let total = format!("{}{}", if cut { "over " } else { "" }, format::weight(sum));
    let items = pushes.items.iter().map(|push| {
        clause(format::weight(push.weight), &push.text, Some(source_link(app, &push.location)))
    });
    view! {
        <div class=format!("side {value}") data-testid=format!("towards-{value}")>
            <h4>{format!("Towards {value}")}<span>{total}</span></h4>
            <ul class="clauses">{items.collect_view()}</ul>
            {left_out(pushes, "clause")}
        </div>
    }
    .into_any()
}

fn what_if(app: App, answer: Arc<Answer>, atom: String) -> AnyView {
    let (job, lane) = (app.solving.side_job, app.solving.side_job.lane);
    let reply = RwSignal::new(None::<Result<Alternative, Failure>>);
    lane.cancel();
    let before = answer.clone();
    let ask = move |_| {
        let Some(world) = &answer.world else { return };
        // It may take as long as the answer did, and more.
        let options =
            limited(answer.options.clone(), AUTOMATIC_LIMIT.max(3.0 * answer.solution.seconds));
        let question = Question::Task(tasks::what_if(&world.text, atom.clone(), CHANGES, options));
        job.begin();
        lane.ask(app.solver, &answer.parcel, &question, move |it| _ = reply.try_set(Some(it)));
    };
    let body = move || match &*reply.read() {
        _ if lane.busy.get() => placeholder("Solving again…"),
        None => ().into_any(),
        Some(Err(failure)) => placeholder(failure.to_string()),
        Some(Ok(alternative)) => price(app, &before, alternative),
    };
    view! {
        <button class="button outlined" on:click=ask>"What if it were the opposite?"</button>
        <div class="what-if" data-testid="what-if">{body}</div>
    }
    .into_any()
}

fn price(
    app: App,
    before: &Answer,
    Alternative { status, cost, conflict, changes: changed }: &Alternative,
) -> AnyView {
    let (Some(old), Some(new)) = (before.solution.cost, *cost) else {
        if *status != Status::Infeasible {
            return placeholder("The run ended before it found such a world.");
        }
        return view! {
            <p><strong>"Impossible."</strong>" The hard formulas and the evidence forbid it:"</p>
            {causes(app, conflict)}
        }
        .into_any();
    };
    let price = if (new - old).abs() < 1e-6 { 0.0 } else { new - old };
    let meaning = match price {
        _ if *status != Status::Optimal || before.solution.status != Status::Optimal => {
            "Not proven: it compares the best worlds found.".to_owned()
        }
        0.0 => "It is a tie: both worlds are most probable.".to_owned(),
        ..14.0 => format!("That world is {:.2} times less probable.", price.exp()),
        _ => "That world is over a million times less probable.".to_owned(),
    };
    let others = match changed.total {
        0 => "No other atom changes.".to_owned(),
        total => format!("{} would change:", format::plural(total, "other atom")),
    };
    view! {
        <p>
            "The price is "<strong data-testid="price">{format::number(price)}</strong>
            {format!(": the cost goes from {} to {}. ", format::number(old), format::number(new))}
            {meaning}" "{others}
        </p>
        {changes(changed.items.iter().map(|atom| (atom.text.as_str(), atom.value)))}
        {left_out(changed, "atom")}
    }
    .into_any()
}
