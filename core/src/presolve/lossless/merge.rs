//! Assembles a [`Problem`], folding short factors into the polynomial and merging equal terms.
//!
//! At all times, [`Builder::constant`] plus the problem's cost is the cost of what was added.

use std::collections::hash_map::Entry;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::common::halt::{Halt, Halted};
use crate::graph::{Charge, Cost, Factor, FactorGraph, Lit, Pair, Prices, Problem, Scale, Term};

#[derive(Default)]
pub(crate) struct Builder {
    pub problem: Problem,
    /// What every assignment costs beyond [`Problem::cost`].
    pub constant: Cost,
    /// Terms that were merged into an equal one.
    pub merged: u64,
    /// Short clauses stay terms, for a consumer that must see which clauses are violated.
    keeps_clauses: bool,
}

impl From<Problem> for Builder {
    fn from(problem: Problem) -> Self {
        Self { problem, ..Self::default() }
    }
}

impl Builder {
    pub fn new(unary: Vec<Cost>) -> Self {
        Self::from(Problem { unary, ..Problem::default() })
    }

    /// A whole graph with its equal factors merged, and nothing folded into the polynomial.
    pub fn clauses_of(
        graph: &FactorGraph<'_>,
        scale: &Scale,
        halt: Halt<'_>,
    ) -> Result<Self, Halted> {
        let mut builder = Self { keeps_clauses: true, ..Self::new(vec![0; graph.atoms.len()]) };
        let mut pace = halt.pace();
        for (factor, literals) in graph.factors() {
            builder.add_ground(factor, literals.iter().copied(), graph.prices, scale);
            pace.take(literals.len())?;
        }
        builder.merge();
        Ok(builder)
    }

    /// Adds a factor of the ground graph, with what it costs to violate it on `scale`.
    #[inline]
    pub fn add_ground(
        &mut self,
        factor: Factor<Charge>,
        literals: impl Iterator<Item = Lit>,
        prices: &Prices,
        scale: &Scale,
    ) {
        let factor = factor.map(|charge| scale.cost(prices, charge));
        if let Factor::Clause(weight @ ..0) = factor {
            // A negative clause costs `-w`, and gives it back when no literal is true.
            self.constant -= weight;
        }
        self.add(factor, literals);
    }

    /// Adds a factor on literals of distinct variables.
    #[inline]
    pub fn add(&mut self, factor: Factor<Cost>, literals: impl IntoIterator<Item = Lit>) {
        // Most factors have one or two literals, and need no list.
        let mut literals = literals.into_iter();
        let Some(a) = literals.next() else { return self.add_sorted(factor, &[]) };
        let Some(b) = literals.next() else { return self.add_sorted(factor, &[a]) };
        let Some(c) = literals.next() else {
            return self.add_sorted(factor, &[a.min(b), a.max(b)]);
        };
        let mut sorted: SmallVec<[_; 4]> = [a, b, c].into_iter().chain(literals).collect();
        sorted.sort_unstable();
        self.add_sorted(factor, &sorted);
    }

    /// Adds a factor on sorted literals of distinct variables.
    #[inline]
    pub fn add_sorted(&mut self, factor: Factor<Cost>, literals: &[Lit]) {
        let len = literals.len() as u32;
        match (factor, literals) {
            (Factor::Clause(0) | Factor::Clique(0), _) | (Factor::Clique(_), [] | [_]) => {}
            (Factor::Between(0, max), _) if max >= len => {}
            (Factor::Between(min, max), _) => {
                self.push(Factor::Between(min, max.min(len)), literals)
            }
            (Factor::Clause(weight), []) => self.constant += weight,
            (Factor::Clause(weight), &[only]) if self.keeps_clauses && !only.positive() => {
                // With one sign for all unit clauses, those on one variable can merge.
                self.constant += weight;
                self.push(Factor::Clause(-weight), &[!only]);
            }
            _ if self.keeps_clauses => self.push(factor, literals),
            (Factor::Clause(weight), &[only]) => self.add_unary(!only, weight),
            (Factor::Clause(weight), &[a, b]) => self.add_product(!a, !b, weight),
            (Factor::Clique(weight), &[a, b]) => self.add_product(a, b, weight),
            _ => self.push(factor, literals),
        }
    }

    #[inline]
    fn push(&mut self, factor: Factor<Cost>, literals: &[Lit]) {
        let problem = &mut self.problem;
        let start = problem.literals.len();
        problem.literals.extend_from_slice(literals);
        problem.terms.push(Term { factor, span: start..problem.literals.len() });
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
    pub fn add_product(&mut self, first: Lit, second: Lit, mut weight: Cost) {
        debug_assert!(first.var() < second.var());
        // `(1 - a) b` is `b - a b`.
        if !first.positive() {
            self.add_unary(second, weight);
            weight = -weight;
        }
        if !second.positive() {
            self.problem.unary[first.index()] += weight;
            weight = -weight;
        }
        self.problem.pairs.push(Pair { a: first.var(), b: second.var(), weight });
    }

    /// Merges equal pairs and equal terms. The problem is well formed after it.
    pub fn merge(&mut self) {
        self.merge_pairs();
        self.merge_terms();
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
            }
            equal
        });
        self.merged += (before - pairs.len()) as u64;
        pairs.retain(|pair| pair.weight != 0);
    }

    /// Merges terms of one kind on the same literals.
    fn merge_terms(&mut self) {
        let (terms, literals) = self.take_terms();
        let mut merged: Vec<(Factor<Cost>, &[Lit])> = Vec::with_capacity(terms.len());
        let mut known = FxHashMap::with_capacity_and_hasher(terms.len(), FxBuildHasher);
        for term in &terms {
            let members = &literals[term.span.clone()];
            match known.entry((std::mem::discriminant(&term.factor), members)) {
                Entry::Vacant(entry) => {
                    entry.insert(merged.len());
                    merged.push((term.factor, members));
                }
                Entry::Occupied(entry) => match (&mut merged[*entry.get()].0, term.factor) {
                    (Factor::Clause(sum), Factor::Clause(weight))
                    | (Factor::Clique(sum), Factor::Clique(weight)) => *sum += weight,
                    (Factor::Between(min, max), Factor::Between(low, high)) => {
                        (*min, *max) = (low.max(*min), high.min(*max));
                    }
                    _ => unreachable!("the key holds the kind"),
                },
            }
        }
        self.merged += (terms.len() - merged.len()) as u64;
        for (factor, members) in merged {
            self.add(factor, members.iter().copied());
        }
    }

    /// Removes all terms, for a pass that puts them back.
    pub fn take_terms(&mut self) -> (Vec<Term>, Vec<Lit>) {
        (std::mem::take(&mut self.problem.terms), std::mem::take(&mut self.problem.literals))
    }
}
