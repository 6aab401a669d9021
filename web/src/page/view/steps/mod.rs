//! The step-through: the paper's algorithm, five stages to a round.

mod aggregation;
mod keys;
mod rows;
mod stages;

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::Solution;
use melon_core::{AtomValue, Method};

use super::widgets::{icon, placeholder};
use crate::draw::chart::{Sample, chart};
use crate::draw::network::{Moment, Network};
use crate::draw::picture::Scene;
use crate::format;
use crate::state::App;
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
    let solution = move || app.trace.solution.get()?.ok();
    let end = Memo::new(move |_| solution().map_or(0, |solution| end(&solution)));
    let position = Memo::new(move |_| app.trace.position.get().min(end.get()));
    let body = move || match app.trace.solution.get() {
        None => preparing(app),
        Some(Err(failure)) => placeholder(failure.to_string()),
        Some(Ok(solution)) => run(app, solution, position),
    };
    view! {
        {stepper(app, position, end)}
        <div class="steps" class:stale=move || app.trace_is_stale()>{body}</div>
    }
    .into_any()
}

fn stepper(app: App, position: Memo<usize>, end: Memo<usize>) -> AnyView {
    let go = move |to: usize| app.trace.position.set(to.min(end.get_untracked()));
    let back = move || go(position.get_untracked().saturating_sub(1));
    let forward = move || go(position.get_untracked() + 1);
    keys::listen(app, move |by| go(position.get_untracked().saturating_add_signed(by)));

    let round = move || position.get() / STAGES.len();
    let rounds = move || end.get() / STAGES.len();
    let heading = move || match app.trace.solution.get() {
        None => "Preparing…".to_owned(),
        Some(Ok(solution)) if position.get() < end.get() => {
            format!("Round {} of {}", round() + 1, solution.rounds.len())
        }
        Some(_) => "The end".to_owned(),
    };
    let is_plain = move || app.document.link.read().options.method == Method::Plain;
    let stages = STAGES.into_iter().enumerate().map(|(stage, name)| {
        let here = move || position.get() < end.get() && position.get() % STAGES.len() == stage;
        let jump = move |_| go(round().min(rounds().saturating_sub(1)) * STAGES.len() + stage);
        view! {
            <li>
                <button aria-current=move || here().then_some("step") on:click=jump>{name}</button>
            </li>
        }
    });
    view! {
        <div class="stepper">
            <div class="transport">
                <button
                    class="button outlined"
                    aria-disabled=move || (position.get() == 0).to_string()
                    on:click=move |_| back()
                >
                    {icon("back")}
                    "Back"
                </button>
                <button
                    class="button solve"
                    aria-disabled=move || (position.get() == end.get()).to_string()
                    on:click=move |_| forward()
                >
                    "Next"
                    {icon("next")}
                </button>
                <h3 data-testid="step">{heading}</h3>
                <input
                    type="range"
                    aria-label="Step"
                    max=end
                    prop:value=move || {
                        end.track();
                        position.get()
                    }
                    on:input:target=move |event| go(event.target().value().parse().unwrap_or(0))
                />
            </div>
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
        <div class="figures">{move || picture(app, &Moment::default())}</div>
    }
    .into_any()
}

/// The model's picture of the world at a moment, if all of that world was recorded.
fn picture(app: App, moment: &Moment<'_>) -> Option<AnyView> {
    let answer = app.solving.answer.get()?;
    let picture = answer.world.as_ref()?.picture.as_ref()?;
    let trues = moment.trues()?;
    let strength = |atom: &AtomValue| f64::from(trues.contains(atom.text.as_str()));
    Some(
        Scene { picture, strength: &strength, is_shaded: false, selected: app.solving.selected }
            .draw(),
    )
}

fn run(app: App, solution: Arc<Solution>, position: Memo<usize>) -> AnyView {
    let network = Network::new(&solution.rounds);
    let samples: Vec<_> = (solution.rounds.iter().zip(1..))
        .map(|(round, x)| Sample {
            x: f64::from(x),
            cost: round.cost,
            bound: Some(round.lower_bound),
        })
        .collect();
    let shared = solution.clone();
    let stage = move || {
        let (round, stage) = (position.get() / STAGES.len(), position.get() % STAGES.len());
        stages::stage(app, &shared, round, stage)
    };
    let figures = move || {
        let (round, stage) = (position.get() / STAGES.len(), position.get() % STAGES.len());
        let step = |round: usize| solution.rounds.get(round)?.step.as_ref();
        let moment = Moment {
            rounds: round + usize::from(stage >= VIOLATIONS),
            violated: (VIOLATIONS..FLIPS).contains(&stage),
            step: (step(round).map(|step| (step, stage == FLIPS)))
                .or_else(|| Some((step(round.checked_sub(1)?)?, true))),
        };
        let solved =
            if step(round).is_none() { samples.len() } else { round + usize::from(stage == FLIPS) };
        let ticks = samples.iter().step_by(samples.len() / 12 + 1);
        let ticks = ticks.map(|sample| (sample.x, sample.x.to_string())).collect();
        view! {
            {picture(app, &moment)}
            <section class="card ground"><h3>"Ground network"</h3>{network.draw(&moment)}</section>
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
