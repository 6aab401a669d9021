//! A solver on a thread of its own, where it can wait at a checkpoint for its next turn. Solvers
//! also go deaf for minutes in presolve or a large relaxation, and a time limit must hold all the
//! same, so a deaf one is left behind.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Instant;

use super::Event;
use crate::common::halt::Halt;
use crate::common::tuning::stopping::{ILP_LAST_WORD, ILP_POLL};
use crate::engines::map::ilp::{Ilp, IlpSolver, Monitor, Verdict};

const STACK_BYTES: usize = 16 << 20;

enum Message {
    Event(Event),
    Paused,
    Done(Result<Verdict, String>),
}

pub(in crate::engines::map::ilp) struct Relay {
    solver: &'static dyn IlpSolver,
    ilp: Arc<Ilp>,
    /// Once the thread has started: where it gets its checkpoints, and where it reports.
    channels: Option<(Sender<u64>, Receiver<Message>)>,
    cancelled: Arc<AtomicBool>,
}

impl Relay {
    pub fn new(solver: &'static dyn IlpSolver, ilp: Arc<Ilp>) -> Self {
        Self { solver, ilp, channels: None, cancelled: Arc::default() }
    }

    /// `Stopped` if the checkpoints are used up. The same if `halt` trips or `hear` returns false,
    /// but then it cannot go on.
    pub fn advance(
        &mut self,
        checkpoints: u64,
        halt: Halt<'_>,
        hear: &mut dyn FnMut(Event) -> bool,
    ) -> Result<Verdict, String> {
        let (grants, inbox) = match self.channels.take() {
            Some(channels) => channels,
            None => self.start(halt)?,
        };
        _ = grants.send(checkpoints);
        let mut stopped: Option<Instant> = None;
        while stopped.is_none_or(|at| at.elapsed() < ILP_LAST_WORD) {
            let wanted = match inbox.recv_timeout(ILP_POLL) {
                Ok(Message::Event(event)) => hear(event),
                Ok(Message::Paused) => break,
                Ok(Message::Done(verdict)) => return verdict,
                Err(RecvTimeoutError::Timeout) => true,
                Err(RecvTimeoutError::Disconnected) => return Err("the ILP solver crashed".into()),
            };
            if stopped.is_none() && (!wanted || halt.now()) {
                self.cancelled.store(true, Relaxed);
                stopped = Some(Instant::now());
            }
        }
        self.channels = Some((grants, inbox));
        Ok(Verdict::Stopped)
    }

    fn start(&self, halt: Halt<'_>) -> Result<(Sender<u64>, Receiver<Message>), String> {
        let ((grant, grants), (messages, inbox)) = (mpsc::channel(), mpsc::channel());
        let mut remote = Remote {
            messages,
            grants,
            checkpoints: 0,
            cancelled: Arc::clone(&self.cancelled),
            deadline: halt.time_left().and_then(|left| Instant::now().checked_add(left)),
            bound: f64::NEG_INFINITY,
        };
        let (solver, ilp) = (self.solver, Arc::clone(&self.ilp));
        let builder = std::thread::Builder::new().name("ilp".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn(move || {
            remote.await_checkpoints();
            let verdict = solver.solve(&ilp, &mut remote);
            _ = remote.messages.send(Message::Done(verdict));
        });
        thread.map_err(|error| format!("cannot start the solver's thread: {error}"))?;
        Ok((grant, inbox))
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.cancelled.store(true, Relaxed);
    }
}

/// The solver's end of the channels.
struct Remote {
    messages: Sender<Message>,
    grants: Receiver<u64>,
    /// Those that it may still reach; 0 once the engine has gone.
    checkpoints: u64,
    cancelled: Arc<AtomicBool>,
    deadline: Option<Instant>,
    bound: f64,
}

impl Remote {
    fn await_checkpoints(&mut self) {
        self.checkpoints = self.grants.recv().unwrap_or(0);
    }
}

impl Monitor for Remote {
    fn solution(&mut self, values: &[f64]) {
        _ = self.messages.send(Message::Event(Event::Solution(values.to_vec())));
    }

    fn bound(&mut self, bound: f64) {
        if bound > self.bound && bound.is_finite() {
            self.bound = bound;
            _ = self.messages.send(Message::Event(Event::Bound(bound)));
        }
    }

    fn proceed(&mut self) -> bool {
        self.checkpoints = self.checkpoints.saturating_sub(1);
        if self.checkpoints == 0 && !self.cancelled.load(Relaxed) {
            _ = self.messages.send(Message::Paused);
            self.await_checkpoints();
        }
        self.checkpoints > 0 && !self.cancelled.load(Relaxed)
    }

    fn seconds_left(&self) -> Option<f64> {
        if self.cancelled.load(Relaxed) {
            return Some(0.0);
        }
        self.deadline.map(|at| at.saturating_duration_since(Instant::now()).as_secs_f64())
    }
}
