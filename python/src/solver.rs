//! The ILP solver of one call. It runs on threads of its own, which the core does not wait for.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use melon_core::{Ilp, IlpSolver, Microlp, Monitor, Verdict};

/// Knows whether any of its runs is still going on.
pub struct Watched {
    solver: &'static dyn IlpSolver,
    running: AtomicUsize,
}

impl Watched {
    /// Its few bytes are never freed, since a run may outlive the call.
    pub fn leak(wants_highs: bool) -> &'static Self {
        let solver: &'static dyn IlpSolver = match wants_highs {
            #[cfg(feature = "highs")]
            true => &melon_native::Highs,
            _ => &Microlp,
        };
        Box::leak(Box::new(Self { solver, running: AtomicUsize::new(0) }))
    }

    pub fn is_running(&self) -> bool {
        self.running.load(SeqCst) > 0
    }
}

impl IlpSolver for Watched {
    fn solve(&self, ilp: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String> {
        /// Counts down after a panic too.
        struct Run<'a>(&'a AtomicUsize);
        impl Drop for Run<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, SeqCst);
            }
        }
        self.running.fetch_add(1, SeqCst);
        let _run = Run(&self.running);
        self.solver.solve(ilp, monitor)
    }
}
