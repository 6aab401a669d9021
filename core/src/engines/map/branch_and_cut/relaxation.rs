//! The linear relaxation of a problem, of which the simplex method holds only the rows that matter.
//!
//! The other rows wait in a pool, and come in when the solution violates them. So do cuts. A row
//! that has long had no part in the bound goes back to the pool, and such a cut is dropped.

use crate::common::halt::Pace;
use crate::common::tuning::cuts::*;
use crate::engines::map::lp::{Outcome, Row, Simplex, zero_half_cuts};
use crate::graph::Cost;

pub(super) struct Relaxation {
    pub lp: Simplex,
    pool: Vec<Row>,
    /// One per row of `lp`.
    tenures: Vec<Tenure>,
}

#[derive(Clone, Copy)]
struct Tenure {
    origin: Origin,
    /// The solutions since it was last binding.
    idle: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Permanent,
    Pool,
    Cut,
}

impl Relaxation {
    pub fn new(costs: Vec<Cost>, rows: Vec<Row>) -> Self {
        let has_few_rows = rows.len() <= ROWS_PER_COLUMN * costs.len();
        let mut relaxation =
            Self { lp: Simplex::new(costs), pool: Vec::new(), tenures: Vec::new() };
        for row in rows {
            if has_few_rows || row.least == row.most {
                relaxation.add(row, Origin::Permanent);
            } else {
                relaxation.pool.push(row);
            }
        }
        relaxation
    }

    fn add(&mut self, row: Row, origin: Origin) {
        self.lp.add_row(row);
        self.tenures.push(Tenure { origin, idle: 0 });
    }

    /// Solves over all rows, but is content with some once they rule out a cost below `cutoff`.
    pub fn solve(&mut self, cutoff: Cost, limit: u64, pace: &mut Pace<'_>) -> Outcome {
        loop {
            let outcome = self.lp.solve(limit, pace);
            if outcome != Outcome::Optimal {
                return outcome;
            }
            for (row, tenure) in self.tenures.iter_mut().enumerate() {
                tenure.idle = if self.lp.is_binding(row) { 0 } else { tenure.idle + 1 };
            }
            let is_cut_off = self.lp.objective() > (cutoff - 1) as f64
                && self.lp.certificate().bound() >= cutoff;
            if is_cut_off || !self.add_violated(pace) {
                return outcome;
            }
        }
    }

    /// Brings in the most violated rows of the pool, and returns whether there were any.
    fn add_violated(&mut self, pace: &mut Pace<'_>) -> bool {
        let (values, mut violated) = (self.lp.solution(), Vec::new());
        let mut rng = fastrand::Rng::with_seed(pace.steps);
        for (index, row) in self.pool.iter().enumerate() {
            let violation = row.violation(values);
            if violation > WHOLE {
                // Neighbours in the pool say much the same, so ties are broken at random.
                violated.push((violation + 0.01 * rng.f64(), index));
            }
            pace.steps += row.terms.len() as u64;
        }
        violated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(self.lp.columns().max(FEWEST_ROWS));
        violated.sort_unstable_by_key(|&(_, index)| std::cmp::Reverse(index));
        let rows =
            Vec::from_iter(violated.into_iter().map(|(_, index)| self.pool.swap_remove(index)));
        self.admit(rows, Origin::Pool)
    }

    /// Adds cuts that the solution violates, and returns whether it found any.
    pub fn cut(&mut self, limit: u64, pace: &mut Pace<'_>) -> bool {
        let rows = self.lp.rows().iter().chain(&self.pool);
        let cuts = zero_half_cuts(rows, self.lp.solution(), limit, pace);
        self.admit(cuts, Origin::Cut)
    }

    fn admit(&mut self, rows: Vec<Row>, origin: Origin) -> bool {
        if rows.is_empty() {
            return false;
        }
        let stays = |tenure: &Tenure| tenure.origin == Origin::Permanent || tenure.idle < MAX_IDLE;
        let removed = self.lp.remove_rows(&Vec::from_iter(self.tenures.iter().map(stays)));
        let tenures = self.tenures.extract_if(.., |tenure| !stays(tenure));
        let pooled = tenures.zip(removed).filter(|(tenure, _)| tenure.origin == Origin::Pool);
        self.pool.extend(pooled.map(|(_, row)| row));
        self.tenures.retain(stays);
        rows.into_iter().for_each(|row| self.add(row, origin));
        true
    }
}
