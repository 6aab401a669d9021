//! A ground network, simplified and cut into components, each distinct one solved once.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::builder::Builder;
use super::flips::tidy;
use super::problem::{Cost, Graph, Lists, Problem, Shape};
use super::simplify::reduce;
use super::union_find::UnionFind;
use super::{Constraints, Demand, Solved, cliques};
use crate::Techniques;
use crate::ground::{HARD, Lit, Var, Variables};
use crate::halt::{Halt, Halted};
use crate::numeric::{Scale, sum};

/// Components are gathered into blocks of about this many constraints: one task each.
const BLOCK: usize = 2048;
/// Weights with up to nine decimals are exact at this scale.
const PREFERRED_SCALE: f64 = 1e9;

/// Some whole components of the network, on one scale.
#[derive(Clone)]
struct Block {
    /// The network's variable for each of its own.
    vars: Vec<Var>,
    scale: Scale,
    /// The values that simplification fixed.
    values: Vec<bool>,
    constant: Cost,
    /// What is left to solve: an index into [`Layout::components`], and its variables here.
    parts: Vec<(usize, Vec<Var>)>,
    /// The block before simplification, if that made variables true that may not need to be.
    untidy: Option<Arc<Problem>>,
}

#[derive(Clone, Default)]
pub(crate) struct Layout {
    variables: usize,
    blocks: Vec<Block>,
    pub components: Vec<Solved>,
    /// How often each component occurs.
    pub copies: Vec<u32>,
    /// The hash of each component's problem, and its index.
    known: HashTable<(u64, usize)>,
    /// Propagation alone found a contradiction.
    refuted: bool,
    /// The terms of more than one literal, after merging and before simplification.
    pub rows: u64,
}

/// A block whose parts have not been compared with the others yet.
struct Draft {
    block: Block,
    problems: Vec<(u64, Problem)>,
    rows: u64,
    used: Techniques,
}

impl Layout {
    /// Lays out `network`, keeping what `previous` knows of the components that have not changed.
    pub fn new(
        network: &[&Constraints],
        variables: &Variables,
        aggregate: bool,
        previous: &Self,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) -> Result<Self, Halted> {
        let partition = Partition::new(network, variables);
        let drafts = partition.vars.par_iter().enumerate().map(|(index, vars)| {
            halt.note_thread();
            halt.check()?;
            let members = partition.constraints[index].iter();
            let constraints = members.map(|&(list, at)| network[list as usize].get(at as usize));
            Ok(draft(constraints, vars, &partition.local, aggregate))
        });
        let drafts: Vec<Option<Draft>> = drafts.collect::<Result<_, Halted>>()?;

        let mut layout = Self { variables: variables.len(), ..Self::default() };
        for draft in drafts {
            let Some(Draft { mut block, problems, rows, used: own }) = draft else {
                return Ok(Self { refuted: true, ..layout });
            };
            *used += &own;
            layout.rows += rows;
            for (part, (hash, problem)) in block.parts.iter_mut().zip(problems) {
                let scale = block.scale.factor;
                let here = layout.position(hash, &problem, scale);
                part.0 = here.unwrap_or_else(|| {
                    let solved = match previous.position(hash, &problem, scale) {
                        Some(index) => previous.components[index].clone(),
                        None => Solved::new(Arc::new(problem), scale),
                    };
                    used.reused += u64::from(solved.tried);
                    layout
                        .known
                        .insert_unique(hash, (hash, layout.components.len()), |entry| entry.0);
                    layout.components.push(solved);
                    layout.copies.push(0);
                    layout.components.len() - 1
                });
                layout.copies[part.0] += 1;
                used.reused += u64::from(here.is_some());
                used.components += 1;
            }
            layout.blocks.push(block);
        }
        Ok(layout)
    }

    fn position(&self, hash: u64, problem: &Problem, scale: f64) -> Option<usize> {
        let same = |solved: &Solved| solved.scale == scale && *solved.problem == *problem;
        let entry =
            self.known.find(hash, |&(own, index)| own == hash && same(&self.components[index]));
        entry.map(|&(_, index)| index)
    }

    /// Gives every new component its quick treatment, in parallel. `hint` is the last world.
    pub fn solve_quickly(
        &mut self,
        hint: &[bool],
        seed: u64,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) {
        let mut hints: Vec<Option<Vec<bool>>> = vec![None; self.components.len()];
        for block in &self.blocks {
            for (index, vars) in block.parts.iter().filter(|part| !self.components[part.0].tried) {
                let value = |&var: &Var| hint[block.vars[var as usize] as usize];
                hints[*index].get_or_insert_with(|| vars.iter().map(value).collect());
            }
        }
        let tasks =
            self.components.par_iter_mut().zip(hints).with_max_len(4).map(|(solved, hint)| {
                let mut used = Techniques::default();
                if let Some(hint) = hint {
                    halt.note_thread();
                    solved.quickly(hint, seed, halt, &mut used);
                }
                used
            });
        tasks.collect::<Vec<_>>().iter().for_each(|own| *used += own);
    }

    pub fn is_infeasible(&self) -> bool {
        self.refuted || self.components.iter().any(Solved::is_infeasible)
    }

    /// A proven bound on the network's least cost.
    pub fn bound(&self) -> f64 {
        sum(self.blocks.iter().map(|block| {
            let parts = block.parts.iter().map(|part| i128::from(self.components[part.0].bound));
            let bound = (i128::from(block.constant) + parts.sum::<i128>()).max(0);
            bound as f64 / block.scale.factor - block.scale.error
        }))
    }

    /// How much less than [`values`](Self::values) the network's least cost may be.
    pub fn slack(&self) -> f64 {
        let open = self.components.iter().zip(&self.copies).map(|(c, &n)| c.slack() * f64::from(n));
        sum(open.chain(self.blocks.iter().map(|block| 2.0 * block.scale.error)))
    }

    /// The best value of every variable, once each component has an assignment.
    pub fn values(&self) -> Option<Vec<bool>> {
        let blocks = self.blocks.par_iter().map(|block| {
            let mut values = block.values.clone();
            for (index, vars) in &block.parts {
                let best = self.components[*index].best.as_ref()?;
                vars.iter()
                    .zip(&best.values)
                    .for_each(|(&var, &value)| values[var as usize] = value);
            }
            match &block.untidy {
                Some(problem) => Some(tidy(problem, &Graph::new(problem), values)?.values),
                None => Some(values),
            }
        });
        let mut all = vec![false; self.variables];
        for (block, values) in self.blocks.iter().zip(blocks.collect::<Option<Vec<_>>>()?) {
            block.vars.iter().zip(values).for_each(|(&var, value)| all[var as usize] = value);
        }
        (!self.refuted).then_some(all)
    }
}

/// The network's components, gathered into blocks.
struct Partition {
    /// Per block, its variables: component by component, each in the order of its atoms, so that
    /// components that differ only in their constants come out equal.
    vars: Vec<Vec<Var>>,
    /// Each variable's number in its block.
    local: Vec<Var>,
    /// Per block, each constraint's list and place in it.
    constraints: Lists<(u32, u32)>,
}

impl Partition {
    fn new(network: &[&Constraints], variables: &Variables) -> Self {
        let len = variables.len();
        let mut sets = UnionFind::new(len);
        let mut load = vec![1_u32; len];
        for (_, literals) in network.iter().flat_map(|constraints| constraints.iter()) {
            literals.windows(2).for_each(|pair| sets.union(pair[0].var(), pair[1].var()));
            literals.iter().take(1).for_each(|first| load[first.index()] += 1);
        }
        let mut order: Vec<_> =
            (0..len as Var).map(|var| (sets.find(var), variables.atom(var), var)).collect();
        order.par_sort_unstable();

        let mut vars: Vec<Vec<Var>> = vec![Vec::new()];
        let (mut local, mut blocks, mut filled) = (vec![0; len], vec![0; len], 0);
        for component in order.chunk_by(|a, b| a.0 == b.0) {
            if filled >= BLOCK {
                vars.push(Vec::new());
                filled = 0;
            }
            let block = vars.len() - 1;
            for &(_, _, var) in component {
                (local[var as usize], blocks[var as usize]) =
                    (vars[block].len() as Var, block as u32);
                vars[block].push(var);
                filled += load[var as usize] as usize;
            }
        }
        let block_of =
            |literals: &[Lit]| literals.first().map_or(0, |first| blocks[first.index()] as usize);
        let entries = network.iter().zip(0..).flat_map(|(&constraints, list)| {
            (0..constraints.len())
                .map(move |at| (block_of(constraints.get(at).1), (list, at as u32)))
        });
        let constraints = Lists::new(vars.len(), entries);
        Self { vars, local, constraints }
    }
}

/// Merges and simplifies one block; `None` if its hard constraints contradict each other.
fn draft<'a>(
    constraints: impl Iterator<Item = (Demand, &'a [Lit])> + Clone,
    vars: &[Var],
    local: &[Var],
    aggregate: bool,
) -> Option<Draft> {
    let weights = constraints.clone().filter_map(|(demand, literals)| match demand {
        Demand::Clause(HARD) | Demand::Between(..) => None,
        Demand::Clause(weight) => Some((weight, 1.0)),
        Demand::Clique(weight) => Some((weight, (literals.len() as f64).powi(2))),
    });
    let scale = Scale::fit(weights.collect::<Vec<_>>().iter().copied(), PREFERRED_SCALE);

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
