//! The groundings of a clause that hold one atom with both signs, and so are true in every world.
//!
//! Two literals of opposite sign are the same atom where their arguments are equal. Those
//! equations, the pair's *unifier*, are joined like any other test, so tautologies can be counted
//! without being enumerated.

use std::iter::once;

use rustc_hash::{FxHashMap, FxHashSet};

use super::query::{Query, variables_of};
use super::rule::Equality;
use super::{Grounder, Rule};
use crate::common::halt::Halt;
use crate::common::tuning::joins::{FEW_UNIFIERS, MAX_UNIFIERS};
use crate::lang::model::{Constant, Literal, Program, Term, TypeId};
use crate::relational::store::{View, value};

/// The equations under which two literals have the same atom.
pub(super) type Unifier = Vec<Equality>;

/// Whether the results of a query are added to a count, or taken off it.
pub(super) enum Sign {
    Plus,
    Minus,
}

impl Grounder {
    /// Queries whose signed counts add up to the groundings that hold an open atom with both signs.
    pub(super) fn tautologies<'a>(
        &'a self,
        rule: &'a Rule,
        halt: Halt<'a>,
    ) -> Box<dyn Iterator<Item = (Sign, Query<'a>)> + 'a> {
        let undecided = move || self.falsified(rule, View::Certain, halt);
        let equal = |e: &Equality| self.store.equal(e.domain, e.left, e.right);
        match &rule.unifiers {
            // Inclusion and exclusion: a query for each subset of the unifiers.
            Some(unifiers) if unifiers.len() <= FEW_UNIFIERS => {
                Box::new((1..1_u32 << unifiers.len()).map(move |subset| {
                    let chosen = (0..unifiers.len()).filter(|index| subset >> index & 1 == 1);
                    let equations = chosen.flat_map(|index| &unifiers[index]);
                    let sign = if subset.count_ones() % 2 == 1 { Sign::Plus } else { Sign::Minus };
                    (sign, undecided().and(equations.map(equal)))
                }))
            }
            // A query for each unifier, as the first that holds.
            Some(unifiers) => Box::new(unifiers.iter().enumerate().map(move |(index, unifier)| {
                let mut query = undecided().and(unifier.iter().map(equal));
                for earlier in &unifiers[..index] {
                    let terms: Vec<Term> = earlier.iter().flat_map(|e| [e.left, e.right]).collect();
                    let variables = variables_of(&terms).collect();
                    query = query.filter(variables, |binding| !unifies(earlier, binding));
                }
                (Sign::Plus, query)
            })),
            None => {
                let is_tautology = |binding: &mut [Constant]| self.is_tautology(rule, binding);
                Box::new(once((Sign::Plus, undecided().filter(rule.head(), is_tautology))))
            }
        }
    }

    /// For a grounding that the evidence does not make true.
    #[inline]
    pub(super) fn is_tautology(&self, rule: &Rule, binding: &[Constant]) -> bool {
        if let Some(unifiers) = &rule.unifiers {
            return unifiers.iter().any(|unifier| unifies(unifier, binding));
        }
        let atoms = |positive: bool| {
            let literals = rule.varying_literals().filter(move |l| l.positive == positive);
            literals.filter_map(|literal| self.store.open_atom(literal, binding))
        };
        let negated: FxHashSet<_> = atoms(false).collect();
        atoms(true).any(|atom| negated.contains(&atom))
    }
}

fn unifies(unifier: &Unifier, binding: &[Constant]) -> bool {
    unifier.iter().all(|e| value(e.left, binding) == value(e.right, binding))
}

/// The different unifiers of the rule's varying literals; `None` if there are too many.
pub(super) fn unifiers(rule: &Rule, program: &Program) -> Option<Vec<Unifier>> {
    let mut literals: Vec<&Literal> = rule.varying_literals().collect();
    literals.sort_by_key(|literal| literal.predicate);
    let mut found = Vec::new();
    for same in literals.chunk_by(|a, b| a.predicate == b.predicate) {
        if same.iter().all(|literal| literal.positive == same[0].positive) {
            continue;
        }
        let types = &program.predicates[same[0].predicate].types;
        for Pairs { positive, negative } in compatible_pairs(same, types.len()) {
            for (a, b) in positive.iter().flat_map(|a| negative.iter().map(move |b| (a, b))) {
                let unifier = unify(a, b, types);
                if !found.contains(&unifier) {
                    found.push(unifier);
                }
                if found.len() > MAX_UNIFIERS {
                    return None;
                }
            }
        }
    }
    Some(found)
}

fn unify(a: &Literal, b: &Literal, types: &[TypeId]) -> Unifier {
    let places = types.iter().zip(a.arguments.iter().zip(&b.arguments));
    places
        .filter(|(_, (left, right))| left != right)
        .map(|(&domain, (&left, &right))| Equality { domain, positive: true, left, right })
        .collect()
}

/// Every literal of one list with every literal of the other.
#[derive(Default)]
struct Pairs<'a> {
    positive: Vec<&'a Literal>,
    negative: Vec<&'a Literal>,
}

/// The pairs of opposite literals of one predicate that have different constants in no place.
/// They are narrowed place by place, since a long clause has too many pairs to try each.
fn compatible_pairs<'a>(literals: &[&'a Literal], arity: usize) -> Vec<Pairs<'a>> {
    let mut seen = FxHashSet::default();
    let distinct = literals.iter().copied().filter(|&literal| seen.insert(literal));
    let (positive, negative) = distinct.partition(|literal| literal.positive);
    let mut all = vec![Pairs { positive, negative }];
    for place in 0..arity {
        all = all.into_iter().flat_map(|pairs| pairs.compatible_at(place)).collect();
    }
    all
}

impl Pairs<'_> {
    fn compatible_at(self, place: usize) -> impl Iterator<Item = Self> {
        let has_variable =
            |literal: &&Literal| matches!(literal.arguments[place], Term::Variable(_));
        let (open_positive, fixed_positive): (Vec<_>, Vec<_>) =
            self.positive.iter().copied().partition(has_variable);
        let (open_negative, fixed_negative): (Vec<_>, Vec<_>) =
            self.negative.iter().copied().partition(has_variable);
        let mut by_constant = FxHashMap::<Term, Self>::default();
        for &literal in &fixed_positive {
            by_constant.entry(literal.arguments[place]).or_default().positive.push(literal);
        }
        for &literal in &fixed_negative {
            by_constant.entry(literal.arguments[place]).or_default().negative.push(literal);
        }
        let with_variable = [
            Self { positive: open_positive, negative: self.negative },
            Self { positive: fixed_positive, negative: open_negative },
        ];
        (with_variable.into_iter().chain(by_constant.into_values()))
            .filter(|pairs| !pairs.positive.is_empty() && !pairs.negative.is_empty())
    }
}
