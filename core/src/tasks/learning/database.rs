//! One world of training data, under the model that is being learned.

use super::labels::{self, Hiding, Labels, Split};
use super::pseudo::AtomCounts;
use super::text::{Blanked, Blanks, LearnedFile, Template};
use super::{Stop, error};
use crate::common::halt::Halt;
use crate::lang::diagnostic::Draft;
use crate::lang::model::{Literal, Program, Share, SoftFormula, Weight};
use crate::relational::ground::{Abort, Candidate, Grounder};
use crate::tasks::inspect;
use crate::{Diagnostic, Diagnostics, Source, Status, World};

/// The broken groundings of one formula that an error names.
const NAMED: usize = 5;

pub(super) struct Database {
    pub name: String,
    /// Whether its files list any atom at all.
    pub has_facts: bool,
    /// The atoms to predict are open in it, and so are all unknown ones.
    pub free: View,
    /// If some are unknown: only those are open in it.
    pub hidden: Option<View>,
    /// Where the weights stand in the text that it was loaded under.
    pub blanks: Blanks,
}

/// The model, with some of the data as evidence.
pub(super) struct View {
    pub grounder: Grounder,
    /// The data. Hidden atoms have any values that are valid.
    pub data: Candidate,
    /// Per share of a weight: its parameter, and what one true grounding adds to that one's count.
    pub features: Vec<(u32, f64)>,
    pub labels: Labels,
}

impl Database {
    pub fn load(
        template: &Template,
        output: &LearnedFile,
        Blanked { text, blanks }: Blanked,
        files: &[Source],
        hiding: Hiding,
        halt: Halt<'_>,
    ) -> Result<Self, Stop> {
        halt.check()?;
        let name = Vec::from_iter(files.iter().map(Source::title)).join(", ");
        let program = template.load(&text, files, halt);
        let split = program
            .map_err(Stop::from)
            .and_then(|program| Split::new(template, program, hiding, halt));
        halt.check()?;
        let Split { free, observed, labels, .. } = split?;
        free.program.refuse_certain_weights("learning")?;
        let data = observed.candidate(valid_world(template, &observed, &name, halt)?);
        let mut trues = Vec::new();
        for id in (0..free.program.predicates.len()).filter(|&id| free.store.varies(id)) {
            let tuples = data.snapshot[id].iter();
            trues.extend(
                tuples.filter_map(|tuple| free.store.open_tuple(id, tuple.iter().copied())),
            );
        }
        trues.sort_unstable();
        let parameter_of = |program: &Program, soft: &SoftFormula| {
            let blank = &output.blanks[blanks.within(program.formulas[soft.formula].span)?];
            Some((blank.parameter, blank.share))
        };
        let view = |data: Candidate, grounder: Grounder, labels: Labels| {
            let (program, constant) = (&grounder.program, output.parameters.len() - 1);
            let parameters = program.soft_formulas.iter().map(|soft| parameter_of(program, soft));
            View { features: features(program, parameters, constant), data, grounder, labels }
        };
        Ok(Self {
            name,
            has_facts: observed
                .program
                .predicates
                .iter()
                .any(|predicate| !predicate.facts.values.is_empty()),
            free: view(free.candidate(World::new(trues)), free, labels),
            hidden: (observed.store.count_open_atoms() > 0.0)
                .then(|| view(data, observed, Labels::default())),
            blanks,
        })
    }

    /// Adds the true groundings of each parameter's formula, among those that the labels can change. One of
    /// several clauses counts in part, and one with a number from the evidence counts as that number.
    pub fn add_counts(&self, counts: &mut [f64], halt: Halt<'_>) -> Result<(), Stop> {
        let View { grounder, data, features, labels } = &self.free;
        let stop = |abort| stop(grounder, abort);
        let (open, fixed) = (grounder.open(halt)?.0, grounder.fixed(halt).map_err(stop)?.clauses);
        let tally = grounder.tally(&data.snapshot, halt).map_err(stop)?.clauses;
        let weights = &grounder.program.weights;
        let divisors = Vec::from_iter(weights.fractions().map(|(_, divisor)| divisor));
        for ((open, fixed), count) in open.iter().zip(fixed).zip(tally) {
            let Some(share) = count.share else { continue };
            let ((parameter, part), divisor) = (features[share as usize], divisors[share as usize]);
            // A violated grounding of a formula with a negative weight is a true one.
            let violated = count.violated - fixed.violated;
            let is_negative = (weights.value(share) < 0.0) != (divisor < 0);
            let trues = if is_negative { violated } else { open.violated.saturating_sub(violated) };
            counts[parameter as usize] += part * f64::from(divisor.signum()) * trues as f64;
        }
        if !labels.frequencies.is_empty() {
            let of_atoms = AtomCounts::new(&self.free, data, &[], halt)?;
            for (&atom, frequency) in &labels.frequencies {
                let shift = frequency - f64::from(data.world.holds(atom));
                of_atoms.soft(atom).for_each(|(at, count)| counts[at as usize] += shift * count);
            }
        }
        Ok(())
    }
}

pub(super) fn stop(grounder: &Grounder, abort: Abort) -> Stop {
    match abort {
        Abort::Halted => Stop::Halted,
        Abort::TooLarge(formula) => grounder.too_large(formula).into(),
    }
}

/// See [`View::features`]. `parameters` has, for each soft formula, its parameter and its part of that.
/// All other weights stay as they are, and count for the parameter `constant`, which is 1.
pub(super) fn features(
    program: &Program,
    parameters: impl Iterator<Item = Option<(usize, f64)>>,
    constant: usize,
) -> Vec<(u32, f64)> {
    let mut of_weights = vec![None; program.weights.next_id() as usize];
    for (soft, parameter) in program.soft_formulas.iter().zip(parameters) {
        of_weights[soft.weights.start as usize..soft.weights.end as usize].fill(parameter);
    }
    let feature =
        |(id, (share, value)): (u32, (Share, f64))| match of_weights[share.weight as usize] {
            Some((parameter, part)) => (parameter as u32, value * part),
            None => (constant as u32, program.weights.value(id)),
        };
    (0..).zip(program.weights.unit_shares()).map(feature).collect()
}

/// Values for the hidden atoms with which the data break no hard formula.
fn valid_world(
    template: &Template,
    observed: &Grounder,
    name: &str,
    halt: Halt<'_>,
) -> Result<World, Stop> {
    let (world, program) = (World::default(), &observed.program);
    let has_hard = !program.cardinalities.is_empty()
        || program.clauses.iter().any(|clause| matches!(clause.weight, Weight::Hard));
    if !has_hard {
        return Ok(world);
    }
    if observed.store.count_open_atoms() == 0.0 {
        let errors = broken_formulas(template, observed, name);
        return if errors.is_empty() { Ok(world) } else { Err(Diagnostics(errors).into()) };
    }
    let found = labels::search(observed, 1.0, halt)?;
    if found.status == Status::Infeasible {
        let causes = Vec::from_iter(found.conflict.iter().map(|cause| format!("`{}`", cause.text)));
        let message = format!("{name} breaks the hard formulas, whatever its unknown atoms are");
        return Err(error("data-breaks-hard-formula", message)
            .with_hint(format!("these cannot all hold: {}", causes.join(", ")))
            .into());
    }
    found.world.ok_or(Stop::Halted)
}

fn broken_formulas(template: &Template, observed: &Grounder, name: &str) -> Vec<Diagnostic> {
    let formulas =
        inspect::score_hard(observed, &World::default(), NAMED).formulas.into_iter().enumerate();
    let broken = formulas.filter(|(_, score)| score.hard && score.violated > 0);
    let errors = broken.map(|(id, score)| {
        let mut named =
            Vec::from_iter(score.violations.iter().map(|text| format!("`{text}`"))).join(", ");
        if score.violated > score.violations.len() as u128 {
            named += &format!(" and {} more", score.violated - score.violations.len() as u128);
        }
        let message = format!("{name} breaks this hard formula: {named}");
        let origin = template.origin(&observed.program, id);
        let problem = Draft::error("data-breaks-hard-formula", origin, message);
        let is_target = |literal: &Literal| template.targets.contains(&literal.predicate);
        let lacks_label = observed.program.cardinalities.iter().any(|constraint| {
            constraint.formula == id
                && constraint.min > 0
                && constraint.counted.iter().any(is_target)
        });
        let problem = if lacks_label {
            problem.advice(
                "if some values are not known, use {partly_labelled=true}; \
                 if they are, correct the data",
            )
        } else {
            problem.hint(
                "no weights make such data possible: correct the data, or make the formula soft",
            )
        };
        problem.locate(&template.program.sources)
    });
    errors.collect()
}
