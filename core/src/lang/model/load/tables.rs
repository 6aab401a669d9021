//! Tables among the evidence, which are read by their predicate's declaration.

use super::files::Files;
use super::parse::Texts;
use crate::Setting;
use crate::lang::diagnostic::nearest;
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::model::directives::Directives;
use crate::lang::source::{Form, Sources};
use crate::lang::syntax::ast::{Declaration, StatementKind};
use crate::lang::syntax::{Claim, Document, FactList, Grammar, TableReader, quote};
use crate::{Diagnostic, Diagnostics, Input, Source};

/// The declarations of predicates, which functions are not.
pub(super) fn declarations<'d, 'a>(
    document: &'d Document<'a>,
) -> impl Iterator<Item = &'d Declaration<'a>> + Clone {
    document.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Declaration(declaration) if declaration.result.is_none() => {
            Some(declaration)
        }
        _ => None,
    })
}

pub(super) fn read<'a>(
    sources: &'a Sources,
    source: u32,
    document: &Document,
    list: &mut FactList<'a>,
    problems: &mut Drafts,
) {
    let file = sources.get(source);
    let Form::Table(layout) = file.form() else { return };
    let (predicate, declarations) = (&layout.predicate, declarations(document));
    if let Some(declaration) =
        declarations.clone().find(|declaration| *declaration.name.text == **predicate)
    {
        let types = declaration.types.iter().map(|name| name.text.to_string()).collect();
        TableReader { predicate, types, layout, source }.read(file.text(), list, problems);
    } else if !document.broken.iter().any(|name| **name == **predicate) {
        let message = format!(
            "{} is a table of `{predicate}`, which the model does not declare",
            file.name()
        );
        let names = declarations.map(|declaration| &*declaration.name.text);
        let unknown = Draft::error("unknown-predicate", None, message);
        problems.add(match nearest(predicate, names) {
            Some(near) => {
                let table = Setting::with_value("table", format!("{near}={}", file.name()));
                unknown.did_you_mean(near).offer(table)
            }
            None => unknown,
        });
    }
}

impl Input {
    /// Replaces each table among the evidence by its atoms, one per line, as a [`Link`](crate::Link)
    /// needs them. Returns the warnings about the tables.
    pub fn write_out_tables(&mut self) -> Result<Vec<Diagnostic>, Diagnostics> {
        if !self.evidence.iter().any(Source::is_table) {
            return Ok(Vec::new());
        }
        // All evidence is read together, since it decides how a table's numbers are spelled.
        let each_database = self.evidence.iter().flat_map(Source::databases).collect();
        let input = Self { evidence: each_database, ..self.clone() };
        let mut ignored = Drafts::default();
        let files = Files::gather(&input, None, &mut ignored)?;
        let directives = Directives::read(&files.sources, &files.model.models, &mut ignored);
        let Texts { grammar, evidence, problems, .. } =
            Texts::read(&input, &directives, &files, &ignored);
        let mut warnings = problems.finish(&files.sources)?;

        let ids = files.evidence.iter().filter(|&&id| files.sources.get(id).is_table());
        let mut names = Vec::new();
        for (table, &id) in self.evidence.iter_mut().filter(|source| source.is_table()).zip(ids) {
            let facts = evidence.facts.iter().filter(|fact| fact.span.source == id);
            let text = String::from_iter(facts.map(|fact| line(&evidence, fact, grammar)));
            *table = Source::new(table.name(), &text);
            names.push(table.name());
        }
        warnings.retain(|warning| {
            warning.location.as_ref().is_some_and(|place| names.contains(&&*place.file))
        });
        Ok(warnings)
    }
}

fn line(list: &FactList, fact: &crate::lang::syntax::Fact, grammar: Grammar) -> String {
    let claim = match fact.claim {
        Claim::Known(true) | Claim::Defines => String::new(),
        Claim::Known(false) => "!".to_owned(),
        Claim::Unknown => "?".to_owned(),
        Claim::Likely(probability) => format!("{probability} "),
    };
    let arguments = list.arguments(fact).iter().map(|constant| match constant.quoted {
        true => quote(&constant.text, grammar.escapes()),
        false => constant.text.to_string(),
    });
    format!("{claim}{}({})\n", fact.name.text, Vec::from_iter(arguments).join(", "))
}
