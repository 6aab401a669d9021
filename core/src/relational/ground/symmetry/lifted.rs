//! The factor graph of a model in which the constants of each bundle do the same.
//!
//! It has the groundings on the bundles' stand-ins, each weighted by how many it stands for. So an
//! assignment costs exactly what the world that it expands to does, and by the choice of
//! [`Bundles`], some optimal world is among those.
//!
//! S. Sarkhel, D. Venugopal, P. Singla and V. Gogate, "Lifted MAP inference for Markov logic
//! networks", AISTATS 2014.

use std::collections::BTreeSet;

use super::bundles::Bundles;
use super::cells::Cells;
use crate::World;
use crate::common::halt::Halt;
use crate::common::tuning::lifting::{LEAST_SAVING, MAX_BINDINGS, MAX_KIND_ATOMS};
use crate::graph::{Factor, FactorGraph, Factors, LiftedGraph, Lit};
use crate::lang::model::{Constant, Term, TypeId};
use crate::relational::ground::{
    Abort, Cuts, Fuel, Grounder, Head, Join, Kind, Rule, Scope, Variables,
};
use crate::relational::store::{Atom, Relation, Test, bind};

pub(crate) struct Lifted<'a> {
    grounder: &'a Grounder,
    bundles: Bundles,
    variables: Variables,
    factors: Factors,
    /// The groundings that the factors stand for.
    groundings: u128,
    /// The atoms that decide a constant's kind, with their cells.
    deciding: BTreeSet<(usize, Atom)>,
}

impl<'a> Lifted<'a> {
    /// `None` unless the model has interchangeable constants, and is far smaller for them.
    pub fn new(grounder: &'a Grounder, halt: Halt<'_>) -> Result<Option<Self>, Abort> {
        let program = &grounder.program;
        if grounder.penalty.is_some() || grounder.rules.iter().any(|rule| rule.nested_varies) {
            return Ok(None);
        }
        let cells = Cells::find(program);
        if cells.0.iter().all(Vec::is_empty) {
            return Ok(None);
        }
        // A trial with one bundle per cell shows how many kinds there are.
        let sizes = Vec::from_iter(program.domains.iter().map(|domain| domain.constants.len()));
        let Some(trial) = Self::ground(grounder, Bundles::new(&cells, &sizes, |_| 1), halt)? else {
            return Ok(None);
        };
        let atoms = |cell: usize| trial.deciding.range((cell, 0)..(cell + 1, 0)).count();
        if trial.deciding.iter().any(|&(cell, _)| atoms(cell) > MAX_KIND_ATOMS) {
            return Ok(None);
        }
        let lifted =
            Self::ground(grounder, Bundles::new(&cells, &sizes, |cell| 1 << atoms(cell)), halt)?;
        Ok(lifted.filter(|lifted| {
            lifted.groundings >= LEAST_SAVING * lifted.factors.len().max(1) as u128
        }))
    }

    /// `None` if that would be too much work.
    fn ground(
        grounder: &'a Grounder,
        bundles: Bundles,
        halt: Halt<'_>,
    ) -> Result<Option<Self>, Abort> {
        let rules = grounder.rules.iter().filter(|rule| rule.varies());
        let bindings = rules.clone().map(|rule| {
            let sizes = types_of(grounder, rule)
                .into_iter()
                .map(|domain| bundles.kept[domain].len() as f64);
            sizes.product::<f64>() * rule.shared_clauses().max(1) as f64
        });
        if bindings.sum::<f64>() > MAX_BINDINGS {
            return Ok(None);
        }
        let (variables, (factors, groundings, deciding)) =
            (Variables::new(&grounder.store), Default::default());
        let mut lifted = Self { grounder, bundles, variables, factors, groundings, deciding };
        for rule in rules {
            lifted.add_rule(rule, halt)?;
        }
        match lifted.add_groups(halt) {
            Err(Abort::TooLarge(_)) => Ok(None),
            outcome => outcome.map(|()| Some(lifted)),
        }
    }

    fn add_rule(&mut self, rule: &Rule, halt: Halt<'_>) -> Result<(), Abort> {
        let (grounder, types) = (self.grounder, types_of(self.grounder, rule));
        let kept = Vec::from_iter(types.iter().zip(&rule.sizes).map(|(&domain, &size)| {
            Relation::new(&[size], self.bundles.kept[domain].iter().map(|&constant| [constant]))
        }));
        let is_open = grounder.is_open(rule, halt);
        for query in grounder.select(rule, Scope::All, halt) {
            let tests = kept
                .iter()
                .enumerate()
                .map(|(v, constants)| Test::new(constants, true, &[Term::Variable(v)]));
            let chunks = Join::new(query.and(tests), Head::All).fold(
                &Fuel::unlimited(halt),
                |found: &mut Vec<Vec<Constant>>, binding, _| {
                    found.extend(is_open(binding).then(|| binding.to_vec()));
                    true
                },
            );
            for binding in chunks.map_err(|_| Abort::Halted)?.iter().flatten() {
                self.add_grounding(rule, &types, binding);
            }
        }
        Ok(())
    }

    fn add_grounding(&mut self, rule: &Rule, types: &[TypeId], binding: &[Constant]) {
        let (program, store) = (&self.grounder.program, &self.grounder.store);
        let stand_ins = self.bundles.among(types, binding);
        let copies = self.bundles.copies(&stand_ins);
        if copies == 0 {
            return;
        }
        self.groundings += copies;
        let literals = rule.varying_literals().filter_map(|literal| {
            let types = &program.predicates[literal.predicate].types;
            let tuple = self.bundles.canonical(types, bind(&literal.arguments, binding));
            let atom = store.open_tuple(literal.predicate, tuple.iter().copied())?;
            if let ([_, _], [(bundle, _)]) =
                (&stand_ins[..], &self.bundles.among(types, &tuple)[..])
            {
                self.deciding.insert((self.bundles.all[*bundle].cell, atom));
            }
            Some(Lit::new(self.variables.intern(atom), literal.positive))
        });
        let factor = Factor::grounding(rule.members[rule.member(binding)].share, copies);
        // Two atoms of a bundle are one variable, so a clause can become true for good.
        if self.factors.push_clause(factor, literals) == Some(true) && rule.kind == Kind::Negative {
            self.factors.push_violated(factor, true);
        }
    }

    /// Each group of a cardinality constraint has at most one constant from a cell, in its key.
    fn add_groups(&mut self, halt: Halt<'_>) -> Result<(), Abort> {
        let (grounder, mut cuts) = (self.grounder, Cuts::new(self.grounder));
        for (index, cardinality) in grounder.program.cardinalities.iter().enumerate() {
            let types = Vec::from_iter(
                cardinality.keys.iter().map(|&key| cardinality.variables[key].domain),
            );
            for group in cuts.admit_groups(index, None, halt)? {
                let is_kept = types
                    .iter()
                    .zip(&group.key)
                    .all(|(&d, c)| self.bundles.kept[d].binary_search(c).is_ok());
                if is_kept && self.bundles.copies(&self.bundles.among(&types, &group.key)) > 0 {
                    let literals =
                        group.open.iter().map(|&atom| Lit::new(self.variables.intern(atom), true));
                    self.factors.push(group.factor(cardinality.min, cardinality.max), literals);
                }
            }
        }
        Ok(())
    }
}

impl LiftedGraph for Lifted<'_> {
    fn graph(&self) -> FactorGraph<'_> {
        FactorGraph {
            atoms: self.variables.atoms(),
            lists: vec![&self.factors],
            prices: &self.grounder.prices,
        }
    }

    fn groundings(&self) -> u128 {
        self.groundings
    }

    fn constants(&self) -> usize {
        self.bundles.all.iter().map(|bundle| bundle.members.len()).sum()
    }

    fn world(&self, values: &[bool], halt: Halt<'_>) -> Result<World, Abort> {
        let (program, numbering) = (&self.grounder.program, &self.grounder.store.numbering);
        let mut trues = Vec::new();
        for atom in self.variables.atoms_where(|var| values[var]) {
            let (predicate, tuple) = numbering.decode(atom);
            let types = &program.predicates[predicate].types;
            let copies = self.bundles.copies(&self.bundles.among(types, &tuple));
            if trues.len() as u128 + copies > program.limits.max_groundings as u128 {
                let mut clauses = program.clauses.iter();
                let cause =
                    clauses.find(|c| c.body.literals.iter().any(|l| l.predicate == predicate));
                return Err(Abort::TooLarge(cause.map_or(0, |clause| clause.formula)));
            }
            self.bundles.expand(types, &tuple, |copy| trues.push(numbering.atom(predicate, copy)));
            halt.check()?;
        }
        trues.sort();
        Ok(World::new(trues))
    }
}

/// The types of the variables of a rule's clause, which come first in its bindings.
fn types_of(grounder: &Grounder, rule: &Rule) -> Vec<TypeId> {
    let body = &grounder.program.clauses[rule.members[0].clause].body;
    body.variables[..body.free].iter().map(|variable| variable.domain).collect()
}
