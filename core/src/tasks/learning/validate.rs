//! Cross-validation. Each database is predicted by a model that has seen nothing of it, not even its
//! constants. If there is only one, each fold of its labels is predicted from all the rest.

use rustc_hash::FxHashMap;

use super::labels::{Hiding, Split};
use super::text::Template;
use super::{LearningRun, Stop};
use crate::common::halt::{Clock, Halted};
use crate::common::tuning::learning::{FOLD_TOLERANCE, FOLDS};
use crate::lang::model::every_atom;
use crate::relational::ground::Differences;
use crate::relational::store::Atom;
use crate::tasks::{marginals, truth};
use crate::{
    Diagnostic, Diagnostics, Fit, Fold, LearnStatus, Learned, MarginalOptions, MarginalStatus,
    Severity, Source,
};

pub(super) fn folds(databases: usize) -> usize {
    if databases == 1 { FOLDS } else { databases }
}

/// Adds the folds to `learned`, as far as the run gets. A fold that fails gets a warning.
pub(super) fn cross_validate(
    run: &LearningRun<'_>,
    template: &Template,
    databases: &[Vec<Source>],
    learned: &mut Learned,
) -> Result<(), Diagnostics> {
    let folds = folds(databases.len());
    if let [only] = databases
        && has_empty_fold(run, template, &learned.model, only)
    {
        let message = format!(
            "cross-validation needs two or more databases, or one with {FOLDS} labels or more"
        );
        return Err(Diagnostic::error("too-few-databases", message).into());
    }
    for index in 0..folds {
        // What is left of the time, shared among the runs and predictions to come.
        let share = |tasks: usize| {
            let left = |limit: f64| (limit - run.started.elapsed().as_secs_f64()).max(0.0);
            run.options.time_limit.map(|limit| left(limit) / tasks as f64)
        };
        let tasks = 2 * (folds - index);
        if Clock::new(run.hooks.stop, None).halt().now() || share(1) == Some(0.0) {
            let message = format!("cross-validation ended after {index} of {folds} folds");
            learned.warnings.push(Diagnostic::warning("validation-incomplete", message));
            break;
        }
        let (mut run, mut options) =
            (*run, MarginalOptions { seed: run.options.seed, ..Default::default() });
        let (name, held_out, others) = match databases {
            [only] => {
                (run.hiding.fold, options.tolerance) = (Some(index), FOLD_TOLERANCE);
                (format!("fold {}", index + 1), only, databases.to_vec())
            }
            _ => (
                databases[index][0].title(),
                &databases[index],
                [&databases[..index], &databases[index + 1..]].concat(),
            ),
        };
        let fold = run.train(&others, share(tasks)).map_err(first).and_then(|(trained, _)| {
            options.time_limit = share(tasks - 1).or(options.time_limit);
            let (status, fit) = predict(&run, template, &trained.model, held_out, &options)
                .map_err(|stop| match stop {
                    Stop::Halted => Halted.into(),
                    Stop::Refused(errors) => first(errors),
                })?;
            Ok(Fold {
                database: name.clone(),
                status,
                stopped_early: trained.status != LearnStatus::Converged,
                fit,
            })
        });
        match fold {
            Err(why) if why.code == "internal-error" => return Err(why.into()),
            Ok(fold) => learned.folds.push(fold),
            Err(mut why) => {
                (why.severity, why.message) =
                    (Severity::Warning, format!("{name} is not scored: {}", why.message));
                learned.warnings.push(why);
            }
        }
    }
    let titles = Vec::from_iter(
        run.input.evidence.iter().flat_map(Source::databases).map(|source| source.title()),
    );
    let place = |fold: &Fold| titles.iter().position(|title| *title == fold.database);
    learned.folds.sort_by_key(place);
    Ok(())
}

fn has_empty_fold(
    run: &LearningRun<'_>,
    template: &Template,
    model: &str,
    database: &[Source],
) -> bool {
    let (clock, last) =
        (Clock::new(run.hooks.stop, None), Hiding { fold: Some(FOLDS - 1), ..run.hiding });
    let program = template.load(model, database, clock.halt()).ok();
    let split = program.and_then(|program| Split::new(template, program, last, clock.halt()).ok());
    split.is_some_and(|split| split.held_out.is_empty())
}

fn first(mut errors: Diagnostics) -> Diagnostic {
    errors.0.swap_remove(0)
}

fn predict(
    run: &LearningRun<'_>,
    template: &Template,
    model: &str,
    database: &[Source],
    options: &MarginalOptions,
) -> Result<(MarginalStatus, Fit), Stop> {
    let clock = Clock::new(run.hooks.stop, None);
    let mut program = template.load(model, database, clock.halt())?;
    for (id, predicate) in program.predicates.iter_mut().enumerate() {
        let every_atom = template.targets.contains(&id).then(|| every_atom(predicate.types.len()));
        predicate.queries = Vec::from_iter(every_atom);
    }
    let split = Split::new(template, program, run.hiding, clock.halt())?;
    let fold = run.hiding.fold;
    let answer = marginals::marginals(
        if fold.is_some() { &split.observed } else { &split.free },
        options,
        run.hooks,
    )?;
    if matches!(answer.status, MarginalStatus::Unknown | MarginalStatus::Infeasible) {
        return Err(
            Diagnostic::warning("validation-incomplete", "no probabilities were found").into()
        );
    }
    let units = if fold.is_some() {
        split.held_out.clone()
    } else {
        labelled_units(&split, template, &clock)
    };
    let chances = FxHashMap::from_iter(
        answer.marginals.iter().map(|marginal| (&*marginal.atom, marginal.probability)),
    );
    let mut units = Vec::from_iter(units.iter().map(|unit| {
        let chance = |atom| chances.get(&*split.free.atom_text(atom)).copied().unwrap_or(0.0);
        Vec::from_iter(unit.iter().map(|&(atom, value)| (chance(atom), value)))
    }));
    units.iter_mut().for_each(|unit| unit.sort_by_key(|&(_, value)| !value));
    let keys = units.iter().filter(|unit| unit.len() > 1 && unit[0].1);
    let per_key =
        truth::score_keys(keys.map(|unit| unit.iter().map(|&(chance, _)| chance).collect()));
    Ok((answer.status, Fit { per_key, ..truth::fit(units.concat()) }))
}

/// The known atoms of each unit to predict, with their values.
fn labelled_units(
    Split { free, observed, labels, .. }: &Split,
    template: &Template,
    clock: &Clock<'_>,
) -> Vec<Vec<(Atom, bool)>> {
    let (nothing, trues) = (free.candidate(Default::default()), observed.store.world(&[]));
    let label = |&(_, atom): &(Atom, Atom)| {
        let (id, tuple) = free.store.numbering.decode(atom);
        (template.targets.contains(&id) && !labels.is_unknown(atom))
            .then(|| (atom, trues[id].contains(&tuple)))
    };
    let atoms = Differences::new(free, &nothing, clock.halt()).units();
    atoms.chunk_by(|a, b| a.0 == b.0).map(|unit| unit.iter().filter_map(label).collect()).collect()
}
