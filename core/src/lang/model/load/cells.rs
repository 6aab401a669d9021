//! What a table's cells mean beside the model and the other evidence.
//!
//! A program that saves a table changes its spelling: one gap turns a column of integers into
//! floats, and the gap itself becomes `NA`. Both are judged type by type, over all tables. A spelling
//! that the user has typed anywhere else is taken as meant.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::Texts;
use super::tables::declarations;
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::ast::{Member, StatementKind, TermKind};
use crate::lang::syntax::{Constant, is_missing_value, missing_value, number, whole_number};

/// What the tables hold of one type.
#[derive(Default)]
struct Column {
    has_words: bool,
    has_fractions: bool,
    has_whole_floats: bool,
    /// The first cell with each spelling of a missing value, by its place among the constants.
    missing: Vec<usize>,
}

impl Texts<'_> {
    pub(super) fn settle_cells(&mut self, sources: &Sources) {
        let types: FxHashMap<&str, Vec<&str>> =
            FxHashMap::from_iter(declarations(&self.document).map(|declared| {
                (&*declared.name.text, declared.types.iter().map(|name| &*name.text).collect())
            }));
        let typed = typed_spellings(self, &types, sources);
        // Each run of a table's facts: the types of its arguments, and the range of their constants.
        let mut tables = Vec::new();
        for facts in self.evidence.facts.chunk_by(|a, b| a.span.source == b.span.source) {
            if sources.get(facts[0].span.source).is_table() {
                let cells = facts[0].arguments.start..facts[facts.len() - 1].arguments.end;
                tables.push((&types[&*facts[0].name.text], cells));
            }
        }

        let constants = &self.evidence.constants;
        let mut columns: FxHashMap<&str, Column> = FxHashMap::default();
        for (types, cells) in &tables {
            for (place, &name) in types.iter().enumerate() {
                let column = columns.entry(name).or_default();
                for at in cells.clone().skip(place).step_by(types.len()) {
                    column.take(constants, at);
                }
            }
        }
        for (&name, column) in &columns {
            for Constant { text, span, .. } in column.missing.iter().map(|&at| &constants[at]) {
                if !typed.contains(&(name.to_owned(), text.to_string())) {
                    let could_be_word =
                        column.has_words && text.chars().all(char::is_alphabetic) && text != "NaN";
                    let is_certain = !could_be_word && !is_in_quotes(sources, *span);
                    self.problems.add(missing_value(text, *span, is_certain));
                }
            }
        }

        let keeps_floats =
            |name: &str| typed.iter().any(|(of, text)| of == name && whole_number(text).is_some());
        columns.retain(|name, column| {
            column.has_whole_floats
                && !column.has_fractions
                && !column.has_words
                && !keeps_floats(name)
        });
        for (types, cells) in tables {
            for place in (0..types.len()).filter(|&place| columns.contains_key(types[place])) {
                for cell in self.evidence.constants[cells.clone()]
                    .iter_mut()
                    .skip(place)
                    .step_by(types.len())
                {
                    if let Some(digits) =
                        whole_number(&cell.text).filter(|_| !is_string(sources, cell.span))
                    {
                        (cell.text, cell.quoted) = (digits.into_owned().into(), false);
                    }
                }
            }
        }
    }
}

impl Column {
    fn take(&mut self, constants: &[Constant], at: usize) {
        let text = &constants[at].text;
        if is_missing_value(text) {
            if self.missing.iter().all(|&earlier| constants[earlier].text != *text) {
                self.missing.push(at);
            }
        } else if self.has_words
            || text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit())
        {
            // Most cells tell nothing new.
        } else if whole_number(text).is_some() {
            self.has_whole_floats = true;
        } else if number(text).is_some() {
            self.has_fractions = true;
        } else {
            self.has_words = true;
        }
    }
}

fn is_in_quotes(sources: &Sources, cell: Span) -> bool {
    sources.file(cell)[..cell.start as usize].ends_with('"')
}

/// Whether a program handed the cell over as a string. In CSV, quotes say no such thing.
fn is_string(sources: &Sources, cell: Span) -> bool {
    sources.get(cell.source).holds_values() && is_in_quotes(sources, cell)
}

/// The whole floats and missing values that stand outside the tables, each after its type's name.
fn typed_spellings<'t>(
    texts: &'t Texts,
    types: &FxHashMap<&str, Vec<&'t str>>,
    sources: &Sources,
) -> FxHashSet<(String, String)> {
    let mut found = FxHashSet::default();
    let mut add = |(name, text): (&str, &str)| {
        if is_missing_value(text) || whole_number(text).is_some() {
            found.insert((name.to_owned(), text.to_owned()));
        }
    };
    let types_of = |predicate: &str| types.get(predicate).into_iter().flatten().copied();
    for list in [&texts.evidence, &texts.queries] {
        for fact in list.facts.iter().filter(|fact| !sources.get(fact.span.source).is_table()) {
            let arguments = list.arguments(fact).iter().map(|constant| &*constant.text);
            types_of(&fact.name.text).zip(arguments).for_each(&mut add);
        }
    }
    for statement in &texts.document.statements {
        if let StatementKind::Domain(name, members) = &statement.kind {
            for member in members {
                if let Member::Constant(constant) = member {
                    add((&name.text, &constant.text));
                }
            }
        }
        statement.each_atom(&mut |atom| {
            for (name, term) in types_of(&atom.name.text).zip(&atom.arguments) {
                if let TermKind::Name(text) | TermKind::Number(text) | TermKind::String(text) =
                    &term.kind
                {
                    add((name, text));
                }
            }
        });
    }
    found
}
