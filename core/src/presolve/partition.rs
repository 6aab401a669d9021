//! The graph's connected components, gathered into blocks that each make a task.
//!
//! Components share a block only while all their weights fit the model's common scale. One that
//! does not fit by itself is a block of its own, with a scale of its own.

use rayon::prelude::*;

use crate::common::halt::{Halt, Halted};
use crate::common::tuning::presolve::BLOCK_FACTORS;
use crate::graph::{Charge, Connected, Factor, FactorGraph, Lists, Lit, Var};

pub(super) struct Partition {
    pub blocks: Vec<Members>,
    /// Each variable's number in its block.
    pub local: Vec<Var>,
    /// Per list of the graph, its factors in the order of their blocks.
    orders: Vec<Vec<u32>>,
    /// Per block, its spans in `orders`.
    spans: Lists<FactorSpan>,
}

#[derive(Default)]
pub(super) struct Members {
    /// Component by component, each in the order of its atoms, so that components that differ only
    /// in their constants come out equal.
    pub vars: Vec<Var>,
    load: Load,
}

impl Members {
    pub fn fits_common_scale(&self) -> bool {
        self.load.room < 1.0
    }
}

#[derive(Clone, Copy, Default)]
struct Load {
    /// Factors and variables.
    items: usize,
    /// The part of the common scale that their weights take.
    room: f64,
}

#[derive(Clone, Copy, Default)]
struct FactorSpan {
    list: u32,
    start: u32,
    end: u32,
}

impl Partition {
    pub fn new(graph: &FactorGraph<'_>, halt: Halt<'_>) -> Result<Self, Halted> {
        let len = graph.atoms.len();
        let (mut connected, mut pace) = (Connected::new(len), halt.pace());
        // A factor counts for its first variable, and an empty one for the extra last entry.
        let mut loads = vec![Load { items: 1, room: 0.0 }; len + 1];
        for (factor, literals) in graph.factors() {
            connected.link_all(literals.iter().map(|literal| literal.var()));
            let load = &mut loads[literals.first().map_or(len, |first| first.index())];
            load.items += 1;
            if let Some(charge) = factor.weight() {
                load.room += graph.prices.room_taken(charge, factor.most_charges(literals.len()));
            }
            pace.take(literals.len())?;
        }
        let (count, labels) = connected.components(|_| true);
        let components = Lists::new(count, labels.iter().map(|&label| label as usize).zip(0..));

        // Block 0 starts with the empty factors.
        let mut blocks = vec![Members { vars: Vec::new(), load: loads[len] }];
        let (mut local, mut block_of) = (vec![0; len], vec![0; len]);
        for component in (0..count).map(|label| &components[label]) {
            let loads = component.iter().map(|&var: &Var| loads[var as usize]);
            let load = loads.fold(Load::default(), Load::plus);
            let last = blocks[blocks.len() - 1].load;
            if last.items >= BLOCK_FACTORS || last.room + load.room >= 1.0 {
                blocks.push(Members::default());
            }
            let index = blocks.len() - 1;
            let block = &mut blocks[index];
            let first = block.vars.len();
            block.load = block.load.plus(load);
            block.vars.extend_from_slice(component);
            block.vars[first..].sort_by_key(|&var| graph.atoms[var as usize]);
            for (number, &var) in block.vars.iter().enumerate().skip(first) {
                (local[var as usize], block_of[var as usize]) = (number as Var, index);
            }
            pace.take(component.len())?;
        }

        let sorted = graph.lists.par_iter().enumerate().map(|(list, factors)| {
            let block = |literals: &[Lit]| literals.first().map_or(0, |l| block_of[l.index()]);
            let owners = Vec::from_iter(factors.iter().map(|(_, literals)| block(literals)));
            sort_by_block(list as u32, &owners, blocks.len())
        });
        let (spans, orders): (Vec<_>, _) = sorted.unzip();
        let spans = Lists::new(blocks.len(), spans.iter().flatten().copied());
        Ok(Self { blocks, local, orders, spans })
    }

    /// The factors of one block, on the graph's variables.
    pub fn factors<'a>(
        &'a self,
        graph: &'a FactorGraph<'a>,
        block: usize,
    ) -> impl Iterator<Item = (Factor<Charge>, &'a [Lit])> + Clone {
        self.spans[block].iter().flat_map(|span| {
            let places = &self.orders[span.list as usize][span.start as usize..span.end as usize];
            places.iter().map(|&at| graph.lists[span.list as usize].get(at as usize))
        })
    }
}

impl Load {
    fn plus(self, other: Self) -> Self {
        Self { items: self.items + other.items, room: self.room + other.room }
    }
}

/// The factors of one list in the order of their `owners`, and each block's span among them.
fn sort_by_block(
    list: u32,
    owners: &[usize],
    blocks: usize,
) -> (Vec<(usize, FactorSpan)>, Vec<u32>) {
    let mut order: Vec<u32> = (0..owners.len() as u32).collect();
    if owners.len() < blocks {
        order.sort_by_key(|&at| owners[at as usize]);
    } else {
        order = Lists::new(blocks, owners.iter().copied().zip(0..)).into_items();
    }
    let (mut spans, mut start) = (Vec::new(), 0);
    for span in order.chunk_by(|&a, &b| owners[a as usize] == owners[b as usize]) {
        let end = start + span.len() as u32;
        spans.push((owners[span[0] as usize], FactorSpan { list, start, end }));
        start = end;
    }
    (spans, order)
}
