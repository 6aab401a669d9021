//! Solves exactly only what the relaxation leaves undecided.
//!
//! After message passing, a good assignment minimises nearly every term on its own. The variables
//! of the other terms form a small region, which is solved exactly. If that solution still
//! minimises the terms around the region, it is optimal. If not, they join the region.
//!
//! S. Haller, P. Swoboda and B. Savchynskyy, "Exact MAP-inference by confining combinatorial search
//! with LP relaxation", AAAI 2018.

use super::relaxation::{MessagePassing, Messages, Region};
use super::solver::{Finding, Task, Unsound};
use crate::common::tuning::ascent::{ALLOWED_MISS, FINE, MAX_REGION_SHARE, REGION_PASSES};
use crate::graph::{Adjacency, Cost, INFEASIBLE};
use crate::presolve::lossless::Part;
use crate::presolve::map_only::{Reduced, reduce};

pub(super) struct Attempt {
    pub steps: u64,
    /// Whether its last region was solved exactly.
    pub proved_region: bool,
}

/// Adds to `finding` what it can in about `task.budget` steps.
/// `messages` are those of the task's problem, and `values` are a guess at the optimum.
pub(super) fn solve_undecided(
    task: &Task<'_>,
    mut messages: Messages,
    mut values: Vec<bool>,
    finding: &mut Finding,
) -> Result<Attempt, Unsound> {
    let (problem, cost_step) = (task.problem, task.problem.cost_step());
    let mut passing = MessagePassing::new(problem, task.adjacency(), &mut messages);
    let (mut inside, mut known, mut steps) = (vec![false; problem.len()], 0, 0);
    let mut proved_region = false;
    while steps < task.budget && passing.is_small_enough() && !task.halt.now() {
        passing.mark_undecided(&values, ALLOWED_MISS * cost_step as f64, &mut inside);
        let count = inside.iter().filter(|&&inside| inside).count();
        steps += REGION_PASSES * problem.size();
        if count == known || count as f64 > MAX_REGION_SHARE * problem.len() as f64 {
            break;
        }
        known = count;
        let region = passing.region(&inside);
        let Some((bound, is_closed)) = solve_region(task, &region, &mut values, &mut steps)? else {
            finding.bound = INFEASIBLE;
            break;
        };
        let bound = (region.outside + bound + FINE * cost_step - 1).div_euclid(FINE * cost_step);
        finding.bound = finding.bound.max(bound * cost_step);
        finding.offer(problem.assignment(values.clone()));
        finding.used.confined += u64::from(finding.closes(task));
        proved_region = is_closed;
        if !is_closed || finding.closes(task) {
            break;
        }
    }
    Ok(Attempt { steps, proved_region })
}

/// Writes the region's best values into `values`. Returns its bound, and whether they meet it.
/// `None` if it has no valid assignment.
fn solve_region(
    task: &Task<'_>,
    region: &Region,
    values: &mut [bool],
    steps: &mut u64,
) -> Result<Option<(Cost, bool)>, Unsound> {
    let Some(Reduced { split, .. }) =
        reduce(&region.problem, &Adjacency::new(&region.problem), &[])
    else {
        return Ok(None);
    };
    let (start, mut found) = (Part::read(&region.vars, values), split.values);
    let (mut bound, mut is_closed) = (split.constant, true);
    let finer = Task { unit: task.unit / FINE as f64, ..*task };
    for Part { problem, vars } in split.parts {
        let (start, least) = (Part::read(&vars, &start), problem.weights().map(|w| w.min(0)).sum());
        let outcome = finer.solve_part(problem, &start, task.budget.saturating_sub(*steps))?;
        if outcome.bound == INFEASIBLE {
            return Ok(None);
        }
        bound += outcome.bound.max(least);
        (*steps, is_closed) = (*steps + outcome.steps, is_closed && outcome.is_closed);
        Part::write(&vars, outcome.best.as_ref().map_or(&start, |best| &best.values), &mut found);
    }
    Part::write(&region.vars, &found, values);
    Ok(Some((bound, is_closed)))
}
