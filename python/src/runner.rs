//! Running the core without the GIL.
//!
//! Each call gets a pool of threads that ends with it, so nothing runs between calls and a process
//! may fork. The calling thread waits, and wakes now and then to let Python handle signals and to
//! report progress: Python code never runs on another thread.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use melon_core::{Diagnostics, Event, Host};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::diagnostics::refused;
use crate::solver::Solvers;
use crate::text;

const POLL: Duration = Duration::from_millis(50);
/// How long a run that ended by itself waits for a solver that has not yet heard of it.
const PATIENCE: Duration = Duration::from_secs(1);
/// As much as a main thread has: searches and solvers recurse.
const STACK_BYTES: usize = 8 << 20;

/// How to run one call.
#[derive(FromPyObject)]
pub struct Runner<'py> {
    /// 0 for all cores.
    threads: usize,
    /// Takes the newest state as JSON, or is `None`.
    report: Bound<'py, PyAny>,
}

/// What the caller and the workers share.
#[derive(Default)]
struct Shared {
    stop: AtomicBool,
    done: AtomicBool,
    state: Mutex<Option<Event<'static>>>,
}

impl Runner<'_> {
    /// An interrupted run has no result.
    pub fn run<T: Send>(
        &self,
        work: impl FnOnce(Host<'_>) -> Result<T, Diagnostics> + Send,
    ) -> PyResult<T> {
        let (result, interruption) = self.run_keeping_result(work)?;
        interruption.map_or(Ok(result), Err)
    }

    /// An interrupted run returns what it has, with the exception that is to be raised.
    pub fn run_keeping_result<T: Send>(
        &self,
        work: impl FnOnce(Host<'_>) -> Result<T, Diagnostics> + Send,
    ) -> PyResult<(T, Option<PyErr>)> {
        let (shared, solver) = (Shared::default(), Solvers::leak());
        let (threads, has_listener) = (self.threads, !self.report.is_none());
        let caller = thread::current();
        let (outcome, interruption) = thread::scope(|scope| {
            let worker = thread::Builder::new().spawn_scoped(scope, || {
                let outcome = in_pool(threads, || with_host(&shared, solver, has_listener, work));
                shared.done.store(true, Relaxed);
                caller.unpark();
                outcome
            })?;
            let interruption = self.wait(&shared, || worker.is_finished());
            let crashed = |_| PyRuntimeError::new_err("melon crashed, which is a bug in melon");
            PyResult::Ok((worker.join().map_err(crashed)?, interruption))
        })?;
        self.wait_for_solver(solver, interruption.is_some())?;
        match (outcome?, interruption) {
            (Ok(result), interruption) => Ok((result, interruption)),
            (Err(_), Some(interruption)) => Err(interruption),
            (Err(diagnostics), None) => Err(refused(diagnostics)),
        }
    }

    /// Returns the first exception of a signal handler or of `report`, which stops the work.
    fn wait(&self, shared: &Shared, has_ended: impl Fn() -> bool) -> Option<PyErr> {
        let py = self.report.py();
        let mut interruption = None;
        loop {
            let is_last = shared.done.load(Relaxed) || has_ended();
            if !is_last {
                py.detach(|| thread::park_timeout(POLL));
            }
            if interruption.is_none() {
                interruption = py.check_signals().and_then(|()| self.report_state(shared)).err();
                shared.stop.store(interruption.is_some(), Relaxed);
            }
            if is_last {
                return interruption;
            }
        }
    }

    fn report_state(&self, shared: &Shared) -> PyResult<()> {
        let state = shared.state.lock().expect("no holder panics").take();
        match state {
            Some(state) => self.report.call1((text(&state),)).map(drop),
            None => Ok(()),
        }
    }

    /// A solver can be deaf for long. After an interrupt, only a second one leaves it behind.
    fn wait_for_solver(&self, solver: &Solvers, was_interrupted: bool) -> PyResult<()> {
        let (py, started) = (self.report.py(), Instant::now());
        while solver.is_running() && (was_interrupted || started.elapsed() < PATIENCE) {
            py.detach(|| thread::sleep(POLL / 10));
            py.check_signals()?;
        }
        Ok(())
    }
}

/// Returns once the pool's threads have ended.
fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let mut handles = Vec::new();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|member| {
        handles.push(thread::Builder::new().stack_size(STACK_BYTES).spawn(|| member.run())?);
        Ok(())
    });
    let result = pool.build().map(|pool| pool.install(work));
    handles.into_iter().for_each(|handle| drop(handle.join()));
    result.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))
}

fn with_host<T>(
    shared: &Shared,
    solvers: &'static Solvers,
    has_listener: bool,
    work: impl FnOnce(Host<'_>) -> T,
) -> T {
    let keep = |event: Event<'_>| {
        *shared.state.lock().expect("no holder panics") = Some(event.detached());
    };
    let mut host = solvers.host();
    host.stop = Some(&shared.stop);
    if has_listener {
        host.events = Some(&keep);
    }
    work(host)
}
