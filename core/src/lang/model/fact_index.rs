//! Finding an atom among [`Facts`].

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Constant, Facts};
use crate::lang::source::Span;

/// The rows of one predicate's facts, by their arguments.
#[derive(Clone, Default)]
pub(super) struct FactIndex(HashTable<usize>);

fn row(facts: &Facts, arity: usize, row: usize) -> &[Constant] {
    &facts.arguments[row * arity..][..arity]
}

fn hash(arguments: &[Constant]) -> u64 {
    FxBuildHasher.hash_one(arguments)
}

impl FactIndex {
    pub fn of(facts: &Facts, arity: usize) -> Self {
        let mut index = Self(HashTable::with_capacity(facts.values.len()));
        (0..facts.values.len()).for_each(|new| index.enter(facts, arity, new));
        index
    }

    pub fn find(&self, facts: &Facts, arguments: &[Constant]) -> Option<usize> {
        let same = |&other: &usize| row(facts, arguments.len(), other) == arguments;
        self.0.find(hash(arguments), same).copied()
    }

    /// Adds a fact, unless its atom is listed already: then it returns that row.
    pub fn add(
        &mut self,
        facts: &mut Facts,
        arguments: &[Constant],
        value: Option<bool>,
        span: Span,
    ) -> Option<usize> {
        let listed = self.find(facts, arguments);
        if listed.is_none() {
            facts.arguments.extend_from_slice(arguments);
            facts.values.push(value);
            facts.spans.push(span);
            self.enter(facts, arguments.len(), facts.values.len() - 1);
        }
        listed
    }

    fn enter(&mut self, facts: &Facts, arity: usize, new: usize) {
        let hash_row = |&other: &usize| hash(row(facts, arity, other));
        self.0.insert_unique(hash_row(&new), new, hash_row);
    }
}
