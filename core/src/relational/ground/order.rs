//! The order in which a join binds its variables, chosen greedily by estimated size.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::query::{Filter, distinct_variables, variables_of};
use crate::common::tuning::joins::{MAX_CONSULTED, MAX_STARTS};
use crate::lang::model::{Term, Variable};
use crate::relational::store::Test;

/// A short list of variables. Most are, and a model may have many thousands of joins to plan.
pub(super) type VariableList = SmallVec<[Variable; 8]>;

/// Which variables share a test or a filter.
pub(super) struct Links {
    width: usize,
    /// A square table, row by row.
    linked: SmallVec<[bool; 64]>,
    /// Per variable, the number of tests and filters that read it.
    readers: SmallVec<[usize; 8]>,
}

impl Links {
    pub fn new(width: usize, tests: &[Test<'_>], filters: &[Filter<'_>]) -> Self {
        let mut links =
            Self { width, linked: smallvec![false; width * width], readers: smallvec![0; width] };
        tests.iter().for_each(|test| links.add(variables_of(&test.arguments).collect()));
        filters.iter().for_each(|filter| links.add(VariableList::from_slice(&filter.variables)));
        links
    }

    fn add(&mut self, mut variables: VariableList) {
        variables.sort_unstable();
        variables.dedup();
        for &variable in &variables {
            self.readers[variable] += 1;
            variables.iter().for_each(|other| self.linked[variable * self.width + other] = true);
        }
    }

    /// The variables of `among` that links within it lead to from `from`, in the order of `among`.
    pub fn connected(&self, from: Variable, among: &[Variable]) -> VariableList {
        let mut reached: SmallVec<[bool; 16]> = smallvec![false; self.width];
        reached[from] = true;
        let mut pending: VariableList = smallvec![from];
        while let Some(variable) = pending.pop() {
            for &other in among {
                if !reached[other] && self.linked[variable * self.width + other] {
                    reached[other] = true;
                    pending.push(other);
                }
            }
        }
        among.iter().copied().filter(|&variable| reached[variable]).collect()
    }
}

/// Estimates the numbers of partial bindings, as if the tests were independent.
pub(super) struct Estimator<'q> {
    sizes: &'q [u32],
    variables: &'q [Variable],
    tests: SmallVec<[&'q Test<'q>; 8]>,
}

impl<'q> Estimator<'q> {
    pub fn new(sizes: &'q [u32], variables: &'q [Variable], tests: &'q [Test<'q>]) -> Self {
        let mut tests: SmallVec<[&Test<'_>; 8]> = tests.iter().collect();
        if tests.len() > MAX_CONSULTED {
            // The tightest test for each set of variables says most about it.
            tests.sort_by_key(|test| (!test.member, test.relation.len()));
            let mut seen = FxHashSet::default();
            tests.retain(|test| seen.insert(distinct_variables(variables_of(&test.arguments))));
            tests.truncate(MAX_CONSULTED);
        }
        Self { sizes, variables, tests }
    }

    /// An order that keeps the numbers of partial bindings small, and their sum.
    pub fn order(&self, first: Option<Variable>, links: &Links) -> (VariableList, f64) {
        // A variable in one test prunes nothing for the others, and at the end it is only counted.
        let others = self.variables.iter().copied().filter(|&variable| Some(variable) != first);
        let (shared, private): (VariableList, VariableList) =
            others.partition(|&variable| links.readers[variable] > 1);
        let greedy = |start: Option<Variable>| {
            let mut bound: SmallVec<[bool; 16]> = smallvec![false; self.sizes.len()];
            let (mut order, mut work) = (VariableList::new(), 0.0);
            for group in [start.as_slice(), &shared, &private] {
                while let Some((size, next)) = self.cheapest(group, &mut bound) {
                    bound[next] = true;
                    order.push(next);
                    work += size;
                }
            }
            (order, work)
        };
        if first.is_some() || !(2..=MAX_STARTS).contains(&shared.len()) {
            return greedy(first);
        }
        let orders = shared.iter().map(|&start| greedy(Some(start)));
        orders.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    fn cheapest(&self, group: &[Variable], bound: &mut [bool]) -> Option<(f64, Variable)> {
        let mut best: Option<(f64, Variable)> = None;
        for &variable in group {
            if !bound[variable] {
                bound[variable] = true;
                let size = self.estimate(bound);
                bound[variable] = false;
                if best.is_none_or(|(least, _)| size < least) {
                    best = Some((size, variable));
                }
            }
        }
        best
    }

    /// How many bindings of the `bound` variables survive.
    fn estimate(&self, bound: &[bool]) -> f64 {
        let domains = self.variables.iter().filter(|&&v| bound[v]);
        let mut size: f64 = domains.map(|&v| f64::from(self.sizes[v])).product();
        for test in &self.tests {
            let relation = test.relation;
            let (mut space, mut spread, mut complete) = (1.0, 1.0, true);
            for (column, term) in test.arguments.iter().enumerate() {
                match term {
                    Term::Variable(variable) if !bound[*variable] => complete = false,
                    _ => {
                        space *= f64::from(relation.sizes()[column].max(1));
                        spread *= f64::from(relation.distinct()[column]);
                    }
                }
            }
            let density = spread.min(relation.len() as f64) / space;
            if test.member {
                size *= density;
            } else if complete {
                size *= (1.0 - density).max(0.01);
            }
        }
        size
    }
}
