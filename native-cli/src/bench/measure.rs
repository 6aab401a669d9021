//! One method on one benchmark.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::ValueEnum;
use melon_core::{Round, Status};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::process::{Observed, observe};
use super::suite::Benchmark;
use super::toulbar2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// --solver maxwalksat
    Maxwalksat,
    /// Full grounding: --plain --no-cpi --no-cpa
    Ground,
    /// CPI: --plain --no-cpa
    Cpi,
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

#[derive(Serialize)]
pub struct Measurement {
    pub method: Method,
    pub threads: usize,
    /// `None` if it failed.
    pub status: Option<Status>,
    pub error: Option<String>,
    /// The state at the exit of the process.
    #[serde(flatten)]
    pub end: Point,
    /// The times of all repeats, of which this is the median.
    pub repeats: Vec<f64>,
    pub peak_memory: u64,
    pub rounds: usize,
    pub rows_without_cpa: u64,
    pub rows: u64,
    pub trace: Vec<Point>,
}

impl Measurement {
    /// A run that gave no answer, until more is filled in.
    pub fn failed(method: Method, threads: usize, process: &Observed) -> Self {
        Self {
            method,
            threads,
            status: None,
            error: Some(process.complaint()),
            end: Point { seconds: process.seconds, ..Point::default() },
            repeats: Vec::new(),
            peak_memory: process.peak_memory,
            rounds: 0,
            rows_without_cpa: 0,
            rows: 0,
            trace: Vec::new(),
        }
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
    pub seed: u64,
}

/// What is wanted of `solve --json`. The atoms are skipped as they stream by.
#[derive(Deserialize)]
struct Solved {
    status: Status,
    cost: Option<f64>,
    lower_bound: f64,
    gap: Option<f64>,
    rounds: Vec<Round>,
}

impl Runner {
    pub fn command(&self, subcommand: &str, benchmark: &Benchmark, threads: usize) -> Command {
        let mut command = Command::new(&self.melon);
        command.arg(subcommand).args(benchmark.arguments()).arg(format!("--threads={threads}"));
        command
    }

    pub fn measure(
        &self,
        benchmark: &Benchmark,
        method: Method,
        threads: usize,
    ) -> io::Result<Measurement> {
        let Some(flags) = method.flags() else {
            return toulbar2::measure(self, benchmark, threads);
        };
        let mut command = self.command("solve", benchmark, threads);
        command.args(flags).args(["--json", "--progress=json", "--quiet"]);
        command
            .args([format!("--time-limit={}", self.time_limit), format!("--seed={}", self.seed)]);
        let result = self.scratch.join("result.json");
        let process = observe(command, Some(File::create(&result)?), 1.5 * self.time_limit + 5.0)?;

        let mut run = Measurement::failed(method, threads, &process);
        let points = process.lines.iter().filter_map(|(_, line)| serde_json::from_str(line).ok());
        run.trace = points.collect();
        if let Ok(Solved { status, cost, lower_bound, gap, rounds }) = read_json(&result) {
            (run.status, run.error) = (Some(status), None);
            run.end = Point { cost, lower_bound: Some(lower_bound), gap, ..run.end };
            run.trace.push(run.end);
            run.rounds = rounds.len();
            run.rows_without_cpa = rounds.iter().map(|round| round.rows_without_cpa).sum();
            run.rows = rounds.iter().map(|round| round.rows).sum();
        }
        Ok(run)
    }
}

pub fn read_json<T: DeserializeOwned>(path: &Path) -> io::Result<T> {
    Ok(serde_json::from_reader(BufReader::new(File::open(path)?))?)
}
