//! MaxWalkSAT, flip by flip, against the proven bound.

use std::sync::Arc;

use leptos::prelude::*;
use melon_messages::inside::{Flip, Score, Walk};

use super::{frame, grounding, narration, network, stage, variable};
use crate::draw::chart::{Sample, chart};
use crate::draw::network::Look;
use crate::format::{self, number};
use crate::state::App;
use crate::view::result::picture_of_world;
use crate::view::steps::transport::{Position, transport};
use crate::view::widgets::{ground, table_head, truth};

/// The chart's axis grows by so many flips at a time.
const WINDOW: usize = 20;

pub fn walk(app: App) -> AnyView {
    let outcome = app.inside.walk;
    let flips = move || outcome.latest().and_then(Result::ok).map_or(0, |walk| walk.flips.len());
    let position = Position::new(app.inside.flips, flips);
    let heading = move || match position.now.get() {
        0 => "The start".to_owned(),
        flip => format!("Flip {flip}"),
    };
    let controls = view! {
        <div class="controls-row">
            {transport(app, position, Signal::derive(heading))}
            <button class="button outlined" on:click=move |_| app.restart_walk()>"Another start"</button>
        </div>
    };
    frame(app, outcome, controls.into_any(), move |walk| run(app, walk, position.now))
}

/// A walk with the world and its score after each number of flips.
struct Replay {
    walk: Arc<Walk>,
    worlds: Vec<(Vec<bool>, Score)>,
}

impl Replay {
    fn new(walk: Arc<Walk>) -> Self {
        let mut values = walk.start.clone();
        let mut worlds = vec![(values.clone(), walk.problem.score(&values))];
        for flip in &walk.flips {
            let (atom, score) = flip.choices[flip.chosen];
            walk.problem.flip(&mut values, atom);
            worlds.push((values.clone(), score));
        }
        Self { walk, worlds }
    }

    /// The flip that led to a position.
    fn flip(&self, position: usize) -> Option<&Flip> {
        self.walk.flips.get(position.checked_sub(1)?)
    }
}

fn valid_cost(score: Score) -> Option<f64> {
    (score.broken == 0).then_some(score.cost)
}

fn run(app: App, walk: Arc<Walk>, position: Memo<usize>) -> AnyView {
    let (network, replay) = (network(&walk.problem), Arc::new(Replay::new(walk)));
    // A shorter walk may arrive before the position has followed it.
    let last = replay.worlds.len() - 1;
    let (position, shared) = (move || position.get().min(last), replay.clone());
    let figures = move || {
        let (at, Walk { problem, bound, .. }) = (position(), &*replay.walk);
        let values = &replay.worlds[at].0;
        let value = |name: &str| Some(values[variable(problem, name)?]);
        let flipped = replay.flip(at).map(|flip| &*problem.variables[flip.choices[flip.chosen].0]);
        let network = network.draw(&Look {
            shown: problem.groundings.len(),
            total: problem.groundings.len() as u64,
            value: &|name| value(name).map(f64::from),
            marked_atoms: (&|name| flipped == Some(name), "just flipped"),
            marked_clauses: (&|index| problem.groundings[index].is_violated(values), "violated"),
        });
        let window = replay.worlds.iter().take(at.max(1).next_multiple_of(WINDOW) + 1).zip(0..);
        let samples = window.map(|((_, score), x)| Sample {
            x: f64::from(x),
            cost: valid_cost(*score),
            bound: *bound,
        });
        let samples = Vec::from_iter(samples);
        let ticks =
            samples.iter().step_by((samples.len() / 4).max(1)).map(|it| (it.x, it.x.to_string()));
        let picture = |revision| picture_of_world(app, revision, &|name| value(name) == Some(true));
        view! {
            <section class="card"><h3>"Cost by flip"</h3>{chart(&samples, at + 1, ticks.collect())}</section>
            {app.inside.walk.revision().and_then(picture)}
            <section class="card ground"><h3>"Ground network"</h3>{network}</section>
        }
    };
    let text = move || describe(app, &shared, position());
    view! { {stage(text.into_any())}<div class="figures">{figures}</div> }.into_any()
}

fn describe(app: App, replay: &Replay, position: usize) -> AnyView {
    let standing = view! { <p data-testid="standing">{standing(replay, position)}</p> };
    let Some(flip) = replay.flip(position) else {
        let text = "Each open atom is true or false by the toss of a coin. Every step will draw a \
                    violated grounding at random, and flip one of its atoms.";
        return view! { {narration("Start from a random world", text)}{standing} }.into_any();
    };
    let (problem, (before, old)) = (&replay.walk.problem, &replay.worlds[position - 1]);
    let (atom, new) = flip.choices[flip.chosen];
    let reason = match flip.choices.len() {
        1 => "It is the only atom that can mend it.",
        _ if flip.is_random => {
            "No flip gains, and the coin said to choose at random. That is how it escapes."
        }
        _ if new < *old => "Of the flips that can mend it, this one gains most.",
        _ => "No flip gains, and the coin said to choose the one that does the least harm.",
    };
    let rows = flip.choices.iter().enumerate().map(|(index, &(atom, score))| {
        let is_chosen = index == flip.chosen;
        view! {
            <tr class:selected=is_chosen>
                <td>{ground(&problem.variables[atom])}" → "{truth(!before[atom])}</td>
                <td class="number">{number(score.cost)}</td>
                <td class="number">{score.broken}</td>
            </tr>
        }
    });
    let heading = format!("Flip `{}`", format::ground(&problem.variables[atom]));
    view! {
        {narration(&heading, &format!("This violated grounding was drawn. {reason}"))}
        <ul class="clauses">{grounding(app, problem, flip.grounding, None)}</ul>
        <table class="choices-table" data-testid="choices">
            {table_head(&["Flip", "#Cost after it", "#Hard ones broken"])}
            <tbody>{rows.collect_view()}</tbody>
        </table>
        {standing}
    }
    .into_any()
}

/// What the present world costs, and how the best so far compares with the bound.
fn standing(replay: &Replay, position: usize) -> String {
    let score = replay.worlds[position].1;
    let now = match score.broken {
        0 => format!("This world costs {}.", number(score.cost)),
        broken => format!(
            "This world breaks {}, and is not valid.",
            format::plural(broken, "hard grounding")
        ),
    };
    let best = replay.worlds[..=position].iter().filter_map(|it| valid_cost(it.1)).reduce(f64::min);
    let is_done = score.broken == 0 && score.cost <= replay.walk.problem.fixed_cost;
    let so_far = match (best, replay.walk.bound) {
        _ if is_done => {
            "No flip could cost less, which is the one case in which MaxWalkSAT can be sure."
                .to_owned()
        }
        (_, None) => {
            "The full engine proves that none is, which MaxWalkSAT can never tell.".to_owned()
        }
        (None, _) => "It has met no valid world yet.".to_owned(),
        (Some(best), Some(bound)) if best <= bound + 1e-6 => format!(
            "The best so far, {}, meets the bound that the full engine proves. MaxWalkSAT has no bound, \
             and so walks on.",
            number(best)
        ),
        (Some(best), Some(bound)) => {
            format!(
                "The best so far costs {}, and the full engine’s bound is {}.",
                number(best),
                number(bound)
            )
        }
    };
    format!("{now} {so_far}")
}
