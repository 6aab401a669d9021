//! A semidefinite bound, for dense problems whose costs pull against each other.
//!
//! The linear relaxation sets every variable of such a problem to one half, and collects each reward
//! in part. It cannot see that rewards around one variable exclude each other, as when a rule pays
//! for breaking transitivity. A matrix of inner products can.
//!
//! The cost is replaced by a quadratic [`Minorant`], whose relaxation is solved on [`Vectors`] while
//! the minorant's multipliers ascend. Neither has to be exact: only what [`certify`] proves of the
//! minorant counts as a bound.
//!
//! M. X. Goemans and D. P. Williamson, "Improved approximation algorithms for maximum cut and
//! satisfiability problems using semidefinite programming", Journal of the ACM 42(6), 1995.

mod certificate;
mod minorant;
#[cfg(test)]
mod tests;
mod vectors;

use fastrand::Rng;

use super::solver::{Finding, Solver, Task, round_up};
use crate::common::halt::{Halted, Pace};
use crate::common::tuning::semidefinite::*;
use crate::graph::{Cost, Problem};
use certificate::certify;
use minorant::Minorant;
use vectors::Vectors;

pub(super) fn is_dense_and_soft(problem: &Problem) -> bool {
    let hard = || problem.terms.iter().filter(|term| term.factor.is_hard()).count();
    (MIN_VARIABLES..=MAX_VARIABLES).contains(&problem.len())
        && (MIN_DENSITY * problem.len() as u64..=MAX_SIZE).contains(&problem.size())
        && SOFT_PER_HARD * hard() <= problem.pairs.len() + problem.terms.len()
}

#[derive(Default)]
pub(super) struct Semidefinite {
    ascent: Option<Ascent>,
    /// The budget that is left over; negative after a certificate that took more.
    saved: i64,
    bound: Option<Cost>,
    stalled: bool,
}

impl Solver for Semidefinite {
    fn applies(&self, _: &Task<'_>) -> bool {
        !self.stalled
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, pace) = (Finding::default(), &mut task.halt.pace());
        self.saved += task.budget as i64;
        let ascent = self.ascent.get_or_insert_with(|| Ascent::new(task));
        while (pace.steps as i64) < self.saved && !self.stalled {
            let Ok(proven) = ascent.advance(pace) else { break };
            if let Some(proven) = proven {
                let bound = round_up(proven, task.problem.cost_step());
                let gap = (task.cutoff() - bound) as f64;
                self.stalled =
                    self.bound.is_some_and(|before| (bound - before) as f64 <= MIN_PROGRESS * gap);
                (self.bound, finding.bound) = (Some(bound), finding.bound.max(bound));
            }
        }
        self.saved -= pace.steps as i64;
        self.ascent.take_if(|_| self.stalled);
        finding
    }
}

struct Ascent {
    minorant: Minorant,
    vectors: Vectors,
    /// Per edge, the inner product after the last sweep.
    products: Vec<f32>,
    stage: u32,
    steps_in_stage: u32,
    /// The share by which the diagonal had to be raised last time.
    shift: f64,
}

impl Ascent {
    fn new(task: &Task<'_>) -> Self {
        let minorant = Minorant::new(task.problem);
        let vectors = Vectors::random(
            task.problem.len() + 1,
            &minorant.edges,
            &mut Rng::with_seed(task.seed),
        );
        let products = vectors.products(&minorant.edges);
        Self { minorant, vectors, products, stage: 0, steps_in_stage: 0, shift: LEAST_SHIFT }
    }

    fn sweep_steps(&self) -> usize {
        self.minorant.edges.len() * RANK / 4
    }

    /// Takes one step, and returns a bound if that ends a stage.
    fn advance(&mut self, pace: &mut Pace<'_>) -> Result<Option<f64>, Halted> {
        self.vectors.sweep(&self.minorant.quadratic().coefficients);
        let products = self.vectors.products(&self.minorant.edges);
        // Looking one move ahead damps the oscillation between vectors and multipliers.
        let ahead =
            Vec::from_iter(products.iter().zip(&self.products).map(|(now, old)| 2.0 * now - old));
        self.minorant.ascend(&ahead, FIRST_STEP * STEP_DECAY.powi(self.stage as i32));
        (self.products, self.steps_in_stage) = (products, self.steps_in_stage + 1);
        pace.take(2 * self.sweep_steps() + self.minorant.size() as usize)?;
        let length = FIRST_STAGE << self.stage.min(16);
        if self.steps_in_stage < length {
            return Ok(None);
        }
        (self.stage, self.steps_in_stage) = (self.stage + 1, 0);
        self.prove(length, pace).map(Some)
    }

    /// At the relaxation's optimum, half the pull on each vector is the least diagonal that works.
    /// So many `sweeps` come near that, and the diagonal is raised until it does work.
    fn prove(&mut self, sweeps: u32, pace: &mut Pace<'_>) -> Result<f64, Halted> {
        let (quadratic, mut vectors) = (self.minorant.quadratic(), self.vectors.clone());
        let mut pulls = Vec::new();
        for _ in 0..sweeps {
            pulls = vectors.sweep(&quadratic.coefficients);
            pace.take(self.sweep_steps())?;
        }
        let mean = pulls.iter().sum::<f64>() / pulls.len() as f64 + f64::EPSILON;
        self.shift = LEAST_SHIFT.max(self.shift / SHIFT_GROWTH);
        loop {
            let diagonal =
                Vec::from_iter(pulls.iter().map(|pull| (pull + self.shift * mean) / 2.0));
            if let Some(bound) = certify(&quadratic, &self.minorant.edges, &diagonal, pace)? {
                return Ok(bound);
            }
            self.shift *= SHIFT_GROWTH;
            pace.take(pulls.len())?;
        }
    }
}
