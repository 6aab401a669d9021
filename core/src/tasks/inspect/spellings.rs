//! Spelling millions of atoms of one predicate, in order. Each constant is spelled and ranked once,
//! so the atoms are sorted as numbers and then only pasted together.

use rayon::prelude::*;

use crate::lang::model::{Constant, PredicateId, Program};

pub(super) struct Spellings {
    /// The predicate and its opening bracket.
    opening: String,
    places: Vec<Place>,
}

/// The constants that one argument may be.
struct Place {
    /// Sorted, each with the separator or the bracket that follows it.
    texts: Vec<String>,
    /// Per constant, its index in `texts`.
    ranks: Vec<u32>,
}

impl Spellings {
    /// `None` unless there are more `atoms` than constants, and a `u64` can number them.
    pub fn new(program: &Program, id: PredicateId, atoms: usize) -> Option<Self> {
        let predicate = &program.predicates[id];
        let sizes = predicate.types.iter().map(|&domain| program.domains[domain].constants.len());
        sizes.clone().try_fold(1_u64, |product, size| product.checked_mul(size as u64))?;
        if predicate.types.is_empty() || atoms < sizes.sum() {
            return None;
        }
        let places = predicate.types.iter().enumerate().map(|(place, &domain)| {
            let is_last = place + 1 == predicate.types.len();
            let ending = if is_last { ")" } else { program.dialect.conventions().separator };
            let constants = 0..program.domains[domain].constants.len() as Constant;
            let mut spelled = Vec::from_iter(
                constants
                    .map(|constant| (program.constant_text(domain, constant) + ending, constant)),
            );
            spelled.sort_unstable();
            let mut ranks = vec![0; spelled.len()];
            spelled
                .iter()
                .zip(0..)
                .for_each(|((_, constant), rank)| ranks[*constant as usize] = rank);
            Place { texts: spelled.into_iter().map(|(text, _)| text).collect(), ranks }
        });
        Some(Self { opening: format!("{}(", predicate.name), places: places.collect() })
    }

    pub fn sorted_atoms<'a>(
        &self,
        tuples: impl Iterator<Item = &'a [Constant]>,
    ) -> impl IndexedParallelIterator<Item = String> {
        let mut keys = Vec::from_iter(tuples.map(|tuple| {
            self.places.iter().zip(tuple).fold(0_u64, |key, (place, &constant)| {
                key * place.texts.len() as u64 + u64::from(place.ranks[constant as usize])
            })
        }));
        keys.par_sort_unstable();
        keys.into_par_iter().with_min_len(1024).map(|mut key| {
            let mut parts = smallvec::SmallVec::<[&str; 6]>::new();
            for place in self.places.iter().rev() {
                let size = place.texts.len() as u64;
                parts.push(&place.texts[(key % size) as usize]);
                key /= size;
            }
            parts.push(&self.opening);
            parts.reverse();
            parts.concat()
        })
    }
}
