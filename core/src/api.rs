//! The public face of a loaded model.

use crate::*;

/// A truth value for every atom of the [`Model`] that it came from.
#[derive(Clone, Debug)]
pub struct World;

/// Formulas and evidence, ready to solve.
#[derive(Clone, Debug)]
pub struct Model(crate::model::Program);

#[allow(unused_variables)]
impl Model {
    /// Parses, types and converts the input.
    pub fn load(input: Input) -> Result<Self, Diagnostics> { crate::model::Program::load(input).map(Self) }
    /// Warnings and notes from loading.
    pub fn warnings(&self) -> &[Diagnostic] { &self.0.warnings }
    /// The dialect that the files were read in.
    pub fn dialect(&self) -> Dialect { self.0.dialect }
    /// The declared predicates.
    pub fn predicates(&self) -> Vec<Signature> { unimplemented!() }
    /// The constants of a type, spelled as in evidence.
    pub fn constants(&self, type_name: &str) -> Vec<String> { unimplemented!() }
    /// Counts groundings without solving.
    pub fn check(&self) -> Check { unimplemented!() }
    /// Finds a most probable world, with microlp as the ILP solver.
    pub fn solve(&self, options: &Options) -> Result<Solution, Diagnostics> { unimplemented!() }
    /// Like [`solve`](Self::solve), with progress, a stop flag or another ILP solver.
    pub fn solve_with(&self, options: &Options, hooks: Hooks<'_>) -> Result<Solution, Diagnostics> { unimplemented!() }
    /// Reads a world: the atoms listed, the evidence, and all else false.
    pub fn read_world(&self, source: &Source) -> Result<World, Diagnostics> { unimplemented!() }
    /// Scores a world, listing up to `violations` violated groundings per formula.
    pub fn score(&self, world: &World, violations: usize) -> Score { unimplemented!() }
    /// The first `cap` query atoms that are true, or with `false_too` all of them, by predicate.
    pub fn atoms(&self, world: &World, false_too: bool, cap: usize) -> Capped<AtomValue> { unimplemented!() }
    /// The first `cap` atoms on which two worlds differ, with their values in `after`.
    pub fn changes(&self, before: &World, after: &World, cap: usize) -> Capped<AtomValue> { unimplemented!() }
    /// The groundings that push `atom` each way in `world`, at most `cap` for each.
    pub fn explain(&self, world: &World, atom: &str, cap: usize) -> Result<Explanation, Diagnostics> { unimplemented!() }
    /// The same model with one more hard formula, which gives `atom` this value. Worlds and costs
    /// carry over between the two.
    pub fn assuming(&self, atom: &str, value: bool) -> Result<Self, Diagnostics> { unimplemented!() }
    /// The full ground problem for another solver. `cpa` aggregates the rows of LP and MPS.
    pub fn export(&self, format: Format, cpa: bool) -> Result<(String, ExportMap), Diagnostics> { unimplemented!() }
}
