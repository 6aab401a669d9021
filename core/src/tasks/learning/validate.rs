//! Cross-validation: each database is predicted by a model that has seen nothing of it, not even its
//! constants.

use rustc_hash::FxHashSet;

use super::text::Template;
use super::{LearningRun, database};
use crate::common::halt::Clock;
use crate::lang::model::every_atom;
use crate::tasks::inspect;
use crate::tasks::marginals;
use crate::tasks::truth;
use crate::{
    Diagnostic, Diagnostics, Fold, Hooks, LearnStatus, Learned, MarginalOptions, MarginalStatus,
    Severity, Source,
};

/// Adds a fold per database to `learned`, as far as the run gets. A fold that fails gets a warning.
pub(super) fn cross_validate(
    run: &LearningRun<'_>,
    template: &Template,
    databases: &[Vec<Source>],
    learned: &mut Learned,
) -> Result<(), Diagnostics> {
    for (index, held_out) in databases.iter().enumerate() {
        // What is left of the time, shared among the runs and predictions to come.
        let share = |tasks: usize| {
            let left = |limit: f64| (limit - run.started.elapsed().as_secs_f64()).max(0.0);
            run.options.time_limit.map(|limit| left(limit) / tasks as f64)
        };
        let (tasks, name) = (2 * (databases.len() - index), held_out[0].title());
        if Clock::new(run.hooks.stop, None).halt().now() || share(1) == Some(0.0) {
            let message =
                format!("cross-validation ended after {index} of {} folds", databases.len());
            learned.warnings.push(Diagnostic::warning("validation-incomplete", message));
            break;
        }
        let others = [&databases[..index], &databases[index + 1..]].concat();
        let fold = run.train(&others, share(tasks)).map_err(first).and_then(|(trained, _)| {
            let mut options = MarginalOptions { seed: run.options.seed, ..Default::default() };
            options.time_limit = share(tasks - 1).or(options.time_limit);
            predict(template, &trained, held_out, &options, run.hooks)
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

fn first(mut errors: Diagnostics) -> Diagnostic {
    errors.0.swap_remove(0)
}

fn predict(
    template: &Template,
    trained: &Learned,
    database: &[Source],
    options: &MarginalOptions,
    hooks: Hooks<'_>,
) -> Result<Fold, Diagnostic> {
    let clock = Clock::new(hooks.stop, None);
    let mut program = template.load(&trained.model, database, clock.halt()).map_err(first)?;
    for (id, predicate) in program.predicates.iter_mut().enumerate() {
        let every_atom = template.targets.contains(&id).then(|| every_atom(predicate.types.len()));
        predicate.queries = Vec::from_iter(every_atom);
    }
    let (free, observed) = database::split(template, program, clock.halt())?;
    let answer = marginals::marginals(&free, options, hooks).map_err(first)?;
    if matches!(answer.status, MarginalStatus::Unknown | MarginalStatus::Infeasible) {
        return Err(Diagnostic::warning("validation-incomplete", "no probabilities were found"));
    }
    let trues = FxHashSet::from_iter(inspect::true_atoms(&observed, &Default::default()));
    let hidden =
        FxHashSet::from_iter(observed.store.open_atoms().map(|atom| observed.atom_text(atom)));
    let known = answer.marginals.iter().filter(|marginal| !hidden.contains(&marginal.atom));
    let fit = truth::fit(
        known.map(|marginal| (marginal.probability, trues.contains(&marginal.atom))).collect(),
    );
    let stopped_early = trained.status != LearnStatus::Converged;
    Ok(Fold { database: database[0].title(), status: answer.status, stopped_early, fit })
}
