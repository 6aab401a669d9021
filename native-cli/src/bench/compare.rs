//! Every planned run on one benchmark.

use super::journal::Journal;
use super::measure::{Method, Runner, Trial};
use super::report::{Median, Results};
use super::suite::Benchmark;
use super::{Args, failed, setup, size, verify};
use crate::exit::Result;
use crate::terminal;

pub struct Comparison<'a> {
    pub args: &'a Args,
    /// Each method with a number of threads.
    pub plan: Vec<(Method, usize)>,
    pub runner: Runner,
    pub journal: Journal,
}

impl Comparison<'_> {
    /// After an interrupt, it has only the methods whose runs all finished.
    pub fn on(&mut self, benchmark: &Benchmark) -> Result<Option<Results>> {
        if self.runner.is_interrupted() {
            return Ok(None);
        }
        let (size, included) = size::measure(&self.runner, benchmark).map_err(failed)?;
        let inputs = setup::fingerprints(benchmark, included);
        let mut runs = Vec::new();
        for (method, threads) in self.plan.clone() {
            runs.extend(self.median(benchmark, &inputs, method, threads)?);
        }
        let (name, known) = (benchmark.name.clone(), benchmark.known);
        let mut results = Results { name, inputs, size, known, runs, contradictions: Vec::new() };
        results.contradictions = verify::contradictions(&results);
        Ok(Some(results).filter(|results| !results.runs.is_empty()))
    }

    fn median(
        &mut self,
        benchmark: &Benchmark,
        inputs: &[setup::Fingerprint],
        method: Method,
        threads: usize,
    ) -> Result<Option<Median>> {
        let Args { seed, seeds, repeats, .. } = *self.args;
        let mut runs = Vec::new();
        for index in 0..seeds * repeats {
            let seed = seed.wrapping_add((index / repeats) as u64);
            let trial = Trial { method, threads, seed, repeat: index % repeats };
            let measure = || self.runner.measure(benchmark, trial).map_err(failed);
            match self.journal.recall_or(&benchmark.name, inputs, trial, measure)? {
                Some(run) => runs.push(run),
                None => return Ok(None),
            }
        }
        let median = Median::of(runs);
        let (name, status) = (terminal::inert(&benchmark.name), median.run.status_name());
        let (label, seconds) = (method.label(), median.run.end.seconds);
        terminal::tell(&format!("{name}, {label}, threads {threads}: {status}, {seconds:.2} s\n"));
        Ok(Some(median))
    }
}
