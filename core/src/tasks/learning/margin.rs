//! Max-margin learning: the structured hinge loss with Hamming distance, per component.
//!
//! Loss-augmented MAP inference finds each component's most violating world. The dual problem spreads
//! a mass of 1 over a component's violating worlds, and gives the weights. Pairwise Frank-Wolfe steps
//! move mass between two worlds at a time. The duality gap bounds how far the weights are from the
//! best, as far as the worlds found are the most violating.
//!
//! Under a wide prior those steps are tiny. So the weights are also tied to a centre, which moves to
//! each solution in turn: the proximal point method.
//!
//! T. N. Huynh and R. J. Mooney, "Max-margin weight learning for Markov logic networks", ECML 2009.
//! A. Osokin, J.-B. Alayrac, I. Lukasewitz, P. Dokania and S. Lacoste-Julien, "Minding the gaps for
//! block Frank-Wolfe optimization of structured SVMs", ICML 2016.

use rayon::prelude::*;

use super::component::TrainingComponent;
use super::optimise::{Ending, Minimum, Optimiser, Prior, shrunk};
use super::sparse::Sparse;
use crate::common::tuning::learning::*;
use crate::engines::map::{Goal, SearchError, Settings};

/// A world of one component.
struct ViolatingWorld {
    /// One row: its counts less the data's.
    excess: Sparse,
    /// The atoms in which it differs from the data.
    distance: f64,
    mass: f64,
}

impl ViolatingWorld {
    fn new(component: &TrainingComponent, values: &[bool], mass: f64) -> Self {
        let mut entries = Vec::new();
        let indicators = values.iter().copied().chain(component.clauses.falsities(values));
        for (row, (holds, &in_data)) in indicators.zip(&component.in_data).enumerate() {
            let sign = if holds { 1.0 } else { -1.0 };
            entries.extend(
                component
                    .counts
                    .row(row)
                    .filter(|_| holds != in_data)
                    .map(|(at, by)| (at, sign * by)),
            );
        }
        let differing = component
            .members
            .iter()
            .filter(|(_, literal)| literal.holds(values) != literal.holds(component.data()));
        let mut excess = Sparse::default();
        excess.push(&mut entries);
        Self { excess, distance: differing.count() as f64, mass }
    }

    fn violation(&self, weights: &[f64]) -> f64 {
        self.distance + self.excess.dot(0, weights)
    }
}

/// The weights that the masses give, under the prior and the tie to a centre.
struct Primal {
    /// The two as one Gaussian.
    prior: Prior,
    centre: Vec<f64>,
    /// Before the Laplace prior shrinks them.
    unshrunk: Vec<f64>,
    weights: Vec<f64>,
}

impl Primal {
    fn new(wide: &Prior, centre: Vec<f64>, worlds: &[Vec<ViolatingWorld>]) -> Self {
        let mut prior = wide.clone();
        for (at, &variance) in
            wide.variances.iter().enumerate().filter(|(_, variance)| **variance > PROXIMAL_VARIANCE)
        {
            prior.variances[at] = PROXIMAL_VARIANCE;
            prior.means[at] =
                centre[at] + (wide.means[at] - centre[at]) * PROXIMAL_VARIANCE / variance;
        }
        let (unshrunk, weights) = (prior.means.clone(), prior.means.clone());
        let mut primal = Self { prior, centre, unshrunk, weights };
        for (at, excess) in expected_excess(worlds, wide.means.len()).into_iter().enumerate() {
            primal.add_excess(at, excess);
        }
        primal
    }

    fn add_excess(&mut self, at: usize, excess: f64) {
        let variance = self.prior.variances[at];
        self.unshrunk[at] -= variance * excess;
        self.weights[at] = shrunk(self.unshrunk[at], variance * self.prior.l1);
    }

    /// About how much the tie still costs. Its pull is a subgradient of the objective itself.
    fn tension(&self, wide: &Prior) -> f64 {
        let each = wide
            .variances
            .iter()
            .enumerate()
            .filter(|(_, variance)| **variance > PROXIMAL_VARIANCE);
        each.map(|(at, variance)| {
            let pull =
                (self.weights[at] - self.centre[at]) * (1.0 / PROXIMAL_VARIANCE - 1.0 / variance);
            0.5 * pull * pull * variance.min(MAX_VALUE_SCALE)
        })
        .sum()
    }
}

fn expected_excess(worlds: &[Vec<ViolatingWorld>], parameters: usize) -> Vec<f64> {
    let mut excess = vec![0.0; parameters];
    worlds.iter().flatten().for_each(|world| world.excess.add_row(0, world.mass, &mut excess));
    excess
}

/// `idle` atoms are in no factor, so each falls short by 1.
pub(super) fn minimise(
    components: &[TrainingComponent],
    idle: f64,
    optimiser: &Optimiser<'_>,
    settings: Settings<'_>,
) -> Result<Minimum, SearchError> {
    let mut worlds = Vec::from_iter(
        components
            .iter()
            .map(|component| vec![ViolatingWorld::new(component, component.data(), 1.0)]),
    );
    let prior = optimiser.prior;
    let (mut primal, mut best) =
        (Primal::new(prior, prior.means.clone(), &worlds), None::<Minimum>);
    for _ in 0..MARGIN_ROUNDS {
        let weights = primal.weights.clone();
        let found =
            components.par_iter().map(|component| most_violating(component, &weights, settings));
        let found = match found.collect::<Result<Vec<_>, _>>() {
            Err(SearchError::Halted) => break,
            found => found?,
        };
        let penalty =
            prior.penalty(&weights, &mut vec![0.0; weights.len()]) + prior.l1_penalty(&weights);
        let (mut value, mut gap) = (idle + penalty, 0.0);
        for (active, found) in worlds.iter_mut().zip(found) {
            let known =
                active.iter().map(|world| world.violation(&weights)).fold(f64::MIN, f64::max);
            active.extend((found.violation(&weights) > known).then_some(found));
            let worst = known.max(active[active.len() - 1].violation(&weights));
            value += worst;
            gap += worst
                - active.iter().map(|world| world.mass * world.violation(&weights)).sum::<f64>();
        }
        let (allowance, tension) = (MARGIN_GAP * (1.0 + value - idle), primal.tension(prior));
        let has_converged = gap <= allowance && tension <= allowance;
        if has_converged || best.as_ref().is_none_or(|best| value < best.value) {
            let ending = if has_converged { Ending::Converged } else { Ending::Steep };
            let gradient = expected_excess(&worlds, weights.len());
            best = Some(Minimum { weights: weights.clone(), value, gradient, ending });
            (optimiser.report)(-value);
        }
        if has_converged {
            break;
        }
        if gap <= allowance || gap < tension / MAX_VALUE_SCALE {
            primal = Primal::new(prior, weights, &worlds);
        }
        for _ in 0..MARGIN_PASSES {
            let gaps = worlds.iter_mut().map(|active| move_mass(active, &mut primal));
            if gaps.sum::<f64>() < 0.25 * gap || optimiser.halt.now() {
                break;
            }
        }
        // The data themselves stay, so that no violation is negative.
        worlds
            .iter_mut()
            .for_each(|active| active.retain(|world| world.mass > 0.0 || world.distance == 0.0));
    }
    let mut best = best.ok_or(SearchError::Halted)?;
    if best.ending != Ending::Converged && optimiser.halt.now() {
        best.ending = Ending::Interrupted;
    }
    Ok(best)
}

fn most_violating(
    component: &TrainingComponent,
    weights: &[f64],
    settings: Settings<'_>,
) -> Result<ViolatingWorld, SearchError> {
    let mut scores = component.scores(weights);
    for (var, atoms) in component.multiplicities().into_iter().enumerate() {
        scores[var] += if component.data()[var] { -atoms } else { atoms };
    }
    Ok(ViolatingWorld::new(component, &component.search(&scores, Goal::Valid, settings)?, 0.0))
}

/// Moves the best amount of mass from the mildest world that has some to the worst. Returns the
/// component's share of the duality gap before that.
fn move_mass(worlds: &mut [ViolatingWorld], primal: &mut Primal) -> f64 {
    let (weights, variances) = (&primal.weights, &primal.prior.variances);
    let violations = Vec::from_iter(worlds.iter().map(|world| world.violation(weights)));
    let by_violation = |&a: &usize, &b: &usize| violations[a].total_cmp(&violations[b]);
    let to = (0..worlds.len()).max_by(by_violation).unwrap_or(0);
    let from =
        (0..worlds.len()).filter(|&at| worlds[at].mass > 0.0).min_by(by_violation).unwrap_or(to);
    let gap = violations[to]
        - worlds.iter().zip(&violations).map(|(world, loss)| world.mass * loss).sum::<f64>();
    if violations[to] > violations[from] {
        let negated = worlds[from].excess.row(0).map(|(at, value)| (at, -value));
        let mut change = Sparse::default();
        change.push(&mut worlds[to].excess.row(0).chain(negated).collect());
        let curvature: f64 =
            change.row(0).map(|(at, value)| variances[at as usize] * value * value).sum();
        let best =
            if curvature > 0.0 { (violations[to] - violations[from]) / curvature } else { 1.0 };
        let mass = best.min(worlds[from].mass);
        change.row(0).for_each(|(at, value)| primal.add_excess(at as usize, mass * value));
        worlds[from].mass -= mass;
        worlds[to].mass += mass;
    }
    gap
}
