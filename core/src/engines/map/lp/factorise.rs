//! LU factorisation of a sparse square matrix.
//!
//! Each step of Gaussian elimination takes a row with one entry if there is one, and otherwise the
//! shortest row of the shortest column, which keeps the factors sparse. The *active* part, of the
//! rows and columns with no pivot yet, is always what elimination has left of the matrix.
//!
//! H. M. Markowitz, "The elimination form of the inverse and its application to linear
//! programming", Management Science 3(3), 1957.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use crate::common::halt::Pace;
use crate::common::tuning::simplex::{NEGLIGIBLE, PIVOT_SHARE, SINGULAR};

/// A row, a column and the value there.
pub(super) type Entry = (u32, u32, f64);

#[derive(Default)]
pub(super) struct Factors {
    /// In the order of elimination.
    pub pivots: Vec<Entry>,
    /// The multiples of each pivot's row that were taken off other rows, in the pivot's column.
    pub lower: Vec<Entry>,
    /// The other entries of each pivot's row.
    pub upper: Vec<Entry>,
}

struct Active {
    rows: Vec<SmallVec<[(u32, f64); 4]>>,
    /// The rows of each column; `None` once it has its pivot.
    columns: Vec<Option<SmallVec<[u32; 4]>>>,
    /// Columns by length. An entry is stale if the length has changed since.
    shortest: BinaryHeap<Reverse<(u32, u32)>>,
    /// Rows that have had just one entry.
    singletons: Vec<u32>,
    /// The pivot's row, spread out by column, and the last row that was seen to have each.
    spread: Vec<(f64, u32)>,
}

/// `None` if the matrix is singular or nearly so, or the run is stopped.
pub(super) fn factorise(columns: &[&[(u32, f64)]], pace: &mut Pace<'_>) -> Option<Factors> {
    let len = columns.len();
    let mut factors = Factors::default();
    let mut active = Active {
        rows: vec![SmallVec::new(); len],
        columns: vec![Some(SmallVec::new()); len],
        shortest: BinaryHeap::new(),
        singletons: Vec::new(),
        spread: vec![(0.0, u32::MAX); len],
    };
    // Most columns of a basis are those of slack variables, which need no elimination.
    let mut has_pivot = vec![false; len];
    for (column, entries) in (0..).zip(columns) {
        if let &[(row, value)] = *entries
            && !std::mem::replace(&mut has_pivot[row as usize], true)
        {
            factors.pivots.push((row, column, value));
            active.columns[column as usize] = None;
        }
    }
    for (column, entries) in (0..).zip(columns) {
        let Some(rows) = &mut active.columns[column as usize] else { continue };
        for &(row, value) in *entries {
            if has_pivot[row as usize] {
                factors.upper.push((row, column, value));
            } else {
                rows.push(row);
                active.rows[row as usize].push((column, value));
            }
        }
        active.shortest.push(Reverse((rows.len() as u32, column)));
        pace.take(4 * entries.len()).ok()?;
    }
    active.singletons.extend((0..len as u32).filter(|&row| active.rows[row as usize].len() == 1));
    while factors.pivots.len() < len {
        let pivot = active.choose_pivot()?;
        pace.take(active.eliminate(pivot, &mut factors)).ok()?;
    }
    pace.take(8 * len).ok()?;
    Some(factors)
}

impl Active {
    fn value(&self, row: u32, column: u32) -> f64 {
        self.rows[row as usize].iter().find(|entry| entry.0 == column).map_or(0.0, |entry| entry.1)
    }

    fn choose_pivot(&mut self) -> Option<Entry> {
        while let Some(row) = self.singletons.pop() {
            if let [(column, value)] = self.rows[row as usize][..]
                && value.abs() >= PIVOT_SHARE
            {
                return Some((row, column, value));
            }
        }
        loop {
            let Reverse((len, column)) = self.shortest.pop()?;
            let rows = self.columns[column as usize].as_ref();
            let Some(rows) = rows.filter(|rows| rows.len() == len as usize) else { continue };
            let entries = rows.iter().map(|&row| (row, column, self.value(row, column)));
            let largest = entries.clone().fold(0.0, |largest, entry| entry.2.abs().max(largest));
            let stable =
                entries.filter(|entry| entry.2.abs() >= SINGULAR.max(PIVOT_SHARE * largest));
            return stable.min_by_key(|entry| self.rows[entry.0 as usize].len());
        }
    }

    /// Clears the pivot's column in the other rows, and returns the steps that took.
    fn eliminate(&mut self, pivot: Entry, factors: &mut Factors) -> usize {
        let (pivot_row, pivot_column, pivot_value) = pivot;
        factors.pivots.push(pivot);
        let mut rest = std::mem::take(&mut self.rows[pivot_row as usize]);
        rest.retain(|entry| entry.0 != pivot_column);
        for &(column, value) in &rest {
            factors.upper.push((pivot_row, column, value));
            self.spread[column as usize] = (value, u32::MAX);
            unlink(&mut self.columns[column as usize], pivot_row);
        }
        let mut steps = 16 * (1 + rest.len());
        let others = self.columns[pivot_column as usize].take().unwrap_or_default();
        for row in others.into_iter().filter(|&row| row != pivot_row) {
            let multiple = self.value(row, pivot_column) / pivot_value;
            factors.lower.push((row, pivot_column, multiple));
            let entries = &mut self.rows[row as usize];
            steps += 2 * (entries.len() + rest.len());
            entries.retain(|(column, value)| {
                let (above, seen_in) = &mut self.spread[*column as usize];
                (*value, *seen_in) = (*value - multiple * *above, row);
                let has_cancelled = value.abs() < NEGLIGIBLE && *above != 0.0;
                if has_cancelled {
                    unlink(&mut self.columns[*column as usize], row);
                }
                *column != pivot_column && !has_cancelled
            });
            for &(column, above) in rest.iter().filter(|e| self.spread[e.0 as usize].1 != row) {
                entries.push((column, -multiple * above));
                self.columns[column as usize].iter_mut().for_each(|rows| rows.push(row));
            }
            self.singletons.extend((entries.len() == 1).then_some(row));
        }
        for &(column, _) in &rest {
            self.spread[column as usize].0 = 0.0;
            let len = self.columns[column as usize].as_ref().map_or(0, SmallVec::len);
            self.shortest.push(Reverse((len as u32, column)));
        }
        steps
    }
}

fn unlink(column: &mut Option<SmallVec<[u32; 4]>>, row: u32) {
    if let Some(rows) = column
        && let Some(at) = rows.iter().position(|&other| other == row)
    {
        rows.swap_remove(at);
    }
}
