//! The linear relaxation with triangle inequalities, by the proximal point method.
//!
//! The relaxation is so degenerate that the simplex method crawls. With a quadratic pull towards a
//! *centre* added, its dual is smooth, and coordinate ascent takes one row at a time in a few
//! operations. The centre then moves to the solution. Violated rows come in as it goes, and a row
//! whose multiplier is 0 leaves. The bound holds for any multipliers, and is computed in integers.
//!
//! R. T. Rockafellar, "Augmented Lagrangians and applications of the proximal point algorithm in
//! convex programming", Mathematics of Operations Research 1(2), 1976.
//! C. Hildreth, "A quadratic programming procedure", Naval Research Logistics Quarterly 4, 1957.

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::clustering::Clustering;
use super::stars;
use super::triangles::{self, IsTransitive};
use crate::common::halt::{Halted, Pace};
use crate::common::tuning::partition::*;
use crate::engines::map::linearise::Linear;
use crate::engines::map::lp::{Row, zero_half_cuts};
use crate::graph::{Cost, Lit};

/// The cost 1, in fixed point.
pub(super) const ONE: i128 = 1 << 30;
/// No sum overflows with multipliers up to this.
const MAX_MULTIPLIER: f64 = (1_u64 << 60) as f64;
/// A fixed column's point is pushed this far out of `[0, 1]`.
const FAR: f64 = 1e5;

pub(super) struct Relaxation {
    costs: Vec<Cost>,
    /// How far a reduced cost of 1 moves a column from the centre.
    stride: f64,
    centre: Vec<f64>,
    /// The centre less `stride` times the reduced costs. Clamped to `[0, 1]`, it is the solution.
    point: Vec<f64>,
    /// The rows that are not triangles, each under a link that satisfies it by being 0, if any.
    pool: Vec<(Option<u32>, Vec<Row>)>,
    /// Each with `stride` times its multiplier, which is positive where its lower end binds.
    active: Vec<(Row, f64)>,
    rng: Rng,
    /// The literals that a branch has made true.
    fixed: Vec<Lit>,
}

impl Relaxation {
    /// `start` has a value per variable. The nearer it is to an optimum, the sooner this ends.
    pub fn new(clustering: &Clustering, start: &[bool], is_transitive: IsTransitive<'_>) -> Self {
        let Linear { costs, mut rows, .. } = Linear::new(&clustering.problem, start);
        rows.extend(triangles::loop_rows(clustering, is_transitive));
        let mut pool = BTreeMap::<_, Vec<Row>>::new();
        for row in rows {
            pool.entry(guard(&row, clustering.links.len())).or_default().push(row);
        }
        let sizes = costs.iter().filter(|&&cost| cost != 0).map(|cost| cost.abs() as f64);
        let mut sizes = Vec::from_iter(sizes.chain([1.0]));
        let middle = sizes.len() / 2;
        let stride = PROXIMAL_STEP / *sizes.select_nth_unstable_by(middle, f64::total_cmp).1;
        let mut centre = Vec::from_iter(start.iter().map(|&value| f64::from(value)));
        centre.resize(costs.len(), 0.0);
        Self {
            point: centre.iter().zip(&costs).map(|(x, &cost)| x - stride * cost as f64).collect(),
            costs,
            stride,
            centre,
            pool: pool.into_iter().collect(),
            active: Vec::new(),
            rng: Rng::with_seed(0),
            fixed: Vec::new(),
        }
    }

    /// The value of each column, as far as it is solved.
    pub fn solution(&self) -> &[f64] {
        &self.centre
    }

    /// Makes these literals true, and frees all other columns.
    pub fn fix(&mut self, literals: &[Lit]) {
        let push = |literal: Lit| if literal.positive() { FAR } else { -FAR };
        self.fixed.drain(..).for_each(|literal| self.point[literal.index()] -= push(literal));
        literals.iter().for_each(|&literal| self.point[literal.index()] += push(literal));
        self.fixed.extend(literals);
    }

    /// Brings in the violated rows, and takes a few proximal steps.
    pub fn improve(
        &mut self,
        clustering: &Clustering,
        is_transitive: IsTransitive<'_>,
        pace: &mut Pace<'_>,
    ) -> Result<(), Halted> {
        let values = Vec::from_iter(self.point.iter().map(|x| x.clamp(0.0, 1.0)));
        let mut rows =
            triangles::separate(clustering, &values, is_transitive, &mut self.rng, pace)?;
        let pooled = self.pooled(&values).inspect(|row| pace.steps += row.terms.len() as u64);
        rows.extend(pooled.filter(|row| row.violation(&values) > LEAST_VIOLATION).cloned());
        self.admit(rows, &values);
        pace.take(12 * self.active.len() + 8 * values.len() + 100)?;
        for _ in 0..STEPS_PER_SEPARATION {
            self.recentre();
            for _ in 0..SWEEPS_PER_STEP {
                pace.take(self.sweep())?;
            }
        }
        self.active.retain(|&(_, multiplier)| multiplier != 0.0);
        Ok(())
    }

    /// Adds stars and zero-half cuts that the solution violates.
    pub fn cut(
        &mut self,
        clustering: &Clustering,
        is_transitive: IsTransitive<'_>,
        pace: &mut Pace<'_>,
    ) -> Result<(), Halted> {
        let values = self.centre.clone();
        let mut cuts = stars::separate(clustering, &values, is_transitive, &mut self.rng, pace)?;
        let tight = self.pooled(&values).filter(|row| row.violation(&values) > -NEGLIGIBLE);
        let rows = self.active.iter().map(|(row, _)| row).chain(tight);
        let limit = pace.steps + CUTTING.steps(self.active.len() as u64);
        cuts.extend(zero_half_cuts(rows, &values, limit, pace));
        cuts.sort_unstable_by(|a, b| a.terms.cmp(&b.terms));
        cuts.dedup();
        self.admit(cuts, &values);
        Ok(())
    }

    /// The rows of the pool that `values` may violate.
    fn pooled(&self, values: &[f64]) -> impl Iterator<Item = &Row> {
        let is_live = |guard: Option<u32>| guard.is_none_or(|link| values[link as usize] > 0.0);
        self.pool.iter().filter(move |(guard, _)| is_live(*guard)).flat_map(|(_, rows)| rows)
    }

    fn admit(&mut self, mut rows: Vec<Row>, values: &[f64]) {
        // Only an active row that is violated can have been found again.
        let rivals = self.active.iter().map(|(row, _)| row);
        let rivals = FxHashSet::from_iter(rivals.filter(|row| row.violation(values) > 0.0));
        rows.retain(|row| !row.terms.is_empty() && !rivals.contains(row));
        self.active.extend(rows.into_iter().map(|row| (row, 0.0)));
        self.rng.shuffle(&mut self.active);
    }

    fn recentre(&mut self) {
        for (point, centre) in self.point.iter_mut().zip(&mut self.centre) {
            let solution = point.clamp(0.0, 1.0);
            *point += solution - std::mem::replace(centre, solution);
        }
    }

    /// Moves each multiplier towards its best value, given the others. Returns the steps taken.
    fn sweep(&mut self) -> usize {
        let (point, mut steps) = (&mut self.point[..], 0);
        for (row, multiplier) in &mut self.active {
            let (mut activity, mut norm) = (0.0, 0.0);
            for &(column, a) in &row.terms {
                activity += f64::from(a) * point[column as usize].clamp(0.0, 1.0);
                norm += f64::from(a) * f64::from(a);
            }
            let towards = |end: i32| *multiplier + (f64::from(end) - activity) / norm;
            let next = towards(row.least).max(0.0) + towards(row.most).min(0.0);
            let change = next - std::mem::replace(multiplier, next);
            for &(column, a) in &row.terms {
                point[column as usize] += change * f64::from(a);
            }
            steps += row.terms.len();
        }
        steps
    }

    /// The bound that the multipliers prove once they are rounded, in fixed point.
    pub fn certify(&self) -> i128 {
        let mut reduced = Vec::from_iter(self.costs.iter().map(|&cost| i128::from(cost) * ONE));
        let mut bound = 0;
        for (row, multiplier) in self.active.iter().filter(|(_, y)| *y != 0.0) {
            let y = (multiplier / self.stride).clamp(-MAX_MULTIPLIER, MAX_MULTIPLIER);
            let y = (y * ONE as f64) as i128;
            bound += y * i128::from(if y > 0 { row.least } else { row.most });
            row.terms.iter().for_each(|&(column, a)| reduced[column as usize] -= y * i128::from(a));
        }
        for literal in &self.fixed {
            bound += std::mem::take(&mut reduced[literal.index()]) * i128::from(literal.positive());
        }
        bound + reduced.iter().map(|&cost| cost.min(0)).sum::<i128>()
    }
}

/// A link with which at 0 the row holds, whatever its other columns are.
fn guard(row: &Row, links: usize) -> Option<u32> {
    let (low, high) = row.range();
    let satisfies = |a: i32| low - a.min(0) >= row.least && high - a.max(0) <= row.most;
    row.terms.iter().find(|&&(column, a)| (column as usize) < links && satisfies(a)).map(|t| t.0)
}
