//! The conditional likelihood, with expected counts from Markov chains that persist between steps.
//!
//! Its Hessian is the covariance of the counts, so one set of samples gives a whole quadratic model, and
//! a step goes towards that model's minimum. The likelihood itself cannot be sampled, but its slope
//! along the step can: a step after which that has turned too far is tried again, shorter. When the
//! model promises no less than it did before, only noise is left, and a few shrinking steps average it.
//!
//! D. Lowd and P. Domingos, "Efficient weight learning for Markov logic networks", PKDD 2007.
//! T. Tieleman, "Training restricted Boltzmann machines using approximations to the likelihood
//! gradient", ICML 2008.

use fastrand::Rng;
use rayon::prelude::*;

use super::exact::{add_variances, expect};
use super::field::Field;
use super::optimise::{Loss, Minimum, Search};
use super::sparse::sum_over;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::learning::*;
use crate::engines::sum::run_chain;

/// Weights are rounded to this.
const FINEST: f64 = 1e-9;

/// What the chains of one component saw under some weights.
struct Draws<'a> {
    field: &'a Field,
    /// Where each chain ended.
    states: Vec<Vec<bool>>,
    means: Vec<f64>,
    /// The indicators that hold in some of the samples.
    kept: Vec<Vec<u32>>,
}

/// The quadratic model of the loss around some weights.
struct Quadratic<'a> {
    weights: Vec<f64>,
    draws: Vec<Draws<'a>>,
    gradient: Vec<f64>,
}

/// Also returns the hidden atoms' counts, as [`hidden_counts`](super::exact::Likelihood::hidden_counts).
pub(super) fn minimise(
    fields: &[Field],
    start: Vec<f64>,
    search: &Search<'_>,
    seed: u64,
) -> Result<(Minimum, Vec<f64>), Halted> {
    let size: u64 = fields.iter().filter(|field| !field.is_single()).map(Field::size).sum();
    let sweeps = (STEP_WORK / (1 + size * CHAINS as u64)).clamp(*SWEEPS.start(), *SWEEPS.end());
    let mut sampler = Sampler { sweeps, rng: Rng::with_seed(seed), halt: search.halt };
    let states =
        |field: &Field| vec![field.data.clone(); if field.is_single() { 0 } else { CHAINS }];
    let first = fields.iter().map(|field| Draws {
        field,
        states: states(field),
        means: Vec::new(),
        kept: Vec::new(),
    });
    let mut model = sampler.draw(start, &Vec::from_iter(first))?;

    let has_converged = descend(&mut model, &mut sampler, search).unwrap_or(false);
    let (_, hidden) =
        sum_over(&model.draws, model.weights.len(), |Draws { field, means, .. }, sums| {
            field.add_excess(means, f64::from(field.is_hidden), sums);
            0.0
        });
    Ok((
        Minimum {
            weights: model.weights,
            value: f64::NAN,
            gradient: model.gradient,
            has_converged,
        },
        hidden,
    ))
}

/// Moves `model` step by step, and returns whether it has converged.
fn descend<'a>(
    model: &mut Quadratic<'a>,
    sampler: &mut Sampler<'_>,
    search: &Search<'_>,
) -> Result<bool, Halted> {
    let inner = Search { enough: ROUGH, report: &|_| {}, ..*search };
    let (mut length, mut last_slope, mut averaged) = (1.0_f64, f64::NEG_INFINITY, 0);
    for _ in 0..MAX_STEPS {
        let target = inner.minimise_within(1, model, model.weights.clone())?.weights;
        // A search that was stopped has not moved, which would pass for a flat slope.
        search.halt.check()?;
        let direction =
            Vec::from_iter(target.iter().zip(&model.weights).map(|(to, from)| to - from));
        let slope_at = |own: &Quadratic<'_>| {
            let mut gradient = own.gradient.clone();
            search.prior.penalty(&own.weights, &mut gradient);
            gradient.iter().zip(&direction).map(|(a, b)| a * b).sum::<f64>()
        };
        let slope = slope_at(model);
        if slope > -FLAT {
            return Ok(true);
        }
        length = length.min(1.0 / f64::from(averaged + 1));
        // The share of the slope that is left after the step. At -1, a parabola has gained nothing.
        let mut left = 0.0;
        for retries in 0..=MAX_RETRIES {
            let weights =
                model.weights.iter().zip(&direction).map(|(weight, by)| weight + length * by);
            let next = sampler.draw(weights.collect(), &model.draws)?;
            left = slope_at(&next) / slope;
            if left > -1.0 || retries == MAX_RETRIES {
                *model = next;
                break;
            }
            length *= (1.0 / (1.0 - left)).max(LEAST_SHORTENING);
        }
        (search.report)(f64::NAN);
        let is_noise = slope < NO_PROGRESS * last_slope && left < 1.0 - NO_PROGRESS * length;
        averaged += u32::from(averaged > 0 || is_noise);
        if averaged > AVERAGED_STEPS {
            return Ok(true);
        }
        (length, last_slope) = (2.0 * length, slope);
    }
    Ok(false)
}

struct Sampler<'a> {
    sweeps: u64,
    rng: Rng,
    halt: Halt<'a>,
}

impl Sampler<'_> {
    /// The chains go on from where they were `before`.
    fn draw<'a>(
        &mut self,
        weights: Vec<f64>,
        before: &[Draws<'a>],
    ) -> Result<Quadratic<'a>, Halted> {
        let rngs = Vec::from_iter(before.iter().map(|_| self.rng.fork()));
        let draws =
            before.par_iter().zip(rngs).map(|(own, rng)| self.draw_field(own, &weights, rng));
        let draws = draws.collect::<Result<Vec<_>, _>>()?;
        let (_, gradient) = sum_over(&draws, weights.len(), |Draws { field, means, .. }, sums| {
            field.add_excess(means, field.sign(), sums);
            0.0
        });
        Ok(Quadratic { weights, draws, gradient })
    }

    fn draw_field<'a>(
        &self,
        before: &Draws<'a>,
        weights: &[f64],
        mut rng: Rng,
    ) -> Result<Draws<'a>, Halted> {
        let (field, halt) = (before.field, self.halt);
        let mut draws = Draws {
            field,
            states: Vec::new(),
            means: vec![0.0; field.counts.len()],
            kept: Vec::new(),
        };
        if field.is_single() {
            return Ok(Draws { means: expect(field, None, weights, halt)?.1, ..draws });
        }
        let (mut builder, unit) = field.problem(&field.scores(weights), FINEST);
        builder.merge_pairs();
        let rngs = Vec::from_iter(before.states.iter().map(|_| rng.fork()));
        let chains = before.states.par_iter().zip(rngs).map(|(start, rng)| {
            let (mut sums, mut kept, mut sweep) = (vec![0.0; field.counts.len()], Vec::new(), 0);
            let end = run_chain(
                &builder.problem,
                unit,
                start,
                self.sweeps,
                rng,
                halt,
                |values, chances| {
                    let holding = Vec::from_iter(
                        (0..).zip(field.indicators(values)).filter(|own| own.1).map(|own| own.0),
                    );
                    // A variable's chance says more than its value.
                    sums.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += chance);
                    holding
                        .iter()
                        .filter(|&&at| at as usize >= field.len())
                        .for_each(|&at| sums[at as usize] += 1.0);
                    kept.extend(
                        (sweep % self.sweeps.div_ceil(KEPT_SAMPLES) == 0).then_some(holding),
                    );
                    sweep += 1;
                },
            )?;
            Ok((end, sums, kept))
        });
        let samples = (self.sweeps * CHAINS as u64) as f64;
        for (end, sums, kept) in chains.collect::<Result<Vec<_>, Halted>>()? {
            draws.states.push(end);
            draws.means.iter_mut().zip(sums).for_each(|(mean, sum)| *mean += sum / samples);
            draws.kept.extend(kept);
        }
        Ok(draws)
    }
}

impl Draws<'_> {
    /// Adds the covariance of the counts times `step`. Few samples miss many directions, so a share of
    /// each indicator's own variance is added.
    fn add_covariance_times(&self, step: &[f64], sums: &mut [f64]) {
        let (scores, samples) = (self.field.scores(step), self.kept.len() as f64);
        let own_share = if self.kept.is_empty() { 1.0 } else { DAMPING };
        let variances = self.means.iter().map(|mean| own_share * (mean * (1.0 - mean)).max(0.0));
        let mut products =
            Vec::from_iter(variances.zip(&scores).map(|(variance, score)| variance * score));
        let total = |holding: &Vec<u32>| holding.iter().map(|&at| scores[at as usize]).sum::<f64>();
        let totals = Vec::from_iter(self.kept.iter().map(total));
        let mean = totals.iter().sum::<f64>() / samples;
        for (holding, total) in self.kept.iter().zip(totals) {
            holding.iter().for_each(|&at| products[at as usize] += (total - mean) / samples);
        }
        for (row, product) in
            products.into_iter().enumerate().filter(|(_, product)| *product != 0.0)
        {
            self.field.counts.add_row(row, product, sums);
        }
    }
}

impl Loss for Quadratic<'_> {
    fn at(&self, weights: &[f64]) -> Result<(f64, Vec<f64>), Halted> {
        let step = Vec::from_iter(weights.iter().zip(&self.weights).map(|(to, from)| to - from));
        // Without the hidden atoms' covariance it stays convex, as a step of EM is.
        let (_, mut gradient) = sum_over(&self.draws, step.len(), |draws, sums| {
            if !draws.field.is_hidden {
                draws.add_covariance_times(&step, sums);
            }
            0.0
        });
        let mut value = 0.0;
        for ((own, first), by) in gradient.iter_mut().zip(&self.gradient).zip(step) {
            value += (first + 0.5 * *own) * by;
            *own += first;
        }
        Ok((value, gradient))
    }

    fn curvature(&self, weights: &[f64]) -> Result<Vec<f64>, Halted> {
        let (_, curvature) = sum_over(&self.draws, weights.len(), |draws, sums| {
            add_variances(draws.field, &draws.means, sums);
            0.0
        });
        Ok(curvature)
    }
}
