//! `melon job`: the process that answers one request.
//!
//! It reads the request on standard input, and answers as the command line does with `--json` and
//! `--progress json`. The end of standard input means stop, so it does not outlive its server.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use melon_core::{Limits, Model, Options};

use super::Budget;
use super::request::Request;
use crate::answer::{self, Answer, Extras};
use crate::estimation::Estimation;
use crate::exit::{Exit, Failure, Result};
use crate::files::Files;
use crate::input::Loaded;
use crate::run::{Run, SearchArgs};
use crate::score::Scored;
use crate::watch::Watch;
use crate::{engine, memory, progress, terminal, training};

/// How long a job may take to answer once it is told to stop.
const GRACE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Task {
    Solve,
    Marginals,
    Learn,
    Score,
    Check,
}

#[derive(clap::Args)]
pub struct Args {
    task: Task,
    /// Bytes in the request
    length: usize,
    #[command(flatten)]
    budget: Budget,
}

/// The command line that [`Args`] reads back.
pub(super) fn arguments(task: Task, length: usize, budget: &Budget) -> Vec<String> {
    let limits = budget.limits.get();
    let mut arguments = vec![
        "job".to_owned(),
        format!("{task:?}").to_lowercase(),
        length.to_string(),
        format!("--max-time={}", budget.max_time),
        format!("--max-memory={}", budget.max_memory),
        format!("--max-file-size={}", limits.max_file_size),
        format!("--max-clauses={}", limits.max_clauses),
        format!("--max-range={}", limits.max_range),
        format!("--max-computed={}", limits.max_computed),
        format!("--max-groundings={}", limits.max_groundings),
    ];
    arguments.extend(budget.threads.map(|threads| format!("--threads={threads}")));
    arguments
}

pub fn run(Args { task, length, budget }: &Args, started: Instant) -> Result<Exit> {
    let failed = |error| Failure::input(format!("cannot start the job: {error}"));
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let most = budget.threads.unwrap_or(cores);
    memory::cap(budget.max_memory, most).map_err(failed)?;
    let mut body = vec![0; *length];
    io::stdin().read_exact(&mut body).map_err(failed)?;
    let request = Request::parse(&body)?;
    drop(body);

    let threads = Some(request.threads.map_or(most, |threads| threads.clamp(1, most)));
    let limits = budget.limits.get();
    let load = || -> Result<Model> {
        engine::start_threads(threads)?;
        stop_at_end_of_input(Arc::default());
        Ok(Model::load(request.input(&limits)?)?)
    };
    match task {
        Task::Solve => return solve(&request, threads, budget.max_time, &limits, started),
        Task::Marginals => return marginals(&request, threads, budget.max_time, &limits, started),
        Task::Learn => {
            let options = request.learn_options()?;
            let watch = watch(threads, options.time_limit, budget.max_time, started)?;
            terminal::json(&training::run(&request.input(&limits)?, &options, &watch)?)?;
        }
        Task::Score => {
            let (world, model) = (request.world(&limits)?, load()?);
            let score = model.score(&model.read_world(&world)?, request.violations.unwrap_or(0));
            terminal::json(&Scored::new(&model, score))?;
        }
        Task::Check => terminal::json(&load()?.check())?,
    }
    Ok(Exit::Success)
}

fn solve(
    request: &Request,
    threads: Option<usize>,
    max_time: f64,
    limits: &Limits,
    started: Instant,
) -> Result<Exit> {
    let options = request.options()?;
    let time_limit = Some(options.time_limit.map_or(max_time, |limit| limit.min(max_time)));
    let search =
        SearchArgs { solver: request.solver, threads, time_limit, ..SearchArgs::default() };
    let mut run = Run::start(&search, progress::Mode::Json, started)?;
    stop_at_end_of_input(Arc::clone(&run.watch.interrupted));
    let load = || Loaded::new(request.input(limits)?, options, Files::default());
    let Loaded { model, .. } = run.load(load, true)?;
    if request.all_atoms {
        answer::check_listable(model, limits)?;
    }
    let extras = Extras { all_atoms: request.all_atoms, violations: request.violations };
    let truth = request.truth(model, limits)?;
    let mut answer = Answer::new(model, run.solve(model)?, run.solver(), extras);
    answer.compare(truth.as_ref());
    terminal::json(&answer)?;
    Ok(answer.solution.status.into())
}

fn marginals(
    request: &Request,
    threads: Option<usize>,
    max_time: f64,
    limits: &Limits,
    started: Instant,
) -> Result<Exit> {
    let options = request.marginal_options()?;
    let watch = watch(threads, options.time_limit, max_time, started)?;
    let load = || Loaded::new(request.input(limits)?, Options::default(), Files::default());
    let Loaded { model, .. } = watch.load(load, || Estimation::give_up(&watch, true))?;
    let truth = request.truth(model, limits)?;
    let mut estimation = Estimation::run(model, &options, &watch)?;
    estimation.finish(model, truth.as_ref(), request.min_probability);
    terminal::json(&estimation)?;
    Ok(estimation.answer.status.into())
}

fn watch(
    threads: Option<usize>,
    time_limit: Option<f64>,
    max_time: f64,
    started: Instant,
) -> Result<Watch> {
    let time_limit = Some(time_limit.map_or(max_time, |limit| limit.min(max_time)));
    let watch = Watch::start(threads, time_limit, progress::Mode::Json, started)?;
    stop_at_end_of_input(Arc::clone(&watch.interrupted));
    Ok(watch)
}

fn stop_at_end_of_input(stop: Arc<AtomicBool>) {
    thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        stop.store(true, Ordering::Relaxed);
        thread::sleep(GRACE);
        Exit::NoWorld.leave()
    });
}
