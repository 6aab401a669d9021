//! Bucket elimination on tables of logarithms: up for the sum, and down for every node's marginal.
//!
//! A clique is never held whole. Its first nodes make a block that fits in the cache, and the tables
//! are added into that block for each state of its other nodes.

use super::table::{Table, entries, log_sum, offsets};
use crate::common::halt::{Halt, Halted};

/// A block has at least this many entries, if its clique has.
const BLOCK: usize = 256;
/// On the way down, a state of less probability is passed over.
const IMPROBABLE: f64 = 1e-22;

pub(in crate::engines::sum) struct BucketTree<'a> {
    order: &'a [u32],
    sizes: &'a [usize],
    /// By place in the order: tables, each with the place that sent it if it is a message.
    buckets: Vec<Vec<(Table, Option<usize>)>>,
    /// By place: its node, and then the scope of its message.
    cliques: Vec<Vec<u32>>,
    /// The logarithm of the result.
    pub total: f64,
}

impl<'a> BucketTree<'a> {
    /// Sums each node out, or maximises over it if it `is_maximised`.
    pub fn eliminate(
        tables: Vec<Table>,
        order: &'a [u32],
        sizes: &'a [usize],
        is_maximised: impl Fn(u32) -> bool,
        halt: Halt<'_>,
    ) -> Result<Self, Halted> {
        let mut places = vec![0; sizes.len()];
        order.iter().enumerate().for_each(|(place, &node)| places[node as usize] = place);
        let mut tree = Self {
            order,
            sizes,
            buckets: vec![Vec::new(); order.len()],
            cliques: Vec::new(),
            total: 0.0,
        };
        tables.into_iter().for_each(|table| tree.place(table, None, &places));
        let mut pace = halt.pace();
        for (place, &node) in order.iter().enumerate() {
            let scopes = tree.buckets[place].iter().flat_map(|(table, _)| &table.scope);
            let mut clique = Vec::from_iter(scopes.copied().chain([node]));
            clique.sort_unstable_by_key(|&other| places[other as usize]);
            clique.dedup();
            let scope = clique[1..].to_vec();
            tree.cliques.push(clique);
            let (mut logs, is_maximised) =
                (Vec::with_capacity(entries(&scope, sizes)), is_maximised(node));
            let mut blocks = Blocks::new(&tree.cliques[place], &tree.buckets[place], sizes);
            for index in 0..blocks.count {
                pace.take(blocks.len)?;
                let states = blocks.product(index).chunks_exact(sizes[node as usize]);
                match is_maximised {
                    true => logs.extend(
                        states.map(|logs| logs.iter().copied().fold(f64::NEG_INFINITY, f64::max)),
                    ),
                    false => logs.extend(states.map(log_sum)),
                }
            }
            tree.place(Table { scope, logs }, Some(place), &places);
        }
        Ok(tree)
    }

    fn place(&mut self, table: Table, sender: Option<usize>, places: &[usize]) {
        match table.scope.iter().map(|&node| places[node as usize]).min() {
            Some(first) => self.buckets[first].push((table, sender)),
            None => self.total += table.logs[0],
        }
    }

    /// Goes back through the order and has `choose` pick each node's state, from the logarithm for each
    /// given the states picked so far. A node outside the order is left in state 0.
    pub fn trace_back(&self, mut choose: impl FnMut(&mut [f64]) -> usize) -> Vec<usize> {
        let (mut states, mut logs) = (vec![0; self.sizes.len()], Vec::new());
        for (&node, bucket) in self.order.iter().zip(&self.buckets).rev() {
            logs.clear();
            logs.resize(self.sizes[node as usize], 0.0);
            bucket
                .iter()
                .for_each(|(table, _)| table.add_slice(node, &states, self.sizes, &mut logs));
            states[node as usize] = choose(&mut logs);
        }
        states
    }

    /// The distribution of each node; empty for one outside the order. The sum must not be zero.
    pub fn marginals(mut self, halt: Halt<'_>) -> Result<Vec<Vec<f64>>, Halted> {
        let (mut marginals, mut pace) = (vec![Vec::new(); self.sizes.len()], halt.pace());
        // By place, the distribution of its message's scope. One on no node is certain.
        let mut outside = vec![vec![1.0]; self.order.len()];
        while let Some((bucket, chances)) = self.buckets.pop().zip(outside.pop()) {
            let place = self.buckets.len();
            let (node, size) = (self.order[place] as usize, self.sizes[self.order[place] as usize]);
            let messages = Vec::from_iter(
                bucket.iter().enumerate().filter_map(|(at, (_, sender))| Some((at, (*sender)?))),
            );
            messages
                .iter()
                .for_each(|&(at, sender)| outside[sender] = vec![0.0; bucket[at].0.logs.len()]);
            let (mut blocks, mut marginal) =
                (Blocks::new(&self.cliques[place], &bucket, self.sizes), vec![0.0; size]);
            for (index, chances) in chances.chunks_exact(blocks.len / size).enumerate() {
                pace.take(blocks.len)?;
                if chances.iter().all(|&chance| chance < IMPROBABLE) {
                    continue;
                }
                for (logs, &chance) in blocks.product(index).chunks_exact_mut(size).zip(chances) {
                    share_out(logs, chance);
                    marginal.iter_mut().zip(&*logs).for_each(|(sum, part)| *sum += part);
                }
                messages
                    .iter()
                    .for_each(|&(at, sender)| blocks.add_to(at, index, &mut outside[sender]));
            }
            marginals[node] = marginal;
        }
        Ok(marginals)
    }
}

/// Replaces logarithms by their shares of `chance`.
#[inline]
fn share_out(logs: &mut [f64], chance: f64) {
    let largest = logs.iter().fold(f64::NEG_INFINITY, |a, &b| if b > a { b } else { a });
    if chance < IMPROBABLE || !largest.is_finite() {
        return logs.fill(0.0);
    }
    logs.iter_mut()
        .for_each(|log| *log = if *log == largest { 1.0 } else { (*log - largest).exp() });
    let scale = chance / logs.iter().sum::<f64>();
    logs.iter_mut().for_each(|share| *share *= scale);
}

/// The product of one bucket's tables, a block at a time.
struct Blocks<'a> {
    /// Per table: its entries, where each block starts in them, and where a block's entries are from there.
    tables: Vec<(&'a [f64], Vec<u32>, Vec<u32>)>,
    count: usize,
    len: usize,
    block: Vec<f64>,
}

impl<'a> Blocks<'a> {
    fn new(clique: &[u32], bucket: &'a [(Table, Option<usize>)], sizes: &[usize]) -> Self {
        let inner = (1..clique.len()).find(|&nodes| entries(&clique[..nodes], sizes) >= BLOCK);
        let (inner, outer) = clique.split_at(inner.unwrap_or(clique.len()));
        let read = |(table, _): &'a (Table, _)| {
            (
                &table.logs[..],
                offsets(outer, &table.scope, sizes),
                offsets(inner, &table.scope, sizes),
            )
        };
        let len = entries(inner, sizes);
        Self {
            tables: bucket.iter().map(read).collect(),
            count: entries(outer, sizes),
            len,
            block: vec![0.0; len],
        }
    }

    fn product(&mut self, index: usize) -> &mut [f64] {
        self.block.fill(0.0);
        for (logs, starts, within) in &self.tables {
            let logs = &logs[starts[index] as usize..];
            self.block.iter_mut().zip(within).for_each(|(sum, &at)| *sum += logs[at as usize]);
        }
        &mut self.block
    }

    /// Adds the block to `sums`, which are laid out as one of the tables.
    fn add_to(&self, table: usize, index: usize, sums: &mut [f64]) {
        let (_, starts, within) = &self.tables[table];
        let sums = &mut sums[starts[index] as usize..];
        self.block.iter().zip(within).for_each(|(part, &at)| sums[at as usize] += part);
    }
}
