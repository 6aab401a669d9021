//! The weights that soft evidence gives its atoms.
//!
//! Alone, an atom with the weight `ln(p / (1 - p))` has the probability `p`. Among the values of one
//! `!` key, which exclude each other, that takes the weights `ln p`. So probabilities that sum to 1
//! there are read as a distribution, as a classifier's softmax gives them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Loader;
use crate::lang::diagnostic::Draft;
use crate::lang::model::fact_index::FactIndex;
use crate::lang::model::{Clause, Constant, Disjunction, Literal, PredicateId, Term, Weight};
use crate::lang::source::Span;

/// How far from 1 a sum of probabilities with two decimals may be.
const ROUNDING: f64 = 0.0101;
/// The most values that a key may have for those without a probability to be filled in.
const MOST_VALUES: usize = 10_000;

/// A line of soft evidence.
pub(super) struct Prior {
    pub predicate: PredicateId,
    pub arguments: Vec<Constant>,
    pub probability: f64,
    pub span: Span,
}

pub(super) fn log_odds(probability: f64) -> f64 {
    (probability / (1.0 - probability)).ln()
}

impl Loader<'_> {
    pub(super) fn add_priors(&mut self, priors: &[Prior]) {
        let mut weights = Vec::from_iter(priors.iter().map(|prior| log_odds(prior.probability)));
        let (mut others, mut indexes) = (Vec::new(), FxHashMap::default());
        for members in self.keys_of(priors) {
            let sum: f64 = members.iter().map(|&at| priors[at].probability).sum();
            let first = &priors[members[0]];
            if (sum - 1.0).abs() <= ROUNDING {
                members.iter().for_each(|&at| weights[at] = priors[at].probability.ln());
                let (facts, arity) =
                    (&self.program.predicates[first.predicate].facts, first.arguments.len());
                let index =
                    indexes.entry(first.predicate).or_insert_with(|| FactIndex::of(facts, arity));
                others.extend(self.fill_key(first, 1.0 - sum, index));
            } else {
                let message = "the probabilities of this `!` key do not sum to 1, so each is read by itself, as odds";
                let hint = "for a distribution over the values, give probabilities that sum to 1";
                self.problems
                    .add(Draft::note("not-a-distribution", first.span, message).hint(hint).once());
            }
        }
        weights.extend(others.iter().map(|prior| prior.probability.ln()));
        for (prior, weight) in priors.iter().chain(&others).zip(weights) {
            if self.problems.is_stopped() {
                return;
            }
            let formula = self.add_formula(prior.span);
            self.program.soft_evidence.push((formula, prior.probability));
            let arguments = prior.arguments.iter().copied().map(Term::Constant).collect();
            let literals = vec![Literal { predicate: prior.predicate, positive: true, arguments }];
            let body = Disjunction { variables: Vec::new(), free: 0, literals, nested: Vec::new() };
            let weight = Weight::Soft(self.program.weights.add_undivided(weight));
            self.program.clauses.push(Clause { formula, weight, body });
        }
    }

    /// The priors of each `!` key that has several, by their places in `priors`.
    fn keys_of(&self, priors: &[Prior]) -> Vec<Vec<usize>> {
        let mut keys: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (at, prior) in priors.iter().enumerate().filter(|_| !self.directives.evidence_as_odds) {
            if let Some(marked) = self.exactly_one.get(&prior.predicate) {
                let mut key = prior.arguments.clone();
                marked.iter().for_each(|&place| key[place] = 0);
                keys.entry((prior.predicate, key)).or_default().push(at);
            }
        }
        let mut keys = Vec::from_iter(keys.into_values().filter(|members| members.len() > 1));
        keys.sort_unstable();
        keys
    }

    /// The values of `member`'s key that the evidence does not list share what is `left` of its
    /// distribution. With nothing left they are false.
    fn fill_key(&mut self, member: &Prior, left: f64, index: &mut FactIndex) -> Vec<Prior> {
        let (marked, predicate) =
            (&self.exactly_one[&member.predicate], &mut self.program.predicates[member.predicate]);
        let size = |place: usize| self.program.domains[predicate.types[place]].constants.len();
        let values =
            marked.iter().fold(1, |values: usize, &place| values.saturating_mul(size(place)));
        if predicate.closed || values > MOST_VALUES {
            return Vec::new();
        }
        let atoms = (0..values).map(|mut value| {
            let mut arguments = member.arguments.clone();
            for &place in marked {
                (arguments[place], value) =
                    ((value % size(place)) as Constant, value / size(place));
            }
            arguments
        });
        let unlisted =
            Vec::from_iter(atoms.filter(|atom| index.find(&predicate.facts, atom).is_none()));
        let probability = left / unlisted.len() as f64;
        if left > 1e-9 {
            return Vec::from_iter(unlisted.into_iter().map(|arguments| Prior {
                arguments,
                probability,
                ..*member
            }));
        }
        for atom in unlisted {
            index.add(Arc::make_mut(&mut predicate.facts), &atom, Some(false), member.span);
        }
        Vec::new()
    }
}
