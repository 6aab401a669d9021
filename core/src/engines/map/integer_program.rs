//! Hands a problem to the ILP solver, for so many of its checkpoints in each turn.
//!
//! Its solutions are priced again, and its bounds come reduced by its tolerances. So it may call a
//! solution optimal that the bound does not quite reach. Its "infeasible" is no proof: the SAT
//! solver gets the turns that follow, to confirm or refute that.

use super::confirm::FALSE_REFUTATION;
use super::core_guided::CoreGuided;
use super::linearise::Linear;
use super::solver::{Finding, Solver, Task, round_up};
use crate::common::tuning::ilp::*;
use crate::engines::map::ilp::{Session, Verdict};
use crate::graph::{Flips, INFEASIBLE};

#[derive(Default)]
pub(super) struct IntegerProgram {
    /// The budgets that it has not spent, and the checkpoints that it has passed.
    saved: u64,
    checkpoints: u64,
    session: Option<Session>,
    ended: bool,
    /// At work once the ILP solver has said that there is no solution.
    second_opinion: Option<CoreGuided>,
}

impl Solver for IntegerProgram {
    fn applies(&self, task: &Task<'_>) -> bool {
        match &self.second_opinion {
            Some(sat) => task.best.is_some() || sat.applies(task),
            None => !self.ended,
        }
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        if self.second_opinion.is_some() {
            return self.confirm(task, Finding::default());
        }
        let (mut finding, size) = (Finding::default(), task.problem.size());
        self.saved += task.budget;
        let session = match &mut self.session {
            Some(session) => session,
            none => {
                let entry =
                    ENTRY_STEPS + (ENTRY_FACTOR * size as f64 * (size as f64).sqrt()) as u64;
                if self.saved < entry || task.rank >= MAX_SESSIONS {
                    return finding;
                }
                finding.used.ilps = 1;
                let linear = Linear::new(task.problem, task.start);
                none.insert(Session::new(task.ilp, linear.into_ilp(task.unit, task.best.is_some())))
            }
        };
        let factor = if self.checkpoints < ROOT_CHECKPOINTS { ROOT_FACTOR } else { 1 };
        let price = factor * CHECKPOINT.steps(size);
        let checkpoints = (self.saved / price).max(finding.used.ilps);
        if checkpoints == 0 {
            return finding;
        }
        self.saved = self.saved.saturating_sub(checkpoints * price);
        self.checkpoints += checkpoints;
        let verdict = session.advance(checkpoints, task.halt, &mut |_| true);

        let answer = session.answer();
        finding.bound = round_up(answer.bound / task.unit, task.problem.cost_step());
        if let Some(values) = answer.values.clone() {
            finding.offer(Flips::new(task.problem, task.adjacency(), values).into_local_optimum());
        }
        self.ended = verdict != Ok(Verdict::Stopped);
        if verdict == Ok(Verdict::Infeasible) {
            // The bounds that it reported on the way there are as doubtful.
            finding.bound = -INFEASIBLE;
            return self.confirm(task, finding);
        }
        finding.settled = self.ended;
        match verdict {
            Ok(Verdict::Optimal) if finding.cutoff(task.cutoff()) == INFEASIBLE => {
                finding.failure = Some("the ILP solver's answer breaks a hard formula".into());
            }
            Ok(_) => {}
            Err(message) => finding.failure = Some(message),
        }
        finding
    }
}

impl IntegerProgram {
    /// Has the SAT solver look for a valid assignment, until there is one or there can be none.
    fn confirm(&mut self, task: &Task<'_>, mut finding: Finding) -> Finding {
        let sat = self.second_opinion.get_or_insert_default();
        if finding.cutoff(task.cutoff()) == INFEASIBLE && sat.applies(task) {
            let opinion = sat.run(task);
            (finding.best, finding.bound) = (opinion.best, opinion.bound);
            finding.used += &opinion.used;
        }
        if finding.cutoff(task.cutoff()) < INFEASIBLE {
            finding.failure = Some(FALSE_REFUTATION.into());
            self.second_opinion = None;
        }
        finding
    }
}
