//! The results of a benchmark run, in the shape of their JSON.

use melon_core::{Diagnostic, SolverName};
use serde::Serialize;

use super::known::Known;
use super::measure::{Measurement, Method};
use super::setup::{Fingerprint, Setup};
use super::size::Size;
use super::verify::tolerance;

/// The gaps whose times are reported, and their names.
pub const GAPS: [(f64, &str); 5] =
    [(0.1, "10%"), (0.01, "1%"), (0.001, "0.1%"), (0.0001, "0.01%"), (0.0, "0")];

#[derive(Serialize)]
pub struct Report {
    /// Of this format.
    pub version: u32,
    pub melon: &'static str,
    pub solver: SolverName,
    #[serde(flatten)]
    pub setup: Setup,
    pub cores: usize,
    /// The threads that the methods are compared on.
    pub threads: usize,
    pub time_limit: f64,
    pub seed: u64,
    pub seeds: usize,
    /// `None` for a folder of benchmarks.
    pub scale: Option<f64>,
    pub interrupted: bool,
    pub benchmarks: Vec<Results>,
    pub warnings: Vec<Diagnostic>,
}

impl Report {
    pub fn medians(&self) -> impl Iterator<Item = (&Results, &Median)> {
        self.benchmarks.iter().flat_map(|it| it.runs.iter().map(move |median| (it, median)))
    }

    /// The median run of each method on each benchmark.
    pub fn compared(&self) -> impl Iterator<Item = (&Results, &Measurement)> {
        self.benchmarks.iter().flat_map(|it| it.on(self.threads).map(move |run| (it, run)))
    }

    /// Each method that ran, with its part of [`compared`](Self::compared).
    pub fn by_method(&self) -> impl Iterator<Item = (Method, Vec<(&Results, &Measurement)>)> {
        let methods = <Method as clap::ValueEnum>::value_variants().iter();
        let runs = |method| self.compared().filter(move |(_, run)| run.trial.method == method);
        let all = methods.map(move |&method| (method, Vec::from_iter(runs(method))));
        all.filter(|(_, runs)| !runs.is_empty())
    }
}

#[derive(Serialize)]
pub struct Results {
    pub name: String,
    pub inputs: Vec<Fingerprint>,
    pub size: Option<Size>,
    pub known: Option<Known>,
    pub runs: Vec<Median>,
    pub contradictions: Vec<String>,
}

impl Results {
    /// The median run of each method on this many threads.
    pub fn on(&self, threads: usize) -> impl Iterator<Item = &Measurement> {
        self.runs.iter().map(|median| &median.run).filter(move |run| run.trial.threads == threads)
    }

    /// The default method's median runs, if it ran on several numbers of threads.
    pub fn by_threads(&self) -> Vec<&Measurement> {
        let runs = self.runs.iter().map(|median| &median.run);
        let runs = Vec::from_iter(runs.filter(|run| run.trial.method == Method::Default));
        if runs.len() > 1 { runs } else { Vec::new() }
    }

    /// Every run.
    pub fn samples(&self) -> impl Iterator<Item = &Measurement> + Clone {
        self.runs.iter().flat_map(|median| &median.samples)
    }

    /// The least cost that any run reached.
    pub fn best_cost(&self) -> Option<f64> {
        let exact = self.samples().filter(|run| !run.rounded);
        exact.filter_map(|run| run.end.cost).min_by(f64::total_cmp)
    }

    pub fn is_best(&self, cost: Option<f64>) -> bool {
        cost.zip(self.best_cost()).is_some_and(|(cost, best)| cost <= best + tolerance(best))
    }

    /// A world's cost plus its weight, which is the sum of all positive weights.
    pub fn total_weight(&self) -> Option<f64> {
        self.samples().find_map(|run| Some(run.end.cost? + run.weight?))
    }
}

/// The runs of one method on one number of threads.
#[derive(Serialize)]
pub struct Median {
    /// The one with the median time. A failed run counts as the slowest.
    #[serde(flatten)]
    pub run: Measurement,
    /// The times of all.
    pub repeats: Vec<f64>,
    /// All, without their traces.
    pub samples: Vec<Measurement>,
}

impl Median {
    pub fn of(mut samples: Vec<Measurement>) -> Self {
        let mut order = Vec::from_iter(&samples);
        order.sort_by(|a, b| a.end.seconds.total_cmp(&b.end.seconds));
        order.sort_by_key(|run| run.status.is_none());
        let run = order[order.len() / 2].clone();
        samples.iter_mut().for_each(|sample| sample.trace = Vec::new());
        Self { run, repeats: samples.iter().map(|run| run.end.seconds).collect(), samples }
    }

    pub fn solved(&self) -> usize {
        self.samples.iter().filter(|run| run.is_solved()).count()
    }

    /// The median, the least and the greatest of a figure. A run without it counts as the greatest.
    pub fn spread(&self, figure: impl Fn(&Measurement) -> Option<f64>) -> [Option<f64>; 3] {
        let mut values = Vec::from_iter(self.samples.iter().filter_map(figure));
        values.sort_by(f64::total_cmp);
        let count = self.samples.len();
        [count / 2, 0, count - 1].map(|place| values.get(place).copied())
    }

    /// As [`spread`](Self::spread), of the wall time of the runs that gave an answer.
    pub fn seconds(&self) -> [Option<f64>; 3] {
        self.spread(|run| run.status.map(|_| run.end.seconds))
    }

    pub fn cpu_seconds(&self) -> [Option<f64>; 3] {
        self.spread(|run| run.status.map(|_| run.cpu_seconds))
    }
}
