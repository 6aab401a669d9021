//! The network's connected components, gathered into blocks that each make a task.

use rayon::prelude::*;

use super::problem::Lists;
use super::{Constraints, Demand, UnionFind};
use crate::ground::{Lit, Var, Variables};

/// A block is closed once it has this many constraints.
const BLOCK: usize = 2048;

pub(super) struct Partition {
    /// Per block, its variables: component by component, each in the order of its atoms, so that
    /// components that differ only in their constants come out equal.
    pub vars: Vec<Vec<Var>>,
    /// Each variable's number in its block.
    pub local: Vec<Var>,
    /// Per list of the network, its constraints in the order of their blocks.
    orders: Vec<Vec<u32>>,
    /// Per block, each of its stretches of `orders`: the list, the start and the end.
    stretches: Lists<[u32; 3]>,
}

impl Partition {
    pub fn new(network: &[&Constraints], variables: &Variables) -> Self {
        let len = variables.len();
        let mut sets = UnionFind::new(len);
        let mut load = vec![1_u32; len];
        for constraints in network {
            for (_, literals) in constraints.iter() {
                literals.windows(2).for_each(|pair| sets.union(pair[0].var(), pair[1].var()));
                literals.iter().take(1).for_each(|first| load[first.index()] += 1);
            }
        }
        let mut order =
            Vec::from_iter((0..len as Var).map(|var| (sets.find(var), variables.atom(var), var)));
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
                (local[var as usize], blocks[var as usize]) = (vars[block].len() as Var, block);
                vars[block].push(var);
                filled += load[var as usize] as usize;
            }
        }

        let sorted = network.par_iter().zip(0..network.len() as u32).map(|(constraints, list)| {
            let own = Vec::from_iter(
                constraints.iter().map(|(_, l)| l.first().map_or(0, |l| blocks[l.index()])),
            );
            let mut order: Vec<u32> = (0..own.len() as u32).collect();
            if own.len() < vars.len() {
                order.sort_by_key(|&at| own[at as usize]);
            } else {
                order = Lists::new(vars.len(), own.iter().copied().zip(0..)).into_items();
            }
            let mut end = 0;
            let stretches =
                order.chunk_by(|&a, &b| own[a as usize] == own[b as usize]).map(|run| {
                    end += run.len() as u32;
                    (own[run[0] as usize], [list, end - run.len() as u32, end])
                });
            (stretches.collect::<Vec<_>>(), order)
        });
        let (stretches, orders): (Vec<_>, _) = sorted.unzip();
        Self {
            stretches: Lists::new(vars.len(), stretches.iter().flatten().copied()),
            vars,
            local,
            orders,
        }
    }

    pub fn constraints<'a>(
        &self,
        network: &[&'a Constraints],
        block: usize,
    ) -> Vec<(Demand, &'a [Lit])> {
        let mut constraints = Vec::new();
        for &[list, start, end] in &self.stretches[block] {
            let places = &self.orders[list as usize][start as usize..end as usize];
            constraints.extend(places.iter().map(|&at| network[list as usize].get(at as usize)));
        }
        constraints
    }
}
