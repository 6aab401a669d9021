//! A disjunction of tests as disjoint conjunctive queries: the i-th query asks that the i-th test
//! is the first to pass.
//!
//! Each query repeats the tests before it, which is quadratic in their number. So in a long
//! disjunction, the tests on the same variables are first merged into one relation.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::query::{Query, distinct_variables, variables_of};
use crate::common::halt::Halt;
use crate::common::tuning::joins::SHORT_DISJUNCTION;
use crate::lang::model::{Term, Variable};
use crate::relational::store::{Relation, Test, Tuple};

/// A test whose relation was computed for one query.
pub(super) struct Merged {
    relation: Relation,
    member: bool,
    arguments: Vec<Term>,
}

impl Merged {
    /// The test that at least one of `tests` passes. They all have the same variables.
    /// Once `halt` trips the result is arbitrary, and the join that uses it fails.
    fn new(tests: &[Test<'_>], sizes: &[u32], halt: Halt<'_>) -> Self {
        let variables = distinct_variables(variables_of(&tests[0].arguments));
        // A binding passes if a member test lists it, or if some other test does not.
        let mut listed_by_any = FxHashSet::<Tuple>::default();
        let mut listed_by_all: Option<FxHashSet<Tuple>> = None;
        for test in tests.iter().take_while(|_| !halt.now()) {
            let listed = test.listed(&variables).into_iter();
            if test.member {
                listed_by_any.extend(listed);
            } else {
                let in_earlier = |tuple: &Tuple| {
                    listed_by_all.as_ref().is_none_or(|earlier| earlier.contains(tuple))
                };
                listed_by_all = Some(listed.filter(in_earlier).collect());
            }
        }
        let sizes: Vec<u32> = variables.iter().map(|&variable| sizes[variable]).collect();
        let relation = match &listed_by_all {
            Some(listed) => Relation::new(&sizes, listed.difference(&listed_by_any)),
            None => Relation::new(&sizes, &listed_by_any),
        };
        let arguments = variables.into_iter().map(Term::Variable).collect();
        Self { relation, member: listed_by_all.is_none(), arguments }
    }

    pub fn test(&self) -> Test<'_> {
        Test::new(&self.relation, self.member, &self.arguments)
    }
}

/// Disjoint queries for the bindings of `base` that pass at least one of `tests`. They are made
/// one at a time, as each may be as long as the clause.
pub(super) fn any_of<'a>(
    mut tests: Vec<Test<'a>>,
    base: impl Fn() -> Query<'a>,
    halt: Halt<'a>,
) -> impl Iterator<Item = Query<'a>> {
    tests.retain(|test| test.constant() != Some(false));
    let groups = match tests.len() {
        ..=SHORT_DISJUNCTION => (0..tests.len()).map(|index| index..index + 1).collect(),
        _ => group_by_variables(&mut tests),
    };
    groups.into_iter().map(move |group| {
        let mut query = base().and(tests[..group.start].iter().cloned().map(Test::negated));
        match &tests[group] {
            [only] => query.tests.push(only.clone()),
            several => query.merged = Some(Merged::new(several, query.sizes, halt)),
        }
        query
    })
}

/// Drops repeats, puts the tests with the same variables side by side, and returns their places.
fn group_by_variables(tests: &mut Vec<Test<'_>>) -> Vec<Range<usize>> {
    let mut seen = FxHashSet::default();
    let mut positions = FxHashMap::<Vec<Variable>, usize>::default();
    let mut groups: Vec<Vec<Test<'_>>> = Vec::new();
    for test in tests.drain(..) {
        if !seen.insert((std::ptr::from_ref(test.relation), test.member, test.arguments.clone())) {
            continue;
        }
        let variables = distinct_variables(variables_of(&test.arguments));
        let position = *positions.entry(variables).or_insert(groups.len());
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(test);
    }
    Vec::from_iter(groups.into_iter().map(|group| {
        let start = tests.len();
        tests.extend(group);
        start..tests.len()
    }))
}
