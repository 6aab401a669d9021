//! The conditional likelihood, where some expected counts are estimates.
//!
//! Each step goes towards the minimum of a [`Quadratic`] model. The likelihood itself cannot be
//! sampled, but its slope along the step can: a step after which that has turned too far is tried
//! again, shorter. When the model promises no less than it did before, only noise is left, and a few
//! shrinking steps average it. That counts as convergence if the gradient is then small, and the
//! chains have moved.
//!
//! D. Lowd and P. Domingos, "Efficient weight learning for Markov logic networks", PKDD 2007.

use fastrand::Rng;
use rayon::prelude::*;

use super::expectation::SummedComponent;
use super::optimise::{Ending, Minimum, Optimiser};
use super::quadratic::Quadratic;
use crate::common::tuning::learning::*;
use crate::engines::map::{SearchError, Settings};
use crate::engines::sum::Turn;

/// Also returns the last model.
pub(super) fn minimise<'a>(
    components: &[SummedComponent<'a>],
    start: Vec<f64>,
    optimiser: &Optimiser<'_>,
    settings: Settings<'_>,
) -> Result<(Minimum, Quadratic<'a>), SearchError> {
    let coupled = components.iter().filter(|summed| !summed.component.is_single());
    let total_size: u64 = coupled.map(|summed| summed.component.size()).sum();
    let sweeps = (STEP_WORK / (1 + total_size)).clamp(*SWEEPS.start(), *SWEEPS.end());
    let samples = KEPT_SAMPLES.min(SAMPLES_PER_SWEEP * sweeps as usize);
    let turn = Turn { sweeps, total_size, samples, ..Turn::new(settings) };
    let mut descent = Descent { components, optimiser, turn };
    let mut model = descent.model_at(start)?;
    let ending = match descent.descend(&mut model) {
        Err(SearchError::Halted) => Ending::Interrupted,
        ending => ending?,
    };
    let (mut weights, gradient) = (model.weights.clone(), model.gradient.clone());
    // Averaged steps only approach the zeros that the Laplace prior gives.
    if optimiser.prior.l1 > 0.0
        && let Ok(target) = descent.target(&model)
    {
        weights
            .iter_mut()
            .zip(target)
            .filter(|(_, to)| *to == 0.0)
            .for_each(|(weight, _)| *weight = 0.0);
    }
    Ok((Minimum { weights, value: f64::NAN, gradient, ending }, model))
}

struct Descent<'a, 'c> {
    components: &'a [SummedComponent<'c>],
    optimiser: &'a Optimiser<'a>,
    /// Its seed changes with each model.
    turn: Turn<'a>,
}

impl<'c> Descent<'_, 'c> {
    fn model_at(&mut self, weights: Vec<f64>) -> Result<Quadratic<'c>, SearchError> {
        let mut rng = Rng::with_seed(self.turn.seed);
        self.turn.seed = rng.u64(..);
        let seeds = Vec::from_iter(self.components.iter().map(|_| rng.u64(..)));
        let expectations = self.components.par_iter().zip(seeds).map(|(summed, seed)| {
            Ok((summed.component, summed.expect(&weights, &Turn { seed, ..self.turn })?))
        });
        let expectations = expectations.collect::<Result<_, SearchError>>()?;
        Ok(Quadratic::new(weights, expectations))
    }

    /// Moves `model` step by step.
    fn descend(&mut self, model: &mut Quadratic<'c>) -> Result<Ending, SearchError> {
        let prior = self.optimiser.prior;
        let (mut length, mut last_slope) = (1.0_f64, f64::NEG_INFINITY);
        let (mut averaged, mut restarts) = (0, 0);
        for _ in 0..MAX_STEPS {
            let direction = self.direction(model)?;
            // The Laplace prior has kinks, so its mean slope over the whole step stands for it.
            let end =
                Vec::from_iter(model.weights.iter().zip(&direction).map(|(from, by)| from + by));
            let of_l1 = prior.l1_penalty(&end) - prior.l1_penalty(&model.weights);
            let slope = model.slope(&direction, prior) + of_l1;
            if slope > -FLAT {
                return self.verdict(model, true);
            }
            length = length.min(1.0 / f64::from(averaged + 1));
            // The share of the slope that is left after the step. At -1, a parabola has gained nothing.
            let mut left = 0.0;
            for retries in 0..=MAX_RETRIES {
                let weights = model.weights.iter().zip(&direction);
                let next = self.model_at(weights.map(|(from, by)| from + length * by).collect())?;
                left = (next.slope(&direction, prior) + of_l1) / slope;
                if left > -1.0 || retries == MAX_RETRIES {
                    *model = next;
                    break;
                }
                length *= (1.0 / (1.0 - left)).max(LEAST_SHORTENING);
            }
            (self.optimiser.report)(f64::NAN);
            let is_noise = slope < NO_PROGRESS * last_slope && left < 1.0 - NO_PROGRESS * length;
            averaged += u32::from(averaged > 0 || is_noise);
            if averaged > AVERAGED_STEPS {
                let [miss, noise] = [-slope, 0.0].map(|by| model.mean_square_miss(by, prior));
                // Averaging may have begun too early, with a way to go that noise does not explain.
                let is_done = miss <= SMALL_MISS.min(NEGLIGIBLE_MISS + NOISE_MARGIN * noise);
                if is_done || restarts == MAX_RESTARTS {
                    return self.verdict(model, miss <= SMALL_MISS);
                }
                (averaged, restarts, length) = (0, restarts + 1, 0.5);
            }
            (length, last_slope) = (2.0 * length, slope);
        }
        self.verdict(model, false)
    }

    /// The model's minimum.
    fn target(&self, model: &Quadratic<'_>) -> Result<Vec<f64>, SearchError> {
        let inner = Optimiser { enough: ROUGH, report: &|_| {}, ..*self.optimiser };
        let target = inner.minimise_within(1, model, model.weights.clone())?.weights;
        // A search that was stopped has not moved, which would pass for a flat slope.
        self.optimiser.halt.check()?;
        Ok(target)
    }

    /// The way there, shortened to where the model can be trusted.
    fn direction(&self, model: &Quadratic<'_>) -> Result<Vec<f64>, SearchError> {
        let target = self.target(model)?;
        let moves = target.iter().zip(&model.weights).map(|(to, from)| to - from);
        let longest = moves.clone().map(f64::abs).fold(LONGEST_MOVE, f64::max);
        Ok(moves.map(|by| by * LONGEST_MOVE / longest).collect())
    }

    /// Chains that stay at the data give a gradient of 0 under any weights, so they are checked first.
    fn verdict(&self, model: &Quadratic<'_>, is_flat: bool) -> Result<Ending, SearchError> {
        let halt = self.optimiser.halt;
        let stuck = self.components.par_iter().map(|summed| summed.is_stuck(&model.weights, halt));
        let is_stuck = stuck.collect::<Result<Vec<_>, _>>()?.contains(&true);
        Ok(match (is_stuck, is_flat) {
            (true, _) => Ending::Stuck,
            (false, true) => Ending::Converged,
            (false, false) => Ending::Steep,
        })
    }
}
