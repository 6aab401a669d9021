//! The dual simplex method, on rows that come and go and columns that are fixed and freed.
//!
//! Each row has a slack variable that equals its activity, so the equations are `A x - s = 0`.
//! Every variable has two finite bounds, and one outside the basis sits at the bound that its
//! reduced cost prefers. So every basis is dual feasible, and gives a lower bound. Pivots raise
//! that until the basic variables are within their bounds too.
//!
//! A. Koberstein, "The dual simplex method, techniques for a fast and stable implementation",
//! dissertation, University of Paderborn, 2005.

use fastrand::Rng;

use super::certificate::Certificate;
use super::factorise::factorise;
use super::inverse::Inverse;
use super::pivot::{Pivot, Scratch};
use super::row::Row;
use super::sparse::Sparse;
use crate::common::halt::Pace;
use crate::common::tuning::simplex::{FINEST_PERTURBATION, PERTURBATION};
use crate::graph::{Cost, Lists};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Optimal,
    /// Proven, in integers.
    Infeasible,
    /// The steps ran out, or the run was stopped.
    Unfinished,
    /// Rounding errors leave no pivot to take.
    Stuck,
}

/// A column, or a row's slack.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub lower: f64,
    pub upper: f64,
    /// Near its true cost, but shifted so that ties do not stall the method.
    pub cost: f64,
    pub reduced_cost: f64,
    pub is_basic: bool,
    /// If it is basic, about the squared length of its row of the inverse.
    pub weight: f64,
}

/// What depends on the order of the basis.
pub(super) struct Basis {
    /// The variable in each place.
    pub variables: Vec<u32>,
    pub inverse: Inverse,
    /// Marks at least the places whose variables are outside their bounds.
    pub suspects: Sparse,
}

pub(crate) struct Simplex {
    costs: Vec<Cost>,
    pub(super) rows: Vec<Row>,
    /// The columns, and then the slacks.
    pub(super) variables: Vec<Variable>,
    pub(super) values: Vec<f64>,
    /// Per variable, its entries in the equations. `None` after the rows have changed.
    matrix: Option<Lists<(u32, f64)>>,
    /// `None` when it must be factorised again.
    basis: Option<Basis>,
    /// Bounds have changed, so the basic values must be computed again.
    has_moved: bool,
    /// The most by which a cost is shifted at once.
    pub(super) perturbation: f64,
}

impl Simplex {
    /// Minimises these costs over `[0, 1]`, with no rows yet.
    pub fn new(costs: Vec<Cost>) -> Self {
        let largest = costs.iter().map(|cost| cost.abs()).max().unwrap_or(0) as f64;
        let perturbation = (PERTURBATION / costs.len() as f64).max(FINEST_PERTURBATION * largest);
        let mut rng = Rng::with_seed(0);
        let variables = Vec::from_iter(costs.iter().map(|&cost| {
            let cost = cost as f64 + perturbation * (0.5 + rng.f64());
            Variable {
                lower: 0.0,
                upper: 1.0,
                cost,
                reduced_cost: cost,
                is_basic: false,
                weight: 1.0,
            }
        }));
        Self {
            values: variables.iter().map(|variable| f64::from(variable.cost < 0.0)).collect(),
            costs,
            rows: Vec::new(),
            variables,
            matrix: None,
            basis: None,
            has_moved: false,
            perturbation,
        }
    }

    pub fn columns(&self) -> usize {
        self.costs.len()
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The value of each column.
    pub fn solution(&self) -> &[f64] {
        &self.values[..self.columns()]
    }

    /// The cost of [`solution`](Self::solution). It proves nothing.
    pub fn objective(&self) -> f64 {
        self.costs.iter().zip(&self.values).map(|(&cost, value)| cost as f64 * value).sum()
    }

    pub fn add_row(&mut self, row: Row) {
        let (lower, upper) = (row.least.into(), row.most.into());
        let (cost, reduced_cost) = (0.0, 0.0);
        self.variables.push(Variable {
            lower,
            upper,
            cost,
            reduced_cost,
            is_basic: true,
            weight: 1.0,
        });
        self.values.push(0.0);
        self.rows.push(row);
        (self.matrix, self.basis) = (None, None);
    }

    /// Whether the row has a part in the bound. One that has none can be removed at no loss.
    pub fn is_binding(&self, row: usize) -> bool {
        !self.variables[self.columns() + row].is_basic
    }

    /// Removes the rows that are not `kept`, none of which may be binding, and returns them.
    pub fn remove_rows(&mut self, kept: &[bool]) -> Vec<Row> {
        debug_assert!(kept.iter().enumerate().all(|(row, &kept)| kept || !self.is_binding(row)));
        let flags = std::iter::repeat_n(true, self.columns()).chain(kept.iter().copied());
        let (mut first, mut second, mut third) = (flags.clone(), flags, kept.iter());
        self.variables.retain(|_| first.next() == Some(true));
        self.values.retain(|_| second.next() == Some(true));
        (self.matrix, self.basis) = (None, None);
        self.rows.extract_if(.., |_| third.next() == Some(&false)).collect()
    }

    /// The value that a column is fixed at.
    pub fn fixed(&self, column: usize) -> Option<bool> {
        let Variable { lower, upper, .. } = self.variables[column];
        (lower == upper).then_some(lower == 1.0)
    }

    /// Fixes a column, or with `None` frees it.
    pub fn fix(&mut self, column: usize, value: Option<bool>) {
        let variable = &mut self.variables[column];
        variable.lower = f64::from(value == Some(true));
        variable.upper = f64::from(value != Some(false));
        self.has_moved = true;
    }

    /// Pivots until the solution is optimal, or `pace` has counted up to `limit`.
    pub fn solve(&mut self, limit: u64, pace: &mut Pace<'_>) -> Outcome {
        let matrix = self.matrix.take().unwrap_or_else(|| self.transpose());
        let mut scratch = Scratch::new(self.rows.len(), self.variables.len());
        let outcome = loop {
            let Some(mut basis) = self.basis.take().or_else(|| self.refactorise(&matrix, pace))
            else {
                break Outcome::Unfinished;
            };
            if std::mem::take(&mut self.has_moved) {
                pace.steps += self.compute_values(&matrix, &mut basis) as u64;
            }
            let is_fresh = basis.inverse.is_fresh();
            let (pivot, steps) = self.pivot(&matrix, &mut basis, &mut scratch);
            let is_stopped = pace.take(steps).is_err() || pace.steps >= limit;
            let outcome = match pivot {
                Pivot::Optimal => Some(Outcome::Optimal),
                Pivot::Unbounded(ray) if Certificate::refutes(self, &ray) => {
                    Some(Outcome::Infeasible)
                }
                Pivot::Done => is_stopped.then_some(Outcome::Unfinished),
                Pivot::Unbounded(_) | Pivot::Inaccurate if is_fresh => Some(Outcome::Stuck),
                Pivot::Unbounded(_) | Pivot::Inaccurate => continue,
            };
            self.basis = Some(basis).filter(|basis| !basis.inverse.is_stale());
            if let Some(outcome) = outcome {
                break outcome;
            }
        };
        self.matrix = Some(matrix);
        outcome
    }

    /// What the present dual values prove, under the present bounds.
    pub fn certificate(&self) -> Certificate {
        let slacks = self.variables[self.columns()..].iter();
        Certificate::new(self, &self.costs, slacks.map(|slack| slack.reduced_cost - slack.cost))
    }

    fn transpose(&self) -> Lists<(u32, f64)> {
        let first_slack = self.columns();
        let entries = self.rows.iter().zip(0..).flat_map(|(row, index)| {
            let terms =
                row.terms.iter().map(move |&(column, a)| (column as usize, (index, a.into())));
            terms.chain([(first_slack + index as usize, (index, -1.0))])
        });
        Lists::new(self.variables.len(), entries)
    }

    /// Starts afresh from the set of basic variables, which clears the rounding errors. If they
    /// have become dependent, the slacks take their place. `None` if the run is stopped.
    fn refactorise(&mut self, matrix: &Lists<(u32, f64)>, pace: &mut Pace<'_>) -> Option<Basis> {
        let basic = (0..self.variables.len()).filter(|&index| self.variables[index].is_basic);
        let basic = Vec::from_iter(basic);
        let Some(factors) = factorise(&Vec::from_iter(basic.iter().map(|&v| &matrix[v])), pace)
        else {
            pace.take(0).ok()?;
            let columns = self.columns();
            for (index, variable) in self.variables.iter_mut().enumerate() {
                (variable.is_basic, variable.weight) = (index >= columns, 1.0);
            }
            return self.refactorise(matrix, pace);
        };
        let basis = Basis {
            variables: factors.pivots.iter().map(|pivot| basic[pivot.1 as usize] as u32).collect(),
            inverse: Inverse::new(&factors),
            suspects: Sparse::new(basic.len()),
        };
        pace.steps += self.compute_reduced_costs(matrix, &basis) as u64;
        self.has_moved = true;
        Some(basis)
    }

    fn compute_reduced_costs(&mut self, matrix: &Lists<(u32, f64)>, basis: &Basis) -> usize {
        let mut duals = Sparse::new(self.rows.len());
        for (place, &index) in basis.variables.iter().enumerate() {
            duals.set(place, self.variables[index as usize].cost);
        }
        let mut steps = basis.inverse.solve_transposed(&mut duals);
        for (index, variable) in self.variables.iter_mut().enumerate() {
            let entries = matrix[index].iter();
            let priced =
                entries.map(|&(row, a)| a * duals.get(basis.inverse.places[row as usize] as usize));
            variable.reduced_cost =
                if variable.is_basic { 0.0 } else { variable.cost - priced.sum::<f64>() };
            steps += 2 + matrix[index].len();
        }
        steps
    }

    /// Puts each variable outside the basis on the bound that it prefers, and solves for the rest.
    fn compute_values(&mut self, matrix: &Lists<(u32, f64)>, basis: &mut Basis) -> usize {
        let mut rest = Sparse::new(self.rows.len());
        for (index, variable) in self.variables.iter_mut().enumerate().filter(|(_, v)| !v.is_basic)
        {
            let is_indifferent = variable.reduced_cost.abs() < self.perturbation;
            let is_high = match is_indifferent {
                true => self.values[index] >= variable.upper,
                false => variable.reduced_cost < 0.0,
            };
            let value = if is_high { variable.upper } else { variable.lower };
            variable.keep_preference(is_high);
            self.values[index] = value;
            if value != 0.0 {
                for &(row, a) in &matrix[index] {
                    rest.add(basis.inverse.places[row as usize] as usize, -a * value);
                }
            }
        }
        let steps = basis.inverse.solve(&mut rest);
        for (place, &index) in basis.variables.iter().enumerate() {
            self.values[index as usize] = rest.get(place);
            basis.suspects.set(place, 1.0);
        }
        steps + 2 * self.variables.len()
    }
}

impl Variable {
    /// Shifts its cost if the reduced cost is slightly on the wrong side for the bound it is at.
    #[inline]
    pub fn keep_preference(&mut self, is_high: bool) {
        if self.lower < self.upper && (self.reduced_cost < 0.0) != is_high {
            self.cost -= std::mem::take(&mut self.reduced_cost);
        }
    }
}
