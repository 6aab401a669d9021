//! The public face of a loaded model.

use std::sync::Arc;

use crate::engines::map::PORTFOLIO;
use crate::formats::export;
use crate::lang::model::{Listed, Program};
use crate::relational::ground::Grounder;
use crate::tasks::best_world;
use crate::tasks::inspect;
use crate::tasks::marginals;
use crate::tasks::ranking;
use crate::{
    AtomValue, Capped, Check, Diagnostic, Diagnostics, Dialect, Explanation, ExportMap, Format,
    Hooks, Input, MarginalOptions, Marginals, Options, Score, Signature, Solution, Source, Truth,
    World,
};

/// Formulas and evidence, ready to solve. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Model(pub(super) Arc<Grounder>);

impl Model {
    /// Parses, types and converts the input, and indexes its evidence.
    pub fn load(input: Input) -> Result<Self, Diagnostics> {
        Self::new(Program::load(input)?)
    }

    fn new(program: Program) -> Result<Self, Diagnostics> {
        Ok(Self(Arc::new(Grounder::new(program)?)))
    }

    /// Warnings and notes from loading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.program.warnings
    }

    /// The dialect that the files were read in.
    pub fn dialect(&self) -> Dialect {
        self.0.program.dialect
    }

    pub(super) fn limits(&self) -> &crate::Limits {
        &self.0.program.limits
    }

    /// The declared predicates.
    pub fn predicates(&self) -> Vec<Signature> {
        let program = &self.0.program;
        Vec::from_iter(program.predicates.iter().filter(|p| !p.internal).map(|predicate| {
            Signature {
                name: predicate.name.clone(),
                types: predicate
                    .types
                    .iter()
                    .map(|&domain| program.domains[domain].name.clone())
                    .collect(),
                closed: predicate.closed,
            }
        }))
    }

    /// The constants of a type, spelled as in evidence.
    pub fn constants(&self, type_name: &str) -> Vec<String> {
        let program = &self.0.program;
        let Some(domain) = program.domains.iter().position(|domain| domain.name == type_name)
        else {
            return Vec::new();
        };
        let constants = 0..program.domains[domain].constants.len() as u32;
        constants.map(|constant| program.constant_text(domain, constant)).collect()
    }

    /// Counts groundings without solving.
    pub fn check(&self) -> Check {
        inspect::check(&self.0)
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
            let mut solution = best_world::solve_or_relax(&*self.0, options, &PORTFOLIO, hooks)?;
            if options.best > 0 {
                ranking::add_worlds(&*self.0, options, hooks, &mut solution)?;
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
        Ok(rayon::scope(|_| marginals::marginals(&self.0, options, hooks))?)
    }

    /// Reads the true values of query atoms, in evidence syntax, to score answers by.
    pub fn read_truth(&self, source: &Source) -> Result<Truth, Diagnostics> {
        Truth::read(&self.0, source)
    }

    /// Reads a world: the atoms listed, the evidence, and all else false.
    pub fn read_world(&self, source: &Source) -> Result<World, Diagnostics> {
        let Grounder { program, store, .. } = &*self.0;
        let (evidence, mut trues) = (store.world(&[]), Vec::new());
        for Listed { predicate, arguments, value, .. } in program.read_world(source)? {
            match store.open_tuple(predicate, arguments.iter().copied()) {
                Some(atom) => trues.extend(value.then_some(atom)),
                None if evidence[predicate].contains(&arguments) == value => {}
                // The reader has checked the evidence files, but not what rules derive.
                None => {
                    let (file, atom) = (source.name(), program.atom_text(predicate, &arguments));
                    let message = format!(
                        "{file} says that `{atom}` is {value}, but the model's `:-` and `:=` rules decide otherwise"
                    );
                    return Err(Diagnostic::error("impossible-world", message).into());
                }
            }
        }
        trues.sort_unstable();
        trues.dedup();
        Ok(World::new(trues))
    }

    /// Scores a world, listing up to `violations` violated groundings per formula.
    pub fn score(&self, world: &World, violations: usize) -> Score {
        inspect::score(&self.0, world, violations)
    }

    /// The first `cap` query atoms that are true, or with `false_too` all of them, by predicate.
    pub fn atoms(&self, world: &World, false_too: bool, cap: usize) -> Capped<AtomValue> {
        inspect::query_atoms(&self.0, world, false_too, cap)
    }

    /// The first `cap` atoms on which two worlds differ, with their values in `after`.
    pub fn changes(&self, before: &World, after: &World, cap: usize) -> Capped<AtomValue> {
        Capped::of(before.differences(after), cap, |atom| {
            let (predicate, tuple) = self.0.store.numbering.decode(atom);
            inspect::atom_value(&self.0, predicate, &tuple, after.holds(atom))
        })
    }

    /// The groundings that push `atom` each way in `world`, at most `cap` for each.
    pub fn explain(
        &self,
        world: &World,
        atom: &str,
        cap: usize,
    ) -> Result<Explanation, Diagnostics> {
        Ok(inspect::explain(&self.0, world, &self.0.program.read_atom(atom)?, cap))
    }

    /// The same model with one more hard formula, which gives `atom` this value. Worlds and costs
    /// carry over between the two.
    pub fn assuming(&self, atom: &str, value: bool) -> Result<Self, Diagnostics> {
        let mut program = self.0.program.clone();
        program.assume(atom, value)?;
        Ok(Self(Arc::new(self.0.over_same_evidence(program))))
    }

    /// The full ground problem for another solver. `cpa` aggregates the rows of LP and MPS.
    pub fn export(&self, format: Format, cpa: bool) -> Result<(String, ExportMap), Diagnostics> {
        Ok(export::export(&self.0, format, cpa)?)
    }
}
