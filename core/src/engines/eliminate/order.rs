//! An order of elimination, and the work that it will take, before any of that is done.
//!
//! Greedily, the next node is the one whose table would be smallest. Eliminating it makes its
//! neighbours a clique, so each node's neighbours at its turn are exactly its table's scope. A slower
//! rule takes the node that would add the fewest links, which often leaves smaller tables.
//!
//! U. Kjærulff, "Triangulation of graphs: algorithms giving small total state space", report
//! R 90-09, Aalborg University, 1990.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::nodes::Nodes;
use crate::common::halt::Halt;
use crate::common::tuning::elimination::MAX_ENTRIES;
use crate::graph::Problem;

pub(crate) struct Order {
    pub nodes: Vec<u32>,
    /// How many of those are eliminated. Any others are the *core*.
    pub eliminated: usize,
    /// The steps that elimination will take.
    pub steps: u64,
}

/// Sizes are multiplied as sums of logarithms, in 256ths of a bit.
fn bits(size: usize) -> u64 {
    (256.0 * (size as f64).log2()).ceil() as u64
}

fn entries(bits: u64) -> u64 {
    (bits as f64 / 256.0).exp2() as u64
}

/// Which node is eliminated next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rule {
    SmallestTable,
    LeastFill,
    /// The smallest table, and only nodes with up to two neighbours.
    Fringe,
}

/// The graph of the nodes that are left.
struct Remaining {
    neighbours: Vec<FxHashSet<u32>>,
    node_bits: Vec<u64>,
    /// Per node, the size of a table on its neighbours.
    scope_bits: Vec<u64>,
}

impl Remaining {
    fn connect(&mut self, a: u32, b: u32) {
        if a != b && self.neighbours[a as usize].insert(b) {
            self.neighbours[b as usize].insert(a);
            self.scope_bits[a as usize] += self.node_bits[b as usize];
            self.scope_bits[b as usize] += self.node_bits[a as usize];
        }
    }

    fn connect_all(&mut self, nodes: &[u32]) {
        for (index, &a) in nodes.iter().enumerate() {
            nodes[..index].iter().for_each(|&b| self.connect(a, b));
        }
    }

    /// The node with the least is eliminated next.
    fn rank(&self, node: u32, rule: Rule) -> u64 {
        let (around, bits) = (&self.neighbours[node as usize], self.scope_bits[node as usize]);
        if rule != Rule::LeastFill {
            return bits;
        }
        if entries(bits) > MAX_ENTRIES {
            return u64::MAX;
        }
        let missing = |a: &u32| {
            around.iter().filter(|&b| a < b && !self.neighbours[*a as usize].contains(b)).count()
        };
        (around.iter().map(missing).sum::<usize>() as u64) << 32 | bits
    }

    /// Returns its neighbours.
    fn eliminate(&mut self, node: u32) -> Vec<u32> {
        let around = Vec::from_iter(std::mem::take(&mut self.neighbours[node as usize]));
        for &other in &around {
            self.neighbours[other as usize].remove(&node);
            self.scope_bits[other as usize] -= self.node_bits[node as usize];
        }
        self.connect_all(&around);
        around
    }
}

impl Order {
    /// `None` if elimination would take more than `max_steps`, or too much memory.
    pub fn new(problem: &Problem, nodes: &Nodes, max_steps: u64, halt: Halt<'_>) -> Option<Self> {
        Self::by(Rule::SmallestTable, problem, nodes, max_steps, halt)
    }

    /// The same by the slower rule.
    pub fn by_least_fill(
        problem: &Problem,
        nodes: &Nodes,
        max_steps: u64,
        halt: Halt<'_>,
    ) -> Option<Self> {
        Self::by(Rule::LeastFill, problem, nodes, max_steps, halt)
    }

    /// Eliminates only nodes with up to two neighbours. `None` also if more than `max_core` are left.
    pub fn fringe(
        problem: &Problem,
        nodes: &Nodes,
        max_core: usize,
        max_steps: u64,
        halt: Halt<'_>,
    ) -> Option<Self> {
        let order = Self::by(Rule::Fringe, problem, nodes, max_steps, halt)?;
        (nodes.len - order.eliminated <= max_core).then_some(order)
    }

    fn by(
        rule: Rule,
        problem: &Problem,
        nodes: &Nodes,
        max_steps: u64,
        halt: Halt<'_>,
    ) -> Option<Self> {
        let mut graph = Remaining {
            neighbours: vec![FxHashSet::default(); nodes.len],
            node_bits: (0..nodes.len as u32).map(|node| bits(nodes.size(node))).collect(),
            scope_bits: vec![0; nodes.len],
        };
        let (mut steps, mut memory, mut pace) = (problem.size(), 0_u64, halt.pace());
        let mut scope = Vec::new();
        for (term, _) in
            problem.terms.iter().zip(&nodes.absorbed).filter(|(_, absorbed)| !**absorbed)
        {
            scope.clear();
            scope.extend(problem.literals_of(term).iter().map(|literal| nodes.of[literal.index()]));
            scope.sort_unstable();
            scope.dedup();
            let table = entries(scope.iter().map(|&node| graph.node_bits[node as usize]).sum());
            memory = memory.saturating_add(table);
            steps = steps.saturating_add(table.saturating_mul(4));
            if memory > MAX_ENTRIES || steps > max_steps {
                return None;
            }
            graph.connect_all(&scope);
            pace.take(8 * scope.len()).ok()?;
        }
        for pair in &problem.pairs {
            graph.connect(nodes.of[pair.a as usize], nodes.of[pair.b as usize]);
            pace.take(8).ok()?;
        }

        // An entry is stale if its node has gone or has changed since.
        let mut queue: BinaryHeap<_> =
            (0..nodes.len as u32).map(|node| Reverse((graph.rank(node, rule), node))).collect();
        let (mut order, mut gone) = (Vec::with_capacity(nodes.len), vec![false; nodes.len]);
        while let Some(Reverse((rank, node))) = queue.pop() {
            if gone[node as usize] || rank != graph.rank(node, rule) {
                continue;
            }
            let (table, degree) =
                (entries(graph.scope_bits[node as usize]), graph.neighbours[node as usize].len());
            if rule == Rule::Fringe && degree > 2 {
                continue;
            }
            memory = memory.saturating_add(table);
            steps = steps
                .saturating_add(table.saturating_mul((nodes.size(node) * (2 + degree)) as u64));
            if memory > MAX_ENTRIES || steps > max_steps {
                return None;
            }
            let mut changed = graph.eliminate(node);
            if rule == Rule::LeastFill {
                // New links among them also change the fill of their own neighbours.
                let further = changed.iter().flat_map(|&other| &graph.neighbours[other as usize]);
                changed.extend(Vec::from_iter(further.copied()));
                changed.sort_unstable();
                changed.dedup();
            }
            queue
                .extend(changed.into_iter().map(|other| Reverse((graph.rank(other, rule), other))));
            gone[node as usize] = true;
            order.push(node);
            pace.take(8 * (1 + degree * degree)).ok()?;
        }
        let eliminated = order.len();
        order.extend((0..nodes.len as u32).filter(|&node| !gone[node as usize]));
        Some(Self { nodes: order, eliminated, steps })
    }
}
