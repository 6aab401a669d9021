//! Large neighbourhood search: frees some variables, and finds their best values given the others.
//!
//! A *region* is a connected set, which is searched by branching. Regions grow while that search ends
//! within its budget, and shrink when it does not. On a sparse network far more can be freed: all but
//! a cutset, so that the rest can be eliminated.
//!
//! A. Ouali et al., "Iterative decomposition guided variable neighborhood search for graphical model
//! energy minimization", UAI 2017.

use fastrand::Rng;

use super::buckets::Eliminated;
use super::network::Network;
use super::orders::Remaining;
use super::tree::Tree;
use crate::common::halt::Halt;
use crate::common::tuning::cfn::*;

pub(super) struct Regions {
    /// The variables in the next region.
    size: f64,
}

impl Default for Regions {
    fn default() -> Self {
        Self { size: FIRST_NEIGHBOURHOOD }
    }
}

impl Regions {
    /// Searches one region for better `values`, and returns the steps taken.
    pub fn search(
        &mut self,
        network: &Network,
        values: &mut [usize],
        margin: i64,
        rng: &mut Rng,
        halt: Halt<'_>,
    ) -> u64 {
        self.size = self.size.clamp(2.0, 2.0 + network.len() as f64);
        let free = grow(network, self.size as usize, rng);
        let part = network.restricted(&free, values);
        let mut tree = Tree::new(&part, margin);
        tree.cut_off(&part, part.cost(&Vec::from_iter(free.iter().map(|&var| values[var]))));
        let budget = NEIGHBOURHOOD.steps(part.size());
        while !tree.is_finished() && tree.steps() < budget && !halt.now() {
            tree.advance(&part, PART_PATIENCE, halt);
        }
        self.size *= if tree.is_finished() { GROWTH } else { SHRINKAGE };
        free.iter().zip(tree.found.iter().flatten()).for_each(|(&var, &value)| values[var] = value);
        let links = free.iter().flat_map(|&var| &network.links[var]);
        let cutting: usize =
            links.map(|link| ENTRY_STEPS + network.functions[link.function].members.len()).sum();
        tree.steps() + 2 * part.size() + (cutting + network.len() / 8) as u64
    }
}

/// Gives all variables but a cutset their best `values`, and returns the steps taken.
pub(super) fn eliminate_beside_cutset(
    network: &Network,
    values: &mut [usize],
    rng: &mut Rng,
    halt: Halt<'_>,
) -> u64 {
    let mut graph = Remaining::new(network, rng);
    let affordable = CUTSET_ENTRIES / network.len() as f64;
    let entries = BUCKETS.start * (BUCKETS.end / BUCKETS.start).powf(rng.f64());
    let order = graph.beside_cutset(entries.min(affordable), rng);
    let mut free = order.clone();
    free.sort_unstable();
    let order = Vec::from_iter(order.iter().map(|var| free.partition_point(|other| other < var)));
    let part = network.restricted(&free, values);
    let Ok((eliminated, left)) = Eliminated::new(&part, &order, |size| rng.usize(..size), halt)
    else {
        return 0;
    };
    // What is left has no functions.
    let cheapest = |var| {
        left.slots(var)
            .min_by_key(|&slot| left.unary[slot])
            .map_or(0, |slot| slot - left.starts[var])
    };
    let found = eliminated.extend(&Vec::from_iter((0..left.len()).map(cheapest)));
    free.iter().zip(found).for_each(|(&var, value)| values[var] = value);
    graph.steps
        + eliminated.steps
        + 2 * part.size()
        + (3 * ENTRY_STEPS * network.functions.len()) as u64
}

/// Up to `size` sorted variables. Each is a random neighbour of those before it.
fn grow(network: &Network, size: usize, rng: &mut Rng) -> Vec<usize> {
    let (mut free, mut is_free) = (Vec::new(), vec![false; network.len()]);
    // A variable waits once for each free neighbour, so those with many come sooner.
    let mut frontier = vec![rng.usize(..network.len())];
    while free.len() < size && !frontier.is_empty() {
        let var = frontier.swap_remove(rng.usize(..frontier.len()));
        if std::mem::replace(&mut is_free[var], true) {
            continue;
        }
        free.push(var);
        for function in network.links[var].iter().map(|link| &network.functions[link.function]) {
            match function.is_count {
                true => frontier.push(function.members[rng.usize(..function.members.len())].var),
                false => {
                    frontier.extend(function.members.iter().map(|m| m.var).filter(|&v| !is_free[v]))
                }
            }
        }
    }
    free.sort_unstable();
    free
}
