//! The step-through: the paper's algorithm, five stages to a round.

mod aggregation;
pub mod keys;
mod moment;
mod rows;
mod stages;
pub mod transport;

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{Method, Solution};

use self::moment::Moment;
use self::transport::{Position, transport};
use super::result::picture_of_world;
use super::widgets::{dated, placeholder};
use crate::draw::chart::{Sample, chart};
use crate::format;
use crate::state::App;
use crate::state::document::Revision;
use crate::state::experiments::Recording;
use crate::state::solving::AUTOMATIC_LIMIT;

/// Links store a position among these, so their number cannot change.
const STAGES: [&str; 5] = ["World", "Violations", "Aggregation", "ILP rows", "Flips"];
const VIOLATIONS: usize = 1;
const FLIPS: usize = 4;

/// The position after the last round that was recorded.
fn end(solution: &Solution) -> usize {
    STAGES.len() * solution.rounds.iter().take_while(|round| round.step.is_some()).count()
}

pub fn steps(app: App) -> AnyView {
    let recorded = app.trace.run;
    let last = move || recorded.latest().and_then(Result::ok).map_or(0, |run| end(&run.solution));
    let position = Position::new(app.trace.position, last);
    let body = move || match recorded.latest() {
        None if recorded.job.is_busy() || recorded.job.is_due() => preparing(app),
        None => ().into_any(),
        Some(Err(failure)) => placeholder(failure.to_string()),
        Some(Ok(recording)) => run(app, recording, position.now),
    };
    view! {
        {stepper(app, position)}
        {dated("steps", move || recorded.is_outdated(), body.into_any())}
    }
    .into_any()
}

fn stepper(app: App, position: Position) -> AnyView {
    let Position { now, end, .. } = position;
    let round = move || now.get() / STAGES.len();
    let rounds = move || end.get() / STAGES.len();
    let heading = move || match app.trace.run.latest() {
        None => "Preparing…".to_owned(),
        Some(Ok(run)) if now.get() < end.get() => {
            format!("Round {} of {}", round() + 1, run.solution.rounds.len())
        }
        Some(_) => "The end".to_owned(),
    };
    let is_plain = move || app.document.link.read().options.method == Method::Plain;
    let stages = STAGES.into_iter().enumerate().map(|(stage, name)| {
        let here = move || now.get() < end.get() && now.get() % STAGES.len() == stage;
        let jump =
            move |_| position.go(round().min(rounds().saturating_sub(1)) * STAGES.len() + stage);
        view! {
            <li>
                <button aria-current=move || here().then_some("step") on:click=jump>{name}</button>
            </li>
        }
    });
    view! {
        <div class="stepper">
            {transport(app, position, Signal::derive(heading))}
            <ol class="stages">{stages.collect_view()}</ol>
            <p class="muted" hidden=is_plain>
                "These are the rounds of the paper’s algorithm. The answer above is from another method."
            </p>
        </div>
    }
    .into_any()
}

/// What there is to see while the run is being recorded.
fn preparing(app: App) -> AnyView {
    let progress = move || {
        if !app.trace.run.job.is_busy() {
            return "It starts once the model has no errors and the solver is free.".to_owned();
        }
        let (round, bound) =
            app.trace.progress.get().map_or((1, 0.0), |at| (at.round, at.lower_bound));
        format!("Round {round} is under way, with the bound at {}.", format::number(bound))
    };
    view! {
        <section class="card stage" data-testid="preparing">
            <h3>"Running the paper’s algorithm"</h3>
            <progress aria-label="Running" />
            <p>{progress}</p>
            <p class="muted">
                {format!("It gets up to {AUTOMATIC_LIMIT} s. Stop shows the rounds so far.")}
            </p>
        </section>
        <div class="figures">{move || picture(app, Some(app.document.revision.get()), &Moment::default())}</div>
    }
    .into_any()
}

/// The model's picture of the world at a moment, if all of that world was recorded.
fn picture(app: App, revision: Option<Revision>, moment: &Moment<'_>) -> Option<AnyView> {
    let is_true = |atom: &str| moment.value(atom) == Some(true);
    picture_of_world(app, revision.filter(|_| moment.is_whole())?, &is_true)
}

fn run(app: App, recording: Arc<Recording>, position: Memo<usize>) -> AnyView {
    let rounds = &recording.solution.rounds;
    let network = moment::network(rounds);
    let samples = Vec::from_iter(rounds.iter().enumerate().map(|(index, round)| Sample {
        x: (index + 1) as f64,
        cost: round.cost,
        bound: (!stages::has_no_solution(&recording.solution, index)).then_some(round.lower_bound),
    }));
    let shared = recording.clone();
    let stage = move || {
        let (round, stage) = (position.get() / STAGES.len(), position.get() % STAGES.len());
        stages::stage(app, &shared, round, stage)
    };
    let figures = move || {
        let (round, stage) = (position.get() / STAGES.len(), position.get() % STAGES.len());
        let Recording { solution, options } = &*recording;
        let step = |round: usize| solution.rounds.get(round)?.step.as_ref();
        let moment = Moment {
            rounds: round + usize::from(stage >= VIOLATIONS),
            is_unsolved: (VIOLATIONS..FLIPS).contains(&stage),
            step: (step(round).map(|step| (step, stage == FLIPS)))
                .or_else(|| Some((step(round.checked_sub(1)?)?, true))),
        };
        let solved =
            if step(round).is_none() { samples.len() } else { round + usize::from(stage == FLIPS) };
        let ticks = samples.iter().step_by(samples.len() / 12 + 1);
        let ticks = ticks.map(|sample| (sample.x, sample.x.to_string())).collect();
        view! {
            {picture(app, app.trace.run.revision(), &moment)}
            <section class="card ground">
                <h3>"Ground network"</h3>{moment.draw(&network, &solution.rounds, options.cpi)}
            </section>
            <section class="card progress">
                <h3>"Cost and bound by round"</h3>
                {chart(&samples, solved, ticks)}
            </section>
        }
    };
    view! {
        <section class="card stage" data-testid="stage" tabindex="0" aria-label="This step">{stage}</section>
        <div class="figures">{figures}</div>
    }
    .into_any()
}
