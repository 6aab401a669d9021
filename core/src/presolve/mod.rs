//! From a factor graph to the small problems that are left to solve, and back.
//!
//! [`lossless`] has the transformations that keep every world's cost, and [`map_only`] those that
//! keep only an optimum. [`Presolved`] applies those that [`Keep`] allows, block by block and in
//! parallel.

mod block;
pub(crate) mod counts;
pub(crate) mod lossless;
pub(crate) mod map_only;
mod partition;
#[cfg(test)]
mod tests;

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::Techniques;
use crate::common::halt::{Halt, Halted};
use crate::common::numeric::Exact;
use crate::graph::{Cost, FactorGraph, INFEASIBLE, Lit, Problem, Tier, Var};
use block::Block;
use lossless::Part;
use partition::Partition;

/// What presolve must not change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Some optimum. `aggregate` allows cliques.
    Optimum { aggregate: bool },
    /// The probability of each world, as far as a double can tell.
    Distribution,
    /// The cost of each world, however high.
    Costs,
}

/// Where a variable of the graph gets its value from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Fixed(bool),
    /// A literal of a [`Distinct`] problem, in one of the graph's components, which are numbered.
    Free {
        problem: u32,
        copy: u32,
        literal: Lit,
    },
}

/// One problem that stands for all the components that are equal to it.
pub(crate) struct Distinct {
    pub problem: Problem,
    pub hash: u64,
    /// What a cost of 1 stands for.
    pub unit: Exact,
    /// What its certain weights cost, if it may have any.
    pub tier: Option<Tier>,
    /// The values of its first copy in the world that presolve was given.
    pub start: Vec<bool>,
    /// How many components it stands for.
    pub copies: usize,
}

/// Where a copy of a [`Distinct`] problem stands in its block.
struct Copy {
    problem: usize,
    vars: Vec<Var>,
}

/// The way back from the distinct problems to the graph.
#[derive(Default)]
pub(crate) struct Presolved {
    variables: usize,
    blocks: Vec<(Block, Vec<Copy>)>,
    /// The factors of more than one literal, after merging and before fixing.
    pub rows: u64,
}

impl Presolved {
    /// `None` if propagation refutes the graph. `world` has a value per variable.
    pub fn new(
        graph: &FactorGraph<'_>,
        world: &[bool],
        keep: Keep,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) -> Result<Option<(Self, Vec<Distinct>)>, Halted> {
        let partition = Partition::new(graph, halt)?;
        let outcomes = (0..partition.blocks.len()).into_par_iter().map(|index| {
            halt.note_thread();
            halt.check()?;
            let outcome = Block::presolve(graph, &partition, index, world, keep, halt)?;
            Ok(outcome.map(|outcome| {
                let hashes = outcome.parts.iter().map(|part| FxBuildHasher.hash_one(&part.problem));
                (Vec::from_iter(hashes), outcome)
            }))
        });
        let outcomes: Option<Vec<_>> = outcomes.collect::<Result<_, Halted>>()?;
        let Some(outcomes) = outcomes else { return Ok(None) };

        let mut presolved = Self { variables: world.len(), ..Self::default() };
        let (mut problems, mut known) = (Vec::<Distinct>::new(), HashTable::<usize>::new());
        for (hashes, outcome) in outcomes {
            *used += &outcome.used;
            used.components += hashes.len() as u64;
            presolved.rows += outcome.rows;
            let (block, mut copies) = (outcome.block, Vec::new());
            let (unit, world) = (block.scale.unit, Part::read(&block.vars, world));
            let tier = block.scale.tier;
            for (hash, Part { problem, vars }) in hashes.into_iter().zip(outcome.parts) {
                let same = |&at: &usize| {
                    (problems[at].unit, problems[at].tier) == (unit, tier)
                        && problems[at].problem == problem
                };
                let found = known.find(hash, same).copied();
                used.reused += u64::from(found.is_some());
                let problem = found.unwrap_or_else(|| {
                    problems.push(Distinct {
                        problem,
                        hash,
                        unit,
                        tier,
                        start: Part::read(&vars, &world),
                        copies: 0,
                    });
                    known.insert_unique(hash, problems.len() - 1, |&at| problems[at].hash);
                    problems.len() - 1
                });
                problems[problem].copies += 1;
                copies.push(Copy { problem, vars });
            }
            presolved.blocks.push((block, copies));
        }
        Ok(Some((presolved, problems)))
    }

    /// Whether some weights were rounded down, so that a proof may fall short.
    pub fn is_rounded(&self) -> bool {
        self.blocks.iter().any(|(block, _)| block.scale.is_rounded())
    }

    /// The most that coarse rounding takes from a world's cost in one component.
    pub fn loss(&self) -> f64 {
        self.blocks.iter().map(|(block, _)| block.loss).fold(0.0, f64::max)
    }

    /// One per variable of the graph. Not for [`Keep::Optimum`], whose ties are settled afterwards.
    pub fn sources(&self) -> Vec<Source> {
        let (mut sources, mut copy) = (vec![Source::Fixed(false); self.variables], 0);
        for (block, copies) in &self.blocks {
            let in_graph = |var: Var| block.vars[var as usize] as usize;
            for (&var, &value) in block.vars.iter().zip(&block.values) {
                sources[var as usize] = Source::Fixed(value);
            }
            for Copy { problem, vars } in copies {
                for (&var, local) in vars.iter().zip(0..) {
                    let (problem, literal) = (*problem as u32, Lit::new(local, true));
                    sources[in_graph(var)] = Source::Free { problem, copy, literal };
                }
                copy += 1;
            }
            for &(var, stand_in) in &block.replaced {
                sources[in_graph(var)] = match sources[in_graph(stand_in.var())] {
                    source if stand_in.positive() => source,
                    Source::Fixed(value) => Source::Fixed(!value),
                    Source::Free { problem, copy, literal } => {
                        Source::Free { problem, copy, literal: !literal }
                    }
                };
            }
        }
        sources
    }

    /// A bound on the graph's least cost, from a bound for each distinct problem.
    pub fn bound(&self, bound: impl Fn(usize) -> Cost) -> Exact {
        let blocks = self.blocks.iter().map(|(block, copies)| {
            let parts: i128 = copies.iter().map(|copy| i128::from(bound(copy.problem))).sum();
            // No world has a negative cost.
            block
                .scale
                .exact((i128::from(block.constant) + parts).clamp(0, INFEASIBLE.into()) as Cost)
        });
        blocks.sum()
    }

    /// A value for each variable of the graph, from the values of each distinct problem.
    pub fn postsolve(&self, problems: &[&[bool]]) -> Vec<bool> {
        let blocks = self.blocks.par_iter().map(|(block, copies)| {
            block.postsolve(copies.iter().map(|copy| (&copy.vars[..], problems[copy.problem])))
        });
        let mut values = vec![false; self.variables];
        for ((block, _), in_block) in self.blocks.iter().zip(blocks.collect::<Vec<_>>()) {
            Part::write(&block.vars, &in_block, &mut values);
        }
        values
    }
}
