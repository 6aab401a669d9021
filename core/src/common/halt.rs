//! The flag that every long loop reads.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use web_time::Instant;

use crate::common::tuning::stopping::{
    GRACE_AFTER_DEADLINE, GRACE_AFTER_STOP, GRACE_SHARE, STRIDE,
};

/// Work was abandoned because the run must end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halted;

/// When a run with this time limit ends. A limit too long for the clock is none.
pub(crate) fn deadline(started: Instant, time_limit: Option<f64>) -> Option<Instant> {
    started.checked_add(Duration::try_from_secs_f64(time_limit?).ok()?)
}

/// A caller's stop flag and a deadline, as one question.
#[derive(Default)]
pub(crate) struct Clock<'a> {
    flag: Option<&'a AtomicBool>,
    deadline: Option<Instant>,
    /// The deadline for work that is done [with grace](Halt::with_grace).
    last_call: Option<Instant>,
    stopped_at: OnceLock<Instant>,
    /// One bit per pool thread that has done work.
    threads: AtomicU64,
}

impl<'a> Clock<'a> {
    pub fn new(flag: Option<&'a AtomicBool>, deadline: Option<Instant>) -> Self {
        let last_call = deadline.and_then(|deadline| {
            let limit = deadline.saturating_duration_since(Instant::now());
            deadline.checked_add(limit.mul_f64(GRACE_SHARE).max(GRACE_AFTER_DEADLINE))
        });
        Self { flag, deadline, last_call, ..Self::default() }
    }

    pub fn stop(&self) {
        self.stopped_at.get_or_init(Instant::now);
    }

    pub fn halt(&self) -> Halt<'_> {
        Halt { clock: self, lenient: false, cancelled: [None; 2] }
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
    /// Each stops one piece of work alone: the outermost, and the innermost within that.
    cancelled: [Option<&'a AtomicBool>; 2],
}

impl<'a> Halt<'a> {
    /// Reads the time, so call it every few thousand steps rather than on each.
    pub fn now(self) -> bool {
        let clock = self.clock;
        if clock.flag.is_some_and(|flag| flag.load(Relaxed))
            || clock.deadline.is_some_and(|deadline| Instant::now() >= deadline)
        {
            clock.stop();
        }
        match clock.stopped_at.get() {
            Some(at) if self.lenient => {
                at.elapsed() > GRACE_AFTER_STOP
                    || clock.last_call.is_some_and(|last_call| Instant::now() >= last_call)
            }
            Some(_) => true,
            None => self.cancelled.iter().flatten().any(|flag| flag.load(Relaxed)),
        }
    }

    pub fn check(self) -> Result<(), Halted> {
        if self.now() { Err(Halted) } else { Ok(()) }
    }

    /// For a loop whose passes are too short to read the time in each.
    pub fn pace(self) -> Pace<'a> {
        Pace { halt: self, steps: 0, next_look: STRIDE }
    }

    /// The same stop, or an earlier one when `flag` is set.
    pub fn or(self, flag: &'a AtomicBool) -> Self {
        Self { cancelled: [self.cancelled[0].or(Some(flag)), Some(flag)], ..self }
    }

    /// The same stop, a little later, so that the last world can be scored and is not lost.
    pub fn with_grace(self) -> Self {
        Self { lenient: true, ..self }
    }

    /// The caller's stop flag, for a run within this one.
    pub fn flag(self) -> Option<&'a AtomicBool> {
        self.clock.flag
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

/// Counts steps of work, and looks at the clock once in many.
pub(crate) struct Pace<'a> {
    halt: Halt<'a>,
    /// All that were taken.
    pub steps: u64,
    next_look: u64,
}

impl Pace<'_> {
    /// Fails from the first look that finds the run stopped.
    #[inline]
    pub fn take(&mut self, steps: usize) -> Result<(), Halted> {
        self.reach(self.steps + steps as u64)
    }

    /// The same, for a loop that keeps its own total.
    #[inline]
    pub fn reach(&mut self, steps: u64) -> Result<(), Halted> {
        self.steps = steps;
        if steps >= self.next_look {
            self.halt.check()?;
            self.next_look = steps + STRIDE;
        }
        Ok(())
    }
}
