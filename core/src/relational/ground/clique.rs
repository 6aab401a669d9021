//! Recognises "at most one value per key" in a rule's shape and the evidence, so that its pairs
//! are counted and never enumerated.

use rustc_hash::FxHashSet;

use super::query::variables_of;
use super::{Counter, Grounder, Kind, Rule};
use crate::lang::model::{Literal, ShareId, Term, Variable};
use crate::relational::store::{Atom, Relation, View};

/// `!p(key, b) v !p(key, c) v same(b, c)`. With `k` atoms of a group true, it is violated by
/// `k (k - 1)` ordered pairs, and by each of those atoms that is not the same as itself.
pub(crate) struct Clique<'a> {
    /// The groups; its bounds are unused.
    pub counter: Counter,
    /// `None` if the rule is hard.
    pub share: Option<ShareId>,
    /// The argument of the counted atom that differs within a group.
    place: usize,
    /// The values that are the same as themselves; `None` for a rule with no such exception.
    same: Option<&'a Relation>,
}

impl<'a> Clique<'a> {
    pub fn recognise(grounder: &'a Grounder, rule: &'a Rule) -> Option<Self> {
        let &[first, second] = &rule.varying[..] else { return None };
        let (left, right) = (&rule.literals[first], &rule.literals[second]);
        let plain =
            rule.kind != Kind::Negative && rule.selector.is_none() && rule.nested.is_empty();
        if !plain || left.positive || right.positive || left.predicate != right.predicate {
            return None;
        }
        let place = left.arguments.iter().zip(&right.arguments).position(|(x, y)| x != y)?;
        let (Term::Variable(b), Term::Variable(c)) =
            (left.arguments[place], right.arguments[place])
        else {
            return None;
        };
        let variables: Vec<Variable> = rule.identity.iter().copied().filter(|&v| v != c).collect();
        if mentions(left, c)
            || swapped(left, b, c) != *right
            || !variables.iter().all(|&v| mentions(left, v))
        {
            return None;
        }

        let observed = rule.literals.iter().filter(|l| !grounder.store.varies(l.predicate));
        let (cross, sides): (Vec<&Literal>, Vec<&Literal>) =
            observed.partition(|l| mentions(l, b) && mentions(l, c));
        let known: FxHashSet<&Literal> = sides.iter().copied().collect();
        if !sides.iter().all(|side| known.contains(&swapped(side, b, c))) {
            return None;
        }
        let store = &grounder.store;
        let mut exceptions = (cross.iter().map(|literal| store.test(View::Certain, literal)))
            .chain(rule.equalities.iter().map(|e| {
                let test = store.equal(e.domain, e.left, e.right);
                if e.positive { test } else { test.negated() }
            }));
        let same = exceptions.next();
        let sound = same.as_ref().is_none_or(|test| {
            let (b, c) = (Term::Variable(b), Term::Variable(c));
            test.member
                && (test.arguments[..] == [b, c] || test.arguments[..] == [c, b])
                && test.relation.iter().all(|pair| pair[0] == pair[1])
        });
        if !sound || exceptions.next().is_some() {
            return None;
        }

        let counter = Counter {
            formula: grounder.formula(rule, 0),
            sizes: rule.sizes.clone(),
            keys: variables.iter().filter(|&&v| v != b).map(|&v| Term::Variable(v)).collect(),
            variables,
            guards: sides.into_iter().filter(|side| !mentions(side, c)).cloned().collect(),
            counted: vec![Literal { positive: true, ..left.clone() }],
            min: 0,
            max: u32::MAX,
        };
        Some(Self {
            counter,
            share: rule.members[0].share,
            place,
            same: same.map(|test| test.relation),
        })
    }

    /// Whether a true `atom` violates the rule on its own.
    pub fn clashes_with_itself(&self, grounder: &Grounder, atom: Atom) -> bool {
        let value =
            grounder.store.numbering.tuple(self.counter.counted[0].predicate, atom)[self.place];
        !self.same.is_some_and(|same| same.contains(&[value, value]))
    }
}

fn mentions(literal: &Literal, variable: Variable) -> bool {
    variables_of(&literal.arguments).any(|v| v == variable)
}

fn swapped(literal: &Literal, b: Variable, c: Variable) -> Literal {
    let swap = |&term: &Term| match term {
        Term::Variable(v) if v == b => Term::Variable(c),
        Term::Variable(v) if v == c => Term::Variable(b),
        other => other,
    };
    Literal { arguments: literal.arguments.iter().map(swap).collect(), ..literal.clone() }
}
