//! The JSON of a solve, shared by the command line and the service.

use melon_core::{
    Accuracy, AtomValue, Dialect, Limits, Model, Score, Solution, Source, Truth, World,
};
use serde::Serialize;

use crate::engine::Solver;
use crate::exit::{Failure, Result};
use crate::terminal::count;

/// What to report besides the true atoms.
#[derive(Clone, Copy, clap::Args)]
pub struct Extras {
    /// Print every query atom, the false ones after a `!`
    #[arg(short, long, alias = "all")]
    pub all_atoms: bool,

    /// List up to N violated groundings of each formula [default: 20]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "20")]
    pub violations: Option<usize>,
}

#[derive(Serialize)]
pub struct Answer {
    #[serde(flatten)]
    pub solution: Solution,
    pub solver: Solver,
    pub threads: usize,
    /// `None` if the run was stopped while loading.
    pub dialect: Option<Dialect>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<AtomValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<Score>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub truth: Option<Accuracy>,
}

impl Answer {
    pub fn bare(solution: Solution, solver: Solver) -> Self {
        let threads = rayon::current_num_threads();
        Self { solution, solver, threads, dialect: None, values: None, score: None, truth: None }
    }

    pub fn compare(&mut self, truth: Option<&Truth>) {
        let truth = truth.filter(|_| self.solution.world.is_some());
        self.truth = truth.map(|truth| truth.accuracy(&self.solution.atoms));
    }

    pub fn new(model: &Model, mut solution: Solution, solver: Solver, extras: Extras) -> Self {
        let world = solution.world.as_ref();
        let values = world.filter(|_| extras.all_atoms).map(|world| every_atom(model, world));
        let score = world.zip(extras.violations).map(|(world, cap)| model.score(world, cap));
        solution.warnings.splice(..0, model.warnings().iter().cloned());
        Self { dialect: Some(model.dialect()), values, score, ..Self::bare(solution, solver) }
    }
}

pub fn every_atom(model: &Model, world: &World) -> Vec<AtomValue> {
    model.atoms(world, true, usize::MAX).items
}

/// Refuses, before any solving, to list more atoms than memory may hold.
pub fn check_listable(model: &Model, limits: &Limits) -> Result<()> {
    let total = model.atoms(&model.read_world(&Source::new("", ""))?, true, 0).total;
    if total <= limits.max_groundings as u64 {
        return Ok(());
    }
    Err(Failure::input(format!("the query has {} atoms, too many to list", count(total)))
        .with_hint("narrow it with --query, or raise the limit with --max-groundings"))
}
