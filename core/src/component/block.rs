//! Turns some whole components of the network into integer problems, merged and simplified.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::builder::Builder;
use super::problem::{Cost, Graph, Problem, Shape};
use super::simplify::reduce;
use super::{Demand, cliques};
use crate::Techniques;
use crate::ground::{HARD, Lit, Var};
use crate::numeric::Scale;

/// Weights with up to nine decimals are exact at this scale.
const PREFERRED_SCALE: f64 = 1e9;

/// Some whole components of the network, on one scale.
#[derive(Clone)]
pub(super) struct Block {
    /// The network's variable for each of its own.
    pub vars: Vec<Var>,
    pub scale: Scale,
    /// The values that simplification fixed.
    pub values: Vec<bool>,
    pub constant: Cost,
    /// What is left to solve: an index into the layout's components, and its variables here.
    pub parts: Vec<(usize, Vec<Var>)>,
    /// The block before simplification, if that made variables true that may not need to be.
    pub untidy: Option<Arc<Problem>>,
}

/// A block whose parts have not been compared with the others yet.
pub(super) struct Draft {
    pub block: Block,
    pub problems: Vec<(u64, Problem)>,
    pub rows: u64,
    pub used: Techniques,
}

/// Merges and simplifies one block; `None` if its hard constraints contradict each other.
pub(super) fn draft(
    constraints: Vec<(Demand, &[Lit])>,
    vars: &[Var],
    local: &[Var],
    aggregate: bool,
) -> Option<Draft> {
    let weights = constraints.iter().filter_map(|&(demand, literals)| match demand {
        Demand::Clause(HARD) | Demand::Between(..) => None,
        Demand::Clause(weight) => Some((weight, 1.0)),
        Demand::Clique(weight) => Some((weight, (literals.len() as f64).powi(2))),
    });
    let scale = Scale::fit(weights, PREFERRED_SCALE);

    let mut used = Techniques::default();
    let mut builder = Builder::new(vec![0; vars.len()]);
    let mut own = Vec::new();
    for (demand, literals) in constraints {
        own.clear();
        own.extend(literals.iter().map(|literal| (literal.renamed(local[literal.index()]), 0.0)));
        own.sort_unstable_by_key(|entry| entry.0);
        let shape = match demand {
            Demand::Clause(HARD) => Shape::Between(1, u32::MAX),
            Demand::Between(min, max) => Shape::Between(min, max),
            Demand::Clique(weight) => Shape::Clique(scale.integer(weight)),
            Demand::Clause(weight) => {
                // A negative clause costs `-w`, and gives it back when no literal is true.
                let weight = scale.integer(weight);
                builder.constant -= weight.min(0);
                used.folded += u64::from(own.len() == 1);
                Shape::Clause(weight)
            }
        };
        builder.add(shape, &own);
    }
    builder.merge_pairs();
    builder.merge_factors();
    used.merged = builder.merged;
    if aggregate {
        used.cliques = cliques::aggregate(&mut builder);
    }

    let problem = builder.problem;
    let reduced = reduce(&problem, &Graph::new(&problem), &[])?;
    (used.propagated, used.dominated) = (reduced.propagated, reduced.dominated);
    let (problems, parts) = (reduced.parts.into_iter())
        .map(|part| ((FxBuildHasher.hash_one(&part.problem), part.problem), (0, part.vars)))
        .unzip();
    let rows = (problem.pairs.len() + problem.factors.len()) as u64;
    let block = Block {
        vars: vars.to_vec(),
        scale,
        values: reduced.values,
        constant: builder.constant + reduced.constant,
        parts,
        untidy: reduced.ties.then(|| Arc::new(problem)),
    };
    Some(Draft { block, problems, rows, used })
}
