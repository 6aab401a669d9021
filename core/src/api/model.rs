//! The public face of a loaded model.

use std::sync::Arc;

use super::loaded::Loaded;
use crate::common::halt::Clock;
use crate::engines::map::PORTFOLIO;
use crate::relational::ground::Grounder;
use crate::tasks::subject::Subject;
use crate::tasks::{best_world, marginals, ranking};
use crate::{
    Diagnostic, Diagnostics, Dialect, Hooks, Input, MarginalOptions, Marginals, Options, Signature,
    Solution,
};

/// Formulas and evidence, or a UAI or WCNF file, ready to solve. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Model(pub(super) Arc<Loaded>);

impl Model {
    /// Parses, types and converts the input, and indexes its evidence. A UAI or WCNF file is known
    /// by its name or its first words.
    pub fn load(input: Input) -> Result<Self, Diagnostics> {
        Self::load_with(input, Hooks::default())
    }

    /// Like [`load`](Self::load), but it fails with the code `stopped` once the stop flag is set.
    pub fn load_with(input: Input, hooks: Hooks<'_>) -> Result<Self, Diagnostics> {
        Loaded::new(input, Clock::new(hooks.stop, None).halt()).map(Self::new)
    }

    pub(super) fn new(loaded: impl Into<Loaded>) -> Self {
        Self(Arc::new(loaded.into()))
    }

    pub(super) fn subject(&self) -> &dyn Subject {
        self.0.subject()
    }

    pub(super) fn vocabulary(&self) -> &Grounder {
        self.subject().vocabulary()
    }

    /// Whether it is from a UAI or WCNF file. Its one predicate is then `X`, and it has no formulas.
    pub fn is_ground(&self) -> bool {
        matches!(*self.0, Loaded::File(_))
    }

    /// Warnings and notes from loading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.vocabulary().program.warnings
    }

    /// The dialect that the files were read in.
    pub fn dialect(&self) -> Dialect {
        self.vocabulary().program.dialect
    }

    pub(super) fn limits(&self) -> &crate::Limits {
        &self.vocabulary().program.limits
    }

    /// The declared predicates.
    pub fn predicates(&self) -> Vec<Signature> {
        let program = &self.vocabulary().program;
        Vec::from_iter(program.predicates.iter().filter(|p| !p.internal).map(|predicate| {
            Signature {
                name: predicate.name.clone(),
                types: predicate
                    .types
                    .iter()
                    .map(|&domain| program.domains[domain].name.clone())
                    .collect(),
                closed: predicate.closed,
                evidence_atoms: predicate.facts.values.iter().flatten().count(),
            }
        }))
    }

    /// The constants of a type, spelled as in evidence.
    pub fn constants(&self, type_name: &str) -> Vec<String> {
        let program = &self.vocabulary().program;
        let Some(domain) = program.domains.iter().position(|domain| domain.name == type_name)
        else {
            return Vec::new();
        };
        let constants = 0..program.domains[domain].constants.len() as u32;
        constants.map(|constant| program.constant_text(domain, constant)).collect()
    }

    /// Finds a most probable world, with microlp as the ILP solver. It fails only on invalid
    /// options, when grounding passes [`Limits`](crate::Limits) before any round has ended, or
    /// with an internal error if a solver's bound contradicts a known world.
    pub fn solve(&self, options: &Options) -> Result<Solution, Diagnostics> {
        self.solve_with(options, Hooks::default())
    }

    /// Like [`solve`](Self::solve), with progress, a stop flag or another ILP solver.
    pub fn solve_with(&self, options: &Options, hooks: Hooks<'_>) -> Result<Solution, Diagnostics> {
        // Inside the pool, so that each parallel step does not have to wake it.
        rayon::scope(|_| {
            let mut solution =
                best_world::solve_or_relax(self.subject(), options, &PORTFOLIO, hooks)?;
            if options.best > 0 {
                ranking::add_worlds(self.subject(), options, hooks, &mut solution)?;
            }
            Ok(solution)
        })
    }

    /// Finds the probability of each query atom. It fails on invalid options, when grounding passes
    /// [`Limits`](crate::Limits), and when an exact answer is asked for that would take too long.
    pub fn marginals(&self, options: &MarginalOptions) -> Result<Marginals, Diagnostics> {
        self.marginals_with(options, Hooks::default())
    }

    /// Like [`marginals`](Self::marginals), with progress, a stop flag or another ILP solver.
    pub fn marginals_with(
        &self,
        options: &MarginalOptions,
        hooks: Hooks<'_>,
    ) -> Result<Marginals, Diagnostics> {
        rayon::scope(|_| marginals::marginals(self.subject(), options, hooks))
    }
}
