//! The queries that select a rule's groundings: false ones, violated ones, open ones.

use super::nested::Nested;
use super::query::{Query, variables_of};
use super::{Grounder, Kind, Rule};
use crate::halt::Halt;
use crate::model::{Constant, Literal, Term};
use crate::store::{Active, Snapshot, Test, View, value};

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
        for (node, variables) in &rule.nested {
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
    ) -> Vec<Query<'a>> {
        let falsified = |view| self.falsified(rule, view, halt);
        match scope {
            Scope::All => vec![falsified(View::Certain)],
            Scope::Changed { now, before, changed } if !rule.nested_varies => {
                // A negative clause becomes violated by leaving the state in which all is false.
                let world = if rule.kind == Kind::Negative { before } else { now };
                let touched = |l: &Literal| Test::new(&changed[l.predicate], true, &l.arguments);
                first_of(rule, touched, || falsified(View::World(world))).collect()
            }
            Scope::Violated(now) | Scope::Changed { now, .. } if rule.kind == Kind::Negative => {
                let holds = |literal: &Literal| self.store.test(View::World(now), literal);
                let mut queries: Vec<_> =
                    first_of(rule, holds, || falsified(View::Certain)).collect();
                if rule.nested_varies {
                    let rest = rule.varying_literals().map(|literal| holds(literal).negated());
                    queries.push(self.nested_holds(
                        falsified(View::Certain).and(rest),
                        rule,
                        now,
                        halt,
                    ));
                }
                queries
            }
            Scope::Violated(now) | Scope::Changed { now, .. } => vec![falsified(View::World(now))],
        }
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
    ) -> Vec<Query<'a>> {
        let falsified = self.falsified(rule, View::World(world), halt);
        if rule.kind != Kind::Negative {
            return vec![falsified];
        }
        let own = &falsified.tests[self.every(rule).tests.len()..];
        let mut queries = Vec::from_iter((0..own.len()).map(|first| {
            self.every(rule).and(own[..first].iter().cloned()).and([own[first].clone().negated()])
        }));
        if !rule.nested.is_empty() {
            queries.push(self.nested_holds(
                self.every(rule).and(own.iter().cloned()),
                rule,
                world,
                halt,
            ));
        }
        queries
    }

    /// The groundings that hold an open atom with both signs, as disjoint queries.
    pub(super) fn tautologies<'a>(&'a self, rule: &'a Rule, halt: Halt<'a>) -> Vec<Query<'a>> {
        let pairs = opposite_pairs(rule);
        Vec::from_iter(pairs.iter().enumerate().map(|(index, &(a, b))| {
            let types = &self.program.predicates[a.predicate].types;
            let places = types.iter().zip(a.arguments.iter().zip(&b.arguments));
            let unify =
                places.filter(|(_, (x, y))| x != y).map(|(&t, (&x, &y))| self.store.equal(t, x, y));
            let query = self.falsified(rule, View::Certain, halt).and(unify);
            pairs[..index].iter().fold(query, |query, &(a, b)| {
                let variables = variables_of(&a.arguments).chain(variables_of(&b.arguments));
                query.filter(variables.collect(), move |binding| !same_atom(a, b, binding))
            })
        }))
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
        world: &'a Snapshot,
        halt: Halt<'a>,
    ) -> Query<'a> {
        let nested = self.nested(rule, Some(View::World(world)), halt);
        let variables = rule.nested.iter().flat_map(|(_, variables)| variables).copied().collect();
        query.filter(variables, move |binding| nested.holds(binding))
    }

    /// A check that a grounding from [`select`](Self::select) can be both true and false.
    pub(crate) fn is_open<'a>(
        &'a self,
        rule: &'a Rule,
        halt: Halt<'a>,
    ) -> impl Fn(&mut [Constant]) -> bool + Sync + 'a {
        let pairs = opposite_pairs(rule);
        let nested = rule.nested_varies.then(|| self.nested(rule, Some(View::Possible), halt));
        move |binding| {
            let mut literals = rule.varying_literals();
            (literals.any(|literal| self.store.open_atom(literal, binding).is_some())
                || nested.as_ref().is_some_and(|nested| nested.holds(binding)))
                && !pairs.iter().any(|(a, b)| same_atom(a, b, binding))
        }
    }
}

/// One query per varying literal: it is the first to pass `test`.
fn first_of<'a>(
    rule: &'a Rule,
    test: impl Fn(&Literal) -> Test<'a>,
    base: impl Fn() -> Query<'a>,
) -> impl Iterator<Item = Query<'a>> {
    rule.varying_literals().enumerate().map(move |(index, literal)| {
        let earlier = rule.varying_literals().take(index).map(|earlier| test(earlier).negated());
        base().and(earlier).and([test(literal)])
    })
}

/// The pairs of literals that can be one open atom with both signs.
fn opposite_pairs(rule: &Rule) -> Vec<(&Literal, &Literal)> {
    let signed = |positive: bool| rule.varying_literals().filter(move |l| l.positive == positive);
    let clash = |pair| matches!(pair, (&Term::Constant(x), &Term::Constant(y)) if x != y);
    signed(true)
        .flat_map(|a| signed(false).map(move |b| (a, b)))
        .filter(|(a, b)| {
            a.predicate == b.predicate && !a.arguments.iter().zip(&b.arguments).any(clash)
        })
        .collect()
}

fn same_atom(a: &Literal, b: &Literal, binding: &[Constant]) -> bool {
    a.arguments.iter().zip(&b.arguments).all(|(&x, &y)| value(x, binding) == value(y, binding))
}
