//! One run of MAP inference, from files to a solution.

use std::time::Instant;

use melon_core::{Method, Model, Options, Progress, Solution};

use crate::answer::Answer;
use crate::engine::{self, Solver};
use crate::exit::{Failure, Result};
use crate::input::Loaded;
use crate::watch::{Stop, Watch};
use crate::{progress, summary, terminal, values};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The ILP solver, or classic local search alone [default: highs where it is built in]
    #[arg(long)]
    pub solver: Option<Solver>,

    /// Stop once (cost - lower bound) / (cost - fixed cost) is at most G [default: 0]
    #[arg(long, value_name = "G", value_parser = values::fraction, allow_negative_numbers = true)]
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

    /// List the K cheapest worlds, and say if the best is tied
    #[arg(long, value_name = "K", value_parser = values::worlds)]
    pub best: Option<usize>,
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
        options.best = self.best.unwrap_or(options.best);
        options.gap = self.gap.unwrap_or(options.gap);
        options.time_limit = self.time_limit.or(options.time_limit);
        options.seed = self.seed.unwrap_or(options.seed);
        let solver = Solver::choose(self.solver, &mut options)?;
        Ok((options, solver))
    }
}

pub struct Run {
    pub watch: Watch,
    search: SearchArgs,
    options: Options,
    solver: Solver,
}

impl Run {
    pub fn start(search: &SearchArgs, progress: progress::Mode, started: Instant) -> Result<Self> {
        let (options, solver) = search.apply(Options::default())?;
        let watch = Watch::start(search.threads, options.time_limit, progress, started)?;
        Ok(Self { watch, search: search.clone(), options, solver })
    }

    pub fn solver(&self) -> Solver {
        self.solver
    }

    /// If the run must stop meanwhile, the process ends here, with the status `unknown`.
    pub fn load(&mut self, load: impl FnOnce() -> Result<Loaded>, json: bool) -> Result<Loaded> {
        let give_up = || {
            let answer = Answer::bare(engine::no_solution(), self.solver);
            summary::tell(&answer.solution, self);
            if json {
                let _ = terminal::json(&answer);
            }
        };
        let loaded = self.watch.load(load, give_up)?;
        (self.options, self.solver) = self.search.apply(loaded.options.clone())?;
        self.watch.time_limit = self.options.time_limit;
        Ok(loaded)
    }

    pub fn solve(&self, model: &Model) -> Result<Solution> {
        let (watch, mut options) = (&self.watch, self.options.clone());
        options.time_limit = watch.time_left();
        let record = |progress: Progress<'_>| watch.meter.record(progress);
        let mut hooks = engine::hooks(self.solver, &watch.interrupted);
        hooks.progress = Some(&record);
        Ok(watch.during("solving", || model.solve_with(&options, hooks))?)
    }

    /// Why `solution` has no proof, if the user's own settings are the reason.
    pub fn stopped_by(&self, solution: &Solution) -> Option<Stop> {
        let close_enough = solution.gap.filter(|&gap| gap > 0.0 && gap <= self.options.gap);
        close_enough.map(|_| Stop::Gap).or(self.watch.stop())
    }
}
