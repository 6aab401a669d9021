//! One iteration of the dual simplex method.
//!
//! The basic variable that is furthest outside its bounds, for the length of its dual edge, leaves.
//! Along that edge reduced costs change sign one by one. Each such variable flips to its other
//! bound for as long as the lower bound still rises, and the first for which it would not enters.
//!
//! J. J. Forrest and D. Goldfarb, "Steepest-edge simplex algorithms for linear programming",
//! Mathematical Programming 57, 1992.
//! R. Fourer, "Notes on the dual simplex method", Northwestern University, 1994.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::simplex::{Basis, Simplex};
use super::sparse::Sparse;
use crate::common::tuning::simplex::*;
use crate::graph::Lists;

pub(super) enum Pivot {
    Done,
    /// No variable is outside its bounds.
    Optimal,
    /// The bound seems to rise without end along these multipliers of the rows.
    Unbounded(Vec<f64>),
    /// The pivot comes out differently by its row and by its column.
    Inaccurate,
}

pub(super) struct Scratch {
    /// The leaving variable's row of the inverse.
    edge: Sparse,
    /// How fast each reduced cost falls along it.
    rates: Sparse,
    /// The entering column, in terms of the basis.
    column: Sparse,
    /// Minus what the flips do to the basic variables.
    flipped: Sparse,
    flips: Vec<usize>,
    /// Where each reduced cost changes sign. Such floats are not negative, and sort as their bits.
    breakpoints: Vec<Reverse<(u64, u32)>>,
    /// The place from which the next leaving variable is sought.
    cursor: usize,
    steps: usize,
}

impl Scratch {
    pub fn new(rows: usize, variables: usize) -> Self {
        let [edge, column, flipped] = [rows; 3].map(Sparse::new);
        let (flips, breakpoints, cursor, steps) = Default::default();
        Self {
            edge,
            rates: Sparse::new(variables),
            column,
            flipped,
            flips,
            breakpoints,
            cursor,
            steps,
        }
    }
}

/// The variable that leaves the basis.
#[derive(Clone, Copy)]
struct Leaving {
    place: usize,
    index: usize,
    /// The bound that it goes to, and how far it is above that; negative if it is below.
    bound: f64,
    excess: f64,
}

impl Simplex {
    /// Returns the steps that it took too.
    pub(super) fn pivot(
        &mut self,
        matrix: &Lists<(u32, f64)>,
        basis: &mut Basis,
        scratch: &mut Scratch,
    ) -> (Pivot, usize) {
        scratch.steps = 150 + self.variables.len() / 512;
        let Some(leaving) = self.choose_leaving(basis, scratch) else {
            return (Pivot::Optimal, scratch.steps);
        };
        self.compute_rates(leaving, basis, scratch);
        let Some(entering) = self.choose_entering(leaving, scratch) else {
            let ray = basis.inverse.places.iter().map(|&place| scratch.edge.get(place as usize));
            return (Pivot::Unbounded(ray.collect()), scratch.steps);
        };
        scratch.column.clear();
        for &(row, a) in &matrix[entering] {
            scratch.column.set(basis.inverse.places[row as usize] as usize, a);
        }
        scratch.steps += 3 * basis.inverse.solve(&mut scratch.column);
        let by_row = scratch.rates.get(entering) * leaving.excess.signum();
        if (scratch.column.get(leaving.place) - by_row).abs() > PIVOT_AGREEMENT * by_row.abs() {
            return (Pivot::Inaccurate, scratch.steps);
        }

        self.flip(matrix, basis, scratch);
        self.update_reduced_costs(leaving, entering, scratch);
        self.update_basic_variables(leaving, entering, basis, scratch);
        self.variables[leaving.index].is_basic = false;
        self.variables[entering].is_basic = true;
        basis.variables[leaving.place] = entering as u32;
        basis.inverse.replace(leaving.place, &scratch.column);
        (Pivot::Done, scratch.steps)
    }

    fn choose_leaving(&self, basis: &mut Basis, scratch: &mut Scratch) -> Option<Leaving> {
        // Where many are outside, it takes the best of the next few, and goes on from there next time.
        let (mut best, mut best_score, mut seen) = (None, 0.0, 0);
        let (mut first, suspects) = (None, &mut basis.suspects);
        while seen < CANDIDATES
            && let Some(place) = suspects.next(scratch.cursor).or_else(|| suspects.next(0))
            && first != Some(place)
        {
            let index = basis.variables[place] as usize;
            let (variable, value) = (&self.variables[index], self.values[index]);
            let bound = value.max(variable.lower).min(variable.upper);
            let excess = value - bound;
            if excess.abs() <= FEASIBLE {
                suspects.remove(place);
                continue;
            }
            if excess * excess > best_score * variable.weight {
                best_score = excess * excess / variable.weight;
                best = Some(Leaving { place, index, bound, excess });
            }
            (first, seen) = (first.or(Some(place)), seen + 1);
            scratch.cursor = place + 1;
            scratch.steps += 3;
        }
        best
    }

    fn compute_rates(&self, leaving: Leaving, basis: &Basis, scratch: &mut Scratch) {
        let Scratch { edge, rates, steps, .. } = scratch;
        edge.clear();
        edge.set(leaving.place, leaving.excess.signum());
        *steps += basis.inverse.solve_transposed(edge);
        rates.clear();
        edge.for_each(|place, multiplier| {
            let row = basis.inverse.rows[place] as usize;
            for &(column, a) in &self.rows[row].terms {
                rates.add(column as usize, multiplier * f64::from(a));
            }
            rates.set(self.columns() + row, -multiplier);
            *steps += 4 + 3 * self.rows[row].terms.len();
        });
    }

    /// The ratio test. It leaves the variables that are passed on the way in `scratch.flips`.
    fn choose_entering(&self, leaving: Leaving, scratch: &mut Scratch) -> Option<usize> {
        let Scratch { rates, flips, breakpoints, .. } = scratch;
        // Of breakpoints that nearly tie, this puts the largest pivots first.
        let leeway = LEEWAY * self.perturbation;
        breakpoints.clear();
        rates.for_each(|index, rate| {
            let variable = &self.variables[index];
            let can_move = match rate > 0.0 {
                true => self.values[index] < variable.upper,
                false => self.values[index] > variable.lower,
            };
            if can_move && !variable.is_basic && rate.abs() > LEAST_PIVOT {
                let ratio = (variable.reduced_cost.abs() + leeway) / rate.abs();
                breakpoints.push(Reverse((ratio.to_bits(), index as u32)));
            }
        });
        let mut queue = BinaryHeap::from(std::mem::take(breakpoints));
        let mut slope = leaving.excess.abs();
        flips.clear();
        while slope > FEASIBLE {
            let index = queue.pop()?.0.1 as usize;
            let variable = &self.variables[index];
            slope -= rates.get(index).abs() * (variable.upper - variable.lower);
            flips.push(index);
        }
        *breakpoints = queue.into_vec();
        // A shorter step is better than a tiny pivot.
        let largest = flips.iter().fold(0.0, |largest, &index| rates.get(index).abs().max(largest));
        let last =
            flips.iter().rposition(|&index| rates.get(index).abs() >= PIVOT_SHARE * largest)?;
        flips.truncate(last + 1);
        flips.pop()
    }

    fn flip(&mut self, matrix: &Lists<(u32, f64)>, basis: &mut Basis, scratch: &mut Scratch) {
        if scratch.flips.is_empty() {
            return;
        }
        scratch.flipped.clear();
        for &index in &scratch.flips {
            let (variable, before) = (&self.variables[index], self.values[index]);
            self.values[index] =
                if before == variable.lower { variable.upper } else { variable.lower };
            for &(row, a) in &matrix[index] {
                let place = basis.inverse.places[row as usize] as usize;
                scratch.flipped.add(place, a * (self.values[index] - before));
            }
        }
        scratch.steps += 2 * basis.inverse.solve(&mut scratch.flipped);
        scratch.flipped.for_each(|place, change| {
            self.values[basis.variables[place] as usize] -= change;
            basis.suspects.set(place, 1.0);
        });
    }

    fn update_reduced_costs(&mut self, leaving: Leaving, entering: usize, scratch: &Scratch) {
        let step = (self.variables[entering].reduced_cost / scratch.rates.get(entering)).max(0.0);
        scratch.rates.for_each(|index, rate| {
            let variable = &mut self.variables[index];
            if !variable.is_basic {
                variable.reduced_cost -= step * rate;
                variable.keep_preference(self.values[index] == variable.upper);
            }
        });
        self.variables[entering].reduced_cost = 0.0;
        self.variables[leaving.index].reduced_cost = -step * leaving.excess.signum();
    }

    /// Moves the entering variable until the leaving one is at its bound, and updates the weights.
    fn update_basic_variables(
        &mut self,
        leaving: Leaving,
        entering: usize,
        basis: &mut Basis,
        scratch: &mut Scratch,
    ) {
        let Scratch { edge, column, steps, .. } = scratch;
        let mut weight = 0.0;
        edge.for_each(|_, entry| weight += entry * entry);
        *steps += basis.inverse.solve(edge);
        let (pivot, sign) = (column.get(leaving.place), leaving.excess.signum());
        let step = (self.values[leaving.index] - leaving.bound) / pivot;
        column.for_each(|place, entry| {
            let (index, ratio) = (basis.variables[place] as usize, entry / pivot);
            self.values[index] -= step * entry;
            basis.suspects.set(place, 1.0);
            let edge_weight = &mut self.variables[index].weight;
            *edge_weight = (*edge_weight + ratio * (ratio * weight - 2.0 * sign * edge.get(place)))
                .max(LEAST_WEIGHT);
        });
        self.values[leaving.index] = leaving.bound;
        self.values[entering] += step;
        self.variables[entering].weight = (weight / (pivot * pivot)).max(LEAST_WEIGHT);
    }
}
