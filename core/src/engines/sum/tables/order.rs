//! A long search for an elimination order, which pays where the sum itself is costly.
//!
//! Nodes whose elimination costs nothing go first. The rest are ordered by greedy rules with random
//! noise. One of those keeps the eliminated nodes connected, and so sweeps across a grid, where least
//! fill does badly. The best order is then improved: the nodes around its largest cliques are ordered
//! anew, with all others eliminated before them at no greater cost.
//!
//! K. Kask, A. Gelfand, L. Otten and R. Dechter, "Pushing the power of stochastic greedy ordering
//! schemes for inference in graphical models", AAAI 2011.

use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::table::Table;
use crate::common::halt::Halt;
use crate::common::tuning::marginals::{
    FIRST_ORDERS, HOPELESS, MAX_ORDERED_CORE, ORDERING_SHARE, STEPS_PER_ENTRY,
};

/// The nodes in the order of their elimination, each with its neighbours at its turn.
#[derive(Clone, Default)]
pub(in crate::engines::sum) struct Ordering {
    pub nodes: Vec<u32>,
    pub scopes: Vec<Vec<u32>>,
    /// The entries of all cliques. A clique is a node and its scope.
    pub entries: f64,
}

impl Ordering {
    fn push(&mut self, node: u32, scope: Vec<u32>, sizes: &[usize]) {
        self.entries +=
            scope.iter().chain([&node]).map(|&at| sizes[at as usize] as f64).product::<f64>();
        self.nodes.push(node);
        self.scopes.push(scope);
    }
}

/// An order in which the nodes that are `last` come after all others. The search takes a share of the
/// best order's steps, or of `max_steps`. `None` if no order comes near those.
pub(in crate::engines::sum) fn find_order(
    tables: &[Table],
    sizes: &[usize],
    last: &[bool],
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<Ordering> {
    let mut neighbours = vec![FxHashSet::default(); sizes.len()];
    tables.iter().for_each(|table| connect_all(&mut neighbours, &table.scope));
    let (mut order, core) = eliminate_cheap_nodes(&mut neighbours, sizes, last, halt)?;
    if core.len() > MAX_ORDERED_CORE {
        return None;
    }
    let mut search = OrderSearch::new(&neighbours, &core, sizes, last);
    let best = search.run(max_steps as f64 / STEPS_PER_ENTRY, halt)?;
    for (node, scope) in best.nodes.iter().zip(best.scopes) {
        order.push(
            core[*node as usize],
            scope.iter().map(|&at| core[at as usize]).collect(),
            sizes,
        );
    }
    Some(order)
}

fn connect_all(neighbours: &mut [FxHashSet<u32>], nodes: &[u32]) {
    for &node in nodes {
        neighbours[node as usize].extend(nodes.iter().filter(|&&other| other != node));
    }
}

/// Eliminates nodes with up to two neighbours, or with a few that are all linked. Also returns the
/// nodes that are left.
fn eliminate_cheap_nodes(
    neighbours: &mut [FxHashSet<u32>],
    sizes: &[usize],
    last: &[bool],
    halt: Halt<'_>,
) -> Option<(Ordering, Vec<u32>)> {
    const FEW: usize = 12;
    let (mut order, mut is_gone, mut pace) =
        (Ordering::default(), vec![false; sizes.len()], halt.pace());
    for turn in [false, true] {
        let mut pending = Vec::from_iter(0..sizes.len() as u32);
        while let Some(node) = pending.pop() {
            let around = &neighbours[node as usize];
            pace.take(FEW).ok()?;
            let is_linked =
                |a: &u32| around.iter().all(|b| a >= b || neighbours[*a as usize].contains(b));
            let is_cheap =
                || around.len() <= 2 || around.len() <= FEW && around.iter().all(is_linked);
            if is_gone[node as usize] || last[node as usize] != turn || !is_cheap() {
                continue;
            }
            let scope = Vec::from_iter(std::mem::take(&mut neighbours[node as usize]));
            scope.iter().for_each(|&other| _ = neighbours[other as usize].remove(&node));
            connect_all(neighbours, &scope);
            pending.extend(&scope);
            is_gone[node as usize] = true;
            order.push(node, scope, sizes);
        }
        if (0..sizes.len()).any(|node| !is_gone[node] && !last[node]) {
            break;
        }
    }
    Some((order, (0..sizes.len() as u32).filter(|&node| !is_gone[node as usize]).collect()))
}

/// A graph as rows of bits.
#[derive(Clone)]
struct BitGraph {
    words: usize,
    rows: Vec<u64>,
}

fn members(row: &[u64]) -> impl Iterator<Item = u32> {
    row.iter().zip(0..).flat_map(|(&word, index): (&u64, u32)| {
        let rests = std::iter::successors((word != 0).then_some(word), |rest| {
            Some(rest & (rest - 1)).filter(|&rest| rest != 0)
        });
        rests.map(move |rest| 64 * index + rest.trailing_zeros())
    })
}

impl BitGraph {
    fn row(&self, node: u32) -> &[u64] {
        &self.rows[node as usize * self.words..][..self.words]
    }

    /// Returns its neighbours, which are now all linked.
    fn eliminate(&mut self, node: u32) -> Vec<u32> {
        let around = self.row(node).to_vec();
        let scope = Vec::from_iter(members(&around));
        for &other in &scope {
            let row = &mut self.rows[other as usize * self.words..][..self.words];
            row.iter_mut().zip(&around).for_each(|(word, more)| *word |= more);
            [node, other].iter().for_each(|&gone| row[gone as usize / 64] &= !(1 << (gone % 64)));
        }
        scope
    }
}

/// How a greedy order ranks the nodes.
#[derive(Clone, Copy)]
struct Rule {
    /// What a link that would be added counts, beside a bit of the table's size.
    fill: f32,
    noise: f32,
    /// Whether each node must be next to one that is gone.
    sweeps: bool,
}

/// The search on the nodes that are left, which it numbers from 0.
struct OrderSearch {
    graph: BitGraph,
    sizes: Vec<usize>,
    bits: Vec<f32>,
    last: Vec<bool>,
    rng: Rng,
    /// In operations on words.
    work: usize,
}

impl OrderSearch {
    fn new(neighbours: &[FxHashSet<u32>], core: &[u32], sizes: &[usize], last: &[bool]) -> Self {
        let words = core.len().div_ceil(64);
        let mut rows = vec![0; words * core.len()];
        for (row, &node) in core.iter().enumerate() {
            for at in
                neighbours[node as usize].iter().filter_map(|other| core.binary_search(other).ok())
            {
                rows[row * words + at / 64] |= 1 << (at % 64);
            }
        }
        let sizes = Vec::from_iter(core.iter().map(|&node| sizes[node as usize]));
        let bits = sizes.iter().map(|&size| (size as f32).log2()).collect();
        let last = core.iter().map(|&node| last[node as usize]).collect();
        Self { graph: BitGraph { words, rows }, sizes, bits, last, rng: Rng::with_seed(0), work: 0 }
    }

    fn run(&mut self, max_entries: f64, halt: Halt<'_>) -> Option<Ordering> {
        /// The operations on words that take as long as one entry of a clique.
        const WORK_PER_ENTRY: f64 = 6.0 * STEPS_PER_ENTRY;
        let (mut best, is_free) = (None::<Ordering>, !self.last.contains(&true));
        for attempt in 0.. {
            let entries = best.as_ref().map_or(HOPELESS * max_entries, |best| best.entries);
            let is_spent =
                self.work as f64 > ORDERING_SHARE * WORK_PER_ENTRY * entries.min(max_entries);
            if halt.now()
                || self.sizes.is_empty()
                || is_spent && attempt >= 2
                || best.is_none() && attempt >= FIRST_ORDERS
            {
                break;
            }
            let is_fresh = attempt < FIRST_ORDERS || attempt % 16 == 0 || !is_free;
            let rule = Rule {
                fill: if attempt == 0 {
                    8.0
                } else {
                    [0.0, 0.1, 0.3, 1.0, 8.0][self.rng.usize(..5)]
                },
                noise: if attempt < 2 { 0.0 } else { 0.5 * self.rng.f32().powi(2) },
                sweeps: if is_fresh {
                    attempt % 2 == 1 || attempt % 32 == 16
                } else {
                    self.rng.u8(..4) == 0
                },
            };
            let first =
                best.as_ref().filter(|_| !is_fresh).map(|best| self.far_from_large_cliques(best));
            best = self.greedy(&first.unwrap_or_default(), rule, entries).or(best);
        }
        if self.sizes.is_empty() { Some(Ordering::default()) } else { best }
    }

    fn score(&mut self, graph: &BitGraph, node: u32, rule: Rule) -> f32 {
        let (around, mut bits, mut missing) = (graph.row(node), 0.0, 0);
        for other in members(around) {
            bits += self.bits[other as usize];
            self.work += 4;
            if rule.fill > 0.0 {
                let unlinked = around
                    .iter()
                    .zip(graph.row(other))
                    .map(|(ours, theirs)| (ours & !theirs).count_ones());
                missing += unlinked.sum::<u32>() - 1;
                self.work += 2 * graph.words;
            }
        }
        (bits + 0.5 * rule.fill * missing as f32) * (1.0 + rule.noise * self.rng.f32())
    }

    /// The order that starts with `first`. `None` if it has more than `max_entries`.
    fn greedy(&mut self, first: &[u32], rule: Rule, max_entries: f64) -> Option<Ordering> {
        const UNREACHED: u32 = u32::MAX;
        let (mut graph, mut order, len) =
            (self.graph.clone(), Ordering::default(), self.sizes.len());
        // When each node first had a neighbour eliminated. In a sweep the oldest goes first on a tie.
        let mut reached = vec![Some(if rule.sweeps { UNREACHED } else { 0 }); len];
        for &node in first {
            order.push(node, graph.eliminate(node), &self.sizes);
            reached[node as usize] = None;
            self.work += 4 * graph.words * (4 + order.scopes[order.nodes.len() - 1].len());
        }
        let mut left =
            Vec::from_iter((0..len as u32).filter(|&node| reached[node as usize].is_some()));
        self.rng.shuffle(&mut left);
        let mut scores = vec![0.0; len];
        left.iter().for_each(|&node| scores[node as usize] = self.score(&graph, node, rule));
        while order.entries <= max_entries {
            let rank = |node: usize| {
                (
                    self.last[node],
                    reached[node] == Some(UNREACHED),
                    scores[node].to_bits(),
                    reached[node],
                )
            };
            let Some(place) = (0..left.len()).min_by_key(|&place| rank(left[place] as usize))
            else {
                return Some(order);
            };
            let node = left.swap_remove(place);
            let scope = graph.eliminate(node);
            // A node's fill changes only if it has two neighbours among these.
            let (mut once, mut changed) = (vec![0; graph.words], graph.row(node).to_vec());
            for &other in scope.iter().filter(|_| rule.fill > 0.0) {
                for ((once, changed), word) in
                    once.iter_mut().zip(&mut changed).zip(graph.row(other))
                {
                    (*changed, *once) = (*changed | *once & word, *once | word);
                }
            }
            members(&changed)
                .for_each(|other| scores[other as usize] = self.score(&graph, other, rule));
            let now = Some(order.nodes.len() as u32);
            scope
                .iter()
                .for_each(|&other| reached[other as usize] = reached[other as usize].min(now));
            self.work += 3 * left.len() + 4 * graph.words * (4 + scope.len());
            order.push(node, scope, &self.sizes);
        }
        None
    }

    /// The nodes outside a random subtree around a large clique, from the leaves of the junction tree
    /// inwards. Eliminating them so makes no clique that `order` does not have.
    fn far_from_large_cliques(&mut self, order: &Ordering) -> Vec<u32> {
        let len = order.nodes.len();
        let mut place_of = vec![0; len];
        order.nodes.iter().enumerate().for_each(|(place, &node)| place_of[node as usize] = place);
        let mut tree = vec![Vec::new(); len];
        for (place, scope) in order.scopes.iter().enumerate() {
            // The roots of a forest are joined, with nothing in common.
            let next = (place + 1 < len).then_some(place + 1);
            if let Some(parent) = scope.iter().map(|&node| place_of[node as usize]).min().or(next) {
                tree[place].push(parent);
                tree[parent].push(place);
            }
        }
        let bits =
            |scope: &Vec<u32>| scope.iter().map(|&node| self.bits[node as usize]).sum::<f32>();
        let priorities = Vec::from_iter(
            order.scopes.iter().map(|scope| (bits(scope) + 4.0 * self.rng.f32()).to_bits()),
        );
        let root = (0..len).max_by_key(|&place| priorities[place]).unwrap_or(0);
        let (mut frontier, mut is_met, mut is_listed) =
            (BinaryHeap::from([(0, root)]), vec![false; len], vec![false; len]);
        let mut outwards = Vec::with_capacity(len);
        while let Some((_, place)) = frontier.pop() {
            is_met[place] = true;
            let clique = order.scopes[place].iter().chain([&order.nodes[place]]);
            outwards.extend(
                clique.filter(|&&node| !std::mem::replace(&mut is_listed[node as usize], true)),
            );
            frontier.extend(
                tree[place]
                    .iter()
                    .filter(|&&next| !is_met[next])
                    .map(|&next| (priorities[next], next)),
            );
        }
        self.work += 100 * len;
        let inside =
            (order.scopes[root].len() as f32 * (1.3 + 6.0 * self.rng.f32().powi(2))) as usize;
        outwards.into_iter().skip(inside).rev().collect()
    }
}
