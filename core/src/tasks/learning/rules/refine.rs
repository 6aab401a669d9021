//! The rules that are one step longer than a given one.
//!
//! A step adds a condition that shares a variable with the rule. A condition with a new variable rarely
//! gains anything alone, so the step may go on along that variable until the path comes back to the rule,
//! or ends in a property.

use super::conjunction::Rule;
use super::vocabulary::Vocabulary;
use crate::common::tuning::rules::*;
use crate::lang::model::{Literal, PredicateId, Term, Variable};

impl Vocabulary<'_> {
    /// The rules with no condition: each predicate to predict on variables, or with one constant.
    pub fn heads(&self) -> Vec<Rule> {
        let mut heads = Vec::new();
        for &predicate in &self.template.targets {
            let all = self.types(predicate);
            let named = (0..all.len()).flat_map(|place| {
                self.constants(predicate, place, LATER_CONSTANTS)
                    .iter()
                    .map(move |&constant| Some((place, constant)))
            });
            for named in [None].into_iter().chain(named) {
                let mut types = Vec::new();
                let arguments =
                    Vec::from_iter(all.iter().enumerate().map(|(place, &domain)| match named {
                        Some((at, constant)) if at == place => Term::Constant(constant),
                        _ => {
                            types.push(domain);
                            Term::Variable(types.len() - 1)
                        }
                    }));
                let head = Literal { predicate, positive: true, arguments };
                heads.push(Rule { head, body: Vec::new(), distinct: Vec::new(), types });
            }
        }
        heads
    }

    pub fn refinements(&self, rule: &Rule) -> Vec<Rule> {
        let (mut longer, known) = (Vec::new(), rule.types.len());
        let room = self.max_conditions.saturating_sub(rule.conditions());
        if room == 0 {
            return longer;
        }
        let constants = if rule.body.is_empty() { FIRST_CONSTANTS } else { LATER_CONSTANTS };
        for first in self.extensions(rule, 0, constants) {
            let condition = last(&first);
            if first.types.len() == known {
                if !(self.has_unknown && self.template.targets.contains(&condition.predicate)) {
                    let mut negated = first.clone();
                    negated.body.last_mut().expect("one was added").positive = false;
                    longer.push(negated);
                }
            } else if room > 1 && !has_constant(condition) {
                self.follow(&first, known, room > 2 && rule.body.is_empty(), &mut longer);
            }
            longer.push(first);
        }
        for pair in (0..known).flat_map(|b| (0..b).map(move |a| [a, b])) {
            if rule.types[pair[0]] == rule.types[pair[1]] && !rule.distinct.contains(&pair) {
                longer.push(Rule {
                    distinct: [&rule.distinct[..], &[pair]].concat(),
                    ..rule.clone()
                });
            }
        }
        longer.retain(|new| self.is_affordable(new) && self.is_local(new));
        // With a condition to predict, the opposite conclusion is more than the opposite weight.
        let opposite =
            longer.iter().filter(|new| self.is_recursive(new) && !self.is_recursive(rule));
        let opposite = Vec::from_iter(opposite.map(|new| Rule {
            head: Literal { positive: false, ..new.head.clone() },
            ..new.clone()
        }));
        longer.into_iter().chain(opposite).map(Rule::normalised).collect()
    }

    /// Inference grounds a rule for every way to bind its atoms to predict, true or not. So those have at most
    /// one variable more than the conclusion.
    fn is_affordable(&self, rule: &Rule) -> bool {
        let open =
            rule.body.iter().filter(|literal| self.template.targets.contains(&literal.predicate));
        let is_further = |&variable: &Variable| {
            open.clone().any(|literal| literal.arguments.contains(&Term::Variable(variable)))
        };
        open.clone().count() <= 2
            && (rule.head_variables()..rule.types.len()).filter(is_further).count() <= 1
    }

    /// Whether a path leads from the conclusion to each condition that is to be predicted, other than through the
    /// value of a `!` key. If not, the rule counts all members of a class, and that total gives each one's label away.
    fn is_local(&self, rule: &Rule) -> bool {
        let links = |literal: &Literal| {
            let key = self
                .template
                .program
                .key_places(literal.predicate)
                .filter(|_| self.template.targets.contains(&literal.predicate));
            let places = (0..literal.arguments.len())
                .filter(|place| key.as_ref().is_none_or(|key| key.contains(place)));
            Vec::from_iter(
                places
                    .map(|place| literal.arguments[place])
                    .filter(|term| matches!(term, Term::Variable(_))),
            )
        };
        if !self.is_recursive(rule) {
            return true;
        }
        let (mut reached, mut apart) = (links(&rule.head), Vec::from_iter(&rule.body));
        while let Some(at) = apart
            .iter()
            .position(|literal| links(literal).iter().any(|term| reached.contains(term)))
        {
            reached.extend(links(apart.swap_remove(at)));
        }
        apart.iter().all(|literal| !self.template.targets.contains(&literal.predicate))
    }

    /// Adds the paths that go on from the variables of `first` that are not among the `known`.
    fn follow(&self, first: &Rule, known: Variable, allows_third: bool, longer: &mut Vec<Rule>) {
        let comes_back = |rule: &Rule| {
            last(rule)
                .arguments
                .iter()
                .any(|term| matches!(*term, Term::Variable(variable) if variable < known))
        };
        for second in self.extensions(first, known, LATER_CONSTANTS) {
            if second.types.len() == first.types.len() || comes_back(&second) {
                longer.push(second);
            } else if allows_third && !has_constant(last(&second)) {
                // Only to a variable of the conclusion that the path has not met.
                let is_unmet = |term: &Term| {
                    first.head.arguments.contains(term) && !last(first).arguments.contains(term)
                };
                let thirds = self.extensions(&second, first.types.len(), 0).into_iter();
                longer.extend(thirds.filter(|third| last(third).arguments.iter().any(is_unmet)));
            }
        }
    }

    /// The rule with one more positive condition, which has a known variable from `least` on, no variable
    /// twice, and at most one of so many `constants` per place.
    fn extensions(&self, rule: &Rule, least: Variable, constants: usize) -> Vec<Rule> {
        let mut longer = Vec::new();
        for &predicate in &self.predicates {
            for arguments in self.fillings(rule, predicate, constants) {
                let is_joined = arguments.iter().any(|term| matches!(*term, Term::Variable(variable) if (least..rule.types.len()).contains(&variable)));
                let is_repeat = rule
                    .body
                    .iter()
                    .chain([&rule.head])
                    .any(|old| old.predicate == predicate && old.arguments == arguments);
                if (is_joined || arguments.is_empty() && least == 0) && !is_repeat {
                    let mut new = rule.clone();
                    let typed = arguments.iter().zip(self.types(predicate));
                    new.types.extend(typed.filter(|(term, _)| matches!(**term, Term::Variable(variable) if variable >= rule.types.len())).map(|(_, &domain)| domain));
                    new.body.push(Literal { predicate, positive: true, arguments });
                    longer.push(new);
                }
            }
        }
        longer
    }

    /// The ways to fill a predicate's places. New variables are numbered on from those of the rule.
    fn fillings(&self, rule: &Rule, predicate: PredicateId, constants: usize) -> Vec<Vec<Term>> {
        let mut fillings = vec![(Vec::new(), rule.types.len())];
        for (place, &domain) in self.types(predicate).iter().enumerate() {
            let mut longer = Vec::new();
            for (terms, next) in fillings {
                let with = |term: Term| [&terms[..], &[term]].concat();
                let known = (0..rule.types.len())
                    .filter(|&variable| rule.types[variable] == domain)
                    .map(Term::Variable);
                longer.extend(
                    known.filter(|term| !terms.contains(term)).map(|term| (with(term), next)),
                );
                if next < MAX_VARIABLES.max(rule.head_variables() + 2) {
                    longer.push((with(Term::Variable(next)), next + 1));
                }
                if terms.iter().all(|term| matches!(term, Term::Variable(_))) {
                    let named = self.constants(predicate, place, constants).iter();
                    longer.extend(named.map(|&constant| (with(Term::Constant(constant)), next)));
                }
            }
            longer.truncate(MAX_FILLINGS);
            fillings = longer;
        }
        fillings.into_iter().map(|(terms, _)| terms).collect()
    }
}

fn last(rule: &Rule) -> &Literal {
    rule.body.last().expect("a condition was added")
}

fn has_constant(literal: &Literal) -> bool {
    literal.arguments.iter().any(|term| matches!(term, Term::Constant(_)))
}
