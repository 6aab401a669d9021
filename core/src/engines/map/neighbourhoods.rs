//! Large neighbourhood search: free some regions of the best assignment, and solve them exactly.
//!
//! A region grows outwards from a random variable. The variables around it stay fixed, so the
//! regions of one sweep are separate problems. They grow from sweep to sweep while they can be
//! solved, and shrink when they cannot. It finds good assignments and proves nothing.
//!
//! P. Shaw, "Using constraint programming and local search methods to solve vehicle routing
//! problems", CP 1998.

use fastrand::Rng;

use super::solver::{Finding, Solver, Task, Unsound};
use crate::common::tuning::neighbourhoods::*;
use crate::graph::{Lit, Var, regions};
use crate::presolve::lossless::Part;
use crate::presolve::map_only::reduce;

pub(super) struct Neighbourhoods {
    /// The variables in one region.
    size: f64,
    /// The budget that is left over; negative after a sweep that took more.
    saved: i64,
}

impl Default for Neighbourhoods {
    fn default() -> Self {
        Self { size: FIRST_SIZE, saved: 0 }
    }
}

impl Solver for Neighbourhoods {
    fn applies(&self, task: &Task<'_>) -> bool {
        task.best.is_some()
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, mut rng) = (Finding::default(), Rng::with_seed(task.seed));
        let mut values = task.start.to_vec();
        self.saved += task.budget as i64;
        while self.saved > 0 && !task.halt.now() {
            if let Err(unsound) = self.sweep(task, &mut values, &mut rng) {
                return unsound.into();
            }
            finding.used.local_searches += 1;
        }
        finding.offer(task.problem.assignment(values));
        finding
    }
}

impl Neighbourhoods {
    fn sweep(
        &mut self,
        task: &Task<'_>,
        values: &mut Vec<bool>,
        rng: &mut Rng,
    ) -> Result<(), Unsound> {
        let problem = task.problem;
        self.size = self.size.clamp(2.0, 2.0 + MAX_SHARE * problem.len() as f64);
        // Nothing changes unless true variables are free, and they are often the few.
        let is_free =
            regions(problem, task.adjacency(), self.size as usize, |var| values[var], rng);
        let fixed = (0..problem.len()).filter(|&var| !is_free[var]);
        let given = Vec::from_iter(fixed.map(|var| Lit::new(var as Var, values[var])));
        self.saved -= (SWEEP_PASSES * problem.size()) as i64;
        let Some(reduced) = reduce(problem, task.adjacency(), &given) else { return Ok(()) };

        let (mut found, mut unsolved) = (reduced.split.values, 0);
        for Part { problem: part, vars } in reduced.split.parts {
            let (start, budget) = (Part::read(&vars, values), SEARCH.steps(part.size()));
            let outcome = task.solve_part(part, &start, budget)?;
            self.saved -= outcome.steps as i64;
            unsolved += if outcome.is_closed { 0 } else { vars.len() };
            Part::write(
                &vars,
                outcome.best.as_ref().map_or(&start, |best| &best.values),
                &mut found,
            );
        }
        // Equal costs are taken too, to move across plateaus.
        if problem.cost(&found).is_some_and(|cost| Some(cost) <= problem.cost(values)) {
            *values = found;
        }
        let was_too_hard = 4 * unsolved > problem.len() - given.len();
        self.size *= if was_too_hard { 1.0 / GROWTH } else { GROWTH };
        Ok(())
    }
}
