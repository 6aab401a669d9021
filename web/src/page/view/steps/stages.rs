//! What each stage of a round says and shows.

use leptos::prelude::*;
use melon_core::Solution;
use melon_core::{Round, Status, Step, Table};

use super::{aggregation, rows};
use crate::format::{self, number, plural};
use crate::state::App;
use crate::state::experiments::{Recording, groundings, ilp_rows};
use crate::view::widgets::{changes, clause, ground, left_out, more, source_link};

const MAX_ATOMS: usize = 60;

/// A stage's heading, its explanation and its data.
type Stage = (&'static str, String, AnyView);

/// Whether the ILP of a round is the one that proved the model infeasible.
pub fn has_no_solution(solution: &Solution, round: usize) -> bool {
    solution.status == Status::Infeasible && round + 1 == solution.rounds.len()
}

pub fn stage(app: App, recording: &Recording, index: usize, stage: usize) -> AnyView {
    let (solution, cpi) = (&recording.solution, recording.options.cpi);
    let round = solution.rounds.get(index).and_then(|round| Some((round, round.step.as_ref()?)));
    let (heading, text, body) = match (round, stage) {
        (None, _) => ending(solution, index),
        (Some((_, step)), 0) => world(step, index),
        (Some((round, step)), 1) => violations(app, round, step, cpi),
        (Some((_, step)), 2) => (
            "Group the clauses that differ in one literal",
            "Hide each column in turn and count the distinct rows that are left. The column that \
             leaves the fewest is aggregated: rows that agree everywhere else form a group."
                .to_owned(),
            tables(app, step, aggregation::table),
        ),
        (Some((round, step)), 3) => (
            "Add rows to the integer linear program",
            format!(
                "This round adds {}{}. An atom is a 0-or-1 variable, and each z counts true \
                 clauses. The ILP maximises the weighted sum of every z so far.",
                plural(round.rows, "row"),
                match round.rows_without_cpa {
                    single if single == round.rows => String::new(),
                    single => format!(" instead of {}", format::count(single)),
                },
            ),
            tables(app, step, rows::rows),
        ),
        (Some(_), _) if has_no_solution(solution, index) => (
            "The ILP has no solution",
            "The hard rows so far cannot all hold. So there is no world to move to, and more rows \
             could not change that."
                .to_owned(),
            look_inside(app, index),
        ),
        (Some((round, step)), _) => {
            // Only the last ILP can have been stopped, but a gap lets any end early.
            let is_last = index + 1 == solution.rounds.len() && solution.status != Status::Optimal;
            flips(round, step, !is_last && recording.options.gap == 0.0, look_inside(app, index))
        }
    };
    view! {
        <div aria-live="polite"><h3>{heading}</h3><p class="narration">{text}</p></div>
        {body}
    }
    .into_any()
}

fn world(step: &Step, index: usize) -> Stage {
    let text = match (index, step.world.total) {
        (0, 0) => {
            "Only the evidence holds. Every atom that it leaves open is false for now.".into()
        }
        (_, 0) => "This is the last ILP’s answer. Every open atom is still false.".into(),
        (_, total) => format!(
            "This is the last ILP’s answer: beside the evidence, {} true and all others false.",
            plural(total, "atom") + if total == 1 { " is" } else { " are" },
        ),
    };
    let atoms = step.world.items.iter().take(MAX_ATOMS);
    let rest = more((step.world.total - atoms.len() as u64).into(), "atom");
    let atoms = atoms.map(|atom| view! { <li class="true">{ground(atom)}</li> });
    let body = view! { <ul class="chips">{atoms.collect_view()}</ul>{rest} };
    ("Start from the current world", text, body.into_any())
}

fn violations(app: App, round: &Round, step: &Step, cpi: bool) -> Stage {
    let found = plural(round.violated, "grounding");
    let body = tables(app, step, |table| {
        let items = table
            .groundings
            .items
            .iter()
            .map(|row| clause(format::weight(table.weight), &row.text, None));
        view! { <ul class="clauses">{items.collect_view()}</ul>{left_out(&table.groundings, "grounding")} }
            .into_any()
    });
    if !cpi {
        let text = format!("CPI is off, so the solver gets all {found}, violated or not.");
        return ("Ground everything at once", text, body);
    }
    let text = format!(
        "This world violates {found} that the ILP has not seen. A clause is violated if it is \
         false, or if its weight is negative and it is true. All others stay out for now."
    );
    ("Find the groundings that it violates", text, body)
}

fn tables(app: App, step: &Step, content: fn(&Table) -> AnyView) -> AnyView {
    let sections = step.tables.items.iter().map(|table| {
        view! {
            <section class="formula">
                <h4>
                    <code>{format::shorten(&table.formula, 300)}</code>{source_link(app, &table.location)}
                </h4>
                {content(table)}
            </section>
        }
    });
    view! { {sections.collect_view()}{left_out(&step.tables, "clause")} }.into_any()
}

fn look_inside(app: App, round: usize) -> AnyView {
    view! { <p><button class="source" on:click=move |_| app.look_into_round(round)>"See how this ILP is solved"</button></p> }
        .into_any()
}

fn flips(round: &Round, step: &Step, is_solved: bool, after: AnyView) -> Stage {
    let world = match is_solved {
        true => "The best world for the rows so far",
        false => "The solver may have ended early. Its last world",
    };
    let flipped = match step.flipped.total {
        0 => format!("{world} is the same as before."),
        total => format!("{world} flips {}.", plural(total, "atom")),
    };
    let bound = number(round.lower_bound);
    let cost = match round.cost {
        Some(cost) => format!("Counting every grounding, this world costs {}.", number(cost)),
        None if is_solved => "It breaks a hard formula, so it has no cost to offer yet.".to_owned(),
        None => "It has no valid world to offer.".to_owned(),
    };
    let text =
        format!("{flipped} Those rows alone prove that no world costs less than {bound}. {cost}");
    let atoms = step.flipped.items.iter().take(MAX_ATOMS);
    let rest = more((step.flipped.total - atoms.len() as u64).into(), "atom");
    let body =
        view! { {changes(atoms.map(|flip| (flip.atom.as_str(), flip.positive)))}{rest}{after} };
    ("Solve the ILP", text, body.into_any())
}

fn ending(solution: &Solution, shown: usize) -> Stage {
    let (cost, bound) = (format::figure(solution.cost), format::number(solution.lower_bound));
    let (heading, text) = match solution.status {
        Status::Optimal => (
            "Nothing new is violated",
            format!(
                "Every grounding that this world violates is in the ILP already, so its cost meets \
                 the bound at {cost}, and no world can do better. The proof took {} in {}.",
                plural(groundings(solution), "ground clause"),
                plural(ilp_rows(solution), "row"),
            ),
        ),
        Status::Infeasible => (
            "There is no solution",
            "The hard groundings contradict each other or the evidence, so no world is valid."
                .into(),
        ),
        Status::Feasible | Status::Unknown => (
            "The run ended early",
            format!(
                "The gap, a limit or Stop ended it with the cost at {cost} and the bound at {bound}."
            ),
        ),
    };
    (heading, text, more(solution.rounds.len().saturating_sub(shown) as u128, "round"))
}
