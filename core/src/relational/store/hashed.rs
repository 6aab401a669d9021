//! Numbers for the atoms of a predicate that has too many to number in order.
//!
//! An atom's number is a hash of its arguments, and a table leads back to them. So memory goes only
//! to atoms that are met, and no number depends on which thread met it first. Two atoms with one
//! hash are very rare in so large a range; the later one takes the next free number.

use std::ops::Range;
use std::sync::{PoisonError, RwLock};

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Atom, Tuple};

#[derive(Debug, Default)]
pub(super) struct HashedAtoms(RwLock<FxHashMap<Atom, Tuple>>);

impl HashedAtoms {
    /// The number of `tuple`, within its predicate's `range`.
    pub fn atom(&self, range: &Range<Atom>, tuple: Tuple) -> Atom {
        let hash = tuple.iter().fold(0, |hash, &c| Rng::with_seed(hash ^ u64::from(c)).u64(..));
        let mut atom = range.start + hash % (range.end - range.start);
        if self.0.read().unwrap_or_else(PoisonError::into_inner).get(&atom) == Some(&tuple) {
            return atom;
        }
        let mut tuples = self.0.write().unwrap_or_else(PoisonError::into_inner);
        while *tuples.entry(atom).or_insert_with(|| tuple.clone()) != tuple {
            atom = if atom + 1 == range.end { range.start } else { atom + 1 };
        }
        atom
    }

    pub fn tuple(&self, atom: Atom) -> Tuple {
        let tuples = self.0.read().unwrap_or_else(PoisonError::into_inner);
        tuples.get(&atom).expect("a world is used with the model that it came from").clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn atoms_whose_hashes_collide_keep_numbers_of_their_own() {
        let (atoms, range) = (HashedAtoms::default(), 10..30);
        let tuple = |index: u32| Tuple::from_slice(&[index / 4, index % 4]);
        for index in (0..20).chain(0..20) {
            let atom = atoms.atom(&range, tuple(index));
            assert!(range.contains(&atom));
            assert_eq!(atoms.tuple(atom), tuple(index));
        }
    }
}
