//! Max-margin learning: the structured hinge loss with Hamming distance, per component.
//!
//! Loss-augmented MAP inference finds each component's most violating world. The dual problem spreads
//! a mass of 1 over a component's violating worlds, and gives the weights. Pairwise Frank-Wolfe steps
//! move mass between two worlds at a time. The duality gap bounds how far the weights are from the
//! best, as far as the worlds found are the most violating.
//!
//! T. N. Huynh and R. J. Mooney, "Max-margin weight learning for Markov logic networks", ECML 2009.
//! A. Osokin, J.-B. Alayrac, I. Lukasewitz, P. Dokania and S. Lacoste-Julien, "Minding the gaps for
//! block Frank-Wolfe optimization of structured SVMs", ICML 2016.

use rayon::prelude::*;

use super::component::TrainingComponent;
use super::optimise::{Ending, Minimum, Optimiser};
use super::sparse::Sparse;
use crate::common::tuning::learning::{MARGIN_GAP, MARGIN_PASSES, MARGIN_ROUNDS};
use crate::engines::map::{Goal, SearchError, Settings, search};
use crate::graph::Adjacency;
use crate::presolve::lossless::Builder;

/// Weights are rounded to this for the solvers.
const FINEST: f64 = 1e-7;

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
        let differing = (0..component.len()).filter(|&var| values[var] != component.data()[var]);
        let mut excess = Sparse::default();
        excess.push(&mut entries);
        Self { excess, distance: differing.map(|var| f64::from(component.atoms[var])).sum(), mass }
    }

    fn violation(&self, weights: &[f64]) -> f64 {
        self.distance + self.excess.dot(0, weights)
    }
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
    let (mut weights, mut best) = (optimiser.prior.means.clone(), None::<Minimum>);
    for _ in 0..MARGIN_ROUNDS {
        let found =
            components.par_iter().map(|component| most_violating(component, &weights, settings));
        let found = match found.collect::<Result<Vec<_>, _>>() {
            Err(SearchError::Halted) => break,
            found => found?,
        };
        let mut gradient = vec![0.0; weights.len()];
        let (mut value, mut gap) =
            (idle + optimiser.prior.penalty(&weights, &mut gradient.clone()), 0.0);
        for (active, found) in worlds.iter_mut().zip(found) {
            let known =
                active.iter().map(|world| world.violation(&weights)).fold(f64::MIN, f64::max);
            active.extend((found.violation(&weights) > known).then_some(found));
            let worst = known.max(active[active.len() - 1].violation(&weights));
            value += worst;
            gap += worst
                - active.iter().map(|world| world.mass * world.violation(&weights)).sum::<f64>();
            active.iter().for_each(|world| world.excess.add_row(0, world.mass, &mut gradient));
        }
        let has_converged = gap <= MARGIN_GAP * (1.0 + value - idle);
        if has_converged || best.as_ref().is_none_or(|best| value < best.value) {
            let ending = if has_converged { Ending::Converged } else { Ending::Steep };
            best = Some(Minimum { weights: weights.clone(), value, gradient, ending });
            (optimiser.report)(-value);
        }
        if has_converged {
            break;
        }
        for _ in 0..MARGIN_PASSES {
            let gaps = worlds
                .iter_mut()
                .map(|active| move_mass(active, &mut weights, &optimiser.prior.variances));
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
    for (var, atoms) in component.atoms.iter().enumerate() {
        scores[var] += if component.data()[var] { -f64::from(*atoms) } else { f64::from(*atoms) };
    }
    if component.is_single() {
        return Ok(ViolatingWorld::new(component, &[scores[0] > 0.0], 0.0));
    }
    let (problem, unit) = component.problem(&scores, FINEST);
    let mut builder = Builder::from(problem);
    builder.problem.pairs.retain(|pair| pair.weight != 0);
    builder.merge();
    let problem = &builder.problem;
    let found = search(problem, &Adjacency::new(problem), unit, &[], Goal::Valid, settings)?;
    Ok(ViolatingWorld::new(component, &found.expect("the data are valid").values, 0.0))
}

/// Moves the best amount of mass from the mildest world that has some to the worst. Returns the
/// component's share of the duality gap before that.
fn move_mass(worlds: &mut [ViolatingWorld], weights: &mut [f64], variances: &[f64]) -> f64 {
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
        change
            .row(0)
            .for_each(|(at, value)| weights[at as usize] -= mass * variances[at as usize] * value);
        worlds[from].mass -= mass;
        worlds[to].mass += mass;
    }
    gap
}
