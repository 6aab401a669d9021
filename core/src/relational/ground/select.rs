//! The queries that select a rule's groundings: false ones, violated ones, open ones.

use std::iter::once;

use super::any_of::any_of;
use super::nested::Nested;
use super::query::{Query, distinct_variables};
use super::{Grounder, Kind, Rule};
use crate::common::halt::Halt;
use crate::lang::model::{Constant, Literal};
use crate::relational::store::{Active, Snapshot, Test, View};

/// Which of the groundings that the evidence leaves open are wanted.
#[derive(Clone, Copy)]
pub(crate) enum Scope<'a> {
    All,
    /// Those that this world violates.
    Violated(&'a Snapshot),
    /// At least those that `now` violates and `before` did not, found from the `changed` atoms.
    Changed {
        now: &'a Snapshot,
        before: &'a Snapshot,
        changed: &'a Snapshot,
    },
}

type Queries<'a> = Box<dyn Iterator<Item = Query<'a>> + 'a>;

impl Grounder {
    /// Every grounding of `rule`.
    pub(crate) fn every<'a>(&'a self, rule: &'a Rule) -> Query<'a> {
        let variables = rule.identity.iter().copied().chain(rule.lifted.clone()).collect();
        let table = rule.selector.iter().map(|s| Test::new(&s.table, true, &s.arguments));
        let source =
            rule.source.map(|l| self.store.test(View::Possible, &rule.literals[l]).negated());
        Query::new(&rule.sizes, variables).and(table).and(source)
    }

    /// The groundings that are not true in `view`.
    pub(crate) fn falsified<'a>(
        &'a self,
        rule: &'a Rule,
        view: View<'a>,
        halt: Halt<'a>,
    ) -> Query<'a> {
        let literals = rule.literals.iter().map(|literal| self.store.test(view, literal).negated());
        let mut query = self.every(rule).and(literals);
        query.tests.extend(
            rule.equalities.iter().map(|e| Test {
                member: !e.positive,
                ..self.store.equal(e.domain, e.left, e.right)
            }),
        );
        for ((node, variables), table) in rule.nested.iter().zip(&rule.counterexamples) {
            if let Some((table, terms)) = table {
                query.tests.push(Test::new(table, true, terms));
                continue;
            }
            let nested = Nested::new([node], &rule.sizes, self, Some(view), halt);
            query = query.filter(variables.clone(), move |binding| !nested.holds(binding));
        }
        query
    }

    /// Disjoint queries that together find `scope`. They also let through groundings that the
    /// evidence makes false and tautologies, which [`is_open`](Self::is_open) tells apart.
    pub(crate) fn select<'a>(
        &'a self,
        rule: &'a Rule,
        scope: Scope<'a>,
        halt: Halt<'a>,
    ) -> impl IntoIterator<Item = Query<'a>> {
        let falsified = move |view| self.falsified(rule, view, halt);
        let queries: Queries<'a> = match scope {
            Scope::All => Box::new(once(falsified(View::Certain))),
            Scope::Changed { now, before, changed } if !rule.nested_varies => {
                // A negative clause becomes violated by leaving the state in which all is false.
                let world = if rule.kind == Kind::Negative { before } else { now };
                let touched = |l: &Literal| Test::new(&changed[l.predicate], true, &l.arguments);
                let tests = rule.varying_literals().map(touched).collect();
                Box::new(any_of(tests, move || falsified(View::World(world)), halt))
            }
            Scope::Violated(now) | Scope::Changed { now, .. } if rule.kind == Kind::Negative => {
                let holds = |literal: &Literal| self.store.test(View::World(now), literal);
                let tests = rule.varying_literals().map(holds).collect();
                let undecided = move || falsified(View::Certain);
                let by_nested = rule.nested_varies.then(|| {
                    let no_literal = rule.varying_literals().map(|l| holds(l).negated());
                    self.nested_holds(undecided().and(no_literal), rule, View::World(now), halt)
                });
                Box::new(any_of(tests, undecided, halt).chain(by_nested))
            }
            Scope::Violated(now) | Scope::Changed { now, .. } => {
                Box::new(once(falsified(View::World(now))))
            }
        };
        queries
    }

    /// The groundings that the evidence does not make true, and whose open atoms are all active.
    /// Not for a rule whose nested part varies.
    pub(crate) fn within<'a>(
        &'a self,
        rule: &'a Rule,
        active: &'a Active,
        halt: Halt<'a>,
    ) -> Query<'a> {
        let mut query = self.falsified(rule, View::Certain, halt);
        let literals = &mut query.tests[self.every(rule).tests.len()..];
        for &position in &rule.varying {
            literals[position] = self.store.falsifiable(active, &rule.literals[position]);
        }
        query
    }

    /// Every grounding that `world` violates, even those that the evidence decides, as disjoint
    /// queries.
    pub(crate) fn violated<'a>(
        &'a self,
        rule: &'a Rule,
        world: &'a Snapshot,
        halt: Halt<'a>,
    ) -> Queries<'a> {
        match rule.kind {
            Kind::Negative => self.holding(rule, View::World(world), || self.every(rule), halt),
            _ => Box::new(once(self.falsified(rule, View::World(world), halt))),
        }
    }

    /// The groundings of `base` that are true in `view`, as disjoint queries.
    pub(super) fn holding<'a>(
        &'a self,
        rule: &'a Rule,
        view: View<'a>,
        base: impl Fn() -> Query<'a> + 'a,
        halt: Halt<'a>,
    ) -> Queries<'a> {
        let falsified = self.falsified(rule, view, halt);
        let disjunct_fails = &falsified.tests[self.every(rule).tests.len()..];
        let by_nested = (!rule.nested.is_empty()).then(|| {
            self.nested_holds(base().and(disjunct_fails.iter().cloned()), rule, view, halt)
        });
        let tests = disjunct_fails.iter().cloned().map(Test::negated).collect();
        Box::new(any_of(tests, base, halt).chain(by_nested))
    }

    /// All of the rule's nested disjuncts as one, in `view` or for grounding.
    pub(crate) fn nested<'a>(
        &'a self,
        rule: &'a Rule,
        view: Option<View<'a>>,
        halt: Halt<'a>,
    ) -> Nested<'a> {
        Nested::new(rule.nested.iter().map(|(node, _)| node), &rule.sizes, self, view, halt)
    }

    fn nested_holds<'a>(
        &'a self,
        query: Query<'a>,
        rule: &'a Rule,
        view: View<'a>,
        halt: Halt<'a>,
    ) -> Query<'a> {
        let nested = self.nested(rule, Some(view), halt);
        let variables = rule.nested.iter().flat_map(|(_, variables)| variables).copied();
        query.filter(distinct_variables(variables), move |binding| nested.holds(binding))
    }

    /// A check that a grounding from [`select`](Self::select) can be both true and false.
    pub(crate) fn is_open<'a>(
        &'a self,
        rule: &'a Rule,
        halt: Halt<'a>,
    ) -> impl Fn(&mut [Constant]) -> bool + Sync + 'a {
        let nested = rule.nested_varies.then(|| self.nested(rule, Some(View::Possible), halt));
        move |binding| {
            let mut literals = rule.varying_literals();
            (literals.any(|literal| self.store.open_atom(literal, binding).is_some())
                || nested.as_ref().is_some_and(|nested| nested.holds(binding)))
                && !self.is_tautology(rule, binding)
        }
    }
}
