//! Which solver runs when. No one method is best on all models, and which one will be is hard to
//! tell beforehand, so they take turns on budgets that double.
//!
//! C. P. Gomes and B. Selman, "Algorithm portfolios", Artificial Intelligence 126(1-2), 2001.

use super::annealing::Annealing;
use super::branch_and_bound::BranchAndBound;
use super::dual_ascent::DualAscent;
use super::elimination::Elimination;
use super::integer_program::IntegerProgram;
use super::solver::Solver;
use crate::tuning::Budget;
use crate::tuning::portfolio::*;

pub(crate) struct Portfolio {
    /// Run one after the other on every new problem, until one closes it. They cannot take long.
    pub(super) first_pass: &'static [Step],
    /// Run side by side on each problem that is still open, turn after turn.
    pub(super) turns: &'static [Step],
}

pub(crate) const PORTFOLIO: Portfolio = Portfolio {
    first_pass: &[
        step::<BranchAndBound>(FIRST_BRANCHING),
        step::<Elimination>(FIRST_ELIMINATION),
        step::<Annealing>(FIRST_ANNEALING),
    ],
    turns: &[
        step::<Elimination>(TURN),
        step::<BranchAndBound>(TURN),
        step::<DualAscent>(TURN),
        step::<Annealing>(TURN),
        step::<IntegerProgram>(TURN),
    ],
};

pub(super) struct Step {
    pub create: fn() -> Box<dyn Solver>,
    pub name: fn() -> &'static str,
    pub budget: Budget,
}

pub(super) const fn step<S: Solver + Default + 'static>(budget: Budget) -> Step {
    Step { create: || Box::new(S::default()), name: std::any::type_name::<S>, budget }
}
