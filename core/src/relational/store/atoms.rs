//! Ground atoms as numbers.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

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

/// Numbers the atoms of some predicates, the small predicates first. An atom is its predicate's
/// offset plus its arguments in mixed radix.
#[derive(Debug)]
pub(crate) struct Numbering {
    sizes: Vec<Vec<u32>>,
    /// Empty for a predicate that is not numbered.
    ranges: Vec<std::ops::Range<Atom>>,
    /// The predicates that have atoms, by offset.
    order: Vec<PredicateId>,
    dense: u64,
}

impl Numbering {
    /// Fails with the predicate whose atoms do not fit in an [`Atom`].
    pub fn new(sizes: Vec<Vec<u32>>, wanted: &[bool]) -> Result<Self, PredicateId> {
        let count = |predicate: PredicateId| {
            sizes[predicate].iter().fold(1_u64, |n, &size| n.saturating_mul(size.into()))
        };
        let mut order: Vec<PredicateId> =
            (0..sizes.len()).filter(|&p| wanted[p] && count(p) > 0).collect();
        order.sort_by_key(|&predicate| count(predicate) > DENSE_PREDICATE);
        let (mut ranges, mut next, mut dense) = (vec![0..0; sizes.len()], 0_u64, 0);
        for &predicate in &order {
            let end = next.saturating_add(count(predicate));
            if end == u64::MAX {
                return Err(predicate);
            }
            if count(predicate) <= DENSE_PREDICATE && end <= DENSE_TOTAL {
                dense = end;
            }
            ranges[predicate] = next..end;
            next = end;
        }
        Ok(Self { sizes, ranges, order, dense })
    }

    /// All atoms of a predicate that is numbered.
    pub fn range(&self, predicate: PredicateId) -> std::ops::Range<Atom> {
        self.ranges[predicate].clone()
    }

    pub fn sizes(&self, predicate: PredicateId) -> &[u32] {
        &self.sizes[predicate]
    }

    #[inline]
    pub fn atom(&self, predicate: PredicateId, tuple: impl IntoIterator<Item = Constant>) -> Atom {
        let digits = tuple.into_iter().zip(&self.sizes[predicate]);
        self.ranges[predicate].start
            + digits.fold(0, |index, (c, &size)| index * u64::from(size) + u64::from(c))
    }

    pub fn tuple(&self, predicate: PredicateId, atom: Atom) -> Tuple {
        let mut index = atom - self.ranges[predicate].start;
        let mut tuple = Tuple::from_slice(&self.sizes[predicate]);
        for place in tuple.iter_mut().rev() {
            let size = u64::from(*place);
            (*place, index) = ((index % size) as Constant, index / size);
        }
        tuple
    }

    /// The tuples of these sorted atoms of `predicate`, end to end.
    pub fn tuples(&self, predicate: PredicateId, atoms: &[Atom]) -> Vec<Constant> {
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
