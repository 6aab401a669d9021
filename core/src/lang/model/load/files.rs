//! Gathering the sources, with those that `#include` names.

use rustc_hash::FxHashSet;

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
#[derive(Default)]
pub(super) struct Files {
    pub sources: Sources,
    /// An included file comes before the one that includes it.
    pub models: Vec<u32>,
    pub evidence: Vec<u32>,
    pub queries: Vec<u32>,
}

struct Gatherer<'a> {
    input: &'a Input,
    problems: &'a mut Drafts,
    files: Files,
    /// The names of the model files read so far.
    read: FxHashSet<String>,
    /// The names of the files whose includes are being followed.
    chain: Vec<String>,
}

impl Files {
    pub fn gather(input: &Input, problems: &mut Drafts) -> Result<Self, Diagnostics> {
        for source in input.models.iter().chain(&input.evidence).chain(&input.queries) {
            input.limits.check_file_size(source.name(), source.text().len())?;
        }
        let read = input.models.iter().map(|source| source.name().to_owned()).collect();
        let mut gatherer =
            Gatherer { input, problems, files: Self::default(), read, chain: Vec::new() };
        input.models.iter().for_each(|source| gatherer.add_model(source));
        input.evidence.iter().for_each(|source| gatherer.add_evidence(source));
        let Gatherer { mut files, problems, .. } = gatherer;
        if problems.failed() {
            // Without the missing declarations, everything else would look wrong too.
            std::mem::take(problems).finish(&files.sources)?;
        }
        files.queries.extend(input.queries.iter().map(|source| files.sources.add(source.clone())));
        Ok(files)
    }
}

impl Gatherer<'_> {
    fn add_model(&mut self, source: &Source) {
        let id = self.files.sources.add(source.clone());
        self.chain.push(source.name().to_owned());
        for (path, span) in self.includes(id) {
            if !self.problems.is_full() {
                let included = self.include(source, &path, span);
                self.problems.check(included);
            }
        }
        self.chain.pop();
        self.files.models.push(id);
    }

    fn add_evidence(&mut self, source: &Source) {
        let mut databases = source.databases();
        let count = databases.len();
        self.files.evidence.push(self.files.sources.add(databases.swap_remove(0)));
        if let Some(&first) = self.files.evidence.last().filter(|_| count > 1) {
            let end = self.files.sources.get(first).in_file().0.len() as u32;
            // The whole file, for the message to show the line.
            let span =
                Span { source: self.files.sources.add(source.clone()), start: end, end: end + 3 };
            let message =
                format!("{} holds {count} databases, and one must be chosen", source.name());
            let hint = Phrase::naming("pass {database} with a number from 1 to ")
                + count.to_string()
                + Phrase::naming("; {task=learn} takes them all");
            self.problems.add(Draft::error("several-databases", span, message).hint(hint));
        }
    }

    fn includes(&self, source: u32) -> Vec<(String, Span)> {
        let mut document = Document::default();
        if self.files.sources.get(source).text().contains('#') {
            // Syntax errors are reported when all files are parsed together.
            Parser::new(&self.files.sources, source, Grammar::of(self.input.dialect))
                .read_model(&mut document, &mut Drafts::default());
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
            self.add_evidence(&source);
        } else {
            self.add_model(&source);
        }
        Ok(())
    }
}
