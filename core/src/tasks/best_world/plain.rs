//! The RockIt paper's algorithm: find the violated groundings, aggregate them, solve, repeat.
//!
//! The ILP holds only some of the groundings, so each round's optimum is a lower bound. When its
//! world violates nothing new, the ILP prices that world in full, and it is a true optimum.
//! The one departure from the paper is [`Ilp::strengthen`], which an option turns off.
//!
//! J. Noessner, M. Niepert and H. Stuckenschmidt, "RockIt: Exploiting parallelism and symmetry for
//! MAP inference in statistical relational models", AAAI 2013.

use super::rows::Rows;
use super::run::{End, MapRun};
use super::trace;
use crate::engines::map::ilp::{Answer, Ilp, Session, Verdict};
use crate::engines::map::{FALSE_REFUTATION, SearchError, confirm_infeasible};
use crate::relational::ground::{Abort, Grounder};
use crate::{Round, World};

pub(super) fn solve(run: &MapRun<'_>, grounder: &Grounder) -> Result<End, Abort> {
    let options = run.options;
    let mut rows = Rows::new(grounder, options.cpa);
    let mut current = grounder.candidate(World::default());
    loop {
        // Cutting plane inference and aggregation.
        let added = rows.add(options.cpi.then_some(&current.snapshot), run.halt())?;
        if added.is_empty() {
            return Ok(End::Finished);
        }
        let (mut ilp, mut round) = (rows.ilp(), rows.round(&added));
        if options.strengthen {
            round.strengthening_rows = ilp.strengthen(&rows.aggregates, run.halt()) as u64;
        }
        let (world, infeasible) = solve_ilp(run, &rows, ilp);

        if options.trace > 0 {
            round.step =
                Some(trace::step(&rows, &added, &current.world, world.as_ref(), options.trace));
        }
        let Some(world) = world else {
            run.record(round);
            return Ok(if infeasible && is_refuted(run, &rows)? {
                End::Infeasible
            } else {
                End::Finished
            });
        };
        current = grounder.candidate(world);
        run.record(Round { cost: run.offer(&current.world)?, ..round });
        if !options.cpi {
            return Ok(End::Finished);
        }
    }
}

/// Whether the exact solvers agree that the rows cannot all hold.
fn is_refuted(run: &MapRun<'_>, rows: &Rows<'_>) -> Result<bool, Abort> {
    let variables = rows.cuts.variables.len();
    match confirm_infeasible(variables, &rows.aggregates, &rows.bounds, run.settings()) {
        Ok(true) => Ok(true),
        Ok(false) => {
            run.solver_failed(FALSE_REFUTATION.into());
            Ok(false)
        }
        Err(SearchError::Halted) => Err(Abort::Halted),
        Err(SearchError::Unsound(unsound)) => Err(run.fail(unsound)),
    }
}

/// The best world that the ILP solver finds, and whether it claims that there is none.
fn solve_ilp(run: &MapRun<'_>, rows: &Rows<'_>, ilp: Ilp) -> (Option<World>, bool) {
    let world = |values: &Vec<bool>| World::new(rows.cuts.variables.atoms_where(|var| values[var]));
    let mut session = Session::new(run.settings().ilp, ilp);
    let mut offered = f64::INFINITY;
    let verdict = session.advance(u64::MAX, run.halt(), &mut |answer: &Answer| {
        run.raise(rows.proven(answer.bound));
        // A step-through ends on the world of its last round, so it keeps no other.
        if let Some(values) = &answer.values
            && answer.objective < offered
            && run.options.trace == 0
        {
            offered = answer.objective;
            _ = run.offer(&world(values));
        }
        // With a gap, a round need not be solved any closer than the run.
        let gap = run.options.gap.min(0.999);
        gap == 0.0 || answer.objective * (1.0 - gap) > answer.bound
    });
    let infeasible = verdict == Ok(Verdict::Infeasible);
    verdict.err().into_iter().for_each(|message| run.solver_failed(message));
    (session.answer().values.as_ref().map(world), infeasible)
}
