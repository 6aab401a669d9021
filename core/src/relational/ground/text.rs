//! Atoms, groundings and groups as the user would write them, and where they come from.

use super::{Counter, Grounder, Group, Rule};
use crate::Location;
use crate::lang::model::{Constant, FormulaId, PredicateId, Term};
use crate::relational::store::Atom;

/// The most atoms that the text of a group names.
const GROUP_ATOMS: usize = 12;

impl Grounder {
    pub fn atom_text(&self, atom: Atom) -> String {
        let (predicate, tuple) = self.store.numbering.decode(atom);
        self.program.atom_text(predicate, &tuple)
    }

    pub fn grounding_text(&self, rule: &Rule, binding: &[Constant]) -> String {
        let body = &self.program.clauses[rule.members[rule.member(binding)].clause].body;
        self.program.disjunction_text(body, Some(&binding[..body.variables.len()]))
    }

    /// For example `exactly 1 of p(A, B), p(A, C)`.
    pub fn group_text(&self, counter: &Counter, group: &Group) -> String {
        let demand = match (counter.min, counter.max) {
            (min, max) if min == max => format!("exactly {min}"),
            (0, max) => format!("at most {max}"),
            (min, _) => format!("at least {min}"),
        };
        let atoms = group.trues.iter().chain(&group.open);
        let mut names: Vec<String> =
            atoms.clone().take(GROUP_ATOMS).map(|&a| self.atom_text(a)).collect();
        match atoms.count() {
            0 => names.extend(counter.counted.iter().map(|literal| {
                let predicate = &self.program.predicates[literal.predicate];
                let arguments =
                    literal.arguments.iter().zip(&predicate.types).map(|(term, &domain)| {
                        match (term, counter.keys.iter().position(|key| key == term)) {
                            (&Term::Constant(constant), _) => {
                                self.program.constant_text(domain, constant)
                            }
                            (_, Some(key)) => self.program.constant_text(domain, group.key[key]),
                            _ => "_".to_owned(),
                        }
                    });
                format!("{}({})", predicate.name, arguments.collect::<Vec<_>>().join(", "))
            })),
            count if count > GROUP_ATOMS => names.push(format!("and {} more", count - GROUP_ATOMS)),
            _ => {}
        }
        format!("{demand} of {}", names.join(", "))
    }

    pub fn location(&self, formula: FormulaId) -> Location {
        self.program.sources.locate(self.program.formulas[formula].span)
    }

    /// The evidence line that decides an atom, if one does.
    pub fn fact_location(&self, predicate: PredicateId, tuple: &[Constant]) -> Option<Location> {
        let facts = &self.program.predicates[predicate].facts;
        let row = (0..facts.values.len()).find(|&row| {
            facts.values[row].is_some()
                && facts.arguments[row * tuple.len()..][..tuple.len()] == *tuple
        })?;
        Some(self.program.sources.locate(facts.spans[row]))
    }
}
