//! How each clause's true groundings would change with each single atom, by joins and with no network.
//!
//! A *unit* is an atom, or all atoms of one key of a `!` predicate. An atom's *difference* is the
//! number of true groundings when it alone is true in its unit, less that when none is, with every other
//! unit as in a given world. A literal decides the groundings whose other literals are false, and one
//! join counts those for all its atoms. That is wrong only where two literals meet in one unit. Such
//! groundings are few, so they are enumerated and put right.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::nested::{Reduction, Residue};
use super::query::{Query, distinct_variables, variables_of};
use super::rule::Member;
use super::{Candidate, Fuel, Grounder, HARD, Head, Join, Kind, Rule};
use crate::common::halt::{Halt, Halted};
use crate::lang::model::{Constant, Disjunction, Literal, Predicate, ShareId, Term, Variable};
use crate::relational::store::{Atom, Snapshot, Test, View, value};

#[derive(Clone, Copy)]
pub(crate) struct Difference {
    pub atom: Atom,
    /// `None` for a hard clause.
    pub share: Option<ShareId>,
    pub groundings: f64,
}

pub(crate) struct Differences<'a> {
    grounder: &'a Grounder,
    world: &'a Candidate,
    /// Per predicate, the places that tell its units apart.
    keys: Vec<Vec<usize>>,
    /// The steps that one join may take. Past them it fails as if it were stopped.
    steps: u64,
    /// If there is one, only the atoms in it get their differences.
    wanted: Option<&'a Snapshot>,
    halt: Halt<'a>,
}

type Found = Vec<Difference>;

impl<'a> Differences<'a> {
    pub fn new(grounder: &'a Grounder, world: &'a Candidate, halt: Halt<'a>) -> Self {
        let program = &grounder.program;
        let places = |(id, predicate): (usize, &Predicate)| {
            program.key_places(id).unwrap_or_else(|| (0..predicate.types.len()).collect())
        };
        let keys = program.predicates.iter().enumerate().map(places).collect();
        Self { grounder, world, keys, steps: u64::MAX, wanted: None, halt }
    }

    pub fn within(self, steps: u64, wanted: Option<&'a Snapshot>) -> Self {
        Self { steps, wanted, ..self }
    }

    /// For a clause that is not in the model.
    pub fn of_clause(&self, clause: &Disjunction) -> Result<Vec<Found>, Halted> {
        self.of(&self.rule(clause))
    }

    /// The groundings of such a clause that the world makes false, and whose first atom is open and `counts`.
    pub fn falsified(
        &self,
        clause: &Disjunction,
        counts: impl Fn(Atom) -> bool + Sync,
    ) -> Result<f64, Halted> {
        let rule = self.rule(clause);
        let query = self.grounder.falsified(&rule, View::World(&self.world.snapshot), self.halt);
        let head = distinct_variables(variables_of(&rule.literals[0].arguments));
        let found =
            self.collect(&rule, &rule.literals[0], (query, head), |atom, _| counts(atom).into())?;
        Ok(found.iter().flatten().map(|difference| difference.groundings).sum())
    }

    fn rule(&self, clause: &Disjunction) -> Rule {
        let mut rule = Rule::new(clause, Kind::Hard, &self.grounder.program, &self.grounder.store);
        rule.members.push(Member { clause: 0, share: None, weight: HARD });
        rule
    }

    /// The first atom of its unit.
    pub fn unit(&self, atom: Atom) -> Atom {
        let numbering = &self.grounder.store.numbering;
        let (predicate, tuple) = numbering.decode(atom);
        let kept =
            |(place, constant)| if self.keys[predicate].contains(&place) { constant } else { 0 };
        numbering.atom(predicate, tuple.into_iter().enumerate().map(kept))
    }

    /// Each open atom after its unit, sorted.
    pub fn units(&self) -> Vec<(Atom, Atom)> {
        let mut units =
            Vec::from_iter(self.grounder.store.open_atoms().map(|atom| (self.unit(atom), atom)));
        units.par_sort_unstable();
        units
    }

    /// Lists to be added up, in a fixed order.
    pub fn of(&self, rule: &Rule) -> Result<Vec<Found>, Halted> {
        if rule.nested_varies {
            return self.by_evaluation(rule);
        }
        let mut found = Vec::new();
        for &position in &rule.varying {
            found.extend(self.decided_by(rule, position)?);
            let siblings = self.siblings(rule, position);
            for &sibling in &siblings {
                found.extend(self.corrections(rule, position, sibling, &siblings)?);
            }
        }
        Ok(found)
    }

    /// The groundings in which all is false but for the literals at the `free` positions, and the
    /// variables that tell those literals and the weight.
    fn all_false_but(&self, rule: &'a Rule, free: &[usize]) -> (Query<'a>, Vec<Variable>) {
        let mut query = self.grounder.falsified(rule, View::World(&self.world.snapshot), self.halt);
        let (first, mut index) = (self.grounder.every(rule).tests.len(), 0..);
        query
            .tests
            .retain(|_| index.next().is_some_and(|at| at < first || !free.contains(&(at - first))));
        let variables = free.iter().flat_map(|&at| variables_of(&rule.literals[at].arguments));
        (
            query,
            distinct_variables(
                variables.chain(rule.selector.as_ref().map(|selector| selector.variable)),
            ),
        )
    }

    /// `change` gives the difference that one grounding makes to the atom of `literal`.
    fn collect(
        &self,
        rule: &Rule,
        literal: &Literal,
        (query, head): (Query<'a>, Vec<Variable>),
        change: impl Fn(Atom, &[Constant]) -> f64 + Sync,
    ) -> Result<Vec<Found>, Halted> {
        let is_wanted =
            self.wanted.map(|atoms| Test::new(&atoms[literal.predicate], true, &literal.arguments));
        let join = Join::new(query.and(is_wanted), Head::These(&head));
        let found =
            join.fold(&Fuel::new(self.halt, self.steps), |found: &mut Found, binding, count| {
                if let Some(atom) = self.grounder.store.open_atom(literal, binding) {
                    let (share, groundings) = (
                        rule.members[rule.member(binding)].share,
                        change(atom, binding) * count as f64,
                    );
                    found.extend((groundings != 0.0).then_some(Difference {
                        atom,
                        share,
                        groundings,
                    }));
                }
                true
            });
        found.map_err(|_| Halted)
    }

    fn decided_by(&self, rule: &'a Rule, position: usize) -> Result<Vec<Found>, Halted> {
        let literal = &rule.literals[position];
        self.collect(rule, literal, self.all_false_but(rule, &[position]), |_, _| sign(literal))
    }

    /// The other literals that can be in its unit.
    fn siblings(&self, rule: &Rule, position: usize) -> Vec<usize> {
        let flipped = &rule.literals[position];
        let can_meet = |other: &Literal| {
            let mut keys = self.keys[flipped.predicate]
                .iter()
                .map(|&at| (flipped.arguments[at], other.arguments[at]));
            other.predicate == flipped.predicate
                && keys
                    .all(|pair| !matches!(pair, (Term::Constant(a), Term::Constant(b)) if a != b))
        };
        rule.varying
            .iter()
            .copied()
            .filter(|&at| at != position && can_meet(&rule.literals[at]))
            .collect()
    }

    /// For the groundings in which `sibling` is the first of `siblings` that is in the literal's unit.
    fn corrections(
        &self,
        rule: &'a Rule,
        position: usize,
        sibling: usize,
        siblings: &[usize],
    ) -> Result<Vec<Found>, Halted> {
        let (store, flipped) = (&self.grounder.store, &rule.literals[position]);
        let (keys, types) = (
            &self.keys[flipped.predicate],
            &self.grounder.program.predicates[flipped.predicate].types,
        );
        let (query, head) = self.all_false_but(rule, &[siblings, &[position]].concat());
        let pairs = keys
            .iter()
            .map(|&at| (types[at], flipped.arguments[at], rule.literals[sibling].arguments[at]));
        let query = query
            .and(pairs.filter(|(_, a, b)| a != b).map(|(domain, a, b)| store.equal(domain, a, b)));
        let world = View::World(&self.world.snapshot);
        let tests =
            Vec::from_iter(siblings.iter().map(|&at| store.test(world, &rule.literals[at])));

        self.collect(rule, flipped, (query, head), |atom, binding| {
            let (mut inside, mut any_true, mut true_outside) =
                (SmallVec::<[_; 4]>::new(), false, false);
            for (&at, test) in siblings.iter().zip(&tests) {
                let (other, holds) = (&rule.literals[at], test.holds(binding));
                let agrees = |&key: &usize| {
                    value(other.arguments[key], binding) == value(flipped.arguments[key], binding)
                };
                match store.open_atom(other, binding).filter(|_| keys.iter().all(agrees)) {
                    Some(other_atom) => inside.push((at, other_atom, other.positive)),
                    None => true_outside |= holds,
                }
                any_true |= holds;
            }
            if inside.first().is_none_or(|&(at, ..)| at != sibling) {
                return 0.0;
            }
            let was_counted = if any_true { 0.0 } else { sign(flipped) };
            let is_repeat = inside.iter().any(|&(at, other, _)| at < position && other == atom);
            if true_outside || is_repeat {
                return -was_counted;
            }
            inside.push((position, atom, flipped.positive));
            let holds = |state| {
                inside.iter().any(|&(_, other, positive)| (Some(other) == state) == positive)
            };
            f64::from(holds(Some(atom))) - f64::from(holds(None)) - was_counted
        })
    }

    /// For a rule that is more than a clause: grounds each of its formulas, and tries each atom in it.
    fn by_evaluation(&self, rule: &Rule) -> Result<Vec<Found>, Halted> {
        let (grounder, halt) = (self.grounder, self.halt);
        let nested = grounder.nested(rule, None, halt);
        let join = Join::new(grounder.falsified(rule, View::Certain, halt), Head::All);
        let found = join.fold(&Fuel::unlimited(halt), |found: &mut Found, binding, _| {
            let mut effects = Reduction { room: usize::MAX, falsified: &mut |_, _| {} };
            let mut parts = match nested.residue(binding, &mut effects) {
                Residue::Any(parts) => parts,
                whole => vec![whole],
            };
            let literal = |literal: &Literal| {
                Some(Residue::Literal(
                    grounder.store.open_atom(literal, binding)?,
                    literal.positive,
                ))
            };
            parts.extend(rule.varying_literals().filter_map(literal));
            let share = rule.members[rule.member(binding)].share;
            self.try_each_atom(&parts, |atom, groundings| {
                found.push(Difference { atom, share, groundings })
            })
        });
        found.map_err(|_| Halted)
    }

    /// Reports the differences that are not 0 in a disjunction of `parts`. False if it is stopped.
    fn try_each_atom(&self, parts: &[Residue], mut report: impl FnMut(Atom, f64)) -> bool {
        let mut occurrences = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            part.each_atom(&mut |atom| occurrences.push((self.unit(atom), index, atom)));
        }
        occurrences.sort_unstable();
        let in_world = |atom: Atom| self.world.world.holds(atom);
        let trues = parts.iter().filter(|part| part.holds(&in_world)).count();
        let mut pace = self.halt.pace();
        for unit in occurrences.chunk_by(|a, b| a.0 == b.0) {
            let touched = || unit.chunk_by(|a, b| a.1 == b.1).map(|same| &parts[same[0].1]);
            if touched().filter(|part| part.holds(&in_world)).count() < trues {
                continue;
            }
            let mut atoms = Vec::from_iter(unit.iter().map(|&(.., atom)| atom));
            atoms.sort_unstable();
            atoms.dedup();
            let holds = |state: Option<Atom>| {
                let value = |atom: Atom| {
                    if atoms.binary_search(&atom).is_ok() {
                        Some(atom) == state
                    } else {
                        in_world(atom)
                    }
                };
                touched().any(|part| part.holds(&value))
            };
            let with_none = holds(None);
            for &atom in atoms.iter().filter(|&&atom| holds(Some(atom)) != with_none) {
                report(atom, if with_none { -1.0 } else { 1.0 });
            }
            if pace.take(occurrences.len()).is_err() {
                return false;
            }
        }
        true
    }
}

fn sign(literal: &Literal) -> f64 {
    if literal.positive { 1.0 } else { -1.0 }
}
