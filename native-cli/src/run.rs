//! One run from files to a solution, under the process's time limit and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use melon_core::{Method, Model, Options, Solution};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::answer::Answer;
use crate::engine::{self, Solver};
use crate::exit::{Exit, Failure, Result};
use crate::input::Loaded;
use crate::progress::{self, Meter, ticking};
use crate::{summary, terminal, values};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The ILP solver, or classic local search alone [default: highs where it is built in]
    #[arg(long)]
    pub solver: Option<Solver>,

    /// Stop once (cost - lower bound) / (cost - fixed cost) is at most G [default: 0]
    #[arg(long, value_name = "G", value_parser = values::gap, allow_negative_numbers = true)]
    pub gap: Option<f64>,

    /// Stop this long after the start, loading included, with the best world so far
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, allow_negative_numbers = true)]
    pub time_limit: Option<f64>,

    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::small_count)]
    pub threads: Option<usize>,

    /// Seeds local search [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,

    /// The RockIt paper's algorithm and nothing more: CPI, CPA, one ILP per round
    #[arg(long)]
    pub plain: bool,

    /// Ground everything at once, without cutting plane inference
    #[arg(long)]
    pub no_cpi: bool,

    /// One row per ground clause, without cutting plane aggregation
    #[arg(long)]
    pub no_cpa: bool,

    /// If the hard formulas conflict, return the cheapest world that breaks the fewest groundings
    #[arg(long)]
    pub relax: bool,
}

impl SearchArgs {
    /// `options`, overridden by the flags that were given.
    pub fn apply(&self, mut options: Options) -> Result<(Options, Solver)> {
        if self.plain && self.solver == Some(Solver::Maxwalksat) {
            return Err(Failure::usage("--plain needs an ILP solver, and maxwalksat is not one"));
        }
        if self.plain {
            options.method = Method::Plain;
        }
        options.cpi &= !self.no_cpi;
        options.cpa &= !self.no_cpa;
        options.relax |= self.relax;
        options.gap = self.gap.unwrap_or(options.gap);
        options.time_limit = self.time_limit.or(options.time_limit);
        options.seed = self.seed.unwrap_or(options.seed);
        let solver = Solver::choose(self.solver, &mut options)?;
        Ok((options, solver))
    }
}

/// What ended a run before it had a proof.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Interrupt,
    TimeLimit,
    Gap,
}

pub struct Run {
    search: SearchArgs,
    options: Options,
    solver: Solver,
    meter: Meter,
    interrupted: Arc<AtomicBool>,
    /// While it is set, a signal ends the process at once: nothing is watching `interrupted`, or
    /// the user has asked before.
    impatient: Arc<AtomicBool>,
}

impl Run {
    pub fn start(search: &SearchArgs, progress: progress::Mode, started: Instant) -> Result<Self> {
        let (options, solver) = search.apply(Options::default())?;
        engine::start_threads(search.threads)?;
        let (interrupted, impatient) = (Arc::default(), Arc::default());
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&impatient))
                .and_then(|_| flag::register(signal, Arc::clone(&interrupted)))
                .map_err(|error| Failure::input(format!("cannot handle Ctrl-C: {error}")))?;
        }
        let meter = Meter::new(progress, started);
        Ok(Self { search: search.clone(), options, solver, meter, interrupted, impatient })
    }

    /// Setting it has the effect of Ctrl-C.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupted)
    }

    pub fn solver(&self) -> Solver {
        self.solver
    }

    /// Time since the process began.
    pub fn seconds(&self) -> f64 {
        self.meter.seconds()
    }

    /// Loading cannot be stopped, and may be stuck on a pipe. So if the run must stop meanwhile,
    /// the process ends here, with the status `unknown`.
    pub fn load(&mut self, load: impl FnOnce() -> Result<Loaded>, json: bool) -> Result<Loaded> {
        let tick = || {
            if self.stop().is_some() {
                self.meter.clear();
                let answer = Answer::bare(engine::no_solution(), self.solver);
                summary::tell(&answer.solution, self);
                if json {
                    let _ = terminal::json(&answer);
                }
                Exit::NoWorld.leave();
            }
            self.meter.draw("loading");
        };
        let loaded = ticking(self.meter.period(), tick, load);
        self.meter.clear();
        self.impatient.store(true, Ordering::Relaxed);
        let loaded = loaded?;
        (self.options, self.solver) = self.search.apply(loaded.options.clone())?;
        Ok(loaded)
    }

    pub fn solve(&self, model: &Model) -> Result<Solution> {
        let mut options = self.options.clone();
        options.time_limit = options.time_limit.map(|limit| (limit - self.seconds()).max(0.0));
        self.impatient.store(false, Ordering::Relaxed);
        let mut stopping: Option<Instant> = None;
        let tick = || {
            if self.interrupted.load(Ordering::Relaxed) {
                // Not at once: `timeout` sends its one signal twice.
                let waited = stopping.get_or_insert_with(Instant::now).elapsed();
                self.impatient.store(waited > Duration::from_millis(500), Ordering::Relaxed);
            }
            self.meter.draw(if stopping.is_some() { "stopping" } else { "solving" });
        };
        let solution = ticking(self.meter.period(), tick, || {
            engine::solve(model, &options, self.solver, &self.interrupted, &|progress| {
                self.meter.record(progress);
            })
        });
        self.meter.clear();
        self.impatient.store(true, Ordering::Relaxed);
        solution
    }

    fn stop(&self) -> Option<Stop> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Some(Stop::Interrupt);
        }
        self.options.time_limit.filter(|&limit| self.seconds() >= limit).map(|_| Stop::TimeLimit)
    }

    /// Why `solution` has no proof, if the user's own settings are the reason.
    pub fn stopped_by(&self, solution: &Solution) -> Option<Stop> {
        let close_enough = solution.gap.filter(|&gap| gap > 0.0 && gap <= self.options.gap);
        close_enough.map(|_| Stop::Gap).or(self.stop())
    }
}
