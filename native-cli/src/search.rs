//! The flags of a search for a best world.

use melon_core::{Method, Options, SolverName};

use crate::exit::{Failure, Result};
use crate::values;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The ILP solver, or classic local search alone [default: highs where it is built in]
    #[arg(long, value_parser = values::choice::<SolverName>())]
    pub solver: Option<SolverName>,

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

    /// The RockIt paper's algorithm: CPI, CPA, and one strengthened ILP per round
    #[arg(long)]
    pub plain: bool,

    /// Ground everything at once, without cutting plane inference
    #[arg(long)]
    pub no_cpi: bool,

    /// One row per ground clause, without cutting plane aggregation
    #[arg(long)]
    pub no_cpa: bool,

    /// With --plain, solve exactly the paper's ILP, without rows that tighten its relaxation
    #[arg(long)]
    pub no_strengthen: bool,

    /// If the hard formulas conflict, return the cheapest world that breaks the fewest groundings
    #[arg(long)]
    pub relax: bool,

    /// List the K cheapest worlds, and say if the best is tied
    #[arg(long, value_name = "K", value_parser = values::worlds)]
    pub best: Option<usize>,
}

impl SearchArgs {
    /// `options`, overridden by the flags that were given.
    pub fn apply(&self, mut options: Options) -> Result<Options> {
        if self.plain && self.solver == Some(SolverName::Maxwalksat) {
            return Err(Failure::usage("--plain needs an ILP solver, and maxwalksat is not one"));
        }
        options.method = match (self.solver, options.method) {
            _ if self.plain => Method::Plain,
            (Some(SolverName::Maxwalksat), _) => Method::MaxWalkSat,
            (Some(_), Method::MaxWalkSat) => Method::Full,
            (_, method) => method,
        };
        options.cpi &= !self.no_cpi;
        options.cpa &= !self.no_cpa;
        options.strengthen &= !self.no_strengthen;
        options.relax |= self.relax;
        options.best = self.best.unwrap_or(options.best);
        options.gap = self.gap.unwrap_or(options.gap);
        options.time_limit = self.time_limit.or(options.time_limit);
        options.seed = self.seed.unwrap_or(options.seed);
        Ok(options)
    }
}
