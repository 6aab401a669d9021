//! Warnings about evidence that loads, but whose constants will not meet as the user expects.

use std::hash::{BuildHasher, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Loader;
use crate::lang::diagnostic::Draft;
use crate::lang::model::{Constant, Predicate, PredicateId, TypeId};
use crate::lang::source::Span;
use crate::lang::syntax::{is_missing_value, missing_value, number, whole_number};

/// What has been seen of one type's spellings.
#[derive(Clone, Default)]
pub(super) struct Spellings {
    /// The first constant with each hash of a plain spelling.
    first: FxHashMap<u64, Constant>,
    /// One warning says it for the type.
    is_reported: bool,
}

/// The characters of `text` without what programs and people vary: case, full-width forms, the space
/// around it, a final period, and the zeros around a number.
fn plain_spelling(text: &str) -> impl Iterator<Item = char> {
    let text = text.trim();
    let text = text.strip_suffix('.').filter(|rest| !rest.is_empty()).unwrap_or(text);
    let is_integer = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let as_number = match text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        true if is_integer(text) => None,
        true => whole_number(text)
            .map(String::from)
            .or_else(|| Some(number(text).filter(|_| text.contains('.'))?.to_string())),
        false => None,
    };
    let rest = match &as_number {
        Some(_) => "",
        None if is_integer(text) => {
            &text[text.find(|c| c != '0').unwrap_or(text.len().saturating_sub(1))..]
        }
        None => text,
    };
    as_number
        .unwrap_or_default()
        .into_bytes()
        .into_iter()
        .map(char::from)
        .chain(rest.chars().map(narrow).flat_map(char::to_lowercase))
}

/// The ASCII character of which `letter` is the full-width form, or else itself.
fn narrow(letter: char) -> char {
    match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(letter) - 0xfee0) as u8),
        _ => letter,
    }
}

impl Loader<'_> {
    /// Warns if a new constant is another one's double, as `ann` is of `Ann`, and `1.0` of `1`.
    pub(super) fn check_spelling(&mut self, id: TypeId, constant: Constant, span: Span) {
        let domain = &self.program.domains[id];
        self.spellings.resize_with(self.program.domains.len(), Spellings::default);
        let seen = &mut self.spellings[id];
        if domain.is_numeric() || seen.is_reported {
            return;
        }
        let (text, mut hasher) = (domain.text(constant), FxBuildHasher.build_hasher());
        plain_spelling(text).for_each(|letter| hasher.write_u32(letter.into()));
        let other = domain.text(*seen.first.entry(hasher.finish()).or_insert(constant));
        // To declare both is to mean both. Declarations are read before they are counted.
        let is_declared = self.listed.is_empty();
        if other != text && !is_declared && plain_spelling(other).eq(plain_spelling(text)) {
            seen.is_reported = true;
            let name = &domain.name;
            let message = format!(
                "`{text}` and `{other}` are two constants of the type `{name}`, but look like one"
            );
            let hint = format!(
                "if they are one, spell them alike; if not, declare both in `{name} = {{...}}`"
            );
            self.problems.add(Draft::warning("two-spellings", span, message).hint(hint));
        }
    }

    /// A script that writes atoms prints a missing number as `nan` or `NA`. Tables have their own check.
    pub(super) fn warn_of_missing_numbers(&mut self) {
        for (id, domain) in self.program.domains.iter().enumerate() {
            let mut words = (0..).zip(domain.names()).filter(|(_, text)| number(text).is_none());
            let Some((constant, text)) = words.next().filter(|(_, text)| is_missing_value(text))
            else {
                continue;
            };
            let is_declared = (constant as usize) < self.listed[id];
            if is_declared
                || domain.constants.len() == 1
                || !words.all(|(_, text)| is_missing_value(text))
            {
                continue;
            }
            let mut cells =
                self.program.predicates.iter().flat_map(|predicate| cells(predicate, id));
            if let Some((_, span)) = cells.find(|&(other, _)| other == constant)
                && !self.program.sources.get(span.source).is_table()
            {
                self.problems.add(missing_value(text, span, false));
            }
        }
    }

    /// Warns of a table whose constants of some type are all strangers to the other predicates'
    /// evidence and to the type's declaration.
    pub(super) fn warn_of_unconnected_tables(&mut self) {
        for id in 0..self.program.predicates.len() {
            let predicate = &self.program.predicates[id];
            let runs = predicate.facts.spans.chunk_by(|a, b| a.source == b.source);
            let first_row =
                runs.map(|run| run[0]).find(|row| self.program.sources.get(row.source).is_table());
            let Some(first_row) = first_row.filter(|_| self.used.contains(&id)) else { continue };
            let mut types = predicate.types.iter();
            if let Some(warning) = types.find_map(|&domain| self.unconnected(id, domain, first_row))
            {
                self.problems.add(warning);
            }
        }
    }

    fn unconnected(&self, id: PredicateId, type_id: TypeId, row: Span) -> Option<Draft> {
        let (predicates, domain) = (&self.program.predicates, &self.program.domains[type_id]);
        if domain.is_numeric() {
            return None;
        }
        let mut is_elsewhere = vec![false; domain.constants.len()];
        is_elsewhere[..self.listed[type_id]].fill(true);
        for other in (0..predicates.len()).filter(|&other| other != id) {
            cells(&predicates[other], type_id)
                .for_each(|(constant, _)| is_elsewhere[constant as usize] = true);
        }
        let theirs = domain.text(is_elsewhere.iter().position(|&is| is)? as Constant);
        let ours = domain.text(cells(&predicates[id], type_id).next()?.0);
        if cells(&predicates[id], type_id).any(|(constant, _)| is_elsewhere[constant as usize]) {
            return None;
        }
        let message = format!(
            "this table shares no constant of the type `{}` with the rest of the evidence, so no formula can join them",
            domain.name
        );
        let hint = format!(
            "it has `{ours}` where the rest has `{theirs}`: check the spelling, and the order of the columns"
        );
        Some(Draft::warning("unconnected-table", row, message).hint(hint))
    }
}

/// The constants of one type in a predicate's facts, each with the place of its fact.
fn cells(predicate: &Predicate, domain: TypeId) -> impl Iterator<Item = (Constant, Span)> {
    let (facts, arity) = (&predicate.facts, predicate.types.len());
    let places = (0..arity).filter(move |&place| predicate.types[place] == domain);
    places.flat_map(move |place| {
        facts.arguments.iter().skip(place).step_by(arity).copied().zip(facts.spans.iter().copied())
    })
}
