//! A command that loads one model and puts requests to it.

use std::path::Path;
use std::time::Instant;

use melon_core::{Diagnostic, Input, Model, Options, Reply, Request, Source, Task};

use crate::destination::Destination;
use crate::exit::{Exit, Failure, Result};
use crate::files::Files;
use crate::input::InputArgs;
use crate::watch::Watch;
use crate::{engine, estimation, progress, summary, terminal, values};

/// How a command runs and reports.
#[derive(Clone, Copy)]
pub struct Manner {
    pub threads: Option<usize>,
    pub progress: progress::Mode,
    pub json: bool,
    pub quiet: bool,
    /// When the process began.
    pub started: Instant,
}

/// The flags of a command that loads a model and does not search.
#[derive(clap::Args)]
pub struct CommonArgs {
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::small_count)]
    threads: Option<usize>,

    #[command(flatten)]
    input: InputArgs,
}

impl CommonArgs {
    pub fn open(&self, task: Task, json: bool, started: Instant) -> Result<Session> {
        let (threads, progress) = (self.threads, progress::Mode::Auto);
        Session::open(&self.input, task, Manner { threads, progress, json, quiet: false, started })
    }
}

pub struct Session {
    /// Never freed: the process ends soon enough, and sooner without the teardown.
    pub model: &'static Model,
    pub files: Files,
    pub watch: Watch,
    /// What a link asks for; flags override it.
    pub link_options: Options,
}

impl Session {
    /// Loads the model for `task`, under its time limit, and shows the loader's warnings.
    pub fn open(input: &InputArgs, task: Task, manner: Manner) -> Result<Self> {
        let Manner { threads, progress, json, quiet, started } = manner;
        let progress = progress.unless(quiet || input.is_typed_in());
        let watch = Watch::start(threads, task.time_limit(), progress, started)?;
        let files = Files::new(input.limits.get());
        let (model, link_options) =
            watch.load(|| input.load(&files), || give_up(&task, &watch, json))?;
        // `check` shows them last.
        if !matches!(task, Task::Check(_)) {
            terminal::warnings(model.warnings(), quiet);
        }
        Ok(Self { model: Box::leak(Box::new(model)), files, watch, link_options })
    }

    /// Reads a further input, such as a world.
    pub fn read(&self, path: Option<&Path>) -> Result<Option<Source>> {
        path.map(|path| self.files.read(path)).transpose()
    }

    /// Vets an output. All inputs must have been read, so that it is none of them.
    pub fn destination(&self, path: Option<&Path>) -> Result<Destination> {
        Destination::open(path, &self.files.paths())
    }

    /// The reply, which is never freed either.
    pub fn ask(&mut self, task: Task) -> Result<&'static mut Reply> {
        let request = Request::new(task, Input::default());
        Ok(Box::leak(Box::new(self.watch.answer(&request, Some(self.model))?)))
    }

    /// Shows a reply's warnings, but not the loader's again.
    pub fn warn(&self, warnings: &[Diagnostic]) {
        terminal::diagnostics(warnings.strip_prefix(self.model.warnings()).unwrap_or(warnings));
    }
}

/// Reports a task that was stopped before its model was loaded.
pub fn give_up(task: &Task, watch: &Watch, json: bool) -> Exit {
    let reply = match Request::new(task.clone(), Input::default()).unanswered(engine::host()) {
        Ok(reply) => reply,
        Err(errors) => return Failure::from(errors).report(json),
    };
    match &reply {
        Reply::Solve(solved) => summary::tell(&solved.solution, 0.0, watch),
        Reply::Marginals(estimated) => estimation::tell(estimated, watch),
        _ => {}
    }
    if json {
        let _ = terminal::json(&reply);
    }
    Exit::from(&reply)
}
