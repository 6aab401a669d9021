//! Compiles a [`Query`] into steps that each bind one variable through the tries of its tests.

use std::sync::Arc;

use super::order::{Estimator, Links, VariableList};
use super::query::{Filter, Query};
use crate::common::tuning::joins::TESTS_PER_STEP;
use crate::lang::model::{Term, Variable};
use crate::relational::store::{Level, Test};

/// The cursor of a non-member test that has left its trie, and so holds from here on.
pub(super) const GONE: u32 = u32::MAX;

/// One level of one test's trie. It reads cursor `slot` and writes `slot + 1`.
pub(super) struct Probe {
    pub level: Arc<Level>,
    pub slot: usize,
    pub member: bool,
    pub last: bool,
}

pub(super) struct JoinStep {
    pub variable: Variable,
    pub size: u32,
    pub probes: Vec<Probe>,
    /// The filters that this variable completes.
    pub filters: Vec<usize>,
    /// No filter reads the variable, so values that no trie holds are interchangeable.
    pub anonymous: bool,
}

/// Variables that are only counted. Subtrees share no test, so their counts multiply.
pub(super) struct Tree {
    pub step: JoinStep,
    pub children: Vec<Tree>,
}

/// The variables whose values the caller needs.
#[derive(Clone, Copy)]
pub(crate) enum Head<'a> {
    All,
    These(&'a [Variable]),
    /// Counts per value of this variable, or of whichever is best bound first.
    Count(Option<Variable>),
}

pub(crate) struct Join<'a> {
    pub(super) width: usize,
    /// Enumerated, in order.
    pub(super) prefix: Vec<JoinStep>,
    /// Counted for each binding of the prefix.
    pub(super) tail: Vec<Tree>,
    /// Counted once: they share no test with the prefix.
    pub(super) apart: Vec<Tree>,
    /// The cursors after the constants; `None` if nothing can match.
    pub(super) start: Option<Vec<u32>>,
    pub(super) filters: Vec<Filter<'a>>,
    /// An estimate of the partial bindings to visit.
    pub(super) work: f64,
    /// What trying one value counts as. It is more than 1 for a long clause, whose steps are slow.
    pub(super) step_cost: u32,
}

impl<'a> Join<'a> {
    pub fn new(query: Query<'a>, head: Head<'_>) -> Self {
        let Query { sizes, variables, tests, filters, merged } = query;
        let width = sizes.len();
        let mut join = Self {
            width,
            prefix: Vec::new(),
            tail: Vec::new(),
            apart: Vec::new(),
            start: None,
            filters: Vec::new(),
            work: 0.0,
            step_cost: 1 + ((tests.len() + filters.len()) / TESTS_PER_STEP) as u32,
        };
        let mut tests: Vec<Test<'_>> = tests;
        tests.extend(merged.as_ref().map(|merged| merged.test()));
        let mut possible = variables.iter().all(|&variable| sizes[variable] > 0);
        tests.retain(|test| {
            let constant = test.constant();
            possible &= constant != Some(false);
            constant.is_none()
        });
        if !possible {
            return join;
        }

        let links = Links::new(width, &tests, &filters);
        let first = if let Head::Count(first) = head { first } else { None };
        let (order, work) = Estimator::new(sizes, &variables, &tests).order(first, &links);
        let mut steps: Vec<Option<JoinStep>> = Vec::from_iter((0..width).map(|variable| {
            let anonymous = !filters.iter().any(|filter| filter.variables.contains(&variable));
            let (size, probes, filters) = (sizes[variable], Vec::new(), Vec::new());
            Some(JoinStep { variable, size, probes, filters, anonymous })
        }));
        let wanted = match (head, &order[..]) {
            (Head::All, all) => all,
            (Head::These(variables), _) => variables,
            (Head::Count(Some(_)), order) => &order[..1],
            // Enumerating the first variable lets a count run in parallel.
            (Head::Count(None), [first, ..]) => match &steps[*first] {
                Some(step) if step.is_mostly_unlisted(&tests) => &[],
                _ => std::slice::from_ref(first),
            },
            (Head::Count(None), []) => &[],
        };
        let (mut prefix, mut rest) = (VariableList::new(), order.clone());
        for &variable in &order {
            if links.connected(variable, &rest).iter().any(|v| wanted.contains(v)) {
                rest.retain(|v| *v != variable);
                prefix.push(variable);
            }
        }

        let order: VariableList = prefix.iter().chain(&rest).copied().collect();
        let mut cursors = Vec::new();
        if !tests.iter().all(|test| place(test, &order, &mut steps, &mut cursors)) {
            return join;
        }
        for (index, filter) in filters.iter().enumerate() {
            let last = order.iter().rfind(|variable| filter.variables.contains(variable));
            match last.and_then(|&variable| steps[variable].as_mut()) {
                Some(step) => step.filters.push(index),
                None if (filter.check)(&mut vec![0; width]) => {}
                None => return join,
            }
        }

        let (attached, apart) = (rest.iter().copied())
            .partition(|&v| links.connected(v, &order).iter().any(|v| prefix.contains(v)));
        join.prefix = prefix.iter().filter_map(|&variable| steps[variable].take()).collect();
        join.tail = forest(attached, &links, &mut steps);
        join.apart = forest(apart, &links, &mut steps);
        Self { start: Some(cursors), filters, work, ..join }
    }
}

impl JoinStep {
    /// Whether most values pass because no test lists them, so that a count can take them as one.
    fn is_mostly_unlisted(&self, tests: &[Test<'_>]) -> bool {
        let mut listed = 0;
        for test in tests {
            let bound_here = Term::Variable(self.variable);
            match test.arguments.iter().position(|&term| term == bound_here) {
                Some(_) if test.member => return false,
                Some(column) => listed += u64::from(test.relation.distinct()[column]),
                None => {}
            }
        }
        self.anonymous && listed < u64::from(self.size)
    }
}

/// Follows the constants of `test` and hands its other levels to their variables' steps.
/// False if the constants already fail it.
fn place(
    test: &Test<'_>,
    order: &[Variable],
    steps: &mut [Option<JoinStep>],
    cursors: &mut Vec<u32>,
) -> bool {
    let is_tested = |variable: &Variable| test.arguments.contains(&Term::Variable(*variable));
    let variables: VariableList = order.iter().copied().filter(is_tested).collect();
    let Some(index) = test.index(&variables) else { return !test.member };
    for (depth, (&variable, level)) in variables.iter().zip(index.levels()).enumerate() {
        if let Some(step) = &mut steps[variable] {
            step.probes.push(Probe {
                level: Arc::clone(level),
                slot: cursors.len(),
                member: test.member,
                last: depth + 1 == variables.len(),
            });
        }
        cursors.push(index.root);
    }
    cursors.push(GONE);
    true
}

fn forest(mut variables: VariableList, links: &Links, steps: &mut [Option<JoinStep>]) -> Vec<Tree> {
    let mut trees = Vec::new();
    while let Some(&root) = variables.first() {
        let component = links.connected(root, &variables);
        variables.retain(|variable| !component.contains(variable));
        let children = forest(VariableList::from_slice(&component[1..]), links, steps);
        trees.extend(steps[root].take().map(|step| Tree { step, children }));
    }
    trees
}
