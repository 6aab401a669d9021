//! The size of a benchmark, from `melon check`.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;

use melon_core::{FormulaSize, Signature};
use serde::{Deserialize, Serialize};

use super::discover::file_name;
use super::measure::Runner;
use super::suite::Benchmark;

#[derive(Serialize)]
pub struct Size {
    /// `None` for a UAI or WCNF file, as is `formulas`.
    pub predicates: Option<usize>,
    pub formulas: Option<usize>,
    pub evidence_atoms: usize,
    pub ground_clauses: u128,
    /// Those that the evidence does not decide.
    pub open_clauses: u128,
}

#[derive(Deserialize)]
struct Checked {
    predicates: Vec<Signature>,
    formulas: Vec<FormulaSize>,
}

/// The size, unless the model has errors or counting takes too long, and the files with formulas.
pub fn measure(runner: &Runner, benchmark: &Benchmark) -> io::Result<(Option<Size>, Vec<PathBuf>)> {
    let mut command = runner.command("check", benchmark);
    command.arg("--json");
    let Some(Checked { predicates, formulas }) = runner.ask(command)?.1 else {
        return Ok((None, Vec::new()));
    };
    let name = file_name(&benchmark.model).to_lowercase();
    let is_lifted = name.trim_end_matches(".gz").ends_with(".mln");
    let clauses = || formulas.iter().flat_map(|formula| &formula.clauses);
    let size = Size {
        predicates: is_lifted.then_some(predicates.len()),
        formulas: is_lifted.then_some(formulas.len()),
        evidence_atoms: predicates.iter().map(|predicate| predicate.evidence_atoms).sum(),
        ground_clauses: clauses().map(|clause| clause.groundings).fold(0, u128::saturating_add),
        open_clauses: clauses().map(|clause| clause.open).fold(0, u128::saturating_add),
    };
    let files = BTreeSet::from_iter(formulas.iter().map(|formula| &formula.location.file));
    Ok((Some(size), files.into_iter().map(PathBuf::from).collect()))
}
