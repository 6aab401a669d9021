//! Watching a run from a second thread.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use melon_core::{Event, Learning, Progress, Sampling};

use crate::terminal::{self, count, method_name, number, percent};

/// Does `work`, while another thread calls `tick` every `period`.
pub fn ticking<T>(period: Duration, mut tick: impl FnMut() + Send, work: impl FnOnce() -> T) -> T {
    thread::scope(|scope| {
        let (_working, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
                tick();
            }
        });
        work()
    })
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Mode {
    #[default]
    Auto,
    Never,
    Json,
}

impl Mode {
    /// The same, but with no live line if it would be `unwelcome`.
    pub fn unless(self, unwelcome: bool) -> Self {
        if self == Self::Auto && unwelcome { Self::Never } else { self }
    }
}

/// Holds the newest [`Event`], so that the solver's threads never wait on a terminal or a pipe.
pub struct Meter {
    pub started: Instant,
    mode: Mode,
    latest: Mutex<Option<Event<'static>>>,
    drawn: AtomicBool,
}

impl Meter {
    pub fn new(mode: Mode, started: Instant) -> Self {
        let dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        let silent = mode == Mode::Auto && (dumb || !io::stderr().is_terminal());
        let mode = if silent { Mode::Never } else { mode };
        Self { started, mode, latest: Mutex::default(), drawn: AtomicBool::new(false) }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// How often to call [`draw`](Self::draw).
    pub fn period(&self) -> Duration {
        Duration::from_millis(if self.mode == Mode::Json { 5 } else { 80 })
    }

    pub fn record(&self, event: Event<'_>) {
        *self.latest.lock().expect("no holder panics") = Some(event.detached());
    }

    /// The newest event, once.
    fn take(&self) -> Option<Event<'static>> {
        self.latest.lock().expect("no holder panics").take()
    }

    /// Shows the state of the run on standard error.
    pub fn draw(&self, activity: &str) {
        match self.mode {
            Mode::Auto => {
                let latest = *self.latest.lock().expect("no holder panics");
                let figures = latest.map(describe).unwrap_or_default();
                overwrite(&format!("{activity} {:.1} s{figures}", self.seconds()));
                self.drawn.store(true, Ordering::Relaxed);
            }
            Mode::Json => {
                if let Some(event) = self.take() {
                    terminal::tell(&format!("{}\n", serde_json::json!(event)));
                }
            }
            Mode::Never => {}
        }
    }

    /// Makes way for other output.
    pub fn clear(&self) {
        match self.mode {
            Mode::Auto if self.drawn.swap(false, Ordering::Relaxed) => overwrite(""),
            Mode::Json => self.draw(""),
            Mode::Auto | Mode::Never => {}
        }
    }
}

/// Replaces the cursor's line, cut so that it does not wrap.
fn overwrite(line: &str) {
    let size = terminal_size::terminal_size_of(io::stderr());
    let width = size.map_or(80, |(width, _)| usize::from(width.0)) - 1;
    terminal::tell(&format!("\r{line:width$.width$}\r"));
}

fn describe(event: Event<'_>) -> String {
    match event {
        Event::Search(Progress { round, cost, lower_bound, gap, .. }) => {
            let cost =
                cost.map_or("no valid world yet".to_owned(), |c| format!("cost {}", number(c)));
            let gap = gap.map(|gap| format!("  gap {}", percent(gap))).unwrap_or_default();
            format!("  round {round}  {cost}{gap}  bound {}", number(lower_bound))
        }
        Event::Learning(Learning { method, objective, rules, .. }) => {
            let objective =
                objective.map(|value| format!("  objective {value:.4}")).unwrap_or_default();
            match rules {
                Some(rules) => format!("  finding rules: {rules} so far{objective}"),
                None => format!("  {}{objective}", method_name(method)),
            }
        }
        Event::Sampling(Sampling { samples, error, .. }) => {
            format!("  {} samples  largest error {error:.4}", count(samples))
        }
        _ => String::new(),
    }
}
