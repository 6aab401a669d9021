//! Pseudo-likelihood where labels are missing or soft, by drawing whole worlds.
//!
//! A labelled unit's probability depends on its neighbours. Unknown ones are drawn from the model, given
//! all labels, and the weights are fitted to the labelled units of those worlds. The two steps alternate:
//! stochastic EM. Under the true weights such a world is a sample of the model, so the expected gradient
//! is 0 there. The weights of a few steps are averaged, and it ends when the average no longer drifts.
//!
//! G. Celeux and J. Diebolt, "The SEM algorithm", Computational Statistics Quarterly 2, 1985.

use fastrand::Rng;
use rayon::prelude::*;

use super::{Examples, Pseudo};
use crate::World;
use crate::common::tuning::learning::*;
use crate::engines::map::Settings;
use crate::engines::sum::Turn;
use crate::lang::model::Weight;
use crate::relational::ground::{Candidate, Differences};
use crate::relational::store::Atom;
use crate::tasks::learning::Stop;
use crate::tasks::learning::component::Grounded;
use crate::tasks::learning::database::{Database, View};
use crate::tasks::learning::expectation::{self, SummedComponent};
use crate::tasks::learning::labels::renumbered;
use crate::tasks::learning::optimise::{Ending, Loss, Minimum, Optimiser};

/// The data's world, or if soft labels bear on each other, several that are drawn from those. With hard
/// formulas a drawn world might be invalid, so the likeliest values stand for them all.
pub(in crate::tasks::learning) fn labelled_worlds(
    view: &View,
    settings: Settings<'_>,
) -> Vec<Candidate> {
    let (grounder, frequencies) = (&view.grounder, &view.labels.frequencies);
    let are_coupled =
        grounder.rules.iter().any(|rule| rule.varying.len() > 1 || rule.nested_varies);
    let has_hard =
        grounder.program.clauses.iter().any(|clause| matches!(clause.weight, Weight::Hard));
    if frequencies.is_empty() || !are_coupled || has_hard {
        return vec![view.data.clone()];
    }
    let certain =
        view.data.world.trues.iter().copied().filter(|atom| !frequencies.contains_key(atom));
    let (mut worlds, mut rng) =
        (vec![Vec::from_iter(certain); SOFT_WORLDS], Rng::with_seed(settings.seed));
    let atoms = Differences::new(grounder, &view.data, settings.halt).units();
    for unit in
        atoms.chunk_by(|a, b| a.0 == b.0).filter(|unit| frequencies.contains_key(&unit[0].1))
    {
        // Evenly spaced draws give each state its share of the worlds.
        rng.shuffle(&mut worlds);
        let offset = rng.f64();
        for (index, trues) in worlds.iter_mut().enumerate() {
            let mut left = (index as f64 + offset) / SOFT_WORLDS as f64;
            trues.extend(unit.iter().map(|&(_, atom)| atom).find(|atom| {
                left -= frequencies[atom];
                left < 0.0
            }));
        }
    }
    worlds.into_iter().map(|trues| world(view, trues)).collect()
}

fn world(view: &View, mut trues: Vec<Atom>) -> Candidate {
    trues.sort_unstable();
    view.grounder.candidate(World::new(trues))
}

/// Draws the unknown atoms of one database.
struct Imputer<'a> {
    database: &'a Database,
    /// The worlds that the drawn values are written into.
    labelled: Vec<Candidate>,
    components: Vec<SummedComponent<'a>>,
    /// The unknown atoms that the labels leave in no factor.
    idle: Vec<Atom>,
}

impl<'a> Imputer<'a> {
    fn new(
        database: &'a Database,
        hidden: Option<&'a Grounded>,
        parameters: usize,
        settings: Settings<'_>,
    ) -> Result<Self, Stop> {
        let (mut components, mut idle) = (Vec::new(), Vec::new());
        if let Some((view, grounded)) = database.hidden.as_ref().zip(hidden) {
            let size: u64 = grounded.components.iter().map(|component| component.size()).sum();
            components = expectation::plan(
                &grounded.components,
                parameters,
                AUTO_EXACT.per_size * size,
                settings.halt,
            )?;
            idle.extend(
                view.grounder
                    .store
                    .open_atoms()
                    .filter(|atom| grounded.in_factors.binary_search(atom).is_err()),
            );
        }
        Ok(Self { database, labelled: labelled_worlds(&database.free, settings), components, idle })
    }

    fn examples(
        &self,
        weights: &[f64],
        seed: u64,
        settings: Settings<'_>,
    ) -> Result<Examples, Stop> {
        let (free, mut rng) = (&self.database.free, Rng::with_seed(seed));
        let Some(hidden) = &self.database.hidden else {
            return Examples::new(free, &self.labelled, settings.halt);
        };
        let total_size = self.components.iter().map(|summed| summed.component.size()).sum();
        let turn = Turn {
            sweeps: IMPUTING_SWEEPS,
            total_size,
            samples: IMPUTED_WORLDS,
            ..Turn::new(settings)
        };
        let seeds = Vec::from_iter(self.components.iter().map(|_| rng.u64(..)));
        let drawn = self
            .components
            .par_iter()
            .zip(seeds)
            .map(|(summed, seed)| summed.expect(weights, &Turn { seed, ..turn }));
        let drawn = drawn.collect::<Result<Vec<_>, _>>()?;
        settings.halt.check()?;

        let worlds = Vec::from_iter((0..IMPUTED_WORLDS).map(|index| {
            let mut values = Vec::from_iter(self.idle.iter().map(|&atom| (atom, rng.bool())));
            for (summed, drawn) in self.components.iter().zip(&drawn) {
                let is_true = rng.f64() < drawn.means[0];
                let holds = |var: u32| match drawn.samples.len() {
                    0 => is_true,
                    samples => {
                        drawn.samples[index * samples / IMPUTED_WORLDS].binary_search(&var).is_ok()
                    }
                };
                let members = summed.component.members.iter();
                values
                    .extend(members.map(|&(atom, literal)| {
                        (atom, holds(literal.var()) == literal.positive())
                    }));
            }
            let renumber =
                |(atom, value)| Some((renumbered(atom, &hidden.grounder, &free.grounder)?, value));
            let mut values = Vec::from_iter(values.into_iter().filter_map(renumber));
            values.sort_unstable();
            let known = self.labelled[rng.usize(..self.labelled.len())].world.trues.iter().copied();
            let known =
                known.filter(|atom| values.binary_search_by_key(atom, |&(atom, _)| atom).is_err());
            world(
                free,
                known
                    .chain(values.iter().filter(|(_, value)| *value).map(|&(atom, _)| atom))
                    .collect(),
            )
        }));
        Examples::new(free, &worlds, settings.halt)
    }
}

/// `hidden` has the ground network of each database's unknown atoms. Also returns the last examples.
pub(in crate::tasks::learning) fn minimise(
    databases: &[Database],
    hidden: &[Option<Grounded>],
    mut weights: Vec<f64>,
    balanced: bool,
    optimiser: &Optimiser<'_>,
    settings: Settings<'_>,
) -> Result<(Minimum, Vec<Examples>), Stop> {
    let imputers = databases
        .iter()
        .zip(hidden)
        .map(|(database, hidden)| Imputer::new(database, hidden.as_ref(), weights.len(), settings));
    let imputers = imputers.collect::<Result<Vec<_>, _>>()?;
    let (inner, mut rng) =
        (Optimiser { report: &|_| {}, ..*optimiser }, Rng::with_seed(settings.seed));
    let (mut examples, mut average, mut ending) = (Vec::new(), weights.clone(), Ending::Steep);
    'averages: for round in 0..EM_AVERAGES {
        let (mut sums, mut drawn_under) = (vec![0.0; weights.len()], Vec::new());
        for _ in 0..EM_STEPS {
            let seeds = Vec::from_iter(imputers.iter().map(|_| rng.u64(..)));
            let drawn = imputers
                .par_iter()
                .zip(seeds)
                .map(|(imputer, seed)| imputer.examples(&weights, seed, settings));
            examples = match drawn.collect::<Result<Vec<_>, _>>() {
                Err(Stop::Halted) if !examples.is_empty() => {
                    (average, ending) = (weights, Ending::Interrupted);
                    break 'averages;
                }
                drawn => drawn?,
            };
            drawn_under = weights.clone();
            weights = inner.minimise(&Pseudo::new(&examples, balanced), weights)?.weights;
            sums.iter_mut()
                .zip(&weights)
                .for_each(|(sum, weight)| *sum += weight / EM_STEPS as f64);
            (optimiser.report)(f64::NAN);
        }
        let curvature = Pseudo::new(&examples, balanced).curvature(&sums)?;
        let drift =
            mean_square_drift(&average, &sums, &curvature, &optimiser.prior.units(&curvature));
        // The average of a weight that is 0 under the Laplace prior only approaches that.
        average = sums
            .into_iter()
            .zip(&weights)
            .map(|(mean, &last)| if last == 0.0 { 0.0 } else { mean })
            .collect();
        if round > 0 && drift <= EM_DRIFT {
            let mut components = imputers.iter().flat_map(|imputer| &imputer.components);
            ending = match components.find_map(|summed| {
                summed.is_stuck(&drawn_under, settings.halt).map(|is| is.then_some(())).transpose()
            }) {
                None => Ending::Converged,
                Some(Ok(())) => Ending::Stuck,
                Some(Err(_)) => Ending::Interrupted,
            };
            break;
        }
    }
    let gradient = Pseudo::new(&examples, false).at(&average)?.1;
    Ok((Minimum { weights: average, value: f64::NAN, gradient, ending }, examples))
}

/// In posterior deviations. A weight counts in the mean as far as the data determine it.
fn mean_square_drift(from: &[f64], to: &[f64], curvature: &[f64], units: &[f64]) -> f64 {
    let (mut squares, mut determined) = (0.0, 0.0);
    for (at, unit) in units.iter().enumerate().filter(|(_, unit)| **unit > 0.0) {
        squares += ((to[at] - from[at]) / unit).powi(2);
        determined += curvature[at] * unit * unit;
    }
    squares / f64::max(determined, 1.0)
}
