//! The costs of a network, as soft arc consistency has moved them about.
//!
//! A *message* is the cost that has gone from a function to a value of one of its members. Moving
//! it changes the cost of no assignment. On the live values no function and no value is ever left
//! with a negative cost, so what has reached [`Costs::lower`] is a bound, exact in integers. A value
//! is removed once its cost would lift that bound to the limit.
//!
//! M. C. Cooper et al., "Soft arc consistency revisited", Artificial Intelligence 174, 2010.

use super::network::Network;
use crate::graph::Cost;

/// The message of a count to an offset that no live value has.
pub(super) const IMPOSSIBLE: Cost = Cost::MIN;

/// All that a search must save to come back to a node.
#[derive(Clone)]
pub(super) struct Costs {
    pub lower: Cost,
    /// Per slot.
    pub unary: Vec<Cost>,
    /// A table has one per value of each member, and a count one per offset.
    pub messages: Vec<Cost>,
    /// In the slots of each variable, first its live values, in order.
    values: Vec<u32>,
    sizes: Vec<u32>,
    /// Per variable, whether it has one value, and its binary tables are added to its neighbours.
    pub is_settled: Vec<bool>,
    pub unsettled: usize,
}

impl Costs {
    pub fn new(network: &Network, messages: usize) -> Self {
        let sizes = Vec::from_iter((0..network.len()).map(|var| network.slots(var).len() as u32));
        Self {
            lower: network.constant,
            unary: network.unary.clone(),
            messages: vec![0; messages],
            values: sizes.iter().flat_map(|&size| 0..size).collect(),
            sizes,
            is_settled: vec![false; network.len()],
            unsettled: network.len(),
        }
    }

    /// About how many words it takes.
    pub fn words(&self) -> usize {
        2 * self.unary.len() + self.messages.len()
    }

    #[inline]
    pub fn live(&self, network: &Network, var: usize) -> &[u32] {
        &self.values[network.starts[var]..][..self.sizes[var] as usize]
    }

    /// Keeps the values for which `keep` holds, which is also told their costs.
    pub fn retain(&mut self, network: &Network, var: usize, keep: impl Fn(usize, Cost) -> bool) {
        let (start, mut size) = (network.starts[var], 0);
        for at in 0..self.sizes[var] as usize {
            let value = self.values[start + at];
            self.values[start + size] = value;
            size += usize::from(keep(value as usize, self.unary[start + value as usize]));
        }
        self.sizes[var] = size as u32;
    }
}
