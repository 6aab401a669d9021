//! Which solver runs when. No one method is best on all models, and which one will be is hard to
//! tell beforehand, so they take turns on budgets that double.
//!
//! C. P. Gomes and B. Selman, "Algorithm portfolios", Artificial Intelligence 126(1-2), 2001.

use super::annealing::Annealing;
use super::branch_and_bound::BranchAndBound;
use super::branch_and_cut::BranchAndCut;
use super::cfn::{
    Late, ValueBranching, ValueSearch, is_made_of_tables, is_partly_tabular, is_tabular,
};
use super::core_guided::{CoreGuided, is_mostly_hard, is_mostly_logic};
use super::dual_ascent::DualAscent;
use super::elimination::Elimination;
use super::focused::Focused;
use super::integer_program::IntegerProgram;
use super::neighbourhoods::Neighbourhoods;
use super::packing::{Packing, may_be_dense_packing};
use super::semidefinite::{Semidefinite, is_dense_and_soft};
use super::solver::Solver;
use crate::common::tuning::Budget;
use crate::common::tuning::cfn::{FIRST_VALUE_BRANCHING, FIRST_VALUE_SEARCH, TABULAR_TURN};
use crate::common::tuning::cores::FIRST_CORES;
use crate::common::tuning::packing::FIRST_PACKING;
use crate::common::tuning::portfolio::*;
use crate::graph::Problem;

/// Solvers, in order. On a new problem, those with a `first` budget run one after the other until
/// one closes it. While it is still open, all run side by side, turn after turn.
pub(crate) struct Portfolio {
    pub(super) steps: &'static [PortfolioStep],
}

pub(crate) const PORTFOLIO: Portfolio = Portfolio {
    steps: &[
        step::<Packing>(TURN).first(FIRST_PACKING).only_if(may_be_dense_packing),
        step::<Elimination>(TURN).first(FIRST_ELIMINATION),
        step::<CoreGuided>(LONG_TURN).first(FIRST_CLAUSE_LEARNING).only_if(has_no_costs),
        step::<ValueBranching>(TABULAR_TURN)
            .first(FIRST_VALUE_BRANCHING)
            .only_if(is_made_of_tables),
        step::<ValueSearch>(TABULAR_TURN).first(FIRST_VALUE_SEARCH).only_if(is_made_of_tables),
        step::<BranchAndBound>(LONG_TURN).first(FIRST_DEEP_BRANCHING).only_if(is_tiny),
        step::<BranchAndBound>(SHORT_TURN).first(FIRST_BRANCHING).only_if(is_small),
        step::<CoreGuided>(LONG_TURN).first(FIRST_CORES).only_if(is_mostly_logic),
        step::<CoreGuided>(TURN).only_if(is_mostly_hard),
        step::<DualAscent>(LONG_TURN).first(FIRST_ASCENT).only_if(is_for_ascent),
        step::<BranchAndCut>(LONG_TURN).first(FIRST_CUTTING).only_if(is_for_simplex),
        step::<BranchAndCut>(LONG_TURN).only_if(|problem| !is_for_simplex(problem)),
        step::<DualAscent>(LONG_TURN).only_if(|problem| {
            is_large(problem) && !is_for_ascent(problem) && !is_tabular(problem)
        }),
        step::<Semidefinite>(LONG_TURN).only_if(is_dense_and_soft),
        step::<Annealing>(TURN).first(FIRST_ANNEALING),
        step::<Focused>(FOCUSED_TURN),
        step::<CoreGuided>(TURN).only_if(|problem| {
            has_costs(problem) && !is_mostly_logic(problem) && !is_mostly_hard(problem)
        }),
        step::<Neighbourhoods>(TURN),
        step::<Late<ValueBranching>>(LONG_TURN).only_if(is_partly_tabular),
        step::<Late<ValueSearch>>(LONG_TURN).only_if(is_partly_tabular),
        // HiGHS has cuts that the others lack, and on a small problem its root is soon done.
        step::<IntegerProgram>(LONG_TURN).only_if(|problem| problem.size() <= QUICK_ILP_SIZE),
        step::<IntegerProgram>(TURN).only_if(|problem| problem.size() > QUICK_ILP_SIZE),
    ],
};

fn has_costs(problem: &Problem) -> bool {
    problem.weights().any(|weight| weight != 0)
}

fn has_no_costs(problem: &Problem) -> bool {
    !has_costs(problem)
}

fn is_for_simplex(problem: &Problem) -> bool {
    problem.len() <= SIMPLEX_VARIABLES && !is_tabular(problem)
}

/// Message passing visits every row on each pass, while the simplex method takes only those it needs.
fn is_for_ascent(problem: &Problem) -> bool {
    let is_mostly_rows = problem.literals.len() > MANY_ROWS * problem.len();
    is_large(problem)
        && !is_tabular(problem)
        && !(is_mostly_rows && is_for_simplex(problem) && problem.size() <= SIMPLEX_SIZE)
}

fn is_tiny(problem: &Problem) -> bool {
    problem.len() <= FEW_VARIABLES
}

fn is_small(problem: &Problem) -> bool {
    !is_tiny(problem) && !is_large(problem)
}

fn is_large(problem: &Problem) -> bool {
    problem.size() > SMALL_SIZE
}

/// For the parts that other solvers cut out of a problem. None of these does so in turn.
pub(super) const FOR_PARTS: Portfolio = Portfolio {
    steps: &[
        step::<Elimination>(PART_TURN).first(PART_TURN),
        step::<BranchAndBound>(PART_TURN).first(PART_TURN),
        step::<BranchAndCut>(PART_TURN),
    ],
};

pub(super) struct PortfolioStep {
    pub create: fn() -> Box<dyn Solver>,
    pub name: fn() -> &'static str,
    pub suits: fn(&Problem) -> bool,
    pub first: Option<Budget>,
    /// For its first turn.
    pub turn: Budget,
}

pub(super) const fn step<S: Solver + Default + 'static>(turn: Budget) -> PortfolioStep {
    PortfolioStep {
        create: || Box::new(S::default()),
        name: std::any::type_name::<S>,
        suits: |_| true,
        first: None,
        turn,
    }
}

impl PortfolioStep {
    const fn only_if(self, suits: fn(&Problem) -> bool) -> Self {
        Self { suits, ..self }
    }

    const fn first(self, budget: Budget) -> Self {
        Self { first: Some(budget), ..self }
    }
}
