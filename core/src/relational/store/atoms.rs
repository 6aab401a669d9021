//! Ground atoms as numbers.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Relation;
use super::hashed::HashedAtoms;
use crate::common::tuning::joins::{DENSE_PREDICATE, DENSE_TOTAL};
use crate::common::world::Atom;
use crate::lang::model::{Constant, PredicateId, Term};

pub(crate) type Tuple = SmallVec<[Constant; 6]>;

#[inline]
pub(crate) fn value(term: Term, binding: &[Constant]) -> Constant {
    match term {
        Term::Variable(variable) => binding[variable],
        Term::Constant(constant) => constant,
    }
}

pub(crate) fn bind(terms: &[Term], binding: &[Constant]) -> Tuple {
    terms.iter().map(|&term| value(term, binding)).collect()
}

/// Predicates with no more atoms always fit, however many a model has.
const ALWAYS_ORDERED: u64 = 1 << 32;

/// Numbers the atoms of some predicates, the small predicates first. An atom is its predicate's
/// offset plus its arguments in mixed radix. If there are more atoms than numbers, the large
/// predicates share what the small ones leave, and their atoms are [hashed](HashedAtoms).
#[derive(Debug)]
pub(crate) struct Numbering {
    sizes: Vec<Vec<u32>>,
    /// Empty for a predicate that is not numbered.
    ranges: Vec<std::ops::Range<Atom>>,
    /// The predicates that have atoms, by offset.
    order: Vec<PredicateId>,
    dense: u64,
    /// Where the ranges of the hashed predicates begin.
    first_hashed: Atom,
    hashed: HashedAtoms,
}

impl Numbering {
    pub fn new(sizes: Vec<Vec<u32>>, wanted: &[bool]) -> Self {
        let count = |predicate: PredicateId| {
            sizes[predicate].iter().fold(1_u64, |n, &size| n.saturating_mul(size.into()))
        };
        let mut order: Vec<PredicateId> =
            (0..sizes.len()).filter(|&p| wanted[p] && count(p) > 0).collect();
        let fits = order.iter().map(|&p| count(p)).fold(0, u64::saturating_add) < u64::MAX;
        let is_hashed = |predicate: PredicateId| !fits && count(predicate) > ALWAYS_ORDERED;
        order.sort_by_key(|&predicate| (is_hashed(predicate), count(predicate) > DENSE_PREDICATE));
        let (ordered, hashed) = order.split_at(order.partition_point(|&p| !is_hashed(p)));
        let (mut ranges, mut next, mut dense) = (vec![0..0; sizes.len()], 0_u64, 0);
        for &predicate in ordered {
            let end = next + count(predicate);
            if count(predicate) <= DENSE_PREDICATE && end <= DENSE_TOTAL {
                dense = end;
            }
            ranges[predicate] = next..end;
            next = end;
        }
        let share = (u64::MAX - next) / hashed.len().max(1) as u64;
        for (&predicate, index) in hashed.iter().zip(0..) {
            ranges[predicate] = next + index * share..next + (index + 1) * share;
        }
        Self { sizes, ranges, order, dense, first_hashed: next, hashed: HashedAtoms::default() }
    }

    #[inline]
    pub fn is_hashed(&self, predicate: PredicateId) -> bool {
        self.ranges[predicate].end > self.first_hashed
    }

    /// All atoms of a predicate that is numbered, which may be too many to go through.
    pub fn atoms(&self, predicate: PredicateId) -> impl Iterator<Item = Atom> {
        let (range, sizes) = (self.range(predicate), &self.sizes[predicate]);
        (0..range.end - range.start).map_while(move |index| match self.is_hashed(predicate) {
            true => ((index as f64) < self.count(predicate))
                .then(|| self.atom(predicate, digits(sizes, index))),
            false => Some(range.start + index),
        })
    }

    /// How many atoms a predicate has.
    pub fn count(&self, predicate: PredicateId) -> f64 {
        let sizes = self.sizes[predicate].iter();
        sizes.fold(1.0, |count, &size| (count * f64::from(size)).min(f64::MAX))
    }

    /// The number after the last that an atom may have.
    pub fn end(&self) -> Atom {
        self.ranges.iter().map(|range| range.end).max().unwrap_or(0)
    }

    /// The numbers that a predicate's atoms may have.
    pub fn range(&self, predicate: PredicateId) -> std::ops::Range<Atom> {
        self.ranges[predicate].clone()
    }

    pub fn sizes(&self, predicate: PredicateId) -> &[u32] {
        &self.sizes[predicate]
    }

    #[inline]
    pub fn atom(&self, predicate: PredicateId, tuple: impl IntoIterator<Item = Constant>) -> Atom {
        if self.is_hashed(predicate) {
            return self.hashed.atom(&self.ranges[predicate], tuple.into_iter().collect());
        }
        let digits = tuple.into_iter().zip(&self.sizes[predicate]);
        self.ranges[predicate].start
            + digits.fold(0, |index, (c, &size)| index * u64::from(size) + u64::from(c))
    }

    pub fn tuple(&self, predicate: PredicateId, atom: Atom) -> Tuple {
        match self.is_hashed(predicate) {
            true => self.hashed.tuple(atom),
            false => digits(&self.sizes[predicate], atom - self.ranges[predicate].start),
        }
    }

    /// Those of these sorted atoms that belong to `predicate`.
    pub fn relation(&self, predicate: PredicateId, atoms: &[Atom]) -> Relation {
        let (sizes, atoms) = (self.sizes(predicate), self.of(predicate, atoms));
        match self.is_hashed(predicate) {
            true => Relation::new(sizes, atoms.iter().map(|&atom| self.hashed.tuple(atom))),
            false => Relation::sorted(sizes, atoms.len(), self.tuples(predicate, atoms)),
        }
    }

    /// The tuples of these sorted atoms of a predicate that is not hashed, end to end.
    fn tuples(&self, predicate: PredicateId, atoms: &[Atom]) -> Vec<Constant> {
        let sizes = &self.sizes[predicate];
        let Some((&first, &last_size)) = atoms.first().zip(sizes.last()) else { return Vec::new() };
        let mut tuples = Vec::with_capacity(atoms.len() * sizes.len());
        let (mut previous, mut tuple) = (first, self.tuple(predicate, first));
        for &atom in atoms {
            // Neighbours mostly differ in the last argument alone, which takes no division.
            let last = &mut tuple[sizes.len() - 1];
            if atom - previous < u64::from(last_size - *last) {
                *last += (atom - previous) as Constant;
            } else {
                tuple = self.tuple(predicate, atom);
            }
            tuples.extend(tuple.iter().copied());
            previous = atom;
        }
        tuples
    }

    pub fn decode(&self, atom: Atom) -> (PredicateId, Tuple) {
        let predicate = self.order[self.order.partition_point(|&p| self.ranges[p].end <= atom)];
        (predicate, self.tuple(predicate, atom))
    }

    /// The part of a sorted list that belongs to `predicate`.
    pub fn of<'a>(&self, predicate: PredicateId, atoms: &'a [Atom]) -> &'a [Atom] {
        let range = &self.ranges[predicate];
        &atoms
            [atoms.partition_point(|&a| a < range.start)..atoms.partition_point(|&a| a < range.end)]
    }

    pub fn map<T: Copy + Default>(&self) -> AtomMap<T> {
        AtomMap { dense: vec![T::default(); self.dense as usize], sparse: FxHashMap::default() }
    }
}

/// `index` in the mixed radix of `sizes`.
fn digits(sizes: &[u32], mut index: u64) -> Tuple {
    let mut tuple = Tuple::from_slice(sizes);
    for place in tuple.iter_mut().rev() {
        let size = u64::from(*place);
        (*place, index) = ((index % size) as Constant, index / size);
    }
    tuple
}

/// A value per atom: a table for small predicates, a hash map for the rest.
#[derive(Clone, Debug)]
pub(crate) struct AtomMap<T> {
    dense: Vec<T>,
    sparse: FxHashMap<Atom, T>,
}

impl<T: Copy + Default> AtomMap<T> {
    #[inline]
    pub fn get(&self, atom: Atom) -> T {
        if atom < self.dense.len() as u64 {
            self.dense[atom as usize]
        } else {
            self.sparse.get(&atom).copied().unwrap_or_default()
        }
    }

    pub fn entry(&mut self, atom: Atom) -> &mut T {
        if atom < self.dense.len() as u64 {
            &mut self.dense[atom as usize]
        } else {
            self.sparse.entry(atom).or_default()
        }
    }
}
