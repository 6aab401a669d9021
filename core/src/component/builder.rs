//! Assembles a [`Problem`], folding short factors into the polynomial and merging equal terms.

use std::collections::hash_map::Entry;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::problem::{Cost, Factor, Pair, Problem, Shape};
use crate::ground::{Lit, Var};

#[derive(Default)]
pub(super) struct Builder {
    pub problem: Problem,
    /// What every assignment costs beyond [`Problem::cost`].
    pub constant: Cost,
    /// Terms that were merged into an equal one.
    pub merged: u64,
}

impl Builder {
    pub fn new(unary: Vec<Cost>) -> Self {
        Self { problem: Problem { unary, ..Problem::default() }, ..Self::default() }
    }

    /// Adds a cost for `literal` being true.
    #[inline]
    pub fn add_unary(&mut self, literal: Lit, weight: Cost) {
        if literal.positive() {
            self.problem.unary[literal.index()] += weight;
        } else {
            self.problem.unary[literal.index()] -= weight;
            self.constant += weight;
        }
    }

    /// Adds a cost for both literals being true; `first` has the lesser variable.
    #[inline]
    fn add_product(&mut self, first: Lit, second: Lit, mut weight: Cost) {
        let (a, b): (Var, Var) = (first.var(), second.var());
        if !first.positive() {
            self.add_unary(second, weight);
            weight = -weight;
        }
        if !second.positive() {
            self.problem.unary[a as usize] += weight;
            weight = -weight;
        }
        self.problem.pairs.push(Pair { a, b, weight, messages: [0.0; 2] });
    }

    /// Adds a factor on sorted literals, each with its message.
    #[inline]
    pub fn add(&mut self, shape: Shape, literals: &[(Lit, f64)]) {
        let len = literals.len() as u32;
        let shape = match (shape, literals) {
            (Shape::Clause(0) | Shape::Clique(0), _) | (Shape::Clique(_), [] | [_]) => return,
            (Shape::Between(0, max), _) if max >= len => return,
            (Shape::Clause(weight), []) => return self.constant += weight,
            (Shape::Clause(weight), &[(only, _)]) => return self.add_unary(!only, weight),
            (Shape::Clause(weight), &[(a, _), (b, _)]) => return self.add_product(!a, !b, weight),
            (Shape::Clique(weight), &[(a, _), (b, _)]) => return self.add_product(a, b, weight),
            (Shape::Between(min, max), _) => Shape::Between(min, max.min(len)),
            _ => shape,
        };
        let problem = &mut self.problem;
        let start = problem.literals.len();
        problem.literals.extend(literals.iter().map(|entry| entry.0));
        problem.messages.extend(literals.iter().map(|entry| entry.1));
        problem.factors.push(Factor { shape, span: start..problem.literals.len() });
    }

    /// Sorts the pairs and merges equal ones, as a [`Problem`] requires.
    pub fn merge_pairs(&mut self) {
        let pairs = &mut self.problem.pairs;
        let key = |pair: &Pair| u64::from(pair.a) << 32 | u64::from(pair.b);
        if pairs.is_sorted_by(|x, y| key(x) < key(y)) {
            return;
        }
        let before = pairs.len();
        pairs.sort_by_key(key);
        pairs.dedup_by(|next, kept| {
            let equal = key(next) == key(kept);
            if equal {
                kept.weight += next.weight;
                kept.messages = [0, 1].map(|side| kept.messages[side] + next.messages[side]);
            }
            equal
        });
        self.merged += (before - pairs.len()) as u64;
        pairs.retain(|pair| pair.weight != 0);
    }

    /// Merges factors of one kind on the same literals, and drops their messages.
    pub fn merge_factors(&mut self) {
        let (factors, literals) = self.take_factors();
        let mut merged: Vec<(Shape, &[Lit])> = Vec::with_capacity(factors.len());
        let mut known = FxHashMap::with_capacity_and_hasher(factors.len(), FxBuildHasher);
        for factor in &factors {
            let own = &literals[factor.span.clone()];
            match known.entry((std::mem::discriminant(&factor.shape), own)) {
                Entry::Vacant(entry) => {
                    entry.insert(merged.len());
                    merged.push((factor.shape, own));
                }
                Entry::Occupied(entry) => match (&mut merged[*entry.get()].0, factor.shape) {
                    (Shape::Clause(sum), Shape::Clause(weight))
                    | (Shape::Clique(sum), Shape::Clique(weight)) => *sum += weight,
                    (Shape::Between(min, max), Shape::Between(low, high)) => {
                        (*min, *max) = (low.max(*min), high.min(*max));
                    }
                    _ => unreachable!("the key holds the kind"),
                },
            }
        }
        self.merged += (factors.len() - merged.len()) as u64;
        merged.into_iter().for_each(|(shape, own)| self.add_fresh(shape, own.iter().copied()));
    }

    /// Removes all factors, for a pass that puts them back.
    pub fn take_factors(&mut self) -> (Vec<Factor>, Vec<Lit>) {
        self.problem.messages.clear();
        (std::mem::take(&mut self.problem.factors), std::mem::take(&mut self.problem.literals))
    }

    /// [`add`](Self::add) with no messages.
    pub fn add_fresh(&mut self, shape: Shape, literals: impl Iterator<Item = Lit>) {
        let literals: smallvec::SmallVec<[_; 8]> = literals.map(|literal| (literal, 0.0)).collect();
        self.add(shape, &literals);
    }
}
