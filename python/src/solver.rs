//! The ILP solvers of one call. They run on threads of their own, which the core does not wait for.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use melon_core::{Host, Ilp, IlpSolver, Microlp, Monitor, Verdict};

/// This build's solvers.
pub struct Solvers {
    highs: Option<Watched>,
    microlp: Watched,
}

/// Knows whether any of its runs is still going on.
struct Watched {
    solver: &'static dyn IlpSolver,
    running: AtomicUsize,
}

impl Solvers {
    /// Their few bytes are never freed, since a run may outlive the call.
    pub fn leak() -> &'static Self {
        let watched = |solver| Watched { solver, running: AtomicUsize::new(0) };
        let (highs, microlp) = (melon_native::HIGHS.map(watched), watched(&Microlp));
        Box::leak(Box::new(Self { highs, microlp }))
    }

    pub fn host<'a>(&'static self) -> Host<'a> {
        let mut host = Host::default();
        host.highs = self.highs.as_ref().map(|highs| highs as &dyn IlpSolver);
        host.microlp = Some(&self.microlp);
        host
    }

    pub fn is_running(&self) -> bool {
        self.highs.iter().chain([&self.microlp]).any(|solver| solver.running.load(SeqCst) > 0)
    }
}

impl IlpSolver for Watched {
    fn solve(&self, ilp: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String> {
        /// Counts down after a panic too.
        struct Countdown<'a>(&'a AtomicUsize);
        impl Drop for Countdown<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, SeqCst);
            }
        }
        self.running.fetch_add(1, SeqCst);
        let _countdown = Countdown(&self.running);
        self.solver.solve(ilp, monitor)
    }
}
