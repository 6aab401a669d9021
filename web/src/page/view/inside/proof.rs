//! Why no world is cheaper: conflicts, and the prices that add up to the bound.

use std::sync::Arc;

use leptos::prelude::*;
use melon_messages::inside::{Argument, Conflict, GroundProblem, Proof};

use super::{frame, grounding, narration, network, stage};
use crate::draw::network::Look;
use crate::format::{self, number};
use crate::state::App;
use crate::view::steps::keys;
use crate::view::widgets::{ground, truth};

/// Costs this near each other are equal.
const TIE: f64 = 1e-6;

pub fn proof(app: App) -> AnyView {
    // There are no steps, but a presenter's keys still page through a long proof.
    keys::listen(app, |_| ());
    frame(app, app.inside.proof, ().into_any(), move |proof| shown(app, proof))
}

fn shown(app: App, proof: Arc<Proof>) -> AnyView {
    let Proof { problem, parts, bound, cost } = &*proof;
    let chosen = RwSignal::new(first_conflict(parts).to_vec());
    let mut text = "Every world violates a grounding of each conflict, and so pays its price. A \
                    grounding that is in several conflicts divides its weight among them."
        .to_owned();
    if problem.groundings.iter().any(|it| it.weight.is_some_and(|weight| weight < 0.0)) {
        text += " One with a negative weight is violated if it is true.";
    }
    let fixed = Some(problem.fixed_cost).filter(|&cost| cost > 0.0);
    let fixed_part = fixed.map(|cost| {
        view! { <li class="conflict-set"><h4>"The evidence alone violates some groundings"{price(cost)}</h4></li> }
    });
    let arguments = parts.iter().map(|part| argument(app, problem, part, chosen)).collect_view();
    let summands =
        Vec::from_iter(fixed.into_iter().chain(parts.iter().flat_map(prices)).map(number));
    let sum = if summands.len() > 1 { summands.join(" + ") + " = " } else { String::new() };
    let verdict = match cost - bound {
        ..TIE => "The best world costs just that, so it is proven.".to_owned(),
        gap => format!(
            "The best world known costs {} more. The rest of a proof would take too many cases to show.",
            number(gap)
        ),
    };
    let content = view! {
        {narration(&format!("Why no world costs less than {}", number(*bound)), &text)}
        <ul class="argument" data-testid="argument">{fixed_part}{arguments}</ul>
        <p class="total" data-testid="total">{sum}<b>{number(*bound)}</b>". "{verdict}</p>
    };
    let (network, proof) = (network(problem), proof.clone());
    let figure = move || {
        let (count, chosen) = (proof.problem.groundings.len(), chosen.get());
        network.draw(&Look {
            shown: count,
            total: count as u64,
            value: &|_| None,
            marked_atoms: (&|_| false, ""),
            marked_clauses: (&|index| chosen.contains(&index), "in the chosen conflict"),
        })
    };
    view! {
        {stage(content.into_any())}
        <div class="figures"><section class="card"><h3>"Ground network"</h3>{figure}</section></div>
    }
    .into_any()
}

fn first_conflict(arguments: &[Argument]) -> &[usize] {
    match arguments.first() {
        Some(Argument::Conflicts(conflicts)) => conflicts.first().map_or(&[], |it| &it.groundings),
        Some(Argument::Impossible(groundings)) => groundings,
        Some(Argument::Cases(_, cases)) => first_conflict(&cases[..]),
        None => &[],
    }
}

/// What an argument adds to a sum.
fn prices(argument: &Argument) -> Vec<f64> {
    match argument {
        Argument::Conflicts(conflicts) => conflicts.iter().map(|conflict| conflict.price).collect(),
        _ => vec![argument.price()],
    }
}

fn price(price: f64) -> AnyView {
    view! { <span class="price">{number(price)}</span> }.into_any()
}

fn argument(
    app: App,
    problem: &GroundProblem,
    it: &Argument,
    chosen: RwSignal<Vec<usize>>,
) -> AnyView {
    let set = |groundings: &[usize], cost: Option<f64>| {
        let heading = match (groundings.len(), cost) {
            (1, Some(_)) => "This is violated",
            (1, None) => "No valid world: this is violated",
            (_, Some(_)) => "These cannot all hold",
            (_, None) => "No valid world: these cannot all hold",
        };
        let members = groundings.iter().map(|&index| {
            let (weight, share) = (problem.groundings[index].weight, cost.unwrap_or(0.0));
            let part = weight.filter(|weight| weight.abs() > share + TIE);
            let label =
                part.map(|weight| format!("{} of {}", format::share(share), format::share(weight)));
            grounding(app, problem, index, label)
        });
        let groundings = StoredValue::new(groundings.to_vec());
        let is_chosen = move || *chosen.read() == *groundings.read_value();
        view! {
            <li class="conflict-set" class:chosen=is_chosen>
                <h4>
                    <button aria-pressed=move || is_chosen().to_string() on:click=move |_| chosen.set(groundings.get_value())>
                        {heading}
                    </button>
                    {cost.map(price)}
                </h4>
                <ul class="clauses">{members.collect_view()}</ul>
            </li>
        }
        .into_any()
    };
    match it {
        Argument::Conflicts(conflicts) => {
            let sets = conflicts
                .iter()
                .map(|Conflict { groundings, price }| set(groundings, Some(*price)));
            sets.collect_view().into_any()
        }
        Argument::Impossible(groundings) => set(groundings, None),
        Argument::Cases(variable, cases) => {
            let atom = &problem.variables[*variable];
            let cases = cases.iter().zip([true, false]).map(|(case, value)| {
                view! {
                    <p class="case">"If it is "{truth(value)}</p>
                    <ul class="argument">{argument(app, problem, case, chosen)}</ul>
                }
            });
            let total = Some(it.price()).filter(|total| total.is_finite()).map(price);
            view! {
                <li class="cases"><h4><span>"Whatever "{ground(atom)}" is"</span>{total}</h4>{cases.collect_view()}</li>
            }
            .into_any()
        }
    }
}
