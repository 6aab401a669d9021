//! Which variables of a network can be eliminated cheaply, and in which order.
//!
//! Greedily, the next is the one whose table would be smallest. If even that is too large, holding a
//! few variables at their values (a *cutset*) lets elimination go on.
//!
//! B. Bidyuk and R. Dechter, "On finding minimal w-cutset", UAI 2004.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::network::Network;
use crate::common::tuning::cfn::{CUTSET_NOISE, SMALL_BUCKET, SMALL_CHAIN_BUCKET};

/// The graph of the variables that are left.
pub(super) struct Remaining {
    neighbours: Vec<FxHashSet<usize>>,
    /// Per variable, the logarithm of its size, and of a table on it and its neighbours.
    own_bits: Vec<u64>,
    bits: Vec<u64>,
    /// Variables by their bits, and then by their lots. An entry is stale if those have changed.
    queue: BinaryHeap<Reverse<(u64, u32, usize)>>,
    lots: Vec<u32>,
    is_gone: Vec<bool>,
    pub steps: u64,
}

/// In 256ths of a bit.
fn bits(entries: f64) -> u64 {
    (256.0 * entries.log2()).round() as u64
}

impl Remaining {
    pub fn new(network: &Network, rng: &mut Rng) -> Self {
        let len = network.len();
        let own_bits = Vec::from_iter((0..len).map(|var| bits(network.slots(var).len() as f64)));
        let mut graph = Self {
            neighbours: vec![FxHashSet::default(); len],
            bits: own_bits.clone(),
            own_bits,
            queue: BinaryHeap::new(),
            lots: (0..len).map(|_| rng.u32(..)).collect(),
            is_gone: vec![false; len],
            steps: 0,
        };
        for function in &network.functions {
            graph.connect(&Vec::from_iter(function.members.iter().map(|member| member.var)));
        }
        (0..len).for_each(|var| graph.enqueue(var));
        graph
    }

    /// The variables whose tables are so small that the network is simpler without them.
    pub fn fringe(&mut self) -> Vec<usize> {
        let mut order = Vec::new();
        while let Some(var) = self.next() {
            let largest = match self.neighbours[var].len() {
                0 => continue,
                1 | 2 => SMALL_CHAIN_BUCKET,
                _ => SMALL_BUCKET,
            };
            if self.bits[var] <= bits(largest) {
                self.eliminate(var);
                order.push(var);
            }
        }
        order
    }

    /// An order for all variables but a random cutset, in which no bucket has more than `entries`.
    pub fn beside_cutset(&mut self, entries: f64, rng: &mut Rng) -> Vec<usize> {
        let mut order = Vec::new();
        while let Some(var) = self.next() {
            while self.bits[var] > bits(entries) {
                let mut around = Vec::from_iter(self.neighbours[var].iter().copied());
                around.sort_unstable();
                let noisy =
                    |other: usize| self.bits[other] as f64 * (1.0 + CUTSET_NOISE * rng.f64());
                let scores = around.iter().copied().map(noisy).zip(&around);
                let Some((_, &held)) = scores.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
                self.steps += 4 * around.len() as u64;
                self.remove(held).into_iter().for_each(|other| self.enqueue(other));
            }
            self.eliminate(var);
            order.push(var);
        }
        order
    }

    fn next(&mut self) -> Option<usize> {
        let popped = std::iter::from_fn(|| self.queue.pop());
        let mut entries = popped.map(|Reverse((bits, _, var))| (bits, var));
        entries
            .find(|&(bits, var)| !self.is_gone[var] && bits == self.bits[var])
            .map(|(_, var)| var)
    }

    fn enqueue(&mut self, var: usize) {
        self.queue.push(Reverse((self.bits[var], self.lots[var], var)));
        self.steps += 50;
    }

    fn connect(&mut self, vars: &[usize]) {
        for (index, &a) in vars.iter().enumerate() {
            for &b in &vars[..index] {
                if self.neighbours[a].insert(b) {
                    self.neighbours[b].insert(a);
                    self.bits[a] += self.own_bits[b];
                    self.bits[b] += self.own_bits[a];
                }
            }
        }
        self.steps += 6 * (vars.len() as u64).pow(2);
    }

    /// Returns its neighbours.
    fn remove(&mut self, var: usize) -> Vec<usize> {
        let around = Vec::from_iter(std::mem::take(&mut self.neighbours[var]));
        for &other in &around {
            self.neighbours[other].remove(&var);
            self.bits[other] -= self.own_bits[var];
        }
        self.is_gone[var] = true;
        around
    }

    fn eliminate(&mut self, var: usize) {
        let around = self.remove(var);
        self.connect(&around);
        around.into_iter().for_each(|other| self.enqueue(other));
    }
}
