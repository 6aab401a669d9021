//! Timing a child process.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use wait4::Wait4;

pub struct Observed {
    /// From start to exit.
    pub seconds: f64,
    /// In user and kernel mode, over all threads.
    pub cpu_seconds: f64,
    /// The most resident bytes.
    pub peak_memory: u64,
    pub exit: ExitStatus,
    /// Whether it had to be killed.
    pub overran: bool,
    /// What it printed, and when.
    pub lines: Vec<(f64, String)>,
}

/// Runs `command` for at most `seconds`, or until `interrupted` is set. Its standard output goes to
/// `stdout` if that is given, and else among the lines.
pub fn observe(
    mut command: Command,
    stdout: Option<File>,
    seconds: f64,
    interrupted: &AtomicBool,
) -> io::Result<Observed> {
    let (reader, writer) = io::pipe()?;
    let stdout = match stdout {
        Some(file) => Stdio::from(file),
        None => writer.try_clone()?.into(),
    };
    command.stdin(Stdio::null()).stdout(stdout).stderr(writer).env("NO_COLOR", "1");
    let started = Instant::now();
    let mut child = command.spawn()?;
    // It holds the pipe open.
    drop(command);

    let (reading, done) = mpsc::channel::<()>();
    let lines = thread::spawn(move || {
        let _reading = reading;
        let stamp = |line: Vec<u8>| {
            (started.elapsed().as_secs_f64(), String::from_utf8_lossy(&line).into_owned())
        };
        BufReader::new(reader).split(b'\n').map_while(Result::ok).map(stamp).collect()
    });
    let mut overran = false;
    loop {
        let left = seconds - started.elapsed().as_secs_f64();
        let patience = Duration::from_secs_f64(left.clamp(0.0, 0.1));
        if done.recv_timeout(patience) != Err(mpsc::RecvTimeoutError::Timeout) {
            break;
        }
        if left <= 0.0 || interrupted.load(Ordering::Relaxed) {
            overran = true;
            child.kill()?;
            break;
        }
    }
    let usage = child.wait4()?;
    Ok(Observed {
        seconds: started.elapsed().as_secs_f64(),
        cpu_seconds: (usage.rusage.utime + usage.rusage.stime).as_secs_f64(),
        peak_memory: usage.rusage.maxrss,
        exit: usage.status,
        overran,
        lines: lines.join().unwrap_or_default(),
    })
}

impl Observed {
    /// Why it gave no answer.
    pub fn complaint(&self) -> String {
        let mut lines = self.lines.iter();
        match lines.find_map(|(_, line)| line.strip_prefix("error: ")) {
            Some(error) => error.to_owned(),
            None if self.overran => "killed for running past the time limit".to_owned(),
            None => format!("ended with {}", self.exit),
        }
    }
}
