//! What a model answers without solving.

use super::loaded::Loaded;
use crate::common::halt::{Clock, Halt, Halted};
use crate::formats::export;
use crate::graph::Abort;
use crate::lang::model::Listed;
use crate::relational::ground::Grounder;
use crate::tasks::inspect::{self, Listing};
use crate::{
    AtomValue, Capped, Check, Diagnostic, Diagnostics, Explanation, ExportMap, Format, Hooks,
    Layer, Model, Score, Source, Truth, World,
};

impl Model {
    /// Counts groundings without solving.
    pub fn check(&self) -> Check {
        self.check_with(Hooks::default()).expect("only a stop makes it fail")
    }

    /// Like [`check`](Self::check), but it fails with the code `stopped` once the stop flag is set.
    pub fn check_with(&self, hooks: Hooks<'_>) -> Result<Check, Diagnostics> {
        self.stoppable(hooks, |halt| match &*self.0 {
            Loaded::Formulas(grounder) => Ok(inspect::check(grounder, halt)?),
            Loaded::File(file) => Ok(file.check()),
        })
    }

    /// Reads the true values of query atoms, in evidence syntax, to score answers by.
    pub fn read_truth(&self, source: &Source) -> Result<Truth, Diagnostics> {
        Truth::read(self.vocabulary(), source)
    }

    /// Reads a world: the atoms listed, the evidence, and all else false.
    pub fn read_world(&self, source: &Source) -> Result<World, Diagnostics> {
        let Grounder { program, store, .. } = self.vocabulary();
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
        let world = World::new(trues);
        self.vocabulary().check_countable(&world, Clock::default().halt())?;
        Ok(world)
    }

    /// Scores a world, listing up to `violations` violated groundings per formula.
    ///
    /// # Panics
    /// If the world is from a model with other weights, and this one's cost for it is past counting.
    pub fn score(&self, world: &World, violations: usize) -> Score {
        self.score_with(world, violations, Hooks::default()).expect("only a stop makes it fail")
    }

    /// Like [`score`](Self::score), but it fails with the code `stopped` once the stop flag is set.
    pub fn score_with(
        &self,
        world: &World,
        violations: usize,
        hooks: Hooks<'_>,
    ) -> Result<Score, Diagnostics> {
        self.stoppable(hooks, |halt| match &*self.0 {
            Loaded::Formulas(grounder) => {
                inspect::score(grounder, world, Listing::All(violations), halt)
            }
            Loaded::File(file) => Ok(file.score(world, violations, halt)?),
        })
    }

    /// The first `cap` query atoms that are true, or with `false_too` all of them, by predicate.
    pub fn atoms(&self, world: &World, false_too: bool, cap: usize) -> Capped<AtomValue> {
        inspect::query_atoms(self.vocabulary(), world, false_too, cap)
    }

    /// The first `cap` atoms on which two worlds differ, with their values in `after`.
    pub fn changes(&self, before: &World, after: &World, cap: usize) -> Capped<AtomValue> {
        Capped::of(before.differences(after), cap, |atom| {
            let (predicate, tuple) = self.vocabulary().store.numbering.decode(atom);
            inspect::atom_value(self.vocabulary(), predicate, &tuple, after.holds(atom))
        })
    }

    /// The groundings that push `atom` each way in `world`, at most `cap` for each.
    pub fn explain(
        &self,
        world: &World,
        atom: &str,
        cap: usize,
    ) -> Result<Explanation, Diagnostics> {
        self.explain_with(world, atom, cap, Hooks::default())
    }

    /// Like [`explain`](Self::explain), but it reads the stop flag.
    pub fn explain_with(
        &self,
        world: &World,
        atom: &str,
        cap: usize,
        hooks: Hooks<'_>,
    ) -> Result<Explanation, Diagnostics> {
        let formulas = self.subject().formulas()?;
        let atom = formulas.program.read_atom(atom)?;
        self.stoppable(hooks, |halt| inspect::explain(formulas, world, &atom, cap, halt))
    }

    /// The full ground problem for another solver. `cpa` aggregates the rows of LP and MPS.
    pub fn export(&self, format: Format, cpa: bool) -> Result<(String, ExportMap), Diagnostics> {
        self.export_with(format, cpa, Hooks::default())
    }

    /// Like [`export`](Self::export), but it reads the stop flag.
    pub fn export_with(
        &self,
        format: Format,
        cpa: bool,
        hooks: Hooks<'_>,
    ) -> Result<(String, ExportMap), Diagnostics> {
        let formulas = self.subject().formulas()?;
        formulas.program.refuse_certain_weights("an export")?;
        self.stoppable(hooks, |halt| export::export(formulas, format, cpa, halt))
    }

    /// Grounds the model once, to solve or sum it under many scores and weights.
    pub fn layer(&self, hooks: Hooks<'_>) -> Result<Layer, Diagnostics> {
        Layer::new(self.subject().formulas()?, Clock::new(hooks.stop, None).halt())
    }

    fn stoppable<T>(
        &self,
        hooks: Hooks<'_>,
        work: impl FnOnce(Halt<'_>) -> Result<T, Abort>,
    ) -> Result<T, Diagnostics> {
        let clock = Clock::new(hooks.stop, None);
        let outcome = if clock.halt().now() { Err(Abort::Halted) } else { work(clock.halt()) };
        Ok(outcome.map_err(|abort| match abort {
            Abort::Halted => Diagnostic::from(Halted),
            Abort::TooLarge(part) => self.subject().refuse_size(part, None),
        })?)
    }
}
