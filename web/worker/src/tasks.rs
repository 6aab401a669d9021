//! Each [`Task`], in terms of the core's API.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use melon_core::{Capped, Diagnostics, Hooks, Link, Model, Progress, Round, Solution, World};
use melon_messages::{Alternative, Checked, Formula, Outcome, Problem, Solved, Task};
use serde::Serialize;

use crate::progress::{Reporter, tick};
use crate::{distribution, judge, picture, table, world};

// How much of each list is sent to the page, which says what was left out.
const CONSTANTS: usize = 2_000;
const FORMULAS: usize = 100;
const PER_FORMULA: usize = 8;
const PUSHES: usize = 30;
const CHANGES: usize = 60;
const TRACED_ATOMS: usize = 1_000;
const TRACED_ROUNDS: usize = 60;
const TRACED_TABLES: usize = 12;
const TRACED_ROWS: usize = 24;

pub type Post<'a> = &'a (dyn Fn(String) + Sync);

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("replies are plain data")
}

/// The reply to a request.
pub fn answer(problem: &[u8], task: &str, stop: &AtomicBool, post: Post<'_>) -> Vec<u8> {
    let problem = str::from_utf8(problem).expect("the page sends text");
    let task = serde_json::from_str(task).expect("the page is built from the same source");
    perform(problem, task, stop, post).unwrap_or_else(|errors| json(&Err::<(), _>(errors))).into()
}

fn perform(
    problem: &str,
    task: Task,
    stop: &AtomicBool,
    post: Post<'_>,
) -> Result<String, Diagnostics> {
    fn reply(value: impl Serialize) -> String {
        json(&Ok::<_, ()>(value))
    }
    let mut link = Problem::read(problem)?;
    let mut options = std::mem::take(&mut link.options);
    let link = Arc::new(link);
    let mut hooks = Hooks::default();
    hooks.stop = Some(stop);
    // A template has no weights yet, and so is no model.
    if let Task::Learn = task {
        return Ok(reply(distribution::learn(&link, &options, hooks, post)?));
    }
    if let Task::Table { name, predicate, has_header } = &task {
        return Ok(reply(table::atoms(&link, name, predicate, *has_header)?));
    }
    let model = load(&link)?;

    Ok(match task {
        Task::Learn | Task::Table { .. } => unreachable!("it is answered above"),
        Task::Check => reply(checked(&link, &model)),
        Task::Solve => {
            let reporter = Reporter::new(&model, post);
            let report = |progress: Progress<'_>| reporter.report(progress);
            hooks.progress = Some(&report);
            let mut solution = model.solve_with(&options, hooks)?;
            let world = solution.world.take().map(|best| world::view(&link, &model, &best));
            let world = world.transpose()?;
            reply(Solved { checked: checked(&link, &model), outcome: outcome(solution), world })
        }
        Task::Measure { trace } => {
            options.trace = if trace { TRACED_ATOMS } else { 0 };
            let report = |progress: Progress<'_>| post(json(&tick(&progress, None)));
            if trace {
                hooks.progress = Some(&report);
            }
            reply(outcome(model.solve_with(&options, hooks)?))
        }
        Task::Describe { world } => {
            reply(world::view(&link, &model, &world::read(&model, &world)?)?)
        }
        Task::Score { world } => reply(formulas(&model, &world::read(&model, &world)?)),
        Task::Explain { world, atom } => {
            reply(model.explain(&world::read(&model, &world)?, &atom, PUSHES)?)
        }
        Task::WhatIf { world, atom, value } => {
            let before = world::read(&model, &world)?;
            let solution = model.assuming(&atom, value)?.solve_with(&options, hooks)?;
            let changes = solution.world.as_ref().map(|after| {
                let mut changes = model.changes(&before, after, CHANGES);
                changes.items.retain(|change| change.text != atom);
                changes.total = changes.total.saturating_sub(1);
                changes
            });
            reply(Alternative { outcome: outcome(solution), changes: changes.unwrap_or_default() })
        }
        Task::Marginals { if_small } => {
            reply(distribution::marginals(&model, &options, if_small, hooks)?)
        }
        Task::BestWorlds => reply(distribution::best_worlds(&model, &options, hooks)?),
        Task::Sweep { place, weights, atom } => {
            reply(distribution::sweep(&link, place, &weights, &atom, hooks)?)
        }
        Task::Judge { lesson } => reply(judge::judge(&lesson, &link, &options, hooks)),
    })
}

/// Loads a model, unless it is the one loaded last.
fn load(link: &Arc<Link>) -> Result<Arc<Model>, Diagnostics> {
    static LAST: Mutex<Option<(Arc<Link>, Arc<Model>)>> = Mutex::new(None);
    let last = || LAST.lock().expect("a panic ends the worker");
    let old = last().take();
    let model = match old {
        Some((loaded, model)) if loaded == *link => model,
        // Freeing a model takes milliseconds too. On one thread it comes first.
        _ => Arc::new(rayon::join(|| drop(old), || Model::load(link.input())).1?),
    };
    *last() = Some((link.clone(), model.clone()));
    Ok(model)
}

fn checked(link: &Link, model: &Model) -> Checked {
    let predicates = model.predicates();
    let mut constants = std::collections::BTreeMap::new();
    for name in predicates.iter().flat_map(|predicate| &predicate.types) {
        let first = || model.constants(name).into_iter().take(CONSTANTS).collect();
        constants.entry(name.clone()).or_insert_with(first);
    }
    let warnings = model.warnings().iter().cloned().chain(picture::warning(link, model)).collect();
    Checked { warnings, dialect: model.dialect(), predicates, constants }
}

fn outcome(mut solution: Solution) -> Outcome {
    for (index, round) in solution.rounds.iter_mut().enumerate() {
        shorten(index, round);
    }
    Outcome {
        status: solution.status,
        cost: solution.cost,
        fixed_cost: Some(solution.fixed_cost),
        lower_bound: Some(solution.lower_bound),
        gap: solution.gap,
        seconds: solution.seconds,
        threads_used: Some(solution.threads_used),
        rounds: solution.rounds,
        conflict: solution.conflict,
        warnings: solution.warnings,
    }
}

fn shorten(index: usize, round: &mut Round) {
    round.step.take_if(|_| index >= TRACED_ROUNDS);
    let Some(step) = &mut round.step else { return };
    step.tables.items.truncate(TRACED_TABLES);
    for table in &mut step.tables.items {
        table.groundings.items.truncate(TRACED_ROWS);
        table.rows_without_cpa.items.truncate(TRACED_ROWS);
        table.rows.items.truncate(TRACED_ROWS);
    }
}

/// The formulas in source order; of very many, those that cost most.
fn formulas(model: &Model, world: &World) -> Capped<Formula> {
    let scores = model.score(world, PER_FORMULA).formulas;
    let mut items: Vec<Formula> = std::iter::zip(scores, model.check().formulas)
        .map(|(score, size)| {
            let total = size.clauses.len() as u64;
            let items = size.clauses.into_iter().take(PER_FORMULA).collect();
            Formula { score, clauses: Capped { items, total } }
        })
        .collect();
    let total = items.len() as u64;
    if items.len() > FORMULAS {
        items.sort_by(|a, b| b.score.cost.total_cmp(&a.score.cost));
        items.truncate(FORMULAS);
    }
    Capped { items, total }
}
