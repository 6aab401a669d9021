//! Marginal inference: how probable is each atom?
//!
//! A sum over all worlds needs every grounding, so the network is grounded completely, and presolved
//! only in ways that keep the distribution. Its components are independent. Each distinct one that
//! the query sees is summed or sampled, and an atom in no factor has probability one half.

mod summing;
mod verdict;

use std::f64::consts::LN_2;

use rayon::prelude::*;
use web_time::Instant;

use crate::common::halt::{Clock, deadline};
use crate::common::tuning::marginals::SPELLED_AT_ONCE;
use crate::engines::map::PORTFOLIO;
use crate::graph::{Abort, GroundNetwork};
use crate::presolve::{Distinct, Keep, Presolved, Source};
use crate::relational::ground::Grounder;
use crate::tasks::best_world;
use crate::tasks::inspect::Asked;
use crate::tasks::subject::Subject;
use crate::{
    Diagnostic, Hooks, MarginalOptions, MarginalStatus, Marginals, Options, Solution, Status,
    Techniques, World,
};

pub(crate) fn marginals(
    subject: &dyn Subject,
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
    let run = MarginalRun { subject, options, hooks, clock, started };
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

struct MarginalRun<'a> {
    subject: &'a dyn Subject,
    options: &'a MarginalOptions,
    hooks: Hooks<'a>,
    clock: Clock<'a>,
    started: Instant,
}

/// A query atom, and where its value comes from. With no source, it is in no factor.
type QueryAtom = (String, Option<Source>);

impl MarginalRun<'_> {
    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn stop(&self, abort: impl Into<Abort>) -> Stop {
        match abort.into() {
            Abort::Halted => Stop::Halted,
            Abort::TooLarge(part) => self.subject.refuse_size(part, Some("marginals need")).into(),
        }
    }

    fn infer(&self) -> Result<Marginals, Stop> {
        let (subject, halt) = (self.subject, self.clock.halt());
        let fixed = subject.appraise_evidence(halt).map_err(|abort| self.stop(abort))?;
        if fixed.hard_violated > 0 {
            return Err(Stop::Infeasible);
        }
        let network = subject.complete_network(halt).map_err(|abort| self.stop(abort))?;
        let (presolved, problems) = self.presolve(&*network)?;
        let query = self.query(&*network, &presolved)?;
        let in_network = network.graph().atoms.iter().flatten().count();
        drop(network);

        // A world's weight is what is left of the greatest weight after its cost.
        let mut marginals = self.sum(&presolved, &problems, query, fixed.weight)?;
        let vocabulary = subject.vocabulary();
        let asked = (0..vocabulary.program.predicates.len()).map(|id| Asked::new(vocabulary, id));
        marginals.warnings.extend(asked.filter_map(|asked| asked.note_on_given()));
        let outside = subject.count_open_atoms() - in_network as f64;
        // Beside these, a double has no digits for anything that the worlds differ in.
        let has_digits = fixed.vast_weight == 0.0 && !subject.vocabulary().prices.has_certain();
        let log_z = marginals.log_z.filter(|_| has_digits).map(|log_z| log_z + outside * LN_2);
        Ok(Marginals { log_z, ..marginals })
    }

    fn presolve(&self, network: &dyn GroundNetwork) -> Result<(Presolved, Vec<Distinct>), Stop> {
        let presolve = |world: &World| {
            let (values, used) = (network.values(world), &mut Techniques::default());
            Presolved::new(&network.graph(), &values, Keep::Distribution, self.clock.halt(), used)
                .map_err(|halted| self.stop(halted))?
                .ok_or(Stop::Infeasible)
        };
        let first = presolve(&World::default())?;
        if first.0.loss() == 0.0 {
            return Ok(first);
        }
        // Huge weights have crowded out small ones. A cheap world shows that they may be cut short.
        match self.solve_map(0.5)?.world {
            Some(world) => presolve(&world),
            None => Ok(first),
        }
    }

    fn query(
        &self,
        network: &dyn GroundNetwork,
        presolved: &Presolved,
    ) -> Result<Vec<QueryAtom>, Stop> {
        let (vocabulary, sources) = (self.subject.vocabulary(), presolved.sources());
        let Grounder { program, store, .. } = vocabulary;
        let (mut query, halt) = (Vec::new(), self.clock.halt());
        for id in 0..program.predicates.len() {
            let asked = Asked::new(vocabulary, id);
            let mut tuples = asked.unlisted(query.len())?.peekable();
            while tuples.peek().is_some() {
                let batch = Vec::from_iter(tuples.by_ref().take(SPELLED_AT_ONCE));
                query.par_extend(batch.par_iter().with_min_len(1024).map(|tuple| {
                    let source = match store.open_tuple(id, tuple.iter().copied()) {
                        Some(atom) => network.variable(atom).map(|var| sources[var as usize]),
                        None => Some(Source::Fixed(false)),
                    };
                    (program.atom_text(id, tuple), source)
                }));
                halt.check().map_err(|halted| self.stop(halted))?;
            }
        }
        Ok(query)
    }

    /// MAP inference, in this share of the time that is left.
    fn solve_map(&self, share: f64) -> Result<Solution, Diagnostic> {
        let time_limit = self.clock.halt().time_left().map(|left| share * left.as_secs_f64());
        let options = Options { time_limit, seed: self.options.seed, ..Options::default() };
        best_world::solve(
            self.subject,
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
