//! Runs a solver on a thread of its own. Solvers go deaf for minutes in presolve or a large
//! relaxation, and a time limit must hold all the same, so a deaf one is left behind.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{Ilp, IlpSolver, Monitor, Verdict};

const POLL: Duration = Duration::from_millis(10);
/// How long a stopped solver may take to hand in its last solution and bound.
const LAST_WORD: Duration = Duration::from_millis(200);

enum Message {
    Solution(Vec<f64>),
    Bound(f64),
    Done(Result<Verdict, String>),
}

struct Remote {
    messages: Sender<Message>,
    /// Whether to go on. The engine holds the lock while it needs the only core.
    proceed: Arc<Mutex<bool>>,
    deadline: Option<Instant>,
    bound: f64,
}

impl Monitor for Remote {
    fn solution(&mut self, values: &[f64]) {
        _ = self.messages.send(Message::Solution(values.to_vec()));
    }

    fn bound(&mut self, bound: f64) {
        if bound > self.bound {
            self.bound = bound;
            _ = self.messages.send(Message::Bound(bound));
        }
    }

    fn proceed(&mut self) -> bool {
        *self.proceed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn seconds_left(&self) -> Option<f64> {
        self.deadline.map(|at| at.saturating_duration_since(Instant::now()).as_secs_f64())
    }
}

pub(super) fn run(
    solver: &'static dyn IlpSolver,
    ilp: Ilp,
    monitor: &mut dyn Monitor,
) -> Result<Verdict, String> {
    // WebAssembly cannot start a thread on its own.
    if cfg!(target_family = "wasm") {
        return solver.solve(&ilp, monitor);
    }
    let (messages, inbox) = mpsc::channel();
    let proceed = Arc::new(Mutex::new(true));
    let deadline =
        monitor.seconds_left().map(|left| Instant::now() + Duration::from_secs_f64(left));
    let mut remote =
        Remote { messages, proceed: Arc::clone(&proceed), deadline, bound: f64::NEG_INFINITY };
    let thread =
        std::thread::Builder::new().name("ilp".into()).stack_size(16 << 20).spawn(move || {
            let verdict = solver.solve(&ilp, &mut remote);
            _ = remote.messages.send(Message::Done(verdict));
        });
    thread.map_err(|error| format!("cannot start the solver's thread: {error}"))?;

    let mut stopped: Option<Instant> = None;
    loop {
        let first = match inbox.recv_timeout(POLL) {
            Err(RecvTimeoutError::Disconnected) => return Err("the ILP solver crashed".into()),
            received => received.ok(),
        };
        for message in first.into_iter().chain(inbox.try_iter()) {
            match message {
                Message::Solution(values) => monitor.solution(&values),
                Message::Bound(bound) => monitor.bound(bound),
                Message::Done(verdict) => return verdict,
            }
        }
        match stopped {
            Some(at) if at.elapsed() > LAST_WORD => return Ok(Verdict::Stopped),
            Some(_) => {}
            None => {
                let lock = || proceed.lock().unwrap_or_else(PoisonError::into_inner);
                let pause = (rayon::current_num_threads() == 1).then(lock);
                if !monitor.proceed() {
                    *pause.unwrap_or_else(lock) = false;
                    stopped = Some(Instant::now());
                }
            }
        }
    }
}
