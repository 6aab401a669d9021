//! Groups of atoms that are counted together: one per key of a cardinality constraint or a clique.

use super::query::{Query, variables_of};
use super::{Abort, Fuel, Grounder, Head, Join, Variables};
use crate::common::halt::Halt;
use crate::graph::{Charge, Factor, Factors};
use crate::lang::model::{
    Cardinality, FormulaId, Literal, PredicateId, Program, ShareId, Term, Variable,
};
use crate::relational::store::{Atom, Relation, Snapshot, Test, Tuple, View, bind, value};

/// The join steps allowed for each grounding that may be held.
const STEPS_PER_GROUNDING: u64 = 2;

/// The counted atoms under one key.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub key: Tuple,
    /// Sorted.
    pub open: Vec<Atom>,
    /// Those that the evidence makes true.
    pub trues: Vec<Atom>,
}

impl Group {
    /// What the evidence leaves of bounds on the whole group, as a factor on its open atoms.
    pub fn factor(&self, min: u32, max: u32) -> Factor<Charge> {
        let trues = self.trues.len() as u32;
        match max.checked_sub(trues) {
            Some(max) => Factor::Between(min.saturating_sub(trues), max),
            None => Factor::Between(1, 0),
        }
    }

    /// Adds factors that charge `penalty` unless the open atoms meet `bounds`. The bounds are put
    /// on copies of the atoms, which may differ from them only if the penalty is paid.
    pub(super) fn add_softened(
        &self,
        bounds: Factor<Charge>,
        penalty: ShareId,
        variables: &mut Variables,
        factors: &mut Factors,
    ) {
        let (literals, charge) =
            (Vec::from_iter(variables.literals(&self.open)), Factor::grounding(Some(penalty), 1));
        if matches!(bounds, Factor::Between(min, max) if min > max.min(literals.len() as u32)) {
            return factors.push_violated(charge, false);
        }
        let is_broken = variables.auxiliary();
        factors.push(charge, [!is_broken]);
        let copies = Vec::from_iter(literals.iter().map(|_| variables.auxiliary()));
        for (&literal, &copy) in literals.iter().zip(&copies) {
            factors.push(Factor::HARD_CLAUSE, [is_broken, literal, !copy]);
            factors.push(Factor::HARD_CLAUSE, [is_broken, !literal, copy]);
        }
        factors.push(bounds, copies);
    }
}

#[derive(Debug)]
pub(crate) struct Counter {
    pub formula: FormulaId,
    pub(super) sizes: Vec<u32>,
    pub(super) variables: Vec<Variable>,
    pub(super) keys: Vec<Term>,
    /// A binding takes part if the evidence makes all of these false.
    pub(super) guards: Vec<Literal>,
    pub counted: Vec<Literal>,
    pub min: u32,
    pub max: u32,
}

impl Counter {
    pub(super) fn new(cardinality: &Cardinality, program: &Program) -> Self {
        let sizes =
            cardinality.variables.iter().map(|v| program.domains[v.domain].constants.len() as u32);
        Self {
            formula: cardinality.formula,
            sizes: sizes.collect(),
            variables: (0..cardinality.variables.len()).collect(),
            keys: cardinality.keys.iter().map(|&key| Term::Variable(key)).collect(),
            guards: cardinality.guards.clone(),
            counted: cardinality.counted.clone(),
            min: cardinality.min,
            max: cardinality.max,
        }
    }

    /// The groups that have a member true in `view`, with those members, sorted by key.
    pub fn groups(
        &self,
        grounder: &Grounder,
        view: View<'_>,
        halt: Halt<'_>,
    ) -> Result<Vec<Group>, Abort> {
        self.groups_where(grounder, view, None, halt)
    }

    /// The whole group of each of these sorted keys.
    pub fn complete(
        &self,
        grounder: &Grounder,
        keys: &[Tuple],
        halt: Halt<'_>,
    ) -> Result<Vec<Group>, Abort> {
        let wanted = self.key_relation(keys.iter());
        let only = Test::new(&wanted, true, &self.keys);
        let mut found =
            self.groups_where(grounder, View::Possible, Some(only), halt)?.into_iter().peekable();
        let empty = |key: &Tuple| Group { key: key.clone(), ..Group::default() };
        Ok(keys
            .iter()
            .map(|key| found.next_if(|group| group.key == *key).unwrap_or_else(|| empty(key)))
            .collect())
    }

    /// How many groups `world` violates, and the sorted keys of up to `cap` of them.
    pub fn violations(
        &self,
        grounder: &Grounder,
        world: &Snapshot,
        cap: usize,
        halt: Halt<'_>,
    ) -> Result<(u128, Vec<Tuple>), Abort> {
        let groups = self.groups(grounder, View::World(world), halt)?;
        let outside = |group: &&Group| {
            !(self.min..=self.max).contains(&((group.open.len() + group.trues.len()) as u32))
        };
        let mut keys: Vec<Tuple> = groups.iter().filter(outside).map(|g| g.key.clone()).collect();
        let mut count = keys.len() as u128;
        if self.min > 0 {
            let present = self.key_relation(groups.iter().map(|group| &group.key));
            let absent = || self.key_query(grounder).and([Test::new(&present, false, &self.keys)]);
            let missing = Join::new(absent(), Head::Count(None)).total(halt)?;
            count = count.saturating_add(missing);
            if cap > 0 {
                let bindings = Join::new(absent(), Head::All).first(cap, halt)?;
                keys.extend(bindings.iter().map(|binding| bind(&self.keys, binding)));
                keys.sort_unstable();
            }
        }
        keys.truncate(cap);
        Ok((count, keys))
    }

    /// Up to `cap` members of one group per counted literal that the evidence makes false.
    pub fn denied(
        &self,
        grounder: &Grounder,
        key: &Tuple,
        cap: usize,
        halt: Halt<'_>,
    ) -> Result<Vec<(PredicateId, Tuple)>, Abort> {
        let (only, mut denied) = (self.key_relation([key].into_iter()), Vec::new());
        for literal in &self.counted {
            let tests = [
                Test::new(&only, true, &self.keys),
                grounder.store.test(View::Possible, literal).negated(),
            ];
            let bindings =
                Join::new(self.bindings(grounder).and(tests), Head::All).first(cap, halt)?;
            denied.extend(
                bindings
                    .iter()
                    .map(|binding| (literal.predicate, bind(&literal.arguments, binding))),
            );
        }
        Ok(denied)
    }

    /// The bindings that pass the guards.
    fn bindings<'a>(&'a self, grounder: &'a Grounder) -> Query<'a> {
        let guards =
            self.guards.iter().map(|guard| grounder.store.test(View::Possible, guard).negated());
        Query::new(&self.sizes, self.variables.clone()).and(guards)
    }

    /// How many groups there are.
    pub fn size(&self, grounder: &Grounder, halt: Halt<'_>) -> Result<u128, Abort> {
        Ok(Join::new(self.key_query(grounder), Head::Count(None)).total(halt)?)
    }

    fn key_query<'a>(&'a self, grounder: &'a Grounder) -> Query<'a> {
        let on_keys = |guard: &&Literal| {
            variables_of(&guard.arguments).all(|v| self.keys.contains(&Term::Variable(v)))
        };
        let guards = self.guards.iter().filter(on_keys);
        Query::new(&self.sizes, variables_of(&self.keys).collect())
            .and(guards.map(|guard| grounder.store.test(View::Possible, guard).negated()))
    }

    fn key_relation<'a>(&self, keys: impl Iterator<Item = &'a Tuple>) -> Relation {
        Relation::new(&Vec::from_iter(variables_of(&self.keys).map(|v| self.sizes[v])), keys)
    }

    fn groups_where(
        &self,
        grounder: &Grounder,
        view: View<'_>,
        only: Option<Test<'_>>,
        halt: Halt<'_>,
    ) -> Result<Vec<Group>, Abort> {
        let store = &grounder.store;
        let steps =
            (grounder.program.limits.max_groundings as u64).saturating_mul(STEPS_PER_GROUNDING);
        // The members of a world are in memory already; only those of the model can explode.
        let limit = if matches!(view, View::World(_)) { u64::MAX } else { steps };
        let mut members: Vec<(Tuple, Atom, bool)> = Vec::new();
        for literal in &self.counted {
            let query = self.bindings(grounder).and([store.test(view, literal)]).and(only.clone());
            let head =
                Vec::from_iter(variables_of(&self.keys).chain(variables_of(&literal.arguments)));
            let join = Join::new(query, Head::These(&head));
            if limit < u64::MAX {
                join.fold(&Fuel::new(halt, limit), |(), _, _| true)
                    .map_err(|cut| cut.blame(self.formula))?;
            }
            let chunks = join.fold(&Fuel::unlimited(halt), |found: &mut Vec<_>, binding, _| {
                let tuple = literal.arguments.iter().map(|&term| value(term, binding));
                let atom = store.numbering.atom(literal.predicate, tuple);
                found.push((
                    bind(&self.keys, binding),
                    atom,
                    store.open_atom(literal, binding).is_some(),
                ));
                true
            });
            members.extend(chunks.map_err(|_| Abort::Halted)?.into_iter().flatten());
        }
        members.sort_unstable();
        members.dedup();
        Ok(Vec::from_iter(members.chunk_by(|a, b| a.0 == b.0).map(|run| {
            let atoms = |open: bool| run.iter().filter(|m| m.2 == open).map(|m| m.1).collect();
            Group { key: run[0].0.clone(), open: atoms(true), trues: atoms(false) }
        })))
    }
}
