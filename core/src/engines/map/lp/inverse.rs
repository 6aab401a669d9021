//! The inverse of a basis: its LU factors, and one elementary matrix for each column replaced since.
//!
//! Rows and basic variables are both numbered by their *place* in the order of elimination, so the
//! factors are triangular as they stand, and a solve touches only the entries that are not zero.
//!
//! G. B. Dantzig and W. Orchard-Hays, "The product form for the inverse in the simplex method",
//! Mathematical Tables and Other Aids to Computation 8(46), 1954.

use super::factorise::{Entry, Factors};
use super::sparse::Sparse;
use crate::common::tuning::simplex::{FACTORISING, MAX_UPDATES, NEGLIGIBLE};
use crate::graph::Lists;

/// A triangular matrix without its diagonal, both ways round.
struct Triangle {
    columns: Lists<(u32, f64)>,
    rows: Lists<(u32, f64)>,
}

/// The column that took a place, in terms of the basis before.
struct Update {
    place: usize,
    pivot: f64,
    others: Vec<(u32, f64)>,
}

pub(super) struct Inverse {
    /// The place of each row.
    pub places: Vec<u32>,
    /// The row in each place.
    pub rows: Vec<u32>,
    diagonal: Vec<f64>,
    lower: Triangle,
    upper: Triangle,
    updates: Vec<Update>,
    /// The entries of all updates, which every iteration reads.
    update_entries: usize,
    /// The steps that may still go into that before a new factorisation is cheaper.
    allowance: usize,
}

impl Inverse {
    pub fn new(factors: &Factors) -> Self {
        let len = factors.pivots.len();
        let (mut places, mut column_places) = (vec![0; len], vec![0; len]);
        for (&(row, column, _), place) in factors.pivots.iter().zip(0..) {
            (places[row as usize], column_places[column as usize]) = (place, place);
        }
        let triangle = |entries: &[Entry]| {
            let placed = entries.iter().map(|&(row, column, value)| {
                (places[row as usize], column_places[column as usize], value)
            });
            Triangle {
                columns: Lists::new(len, placed.clone().map(|(r, c, v)| (c as usize, (r, v)))),
                rows: Lists::new(len, placed.map(|(r, c, v)| (r as usize, (c, v)))),
            }
        };
        Self {
            lower: triangle(&factors.lower),
            upper: triangle(&factors.upper),
            rows: factors.pivots.iter().map(|pivot| pivot.0).collect(),
            diagonal: factors.pivots.iter().map(|pivot| pivot.2).collect(),
            places,
            updates: Vec::new(),
            update_entries: 0,
            allowance: FACTORISING * (len + factors.lower.len() + factors.upper.len()),
        }
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.is_empty()
    }

    /// Whether it is time to factorise again.
    pub fn is_stale(&self) -> bool {
        self.allowance == 0 || self.updates.len() >= MAX_UPDATES
    }

    /// Puts a column in `place`, given what [`solve`](Self::solve) made of it.
    pub fn replace(&mut self, place: usize, solved: &Sparse) {
        let mut others = Vec::new();
        solved.for_each(|at, value| {
            if at != place && value.abs() > NEGLIGIBLE {
                others.push((at as u32, value));
            }
        });
        self.update_entries += 4 + others.len();
        self.allowance = self.allowance.saturating_sub(self.update_entries);
        self.updates.push(Update { place, pivot: solved.get(place), others });
    }

    /// Replaces `b` by the `x` with `B x = b`, and returns the steps that took.
    pub fn solve(&self, vector: &mut Sparse) -> usize {
        let mut steps = forward(&self.lower.columns, vector, |_| 1.0);
        steps += backward(&self.upper.columns, vector, |place| self.diagonal[place]);
        for Update { place, pivot, others } in &self.updates {
            if vector.get(*place) != 0.0 {
                steps += substitute(vector, *place, *pivot, others);
            }
        }
        steps + self.updates.len()
    }

    /// Replaces `c` by the `y` with `y B = c`, and returns the steps that took.
    pub fn solve_transposed(&self, vector: &mut Sparse) -> usize {
        let mut steps = 0;
        for Update { place, pivot, others } in self.updates.iter().rev() {
            let known: f64 =
                others.iter().map(|&(at, value)| value * vector.get(at as usize)).sum();
            if known != 0.0 || vector.get(*place) != 0.0 {
                vector.set(*place, (vector.get(*place) - known) / pivot);
            }
            steps += 1 + others.len() / 2;
        }
        steps += forward(&self.upper.rows, vector, |place| self.diagonal[place]);
        steps + backward(&self.lower.rows, vector, |_| 1.0)
    }
}

fn forward(lines: &Lists<(u32, f64)>, vector: &mut Sparse, pivot: impl Fn(usize) -> f64) -> usize {
    let (mut start, mut steps) = (0, 0);
    while let Some(place) = vector.next(start) {
        steps += substitute(vector, place, pivot(place), &lines[place]);
        start = place + 1;
    }
    steps
}

fn backward(lines: &Lists<(u32, f64)>, vector: &mut Sparse, pivot: impl Fn(usize) -> f64) -> usize {
    let (mut end, mut steps) = (vector.len(), 0);
    while let Some(place) = vector.previous(end) {
        steps += substitute(vector, place, pivot(place), &lines[place]);
        end = place;
    }
    steps
}

/// Solves for the unknown in `place`, and takes it out of the equations that it occurs in.
#[inline]
fn substitute(vector: &mut Sparse, place: usize, pivot: f64, line: &[(u32, f64)]) -> usize {
    let value = vector.get(place) / pivot;
    if value.abs() < NEGLIGIBLE {
        vector.remove(place);
        return 1;
    }
    vector.set(place, value);
    line.iter().for_each(|&(at, entry)| vector.add(at as usize, -entry * value));
    3 + line.len()
}
