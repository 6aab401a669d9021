//! `melon explain` and `melon what-if`: two questions about one atom in a world.

use std::path::PathBuf;
use std::time::Instant;

use melon_core::reply::Alternative;
use melon_core::{
    Explanation, Influence, Influences, MarginalStatus, Options, Reply, Status, Task, task,
};

use crate::estimation::probability;
use crate::exit::{Exit, Result};
use crate::input::InputArgs;
use crate::search::SearchArgs;
use crate::session::{Manner, Session};
use crate::table::TextTable;
use crate::terminal::{self, count, inert, number, position};
use crate::{progress, summary};

#[derive(clap::Args)]
pub struct Args {
    /// The ground atom in question, such as 'Cancer(Bob)'
    #[arg(long)]
    atom: String,

    /// The true atoms of the world in question [default: a most probable one]
    #[arg(short, long, value_name = "FILE")]
    world: Option<PathBuf>,

    /// List at most N groundings each way, or N changed atoms
    #[arg(long, value_name = "N", default_value_t = task::Explain::default().most)]
    most: usize,

    /// One JSON object on standard output
    #[arg(long)]
    pub json: bool,

    /// On standard error: a live line if it is a terminal, nothing, or a JSON object per line
    #[arg(long, value_enum, value_name = "MODE", default_value_t)]
    progress: progress::Mode,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    search: SearchArgs,
}

#[derive(clap::Args)]
pub struct ExplainArgs {
    /// Rank the evidence by how much the atom's probability would change without each piece
    #[arg(long)]
    probability: bool,
    #[command(flatten)]
    pub question: Args,
}

#[derive(clap::Args)]
pub struct WhatIfArgs {
    /// The value to hold the atom at [default: the opposite of that in the world]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    value: Option<bool>,

    #[command(flatten)]
    pub question: Args,
}

impl Args {
    /// Loads the model, and returns it with the settings that both commands share.
    fn open(&self, started: Instant) -> Result<(Session, task::Explain)> {
        let mut task = task::Explain::default();
        task.options = self.search.apply(Options::default())?;
        let (threads, progress, json) = (self.search.threads, self.progress, self.json);
        let manner = Manner { threads, progress, json, quiet: false, started };
        let session = Session::open(&self.input, Task::Explain(task.clone()), manner)?;
        task.options = self.search.apply(session.link_options.clone())?;
        task.world = session.read(self.world.as_deref())?;
        (task.atom, task.most, task.solver) = (self.atom.clone(), self.most, self.search.solver);
        Ok((session, task))
    }
}

pub fn explain(args: &ExplainArgs, started: Instant) -> Result<Exit> {
    let (mut session, mut task) = args.question.open(started)?;
    task.probability = args.probability;
    let Reply::Explain(reply) = session.ask(Task::Explain(task))? else { unreachable!() };
    session.warn(&reply.warnings);
    match &reply.influences {
        _ if args.question.json => terminal::json(&reply)?,
        Some(influences) => terminal::print(&rank(&reply.explanation.atom.text, influences))?,
        None => terminal::print(&describe(&reply.explanation))?,
    }
    tell_doubt(reply.status.filter(|_| !args.probability));
    Ok(reply.influences.as_ref().map_or(Exit::Success, |influences| influences.status.into()))
}

fn rank(atom: &str, influences: &Influences) -> String {
    let Influences { status, probability: chance, evidence, untried, .. } = influences;
    let Some(chance) = chance else {
        return format!("no probability of {} was found\n", inert(atom));
    };
    let kind = match status {
        MarginalStatus::Exact => "exact",
        MarginalStatus::Estimated => "estimated",
        _ => "not converged",
    };
    let mut text =
        format!("{} has probability {} ({kind})\n", inert(atom), probability(*chance, 4));
    let mut table = TextTable::new(&[">change", ">without it", "where", "evidence"]);
    let matters = |piece: &&Influence| piece.change.is_none_or(|change| change.abs() > 1e-9);
    for piece in evidence.items.iter().filter(matters) {
        let error =
            if piece.error > 0.0 { format!(" ± {:.4}", piece.error) } else { String::new() };
        let change = piece.change.map(|change| format!("{change:+.4}{error}")).unwrap_or_default();
        let without =
            piece.without.map_or("no valid world".to_owned(), |chance| probability(chance, 4));
        table.row(&[&change, &without, &position(&piece.location), &piece.text]);
    }
    if !table.is_empty() {
        text += &format!("\n{table}");
    }
    let shown = evidence.items.iter().filter(matters).count();
    let how = if shown < evidence.items.len() { "no change" } else { "less change" };
    for (number, what) in [(evidence.total - shown as u64, how), (*untried, "no time to try")] {
        if number > 0 {
            text += &format!("other pieces of evidence with {what}: {}\n", count(number));
        }
    }
    text
}

/// Says so if the search did not end with a proven best world.
fn tell_doubt(status: Option<Status>) {
    let doubt = match status {
        Some(Status::Feasible) => "the world in question is not proven to be a most probable one",
        Some(Status::Infeasible) => "the world in question breaks hard formulas",
        _ => return,
    };
    terminal::note("unproven-world", doubt);
}

fn describe(explanation: &Explanation) -> String {
    let Explanation { atom, evidence, towards_true, towards_false, .. } = explanation;
    let mut text = format!("{} is {}", inert(&atom.text), atom.value);
    match evidence {
        Some(line) => text += &format!(", by the evidence at {}", inert(&position(line))),
        None if atom.evidence => text += ", which the evidence decides",
        None => {}
    }
    let mut table = TextTable::new(&["towards", ">weight", "where", "grounding"]);
    for (side, pushes) in [("true", towards_true), ("false", towards_false)] {
        for push in &pushes.items {
            let weight = push.weight.map_or("hard".to_owned(), number);
            table.row(&[side, &weight, &position(&push.location), &push.text]);
        }
        let left_out = pushes.total - pushes.items.len() as u64;
        if left_out > 0 {
            table.row(&[side, "", "", &format!("and {} more", count(left_out))]);
        }
    }
    if table.is_empty() {
        return format!("{text}\nno grounding depends on it alone in this world\n");
    }
    format!("{text}\n\n{table}")
}

pub fn what_if(args: &WhatIfArgs, started: Instant) -> Result<Exit> {
    let (mut session, shared) = args.question.open(started)?;
    let (mut task, gap) = (task::WhatIf::default(), shared.options.gap);
    (task.atom, task.world, task.most) = (shared.atom, shared.world, shared.most);
    (task.options, task.solver, task.value) = (shared.options, shared.solver, args.value);
    let Reply::WhatIf(reply) = session.ask(Task::WhatIf(task))? else { unreachable!() };
    session.warn(&reply.solution.warnings);
    if args.question.json { terminal::json(reply) } else { terminal::print(&compare(reply)) }?;
    summary::tell(&reply.solution, gap, &session.watch);
    tell_doubt(reply.base_status);
    Ok(reply.solution.status.into())
}

fn compare(alternative: &Alternative) -> String {
    let Alternative { solution, assumed, base_cost, extra_cost, changes, .. } = alternative;
    let premise = format!("with {} {}", inert(&assumed.text), assumed.value);
    let (Some(cost), Some(extra)) = (solution.cost, extra_cost) else {
        return match solution.status {
            Status::Infeasible => format!("{premise}, no world is valid\n"),
            _ => format!("{premise}, no valid world was found\n"),
        };
    };
    let others = match changes.total {
        0 => "no other atom changes".to_owned(),
        1 => "1 other atom changes".to_owned(),
        many => format!("{} other atoms change", count(many)),
    };
    let (before, after) = (number(*base_cost), number(cost));
    let sign = if *extra < 0.0 { "" } else { "+" };
    let extra = number(*extra);
    let text =
        format!("{premise}, the cost goes from {before} to {after} ({sign}{extra}); {others}\n");
    let mut table = TextTable::new(&["becomes", "atom"]);
    for change in &changes.items {
        table.row(&[&change.value.to_string(), &change.text]);
    }
    let left_out = changes.total - changes.items.len() as u64;
    if left_out > 0 {
        table.row(&["", &format!("and {} more", count(left_out))]);
    }
    if table.is_empty() { text } else { format!("{text}\n{table}") }
}
