//! The flag that every long loop reads.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use web_time::Instant;

/// How long scoring may go on after a stop, so that the last world is not lost.
const GRACE: Duration = Duration::from_millis(1500);

/// Work was abandoned because the run must end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halted;

/// A caller's stop flag and a deadline, as one question.
#[derive(Default)]
pub(crate) struct Clock<'a> {
    flag: Option<&'a AtomicBool>,
    deadline: Option<Instant>,
    stopped_at: OnceLock<Instant>,
    /// One bit per pool thread that has done work.
    threads: AtomicU64,
}

impl<'a> Clock<'a> {
    pub fn new(flag: Option<&'a AtomicBool>, deadline: Option<Instant>) -> Self {
        Self { flag, deadline, ..Self::default() }
    }

    pub fn stop(&self) {
        self.stopped_at.get_or_init(Instant::now);
    }

    pub fn halt(&self) -> Halt<'_> {
        Halt { clock: self, lenient: false }
    }

    pub fn threads_used(&self) -> usize {
        (self.threads.load(Relaxed).count_ones() as usize).max(1)
    }
}

/// A view of a [`Clock`] to pass to loops.
#[derive(Clone, Copy)]
pub(crate) struct Halt<'a> {
    clock: &'a Clock<'a>,
    lenient: bool,
}

impl Halt<'_> {
    /// Reads the time, so call it every few thousand steps rather than on each.
    pub fn now(self) -> bool {
        let clock = self.clock;
        if clock.flag.is_some_and(|flag| flag.load(Relaxed))
            || clock.deadline.is_some_and(|deadline| Instant::now() >= deadline)
        {
            clock.stop();
        }
        clock.stopped_at.get().is_some_and(|at| !self.lenient || at.elapsed() > GRACE)
    }

    pub fn check(self) -> Result<(), Halted> {
        if self.now() { Err(Halted) } else { Ok(()) }
    }

    /// The same stop, a little later.
    pub fn with_grace(self) -> Self {
        Self { lenient: true, ..self }
    }

    pub fn time_left(self) -> Option<Duration> {
        self.clock.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Records that the calling thread took a task.
    pub fn note_thread(self) {
        if let Some(index) = rayon::current_thread_index() {
            self.clock.threads.fetch_or(1 << (index % 64), Relaxed);
        }
    }
}
