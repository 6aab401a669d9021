//! A ground network, simplified and cut into components, each distinct one solved once.

use std::sync::Arc;

use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::block::{Block, Draft, draft};
use super::flips::release;
use super::partition::Partition;
use super::problem::Problem;
use super::{Constraints, Effort, Solved};
use crate::Techniques;
use crate::ground::{Var, Variables};
use crate::halt::{Halt, Halted};
use crate::numeric::sum;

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
            Ok(draft(partition.constraints(network, index), vars, &partition.local, aggregate))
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
        effort: Effort,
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
                    solved.quickly(hint, effort, halt, &mut used);
                }
                used
            });
        tasks.collect::<Vec<_>>().iter().for_each(|own| *used += own);
    }

    /// Takes over what `other` knows of the same components; true if an assignment improved.
    pub fn learn_from(&mut self, other: &Self) -> bool {
        let theirs: FxHashMap<_, _> =
            other.components.iter().map(|c| (Arc::as_ptr(&c.problem), c)).collect();
        let mut improved = false;
        for solved in self.components.iter_mut().filter(|solved| solved.is_open()) {
            if let Some(known) = theirs.get(&Arc::as_ptr(&solved.problem)) {
                solved.bound = solved.bound.max(known.bound);
                improved |= solved.offer(known.best.clone());
            }
        }
        improved
    }

    /// Whether the quick methods have failed to close some component.
    pub fn was_hard(&self) -> bool {
        self.components.iter().any(|solved| solved.is_open() || solved.finished)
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
                Some(problem) => Some(release(problem, values)),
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
