//! Hybrid best-first search: depth-first dives, each from the open node with the least bound.
//!
//! Every assignment that costs less than the limit, or one that is as good, lies below the root or
//! a node that waits. So the least of their bounds is a bound, and the search can pause anywhere.
//!
//! D. Allouche, S. de Givry, G. Katsirelos, T. Schiex and M. Zytnicki, "Anytime hybrid best-first
//! search with tree decomposition for weighted CSP", CP 2015.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::costs::Costs;
use super::dead_ends::remove_dead_ends;
use super::network::Network;
use super::passing::{Passing, WipedOut};
use crate::common::halt::Halt;
use crate::common::tuning::cfn::*;
use crate::graph::Cost;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Decision {
    var: u32,
    value: u32,
    is_taken: bool,
}

impl Decision {
    /// Whether the variable has a value left.
    fn apply(self, network: &Network, costs: &mut Costs) -> bool {
        let var = self.var as usize;
        costs.retain(network, var, |value, _| (value as u32 == self.value) == self.is_taken);
        !costs.live(network, var).is_empty()
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    bound: Cost,
    path: Vec<Decision>,
}

pub(super) struct Tree {
    passing: Passing,
    root: Costs,
    /// The sweeps of the root, and the limit that it last had.
    root_sweeps: u32,
    root_limit: Cost,
    pub has_branched: bool,
    /// The nodes of this dive, with their costs, and those that earlier dives have left.
    dive: VecDeque<(Node, Costs)>,
    open: BinaryHeap<Reverse<Node>>,
    /// The decisions in all open nodes.
    stored: usize,
    /// The nodes that have failed in this dive.
    backtracks: u32,
    /// Per variable, how often it was involved in a failure.
    failures: Vec<u32>,
    last_conflict: Option<usize>,
    /// Only assignments that cost less are sought: `margin` below the best.
    limit: Cost,
    margin: Cost,
    /// The best assignment that it has found, until the caller takes it.
    pub found: Option<Vec<usize>>,
}

impl Tree {
    pub fn new(network: &Network, margin: Cost) -> Self {
        let passing = Passing::new(network);
        Self {
            root: Costs::new(network, passing.marginals.messages()),
            passing,
            root_sweeps: 0,
            root_limit: network.ceiling,
            has_branched: false,
            dive: VecDeque::new(),
            open: BinaryHeap::from([Reverse(Node { bound: network.constant, path: Vec::new() })]),
            stored: 0,
            backtracks: 0,
            failures: vec![0; network.len()],
            last_conflict: None,
            limit: network.ceiling,
            margin,
            found: None,
        }
    }

    pub fn steps(&self) -> u64 {
        self.passing.marginals.steps
    }

    /// No assignment costs less. It is the network's ceiling if there is none.
    pub fn bound(&self) -> Cost {
        let waiting =
            self.dive.iter().map(|(node, _)| node).chain(self.open.peek().map(|top| &top.0));
        waiting.map(|node| node.bound.max(self.root.lower)).fold(self.limit, Cost::min)
    }

    pub fn is_finished(&self) -> bool {
        self.bound() >= self.limit
    }

    pub fn is_out_of_room(&self) -> bool {
        self.stored > 2 * MAX_DECISIONS
    }

    /// Tells it of an assignment with this cost.
    pub fn cut_off(&mut self, network: &Network, cost: Cost) {
        if cost < network.ceiling {
            self.limit = self.limit.min(cost - self.margin);
        }
    }

    fn offer(&mut self, network: &Network, values: Vec<usize>) {
        let cost = network.cost(&values);
        self.passing.marginals.steps += 4 * (network.len() + network.functions.len()) as u64;
        if cost < self.limit {
            self.cut_off(network, cost);
            self.found = Some(values);
        }
    }

    /// Does a little work, on the root while its bound rises by at least the gap in `patience` sweeps.
    pub fn advance(&mut self, network: &Network, patience: Cost, halt: Halt<'_>) {
        if !self.has_branched {
            let before = (self.root.lower, self.root.unsettled);
            if self.sweep_root(network) {
                let gap = self.limit.min(
                    before.0
                        + WIDEST_GAP
                            .saturating_mul(before.0 - network.constant)
                            .min(network.ceiling - before.0),
                ) - self.root.lower;
                let is_rising = self.root.lower - before.0 > gap / patience;
                self.has_branched =
                    !is_rising && self.root.unsettled == before.1 && self.root_sweeps > 2;
                if self.has_branched
                    || self.root_sweeps.is_power_of_two()
                    || self.root_sweeps.is_multiple_of(ROUNDING_PERIOD)
                {
                    let values = self.passing.round(network, self.root.clone());
                    self.offer(network, values);
                    self.passing.marginals.steps +=
                        remove_dead_ends(network, &mut self.root, &self.passing.favourites);
                }
            }
        } else if let Some((node, costs)) = self.dive.pop_back() {
            self.expand(network, node, costs, halt);
        } else if self.limit < self.root_limit {
            self.sweep_root(network);
        } else if let Some(Reverse(node)) = self.open.pop() {
            (self.stored, self.backtracks) = (self.stored - node.path.len(), 0);
            let mut costs = self.root.clone();
            if node.path.iter().all(|decision| decision.apply(network, &mut costs)) {
                self.dive.push_back((node, costs));
            }
            self.passing.marginals.steps += self.root.words() as u64 / 2;
        }
    }

    /// Whether anything is left.
    fn sweep_root(&mut self, network: &Network) -> bool {
        (self.root_sweeps, self.root_limit) = (self.root_sweeps + 1, self.limit);
        let is_alive = self.passing.sweep(network, &mut self.root, self.limit).is_ok();
        if !is_alive {
            self.open.clear();
        }
        is_alive
    }

    fn expand(&mut self, network: &Network, mut node: Node, mut costs: Costs, halt: Halt<'_>) {
        if node.bound >= self.limit {
            return;
        }
        if let Err(WipedOut(var)) = self.tighten(network, &mut costs, node.bound, halt) {
            self.failures[var] += 1;
            if let Some(last) = node.path.last() {
                self.failures[last.var as usize] += 1;
                self.last_conflict = Some(last.var as usize);
            }
            self.backtracks += 1;
            while self.backtracks >= DIVE_BACKTRACKS && self.stored < MAX_DECISIONS && self.shelve()
            {
            }
            return;
        }
        let Some(var) = self.choose(network, &costs) else {
            let values = (0..network.len()).map(|var| costs.live(network, var)[0] as usize);
            return self.offer(network, values.collect());
        };
        node.bound = node.bound.max(costs.lower);
        self.passing.marginals.steps += (costs.words() / 2 + node.path.len()) as u64;
        while self.dive.len() > 2 + MAX_DIVE_WORDS / costs.words() && self.shelve() {}
        let value = self.passing.favourites[var] as u32;
        for (is_taken, mut costs) in [(false, costs.clone()), (true, costs)] {
            let decision = Decision { var: var as u32, value, is_taken };
            if decision.apply(network, &mut costs) {
                let path = [&node.path[..], &[decision]].concat();
                self.dive.push_back((Node { bound: node.bound, path }, costs));
            }
        }
    }

    /// Moves the oldest node of the dive to the open ones, if there is one.
    fn shelve(&mut self) -> bool {
        let Some((node, _)) = self.dive.pop_front() else { return false };
        self.stored += node.path.len();
        self.open.push(Reverse(node));
        true
    }

    /// Sweeps while that settles variables, or is likely to close the node.
    fn tighten(
        &mut self,
        network: &Network,
        costs: &mut Costs,
        known: Cost,
        halt: Halt<'_>,
    ) -> Result<(), WipedOut> {
        for sweep in 0..MAX_SWEEPS {
            let (lower, unsettled) = (costs.lower, costs.unsettled);
            self.passing.sweep(network, costs, self.limit)?;
            // A node that starts from the root's costs has ground to make up.
            let patience = if costs.lower < known { 4 * PATIENCE } else { PATIENCE };
            let is_rising = costs.lower - lower > (self.limit - costs.lower) / patience;
            let has_settled = costs.unsettled + usize::from(sweep == 0) < unsettled;
            if !(is_rising || has_settled) || costs.unsettled == 0 || halt.now() {
                break;
            }
        }
        Ok(())
    }

    /// The variable of the last conflict, or else one that is undecided, has few values, and has
    /// many neighbours and failures (dom/wdeg).
    fn choose(&mut self, network: &Network, costs: &Costs) -> Option<usize> {
        if let Some(var) = self.last_conflict.take().filter(|&var| !costs.is_settled[var]) {
            return Some(var);
        }
        let gap = (self.limit - costs.lower) as f64;
        let scores = (0..network.len()).filter(|&var| !costs.is_settled[var]).map(|var| {
            let links = network.links[var].iter();
            let degree =
                links.filter(|link| link.other.is_none_or(|other| !costs.is_settled[other]));
            let weight = 1.0 + degree.count() as f64 + f64::from(self.failures[var]);
            let certainty = LEAST_CERTAINTY + self.passing.regrets[var] as f64 / gap;
            (costs.live(network, var).len() as f64 * certainty / weight, var)
        });
        scores.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, var)| var)
    }
}
