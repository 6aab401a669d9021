//! Reading ground atoms against a loaded program.

use super::fact_index::FactIndex;
use super::{Constant, Facts, PredicateId, Program};
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::{Claim, Fact, FactList, Grammar, Parser};
use crate::{Diagnostic, Diagnostics, Dialect, Source};

/// An atom read from a world file.
pub(crate) struct Listed {
    pub predicate: PredicateId,
    pub arguments: Vec<Constant>,
    pub value: bool,
}

impl Dialect {
    /// The predicate and the constants of an atom in a result, without quotes or escapes. `None` if
    /// `atom` is not one.
    pub fn split_atom(self, atom: &str) -> Option<(String, Vec<String>)> {
        let mut sources = Sources::default();
        let id = sources.add(Source::new("", atom));
        let (mut list, mut problems) = (FactList::default(), Drafts::default());
        Parser::new(&sources, id, Grammar::of(Some(self))).read_facts(&mut list, &mut problems);
        let ([fact], false) = (&list.facts[..], problems.failed()) else { return None };
        let constants = list.arguments(fact).iter().map(|constant| constant.text.to_string());
        Some((fact.name.text.to_string(), constants.collect()))
    }
}

impl Program {
    /// Reads ground atoms in evidence syntax. Unknown names, and atoms that contradict the
    /// evidence or each other, are errors. What derivations give is not known here, so any atom
    /// that one might give passes.
    pub fn read_world(&self, source: &Source) -> Result<Vec<Listed>, Diagnostics> {
        let mut seen = vec![(FactIndex::default(), Facts::default()); self.predicates.len()];
        let mut evidence = vec![None; self.predicates.len()];
        self.read_atoms(source, |atom, span, sources| {
            let Listed { predicate: id, ref arguments, value } = *atom;
            let predicate = &self.predicates[id];
            let contradiction = |what: &str| {
                let text = self.atom_text(id, arguments);
                Draft::error(
                    "impossible-world",
                    span,
                    format!("`{text}` is {value} here, but {what}"),
                )
            };
            let (index, listed) = &mut seen[id];
            if let Some(row) = index.add(listed, arguments, Some(value), span) {
                if listed.values[row] == Some(value) {
                    return Ok(false);
                }
                let line = sources.locate(listed.spans[row]).line;
                return Err(contradiction(&format!("{} on line {line}", !value)));
            }
            let facts = &predicate.facts;
            let index = evidence[id].get_or_insert_with(|| FactIndex::of(facts, arguments.len()));
            let is_derived = || self.derivations.iter().any(|rule| rule.head.predicate == id);
            match index.find(facts, arguments) {
                Some(row) if facts.values[row] == Some(!value) && !is_derived() => {
                    let place = self.place(facts.spans[row]);
                    Err(contradiction(&format!("{} in the evidence at {place}", !value)))
                }
                None if value && predicate.closed && !is_derived() => {
                    let name = &predicate.name;
                    Err(contradiction(&format!(
                        "`{name}` is closed and the evidence does not list it"
                    ))
                    .advice("give the query and the {open_world} that produced this world"))
                }
                _ => Ok(true),
            }
        })
    }

    /// Reads one ground atom, whatever the evidence says of it.
    pub fn read_atom(&self, text: &str) -> Result<Listed, Diagnostics> {
        let atoms = self.read_atoms(&Source::new("atom", text), |_, _, _| Ok(true))?;
        let one = <[Listed; 1]>::try_from(atoms).map(|[atom]| atom);
        one.map_err(|_| {
            Diagnostic::error("expected-ground-atom", "expected exactly one ground atom").into()
        })
    }

    fn read_atoms(
        &self,
        source: &Source,
        mut keep: impl FnMut(&Listed, Span, &Sources) -> Result<bool, Draft>,
    ) -> Result<Vec<Listed>, Diagnostics> {
        self.limits.check_file_size(source.name(), source.text().len())?;
        let mut sources = Sources::default();
        let id = sources.add(source.clone());
        let (mut list, mut problems) = (FactList::default(), Drafts::default());
        Parser::new(&sources, id, Grammar::of(Some(self.dialect)))
            .read_facts(&mut list, &mut problems);
        let mut atoms = Vec::with_capacity(list.facts.len());
        for fact in &list.facts {
            if let Some(atom) = problems.check(self.listed(fact, &list))
                && problems.check(keep(&atom, fact.span, &sources)) == Some(true)
            {
                atoms.push(atom);
            }
            if problems.is_full() {
                break;
            }
        }
        problems.finish(&sources).map(|_| atoms)
    }

    fn listed(&self, fact: &Fact, list: &FactList) -> Result<Listed, Draft> {
        let Claim::Known(value) = fact.claim else {
            return Err(Draft::error(
                "expected-ground-atom",
                fact.span,
                "expected an atom that is true or false",
            ));
        };
        let written = list.arguments(fact);
        let predicate = self.predicate_of(fact, written)?;
        let typed = self.predicates[predicate].types.iter().zip(written);
        let arguments = typed.map(|(&domain, constant)| self.constant(domain, constant));
        Ok(Listed { predicate, arguments: arguments.collect::<Result<_, _>>()?, value })
    }
}
