//! Importance sampling, with the join graph's conditionals as the proposal.
//!
//! Its draws are independent, so it fails in other ways than Markov chains do, and can check them. The
//! mean of its weights estimates the partition function. It is trusted only if no few draws carry the
//! weight, and if the proposal also covers what the chains have found.
//!
//! V. Gogate and R. Dechter, "Approximate inference algorithms for hybrid Bayesian networks with
//! discrete constraints", UAI 2005.

use fastrand::Rng;

use super::JoinGraph;
use crate::common::halt::Halt;
use crate::common::tuning::sampling::{
    HEAVIEST_DRAW, LEAST_EFFECTIVE_DRAWS, TRIAL_DRAWS, UNCOVERED,
};
use crate::engines::sum::mass::{Mass, pick};
use crate::engines::sum::summer::{Estimate, SumTask};
use crate::engines::sum::tables::{Table, TableModel, normalise};
use crate::graph::Cost;

pub(in crate::engines::sum) struct Importance {
    model: TableModel,
    conditionals: Vec<Table>,
    rng: Rng,
    draws: u64,
    /// Weights are held relative to the heaviest so far. `None` before the first valid draw.
    heaviest: Option<Mass>,
    /// The sums of the weights and of their squares.
    total: [f64; 2],
    /// Per variable, the same over the draws in which it is true.
    when_true: Vec<[f64; 2]>,
}

impl Importance {
    pub fn new(task: &SumTask<'_>, graph: JoinGraph, rng: Rng) -> Self {
        let (conditionals, when_true) = (graph.conditionals(), vec![[0.0; 2]; task.problem.len()]);
        Self {
            model: graph.model,
            conditionals,
            rng,
            draws: 0,
            heaviest: None,
            total: [0.0; 2],
            when_true,
        }
    }

    /// Draws an assignment, or follows the `given` one. Returns it with its weight, unless it is not valid.
    fn walk(&mut self, task: &SumTask<'_>, given: Option<&[bool]>) -> Option<(Vec<bool>, Mass)> {
        let sizes = &self.model.sizes;
        let mut states =
            given.map_or_else(|| vec![0; sizes.len()], |values| self.model.states_in(values));
        // Each possible state gets some chance, but so little that most draws use none of it.
        let spread = (0.5 / sizes.len() as f64).min(0.02);
        let (mut chances, mut log_proposal) = (Vec::new(), 0.0);
        for tables in self.conditionals.chunk_by(|a, b| a.scope[0] == b.scope[0]).rev() {
            let node = tables[0].scope[0];
            chances.clear();
            chances.resize(sizes[node as usize], 0.0);
            tables.iter().for_each(|table| table.add_slice(node, &states, sizes, &mut chances));
            let possible = chances.iter().filter(|log| log.is_finite()).count() as f64;
            let largest = chances.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            chances
                .iter_mut()
                .filter(|log| log.is_finite())
                .for_each(|log| *log = log.max(largest - 100.0));
            normalise(&mut chances).is_finite().then_some(())?;
            chances
                .iter_mut()
                .filter(|chance| **chance > 0.0)
                .for_each(|chance| *chance += spread * (1.0 / possible - *chance));
            if given.is_none() {
                states[node as usize] = pick(&chances, &mut self.rng);
            }
            log_proposal += chances[states[node as usize]].ln();
        }
        let values = self.model.values(&states);
        let least: Cost = task.problem.cost(&values)?;
        Some((values, Mass { least, log: -log_proposal }))
    }

    /// Makes so many draws. Returns the heaviest of them, if it is the heaviest so far.
    pub fn draw(&mut self, task: &SumTask<'_>, count: u64, halt: Halt<'_>) -> Option<Vec<bool>> {
        let (semiring, mut best) = (task.semiring(), None);
        for _ in (0..count).take_while(|_| !halt.now()) {
            self.draws += 1;
            let Some((values, mass)) = self.walk(task, None) else { continue };
            let mut weight =
                self.heaviest.map_or(f64::INFINITY, |heaviest| semiring.share(mass, heaviest));
            if weight > 1.0 {
                let rescale =
                    |sums: &mut [f64; 2]| *sums = [sums[0] / weight, sums[1] / weight / weight];
                self.when_true.iter_mut().chain([&mut self.total]).for_each(rescale);
                (self.heaviest, weight, best) = (Some(mass), 1.0, Some(values.clone()));
            }
            let trues = self
                .when_true
                .iter_mut()
                .zip(values)
                .filter(|(_, value)| *value)
                .map(|(sums, _)| sums);
            trues
                .chain([&mut self.total])
                .for_each(|sums| *sums = [sums[0] + weight, sums[1] + weight * weight]);
        }
        best
    }

    fn effective_draws(&self) -> f64 {
        self.total[0].powi(2) / self.total[1].max(1.0)
    }

    /// Whether it has been tried for long enough to tell that its weights are too uneven.
    pub fn is_hopeless(&self) -> bool {
        self.draws >= TRIAL_DRAWS && 100.0 * self.effective_draws() < self.draws as f64
    }

    /// The estimate of the partition function, if it can be trusted. `visited` are states of the chains.
    pub fn mass<'v>(
        &mut self,
        task: &SumTask<'_>,
        visited: impl IntoIterator<Item = &'v [bool]>,
    ) -> Option<Mass> {
        let is_even =
            self.effective_draws() >= LEAST_EFFECTIVE_DRAWS && HEAVIEST_DRAW * self.total[0] >= 1.0;
        let heaviest = self.heaviest.filter(|_| is_even)?;
        let mean =
            Mass { log: heaviest.log + (self.total[0] / self.draws as f64).ln(), ..heaviest };
        let is_covered = |values| {
            self.walk(task, Some(values))
                .is_some_and(|(_, mass)| task.semiring().share(mass, mean) <= UNCOVERED)
        };
        visited.into_iter().all(is_covered).then_some(mean)
    }

    /// With the standard error of a self-normalised estimate.
    pub fn estimate(&self, var: usize) -> Estimate {
        let ([sum, squares], [part, part_squares]) = (self.total, self.when_true[var]);
        let probability = (part / sum).clamp(0.0, 1.0);
        let spread = part_squares * (1.0 - probability).powi(2)
            + (squares - part_squares).max(0.0) * probability.powi(2);
        Estimate {
            probability,
            error: (spread.sqrt() / sum).max(1.0 / self.effective_draws()),
            is_doubtful: false,
        }
    }
}
