//! Which solver runs when. No one method is best on all models, and which one will be is hard to
//! tell beforehand, so they take turns on budgets that double.
//!
//! C. P. Gomes and B. Selman, "Algorithm portfolios", Artificial Intelligence 126(1-2), 2001.

use super::annealing::Annealing;
use super::branch_and_bound::BranchAndBound;
use super::branch_and_cut::BranchAndCut;
use super::core_guided::CoreGuided;
use super::dual_ascent::DualAscent;
use super::elimination::Elimination;
use super::integer_program::IntegerProgram;
use super::neighbourhoods::Neighbourhoods;
use super::solver::Solver;
use crate::tuning::Budget;
use crate::tuning::portfolio::*;

/// Solvers, in order. On a new problem, those with a `first` budget run one after the other until
/// one closes it. While it is still open, all run side by side, turn after turn.
pub(crate) struct Portfolio {
    pub(super) steps: &'static [Step],
}

pub(crate) const PORTFOLIO: Portfolio = Portfolio {
    steps: &[
        step::<Elimination>(TURN).first(FIRST_ELIMINATION),
        step::<BranchAndBound>(TURN).first(FIRST_BRANCHING),
        step::<DualAscent>(TURN),
        step::<Annealing>(TURN).first(FIRST_ANNEALING),
        step::<BranchAndCut>(TURN),
        step::<CoreGuided>(TURN),
        step::<Neighbourhoods>(TURN),
        step::<IntegerProgram>(TURN),
    ],
};

/// For the parts that other solvers cut out of a problem. None of these does so in turn.
pub(super) const FOR_PARTS: Portfolio = Portfolio {
    steps: &[
        step::<Elimination>(PART_TURN).first(PART_TURN),
        step::<BranchAndBound>(PART_TURN).first(PART_TURN),
        step::<BranchAndCut>(PART_TURN),
    ],
};

pub(super) struct Step {
    pub create: fn() -> Box<dyn Solver>,
    pub name: fn() -> &'static str,
    pub first: Option<Budget>,
    /// For its first turn.
    pub turn: Budget,
}

pub(super) const fn step<S: Solver + Default + 'static>(turn: Budget) -> Step {
    Step { create: || Box::new(S::default()), name: std::any::type_name::<S>, first: None, turn }
}

impl Step {
    const fn first(self, budget: Budget) -> Self {
        Self { first: Some(budget), ..self }
    }
}
