//! The distribution of the number of true literals, by variable elimination.
//!
//! Beside its mass, each entry of a message holds the distribution of the count among the nodes that
//! were summed out for it. Multiplying two entries convolves those, and adding them mixes them.
//!
//! S. M. Aji and R. J. McEliece, "The generalized distributive law", IEEE Transactions on Information
//! Theory 46(2), 2000.

use super::exact::conditioning::tabulate;
use super::tables::{Table, find_order, normalise, offsets};
use crate::common::halt::Halt;
use crate::common::tuning::marginals::MAX_MESSAGE_ENTRIES;
use crate::graph::{Lit, Problem};

/// Chances below this are cut from the ends of a distribution, which keeps a long sum narrow.
const NEGLIGIBLE: f64 = 1e-100;

/// The chance of each count from `least` up.
#[derive(Clone, Debug)]
pub(crate) struct CountDistribution {
    pub least: usize,
    pub chances: Vec<f64>,
}

impl CountDistribution {
    pub fn certain(count: usize) -> Self {
        Self { least: count, chances: vec![1.0] }
    }

    /// That of the sum of two independent counts.
    pub fn plus(&self, other: &Self) -> Self {
        let mut chances = vec![0.0; self.chances.len() + other.chances.len() - 1];
        for (shift, chance) in other.chances.iter().enumerate() {
            chances[shift..]
                .iter_mut()
                .zip(&self.chances)
                .for_each(|(sum, own)| *sum += chance * own);
        }
        let first = chances.iter().position(|&chance| chance > NEGLIGIBLE).unwrap_or(0);
        let last = chances.iter().rposition(|&chance| chance > NEGLIGIBLE).unwrap_or(0);
        Self { least: self.least + other.least + first, chances: chances[first..=last].to_vec() }
    }

    fn mixture(parts: &[Self], shares: &[f64]) -> Self {
        let possible = || parts.iter().zip(shares).filter(|(_, share)| **share > 0.0);
        let least = possible().map(|(part, _)| part.least).min().unwrap_or(0);
        let end = possible().map(|(part, _)| part.least + part.chances.len()).max().unwrap_or(1);
        let mut chances = vec![0.0; end - least];
        for (part, share) in possible() {
            chances[part.least - least..]
                .iter_mut()
                .zip(&part.chances)
                .for_each(|(sum, chance)| *sum += share * chance);
        }
        Self { least, chances }
    }
}

/// A literal may be `counted` several times. `None` if that takes more than `max_steps`.
pub(crate) fn count_distribution(
    problem: &Problem,
    unit: f64,
    counted: &[Lit],
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<CountDistribution> {
    let model = tabulate(problem, unit, halt)?;
    let (sizes, width) = (&model.sizes, counted.len() as f64 + 16.0);
    let order = find_order(
        &model.tables,
        sizes,
        &vec![false; sizes.len()],
        max_steps / width as u64,
        halt,
    )?;
    let entries =
        |scope: &Vec<u32>| scope.iter().map(|&node| sizes[node as usize] as f64).product::<f64>();
    let largest = order.scopes.iter().map(entries).fold(0.0, f64::max);
    if order.entries * width > max_steps as f64 || 4.0 * largest * width > MAX_MESSAGE_ENTRIES {
        return None;
    }
    let mut counts = Vec::from_iter(sizes.iter().map(|&size| vec![0; size]));
    for &literal in counted {
        let of_node = counts[model.nodes.of[literal.index()] as usize].iter_mut();
        of_node.zip(model.holds(literal)).for_each(|(count, holds)| *count += usize::from(holds));
    }
    let mut places = vec![0; sizes.len()];
    order.nodes.iter().enumerate().for_each(|(place, &node)| places[node as usize] = place);
    // The last bucket takes what is on no node. A table of the model has no distributions.
    let mut buckets = vec![Vec::<(Table, Vec<CountDistribution>)>::new(); sizes.len() + 1];
    let bucket_of = |table: &Table| {
        table.scope.iter().map(|&node| places[node as usize]).min().unwrap_or(sizes.len())
    };
    model
        .tables
        .iter()
        .for_each(|table| buckets[bucket_of(table)].push((table.clone(), Vec::new())));

    let mut pace = halt.pace();
    for (place, (&node, scope)) in order.nodes.iter().zip(order.scopes).enumerate() {
        let (bucket, clique) =
            (std::mem::take(&mut buckets[place]), [&[node], &scope[..]].concat());
        let messages = bucket.iter().filter(|(_, below)| !below.is_empty());
        let messages = Vec::from_iter(
            messages.map(|(table, below)| (offsets(&clique, &table.scope, sizes), below)),
        );
        let mut product = Table::product(clique, bucket.iter().map(|(table, _)| table), sizes);
        let (own, mut logs, mut mixed) = (&counts[node as usize], Vec::new(), Vec::new());
        for (index, shares) in product.logs.chunks_mut(own.len()).enumerate() {
            let parts = Vec::from_iter(own.iter().zip(index * own.len()..).map(|(&count, at)| {
                let below = messages.iter().map(|(offsets, below)| &below[offsets[at] as usize]);
                below.fold(CountDistribution::certain(count), |sum, part| part.plus(&sum))
            }));
            logs.push(normalise(shares));
            mixed.push(CountDistribution::mixture(&parts, shares));
            pace.take(own.len() * (1 + messages.len()) * (16 + parts[0].chances.len())).ok()?;
        }
        let message = Table { scope, logs };
        buckets[bucket_of(&message)].push((message, mixed));
    }
    let roots = buckets[sizes.len()].iter().flat_map(|(_, below)| below);
    Some(roots.fold(CountDistribution::certain(0), |sum, root| sum.plus(root)))
}
