//! A problem's hard terms as clauses.

use super::Oracle;
use crate::common::halt::{Halted, Pace};
use crate::common::tuning::clause_learning::MAX_CLAUSES;
use crate::graph::{Factor, Problem};

impl Oracle {
    /// Whether the hard terms take few enough clauses.
    pub fn can_hold(problem: &Problem) -> bool {
        let clauses = problem.terms.iter().map(|term| match term.factor {
            Factor::Between(min, max) => Self::clauses_for(term.len(), min, max),
            _ => 0,
        });
        clauses.sum::<u64>() <= MAX_CLAUSES
    }

    /// Its first variables must be the problem's.
    pub fn add_hard_terms(&mut self, problem: &Problem, pace: &mut Pace<'_>) -> Result<(), Halted> {
        for term in &problem.terms {
            if let Factor::Between(min, max) = term.factor {
                self.add_bounds(problem.literals_of(term), min, max, None);
                pace.take(30 * Self::clauses_for(term.len(), min, max) as usize)?;
            }
        }
        Ok(())
    }
}
