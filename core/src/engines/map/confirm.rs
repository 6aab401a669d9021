//! A second opinion on an ILP solver's "infeasible", which rests on its tolerances and comes with
//! no certificate. Only the exact solvers' refutation of the hard rows is a proof.

use super::ilp::Aggregate;
use super::search::{Goal, SearchError, search};
use super::solver::Settings;
use crate::graph::{Adjacency, Factor, Factors, HARD, Lit};
use crate::presolve::lossless::Builder;

/// The warning when the second opinion differs.
pub(crate) const FALSE_REFUTATION: &str = "the ILP solver found no solution where there is one";

/// Whether the paper's ILP of these aggregates and cardinality constraints has no solution.
pub(crate) fn confirm_infeasible(
    variables: usize,
    aggregates: &[Aggregate],
    bounds: &Factors,
    settings: Settings<'_>,
) -> Result<bool, SearchError> {
    let mut builder = Builder::new(vec![0; variables]);
    // A hard clause is never aggregated with others, so all its literals are shared.
    for clause in aggregates.iter().filter(|aggregate| aggregate.weight == HARD) {
        let mut literals: Vec<Lit> = clause.shared.to_vec();
        literals.sort_unstable();
        if !literals.windows(2).any(|pair| pair[0] == !pair[1]) {
            builder.add_sorted(Factor::HARD_CLAUSE, &literals);
        }
    }
    for (factor, literals) in bounds.iter() {
        if let Factor::Between(min, max) = factor {
            builder.add_sorted(Factor::Between(min, max), literals);
        }
    }
    let problem = &builder.problem;
    Ok(search(problem, &Adjacency::new(problem), 1.0, &[], Goal::Valid, settings)?.is_none())
}
