//! Marginal inference: how probable is each atom?
//!
//! A sum over all worlds needs every grounding, so the network is grounded completely, and presolved
//! only in ways that keep the distribution. Its components are independent. Each distinct one is
//! summed or sampled, and an atom in no factor has probability one half.

mod verdict;

use std::f64::consts::LN_2;

use rayon::prelude::*;
use web_time::Instant;

use crate::common::halt::{Clock, deadline};
use crate::common::numeric::Exact;
use crate::engines::map::ilp::Microlp;
use crate::engines::map::{PORTFOLIO, Settings};
use crate::engines::sum::components::{Components, Failure, Known};
use crate::engines::sum::sample::Estimate;
use crate::presolve::{Distinct, Keep, Presolved, Source};
use crate::relational::ground::{Abort, Grounder, Network};
use crate::tasks::best_world;
use crate::tasks::inspect::Asked;
use crate::{
    Diagnostic, Hooks, MarginalOptions, MarginalStatus, Marginals, Options, Sampling, Solution,
    Status, Techniques,
};

pub(crate) fn marginals(
    grounder: &Grounder,
    options: &MarginalOptions,
    hooks: Hooks<'_>,
) -> Result<Marginals, Diagnostic> {
    let is_limit = |limit: f64| limit >= 0.0;
    if options.tolerance.is_nan()
        || options.tolerance < 0.0
        || !options.time_limit.is_none_or(is_limit)
    {
        let message = "the tolerance and the time limit must be 0 or more";
        return Err(Diagnostic::error("invalid-setting", message));
    }
    let started = Instant::now();
    let clock = Clock::new(hooks.stop, deadline(started, options.time_limit));
    let run = Run { grounder, options, hooks, clock, started };
    let marginals = match run.infer() {
        Ok(marginals) => marginals,
        Err(Stop::Halted) => Marginals::default(),
        Err(Stop::Infeasible) => run.explain_conflict()?,
        Err(Stop::Refused(error)) => return Err(*error),
    };
    Ok(Marginals { seconds: run.seconds(), threads_used: run.clock.threads_used(), ..marginals })
}

enum Stop {
    Halted,
    Infeasible,
    Refused(Box<Diagnostic>),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Refused(Box::new(error))
    }
}

struct Run<'a> {
    grounder: &'a Grounder,
    options: &'a MarginalOptions,
    hooks: Hooks<'a>,
    clock: Clock<'a>,
    started: Instant,
}

/// A query atom, and where its value comes from. With no source, it is in no factor.
type Wanted = (String, Option<Source>);

impl Run<'_> {
    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn stop(&self, abort: impl Into<Abort>) -> Stop {
        match abort.into() {
            Abort::Halted => Stop::Halted,
            Abort::TooLarge(formula) => {
                self.grounder.too_large_to_ground(formula, "marginals need").into()
            }
        }
    }

    fn infer(&self) -> Result<Marginals, Stop> {
        let (grounder, halt) = (self.grounder, self.clock.halt());
        let fixed = grounder.fixed(halt).map_err(|halted| self.stop(halted))?;
        if fixed.hard_violated() > 0 {
            return Err(Stop::Infeasible);
        }
        let network = Network::with_everything(grounder, halt).map_err(|abort| self.stop(abort))?;
        let (presolved, problems) = self.presolve(&network)?;
        let query = self.query(&network, &presolved)?;
        let in_network = network.variables().atoms().iter().flatten().count();
        drop(network);

        let known = self.solve(&problems, &query)?;
        let estimates = query.into_iter().map(|(atom, source)| match source {
            None => (atom, Estimate::exact(0.5)),
            Some(Source::Fixed(value)) => (atom, Estimate::exact(f64::from(value))),
            Some(Source::Free { problem, literal, .. }) => {
                let own = known[problem as usize].estimate(literal.index());
                let probability =
                    if literal.positive() { own.probability } else { 1.0 - own.probability };
                (atom, Estimate { probability, ..own })
            }
        });
        let mut marginals =
            verdict::judge(estimates.collect(), &known, presolved.loss(), self.options);
        if marginals.status == MarginalStatus::Exact {
            // A world's weight is what is left of the greatest weight after its cost.
            let greatest = fixed.weight(&grounder.prices);
            let outside = grounder.store.count_open_atoms() - in_network as f64;
            marginals.log_z =
                log_z(&presolved, &problems, &known, greatest).map(|z| z + outside * LN_2);
        }
        Ok(marginals)
    }

    fn presolve(&self, network: &Network<'_>) -> Result<(Presolved, Vec<Distinct>), Stop> {
        let presolve = |trues: &[_]| {
            let (values, used) = (network.variables().values(trues), &mut Techniques::default());
            Presolved::new(&network.graph(), &values, Keep::Distribution, self.clock.halt(), used)
                .map_err(|halted| self.stop(halted))?
                .ok_or(Stop::Infeasible)
        };
        let first = presolve(&[])?;
        if first.0.loss() == 0.0 {
            return Ok(first);
        }
        // Huge weights have crowded out small ones. A cheap world shows that they may be cut short.
        match self.solve_map(0.5)?.world {
            Some(world) => presolve(&world.trues),
            None => Ok(first),
        }
    }

    fn query(&self, network: &Network<'_>, presolved: &Presolved) -> Result<Vec<Wanted>, Stop> {
        let (Grounder { program, store, .. }, sources) = (self.grounder, presolved.sources());
        let (mut query, halt) = (Vec::new(), self.clock.halt());
        for id in 0..program.predicates.len() {
            let tuples = Asked::new(self.grounder, id).unlisted(query.len())?;
            let wanted = tuples.par_iter().with_min_len(1024).map(|tuple| {
                let source = match store.open_tuple(id, tuple.iter().copied()) {
                    Some(atom) => network.variables().get(atom).map(|var| sources[var as usize]),
                    None => Some(Source::Fixed(false)),
                };
                (program.atom_text(id, tuple), source)
            });
            query.par_extend(wanted);
            halt.check().map_err(|halted| self.stop(halted))?;
        }
        Ok(query)
    }

    fn solve(&self, problems: &[Distinct], query: &[Wanted]) -> Result<Vec<Known>, Stop> {
        let mut wanted = Vec::from_iter(problems.iter().map(|own| vec![false; own.problem.len()]));
        for (_, source) in query {
            if let Some(Source::Free { problem, literal, .. }) = *source {
                wanted[problem as usize][literal.index()] = true;
            }
        }
        let halt = self.clock.halt();
        let half_time =
            Clock::new(self.hooks.stop, halt.time_left().map(|left| Instant::now() + left / 2));
        let settings =
            Settings { seed: self.options.seed, ilp: self.hooks.solver.unwrap_or(&Microlp), halt };
        let components = Components {
            problems,
            wanted: &wanted,
            options: self.options,
            settings,
            half_time: half_time.halt(),
        };
        let report = |samples: u64, error: f64| {
            let sampling = Sampling { seconds: self.seconds(), samples, error };
            self.hooks.sampling.into_iter().for_each(|hook| hook(sampling));
        };
        components.solve(report).map_err(|failure| match failure {
            Failure::Halted => Stop::Halted,
            Failure::Unsound(unsound) => Diagnostic::from(unsound).into(),
            Failure::Infeasible => Stop::Infeasible,
            Failure::Intractable(index) => {
                let is_inside = |(_, source): &&Wanted| {
                    matches!(*source, Some(Source::Free { problem, .. }) if problem as usize == index)
                };
                let example = query.iter().find(is_inside).map(|(atom, _)| atom.as_str());
                verdict::intractable(problems[index].problem.len(), example).into()
            }
        })
    }

    /// MAP inference, in this share of the time that is left.
    fn solve_map(&self, share: f64) -> Result<Solution, Diagnostic> {
        let time_limit = self.clock.halt().time_left().map(|left| share * left.as_secs_f64());
        let options = Options { time_limit, seed: self.options.seed, ..Options::default() };
        best_world::solve(
            self.grounder,
            &options,
            &PORTFOLIO,
            Hooks { progress: None, ..self.hooks },
        )
    }

    fn explain_conflict(&self) -> Result<Marginals, Diagnostic> {
        let Solution { status, conflict, warnings, .. } = self.solve_map(1.0)?;
        if matches!(status, Status::Optimal | Status::Feasible) {
            let message = "internal error: a model that has a valid world was refuted";
            return Err(Diagnostic::error("internal-error", message));
        }
        Ok(Marginals {
            status: MarginalStatus::Infeasible,
            conflict,
            warnings,
            ..Marginals::default()
        })
    }
}

/// The logarithm of the sum of `exp(greatest - open cost)` over the network's valid assignments.
fn log_z(
    presolved: &Presolved,
    problems: &[Distinct],
    known: &[Known],
    greatest: Exact,
) -> Option<f64> {
    let masses = known.iter().map(|own| match own {
        Known::Summed(sum) => Some(sum.mass),
        Known::Sampled { .. } => None,
    });
    let masses: Vec<_> = masses.collect::<Option<_>>()?;
    let least_cost = presolved.bound(|index| masses[index].least);
    let logs: f64 =
        problems.iter().zip(&masses).map(|(own, mass)| own.copies as f64 * mass.log).sum();
    Some((greatest - least_cost).to_f64() + logs)
}
