//! Long work under the process's time limit and Ctrl-C, with its progress on standard error.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use melon_core::{Event, Model, Reply, Request, Task};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::engine;
use crate::exit::{Exit, Failure, Result};
use crate::progress::{self, Meter, ticking};

/// What ended a run before it was done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Interrupt,
    TimeLimit,
    Gap,
}

impl Stop {
    /// The end of a sentence that says what was not achieved.
    pub fn reason(stop: Option<Self>) -> &'static str {
        match stop {
            Some(Self::Interrupt) => " before the interrupt",
            Some(Self::TimeLimit) => " within the time limit",
            Some(Self::Gap) => ", but within --gap",
            None => "",
        }
    }
}

pub struct Watch {
    meter: Meter,
    /// Counted from the start of the process.
    time_limit: Option<f64>,
    /// Setting it has the effect of Ctrl-C.
    pub interrupted: Arc<AtomicBool>,
    /// While it is set, a signal ends the process at once: nothing is watching `interrupted`, or
    /// the user has asked before.
    impatient: Arc<AtomicBool>,
}

impl Watch {
    /// Starts the thread pool, and takes over the signals.
    pub fn start(
        threads: Option<usize>,
        time_limit: Option<f64>,
        progress: progress::Mode,
        started: Instant,
    ) -> Result<Self> {
        engine::start_threads(threads)?;
        let (interrupted, impatient) = (Arc::default(), Arc::default());
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&impatient))
                .and_then(|_| flag::register(signal, Arc::clone(&interrupted)))
                .map_err(|error| Failure::system(format!("cannot handle Ctrl-C: {error}")))?;
        }
        Ok(Self { meter: Meter::new(progress, started), time_limit, interrupted, impatient })
    }

    /// Time since the process began.
    pub fn seconds(&self) -> f64 {
        self.meter.seconds()
    }

    /// Loading may be stuck on a pipe, where no flag is read. So if the run must stop meanwhile,
    /// the process ends here, after `give_up` has said so.
    pub fn load<T>(
        &self,
        load: impl FnOnce() -> Result<T>,
        give_up: impl Fn() -> Exit + Sync,
    ) -> Result<T> {
        let tick = || {
            if self.stop().is_some() {
                self.meter.clear();
                give_up().leave();
            }
            self.meter.draw("loading");
        };
        let loaded = ticking(self.meter.period(), tick, load);
        self.meter.clear();
        self.impatient.store(true, Ordering::Relaxed);
        loaded
    }

    /// Answers `request`, on `model` if that is loaded already, and shows its progress. The
    /// request's time limit takes the place of the watch's.
    pub fn answer(&mut self, request: &Request, model: Option<&Model>) -> Result<Reply> {
        self.time_limit = request.task.time_limit();
        let record = |event: Event<'_>| self.meter.record(event);
        let mut host = engine::host();
        host.stop = Some(&self.interrupted);
        host.events = Some(&record);
        host.started = Some(self.meter.started);
        let activity = match request.task {
            Task::Solve(_) | Task::Explain(_) | Task::WhatIf(_) => "solving",
            Task::Marginals(_) => "inferring",
            Task::Learn(_) => "learning",
            _ => "grounding",
        };
        Ok(self.during(activity, || match model {
            Some(model) => request.answer_on(model, host),
            None => request.answer(host),
        })?)
    }

    /// Does `work`, which must read `interrupted`, while the progress line shows the `activity`.
    fn during<T>(&self, activity: &str, work: impl FnOnce() -> T) -> T {
        self.impatient.store(false, Ordering::Relaxed);
        let mut stopping: Option<Instant> = None;
        let tick = || {
            if self.interrupted.load(Ordering::Relaxed) {
                // Not at once: `timeout` sends its one signal twice.
                let waited = stopping.get_or_insert_with(Instant::now).elapsed();
                self.impatient.store(waited > Duration::from_millis(500), Ordering::Relaxed);
            }
            self.meter.draw(if stopping.is_some() { "stopping" } else { activity });
        };
        let outcome = ticking(self.meter.period(), tick, work);
        self.meter.clear();
        self.impatient.store(true, Ordering::Relaxed);
        outcome
    }

    pub fn stop(&self) -> Option<Stop> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Some(Stop::Interrupt);
        }
        self.time_limit.filter(|&limit| self.seconds() >= limit).map(|_| Stop::TimeLimit)
    }
}
