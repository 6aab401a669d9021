//! Each task in terms of [`Model`]'s methods.

use super::reply::{Alternative, Checked, Estimated, Explained, Exported, Scored, Solved};
use super::request::{bad_request, unused_setting};
use super::task;
use crate::tasks::{inspect, marginals};
use crate::{
    AtomValue, Capped, Diagnostic, Diagnostics, Format, Hooks, Host, Input, LearnOptions,
    MarginalOptions, MarginalStatus, Marginals, Method, Model, Options, Phrase, Reply, Solution,
    SolverName, Source, Status, Task, World,
};

type Outcome<T> = Result<T, Diagnostics>;

pub(super) fn learn(input: &Input, task: &task::Learn, host: Host<'_>) -> Outcome<Reply> {
    super::loaded::require_formulas(input)?;
    let solver = ilp_solver(task.solver, "learning", host)?;
    let time_limit = host.time_left(task.options.time_limit);
    let options = LearnOptions { time_limit, ..task.options.clone() };
    host.with_hooks(solver, |hooks| crate::learn(input, &options, hooks)).map(Reply::Learn)
}

/// Any task but learning.
pub(super) fn infer(model: &Model, task: &Task, host: Host<'_>) -> Outcome<Reply> {
    let mut reply = match task {
        Task::Solve(task) => Reply::Solve(solve(model, task, host)?),
        Task::Marginals(task) => Reply::Marginals(marginals(model, task, host)?),
        Task::Score(task) => Reply::Score(score(model, task, host)?),
        Task::Explain(task) => Reply::Explain(explain(model, task, host)?),
        Task::WhatIf(task) => Reply::WhatIf(what_if(model, task, host)?),
        Task::Export(task) => Reply::Export(export(model, task, host)?),
        // It has the loader's warnings already.
        Task::Check(_) => {
            let check = model.check_with(host.stop_hook())?;
            let (predicates, soft_formulas) = (model.predicates(), model.formulas());
            return Ok(Reply::Check(Checked {
                check,
                predicates,
                soft_formulas,
                is_ground: model.is_ground(),
            }));
        }
        Task::Learn(_) => unreachable!("learning has no one model"),
    };
    reply.warnings_mut().splice(..0, model.warnings().iter().cloned());
    Ok(reply)
}

pub(super) fn unanswered(task: &Task, host: Host<'_>) -> Outcome<Reply> {
    match task {
        Task::Solve(task) => {
            let solver = search_solver(task.solver, &task.options, host)?;
            let solution = serde_json::json!({
                "status": "unknown", "fixed_cost": 0, "lower_bound": 0, "seconds": 0, "atoms": [],
                "rounds": [], "techniques": {}, "conflict": [], "warnings": [], "threads_used": 1,
            });
            let solution = serde_json::from_value(solution).expect("these are a solution's fields");
            Ok(Reply::Solve(bare_solved(solution, solver)))
        }
        Task::Marginals(task) => {
            let solver = ilp_solver(task.solver, "marginal inference", host)?;
            Ok(Reply::Marginals(bare_estimated(Marginals::default(), solver)))
        }
        _ => Err(stopped("the run ended before the files were read").into()),
    }
}

fn stopped(message: &str) -> Diagnostic {
    Diagnostic::error("stopped", message)
}

fn unused(template: &'static str) -> Diagnostic {
    unused_setting(Phrase::naming(template))
}

/// The solver of a task for which local search will not do.
fn ilp_solver(wanted: Option<SolverName>, task: &str, host: Host<'_>) -> Outcome<SolverName> {
    if wanted == Some(SolverName::Maxwalksat) {
        let message = format!("{task} needs an ILP solver, and maxwalksat is not one");
        return Err(bad_request(message).into());
    }
    Ok(host.solver(wanted)?)
}

fn search_solver(
    wanted: Option<SolverName>,
    options: &Options,
    host: Host<'_>,
) -> Outcome<SolverName> {
    let implied = (options.method == Method::MaxWalkSat).then_some(SolverName::Maxwalksat);
    Ok(host.solver(wanted.or(implied))?)
}

/// Searches for a best world. Where the solver and the method disagree, the solver decides.
fn search(
    model: &Model,
    wanted: Option<SolverName>,
    options: &Options,
    host: Host<'_>,
) -> Outcome<(Solution, SolverName)> {
    let solver = search_solver(wanted, options, host)?;
    let method = match (solver, options.method) {
        (SolverName::Maxwalksat, _) => Method::MaxWalkSat,
        (_, Method::MaxWalkSat) => Method::Full,
        (_, method) => method,
    };
    let time_limit = host.time_left(options.time_limit);
    let settled = Options { method, time_limit, ..options.clone() };
    let mut solution = host.with_hooks(solver, |hooks| model.solve_with(&settled, hooks))?;
    if ![method, Method::default()].contains(&options.method) {
        solution.warnings.push(unused("{method} has no effect with this {solver}"));
    }
    if options.trace > 0 && method != Method::Plain {
        solution.warnings.push(unused("{trace} has an effect only with {method=plain}"));
    }
    if !options.strengthen && method != Method::Plain {
        let message = "{strengthen=false} has an effect only with {method=plain}";
        solution.warnings.push(unused(message));
    }
    Ok((solution, solver))
}

fn bare_solved(solution: Solution, solver: SolverName) -> Solved {
    Solved {
        solution,
        solver,
        threads: rayon::current_num_threads(),
        dialect: None,
        probability: None,
        log_probability: None,
        values: None,
        whole_world: None,
        clusters: None,
        score: None,
        truth: None,
    }
}

fn solve(model: &Model, task: &task::Solve, host: Host<'_>) -> Outcome<Solved> {
    // What can be refused comes before the search.
    let truth = task.truth.as_ref().map(|source| model.read_truth(source)).transpose()?;
    let relation = task
        .clusters
        .as_ref()
        .map(|name| inspect::relation(model.vocabulary(), name))
        .transpose()?;
    if task.all_atoms {
        check_listable(model)?;
    }
    let (given, warnings) = model.given(&task.given)?;
    let mut reply = if task.sum_others {
        sum_others(&given, task, host)?
    } else {
        let (solution, solver) = search(&given, task.solver, &task.options, host)?;
        bare_solved(solution, solver)
    };
    reply.dialect = Some(model.dialect());
    reply.solution.warnings.splice(..0, warnings);
    // A stopped search has a world too, so these do not read the stop flag.
    if let Some(world) = &reply.solution.world {
        reply.values = task.all_atoms.then(|| model.atoms(world, true, usize::MAX).items);
        reply.whole_world = task.whole_world.then(|| {
            let trues = model.changes(&World::default(), world, usize::MAX).items;
            trues.into_iter().map(|atom| atom.text).collect()
        });
        reply.clusters =
            relation.map(|relation| inspect::clusters(model.vocabulary(), relation, world));
        reply.score = task.violations.map(|most| model.score(world, most));
        reply.truth = truth.map(|truth| truth.accuracy(&reply.solution.atoms));
    }
    Ok(reply)
}

fn sum_others(model: &Model, task: &task::Solve, host: Host<'_>) -> Outcome<Solved> {
    let solver = ilp_solver(task.solver, "marginal MAP", host)?;
    let options = Options {
        time_limit: host.time_left(task.options.time_limit),
        seed: task.options.seed,
        ..Options::default()
    };
    let find = |hooks: Hooks<'_>| {
        rayon::scope(|_| marginals::sum_others(model.subject(), &options, hooks))
    };
    let (mut solution, log_probability) = host.with_hooks(solver, find)?;
    if task.options != (Options { time_limit: task.options.time_limit, ..options }) {
        solution
            .warnings
            .push(unused("with {sum_others=true}, only {time_limit} and {seed} steer the search"));
    }
    Ok(Solved {
        probability: log_probability.map(f64::exp),
        log_probability,
        ..bare_solved(solution, solver)
    })
}

/// Refuses to list more atoms than memory may hold.
fn check_listable(model: &Model) -> Result<(), Diagnostic> {
    let total = model.atoms(&World::default(), true, 0).total;
    if total <= model.limits().max_groundings as u64 {
        return Ok(());
    }
    Err(Diagnostic::error(
        "query-too-large",
        format!("the query has {total} atoms, too many to list"),
    )
    .with_advice("narrow it with {query}, or raise the limit with {max_groundings}"))
}

fn bare_estimated(answer: Marginals, solver: SolverName) -> Estimated {
    let threads = rayon::current_num_threads();
    Estimated { answer, solver, threads, dialect: None, left_out: 0, truth: None }
}

fn marginals(model: &Model, task: &task::Marginals, host: Host<'_>) -> Outcome<Estimated> {
    let solver = ilp_solver(task.solver, "marginal inference", host)?;
    let truth = task.truth.as_ref().map(|source| model.read_truth(source)).transpose()?;
    let time_limit = host.time_left(task.options.time_limit);
    let options = MarginalOptions { time_limit, ..task.options.clone() };
    let (given, warnings) = model.given(&task.given)?;
    let mut answer = host.with_hooks(solver, |hooks| given.marginals_with(&options, hooks))?;
    answer.warnings.splice(..0, warnings);

    let is_known = !matches!(answer.status, MarginalStatus::Infeasible | MarginalStatus::Unknown);
    let truth = truth.filter(|_| is_known).map(|truth| truth.fit(&answer.marginals));
    let listed = answer.marginals.len();
    answer.marginals.retain(|atom| atom.probability >= task.min_probability.unwrap_or(0.0));
    let (left_out, dialect) = (listed - answer.marginals.len(), Some(model.dialect()));
    Ok(Estimated { dialect, left_out, truth, ..bare_estimated(answer, solver) })
}

fn score(model: &Model, task: &task::Score, host: Host<'_>) -> Outcome<Scored> {
    let world = model.read_world(task.world.as_ref().expect("the request is validated"))?;
    let score = model.score_with(&world, task.violations.unwrap_or(0), host.stop_hook())?;
    Ok(Scored { score, warnings: Vec::new() })
}

/// The world that a question is about.
struct BaseWorld {
    world: World,
    /// That of the search, if the world was not given.
    status: Option<Status>,
    warnings: Vec<Diagnostic>,
}

impl BaseWorld {
    fn find(
        model: &Model,
        given: Option<&Source>,
        solver: Option<SolverName>,
        options: &Options,
        host: Host<'_>,
    ) -> Outcome<Self> {
        if let Some(source) = given {
            return Ok(Self { world: model.read_world(source)?, status: None, warnings: vec![] });
        }
        let options = Options { best: 0, ..options.clone() };
        let Solution { world, status, warnings, .. } = search(model, solver, &options, host)?.0;
        match (world, status) {
            (Some(world), _) => Ok(Self { world, status: Some(status), warnings }),
            (None, Status::Infeasible) => {
                let message = "no world satisfies the hard formulas and the evidence";
                let error = Diagnostic::error("infeasible", message);
                Err(error.with_advice("{task=solve} shows the conflict").into())
            }
            (None, _) => Err(stopped("the run ended before it found a valid world").into()),
        }
    }
}

fn explain(model: &Model, task: &task::Explain, host: Host<'_>) -> Outcome<Explained> {
    // A misspelt atom is refused before the search.
    model.explain(&World::default(), &task.atom, 0)?;
    if task.probability && model.is_ground() {
        let message = "the evidence of a UAI or WCNF file cannot be left out piece by piece";
        return Err(Diagnostic::error("unsupported", message).into());
    }
    // The probabilities get most of the time.
    let mut summing = MarginalOptions { seed: task.options.seed, ..MarginalOptions::default() };
    let whole_time = task.options.time_limit.or(summing.time_limit);
    let time_limit = if task.probability {
        whole_time.map(|limit| limit / 4.0)
    } else {
        task.options.time_limit
    };
    let options = Options { time_limit, ..task.options.clone() };
    let BaseWorld { world, status, mut warnings } =
        BaseWorld::find(model, task.world.as_ref(), task.solver, &options, host)?;
    // A front end may cap the time of any task.
    let searches = Options { time_limit: None, ..task.options.clone() } != Options::default();
    if task.world.is_some() && (searches || task.solver.is_some()) {
        warnings.push(unused("with {world} there is no search, so its settings have no effect"));
    } else if task.options.best > 0 {
        warnings.push(unused("{best} has no effect on an explanation"));
    }
    // The world of a stopped search is explained all the same.
    let hooks = if status.is_none() { host.stop_hook() } else { Hooks::default() };
    let explanation = model.explain_with(&world, &task.atom, task.most, hooks)?;
    let mut influences = None;
    if task.probability {
        let (grounder, solver) =
            (model.vocabulary(), ilp_solver(task.solver, "marginal inference", host)?);
        let atom = grounder.program.read_atom(&task.atom)?;
        summing.time_limit = host.time_left(whole_time);
        influences = Some(host.with_hooks(solver, |hooks| {
            marginals::influences(grounder, &atom, task.most, &summing, hooks)
        })?);
    }
    Ok(Explained { explanation, influences, status, warnings })
}

fn what_if(model: &Model, task: &task::WhatIf, host: Host<'_>) -> Outcome<Alternative> {
    // A misspelt atom is refused before the search.
    model.explain(&World::default(), &task.atom, 0)?;
    // The first search leaves half of the time to the second.
    let time_limit = task.options.time_limit;
    let half = time_limit.zip(host.time_left(time_limit)).map(|(limit, left)| limit - left / 2.0);
    let options = Options { time_limit: half, ..task.options.clone() };
    let base = BaseWorld::find(model, task.world.as_ref(), task.solver, &options, host)?;
    let before = model.explain(&base.world, &task.atom, 0)?.atom;
    let assumed = AtomValue { value: task.value.unwrap_or(!before.value), ..before.clone() };
    let base_score = model.score(&base.world, 0);

    let held = model.assuming(&task.atom, assumed.value)?;
    let (mut solution, _) = search(&held, task.solver, &task.options, host)?;
    let earlier = base.warnings.into_iter().filter(|warning| !solution.warnings.contains(warning));
    solution.warnings.splice(..0, Vec::from_iter(earlier));
    let mut changes = Capped::default();
    if let Some(world) = &solution.world {
        changes = model.changes(&base.world, world, task.most.saturating_add(1));
        changes.items.retain(|change| change.text != assumed.text);
        changes.items.truncate(task.most);
        let has_flipped = model.explain(world, &task.atom, 0)?.atom.value != before.value;
        changes.total -= u64::from(has_flipped);
    }
    let certain = solution.certain.zip(base_score.certain).map(|(cost, base)| cost.minus(base));
    Ok(Alternative {
        extra_cost: certain.or(solution.open_cost.map(|cost| cost - base_score.open_cost)),
        solution,
        assumed,
        base_status: base.status,
        base_cost: base_score.cost,
        changes,
    })
}

fn export(model: &Model, task: &task::Export, host: Host<'_>) -> Outcome<Exported> {
    let (problem, mut map) = model.export_with(task.format, task.cpa, host.stop_hook())?;
    let format = match task.format {
        Format::Lp => "lp",
        Format::Mps => "mps",
        Format::Wcnf | Format::WcnfClassic => "wcnf",
    };
    if !task.cpa && format == "wcnf" {
        map.warnings.push(unused("WCNF is never aggregated, so {cpa=false} has no effect"));
    }
    Ok(Exported { version: 1, format, map, problem: Some(problem) })
}
