//! Deciding which engine the files were written for.
//!
//! Syntax that only one engine has decides. Where it does not, Tuffy's reading is taken, since it
//! is the textbook's: capitals are constants, and only what is marked `*` is closed.

use rustc_hash::FxHashSet;

use crate::Dialect::{self, Alchemy, Rockit, Tuffy};
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::source::Span;
use crate::lang::syntax::ast::{StatementKind, TermKind, Weight};
use crate::lang::syntax::{Document, FactList, is_variable, number};
use crate::{Input, Source};

/// The dialect taken, and the others that the files could be in.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub dialect: Dialect,
    /// Whether the user named it.
    pub given: bool,
    /// Whether neither the user nor the grammar says it.
    pub is_guessed: bool,
    /// Whether it is open between Alchemy and the others.
    pub alchemy_in_doubt: bool,
    /// Whether it is open between RockIt and Tuffy.
    pub could_be_either: bool,
    /// Whether that engine would surely read the files too.
    pub is_native: bool,
}

impl Reading {
    /// With nothing left in doubt.
    pub fn settled(dialect: Dialect) -> Self {
        Self {
            dialect,
            given: false,
            is_guessed: false,
            alchemy_in_doubt: false,
            could_be_either: false,
            is_native: true,
        }
    }

    /// Alchemy tells `A` from `"A"`. That is too surprising to apply unasked.
    pub fn quotes_matter(self) -> bool {
        self.given && self.dialect.conventions().quotes_matter
    }

    pub fn mixed_quotes(self, text: &str, span: Span) -> Draft {
        let both = format!("`{text}` and `\"{text}\"`");
        if self.quotes_matter() {
            let name = self.dialect.conventions().name;
            Draft::warning(
                "mixed-quotes",
                span,
                format!("in {name}'s dialect, {both} are different constants"),
            )
            .hint("if they are meant as one, spell them alike")
        } else {
            Draft::note("mixed-quotes", span, format!("{both} are read as one constant"))
                .advice("Alchemy tells them apart, as {dialect=alchemy} does")
        }
    }

    /// For a constant that only a false atom of a closed predicate mentions, where it is open
    /// between RockIt and Tuffy.
    pub fn false_atom(self, constant: &str, span: Span) -> Draft {
        let conventions = self.dialect.conventions();
        let (effect, other) = match conventions.false_atoms_add_constants {
            true => ("makes", "{dialect=rockit} leaves it out"),
            false => ("does not make", "{dialect=tuffy} counts it"),
        };
        let message = format!(
            "read as {}, where a false atom of a closed predicate {effect} `{constant}` a constant",
            conventions.name
        );
        Draft::note("dialect-difference", span, message).advice(other)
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

/// `stated` is the dialect that a directive names, or that the grammar implies.
pub(super) fn detect(
    input: &Input,
    stated: Option<Dialect>,
    document: &Document,
    evidence: &FactList,
    problems: &mut Drafts,
) -> Reading {
    let decided = |dialect| Reading {
        given: input.dialect.is_some(),
        is_guessed: input.dialect.or(stated).is_none(),
        ..Reading::settled(dialect)
    };
    if let Some(dialect) = input.dialect.or(stated) {
        return decided(dialect);
    }
    super::resemblance::notes(input, document).into_iter().for_each(|note| problems.add(note));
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
    reading.alchemy_in_doubt = !starred
        && (all.requires(Alchemy) || (all.allows(Alchemy) && !has_lower_case_constant(evidence)));
    reading.is_native = !all.allows(Alchemy) && (all.allows(Tuffy) || all.allows(Rockit));
    if reading.alchemy_in_doubt && all.allows(Alchemy) && input.models.iter().any(is_learned) {
        return Reading { dialect: Alchemy, ..reading };
    }
    if !all.allows(Rockit) {
        return reading;
    }
    reading.could_be_either = all.allows(Tuffy);
    let spellings = Spellings::of(document);
    let rockit = match spellings.capitals.first() {
        None => all.requires(Rockit) || spellings.quoted || spellings.weight_variable,
        Some(_) if spellings.capital_variable => true,
        // As variables, they would range over nothing.
        Some(_) if evidence.constants.is_empty() && !spellings.quoted => false,
        Some(&(name, span)) => {
            let variables = spellings.capitals_are_variables(evidence, all.requires(Rockit));
            problems.add(capital_note(name, span, variables));
            variables
        }
    };
    Reading {
        dialect: if rockit { Rockit } else { Tuffy },
        is_native: reading.is_native || rockit,
        ..reading
    }
}

/// Whether it has the layout that Alchemy's weight learner writes: a fixed heading, then plain
/// clauses under comments that give each formula with its weight.
fn is_learned(model: &Source) -> bool {
    let mut comments =
        model.text().split(['\n', '\r']).filter_map(|line| line.trim().strip_prefix("//"));
    let is_weighted = |comment: &str| {
        comment.contains('(') && comment.split_whitespace().next().and_then(number).is_some()
    };
    comments.any(|comment| comment.split_whitespace().eq(["predicate", "declarations"]))
        && comments.any(is_weighted)
}

/// `X`, `Y2` and the like.
pub(super) fn looks_like_variable(name: &str) -> bool {
    matches!(name.trim_end_matches(|c: char| c.is_ascii_digit()).as_bytes(), [b'U'..=b'Z'])
}

fn capital_note(name: &str, span: Span, variable: bool) -> Draft {
    let (message, hint) = match variable {
        true => (
            format!("read as RockIt, where a bare name such as `{name}` is a variable"),
            "if it is a constant, quote it or use {dialect=tuffy}",
        ),
        false => (
            format!("read as Tuffy, where a capitalised name such as `{name}` is a constant"),
            "if it is a variable, as in RockIt, use {dialect=rockit}",
        ),
    };
    Draft::note("dialect-difference", span, message).advice(hint)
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

    /// The likelier reading of the capitals.
    fn capitals_are_variables(&self, evidence: &FactList, rockit_syntax: bool) -> bool {
        let names: FxHashSet<&str> = self.capitals.iter().map(|&(name, _)| name).collect();
        if evidence.constants.iter().any(|constant| names.contains(&*constant.text)) {
            return false;
        }
        let looks_the_part = names.iter().all(|name| looks_like_variable(name));
        // Two of three signs: RockIt's habits, the names themselves, and no other variables.
        let signs = [rockit_syntax || self.quoted, looks_the_part, !self.lower_case];
        signs.into_iter().filter(|&sign| sign).count() >= 2
    }
}
