//! Marginal MAP: the likeliest values of the query atoms, with all other atoms summed out.
//!
//! Each component is taken by itself, and exactly where elimination allows. Elsewhere the values in the
//! MAP world compete with those that are most frequent in sampled worlds, and nothing is proven.

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use super::summing::Demand;
use super::{MarginalRun, Stop};
use crate::common::tuning::marginals::{CANDIDATE_SAMPLES, SAMPLED_VALUES, SCORED_CANDIDATES};
use crate::engines::sum::{Exactness, Sum, likeliest_of, marginal_map};
use crate::presolve::{Distinct, Source};
use crate::tasks::inspect::true_atoms;
use crate::tasks::subject::Subject;
use crate::{Diagnostics, Hooks, MarginalOptions, Options, Severity, Solution, Status, World};

/// A sampled value displaces that of the MAP world unscored only if it was drawn this often.
const FREQUENT: usize = 10;

/// The values of one component.
struct Likeliest {
    values: Vec<bool>,
    /// The logarithm of the probability of the wanted ones, if it is known exactly.
    log: Option<f64>,
    is_proven: bool,
}

/// Returns a solution without costs, and the logarithm of the probability of its atoms if that is known.
pub(crate) fn sum_others(
    subject: &dyn Subject,
    search: &Options,
    hooks: Hooks<'_>,
) -> Result<(Solution, Option<f64>), Diagnostics> {
    let usual = MarginalOptions::default();
    let options = MarginalOptions {
        time_limit: search.time_limit.or(usual.time_limit),
        seed: search.seed,
        tolerance: 0.02,
        ..usual
    };
    let run = MarginalRun::new(subject, &options, hooks);
    let map = run.solve_map(0.3)?;
    let Some(start) = &map.world else { return Ok((map, None)) };
    let mut warnings = Vec::new();
    let (world, log, is_proven) = match run.likeliest(start, map.status == Status::Optimal) {
        Ok(found) => found,
        Err(stop) => {
            if let Stop::Refused(errors) = stop {
                warnings = errors.0;
                warnings.iter_mut().for_each(|error| error.severity = Severity::Warning);
            }
            (start.clone(), None, false)
        }
    };
    let solution = Solution {
        status: if is_proven { Status::Optimal } else { Status::Feasible },
        atoms: true_atoms(subject.vocabulary(), &world),
        world: Some(world),
        cost: None,
        open_cost: None,
        certain: None,
        weight: None,
        gap: None,
        seconds: run.seconds(),
        warnings: [map.warnings, warnings].concat(),
        ..map
    };
    Ok((solution, log))
}

impl MarginalRun<'_> {
    fn likeliest(
        &self,
        start: &World,
        is_optimal: bool,
    ) -> Result<(World, Option<f64>, bool), Stop> {
        let ground = self.ground(1.0)?;
        let (components, mut values) = (&ground.components, ground.network.values(start));
        let (mut log, mut wanted) = (Some(0.0), BTreeMap::new());
        for atom in self.query(|_, _, atom| atom)?.into_iter().flatten() {
            match ground.source(atom) {
                None => log = log.map(|log| log - LN_2),
                Some(Source::Fixed(_)) => {}
                Some(Source::Free { problem, copy, literal }) => {
                    let len = components.problems[problem as usize].problem.len();
                    wanted.entry(copy).or_insert_with(|| (problem, vec![false; len])).1
                        [literal.index()] = true;
                }
            }
        }
        // Copies with the same query share their answer. The first lends its values in the MAP world.
        let mut starts = BTreeMap::new();
        for (source, &value) in components.sources.iter().zip(&values) {
            if let Source::Free { copy, literal, .. } = *source
                && let Some(kind) = wanted.get(&copy)
            {
                let (first, start) =
                    starts.entry(kind).or_insert_with(|| (copy, vec![false; kind.1.len()]));
                if *first == copy {
                    start[literal.index()] = value == literal.positive();
                }
            }
        }
        let (mut found, mut left) = (BTreeMap::new(), starts.len());
        for (kind, (_, start)) in starts {
            let distinct = &components.problems[kind.0 as usize];
            let share = if left > 1 { 0.5 } else { 1.0 };
            found.insert(
                kind,
                self.within(share, |run| run.likeliest_in(distinct, &kind.1, start, is_optimal)),
            );
            left -= 1;
        }
        for (source, value) in components.sources.iter().zip(&mut values) {
            if let Source::Free { copy, literal, .. } = *source
                && let Some(kind) = wanted.get(&copy)
            {
                *value = literal.holds(&found[kind].values);
            }
        }
        let is_exact = components.presolved.loss() == 0.0;
        let log =
            wanted.values().map(|kind| found[kind].log).chain([log.filter(|_| is_exact)]).sum();
        Ok((
            ground.network.graph().world(&values),
            log,
            is_exact && found.values().all(|part| part.is_proven),
        ))
    }

    /// `start` has the values of the MAP world.
    fn likeliest_in(
        &self,
        distinct: &Distinct,
        wanted: &[bool],
        start: Vec<bool>,
        is_optimal: bool,
    ) -> Likeliest {
        let (problem, unit, sums_nothing) =
            (&distinct.problem, distinct.unit.to_f64(), !wanted.contains(&false));
        let exactly = |run: &MarginalRun<'_>| {
            marginal_map(problem, unit, wanted, run.max_steps(), run.clock.halt())
        };
        let is_proven = sums_nothing && is_optimal;
        if !is_proven && let Some((values, log)) = self.within(0.5, exactly) {
            return Likeliest { values, log: Some(log), is_proven: true };
        }
        let samples =
            if sums_nothing { 0 } else { CANDIDATE_SAMPLES.min(SAMPLED_VALUES / problem.len()) };
        let demand = Demand {
            problems: vec![distinct],
            wanted: vec![vec![true; problem.len()]],
            samples: vec![samples],
        };
        let sums = self.within(0.6, |run| match sums_nothing {
            true => run.exactly(&demand).ok().flatten(),
            false => run.run(&demand, Exactness::WhereAffordable).ok(),
        });
        let sum = sums.and_then(|mut sums| sums.pop()?);
        let mut frequent = sum.as_ref().map(|sum| by_frequency(sum, wanted)).unwrap_or_default();
        let fallback = frequent
            .first()
            .filter(|(times, _)| *times >= FREQUENT)
            .map_or(&start, |(_, values)| values)
            .clone();
        frequent.truncate(SCORED_CANDIDATES);
        let rounded = sum
            .iter()
            .filter(|_| !sums_nothing)
            .map(|sum| sum.means.iter().map(|&mean| mean > 0.5).collect());
        let candidates = Vec::from_iter(
            [start]
                .into_iter()
                .chain(rounded)
                .chain(frequent.into_iter().map(|(_, values)| values)),
        );
        match likeliest_of(
            problem,
            unit,
            wanted,
            &candidates,
            self.max_steps() / 4,
            self.clock.halt(),
        ) {
            Some((values, mass)) => {
                let whole = sum.and_then(|sum| sum.mass);
                let log = whole.map(|whole| {
                    (mass.log - whole.log - unit * (mass.least - whole.least) as f64).min(0.0)
                });
                Likeliest { values, log, is_proven }
            }
            None => Likeliest { values: fallback, log: None, is_proven },
        }
    }
}

/// One sample for each set of wanted values, after how often that was drawn. The most frequent is first.
fn by_frequency(sum: &Sum, wanted: &[bool]) -> Vec<(usize, Vec<bool>)> {
    let mut seen = BTreeMap::new();
    for trues in &sum.samples {
        let shown = Vec::from_iter(trues.iter().filter(|&&var| wanted[var as usize]));
        seen.entry(shown).or_insert((0, trues)).0 += 1;
    }
    let values = |trues: &Vec<u32>| {
        (0..wanted.len() as u32).map(|var| trues.binary_search(&var).is_ok()).collect()
    };
    let mut frequent =
        Vec::from_iter(seen.into_values().map(|(times, trues)| (times, values(trues))));
    frequent.sort_by_key(|&(times, _)| std::cmp::Reverse(times));
    frequent
}
