//! Gathering the sources, with those that `#include` names.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::model_files::ModelFiles;
use crate::Phrase;
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::limits::MAX_INCLUDE_DEPTH;
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::ast::StatementKind;
use crate::lang::syntax::{Document, Grammar, Parser};
use crate::{Diagnostics, Input, Source};

/// What Alchemy would compile and run.
const CODE: [&str; 8] = [".cpp", ".cc", ".cxx", ".c", ".h", ".hpp", ".so", ".dll"];
const EVIDENCE: [&str; 2] = [".db", ".db.gz"];

fn has_ending(path: &str, endings: &[&str]) -> bool {
    endings.iter().any(|ending| path.to_lowercase().trim_end_matches('>').ends_with(ending))
}

/// Whether an included file is evidence, and not a model.
pub(super) fn is_evidence(path: &str) -> bool {
    has_ending(path, &EVIDENCE)
}

/// The sources, and which of them play each part.
pub(super) struct Files {
    /// Those of `model`, under the same numbers, and then the others.
    pub sources: Sources,
    pub model: Arc<ModelFiles>,
    pub evidence: Vec<u32>,
    pub queries: Vec<u32>,
}

struct Gatherer<'a, 'h> {
    input: &'a Input,
    problems: &'a mut Drafts<'h>,
    sources: Sources,
    models: Vec<u32>,
    evidence: Vec<u32>,
    /// The names of the model files read so far.
    read: FxHashSet<String>,
    /// The names of the files whose includes are being followed.
    chain: Vec<String>,
}

impl Files {
    /// `earlier` stands for the models of `input`, if they have been gathered before.
    pub fn gather(
        input: &Input,
        earlier: Option<Arc<ModelFiles>>,
        problems: &mut Drafts,
    ) -> Result<Self, Diagnostics> {
        for source in input.models.iter().chain(&input.evidence).chain(&input.queries) {
            input.limits.check_file_size(source.name(), source.text().len())?;
        }
        let model = earlier.unwrap_or_else(|| Arc::new(Gatherer::model_files(input, problems)));
        let (mut sources, mut evidence) = (model.sources().clone(), model.evidence.clone());
        evidence
            .extend(input.evidence.iter().map(|file| add_evidence(&mut sources, file, problems)));
        if problems.failed() {
            // Without the missing declarations, everything else would look wrong too.
            std::mem::take(problems).finish(&sources)?;
        }
        let queries = input.queries.iter().map(|source| sources.add(source.clone())).collect();
        Ok(Self { sources, model, evidence, queries })
    }
}

/// Adds the first database in `source`, which must be the only one.
fn add_evidence(sources: &mut Sources, source: &Source, problems: &mut Drafts) -> u32 {
    let mut databases = source.databases();
    let count = databases.len();
    let first = sources.add(databases.swap_remove(0));
    if count > 1 {
        let end = sources.get(first).in_file().0.len() as u32;
        // The whole file, for the message to show the line.
        let span = Span { source: sources.add(source.clone()), start: end, end: end + 3 };
        let message = format!("{} holds {count} databases, and one must be chosen", source.name());
        let hint = Phrase::naming("set {database} to a number from 1 to ")
            + count.to_string()
            + Phrase::naming("; {task=learn} takes them all");
        problems.add(Draft::error("several-databases", span, message).hint(hint));
    }
    first
}

impl<'a, 'h> Gatherer<'a, 'h> {
    fn model_files(input: &'a Input, problems: &'a mut Drafts<'h>) -> ModelFiles {
        let read = input.models.iter().map(|source| source.name().to_owned()).collect();
        let (sources, models, evidence, chain) = Default::default();
        let mut gatherer = Self { input, problems, sources, models, evidence, read, chain };
        input.models.iter().for_each(|source| gatherer.add_model(source));
        ModelFiles::new(gatherer.sources, gatherer.models, gatherer.evidence)
    }

    fn add_model(&mut self, source: &Source) {
        let id = self.sources.add(source.clone());
        self.chain.push(source.name().to_owned());
        for (path, span) in self.includes(id) {
            if !self.problems.is_full() {
                let included = self.include(source, &path, span);
                self.problems.check(included);
            }
        }
        self.chain.pop();
        self.models.push(id);
    }

    fn includes(&self, source: u32) -> Vec<(String, Span)> {
        let mut document = Document::default();
        if self.sources.get(source).text().contains('#') {
            // Syntax errors are reported when all files are parsed together.
            Parser::new(&self.sources, source, Grammar::of(self.input.dialect))
                .read_model(&mut document, &mut self.problems.fresh());
        }
        let paths = document.statements.into_iter().filter_map(|statement| match statement.kind {
            StatementKind::Include(path) => Some((path.into_owned(), statement.span)),
            _ => None,
        });
        paths.collect()
    }

    fn include(&mut self, including: &Source, path: &str, span: Span) -> Result<(), Draft> {
        let error = |message: String| Draft::error("include-failed", span, message);
        if has_ending(path, &CODE) {
            return Err(error(format!("`{path}` is code, which Melon never compiles or runs"))
                .hint("give its predicates and functions as evidence"));
        }
        let Some(resolver) = &self.input.resolver else {
            return Err(error("`#include` works only on the command line".to_owned())
                .hint("paste the text of that file in its place"));
        };
        if self.chain.len() > MAX_INCLUDE_DEPTH {
            return Err(error(format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep")));
        }
        let source = resolver
            .resolve_or_diagnose(including.name(), path)
            .and_then(|source| {
                let size = self.input.limits.check_file_size(source.name(), source.text().len());
                size.map(|()| source)
            })
            .map_err(|why| {
                Draft::relaying(why, span).prefixed(format!("cannot include `{path}`: "))
            })?;
        let name = source.name();
        if let Some(start) = self.chain.iter().position(|open| open == name) {
            return Err(error(format!("`{path}` includes itself"))
                .hint(format!("the cycle is {} -> {name}", self.chain[start..].join(" -> "))));
        }
        if !self.read.insert(name.to_owned()) {
            return Ok(());
        }
        if is_evidence(path) {
            self.evidence.push(add_evidence(&mut self.sources, &source, self.problems));
        } else {
            self.add_model(&source);
        }
        Ok(())
    }
}
