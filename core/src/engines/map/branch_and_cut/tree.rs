//! The open nodes of a search. Every assignment that beats the best lies in one of them.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::graph::{Cost, INFEASIBLE, Lit};

#[derive(Clone)]
pub(super) struct Node {
    /// The literals on columns that hold in it.
    pub fixed: Vec<Lit>,
    /// No assignment in it costs less.
    pub bound: Cost,
    /// The objective of the relaxation that was solved last, its parent's or its own.
    pub objective: f64,
    /// Until it has been solved once: the literal that made it, and how far from true that was.
    pub branch: Option<(Lit, f64)>,
    pub cut_rounds: u32,
    /// The last rounds of cuts that hardly raised the objective.
    pub idle_rounds: u32,
}

/// The search dives from a node to its child, and when a dive ends, goes to the lowest bound.
pub(super) struct Tree {
    pub dive: Option<Node>,
    waiting: BinaryHeap<Node>,
}

impl Tree {
    pub fn new() -> Self {
        let (bound, objective) = (-INFEASIBLE, f64::NEG_INFINITY);
        let root = Node {
            fixed: Vec::new(),
            bound,
            objective,
            branch: None,
            cut_rounds: 0,
            idle_rounds: 0,
        };
        Self { dive: Some(root), waiting: BinaryHeap::new() }
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn pop(&mut self) -> Option<Node> {
        self.dive.take().or_else(|| self.waiting.pop())
    }

    /// Splits `node` on a literal that is `distance` from true, and dives to where it holds.
    pub fn branch(&mut self, node: Node, literal: Lit, distance: f64) {
        let child = |literal: Lit, distance: f64| Node {
            fixed: [&node.fixed[..], &[literal]].concat(),
            branch: Some((literal, distance)),
            cut_rounds: 0,
            idle_rounds: 0,
            ..node
        };
        self.dive = Some(child(literal, distance));
        self.waiting.push(child(!literal, 1.0 - distance));
    }

    /// The least bound of any open node.
    pub fn bound(&self) -> Cost {
        self.dive
            .iter()
            .chain(self.waiting.peek())
            .map(|node| node.bound)
            .min()
            .unwrap_or(INFEASIBLE)
    }
}

impl Ord for Node {
    /// The lower bound is the greater node, since a heap gives its greatest.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.cmp(&self.bound).then(other.objective.total_cmp(&self.objective))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
