//! Presolves one block: fills in its weights, merges, fixes, and splits what is left.

use super::Keep;
use super::lossless::{
    Builder, Part, Partial, drop_excluded_pairs, find_cliques, merge_equivalent,
};
use super::map_only::{Reduced, reduce};
use super::partition::Partition;
use crate::Techniques;
use crate::common::halt::{Halt, Halted};
use crate::common::numeric::Exact;
use crate::common::tuning::presolve::{FINE_UNIT, NEGLIGIBLE_COST};
use crate::graph::{
    Adjacency, Charge, Cost, Factor, FactorGraph, Flips, Lit, Prices, Problem, Scale, Var,
};

/// Some whole components of the graph, on one scale, and the way back from their parts.
pub(super) struct Block {
    /// The graph's variable for each of its own.
    pub vars: Vec<Var>,
    pub scale: Scale,
    /// The cost beyond that of its parts.
    pub constant: Cost,
    /// The most that rounding takes from the cost of a world; 0 if the unit is fine enough.
    pub loss: f64,
    /// The values that presolve fixed.
    pub values: Vec<bool>,
    /// The block as it was, if presolve made variables true that may not need to be.
    before_ties: Option<Problem>,
    /// The variables that were replaced, each with the literal that has its value.
    pub replaced: Vec<(Var, Lit)>,
}

/// A block and what is left to solve of it.
pub(super) struct Outcome {
    pub block: Block,
    pub parts: Vec<Part>,
    /// The factors of more than one literal, after merging and before fixing.
    pub rows: u64,
    pub used: Techniques,
}

impl Block {
    /// `None` if its hard factors contradict each other. `world` has a value per variable of the
    /// graph.
    pub fn presolve(
        graph: &FactorGraph<'_>,
        partition: &Partition,
        index: usize,
        world: &[bool],
        keep: Keep,
        halt: Halt<'_>,
    ) -> Result<Option<Outcome>, Halted> {
        let (members, factors) = (&partition.blocks[index], partition.factors(graph, index));
        let scale = match members.fits_common_scale() {
            true => graph.prices.common_scale(),
            false => {
                component_scale(graph.prices, factors.clone(), world, keep, members.vars.len())
            }
        };
        let is_coarse =
            scale.is_rounded() && scale.unit.to_f64() > FINE_UNIT || scale.loses_certain();
        let losses = charges(factors.clone())
            .map(|(charge, times)| scale.loss(graph.prices, charge).times(times));
        let loss = if is_coarse { losses.sum::<Exact>().to_f64() } else { 0.0 };
        let (mut used, mut pace) = (Techniques::default(), halt.pace());
        let mut builder = Builder::new(vec![0; members.vars.len()]);
        for (factor, literals) in factors {
            used.folded += u64::from(matches!((factor, literals), (Factor::Clause(_), [_])));
            let local = literals.iter().map(|l| l.renamed(partition.local[l.index()]));
            builder.add_ground(factor, local, graph.prices, &scale);
            pace.take(literals.len())?;
        }
        builder.merge();
        used.merged = builder.merged;
        halt.check()?;
        let replaced = merge_equivalent(&mut builder);
        used.equivalent = replaced.len() as u64;
        drop_excluded_pairs(&mut builder.problem);
        halt.check()?;
        if keep != (Keep::Optimum { aggregate: false }) {
            used.cliques = find_cliques(&mut builder, &mut pace)?;
        }

        let problem = builder.problem;
        let rows = (problem.pairs.len() + problem.terms.len()) as u64;
        let adjacency = Adjacency::new(&problem);
        let reduced = match keep {
            Keep::Optimum { .. } => reduce(&problem, &adjacency, &[]),
            Keep::Distribution | Keep::Costs => propagate(&problem, &adjacency, &replaced),
        };
        let Some(reduced) = reduced else { return Ok(None) };
        (used.propagated, used.dominated) = (reduced.propagated, reduced.dominated);
        let block = Self {
            vars: members.vars.clone(),
            scale,
            loss,
            constant: builder.constant + reduced.split.constant,
            values: reduced.split.values,
            before_ties: reduced.ties.then_some(problem),
            replaced,
        };
        Ok(Some(Outcome { block, parts: reduced.split.parts, rows, used }))
    }

    /// The values of all its variables, given those of each part and the part's variables.
    pub fn postsolve<'a>(&self, parts: impl Iterator<Item = (&'a [Var], &'a [bool])>) -> Vec<bool> {
        let mut values = self.values.clone();
        parts.for_each(|(vars, part)| Part::write(vars, part, &mut values));
        if let Some(problem) = &self.before_ties {
            let adjacency = Adjacency::new(problem);
            let mut flips = Flips::new(problem, &adjacency, values);
            flips.release();
            values = flips.values;
        }
        for &(var, stand_in) in &self.replaced {
            values[var as usize] = stand_in.holds(&values);
        }
        values
    }
}

/// Fixes only what is forced. A `replaced` variable is in nothing, and must not count as a choice.
fn propagate(problem: &Problem, adjacency: &Adjacency, replaced: &[(Var, Lit)]) -> Option<Reduced> {
    let mut partial = Partial::new(problem, adjacency);
    replaced.iter().for_each(|&(var, _)| partial.fix(Lit::new(var, false)));
    partial.propagate()?;
    Some(Reduced {
        split: partial.split(),
        propagated: partial.propagated,
        dominated: 0,
        ties: false,
    })
}

/// Each soft factor's charge, with the most times that it is made.
fn charges<'a>(
    factors: impl Iterator<Item = (Factor<Charge>, &'a [Lit])> + Clone,
) -> impl Iterator<Item = (Charge, u64)> + Clone {
    factors.filter_map(|(factor, literals)| {
        Some((factor.weight()?, factor.most_charges(literals.len())))
    })
}

/// A scale for one component. No optimum pays a weight above the cost of a valid `world`, and no
/// probable world pays one far above it. Such weights may be cut short, to leave the small ones
/// their precision.
fn component_scale<'a>(
    prices: &Prices,
    factors: impl Iterator<Item = (Factor<Charge>, &'a [Lit])> + Clone,
    world: &[bool],
    keep: Keep,
    variables: usize,
) -> Scale {
    let mut cost = Some(Exact::ZERO);
    for (factor, literals) in factors.clone() {
        let trues = literals.iter().filter(|literal| literal.holds(world)).count();
        let Some(charge) = factor.weight() else {
            cost = cost.filter(|_| factor.excess(trues as i64) == 0);
            continue;
        };
        let is_positive = (prices.weight(charge.share) > 0) == (charge.coefficient > 0);
        let times = match factor {
            Factor::Clause(_) => u64::from((trues == 0) == is_positive),
            _ => factor.most_charges(trues),
        };
        cost = cost.map(|cost| cost + prices.magnitude(charge).times(times));
    }
    let margin = match keep {
        Keep::Optimum { .. } => Some(1),
        // There are fewer than `exp(variables)` worlds.
        Keep::Distribution => Some(variables as u64 + NEGLIGIBLE_COST),
        Keep::Costs => None,
    };
    // Well above the cost, so that rounding cannot make a cut weight look affordable.
    let ceiling =
        |(cost, margin): (Exact, u64)| cost.times(2) + Exact::new(Exact::ONE).times(margin);
    prices.finest_scale(charges(factors), cost.zip(margin).map(ceiling), margin.unwrap_or(0))
}
