//! One method on one benchmark.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use melon_core::{Round, Status};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::process::{Observed, observe};
use super::suite::Benchmark;
use super::toulbar2;
use crate::values;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// --solver maxwalksat
    Maxwalksat,
    /// Full grounding: --plain --no-cpi --no-cpa
    Ground,
    /// CPI: --plain --no-cpa
    Cpi,
    /// CPI with CPA, on exactly the paper's ILP: --plain --no-strengthen
    Paper,
    /// CPI with CPA: --plain
    Plain,
    /// No flags
    Default,
    /// --solver microlp
    Microlp,
    /// `melon export`, then toulbar2 from PATH
    Toulbar2,
}

impl Method {
    pub fn label(self) -> &'static str {
        match self {
            Self::Maxwalksat => "MaxWalkSAT",
            Self::Ground => "full grounding",
            Self::Cpi => "CPI",
            Self::Paper => "CPI with CPA, unstrengthened",
            Self::Plain => "CPI with CPA",
            Self::Default => "default",
            Self::Microlp => "default, microlp",
            Self::Toulbar2 => "toulbar2",
        }
    }

    /// `None` for a method that is not `melon solve`.
    fn flags(self) -> Option<&'static [&'static str]> {
        Some(match self {
            Self::Maxwalksat => &["--solver=maxwalksat"],
            Self::Ground => &["--plain", "--no-cpi", "--no-cpa"],
            Self::Cpi => &["--plain", "--no-cpa"],
            Self::Paper => &["--plain", "--no-strengthen"],
            Self::Plain => &["--plain"],
            Self::Default => &[],
            Self::Microlp => &["--solver=microlp"],
            Self::Toulbar2 => return None,
        })
    }
}

/// The state of a run at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub seconds: f64,
    pub cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub gap: Option<f64>,
}

/// Which run of a benchmark.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Trial {
    pub method: Method,
    pub threads: usize,
    pub seed: u64,
    /// Counts the runs with this seed, from 0.
    pub repeat: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Measurement {
    #[serde(flatten)]
    pub trial: Trial,
    /// What the solving program got, besides the files.
    pub flags: Vec<String>,
    /// `None` if it failed.
    pub status: Option<Status>,
    pub error: Option<String>,
    /// The state at the exit of the process.
    #[serde(flatten)]
    pub end: Point,
    pub weight: Option<f64>,
    /// Whether it solved an export with rounded weights, so that its costs are not exact.
    pub rounded: bool,
    pub cpu_seconds: f64,
    pub peak_memory: u64,
    pub rounds: usize,
    pub rows_without_cpa: u64,
    pub rows: u64,
    /// Those of the last ILP.
    pub strengthening_rows: u64,
    pub trace: Vec<Point>,
}

impl Measurement {
    /// A run that gave no answer, until more is filled in.
    pub fn failed(trial: Trial, process: &Observed) -> Self {
        Self {
            trial,
            flags: Vec::new(),
            status: None,
            error: Some(process.complaint()),
            end: Point { seconds: process.seconds, ..Point::default() },
            weight: None,
            rounded: false,
            cpu_seconds: process.cpu_seconds,
            peak_memory: process.peak_memory,
            rounds: 0,
            rows_without_cpa: 0,
            rows: 0,
            strengthening_rows: 0,
            trace: Vec::new(),
        }
    }

    pub fn status_name(&self) -> String {
        self.status.map_or("failed".to_owned(), values::name)
    }

    /// Whether it proved an optimum, or that there is no world.
    pub fn is_solved(&self) -> bool {
        matches!(self.status, Some(Status::Optimal | Status::Infeasible))
    }

    /// When the proven gap first was at most `gap`.
    pub fn time_to_gap(&self, gap: f64) -> Option<f64> {
        self.first(|point| point.gap.is_some_and(|reached| reached <= gap))
    }

    pub fn first(&self, reached: impl Fn(&Point) -> bool) -> Option<f64> {
        self.trace.iter().find(|point| reached(point)).map(|point| point.seconds)
    }
}

pub struct Runner {
    pub melon: PathBuf,
    /// A folder for the children's output.
    pub scratch: PathBuf,
    pub time_limit: f64,
    pub interrupted: Arc<AtomicBool>,
}

/// What is wanted of `solve --json`. The atoms are skipped as they stream by.
#[derive(Deserialize)]
struct Solved {
    status: Status,
    cost: Option<f64>,
    weight: Option<f64>,
    lower_bound: f64,
    gap: Option<f64>,
    rounds: Vec<Round>,
}

impl Runner {
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn command(&self, subcommand: &str, benchmark: &Benchmark) -> Command {
        let mut command = Command::new(&self.melon);
        command.arg(subcommand).args(benchmark.arguments());
        command
    }

    /// Runs a command that prints JSON, and gives it a while past the time limit to finish.
    pub fn ask<T: DeserializeOwned>(&self, command: Command) -> io::Result<(Observed, Option<T>)> {
        let result = self.scratch.join("result.json");
        let patience = 1.5 * self.time_limit + 5.0;
        let process = observe(command, Some(File::create(&result)?), patience, &self.interrupted)?;
        Ok((process, read_json(&result).ok()))
    }

    /// `None` if an interrupt may have cut it short.
    pub fn measure(&self, benchmark: &Benchmark, trial: Trial) -> io::Result<Option<Measurement>> {
        if self.is_interrupted() {
            return Ok(None);
        }
        let run = match trial.method.flags() {
            Some(flags) => self.solve(benchmark, trial, flags)?,
            None => toulbar2::measure(self, benchmark, trial)?,
        };
        Ok((!self.is_interrupted()).then_some(run))
    }

    fn solve(
        &self,
        benchmark: &Benchmark,
        trial: Trial,
        method_flags: &[&str],
    ) -> io::Result<Measurement> {
        let mut flags = Vec::from_iter(method_flags.iter().map(|&flag| flag.to_owned()));
        flags.push(format!("--threads={}", trial.threads));
        flags.push(format!("--time-limit={}", self.time_limit));
        flags.push(format!("--seed={}", trial.seed));
        let mut command = self.command("solve", benchmark);
        command.args(&flags).args(["--json", "--progress=json", "--quiet"]);
        let (process, answer) = self.ask(command)?;

        let mut run = Measurement { flags, ..Measurement::failed(trial, &process) };
        let points = process.lines.iter().filter_map(|(_, line)| serde_json::from_str(line).ok());
        run.trace = points.collect();
        if let Some(Solved { status, cost, weight, lower_bound, gap, rounds }) = answer {
            (run.status, run.error, run.weight) = (Some(status), None, weight);
            run.end = Point { cost, lower_bound: Some(lower_bound), gap, ..run.end };
            run.trace.push(run.end);
            run.rounds = rounds.len();
            run.rows_without_cpa = rounds.iter().map(|round| round.rows_without_cpa).sum();
            run.rows = rounds.iter().map(|round| round.rows).sum();
            run.strengthening_rows = rounds.last().map_or(0, |round| round.strengthening_rows);
        }
        Ok(run)
    }
}

pub fn read_json<T: DeserializeOwned>(path: &Path) -> io::Result<T> {
    Ok(serde_json::from_reader(BufReader::new(File::open(path)?))?)
}
