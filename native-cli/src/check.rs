//! `melon check`.

use std::time::Instant;

use melon_core::reply::Checked;
use melon_core::{ClauseSize, Reply, Task, task};

use crate::exit::{Exit, Result};
use crate::session::CommonArgs;
use crate::table::TextTable;
use crate::terminal::{self, count, position};
use crate::values;

#[derive(clap::Args)]
pub struct Args {
    /// One JSON object on standard output
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    common: CommonArgs,
}

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    let task = Task::Check(task::Check::default());
    let mut session = args.common.open(task.clone(), args.json, started)?;
    let Reply::Check(reply) = session.ask(task)? else { unreachable!() };
    if args.json { terminal::json(reply) } else { terminal::print(&describe(reply)) }?;
    // Last, so that a long table does not scroll them away.
    terminal::diagnostics(&reply.check.warnings);
    Ok(Exit::Success)
}

fn describe(Checked { check, is_ground, .. }: &Checked) -> String {
    let mut table = TextTable::new(&["where", ">groundings", ">open", "formula and clauses"]);
    for formula in &check.formulas {
        let [groundings, open] = totals(&formula.clauses);
        table.row(&[&position(&formula.location), &groundings, &open, &formula.formula]);
        match formula.clauses.as_slice() {
            [only] if only.clause.split_whitespace().eq(formula.formula.split_whitespace()) => {}
            [only] => table.row(&["", "", "", &format!("  {}", only.clause)]),
            clauses => {
                for ClauseSize { clause, groundings, open, .. } in clauses {
                    table.row(&["", &count(*groundings), &count(*open), &format!("  {clause}")]);
                }
            }
        }
    }
    let [groundings, open] = totals(check.formulas.iter().flat_map(|formula| &formula.clauses));
    table.row(&["total", &groundings, &open]);
    if *is_ground {
        return format!("{table}\nno errors\n");
    }
    let dialect = values::name(check.dialect);
    format!("{table}\nno errors; read in the {dialect} dialect\n")
}

/// All groundings, and those that the evidence leaves open.
fn totals<'a>(clauses: impl IntoIterator<Item = &'a ClauseSize>) -> [String; 2] {
    let add = |[all, open]: [u128; 2], clause: &ClauseSize| {
        [all.saturating_add(clause.groundings), open.saturating_add(clause.open)]
    };
    clauses.into_iter().fold([0, 0], add).map(count)
}
