//! Evidence and worlds as relations, so that the truth of a literal is a membership test.

mod atoms;
mod hashed;
mod membership;
mod relation;
mod trie;

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

pub(crate) use crate::common::world::Atom;
pub(crate) use atoms::{AtomMap, Numbering, Tuple, bind, value};
pub(crate) use membership::Test;
pub(crate) use relation::{Layout, Relation};
pub(crate) use trie::{Level, Trie};

use crate::lang::model::{Constant, Literal, Predicate, PredicateId, Program, Term, TypeId};

/// One relation per predicate.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot(Vec<Arc<Relation>>);

impl std::ops::Index<PredicateId> for Snapshot {
    type Output = Relation;

    fn index(&self, predicate: PredicateId) -> &Relation {
        &self.0[predicate]
    }
}

/// A sense in which a literal can be true.
#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    /// In the world with these true atoms.
    World(&'a Snapshot),
    /// By the evidence.
    Certain,
    /// For all that the evidence says.
    Possible,
}

#[derive(Debug)]
struct Evidence {
    closed: bool,
    /// Whether the predicate has open atoms.
    varies: bool,
    /// Whether all its atoms are open, which saves looking each atom up.
    all_open: bool,
    trues: Arc<Relation>,
    /// Of a closed predicate, the atoms that may be true; of an open one, those that are false.
    others: Arc<Relation>,
}

impl Evidence {
    fn new(predicate: &Predicate, sizes: &[u32]) -> Self {
        let (facts, closed) = (&predicate.facts, predicate.closed);
        let select = |keep: &dyn Fn(Option<bool>) -> bool| {
            let rows = (0..facts.values.len()).filter(|&row| keep(facts.values[row]));
            let tuples = rows.map(|row| &facts.arguments[row * sizes.len()..][..sizes.len()]);
            Arc::new(Relation::new(sizes, tuples))
        };
        let trues = select(&|value| value == Some(true));
        let varies = !closed || facts.values.contains(&None);
        let others = match varies {
            true => select(&|value| (value == Some(false)) != closed),
            false => Arc::clone(&trues),
        };
        let all_open = !closed && trues.len() + others.len() == 0;
        Self { closed, varies, all_open, trues, others }
    }
}

#[derive(Debug)]
pub(crate) struct Store {
    pub numbering: Numbering,
    evidence: Vec<Evidence>,
    /// The open atoms of closed predicates and the decided atoms of open ones.
    exceptions: AtomMap<bool>,
    /// Per type, its size and the relation `x = y`.
    diagonals: Vec<(u32, OnceLock<Relation>)>,
}

impl Store {
    pub fn new(program: &Program) -> Self {
        let size = |domain: &TypeId| program.domains[*domain].constants.len() as u32;
        let sizes: Vec<Vec<u32>> =
            program.predicates.iter().map(|p| p.types.iter().map(size).collect()).collect();
        let evidence: Vec<Evidence> = (program.predicates.par_iter().zip(&sizes))
            .map(|(predicate, sizes)| Evidence::new(predicate, sizes))
            .collect();

        let mut numbered: Vec<bool> = evidence.iter().map(|evidence| evidence.varies).collect();
        for literal in program.cardinalities.iter().flat_map(|c| &c.counted) {
            numbered[literal.predicate] = true;
        }
        let numbering = Numbering::new(sizes, &numbered);

        let mut exceptions = numbering.map();
        for (predicate, evidence) in evidence.iter().enumerate().filter(|(_, e)| e.varies) {
            for tuple in evidence.others.iter() {
                *exceptions.entry(numbering.atom(predicate, tuple.iter().copied())) = true;
            }
            for tuple in evidence.trues.iter() {
                *exceptions.entry(numbering.atom(predicate, tuple.iter().copied())) =
                    !evidence.closed;
            }
        }
        let diagonals = (0..program.domains.len()).map(|d| (size(&d), OnceLock::new())).collect();
        Self { numbering, evidence, exceptions, diagonals }
    }

    pub fn varies(&self, predicate: PredicateId) -> bool {
        self.evidence[predicate].varies
    }

    /// Of a closed predicate, the atoms that are true or open.
    pub fn possible(&self, predicate: PredicateId) -> Option<&Relation> {
        let evidence = &self.evidence[predicate];
        evidence.closed.then_some(&*evidence.others)
    }

    /// The atoms that the evidence does not decide, which may be too many to go through.
    pub fn open_atoms(&self) -> impl Iterator<Item = Atom> {
        let varying = self.evidence.iter().enumerate().filter(|(_, evidence)| evidence.varies);
        varying.flat_map(move |(predicate, evidence)| {
            let listed = evidence.others.iter().filter(|_| evidence.closed);
            let listed =
                listed.map(move |tuple| self.numbering.atom(predicate, tuple.iter().copied()));
            let all = self.numbering.atoms(predicate).take_while(|_| !evidence.closed);
            listed.chain(all).filter(|&atom| self.exceptions.get(atom) == evidence.closed)
        })
    }

    pub fn count_open_atoms(&self) -> f64 {
        let counts = self.evidence.iter().enumerate().map(|(predicate, evidence)| {
            let (trues, others) = (evidence.trues.len() as f64, evidence.others.len() as f64);
            let all = self.numbering.count(predicate);
            if evidence.closed { others - trues } else { all - trues - others }
        });
        counts.sum::<f64>().min(f64::MAX)
    }

    /// The atom of `literal` under `binding`, unless the evidence decides it.
    #[inline]
    pub fn open_atom(&self, literal: &Literal, binding: &[Constant]) -> Option<Atom> {
        let tuple = literal.arguments.iter().map(|&term| value(term, binding));
        self.open_tuple(literal.predicate, tuple)
    }

    #[inline]
    pub fn open_tuple(
        &self,
        predicate: PredicateId,
        tuple: impl IntoIterator<Item = Constant>,
    ) -> Option<Atom> {
        let evidence = &self.evidence[predicate];
        let atom = evidence.varies.then(|| self.numbering.atom(predicate, tuple))?;
        (evidence.all_open || self.exceptions.get(atom) == evidence.closed).then_some(atom)
    }

    /// The test that `literal` is true in `view`.
    pub fn test<'a>(&'a self, view: View<'a>, literal: &Literal) -> Test<'a> {
        let evidence = &self.evidence[literal.predicate];
        let (relation, member) = match (view, literal.positive) {
            (View::World(world), positive) => (&world[literal.predicate], positive),
            (View::Certain, true) => (&*evidence.trues, true),
            (View::Possible, false) => (&*evidence.trues, false),
            (View::Certain, false) => (&*evidence.others, !evidence.closed),
            (View::Possible, true) => (&*evidence.others, evidence.closed),
        };
        Test::new(relation, member, &literal.arguments)
    }

    /// The test that two terms of one type are equal.
    pub fn equal(&self, domain: TypeId, left: Term, right: Term) -> Test<'_> {
        let (size, diagonal) = &self.diagonals[domain];
        let diagonal =
            diagonal.get_or_init(|| Relation::new(&[*size; 2], (0..*size).map(|c| [c; 2])));
        Test::new(diagonal, true, &[left, right])
    }

    /// The world in which the evidence and these sorted open atoms are true.
    pub fn world(&self, atoms: &[Atom]) -> Snapshot {
        self.snapshot(atoms, |evidence, chosen| union(&evidence.trues, chosen))
    }

    /// These sorted atoms alone.
    pub fn only(&self, atoms: &[Atom]) -> Snapshot {
        self.snapshot(atoms, |_, chosen| Arc::new(chosen))
    }

    /// Prepares [`Active`] tests for these sorted open atoms.
    pub fn active(&self, atoms: &[Atom]) -> Active {
        let falses = || {
            self.snapshot(atoms, |evidence, chosen| match evidence.closed {
                false => union(&evidence.others, chosen),
                true if chosen.len() == 0 => Arc::clone(&evidence.others),
                true => Arc::new(evidence.others.without(&chosen)),
            })
        };
        let (trues, falses) = rayon::join(|| self.world(atoms), falses);
        Active { trues, falses }
    }

    /// The test that `literal` is false by the evidence or else has an active atom.
    pub fn falsifiable<'a>(&'a self, active: &'a Active, literal: &Literal) -> Test<'a> {
        let predicate = literal.predicate;
        match literal.positive {
            true => Test::new(
                &active.falses[predicate],
                !self.evidence[predicate].closed,
                &literal.arguments,
            ),
            false => Test::new(&active.trues[predicate], true, &literal.arguments),
        }
    }

    fn snapshot(
        &self,
        atoms: &[Atom],
        relation: impl Fn(&Evidence, Relation) -> Arc<Relation> + Sync,
    ) -> Snapshot {
        let relations = self.evidence.par_iter().enumerate().map(|(predicate, evidence)| {
            relation(evidence, self.numbering.relation(predicate, atoms))
        });
        Snapshot(relations.collect())
    }
}

/// A set of open atoms, joined with the evidence on either side.
pub(crate) struct Active {
    /// The world in which all of them are true.
    pub trues: Snapshot,
    /// `Evidence::others` if all of them were false by evidence.
    falses: Snapshot,
}

fn union(base: &Arc<Relation>, more: Relation) -> Arc<Relation> {
    match (base.len(), more.len()) {
        (_, 0) => Arc::clone(base),
        (0, _) => Arc::new(more),
        _ => Arc::new(base.union(&more)),
    }
}
