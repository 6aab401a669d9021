//! One world of training data, under the model that is being learned.

use super::text::{Blanked, LearnedFile, Template};
use super::{Stop, error, scope};
use crate::common::halt::Halt;
use crate::engines::map::PORTFOLIO;
use crate::lang::diagnostic::Draft;
use crate::lang::model::{Derives, Facts, Program, Weight};
use crate::relational::ground::{Abort, Candidate, Grounder};
use crate::tasks::best_world;
use crate::tasks::inspect;
use crate::{Diagnostic, Diagnostics, Hooks, Options, Source, Status, World};

/// The broken groundings of one formula that an error names.
const NAMED: usize = 5;

pub(super) struct Database {
    pub name: String,
    /// Whether its files list any atom at all.
    pub has_facts: bool,
    /// The atoms to predict are open in it, and so are those marked `?`.
    pub free: View,
    /// If some are marked `?`: only those are open in it.
    pub hidden: Option<View>,
}

/// The model, with some of the data as evidence.
pub(super) struct View {
    pub grounder: Grounder,
    /// The data. Hidden atoms have any values that are valid.
    pub data: Candidate,
    /// Per share of a weight: its parameter, and what one true grounding adds to that one's count.
    pub features: Vec<(u32, f64)>,
}

impl Database {
    pub fn load(
        template: &Template,
        output: &LearnedFile,
        blanked: &Blanked,
        files: &[Source],
        halt: Halt<'_>,
    ) -> Result<Self, Stop> {
        halt.check()?;
        let name = Vec::from_iter(files.iter().map(Source::title)).join(", ");
        let program = template.load(&blanked.text, files, halt);
        let grounders = program.and_then(|program| Ok(split(template, program, halt)?));
        halt.check()?;
        let (free, observed) = grounders?;
        free.program.refuse_certain_weights("learning")?;
        free.refuse_wide()?;
        let data = observed.candidate(valid_world(template, &observed, &name, halt)?);
        let mut trues = Vec::new();
        for id in (0..free.program.predicates.len()).filter(|&id| free.store.varies(id)) {
            let tuples = data.snapshot[id].iter();
            trues.extend(
                tuples.filter_map(|tuple| free.store.open_tuple(id, tuple.iter().copied())),
            );
        }
        trues.sort_unstable();
        let view = |data: Candidate, grounder: Grounder| View {
            features: features(&grounder.program, output, blanked),
            data,
            grounder,
        };
        Ok(Self {
            name,
            has_facts: observed
                .program
                .predicates
                .iter()
                .any(|predicate| !predicate.facts.values.is_empty()),
            free: view(free.candidate(World::new(trues)), free),
            hidden: (observed.store.count_open_atoms() > 0.0).then(|| view(data, observed)),
        })
    }

    /// Adds the true groundings of each parameter's formula. One of several clauses counts in part.
    pub fn add_counts(&self, counts: &mut [f64], halt: Halt<'_>) -> Result<(), Stop> {
        let View { grounder, data, features } = &self.free;
        let tally = grounder.tally(&data.snapshot, halt).map_err(|abort| stop(grounder, abort))?;
        for count in tally.clauses {
            if let Some((parameter, part)) = count.share.map(|share| features[share as usize]) {
                counts[parameter as usize] +=
                    part.abs() * (count.groundings - count.violated) as f64;
            }
        }
        Ok(())
    }
}

fn stop(grounder: &Grounder, abort: Abort) -> Stop {
    match abort {
        Abort::Halted => Stop::Halted,
        Abort::TooLarge(formula) => grounder.too_large(formula).into(),
    }
}

/// The model without the data on the targets, and the model with all of the data.
pub(super) fn split(
    template: &Template,
    mut free: Program,
    halt: Halt<'_>,
) -> Result<(Grounder, Grounder), Diagnostic> {
    let mut observed = free.clone();
    for &id in &template.targets {
        free.predicates[id].facts = Facts::default().into();
        observed.predicates[id].closed = true;
    }
    observed.derivations.retain(|rule| {
        matches!(rule.derives, Derives::Fact) || !template.targets.contains(&rule.head.predicate)
    });
    if !template.targets.iter().any(|id| template.outline.scoped.contains(id)) {
        let (free, observed) =
            rayon::join(|| Grounder::new(free, halt), || Grounder::new(observed, halt));
        return Ok((free?, observed?));
    }
    let free = Grounder::new(free, halt)?;
    scope::close_excluded(&mut observed, &free, &template.targets);
    let observed = Grounder::new(observed, halt)?;
    scope::check_labels(&observed, &free, &template.targets)?;
    Ok((free, observed))
}

/// Every blank holds 1, so a share's value is what a grounding counts. Other weights stay as they are.
fn features(program: &Program, output: &LearnedFile, blanked: &Blanked) -> Vec<(u32, f64)> {
    let constant = output.parameters.len() as u32 - 1;
    let mut features =
        Vec::from_iter(program.weights.fractions().map(|(w, by)| (constant, w / f64::from(by))));
    for clause in &program.clauses {
        let blank = blanked.blank_in(program.formulas[clause.formula].span);
        if let (Some(blank), Weight::Soft(share)) =
            (blank.map(|at| &output.blanks[at]), &clause.weight)
        {
            let (parameter, part) = &mut features[*share as usize];
            (*parameter, *part) = (blank.parameter as u32, *part * blank.share);
        }
    }
    features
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
    let time_limit = halt.time_left().map(|left| left.as_secs_f64());
    let hooks = Hooks { stop: halt.flag(), ..Hooks::default() };
    let found = best_world::solve(
        observed,
        &Options { gap: 1.0, time_limit, ..Options::default() },
        &PORTFOLIO,
        hooks,
    )?;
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
    let errors =
        formulas.filter(|(_, score)| score.hard && score.violated > 0).map(|(id, score)| {
            let mut named =
                Vec::from_iter(score.violations.iter().map(|text| format!("`{text}`"))).join(", ");
            if score.violated > score.violations.len() as u128 {
                named += &format!(" and {} more", score.violated - score.violations.len() as u128);
            }
            Draft::error(
                "data-breaks-hard-formula",
                template.origin(&observed.program, id),
                format!("{name} breaks this hard formula: {named}"),
            )
            .hint("no weights make such data possible: correct the data, or make the formula soft")
            .locate(&template.program.sources)
        });
    errors.collect()
}
