//! Deciding which engine the files were written for.
//!
//! Syntax that only one engine has decides. Where it does not, Tuffy's reading is taken, since it
//! is the textbook's: capitals are constants, and only what is marked `*` is closed.

use rustc_hash::FxHashSet;

use crate::Dialect::{self, Alchemy, Rockit, Tuffy};
use crate::diagnostic::{Problem, Problems};
use crate::source::Span;
use crate::syntax::ast::{StatementKind, TermKind, Weight};
use crate::syntax::{Document, FactList, is_variable};

/// The dialect taken, and the others that the files could be in.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub dialect: Dialect,
    /// Whether the user named it.
    pub given: bool,
    pub could_be_alchemy: bool,
    /// Whether it is open between RockIt and Tuffy.
    pub could_be_either: bool,
}

impl Reading {
    /// Alchemy tells `A` from `"A"`. That is too surprising to apply unasked.
    pub fn quotes_matter(self) -> bool {
        self.given && self.dialect == Alchemy
    }

    pub fn mixed_quotes(self, text: &str, span: Span) -> Problem {
        let both = format!("`{text}` and `\"{text}\"`");
        if self.quotes_matter() {
            Problem::warning(span, format!("in Alchemy's dialect, {both} are different constants"))
                .hint("if they are meant as one, spell them alike")
        } else {
            Problem::note(span, format!("{both} are read as one constant"))
                .hint("Alchemy tells them apart, as --dialect alchemy does")
        }
    }
}

/// How the formulas spell their arguments.
#[derive(Default)]
struct Spellings<'a> {
    /// Bare names that are constants in Tuffy and variables in RockIt.
    capitals: Vec<(&'a str, Span)>,
    lower_case: bool,
    quoted: bool,
    /// Whether a capital stands where only a variable can.
    capital_variable: bool,
    weight_variable: bool,
}

pub(super) fn detect(
    given: Option<Dialect>,
    document: &Document,
    evidence: &FactList,
    problems: &mut Problems,
) -> Reading {
    let decided = |dialect| Reading {
        dialect,
        given: given.is_some(),
        could_be_alchemy: false,
        could_be_either: false,
    };
    if let Some(dialect) = given {
        return decided(dialect);
    }
    let model = document.marks;
    let mut all = model;
    all.merge(evidence.marks);
    // Evidence speaks only where the model is silent, so that adding a fact keeps its meaning.
    if model.allows(Alchemy)
        && (model.requires(Alchemy) || (all.requires(Alchemy) && all.allows(Alchemy)))
    {
        return decided(Alchemy);
    }
    let starred = document.statements.iter().any(|statement| {
        matches!(&statement.kind, StatementKind::Declaration(declaration) if declaration.closed)
    });
    let mut reading = decided(Tuffy);
    reading.could_be_alchemy = !starred
        && (all.requires(Alchemy) || (all.allows(Alchemy) && !has_lower_case_constant(evidence)));
    if !all.allows(Rockit) {
        return reading;
    }
    reading.could_be_either = all.allows(Tuffy);
    let spellings = Spellings::of(document);
    let rockit = match spellings.capitals.first() {
        None => all.requires(Rockit) || spellings.quoted || spellings.weight_variable,
        Some(_) if spellings.capital_variable => true,
        Some(&(name, span)) => {
            let (variables, sure) =
                spellings.capitals_are_variables(evidence, all.requires(Rockit));
            if variables && !sure {
                problems.add(
                    Problem::note(
                        span,
                        format!("read as RockIt, where a bare name such as `{name}` is a variable"),
                    )
                    .hint("if it is a constant, quote it or pass --dialect tuffy"),
                );
            } else if !sure {
                problems.add(
                    Problem::note(
                        span,
                        format!(
                            "read as Tuffy, where a capitalised name such as `{name}` is a constant"
                        ),
                    )
                    .hint("if it is a variable, as in RockIt, pass --dialect rockit"),
                );
            }
            variables
        }
    };
    Reading { dialect: if rockit { Rockit } else { Tuffy }, ..reading }
}

fn has_lower_case_constant(evidence: &FactList) -> bool {
    evidence.constants.iter().any(|constant| !constant.quoted && is_variable(&constant.text))
}

impl<'a> Spellings<'a> {
    fn of(document: &'a Document) -> Self {
        let mut found = Self::default();
        for statement in &document.statements {
            let variables = match &statement.kind {
                StatementKind::Cardinality(cardinality) => &cardinality.counted[..],
                StatementKind::Formula(Weight::Variable(name), _) => {
                    found.weight_variable = true;
                    std::slice::from_ref(name)
                }
                _ => &[],
            };
            found.capital_variable |= variables.iter().any(|name| !is_variable(&name.text));
            statement.each_atom(&mut |atom| {
                for term in &atom.arguments {
                    match &term.kind {
                        TermKind::Name(name) if is_variable(name) => found.lower_case = true,
                        TermKind::Name(name) => found.capitals.push((name, term.span)),
                        TermKind::String(_) => found.quoted = true,
                        _ => {}
                    }
                }
            });
        }
        found
    }

    /// The likelier reading, and whether the files leave no real doubt of it.
    fn capitals_are_variables(&self, evidence: &FactList, rockit_syntax: bool) -> (bool, bool) {
        let mut unseen: FxHashSet<&str> = self.capitals.iter().map(|&(name, _)| name).collect();
        let names = unseen.len();
        for constant in &evidence.constants {
            unseen.remove(&*constant.text);
        }
        if evidence.constants.is_empty() && !self.quoted {
            // As variables, they would range over nothing.
            return (false, true);
        }
        if unseen.len() < names {
            let is_word = |&(name, _): &(&str, Span)| name.chars().count() > 2;
            let sure = unseen.is_empty()
                && !rockit_syntax
                && (self.lower_case || self.capitals.iter().all(is_word));
            return (false, sure);
        }
        let is_letter =
            |name: &&str| name.trim_end_matches(|c: char| c.is_ascii_digit()).len() == 1;
        let ends_alphabet =
            |name: &&str| is_letter(name) && name.starts_with(|c| matches!(c, 'U'..='Z'));
        let variables = unseen.iter().all(ends_alphabet)
            || ((rockit_syntax || self.quoted)
                && (!self.lower_case || unseen.iter().all(is_letter)));
        (variables && (rockit_syntax || self.quoted || !self.lower_case), false)
    }
}
