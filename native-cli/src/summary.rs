//! What a run came to, in words on standard error.

use clap::builder::styling::AnsiColor;
use melon_core::reply::Solved;
use melon_core::{Accuracy, Cause, KeyScore, Solution, Status};

use crate::estimation;
use crate::table::TextTable;
use crate::terminal::{self, count, number, percent, position, styled};
use crate::watch::{Stop, Watch};

pub const NO_WORLD: &str = "no world satisfies the hard formulas and the evidence";

/// `enough` is the gap at which the search was to stop.
pub fn tell(solution: &Solution, enough: f64, watch: &Watch) {
    let is_close_enough = solution.gap.is_some_and(|gap| gap > 0.0 && gap <= enough);
    let reason = Stop::reason(if is_close_enough { Some(Stop::Gap) } else { watch.stop() });
    let (status, colour, text) = match solution.status {
        Status::Optimal => ("optimal", AnsiColor::Green, figures(solution)),
        Status::Feasible => {
            let text = format!("{}; not proven{reason}", figures(solution));
            ("feasible", AnsiColor::Yellow, text)
        }
        Status::Infeasible => ("infeasible", AnsiColor::Red, NO_WORLD.to_owned()),
        Status::Unknown => ("unknown", AnsiColor::Red, format!("no valid world found{reason}")),
    };
    let status = styled(status, colour.on_default().bold());
    terminal::tell(&format!("{status}: {text} ({:.2} s)\n", watch.seconds()));
    tell_conflict(&solution.conflict);
    if let Some(last) = solution.rounds.last().filter(|round| round.strengthening_rows > 0) {
        let paper: u64 = solution.rounds.iter().map(|round| round.rows).sum();
        let [paper, added] = [paper, last.strengthening_rows].map(count);
        let message = format!(
            "rows of the last ILP: {paper} as in the paper, and {added} to strengthen them; \
             --no-strengthen leaves those out"
        );
        terminal::note("strengthened", message);
    }
    if solution.tied == Some(true) {
        terminal::note("tied", "the best world is tied: another one costs the same");
    } else if let (Some(false), Some([best, next, ..])) =
        (solution.tied, solution.worlds.as_deref())
        && number(best.open_cost) == number(next.open_cost)
        && best
            .certain
            .zip(next.certain)
            .is_none_or(|(a, b)| number(a.other_cost) == number(b.other_cost))
    {
        let message = "the second world costs more than the best, by less than these digits show";
        terminal::note("near-tie", message);
    }
    if solution.hard_violated > 0 {
        terminal::tell(&relaxed(solution));
    } else if solution.status == Status::Infeasible {
        terminal::note(
            "infeasible",
            "--relax gives the best world that breaks the fewest hard groundings",
        );
    }
    tell_if_empty(solution);
}

fn tell_if_empty(solution: &Solution) {
    if solution.world.is_some() && solution.atoms.is_empty() {
        terminal::note(
            "empty-world",
            "every query atom is false in this world, so there is no true atom to list",
        );
    }
}

/// The outcome of marginal MAP.
pub fn tell_likeliest(answer: &Solved, watch: &Watch) {
    let (status, colour, text) = match answer.solution.status {
        Status::Optimal => ("optimal", AnsiColor::Green, "the likeliest values of the query"),
        _ => {
            ("feasible", AnsiColor::Yellow, "values of the query that are not proven the likeliest")
        }
    };
    let chance = match answer.log_probability {
        Some(log) if log < -700.0 => format!(", with probability exp({log:.2})"),
        Some(log) => format!(", with probability {}", estimation::probability(log.exp(), 4)),
        None => String::new(),
    };
    let status = styled(status, colour.on_default().bold());
    terminal::tell(&format!("{status}: {text}{chance} ({:.2} s)\n", watch.seconds()));
    tell_if_empty(&answer.solution);
}

fn figures(solution: &Solution) -> String {
    let figure = |value: Option<f64>| value.map(number).unwrap_or_default();
    let mut text = format!("cost {}", figure(solution.cost));
    if solution.fixed_cost > 0.0 {
        text += &format!(" ({} fixed by the evidence)", number(solution.fixed_cost));
    }
    if let Some((cost, open_cost)) = solution.cost.zip(solution.open_cost) {
        text += &hidden_digits(cost, open_cost, solution.certain);
    }
    text += &format!(", weight {}", figure(solution.weight));
    if let (Status::Feasible, Some(gap)) = (solution.status, solution.gap) {
        text += &format!(", lower bound {}, gap {}", number(solution.lower_bound), percent(gap));
    }
    text
}

/// The small part of a cost, if certain weights or a huge fixed cost leave it no printed digits.
pub fn hidden_digits(
    cost: f64,
    open_cost: f64,
    certain: Option<melon_core::CertainCost>,
) -> String {
    if let Some(certain) = certain.filter(|certain| certain.violated > 0.0) {
        format!(
            ", certain weights violated {}, other cost {}",
            number(certain.violated),
            number(certain.other_cost)
        )
    } else if cost - open_cost >= 1e9 {
        format!(", open cost {}", number(open_cost))
    } else {
        String::new()
    }
}

pub fn tell_truth(accuracy: &Accuracy) {
    let [precision, recall, f1] = [accuracy.precision, accuracy.recall, accuracy.f1].map(score);
    let [correct, predicted, true_atoms] =
        [accuracy.correct, accuracy.predicted, accuracy.true_atoms].map(|n| count(n as u64));
    terminal::tell(&format!(
        "truth: precision {precision}, recall {recall}, F1 {f1} \
         ({correct} right of {predicted} predicted and {true_atoms} true)\n"
    ));
    accuracy.per_key.iter().for_each(tell_keys);
}

pub fn tell_keys(&KeyScore { keys, accuracy, log_loss, .. }: &KeyScore) {
    let loss = log_loss.map(|loss| format!(", log loss {loss:.4}")).unwrap_or_default();
    terminal::tell(&format!(
        "truth per key: accuracy {accuracy:.4}{loss} ({} scored)\n",
        count(keys as u64)
    ));
}

/// A measure of how well an answer matches the truth.
pub fn score(value: Option<f64>) -> String {
    value.map_or("undefined".to_owned(), |value| format!("{value:.4}"))
}

fn relaxed(solution: &Solution) -> String {
    let mut table = TextTable::new(&["where", "broken"]);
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

pub fn tell_conflict(causes: &[Cause]) {
    if causes.is_empty() {
        return;
    }
    let mut table = TextTable::new(&["where", "what", "these cannot all hold"]);
    for cause in causes {
        let (place, kind) = match &cause.location {
            Some(location) if cause.evidence => (position(location), "evidence"),
            Some(location) => (position(location), "hard formula"),
            None => ("not in the evidence".to_owned(), "closed world"),
        };
        table.row(&[&place, kind, &cause.text]);
    }
    terminal::tell(&format!("\n{table}"));
}

pub fn rounds(solution: &Solution) -> TextTable {
    let headings = [
        ">round",
        ">violated",
        ">rows without CPA",
        ">rows",
        ">strengthening",
        ">cost",
        ">lower bound",
        ">seconds",
    ];
    let mut table = TextTable::new(&headings);
    for (index, round) in solution.rounds.iter().enumerate() {
        table.row(&[
            &(index + 1).to_string(),
            &count(round.violated),
            &count(round.rows_without_cpa),
            &count(round.rows),
            &count(round.strengthening_rows),
            &round.cost.map_or("no valid world".to_owned(), number),
            &number(round.lower_bound),
            &format!("{:.3}", round.seconds),
        ]);
    }
    table
}
