//! A set of the groundings of one rule.

use rustc_hash::FxHashSet;

use super::Rule;
use crate::lang::model::Constant;
use crate::relational::store::Tuple;

#[derive(Clone)]
pub(crate) enum Keys {
    /// Each as its [number](Rule::key).
    Numbers(FxHashSet<u128>),
    /// For a rule with more groundings than there are numbers.
    Tuples(FxHashSet<Tuple>),
}

impl Keys {
    pub fn new(rule: &Rule) -> Self {
        match rule.space() {
            u128::MAX => Self::Tuples(FxHashSet::default()),
            _ => Self::Numbers(FxHashSet::default()),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Tuples(tuples) => tuples.len(),
        }
    }

    pub fn reserve(&mut self, more: usize) {
        match self {
            Self::Numbers(numbers) => numbers.reserve(more),
            Self::Tuples(tuples) => tuples.reserve(more),
        }
    }

    #[inline]
    pub fn contains(&self, rule: &Rule, binding: &[Constant]) -> bool {
        match self {
            Self::Numbers(numbers) => numbers.contains(&rule.key(binding)),
            Self::Tuples(tuples) => tuples.contains(&identity(rule, binding)),
        }
    }

    #[inline]
    pub fn insert(&mut self, rule: &Rule, binding: &[Constant]) {
        match self {
            Self::Numbers(numbers) => numbers.insert(rule.key(binding)),
            Self::Tuples(tuples) => tuples.insert(identity(rule, binding)),
        };
    }
}

fn identity(rule: &Rule, binding: &[Constant]) -> Tuple {
    rule.identity.iter().map(|&variable| binding[variable]).collect()
}
