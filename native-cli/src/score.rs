//! `melon score`.

use std::path::PathBuf;
use std::time::Instant;

use melon_core::{Reply, Score, Task, task};

use crate::exit::{Exit, Result};
use crate::session::CommonArgs;
use crate::summary::hidden_digits;
use crate::table::TextTable;
use crate::terminal::{self, count, number, position};

#[derive(clap::Args)]
pub struct Args {
    /// The true atoms; all others are false unless the evidence says otherwise
    #[arg(short, long, value_name = "FILE")]
    world: PathBuf,

    /// List up to N violated groundings of each formula [default: 20]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "20")]
    violations: Option<usize>,

    /// One JSON object on standard output
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    common: CommonArgs,
}

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    let mut task = task::Score::default();
    let mut session = args.common.open(Task::Score(task.clone()), args.json, started)?;
    (task.world, task.violations) = (session.read(Some(&args.world))?, args.violations);
    let Reply::Score(reply) = session.ask(Task::Score(task))? else { unreachable!() };
    session.warn(&reply.warnings);
    if args.json {
        terminal::json(reply)?;
        return Ok(Exit::Success);
    }
    let score = &reply.score;
    let verdict = match score.hard_violated {
        0 => "valid: every hard formula holds".to_owned(),
        1 => "not valid: 1 hard grounding is violated".to_owned(),
        many => format!("not valid: {} hard groundings are violated", count(many)),
    };
    let (cost, weight) = (number(score.cost), number(score.weight));
    let open = hidden_digits(score.cost, score.open_cost, score.certain);
    terminal::print(&format!(
        "{}\ncost {cost}{open}, weight {weight}; {verdict}\n",
        table(score, false)
    ))?;
    Ok(Exit::Success)
}

/// A row per formula, with the violations that were asked for under it.
pub fn table(score: &Score, only_violated: bool) -> TextTable {
    let mut table = TextTable::new(&["where", ">groundings", ">violated", ">cost", "formula"]);
    for formula in score.formulas.iter().filter(|formula| !only_violated || formula.violated > 0) {
        table.row(&[
            &position(&formula.location),
            &count(formula.groundings),
            &count(formula.violated),
            &if formula.hard { "hard".to_owned() } else { number(formula.cost) },
            &formula.formula,
        ]);
        for violation in &formula.violations {
            table.row(&["", "", "", "", &format!("  {violation}")]);
        }
        let left_out = formula.violated.saturating_sub(formula.violations.len() as u128);
        if left_out > 0 && !formula.violations.is_empty() {
            table.row(&["", "", "", "", &format!("  and {} more", count(left_out))]);
        }
    }
    table
}
