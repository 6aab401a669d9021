//! Running the core with this build's solvers.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use clap::ValueEnum;
use melon_core::{Hooks, Method, Options, Solution};
use serde::{Deserialize, Serialize};

use crate::exit::{Failure, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Solver {
    Highs,
    Microlp,
    Maxwalksat,
}

impl Solver {
    pub const DEFAULT: Self = if cfg!(feature = "highs") { Self::Highs } else { Self::Microlp };

    pub fn is_built_in(self) -> bool {
        self != Self::Highs || cfg!(feature = "highs")
    }

    /// Settles a request for a solver, and makes `options` agree with it.
    pub fn choose(wanted: Option<Self>, options: &mut Options) -> Result<Self> {
        let walks = options.method == Method::MaxWalkSat;
        let solver = wanted.unwrap_or(if walks { Self::Maxwalksat } else { Self::DEFAULT });
        if !solver.is_built_in() {
            return Err(Failure::usage("this build of melon has no HiGHS")
                .with_hint("use --solver microlp, or install with the default features"));
        }
        if solver == Self::Maxwalksat {
            options.method = Method::MaxWalkSat;
        } else if walks {
            options.method = Method::Full;
        }
        Ok(solver)
    }
}

/// Starts the pool that the core works on. `None` takes all cores.
pub fn start_threads(threads: Option<usize>) -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        // As much as the main thread has: searches and solvers recurse.
        .stack_size(8 << 20)
        .build_global()
        .map_err(|error| Failure::input(format!("cannot start threads: {error}")))
}

/// This binary, for work that is done in a process of its own.
pub fn own_program() -> Result<PathBuf> {
    std::env::current_exe()
        .map_err(|error| Failure::input(format!("cannot find the melon binary: {error}")))
}

pub fn hooks(solver: Solver, stop: &AtomicBool) -> Hooks<'_> {
    let mut hooks = Hooks::default();
    hooks.stop = Some(stop);
    hooks.solver = match solver {
        #[cfg(feature = "highs")]
        Solver::Highs => Some(&melon_native::Highs),
        _ => None,
    };
    hooks
}

/// The result of a run that was stopped before it began.
pub fn no_solution() -> Solution {
    let solution = serde_json::json!({
        "status": "unknown", "fixed_cost": 0, "lower_bound": 0, "seconds": 0,
        "atoms": [], "rounds": [], "techniques": {}, "conflict": [], "warnings": [],
        "threads_used": 1,
    });
    serde_json::from_value(solution).expect("these are a solution's fields")
}
