//! This build's solvers and threads.

use std::path::PathBuf;

use melon_core::{Host, SolverName};

use crate::exit::{Failure, Result};

/// The solvers that are built in. The first is the default.
pub const SOLVERS: &[SolverName] = &[
    #[cfg(feature = "highs")]
    SolverName::Highs,
    SolverName::Microlp,
    SolverName::Maxwalksat,
];

/// A host with those solvers.
pub fn host<'a>() -> Host<'a> {
    let mut host = Host::default();
    host.highs = melon_native::HIGHS;
    host
}

/// Starts the pool that the core works on. `None` takes all cores.
pub fn start_threads(threads: Option<usize>) -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        // As much as the main thread has: searches and solvers recurse.
        .stack_size(8 << 20)
        .build_global()
        .map_err(|error| Failure::system(format!("cannot start threads: {error}")))
}

/// This binary, for work that is done in a process of its own.
pub fn own_program() -> Result<PathBuf> {
    std::env::current_exe()
        .map_err(|error| Failure::system(format!("cannot find the melon binary: {error}")))
}
