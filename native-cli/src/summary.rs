//! What a run came to, in words on standard error.

use clap::builder::styling::AnsiColor;
use melon_core::{Cause, Solution, Status};

use crate::run::{Run, Stop};
use crate::table::Table;
use crate::terminal::{self, count, number, percent, position, styled};

pub fn tell(solution: &Solution, run: &Run) {
    let (status, colour, text) = match solution.status {
        Status::Optimal => ("optimal", AnsiColor::Green, figures(solution)),
        Status::Feasible => {
            let text = format!("{}; not proven{}", figures(solution), because(solution, run));
            ("feasible", AnsiColor::Yellow, text)
        }
        Status::Infeasible => {
            let text = "no world satisfies the hard formulas and the evidence";
            ("infeasible", AnsiColor::Red, text.to_owned())
        }
        Status::Unknown => {
            ("unknown", AnsiColor::Red, format!("no valid world found{}", because(solution, run)))
        }
    };
    let status = styled(status, colour.on_default().bold());
    terminal::tell(&format!("{status}: {text} ({:.2} s)\n", run.seconds()));
    if !solution.conflict.is_empty() {
        terminal::tell(&format!("\n{}", conflict(&solution.conflict)));
    }
    if solution.hard_violated > 0 {
        terminal::tell(&relaxed(solution));
    } else if solution.status == Status::Infeasible {
        terminal::note("--relax gives the best world that breaks the fewest hard groundings");
    }
    if solution.world.is_some() && solution.atoms.is_empty() {
        terminal::note("every query atom is false in this world, so there is no true atom to list");
    }
}

fn figures(solution: &Solution) -> String {
    let figure = |value: Option<f64>| value.map(number).unwrap_or_default();
    let mut text = format!("cost {}", figure(solution.cost));
    if solution.fixed_cost > 0.0 {
        text += &format!(" ({} fixed by the evidence)", number(solution.fixed_cost));
    }
    if let Some((cost, open_cost)) = solution.cost.zip(solution.open_cost) {
        text += &open_cost_if_hidden(cost, open_cost);
    }
    text += &format!(", weight {}", figure(solution.weight));
    if let (Status::Feasible, Some(gap)) = (solution.status, solution.gap) {
        text += &format!(", lower bound {}, gap {}", number(solution.lower_bound), percent(gap));
    }
    text
}

/// ", open cost N", if the fixed cost is so large that the printed cost lacks its last digits.
pub fn open_cost_if_hidden(cost: f64, open_cost: f64) -> String {
    if cost - open_cost >= 1e9 {
        format!(", open cost {}", number(open_cost))
    } else {
        String::new()
    }
}

fn because(solution: &Solution, run: &Run) -> &'static str {
    match run.stopped_by(solution) {
        Some(Stop::Interrupt) => " before the interrupt",
        Some(Stop::TimeLimit) => " within the time limit",
        Some(Stop::Gap) => ", but within --gap",
        None => "",
    }
}

fn relaxed(solution: &Solution) -> String {
    let mut table = Table::new(&["where", "broken"]);
    for cause in &solution.broken {
        table.row(&[&cause.location.as_ref().map(position).unwrap_or_default(), &cause.text]);
    }
    let (broken, figures) = (solution.hard_violated, figures(solution));
    let groundings = if broken == 1 { "grounding" } else { "groundings" };
    format!(
        "\nThis world is not valid: it breaks {} hard {groundings}. It has {figures}.\n\n{table}",
        count(broken)
    )
}

fn conflict(causes: &[Cause]) -> Table {
    let mut table = Table::new(&["where", "what", "these cannot all hold"]);
    for cause in causes {
        let (place, kind) = match &cause.location {
            Some(location) if cause.evidence => (position(location), "evidence"),
            Some(location) => (position(location), "hard formula"),
            None => ("not in the evidence".to_owned(), "closed world"),
        };
        table.row(&[&place, kind, &cause.text]);
    }
    table
}

pub fn rounds(solution: &Solution) -> Table {
    let headings =
        [">round", ">violated", ">rows without CPA", ">rows", ">cost", ">lower bound", ">seconds"];
    let mut table = Table::new(&headings);
    for (index, round) in solution.rounds.iter().enumerate() {
        table.row(&[
            &(index + 1).to_string(),
            &count(round.violated),
            &count(round.rows_without_cpa),
            &count(round.rows),
            &round.cost.map_or("no valid world".to_owned(), number),
            &number(round.lower_bound),
            &format!("{:.3}", round.seconds),
        ]);
    }
    table
}
