//! From components to the probabilities of the query, whatever the graph was grounded from.

use web_time::Instant;

use super::verdict::{self, Findings};
use super::{Components, MarginalRun, QueryAtom, Stop};
use crate::common::halt::Clock;
use crate::common::numeric::Exact;
use crate::common::tuning::marginals::{EXACT_SHARE, EXACT_STEPS, STEPS_PER_SECOND};
use crate::engines::map::Settings;
use crate::engines::map::ilp::Microlp;
use crate::engines::sum::{Estimate, Exactness, Schedule, Sum, SumFailure, SumTask};
use crate::presolve::{Distinct, Source};
use crate::{Diagnostic, MarginalMethod, Sampling};

/// What is asked of some distinct problems.
pub(super) struct Demand<'a> {
    pub problems: Vec<&'a Distinct>,
    /// Per problem and variable.
    pub wanted: Vec<Vec<bool>>,
    /// Per problem, the assignments to draw; if empty, none.
    pub samples: Vec<usize>,
}

impl<'a> Demand<'a> {
    /// For the probabilities of `sources`, with all of `problems`.
    pub fn new(problems: &'a [Distinct], sources: impl Iterator<Item = Source>) -> Self {
        let mut wanted =
            Vec::from_iter(problems.iter().map(|distinct| vec![false; distinct.problem.len()]));
        for source in sources {
            if let Source::Free { problem, literal, .. } = source {
                wanted[problem as usize][literal.index()] = true;
            }
        }
        Self { problems: problems.iter().collect(), wanted, samples: Vec::new() }
    }
}

/// `sums` must have the source's component.
pub(super) fn estimate(source: Option<Source>, sums: &[Option<Sum>]) -> Estimate {
    match source {
        None => Estimate::exact(0.5),
        Some(Source::Fixed(value)) => Estimate::exact(f64::from(value)),
        Some(Source::Free { problem, literal, .. }) => {
            let sum = sums[problem as usize].as_ref().expect("the query sees this component");
            let if_true = sum.estimate(literal.index());
            let if_false = Estimate { probability: 1.0 - if_true.probability, ..if_true };
            if literal.positive() { if_true } else { if_false }
        }
    }
}

impl MarginalRun<'_> {
    /// `greatest` is the weight of a world whose cost in the graph is 0. `log_z` covers the graph's
    /// variables only.
    pub(super) fn sum(
        &self,
        components: &Components,
        query: Vec<QueryAtom>,
        greatest: Exact,
    ) -> Result<Findings, Stop> {
        let demand =
            Demand::new(&components.problems, query.iter().filter_map(|&(_, source)| source));
        let sums = self.run(&demand, self.exactness()).map_err(|failure| match failure {
            SumFailure::Intractable(index) => {
                let is_inside = |(_, source): &&QueryAtom| matches!(*source, Some(Source::Free { problem, .. }) if problem as usize == index);
                let example = query.iter().find(is_inside).map(|(atom, _)| atom.as_str());
                verdict::intractable(demand.wanted[index].len(), example).into()
            }
            failure => demand.stop(failure),
        })?;
        let mut findings = Findings::new(components.presolved.loss());
        findings.atoms =
            query.into_iter().map(|(atom, source)| (atom, estimate(source, &sums))).collect();
        findings.add_components(&sums);
        findings.log_z = log_z(components, &sums, greatest);
        Ok(findings)
    }

    pub(super) fn exactness(&self) -> Exactness {
        match self.options.method {
            MarginalMethod::Auto => Exactness::WhereAffordable,
            MarginalMethod::Exact => Exactness::Always,
            MarginalMethod::Sample => Exactness::Never,
            MarginalMethod::Approximate => Exactness::Approximate,
        }
    }

    /// The most steps for costly exact sums.
    pub(super) fn max_steps(&self) -> u64 {
        let seconds =
            self.options.time_limit.filter(|_| self.options.method != MarginalMethod::Exact);
        seconds.map_or(EXACT_STEPS, |seconds| (seconds * STEPS_PER_SECOND) as u64)
    }

    pub(super) fn run(
        &self,
        demand: &Demand<'_>,
        exactness: Exactness,
    ) -> Result<Vec<Option<Sum>>, SumFailure> {
        let report = |samples: u64, error: f64| {
            let sampling = Sampling { seconds: self.seconds(), samples, error };
            self.hooks.sampling.into_iter().for_each(|hook| hook(sampling));
        };
        self.with_schedule(demand, exactness, |schedule| schedule.run(report))
    }

    /// `None` unless all that is wanted can be summed exactly.
    pub(super) fn exactly(&self, demand: &Demand<'_>) -> Result<Option<Vec<Option<Sum>>>, Stop> {
        match self.with_schedule(demand, Exactness::WhereAffordable, |schedule| schedule.exactly())
        {
            Err(SumFailure::Halted) => Ok(None),
            sums => sums.map_err(|failure| demand.stop(failure)),
        }
    }

    fn with_schedule<T>(
        &self,
        demand: &Demand<'_>,
        exactness: Exactness,
        work: impl FnOnce(&Schedule<'_>) -> T,
    ) -> T {
        let tasks =
            Vec::from_iter(demand.problems.iter().zip(&demand.wanted).map(|(distinct, wanted)| {
                SumTask { wanted, ..SumTask::new(&distinct.problem, distinct.unit.to_f64()) }
            }));
        let (halt, ilp) = (self.clock.halt(), self.hooks.solver.unwrap_or(&Microlp));
        let patience = Clock::new(
            self.hooks.stop,
            halt.time_left().map(|left| Instant::now() + left.mul_f64(EXACT_SHARE)),
        );
        work(&Schedule {
            tasks: &tasks,
            wanted: &demand.wanted,
            exactness,
            tolerance: self.options.tolerance,
            settings: Settings { seed: self.options.seed, ilp, halt },
            samples: &demand.samples,
            max_steps: self.max_steps(),
            patience: patience.halt(),
        })
    }
}

impl Demand<'_> {
    pub fn stop(&self, failure: SumFailure) -> Stop {
        match failure {
            SumFailure::Halted => Stop::Halted,
            SumFailure::Unsound(unsound) => Diagnostic::from(unsound).into(),
            SumFailure::Infeasible => Stop::Infeasible,
            SumFailure::Intractable(index) => {
                verdict::intractable(self.wanted[index].len(), None).into()
            }
        }
    }
}

/// The logarithm of the sum of `exp(greatest - cost)` over the graph's valid assignments, if each
/// component's part of it is known or well estimated.
fn log_z(components: &Components, sums: &[Option<Sum>], greatest: Exact) -> Option<f64> {
    let masses: Vec<_> =
        sums.iter().map(|sum| sum.as_ref()?.likely_mass()).collect::<Option<_>>()?;
    let least_cost = components.presolved.bound(|index| masses[index].least);
    let logs = components
        .problems
        .iter()
        .zip(&masses)
        .map(|(distinct, mass)| distinct.copies as f64 * mass.log);
    Some((greatest - least_cost).to_f64() + logs.sum::<f64>())
}
