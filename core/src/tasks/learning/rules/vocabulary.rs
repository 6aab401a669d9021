//! The predicates and constants that rules are made of, and the text of a rule.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::cases::Cases;
use super::conjunction::Rule;
use crate::common::tuning::rules::{FIRST_CONSTANTS, LATER_CONSTANTS, LEAST_FACTS};
use crate::lang::model::{Constant, Literal, PredicateId, Term, TypeId, is_numeric_type};
use crate::tasks::learning::text::Template;

pub(super) struct Vocabulary<'a> {
    pub template: &'a Template,
    /// Those that a condition may have.
    pub predicates: Vec<PredicateId>,
    /// Per predicate and place, the constants worth trying there, the most frequent first.
    frequent: FxHashMap<(PredicateId, usize), Vec<Constant>>,
    constants: Vec<SharedConstant>,
    /// Whether an atom to predict that is not true may just be unknown, so that a rule must not negate it.
    pub has_unknown: bool,
    pub max_conditions: usize,
}

struct SharedConstant {
    text: String,
    /// Its number in each database that has it.
    numbers: FxHashMap<usize, Constant>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(template: &'a Template, cases: &Cases<'_>, max_conditions: usize) -> Self {
        let declared = &template.program.predicates;
        // A relation that only says `x = x` adds nothing to a shared variable.
        let says_something = |&id: &PredicateId| {
            let is_binary = matches!(declared[id].types[..], [a, b] if a == b);
            let mut facts = cases.parts.iter().flat_map(|part| part.world.snapshot[id].iter());
            !declared[id].internal && facts.any(|tuple| !is_binary || tuple[0] != tuple[1])
        };
        let mut vocabulary = Self {
            template,
            predicates: (0..declared.len()).filter(says_something).collect(),
            frequent: FxHashMap::default(),
            constants: Vec::new(),
            has_unknown: cases.parts.iter().any(|part| !part.view.labels.unknown.is_empty()),
            max_conditions,
        };
        for domain in 0..template.program.domains.len() {
            vocabulary.add_constants(domain, cases);
        }
        vocabulary
    }

    /// Rules are to hold for new individuals, so they do not name the things that are predicted about.
    fn add_constants(&mut self, domain: TypeId, cases: &Cases<'_>) {
        let (template, program) = (self.template, &self.template.program);
        if is_numeric_type(&program.domains[domain].name) {
            return;
        }
        let (first, mut places) = (self.constants.len(), FxHashMap::default());
        // Per database, the shared number of each of its constants.
        let shared = Vec::from_iter(cases.parts.iter().enumerate().map(|(database, part)| {
            let local = &part.view.grounder.program;
            Vec::from_iter((0..local.domains[domain].constants.len() as Constant).map(|constant| {
                let place = *places
                    .entry(template.constant(local, domain, constant))
                    .or_insert_with_key(|text| {
                        self.constants.push(SharedConstant {
                            text: text.clone(),
                            numbers: FxHashMap::default(),
                        });
                        self.constants.len() - 1
                    });
                self.constants[place].numbers.insert(database, constant);
                place
            }))
        }));
        let is_subject = template.targets.iter().any(|&id| {
            let (types, key) = (&program.predicates[id].types, program.key_places(id));
            let is_key = |place: usize| {
                key.as_ref().map_or(place == 0 || places.len() > LATER_CONSTANTS, |key| {
                    key.contains(&place)
                })
            };
            (0..types.len()).any(|place| types[place] == domain && is_key(place))
        });
        for &id in self.predicates.iter().filter(|_| !is_subject) {
            let types = &program.predicates[id].types;
            for place in (0..types.len()).filter(|&place| types[place] == domain && types.len() > 1)
            {
                let mut facts = vec![0; self.constants.len() - first];
                for (part, shared) in cases.parts.iter().zip(&shared) {
                    part.world.snapshot[id]
                        .iter()
                        .for_each(|tuple| facts[shared[tuple[place] as usize] - first] += 1);
                }
                let is_common = |&at: &usize| {
                    facts[at - first] >= LEAST_FACTS
                        && self.constants[at].numbers.len() >= cases.parts.len().min(2)
                };
                let mut common = Vec::from_iter((first..self.constants.len()).filter(is_common));
                common.sort_by_key(|&at| (Reverse(facts[at - first]), &self.constants[at].text));
                self.frequent.insert(
                    (id, place),
                    common.iter().take(FIRST_CONSTANTS).map(|&at| at as Constant).collect(),
                );
            }
        }
    }

    pub fn types(&self, predicate: PredicateId) -> &[TypeId] {
        &self.template.program.predicates[predicate].types
    }

    /// Up to so many of the constants for a place.
    pub fn constants(&self, predicate: PredicateId, place: usize, most: usize) -> &[Constant] {
        self.frequent.get(&(predicate, place)).map_or(&[], |all| &all[..all.len().min(most)])
    }

    pub fn local(&self, constant: Constant, database: usize) -> Option<Constant> {
        self.constants[constant as usize].numbers.get(&database).copied()
    }

    /// Whether a condition is itself to be predicted.
    pub fn is_recursive(&self, rule: &Rule) -> bool {
        rule.body.iter().any(|literal| self.template.targets.contains(&literal.predicate))
    }

    /// A variable is named by the first letter of its type, and by a number if that is not enough.
    pub fn text(&self, rule: &Rule) -> String {
        let template = self.template;
        let initial = |domain: TypeId| {
            let letter = template.program.domains[domain]
                .name
                .chars()
                .next()
                .map(|letter| letter.to_ascii_lowercase());
            // `v` is a connective.
            letter.filter(|&letter| letter.is_ascii_lowercase() && letter != 'v').unwrap_or('x')
        };
        let initials = Vec::from_iter(rule.types.iter().map(|&domain| initial(domain)));
        let names = Vec::from_iter(initials.iter().enumerate().map(|(variable, letter)| {
            let alike =
                |initials: &[char]| initials.iter().filter(|&other| other == letter).count();
            let number = if alike(&initials) > 1 {
                alike(&initials[..=variable]).to_string()
            } else {
                String::new()
            };
            template.variable(&format!("{letter}{number}"))
        }));
        let literal = |literal: &Literal| {
            let arguments = Vec::from_iter(literal.arguments.iter().map(|&term| match term {
                Term::Variable(variable) => names[variable].clone(),
                Term::Constant(constant) => self.constants[constant as usize].text.clone(),
            }));
            format!(
                "{}{}",
                if literal.positive { "" } else { "!" },
                template.atom(literal.predicate, &arguments)
            )
        };
        let distinct =
            rule.distinct.iter().map(|&[a, b]| match template.outline.grammar.is_pracmln() {
                true => format!("!({} = {})", names[a], names[b]),
                false => format!("{} != {}", names[a], names[b]),
            });
        format!(
            "{} => {}",
            Vec::from_iter(rule.body.iter().map(literal).chain(distinct)).join(" ^ "),
            literal(&rule.head)
        )
    }
}
