//! From a presolved graph to the probabilities of the query, whatever the graph was grounded from.

use web_time::Instant;

use super::{MarginalRun, QueryAtom, Stop, verdict};
use crate::common::halt::Clock;
use crate::common::numeric::Exact;
use crate::engines::map::Settings;
use crate::engines::map::ilp::Microlp;
use crate::engines::sum::{Estimate, Exactness, Schedule, Sum, SumFailure, SumTask};
use crate::presolve::{Distinct, Presolved, Source};
use crate::{Diagnostic, MarginalMethod, MarginalStatus, Marginals, Sampling};

impl MarginalRun<'_> {
    /// `greatest` is the weight of a world whose cost in the graph is 0. `log_z` covers the graph's
    /// variables only.
    pub(super) fn sum(
        &self,
        presolved: &Presolved,
        problems: &[Distinct],
        query: Vec<QueryAtom>,
        greatest: Exact,
    ) -> Result<Marginals, Stop> {
        let sums = self.sum_components(problems, &query)?;
        let estimate = |source| match source {
            None => Estimate::exact(0.5),
            Some(Source::Fixed(value)) => Estimate::exact(f64::from(value)),
            Some(Source::Free { problem, literal, .. }) => {
                let sum = sums[problem as usize].as_ref().expect("the query sees this component");
                let if_true = sum.estimate(literal.index());
                let if_false = Estimate { probability: 1.0 - if_true.probability, ..if_true };
                if literal.positive() { if_true } else { if_false }
            }
        };
        let atoms = query.into_iter().map(|(atom, source)| (atom, estimate(source))).collect();
        let mut marginals = verdict::judge(atoms, &sums, presolved.loss(), self.options);
        if marginals.status == MarginalStatus::Exact {
            marginals.log_z = log_z(presolved, problems, &sums, greatest);
        }
        Ok(marginals)
    }

    fn sum_components(
        &self,
        problems: &[Distinct],
        query: &[QueryAtom],
    ) -> Result<Vec<Option<Sum>>, Stop> {
        let tasks = Vec::from_iter(
            problems.iter().map(|distinct| SumTask::new(&distinct.problem, distinct.unit.to_f64())),
        );
        let mut wanted = Vec::from_iter(tasks.iter().map(|task| vec![false; task.problem.len()]));
        for (_, source) in query {
            if let Some(Source::Free { problem, literal, .. }) = *source {
                wanted[problem as usize][literal.index()] = true;
            }
        }
        let (halt, ilp) = (self.clock.halt(), self.hooks.solver.unwrap_or(&Microlp));
        let half_time =
            Clock::new(self.hooks.stop, halt.time_left().map(|left| Instant::now() + left / 2));
        let schedule = Schedule {
            tasks: &tasks,
            wanted: &wanted,
            exactness: match self.options.method {
                MarginalMethod::Auto => Exactness::WhereAffordable,
                MarginalMethod::Exact => Exactness::Always,
                MarginalMethod::Sample => Exactness::Never,
            },
            tolerance: self.options.tolerance,
            settings: Settings { seed: self.options.seed, ilp, halt },
            half_time: half_time.halt(),
        };
        let report = |samples: u64, error: f64| {
            let sampling = Sampling { seconds: self.seconds(), samples, error };
            self.hooks.sampling.into_iter().for_each(|hook| hook(sampling));
        };
        schedule.run(report).map_err(|failure| match failure {
            SumFailure::Halted => Stop::Halted,
            SumFailure::Unsound(unsound) => Diagnostic::from(unsound).into(),
            SumFailure::Infeasible => Stop::Infeasible,
            SumFailure::Intractable(index) => {
                let is_inside = |(_, source): &&QueryAtom| {
                    matches!(*source, Some(Source::Free { problem, .. }) if problem as usize == index)
                };
                let example = query.iter().find(is_inside).map(|(atom, _)| atom.as_str());
                verdict::intractable(problems[index].problem.len(), example).into()
            }
        })
    }
}

/// The logarithm of the sum of `exp(greatest - cost)` over the graph's valid assignments, if every
/// component was summed exactly.
fn log_z(
    presolved: &Presolved,
    problems: &[Distinct],
    sums: &[Option<Sum>],
    greatest: Exact,
) -> Option<f64> {
    let masses: Vec<_> = sums.iter().map(|sum| sum.as_ref()?.mass).collect::<Option<_>>()?;
    let least_cost = presolved.bound(|index| masses[index].least);
    let logs =
        problems.iter().zip(&masses).map(|(distinct, mass)| distinct.copies as f64 * mass.log);
    Some((greatest - least_cost).to_f64() + logs.sum::<f64>())
}
