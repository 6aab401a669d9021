//! `melon job`: the process that answers one request.
//!
//! It reads the request on standard input, and answers as the command line does with `--json` and
//! `--progress json`. The end of standard input means stop, so it does not outlive its server.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use melon_core::{Reply, Request, Setting, Task};
use serde_json::json;

use super::Budget;
use crate::exit::{Exit, Failure, Result};
use crate::watch::Watch;
use crate::{engine, memory, progress, terminal};

/// How long a job may take to answer once it is told to stop.
const GRACE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Args {
    task: String,
    /// Bytes in the request
    length: usize,
    #[command(flatten)]
    budget: Budget,
}

/// The command line that [`Args`] reads back.
pub(super) fn arguments(task: &str, length: usize, budget: &Budget) -> Vec<String> {
    let limits = budget.limits.get();
    let mut arguments = vec![
        "job".to_owned(),
        task.to_owned(),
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

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    Ok(send(&args.task, answer(args, started)))
}

fn answer(Args { task, length, budget }: &Args, started: Instant) -> Result<Reply> {
    let failed = |error| Failure::system(format!("cannot start the job: {error}"));
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let most = budget.threads.unwrap_or(cores);
    memory::cap(budget.max_memory, most).map_err(failed)?;
    let mut body = vec![0; *length];
    io::stdin().read_exact(&mut body).map_err(failed)?;
    let mut request = Request::from_json(&body, Some(task), &budget.limits.get())?;
    drop(body);

    request.threads = Some(request.threads.map_or(most, |threads| threads.clamp(1, most)));
    if let Some(limit) = request.task.time_limit_mut() {
        *limit = Some(limit.map_or(budget.max_time, |limit| limit.min(budget.max_time)));
    }
    let time_limit = request.task.time_limit();
    let mut watch = Watch::start(request.threads, time_limit, progress::Mode::Json, started)?;
    stop_at_end_of_input(Arc::clone(&watch.interrupted));
    if let Task::Learn(_) = request.task {
        return watch.answer(&request, None);
    }
    let give_up = || send(task, request.unanswered(engine::host()).map_err(Failure::from));
    let model = watch.load(|| Ok(request.load(engine::host())?), give_up)?;
    // Never freed: the process ends sooner without the teardown.
    watch.answer(&request, Some(Box::leak(Box::new(model))))
}

/// Writes the outcome for the server, which takes the HTTP status from the exit code.
fn send(task: &str, outcome: Result<Reply>) -> Exit {
    let spell = |setting: &Setting| as_field(task, setting);
    let (written, exit) = match outcome {
        Ok(reply) => {
            let reply = Box::leak(Box::new(reply));
            for warning in reply.warnings_mut() {
                *warning = warning.clone().spelled(spell);
            }
            (terminal::json(reply), Exit::Success)
        }
        Err(failure) => {
            let is_malformed = failure.exit() == Exit::BadUsage;
            let exit = if is_malformed { Exit::BadUsage } else { Exit::BadInput };
            (terminal::json(&failure.spelled(spell)), exit)
        }
    };
    written.map_or(Exit::BadInput, |()| exit)
}

/// A setting as a client of `task` writes it.
fn as_field(task: &str, setting: &Setting) -> String {
    let (name, value) = (setting.name.as_str(), setting.value.as_deref());
    let defaults = json!(Task::all().into_iter().find(|known| known.name() == task));
    let path = if defaults["options"].get(name).is_some() { "options." } else { "" };
    match (name, value) {
        ("task", Some(other)) => format!("`POST /api/v1/{other}`"),
        ("table", Some(table)) => {
            format!("`tables` with the predicate `{}`", table.split('=').next().unwrap_or_default())
        }
        ("delimiter" | "columns", _) => format!("the table's `{name}`"),
        _ if name.starts_with("max_") => format!("the server's {}", setting.flag()),
        (_, None) => format!("`{path}{name}`"),
        (_, Some(switch @ ("true" | "false"))) => format!("`{path}{name}: {switch}`"),
        (_, Some(value)) => format!("`{path}{name}: \"{value}\"`"),
    }
}

fn stop_at_end_of_input(stop: Arc<AtomicBool>) {
    thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        stop.store(true, Ordering::Relaxed);
        thread::sleep(GRACE);
        Exit::NoWorld.leave()
    });
}
