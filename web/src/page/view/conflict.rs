//! An infeasible model: what cannot all hold, and how little would have to be given up.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::Solution;
use melon_messages::{Question, tasks};

use super::widgets::{causes, more, placeholder};
use crate::format;
use crate::state::App;
use crate::state::lane::Failure;
use crate::state::solving::{AUTOMATIC_LIMIT, Answer, limited};

pub fn conflict(app: App, answer: Arc<Answer>) -> AnyView {
    let (job, relaxed) = (app.solving.side_job, RwSignal::new(None::<Result<Solution, Failure>>));
    let lane = job.lane;
    let members = causes(app, &answer.solution.conflict);
    let ask = move |_| {
        let mut options = limited(answer.options.clone(), AUTOMATIC_LIMIT);
        options.relax = true;
        let question = Question::Task(tasks::solve(options));
        job.begin();
        lane.ask(app.solver, &answer.parcel, &question, move |reply| {
            _ = relaxed.try_set(Some(reply))
        });
    };
    let body = move || match &*relaxed.read() {
        _ if lane.busy.get() => placeholder("Solving again…"),
        None => ().into_any(),
        Some(Err(failure)) => placeholder(failure.to_string()),
        Some(Ok(solution)) => broken(app, solution),
    };
    view! {
        <section class="card conflict" data-testid="conflict">
            <h3>"These cannot all hold"</h3>
            <p class="muted">
                "Their lines are marked in the editors. Take one out, or give a hard formula a weight."
            </p>
            {members}
            <p><button class="button outlined" on:click=ask>"Break as few as possible"</button></p>
        </section>
        <section class="card" data-testid="relaxed" hidden=move || relaxed.read().is_none() && !lane.busy.get()>
            {body}
        </section>
    }
    .into_any()
}

fn broken(app: App, solution: &Solution) -> AnyView {
    let warnings =
        solution.warnings.iter().map(|warning| format!(" {}", format::diagnostic(warning)));
    let warnings = String::from_iter(warnings);
    let Some(cost) = solution.cost.map(format::number) else {
        return placeholder(format!("No such world was found.{warnings}"));
    };
    let count = format::plural(solution.hard_violated, "hard grounding");
    view! {
        <p>{format!("The best world found breaks {count}, and otherwise costs {cost}.{warnings}")}</p>
        {causes(app, &solution.broken)}
        {more(solution.hard_violated.saturating_sub(solution.broken.len() as u64).into(), "grounding")}
    }
    .into_any()
}
