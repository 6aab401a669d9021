//! Rows of counts, with a column per parameter.

use rayon::prelude::*;

use crate::common::tuning::learning::CHUNKS;

/// Thirds that cancel may leave this much.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Default)]
pub(super) struct Sparse {
    ends: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Sparse {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The entries in all rows.
    pub fn size(&self) -> usize {
        self.columns.len()
    }

    /// Adds the row that is the sum of `entries`, and empties those.
    pub fn push(&mut self, entries: &mut Vec<(u32, f64)>) {
        entries.sort_by_key(|&(column, _)| column);
        for run in entries.chunk_by(|a, b| a.0 == b.0) {
            let sum: f64 = run.iter().map(|&(_, value)| value).sum();
            if sum.abs() > ROUNDING {
                self.columns.push(run[0].0);
                self.values.push(sum);
            }
        }
        self.ends.push(self.columns.len());
        entries.clear();
    }

    pub fn truncate(&mut self, rows: usize) {
        self.ends.truncate(rows);
        let end = self.ends.last().copied().unwrap_or(0);
        self.columns.truncate(end);
        self.values.truncate(end);
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (u32, f64)> + Clone {
        let span = row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row];
        self.columns[span.clone()].iter().copied().zip(self.values[span].iter().copied())
    }

    #[inline]
    pub fn dot(&self, row: usize, weights: &[f64]) -> f64 {
        self.row(row).map(|(column, value)| value * weights[column as usize]).sum()
    }

    #[inline]
    pub fn add_row(&self, row: usize, times: f64, sums: &mut [f64]) {
        self.row(row).for_each(|(column, value)| sums[column as usize] += times * value);
    }
}

/// Adds up, in parallel, what `add` returns for each item and what it adds to a vector of `len`
/// zeros. The tasks are fixed, so the rounding does not depend on the threads.
pub(super) fn sum_over<T: Sync>(
    items: &[T],
    len: usize,
    add: impl Fn(&T, &mut [f64]) -> f64 + Sync,
) -> (f64, Vec<f64>) {
    let chunks = items.par_chunks(items.len().div_ceil(CHUNKS).max(1)).map(|chunk| {
        let mut sums = vec![0.0; len];
        (chunk.iter().map(|item| add(item, &mut sums)).sum::<f64>(), sums)
    });
    let (mut total, mut sums) = (0.0, vec![0.0; len]);
    for (chunk_total, chunk_sums) in chunks.collect::<Vec<_>>() {
        total += chunk_total;
        sums.iter_mut().zip(chunk_sums).for_each(|(sum, part)| *sum += part);
    }
    (total, sums)
}
