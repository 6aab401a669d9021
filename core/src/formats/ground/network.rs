//! A ground file, as the tasks see it.

use super::{GroundFile, Role};
use crate::common::halt::Halt;
use crate::common::world::Atom;
use crate::graph::{
    Abort, Appraisal, Charge, Factor, FactorGraph, GroundModel, GroundNetwork, Grounding, Growth,
    Lit, Var,
};
use crate::relational::ground::Grounder;
use crate::tasks::subject::Subject;
use crate::{Diagnostic, Techniques, World};

/// A running total over violated factors.
#[derive(Clone, Copy, Default)]
pub(super) struct Violations {
    /// Their weights, in the file's unit.
    units: i128,
    hard: u128,
}

impl Violations {
    /// Counts a factor with so many true literals, and returns whether it is violated.
    #[inline]
    pub fn add(&mut self, factor: Factor<Charge>, trues: usize) -> bool {
        let is_broken = factor.excess(trues as i64) > 0;
        let charged = factor.weight().filter(|_| trues == 0);
        self.hard += u128::from(is_broken);
        self.units += charged.map_or(0, |charge| charge.coefficient);
        is_broken || charged.is_some()
    }
}

pub(super) fn count_true(literals: &[Lit], values: &[bool]) -> usize {
    literals.iter().filter(|literal| literal.holds(values)).count()
}

impl GroundFile {
    pub(super) fn appraisal(&self, Violations { units, hard }: Violations) -> Appraisal {
        let cost = self.prices.magnitude(Charge { share: 0, coefficient: units });
        let weight = self.content.greatest_weight - cost;
        Appraisal { cost, weight, vast_weight: 0.0, hard_violated: hard }
    }

    /// The value of each variable of the network.
    fn open_values(&self, world: &World) -> Vec<bool> {
        let mut trues = world.trues.iter().peekable();
        self.atoms
            .iter()
            .map(|&atom| trues.next_if(|&&next| Some(next) == atom).is_some())
            .collect()
    }

    /// The value of each atom of the file.
    pub(super) fn file_values(&self, world: &World) -> Vec<bool> {
        let open = self.open_values(world);
        Vec::from_iter(self.roles.iter().map(|role| match *role {
            Role::Decided(value) => value,
            Role::Open(var) => open[var as usize],
        }))
    }
}

impl GroundModel for GroundFile {
    fn appraise_evidence(&self, _: Halt<'_>) -> Result<Appraisal, Abort> {
        Ok(self.fixed)
    }

    fn appraise(&self, world: &World, halt: Halt<'_>) -> Result<Appraisal, Abort> {
        let (values, mut violations) = (self.file_values(world), Violations::default());
        let mut pace = halt.pace();
        for (factor, literals) in self.factors() {
            violations.add(factor, count_true(literals, &values));
            pace.take(literals.len())?;
        }
        Ok(self.appraisal(violations))
    }

    fn network(&self, _: Grounding) -> Box<dyn GroundNetwork + '_> {
        Box::new(WholeNetwork { file: self, is_announced: false })
    }

    fn complete_network(&self, _: Halt<'_>) -> Result<Box<dyn GroundNetwork + '_>, Abort> {
        Ok(Box::new(WholeNetwork { file: self, is_announced: true }))
    }

    fn open_atoms(&self) -> Box<dyn Iterator<Item = Atom> + '_> {
        Box::new(self.atoms.iter().flatten().copied())
    }

    fn count_open_atoms(&self) -> f64 {
        self.atoms.len() as f64
    }
}

impl Subject for GroundFile {
    fn vocabulary(&self) -> &Grounder {
        &self.vocabulary
    }

    fn formulas(&self) -> Result<&Grounder, Diagnostic> {
        self.formulas.get_or_init(|| self.to_formulas()).as_ref().map_err(Clone::clone)
    }
}

struct WholeNetwork<'a> {
    file: &'a GroundFile,
    /// Whether a round has reported its factors as new.
    is_announced: bool,
}

impl GroundNetwork for WholeNetwork<'_> {
    fn graph(&self) -> FactorGraph<'_> {
        let GroundFile { atoms, open, prices, .. } = self.file;
        FactorGraph { atoms, lists: vec![open], prices }
    }

    fn variable(&self, atom: Atom) -> Option<Var> {
        self.file.atoms.binary_search(&Some(atom)).ok().map(|var| var as Var)
    }

    fn values(&self, world: &World) -> Vec<bool> {
        self.file.open_values(world)
    }

    fn appraise(&mut self, world: &World, halt: Halt<'_>) -> Result<Appraisal, Abort> {
        self.file.appraise(world, halt)
    }

    fn grow(
        &mut self,
        world: &World,
        _: Halt<'_>,
        _: &mut Techniques,
    ) -> Result<Option<Growth>, Abort> {
        let open = &self.file.open;
        if std::mem::replace(&mut self.is_announced, true) || open.len() == 0 {
            return Ok(None);
        }
        let (values, mut violations) = (self.values(world), Violations::default());
        let violated = open
            .iter()
            .filter(|&(factor, literals)| violations.add(factor, count_true(literals, &values)));
        Ok(Some(Growth { violated: violated.count() as u64, groundings: open.len() as u64 }))
    }
}
