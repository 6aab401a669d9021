//! Variable neighbourhood search: frees a connected set of variables, and searches their network.
//! The sets grow while that search ends within its budget, and shrink when it does not.
//!
//! A. Ouali et al., "Iterative decomposition guided variable neighborhood search for graphical model
//! energy minimization", UAI 2017.

use fastrand::Rng;

use super::network::Network;
use super::tree::Tree;
use crate::common::halt::Halt;
use crate::common::tuning::cfn::*;

pub(super) struct Neighbourhoods {
    /// The variables in the next one.
    size: f64,
}

impl Default for Neighbourhoods {
    fn default() -> Self {
        Self { size: FIRST_NEIGHBOURHOOD }
    }
}

impl Neighbourhoods {
    /// Searches one neighbourhood of `values` for better ones, and returns the steps taken.
    pub fn improve(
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
