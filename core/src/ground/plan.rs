//! Compiles a [`Query`] into steps that each bind one variable through the tries of its tests.

use std::sync::Arc;

use super::query::{Filter, Query};
use crate::model::{Term, Variable};
use crate::store::{Layout, Level, Test};

/// The cursor of a non-member test that has left its trie, and so holds from here on.
pub(super) const GONE: u32 = u32::MAX;

/// One level of one test's trie. It reads cursor `slot` and writes `slot + 1`.
pub(super) struct Probe {
    pub level: Arc<Level>,
    pub slot: usize,
    pub member: bool,
    pub last: bool,
}

pub(super) struct Step {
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
    pub step: Step,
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
    pub(super) prefix: Vec<Step>,
    /// Counted for each binding of the prefix.
    pub(super) tail: Vec<Tree>,
    /// Counted once: they share no test with the prefix.
    pub(super) apart: Vec<Tree>,
    /// The cursors after the constants; `None` if nothing can match.
    pub(super) start: Option<Vec<u32>>,
    pub(super) filters: Vec<Filter<'a>>,
    /// An estimate of the partial bindings to visit.
    pub(super) work: f64,
}

impl<'a> Join<'a> {
    pub fn new(mut query: Query<'a>, head: Head<'_>) -> Self {
        let width = query.sizes.len();
        let mut join = Self {
            width,
            prefix: Vec::new(),
            tail: Vec::new(),
            apart: Vec::new(),
            start: None,
            filters: Vec::new(),
            work: 0.0,
        };
        let empty = |test: &Test<'_>| test.relation.len() == 0;
        if query.tests.iter().any(|test| test.member && empty(test))
            || query.variables.iter().any(|&variable| query.sizes[variable] == 0)
        {
            return join;
        }
        query.tests.retain(|test| !empty(test));

        let (order, work) = query.order(if let Head::Count(first) = head { first } else { None });
        let wanted = match head {
            Head::All => &order[..],
            Head::These(variables) => variables,
            Head::Count(_) => &order[..order.len().min(1)],
        };
        let scopes = query.scopes();
        let (mut prefix, mut rest) = (Vec::new(), order.clone());
        for &variable in &order {
            if connected(variable, &rest, &scopes).iter().any(|v| wanted.contains(v)) {
                rest.retain(|&v| v != variable);
                prefix.push(variable);
            }
        }

        let mut steps: Vec<Option<Step>> = Vec::from_iter((0..width).map(|variable| {
            let anonymous = !query.filters.iter().any(|f| f.variables.contains(&variable));
            let (size, probes, filters) = (query.sizes[variable], Vec::new(), Vec::new());
            Some(Step { variable, size, probes, filters, anonymous })
        }));
        let order = [&prefix[..], &rest].concat();
        let mut cursors = Vec::new();
        if !query.tests.iter().all(|test| place(test, &order, &mut steps, &mut cursors)) {
            return join;
        }
        for (index, filter) in query.filters.iter().enumerate() {
            let last = order.iter().rfind(|variable| filter.variables.contains(variable));
            match last.and_then(|&variable| steps[variable].as_mut()) {
                Some(step) => step.filters.push(index),
                None if (filter.check)(&mut vec![0; width]) => {}
                None => return join,
            }
        }

        let (attached, apart): (Vec<Variable>, Vec<Variable>) = rest
            .iter()
            .partition(|&&v| connected(v, &order, &scopes).iter().any(|v| prefix.contains(v)));
        join.prefix = prefix.iter().filter_map(|&variable| steps[variable].take()).collect();
        join.tail = forest(attached, &scopes, &mut steps);
        join.apart = forest(apart, &scopes, &mut steps);
        Self { start: Some(cursors), filters: query.filters, work, ..join }
    }
}

/// Follows the constants of `test` and hands its other levels to their variables' steps.
/// False if the constants already fail it.
fn place(
    test: &Test<'_>,
    order: &[Variable],
    steps: &mut [Option<Step>],
    cursors: &mut Vec<u32>,
) -> bool {
    // Constants come first, so formulas that differ only in them share an index.
    let mut levels: Vec<(Term, usize)> = (test.arguments.iter().copied().zip(0..))
        .filter(|(term, _)| matches!(term, Term::Constant(_)))
        .collect();
    let constants = levels.len();
    let variables = order.iter().map(|&variable| Term::Variable(variable));
    levels.extend(variables.filter(|term| test.arguments.contains(term)).map(|term| (term, 0)));
    let layout: Layout = (test.arguments.iter().enumerate())
        .filter_map(|(column, &term)| {
            let key = (term, if matches!(term, Term::Constant(_)) { column } else { 0 });
            levels.iter().position(|&level| level == key)
        })
        .collect();
    let trie = test.relation.trie(&layout);

    let mut node = 0;
    for (depth, &(term, _)) in levels.iter().enumerate() {
        match term {
            Term::Constant(constant) => match trie[depth].seek(node, constant) {
                Some(child) => node = child,
                None => return !test.member,
            },
            Term::Variable(variable) => {
                let (level, last) = (Arc::clone(&trie[depth]), depth + 1 == levels.len());
                if let Some(step) = &mut steps[variable] {
                    step.probes.push(Probe {
                        level,
                        slot: cursors.len(),
                        member: test.member,
                        last,
                    });
                }
                cursors.push(node);
            }
        }
    }
    cursors.push(GONE);
    constants < levels.len() || test.member
}

/// The variables of `among` that tests link to `from`, in the order of `among`.
fn connected(from: Variable, among: &[Variable], scopes: &[Vec<Variable>]) -> Vec<Variable> {
    let (mut reached, mut next) = (vec![from], 0);
    while let Some(&variable) = reached.get(next) {
        for other in scopes.iter().filter(|scope| scope.contains(&variable)).flatten() {
            if among.contains(other) && !reached.contains(other) {
                reached.push(*other);
            }
        }
        next += 1;
    }
    among.iter().copied().filter(|variable| reached.contains(variable)).collect()
}

fn forest(
    mut variables: Vec<Variable>,
    scopes: &[Vec<Variable>],
    steps: &mut [Option<Step>],
) -> Vec<Tree> {
    let mut trees = Vec::new();
    while let Some(&root) = variables.first() {
        let component = connected(root, &variables, scopes);
        variables.retain(|variable| !component.contains(variable));
        let children = forest(component[1..].to_vec(), scopes, steps);
        trees.extend(steps[root].take().map(|step| Tree { step, children }));
    }
    trees
}
