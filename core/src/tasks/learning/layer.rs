//! A model as a function of arrays: it is grounded once, and then solved or summed under many scores and
//! weights. The gradient of `ln Z` is the marginals for the scores, and the expected counts for the
//! weights, so a neural network can be trained through it.

use fastrand::Rng;
use rayon::prelude::*;

use super::component::{self, Grounded, TrainingComponent};
use super::database::{self, View};
use super::expectation::{self, SummedComponent};
use super::labels::{self, Labels};
use super::optimise::dot;
use super::{Stop, error};
use crate::common::halt::{Clock, Halt, Halted};
use crate::common::tuning::learning::EXACT_STEPS;
use crate::engines::map::ilp::Microlp;
use crate::engines::map::{Goal, Settings};
use crate::engines::sum::Turn;
use crate::graph::{Cost, Lit};
use crate::lang::limits::MAX_WEIGHT;
use crate::relational::ground::Grounder;
use crate::tasks::inspect::Asked;
use crate::{Diagnostic, Diagnostics, Hooks, Status};

/// A ground model whose atoms take scores, and whose soft formulas take other weights.
///
/// A batch has some rows. `scores` holds one number per row and [atom](Self::atoms), which is added to
/// the weight of each world in which the atom is true. `weights` holds one per row and
/// [soft formula](crate::Model::formulas).
pub struct Layer {
    atoms: Vec<String>,
    components: Vec<TrainingComponent>,
    /// Per component, the places of its atoms among `atoms`, each with the literal that has its value.
    members: Vec<Vec<(usize, Lit)>>,
    /// Per atom, its value in the world from which the components are measured.
    reference: Vec<bool>,
    /// That world's counts: one per formula, and last the weight of all else.
    counts: Vec<f64>,
    /// The places of the atoms that are in no factor, and how many such atoms are outside the query.
    idle: Vec<usize>,
    unasked_idle: f64,
}

/// The exact sums of a batch, row after row.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayerSums {
    /// One per row.
    pub log_z: Vec<f64>,
    /// One per atom. They are the gradient of `log_z` in the scores.
    pub marginals: Vec<f64>,
    /// The gradient of `log_z` in the weights.
    pub gradient: Vec<f64>,
}

/// Scores, and weights with a last 1 for all that stays as it is.
type Row<'a> = (&'a [f64], Vec<f64>);

fn finish<T>(outcome: Result<T, Stop>) -> Result<T, Diagnostics> {
    outcome.map_err(|stop| match stop {
        Stop::Halted => Diagnostic::from(Halted).into(),
        Stop::Refused(errors) => errors,
    })
}

impl Layer {
    pub(crate) fn new(written: &Grounder, halt: Halt<'_>) -> Result<Self, Diagnostics> {
        finish(Self::ground(written, halt))
    }

    fn ground(written: &Grounder, halt: Halt<'_>) -> Result<Self, Stop> {
        written.program.refuse_certain_weights("a layer")?;
        written.refuse_wide()?;
        labels::check_listable(written)?;
        // A formula of weight 0 would not be grounded.
        let mut program = written.program.clone();
        for soft in &written.program.soft_formulas {
            soft.weights.clone().for_each(|id| program.weights.set(id, 1.0));
        }
        let (formulas, grounder) =
            (program.soft_formulas.len(), written.over_same_evidence(program));
        let found = labels::search(&grounder, 1.0, halt)?;
        if found.status == Status::Infeasible {
            let infeasible =
                error("infeasible", "no world satisfies the hard formulas and the evidence");
            return Err(infeasible.with_advice("{task=solve} shows the conflict").into());
        }
        let features = database::features(
            &grounder.program,
            (0..formulas).map(|at| Some((at, 1.0))),
            formulas,
        );
        let data = grounder.candidate(found.world.ok_or(Halted)?);
        let view = View { grounder, data, features, labels: Labels::default() };
        let (grounder, stop) = (&view.grounder, |abort| database::stop(&view.grounder, abort));
        let Grounded { components, in_factors } =
            component::ground(&view, false, halt).map_err(stop)?;

        let mut counts = vec![0.0; formulas + 1];
        for count in grounder.tally(&view.data.snapshot, halt).map_err(stop)?.clauses {
            let Some(share) = count.share else { continue };
            let is_negative = grounder.program.weights.value(share) < 0.0;
            let trues =
                if is_negative { count.violated } else { count.groundings - count.violated };
            let (parameter, part) = view.features[share as usize];
            counts[parameter as usize] += part * trues as f64;
        }
        let asked = Vec::from_iter(
            (0..grounder.program.predicates.len()).map(|id| Asked::new(grounder, id)),
        );
        let atoms = Vec::from_iter(grounder.store.open_atoms().filter(|&atom| {
            let (predicate, tuple) = grounder.store.numbering.decode(atom);
            asked[predicate].wants(&tuple)
        }));
        let places = rustc_hash::FxHashMap::from_iter(atoms.iter().copied().zip(0..));
        let members = |component: &TrainingComponent| {
            component
                .members
                .iter()
                .filter_map(|&(atom, literal)| Some((*places.get(&atom)?, literal)))
                .collect()
        };
        let idle = Vec::from_iter(
            (0..atoms.len()).filter(|&at| in_factors.binary_search(&atoms[at]).is_err()),
        );
        Ok(Self {
            members: components.iter().map(members).collect(),
            reference: atoms.iter().map(|&atom| view.data.world.holds(atom)).collect(),
            atoms: atoms.iter().map(|&atom| grounder.atom_text(atom)).collect(),
            unasked_idle: grounder.store.count_open_atoms()
                - (in_factors.len() + idle.len()) as f64,
            components,
            counts,
            idle,
        })
    }

    /// The query atoms that the evidence leaves open: by predicate, and then by their constants in the order
    /// in which those were first named.
    pub fn atoms(&self) -> &[String] {
        &self.atoms
    }

    /// For each row, the values of the atoms in a world that is proven to be most probable.
    pub fn best(
        &self,
        rows: usize,
        scores: &[f64],
        weights: &[f64],
        hooks: Hooks<'_>,
    ) -> Result<Vec<bool>, Diagnostics> {
        let (batch, clock) = (self.batch(rows, scores, weights)?, Clock::new(hooks.stop, None));
        let settings =
            Settings { seed: 0, ilp: hooks.solver.unwrap_or(&Microlp), halt: clock.halt() };
        let worlds = batch.par_iter().map(|(scores, weights)| {
            let mut world = self.reference.clone();
            self.idle.iter().for_each(|&at| world[at] = scores[at] > 0.0);
            for (index, component) in self.components.iter().enumerate() {
                let values = component.search(
                    &self.scores(index, scores, weights),
                    Goal::CheapestBelow(Cost::MAX),
                    settings,
                )?;
                self.members[index]
                    .iter()
                    .for_each(|&(at, literal)| world[at] = literal.holds(&values));
            }
            Ok(world)
        });
        finish(worlds.collect::<Result<Vec<_>, Stop>>()).map(|worlds| worlds.concat())
    }

    /// It fails if the atoms depend on each other too densely for exact sums.
    pub fn sums(
        &self,
        rows: usize,
        scores: &[f64],
        weights: &[f64],
        hooks: Hooks<'_>,
    ) -> Result<LayerSums, Diagnostics> {
        let (batch, clock) = (self.batch(rows, scores, weights)?, Clock::new(hooks.stop, None));
        let settings =
            Settings { seed: 0, ilp: hooks.solver.unwrap_or(&Microlp), halt: clock.halt() };
        // A plan has state, so each thread makes its own.
        let parts =
            batch.par_chunks(rows.div_ceil(rayon::current_num_threads()).max(1)).map(|rows| {
                let (summed, mut sums) = (self.plan(settings.halt)?, LayerSums::default());
                rows.iter().try_for_each(|(scores, weights)| {
                    self.add_row(&summed, scores, weights, settings, &mut sums)
                })?;
                Ok(sums)
            });
        let mut all = LayerSums::default();
        for part in finish(parts.collect::<Result<Vec<_>, Stop>>())? {
            all.log_z.extend(part.log_z);
            all.marginals.extend(part.marginals);
            all.gradient.extend(part.gradient);
        }
        Ok(all)
    }

    fn batch<'a>(
        &self,
        rows: usize,
        scores: &'a [f64],
        weights: &[f64],
    ) -> Result<Vec<Row<'a>>, Diagnostic> {
        let (atoms, formulas) = (self.atoms.len(), self.counts.len() - 1);
        if Some(scores.len()) != rows.checked_mul(atoms)
            || Some(weights.len()) != rows.checked_mul(formulas)
        {
            return Err(error(
                "bad-request",
                format!("each row needs {atoms} scores and {formulas} weights"),
            ));
        }
        if let Some(value) =
            scores.iter().chain(weights).find(|value| !(-MAX_WEIGHT..=MAX_WEIGHT).contains(*value))
        {
            return Err(error(
                "weight-out-of-range",
                format!(
                    "a score or weight is {value}, and must be at most {MAX_WEIGHT:e} in magnitude"
                ),
            ));
        }
        let row = |row: usize| {
            (
                &scores[row * atoms..][..atoms],
                [&weights[row * formulas..][..formulas], &[1.0]].concat(),
            )
        };
        Ok((0..rows).map(row).collect())
    }

    /// Those of one component's indicators.
    fn scores(&self, component: usize, of_atoms: &[f64], weights: &[f64]) -> Vec<f64> {
        let mut scores = self.components[component].scores(weights);
        for &(at, literal) in &self.members[component] {
            scores[literal.index()] +=
                if literal.positive() { of_atoms[at] } else { -of_atoms[at] };
        }
        scores
    }

    fn plan(&self, halt: Halt<'_>) -> Result<Vec<SummedComponent<'_>>, Stop> {
        let random = |component: &TrainingComponent| {
            let mut rng = Rng::with_seed(0);
            (0..component.counts.len()).map(|_| 0.5 + rng.f64()).collect()
        };
        let summed = expectation::plan_under(&self.components, random, EXACT_STEPS, halt)?;
        if !summed.iter().all(SummedComponent::is_exact) {
            let message = "the atoms depend on each other too densely for exact sums";
            return Err(error("too-dense", message)
                .with_advice("{task=marginals} can estimate the probabilities")
                .into());
        }
        Ok(summed)
    }

    fn add_row(
        &self,
        summed: &[SummedComponent<'_>],
        scores: &[f64],
        weights: &[f64],
        settings: Settings<'_>,
        sums: &mut LayerSums,
    ) -> Result<(), Stop> {
        let mut marginals = Vec::from_iter(self.reference.iter().map(|&value| f64::from(value)));
        let mut log_z = dot(&self.counts, weights)
            + dot(&marginals, scores)
            + self.unasked_idle * std::f64::consts::LN_2;
        let mut gradient = self.counts.clone();
        for &at in &self.idle {
            let (loss, mean) = expectation::of_single(scores[at], self.reference[at]);
            log_z += loss;
            marginals[at] = mean;
        }
        for (index, summed) in summed.iter().enumerate() {
            let expected =
                summed.expect_under(&self.scores(index, scores, weights), &Turn::new(settings))?;
            log_z += expected.loss.expect("an exact sum has a mass");
            summed.component.add_excess(&expected.means, 1.0, &mut gradient);
            for &(at, literal) in &self.members[index] {
                marginals[at] = component::chance_of(literal, &expected.means).clamp(0.0, 1.0);
            }
        }
        sums.log_z.push(log_z);
        sums.marginals.extend(marginals);
        sums.gradient.extend(&gradient[..gradient.len() - 1]);
        Ok(())
    }
}
