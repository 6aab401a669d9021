//! Marginal inference: how probable is each atom?
//!
//! A sum over all worlds needs every grounding, so the network is grounded completely, and presolved
//! only in ways that keep the distribution. Its components are independent. Each distinct one that
//! the query sees is summed or sampled, and an atom in no factor has probability one half.

mod counts;
mod draws;
mod gates;
mod influence;
mod joins;
mod likeliest;
mod questions;
mod summing;
mod verdict;

use std::f64::consts::LN_2;

use rayon::prelude::*;
use web_time::Instant;

use crate::common::halt::{Clock, deadline};
use crate::common::tuning::marginals::{GROUNDING_SHARE, SPELLED_AT_ONCE};
use crate::common::world::Atom;
use crate::engines::map::PORTFOLIO;
use crate::graph::{Abort, FactorGraph, GroundNetwork};
use crate::lang::model::{Constant, PredicateId};
use crate::presolve::{Distinct, Keep, Presolved, Source};
use crate::tasks::best_world;
use crate::tasks::inspect::Asked;
use crate::tasks::subject::Subject;
use crate::{
    Diagnostic, Diagnostics, Hooks, MarginalOptions, MarginalStatus, Marginals, Options, Solution,
    Status, Techniques, World,
};
pub(crate) use influence::influences;
pub(crate) use likeliest::sum_others;
use questions::Questions;

pub(crate) fn marginals(
    subject: &dyn Subject,
    options: &MarginalOptions,
    hooks: Hooks<'_>,
) -> Result<Marginals, Diagnostics> {
    let is_limit = |limit: f64| limit >= 0.0;
    if options.tolerance.is_nan()
        || options.tolerance < 0.0
        || !options.time_limit.is_none_or(is_limit)
    {
        let message = "the tolerance and the time limit must be 0 or more";
        return Err(Diagnostic::error("invalid-setting", message).into());
    }
    let run = MarginalRun::new(subject, options, hooks);
    let marginals = match run.infer() {
        Ok(marginals) => marginals,
        Err(Stop::Halted) => Marginals::default(),
        Err(Stop::Infeasible) => run.explain_conflict()?,
        Err(Stop::Refused(errors)) => return Err(errors),
    };
    Ok(Marginals { seconds: run.seconds(), threads_used: run.clock.threads_used(), ..marginals })
}

enum Stop {
    Halted,
    Infeasible,
    Refused(Diagnostics),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Refused(error.into())
    }
}

impl From<Diagnostics> for Stop {
    fn from(errors: Diagnostics) -> Self {
        Self::Refused(errors)
    }
}

struct MarginalRun<'a> {
    subject: &'a dyn Subject,
    options: &'a MarginalOptions,
    hooks: Hooks<'a>,
    clock: Clock<'a>,
    started: Instant,
}

/// A graph in its independent components.
struct Components {
    presolved: Presolved,
    problems: Vec<Distinct>,
    /// Per variable of the graph.
    sources: Vec<Source>,
}

/// The complete network, with its components.
struct Ground<'a> {
    network: Box<dyn GroundNetwork + 'a>,
    /// The values that presolve was given.
    values: Vec<bool>,
    components: Components,
}

impl Ground<'_> {
    /// `None` for an atom in no factor.
    fn source(&self, atom: Atom) -> Option<Source> {
        self.network.variable(atom).map(|var| self.components.sources[var as usize])
    }
}

/// A query atom, and where its value comes from. With no source, it is in no factor.
type QueryAtom = (String, Option<Source>);

impl<'a> MarginalRun<'a> {
    fn new(subject: &'a dyn Subject, options: &'a MarginalOptions, hooks: Hooks<'a>) -> Self {
        let started = Instant::now();
        Self {
            subject,
            options,
            hooks,
            clock: Clock::new(hooks.stop, deadline(started, options.time_limit)),
            started,
        }
    }

    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Does `work` in this share of the time that is left.
    fn within<T>(&self, share: f64, work: impl FnOnce(&MarginalRun<'_>) -> T) -> T {
        let time_limit = self.clock.halt().time_left().map(|left| share * left.as_secs_f64());
        let options = MarginalOptions { time_limit, ..self.options.clone() };
        let part = MarginalRun {
            started: self.started,
            ..MarginalRun::new(self.subject, &options, self.hooks)
        };
        work(&part)
    }

    fn stop(&self, abort: impl Into<Abort>) -> Stop {
        match abort.into() {
            Abort::Halted => Stop::Halted,
            Abort::TooLarge(part) => self.subject.refuse_size(part, Some("marginals need")).into(),
        }
    }

    fn infer(&self) -> Result<Marginals, Stop> {
        let (subject, halt, vocabulary) =
            (self.subject, self.clock.halt(), self.subject.vocabulary());
        let questions = Questions::read(self)?;
        let fixed = subject.appraise_evidence(halt).map_err(|abort| self.stop(abort))?;
        if fixed.hard_violated > 0 {
            return Err(Stop::Infeasible);
        }
        let may_join = questions.is_empty() && self.can_join();
        let ground = match self.ground(if may_join { GROUNDING_SHARE } else { 1.0 }) {
            Err(Stop::Halted | Stop::Refused(_)) if may_join && !halt.now() => {
                return self.by_joins();
            }
            ground => ground?,
        };
        let spell = |id, tuple: &[Constant], atom: Option<Atom>| {
            (
                vocabulary.program.atom_text(id, tuple),
                atom.map_or(Some(Source::Fixed(false)), |atom| ground.source(atom)),
            )
        };
        let lists_atoms = vocabulary.program.has_query || !questions.replace_the_query();
        let query = if lists_atoms { self.query(spell)? } else { Vec::new() };
        let outside = subject.count_open_atoms()
            - ground.network.graph().atoms.iter().flatten().count() as f64;

        // A world's weight is what is left of the greatest weight after its cost.
        let mut findings = if questions.is_empty() {
            drop(ground.network);
            self.sum(&ground.components, query, fixed.weight)?
        } else {
            let mut findings =
                self.within(0.5, |run| run.sum(&ground.components, query, fixed.weight))?;
            questions.answer(self, &ground, &mut findings)?;
            findings
        };
        // Beside these, a double has no digits for anything that the worlds differ in.
        let has_digits = fixed.vast_weight == 0.0 && !vocabulary.prices.has_certain();
        findings.log_z = findings.log_z.filter(|_| has_digits).map(|log_z| log_z + outside * LN_2);
        let asked = (0..vocabulary.program.predicates.len()).map(|id| Asked::new(vocabulary, id));
        findings
            .warnings
            .extend(asked.filter(|_| lists_atoms).filter_map(|asked| asked.note_on_given()));
        Ok(findings.judge(self.options))
    }

    /// It gives up after this share of the time that is left.
    fn ground(&self, share: f64) -> Result<Ground<'a>, Stop> {
        let (network, mut values, mut components) = self.within(share, |run| {
            let network = self
                .subject
                .complete_network(run.clock.halt())
                .map_err(|abort| self.stop(abort))?;
            let values = network.values(&World::default());
            let components = run.presolve(&network.graph(), &values)?;
            Ok::<_, Stop>((network, values, components))
        })?;
        // If huge weights have crowded out small ones, a cheap world shows that they may be cut short.
        if components.presolved.loss() > 0.0
            && let Some(world) = self.solve_map(0.5)?.world
        {
            values = network.values(&world);
            components = self.presolve(&network.graph(), &values)?;
        }
        Ok(Ground { network, values, components })
    }

    fn presolve(&self, graph: &FactorGraph<'_>, values: &[bool]) -> Result<Components, Stop> {
        let presolved = Presolved::new(
            graph,
            values,
            Keep::Distribution,
            self.clock.halt(),
            &mut Techniques::default(),
        );
        let (presolved, problems) =
            presolved.map_err(|halted| self.stop(halted))?.ok_or(Stop::Infeasible)?;
        Ok(Components { sources: presolved.sources(), presolved, problems })
    }

    /// An entry per query atom that the evidence does not list. One that is closed has no [`Atom`].
    fn query<T: Send>(
        &self,
        entry: impl Fn(PredicateId, &[Constant], Option<Atom>) -> T + Sync,
    ) -> Result<Vec<T>, Stop> {
        let (vocabulary, mut query) = (self.subject.vocabulary(), Vec::new());
        for id in 0..vocabulary.program.predicates.len() {
            let asked = Asked::new(vocabulary, id);
            let mut tuples = asked.unlisted(query.len())?.peekable();
            while tuples.peek().is_some() {
                let batch = Vec::from_iter(tuples.by_ref().take(SPELLED_AT_ONCE));
                query.par_extend(batch.par_iter().with_min_len(1024).map(|tuple| {
                    entry(id, tuple, vocabulary.store.open_tuple(id, tuple.iter().copied()))
                }));
                self.clock.halt().check().map_err(|halted| self.stop(halted))?;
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
