//! The results of a benchmark run, as JSON and as tables.

use std::fmt;

use melon_core::Status;
use serde::Serialize;

use super::measure::{Measurement, Method};
use crate::table::TextTable;
use crate::terminal::{count, inert, number, percent};

const GAPS: [f64; 5] = [0.1, 0.01, 0.001, 0.0001, 0.0];

#[derive(Serialize)]
pub struct Report {
    /// Of this format.
    pub version: u32,
    pub melon: &'static str,
    pub solver: melon_core::SolverName,
    pub cores: usize,
    /// The threads that the methods are compared on.
    pub threads: usize,
    pub time_limit: f64,
    pub seed: u64,
    /// `None` for a folder of benchmarks.
    pub scale: Option<f64>,
    pub benchmarks: Vec<Results>,
}

#[derive(Serialize)]
pub struct Results {
    pub name: String,
    pub runs: Vec<Measurement>,
}

impl Results {
    pub fn on(&self, threads: usize) -> impl Iterator<Item = &Measurement> {
        self.runs.iter().filter(move |run| run.threads == threads)
    }

    /// The least cost that any run reached.
    pub fn best_cost(&self) -> Option<f64> {
        self.runs.iter().filter_map(|run| run.end.cost).min_by(f64::total_cmp)
    }
}

pub fn status(run: &Measurement) -> String {
    run.status.map_or("failed".to_owned(), |status| format!("{status:?}").to_lowercase())
}

fn or_dash<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or("-".to_owned(), show)
}

fn seconds(value: f64) -> String {
    format!("{value:.3}")
}

fn mebibytes(run: &Measurement) -> String {
    count(run.peak_memory >> 20)
}

impl Report {
    fn compared(&self) -> impl Iterator<Item = (&Results, &Measurement)> {
        self.benchmarks.iter().flat_map(|b| b.on(self.threads).map(move |run| (b, run)))
    }

    fn methods(&self) -> TextTable {
        let mut table = TextTable::new(&[
            "",
            "method",
            "status",
            ">cost",
            ">lower bound",
            ">gap",
            ">seconds",
            ">ratio",
            ">MiB",
        ]);
        for (benchmark, run) in self.compared() {
            let proven = |run: &Measurement| run.status == Some(Status::Optimal);
            let default = benchmark.on(self.threads).find(|run| run.method == Method::Default);
            let seeks_proof = run.status.is_some() && run.method != Method::Maxwalksat;
            let ratio = default.filter(|default| proven(default) && seeks_proof);
            // Without a proof, the time so far only bounds the time to one.
            let more = if proven(run) { "" } else { ">" };
            table.row(&[
                &benchmark.name,
                run.method.label(),
                &status(run),
                &or_dash(run.end.cost, number),
                &or_dash(run.end.lower_bound, number),
                &or_dash(run.end.gap, percent),
                &seconds(run.end.seconds),
                &or_dash(ratio, |by| format!("{more}{:.1}", run.end.seconds / by.end.seconds)),
                &mebibytes(run),
            ]);
        }
        table
    }

    fn rows(&self) -> TextTable {
        let mut table = TextTable::new(&["", "method", ">rounds", ">without CPA", ">rows", ""]);
        let uses_cpa = |run: &Measurement| [Method::Plain, Method::Default].contains(&run.method);
        for (benchmark, run) in self.compared().filter(|(_, run)| uses_cpa(run)) {
            table.row(&[
                &benchmark.name,
                run.method.label(),
                &run.rounds.to_string(),
                &count(run.rows_without_cpa),
                &count(run.rows),
                if run.status == Some(Status::Optimal) { "" } else { "unfinished" },
            ]);
        }
        table
    }

    fn gaps(&self) -> TextTable {
        let mut table =
            TextTable::new(&["", "method", ">10%", ">1%", ">0.1%", ">0.01%", ">0", ">best cost"]);
        for (benchmark, run) in self.compared() {
            let best = benchmark.best_cost().and_then(|best| {
                run.first(|point| point.cost.is_some_and(|cost| cost - best <= 1e-6 + best * 1e-14))
            });
            let times = GAPS.map(|gap| run.time_to_gap(gap)).into_iter().chain([best]);
            let times: Vec<String> = times.map(|time| or_dash(time, seconds)).collect();
            let mut row = vec![benchmark.name.as_str(), run.method.label()];
            row.extend(times.iter().map(String::as_str));
            table.row(&row);
        }
        table
    }

    fn scaling(&self) -> TextTable {
        let mut table =
            TextTable::new(&["", ">threads", "status", ">seconds", ">speed-up", ">MiB"]);
        for benchmark in &self.benchmarks {
            let runs: Vec<_> =
                benchmark.runs.iter().filter(|r| r.method == Method::Default).collect();
            for run in runs.iter().filter(|_| runs.len() > 1) {
                let both_proven = [runs[0].status, run.status] == [Some(Status::Optimal); 2];
                let speed_up = both_proven.then(|| runs[0].end.seconds / run.end.seconds);
                table.row(&[
                    &benchmark.name,
                    &run.threads.to_string(),
                    &status(run),
                    &seconds(run.end.seconds),
                    &or_dash(speed_up, |ratio| format!("{ratio:.2}")),
                    &mebibytes(run),
                ]);
            }
        }
        table
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { threads, time_limit, .. } = self;
        let methods = format!(
            "Whole process, threads: {threads}, time limit: {time_limit} s; \
             ratio: time to a proof over the default's"
        );
        let sections = [
            (methods.as_str(), self.methods()),
            ("ILP rows over all rounds", self.rows()),
            ("Seconds to each proven gap, and to the best cost of any method", self.gaps()),
            ("The default by number of threads", self.scaling()),
        ];
        for (title, table) in sections.iter().filter(|(_, table)| !table.is_empty()) {
            writeln!(f, "{title}\n\n{table}")?;
        }
        for (benchmark, run) in self.compared() {
            if let Some(error) = &run.error {
                let line = format!("{}, {}: {error}", benchmark.name, run.method.label());
                writeln!(f, "{}", inert(&line))?;
            }
        }
        Ok(())
    }
}
