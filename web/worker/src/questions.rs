//! Each [`Question`], as one or more of the core's requests.

use std::sync::atomic::AtomicBool;

use melon_core::{
    Capped, Diagnostics, Event, Hooks, Host, Input, Link, Model, Options, Reply, Request, Solution,
    Task, task,
};
use melon_messages::{Formula, Parcel, Question, Solved, tasks};
use serde::Serialize;

use crate::abridge::{FORMULAS, PER_FORMULA, abridge};
use crate::loading::{LoadedModel, load};
use crate::progress::Reporter;
use crate::{distribution, table, world};

pub type Post<'a> = &'a (dyn Fn(String) + Sync);

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("replies are plain data")
}

/// The one way to the engine's tasks.
pub fn ask(model: &Model, task: Task, host: Host<'_>) -> Result<Reply, Diagnostics> {
    let mut reply = Request::new(task, Input::default()).answer_on(model, host)?;
    // The editors show these already.
    reply.warnings_mut().retain(|warning| !model.warnings().contains(warning));
    Ok(reply)
}

pub fn solve(model: &Model, options: Options, host: Host<'_>) -> Result<Solution, Diagnostics> {
    match ask(model, tasks::solve(options), host)? {
        Reply::Solve(reply) => Ok(reply.solution),
        _ => unreachable!("a reply is in the variant of its task"),
    }
}

/// The reply to a question.
pub fn answer(parcel: &[u8], question: &str, stop: &AtomicBool, post: Post<'_>) -> Vec<u8> {
    let parcel = str::from_utf8(parcel).expect("the page sends text");
    let question = serde_json::from_str(question).expect("the page is built from the same source");
    let mut host = Host::default();
    host.stop = Some(stop);
    let reply = perform(parcel, question, host, post);
    reply.unwrap_or_else(|errors| json(&Err::<(), _>(errors))).into()
}

fn reply(value: impl Serialize) -> String {
    json(&Ok::<_, ()>(value))
}

fn perform(
    parcel: &str,
    question: Question,
    host: Host<'_>,
    post: Post<'_>,
) -> Result<String, Diagnostics> {
    let (mut link, weights) = Parcel::read(parcel)?;
    let reporter = Reporter::new(None, post);
    let report = |event: Event<'_>| reporter.report(event);
    let mut reporting = host;
    reporting.events = Some(&report);
    let mut hooks = Hooks::default();
    hooks.stop = host.stop;
    // A template has no weights yet, a table's rows are no evidence yet, and a lesson may start with
    // errors, so none of these needs to load.
    let question = match question {
        Question::Task(task @ Task::Learn(_)) => return Ok(reply(learn(&link, task, reporting)?)),
        Question::Table { name, predicate, layout } => {
            return Ok(reply(table::atoms(&link, &name, &predicate, &layout)?));
        }
        Question::Review { lesson, options } => {
            link.options = options;
            return Ok(reply(melon_teaching::review(&lesson, &link, hooks)));
        }
        question => question,
    };
    let loaded = load(link, weights, host, post)?;
    let model = &loaded.model;

    Ok(match question {
        Question::Table { .. } | Question::Review { .. } => unreachable!("it is answered above"),
        Question::IfSmall(_) | Question::BestWorlds(_) if !distribution::is_small(model, host)? => {
            reply(())
        }
        Question::Task(task) | Question::IfSmall(task) => {
            reply(abridge(ask(model, task, reporting)?))
        }
        Question::Load => reply(loaded.describe()),
        Question::Solve(options) => reply(solve_for_view(&loaded, options, host, post)?),
        Question::Describe { world } => reply(world::view(&loaded, &world::read(model, &world)?)?),
        Question::Formulas { world } => reply(formulas(model, &world, host)?),
        Question::BestWorlds(options) => reply(distribution::best_worlds(model, &options, host)?),
        Question::Sweep { formula, weights, atom } => {
            reply(distribution::sweep(model, formula, &weights, &atom, host)?)
        }
        Question::Judge { lesson, options } => {
            let mut link = loaded.texts.link.clone();
            (link.model, link.options) = (loaded.text(), options);
            reply(melon_teaching::judge(&lesson, &link, model, hooks))
        }
        Question::Branch { options, round, picks } => {
            reply(melon_teaching::branch(model, &options, round, &picks, hooks))
        }
        Question::Prove => reply(melon_teaching::prove(model, hooks)),
        Question::Walk { seed } => reply(melon_teaching::walk(model, seed, hooks)),
    })
}

fn solve_for_view(
    loaded: &LoadedModel,
    options: Options,
    host: Host<'_>,
    post: Post<'_>,
) -> Result<Solved, Diagnostics> {
    let reporter = Reporter::new(Some(&loaded.model), post);
    let report = |event: Event<'_>| reporter.report(event);
    let mut host = host;
    host.events = Some(&report);
    let mut solution = solve(&loaded.model, options, host)?;
    solution.atoms = Vec::new();
    let world = solution.world.take().map(|best| world::view(loaded, &best)).transpose()?;
    Ok(Solved { loaded: loaded.describe(), solution, world })
}

fn learn(link: &Link, task: Task, host: Host<'_>) -> Result<Reply, Diagnostics> {
    let mut reply = Request::new(task, link.input()).answer(host)?;
    if let Reply::Learn(learned) = &mut reply {
        // The page's settings say what these directives do.
        let is_settled = |line: &str| {
            link.dialect.is_some() && line.starts_with("// melon: dialect")
                || line.starts_with("// melon: whole-formulas") && link.whole_formulas
        };
        learned.model =
            learned.model.split_inclusive('\n').filter(|line| !is_settled(line)).collect();
    }
    Ok(reply)
}

/// The formulas in source order; of very many, those that cost most.
fn formulas(model: &Model, world: &str, host: Host<'_>) -> Result<Capped<Formula>, Diagnostics> {
    let scored = ask(model, tasks::score(world, PER_FORMULA), host)?;
    let checked = ask(model, Task::Check(task::Check::default()), host)?;
    let (Reply::Score(scored), Reply::Check(checked)) = (scored, checked) else {
        unreachable!("a reply is in the variant of its task")
    };
    let mut items: Vec<Formula> = std::iter::zip(scored.score.formulas, checked.check.formulas)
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
    Ok(Capped { items, total })
}
