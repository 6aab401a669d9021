//! Tables among the evidence, which are read by their predicate's declaration.

use super::files::Files;
use super::parse::Texts;
use crate::Setting;
use crate::lang::diagnostic::nearest;
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::model::directives::Directives;
use crate::lang::source::{Form, Sources};
use crate::lang::syntax::ast::StatementKind;
use crate::lang::syntax::{Claim, Document, FactList, Grammar, TableReader, quote};
use crate::{Diagnostic, Diagnostics, Input, Source};

pub(super) fn read(
    sources: &Sources,
    source: u32,
    document: &Document,
    list: &mut FactList,
    problems: &mut Drafts,
) {
    let file = sources.get(source);
    let Form::Table { predicate, has_header } = file.form() else { return };
    let declarations = document.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Declaration(declaration) if declaration.result.is_none() => {
            Some(declaration)
        }
        _ => None,
    });
    if let Some(declaration) =
        declarations.clone().find(|declaration| *declaration.name.text == **predicate)
    {
        let types = declaration.types.iter().map(|name| &*name.text).collect();
        TableReader { predicate, types, has_header: *has_header }.read(
            file.text(),
            source,
            list,
            problems,
        );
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
        let mut warnings = Vec::new();
        for place in 0..self.evidence.len() {
            let table = &self.evidence[place];
            if table.is_table() {
                let alone =
                    Self { evidence: vec![table.clone()], queries: Vec::new(), ..self.clone() };
                let (text, found) = written_out(&alone)?;
                warnings.extend(found.into_iter().filter(|warning| {
                    warning.location.as_ref().is_some_and(|place| place.file == table.name())
                }));
                self.evidence[place] = Source::new(table.name(), &text);
            }
        }
        Ok(warnings)
    }
}

/// The atoms of the last evidence of `input`.
fn written_out(input: &Input) -> Result<(String, Vec<Diagnostic>), Diagnostics> {
    let mut ignored = Drafts::default();
    let files = Files::gather(input, None, &mut ignored)?;
    let directives = Directives::read(&files.sources, &files.model.models, &mut ignored);
    let Texts { grammar, evidence, problems, .. } =
        Texts::read(input, &directives, &files, &ignored);
    let warnings = problems.finish(&files.sources)?;
    let facts =
        evidence.facts.iter().filter(|fact| files.evidence.last() == Some(&fact.span.source));
    let lines = facts.map(|fact| line(&evidence, fact, grammar));
    Ok((lines.collect(), warnings))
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
