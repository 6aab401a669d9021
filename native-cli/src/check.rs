//! `melon check`.

use melon_core::{Check, ClauseSize};

use crate::exit::{Exit, Result};
use crate::input::{CommonArgs, dialect_name};
use crate::table::Table;
use crate::terminal::{self, count, position};

#[derive(clap::Args)]
pub struct Args {
    /// One JSON object on standard output
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    common: CommonArgs,
}

pub fn run(args: &Args) -> Result<Exit> {
    let check = args.common.load()?.model.check();
    if args.json { terminal::json(&check) } else { terminal::print(&describe(&check)) }?;
    // Last, so that a long table does not scroll them away.
    terminal::diagnostics(&check.warnings);
    Ok(Exit::Success)
}

fn describe(check: &Check) -> String {
    let mut table = Table::new(&["where", ">groundings", ">open", "formula and clauses"]);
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
    let dialect = dialect_name(check.dialect);
    format!("{table}\nno errors; read in the {dialect} dialect\n")
}

/// All groundings, and those that the evidence leaves open.
fn totals<'a>(clauses: impl IntoIterator<Item = &'a ClauseSize>) -> [String; 2] {
    let add = |[all, open]: [u128; 2], clause: &ClauseSize| {
        [all.saturating_add(clause.groundings), open.saturating_add(clause.open)]
    };
    clauses.into_iter().fold([0, 0], add).map(count)
}
