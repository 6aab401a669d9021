//! Max-margin learning: the data must outweigh every other world by the number of atoms in which the
//! two differ, and each component pays for its worst shortfall.
//!
//! MAP inference, with that number added to the weight, finds each component's worst rival. The dual
//! problem spreads a mass of 1 over a component's rivals, and gives the weights. Mass moves between two
//! rivals at a time. The duality gap bounds how far the weights are from the best, as far as the rivals
//! found are the worst.
//!
//! T. N. Huynh and R. J. Mooney, "Max-margin weight learning for Markov logic networks", ECML 2009.
//! A. Osokin, J.-B. Alayrac, I. Lukasewitz, P. Dokania and S. Lacoste-Julien, "Minding the gaps for
//! block Frank-Wolfe optimization of structured SVMs", ICML 2016.

use rayon::prelude::*;

use super::field::Field;
use super::optimise::{Minimum, Search};
use super::sparse::Sparse;
use crate::common::tuning::learning::{MARGIN_GAP, MARGIN_PASSES, MARGIN_ROUNDS};
use crate::engines::map::{Goal, SearchError, Settings, search};
use crate::graph::Adjacency;

/// Weights are rounded to this for the solvers.
const FINEST: f64 = 1e-7;

/// A world of one component.
struct Rival {
    /// One row: its counts less the data's.
    excess: Sparse,
    /// The atoms in which it differs from the data.
    distance: f64,
    mass: f64,
}

impl Rival {
    fn new(field: &Field, values: &[bool], mass: f64) -> Self {
        let mut entries = Vec::new();
        for (row, (own, &in_data)) in field.indicators(values).zip(&field.in_data).enumerate() {
            let sign = if own { 1.0 } else { -1.0 };
            entries.extend(
                field.counts.row(row).filter(|_| own != in_data).map(|(at, by)| (at, sign * by)),
            );
        }
        let differing = (0..field.len()).filter(|&var| values[var] != field.data[var]);
        let mut excess = Sparse::default();
        excess.push(&mut entries);
        Self { excess, distance: differing.map(|var| field.atoms[var]).sum(), mass }
    }

    fn shortfall(&self, weights: &[f64]) -> f64 {
        self.distance + self.excess.dot(0, weights)
    }
}

/// `idle` atoms are in no factor, so each falls short by 1.
pub(super) fn minimise(
    fields: &[Field],
    idle: f64,
    run: &Search<'_>,
    settings: Settings<'_>,
) -> Result<Minimum, SearchError> {
    let mut rivals =
        Vec::from_iter(fields.iter().map(|field| vec![Rival::new(field, &field.data, 1.0)]));
    let (mut weights, mut best) = (run.prior.means.clone(), None::<Minimum>);
    for _ in 0..MARGIN_ROUNDS {
        let found = fields.par_iter().map(|field| worst_rival(field, &weights, settings));
        let found = match found.collect::<Result<Vec<_>, _>>() {
            Err(SearchError::Halted) => break,
            found => found?,
        };
        let mut gradient = vec![0.0; weights.len()];
        let (mut value, mut gap) = (idle + run.prior.penalty(&weights, &mut gradient.clone()), 0.0);
        for (own, found) in rivals.iter_mut().zip(found) {
            let known = own.iter().map(|rival| rival.shortfall(&weights)).fold(f64::MIN, f64::max);
            own.extend((found.shortfall(&weights) > known).then_some(found));
            let worst = known.max(own[own.len() - 1].shortfall(&weights));
            value += worst;
            gap +=
                worst - own.iter().map(|rival| rival.mass * rival.shortfall(&weights)).sum::<f64>();
            own.iter().for_each(|rival| rival.excess.add_row(0, rival.mass, &mut gradient));
        }
        let has_converged = gap <= MARGIN_GAP * (1.0 + value - idle);
        if has_converged || best.as_ref().is_none_or(|best| value < best.value) {
            best = Some(Minimum { weights: weights.clone(), value, gradient, has_converged });
            (run.report)(-value);
        }
        if has_converged {
            break;
        }
        for _ in 0..MARGIN_PASSES {
            let gaps =
                rivals.iter_mut().map(|own| move_mass(own, &mut weights, &run.prior.variances));
            if gaps.sum::<f64>() < 0.25 * gap || run.halt.now() {
                break;
            }
        }
        // The data themselves stay, so that no shortfall is negative.
        rivals
            .iter_mut()
            .for_each(|own| own.retain(|rival| rival.mass > 0.0 || rival.distance == 0.0));
    }
    best.ok_or(SearchError::Halted)
}

fn worst_rival(
    field: &Field,
    weights: &[f64],
    settings: Settings<'_>,
) -> Result<Rival, SearchError> {
    let mut scores = field.scores(weights);
    for (var, atoms) in field.atoms.iter().enumerate() {
        scores[var] += if field.data[var] { -atoms } else { *atoms };
    }
    if field.is_single() {
        return Ok(Rival::new(field, &[scores[0] > 0.0], 0.0));
    }
    let (mut builder, unit) = field.problem(&scores, FINEST);
    builder.merge();
    let problem = &builder.problem;
    let found = search(problem, &Adjacency::new(problem), unit, &[], Goal::Valid, settings)?;
    Ok(Rival::new(field, &found.expect("the data are valid").values, 0.0))
}

/// Moves the best amount of mass from the mildest rival that has some to the worst. Returns the
/// component's share of the duality gap before that.
fn move_mass(rivals: &mut [Rival], weights: &mut [f64], variances: &[f64]) -> f64 {
    let shortfalls = Vec::from_iter(rivals.iter().map(|rival| rival.shortfall(weights)));
    let by_shortfall = |&a: &usize, &b: &usize| shortfalls[a].total_cmp(&shortfalls[b]);
    let to = (0..rivals.len()).max_by(by_shortfall).unwrap_or(0);
    let from =
        (0..rivals.len()).filter(|&at| rivals[at].mass > 0.0).min_by(by_shortfall).unwrap_or(to);
    let gap = shortfalls[to]
        - rivals.iter().zip(&shortfalls).map(|(rival, own)| rival.mass * own).sum::<f64>();
    if shortfalls[to] > shortfalls[from] {
        let negated = rivals[from].excess.row(0).map(|(at, value)| (at, -value));
        let mut change = Sparse::default();
        change.push(&mut rivals[to].excess.row(0).chain(negated).collect());
        let curvature: f64 =
            change.row(0).map(|(at, value)| variances[at as usize] * value * value).sum();
        let best =
            if curvature > 0.0 { (shortfalls[to] - shortfalls[from]) / curvature } else { 1.0 };
        let mass = best.min(rivals[from].mass);
        change
            .row(0)
            .for_each(|(at, value)| weights[at as usize] -= mass * variances[at as usize] * value);
        rivals[from].mass -= mass;
        rivals[to].mass += mass;
    }
    gap
}
