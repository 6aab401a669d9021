//! Files that were given in the wrong role. Each of their lines would be an error of its own, and
//! none of those would name the cause.

use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::ast::{StatementKind, Weight};
use crate::lang::syntax::{
    Claim, Document, FactList, Grammar, Parser, is_variable, resembles_table,
};
use crate::{Diagnostics, Input, Source};
use crate::{Phrase, Setting};

const TABLE_ENDINGS: [&str; 4] = [".csv", ".tsv", ".csv.gz", ".tsv.gz"];

/// The one error that explains `errors`, or else those.
pub(super) fn explain(input: &Input, errors: Diagnostics) -> Diagnostics {
    let is_blamed = |source: &&Source| {
        let mut places = errors.0.iter().filter_map(|error| error.location.as_ref());
        !source.is_table() && places.any(|place| place.file == source.name())
    };
    // A model may be one long list of constants, so only its name can make it a table.
    let in_evidence = input
        .evidence
        .iter()
        .filter(|file| is_named_as_table(file) || resembles_table(file.text()));
    let in_models = input.models.iter().filter(|file| is_named_as_table(file));
    if let Some(table) = in_evidence.chain(in_models).find(is_blamed) {
        let name = table.name();
        let example = Setting::with_value("table", format!("Friends={name}"));
        let hint = Phrase::from("name its predicate, as in ") + example;
        return at_start(
            table,
            format!("{name} looks like a table, not like atoms or formulas"),
            hint,
        );
    }
    let Some(first) = input.models.first().filter(|model| is_evidence(model)) else {
        return errors;
    };
    match input.evidence.iter().find(|source| !source.is_table() && is_model(source)) {
        Some(model) => {
            let (first_name, name) = (first.name(), model.name());
            let message = format!("{first_name} looks like evidence, and {name} like the model");
            at_start(first, message, "swap them: the model comes first".into())
        }
        None => errors,
    }
}

fn at_start(source: &Source, message: String, hint: Phrase) -> Diagnostics {
    let mut sources = Sources::default();
    let start = source.in_file().1 as u32;
    let span = Span { source: sources.add(source.clone()), start, end: start };
    let mut error = Draft::error("misplaced-file", span, message).hint(hint).locate(&sources);
    // The hint's predicate is only an example.
    error.fixes.clear();
    error.into()
}

fn is_named_as_table(source: &Source) -> bool {
    let name = source.name().to_lowercase();
    TABLE_ENDINGS.iter().any(|ending| name.ends_with(ending)) && !source.text().contains('(')
}

/// Whether every line is a ground atom, and none a declaration.
fn is_evidence(source: &Source) -> bool {
    let mut sources = Sources::default();
    let id = sources.add(source.clone());
    let (mut list, mut problems) = (FactList::default(), Drafts::default());
    Parser::new(&sources, id, Grammar::Common).read_facts(&mut list, &mut problems);
    let is_weighted_variable = |fact| {
        list.arguments(fact).iter().any(|argument| !argument.quoted && is_variable(&argument.text))
            && matches!(fact.claim, Claim::Likely(_))
    };
    !problems.failed() && !list.facts.iter().any(is_weighted_variable)
        || source.name().ends_with(".db")
}

/// Whether it declares a predicate and has a formula that is no line of evidence.
fn is_model(source: &Source) -> bool {
    let mut sources = Sources::default();
    let id = sources.add(source.clone());
    let mut document = Document::default();
    let grammar = match Grammar::of_pracmln([source.text()].into_iter()) {
        Grammar::Prac => Grammar::Prac,
        _ => Grammar::Common,
    };
    Parser::new(&sources, id, grammar).read_model(&mut document, &mut Drafts::default());
    let kinds = || document.statements.iter().map(|statement| &statement.kind);
    let is_formula = |kind: &StatementKind| match kind {
        StatementKind::Formula(Weight::Missing(_), formula) => formula.height > 1,
        _ => matches!(kind, StatementKind::Formula(..) | StatementKind::Cardinality(_)),
    };
    kinds().any(|kind| matches!(kind, StatementKind::Declaration(_)))
        && (kinds().any(is_formula) && !is_evidence(source) || source.name().ends_with(".mln"))
}
