//! Parsing the files, in whichever grammar they are written.
//!
//! Whatever the common grammar reads keeps that meaning. Only where it does not is another tried,
//! and taken if the files have syntax that is that tool's alone.

use super::files::Files;
use super::{built_ins, tables};
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::model::directives::Directives;
use crate::lang::source::{Form, Span};
use crate::lang::syntax::ast::{StatementKind, Weight};
use crate::lang::syntax::{Document, FactList, Grammar, Parser};
use crate::{Dialect, Input};
use crate::{Phrase, Setting};

pub(super) struct Texts<'a> {
    pub grammar: Grammar,
    pub document: Document<'a>,
    pub evidence: FactList<'a>,
    pub queries: FactList<'a>,
    pub problems: Drafts<'a>,
}

impl<'a> Texts<'a> {
    /// The texts take their stop flag from `outer`.
    pub fn read(
        input: &Input,
        directives: &Directives,
        files: &'a Files,
        outer: &Drafts<'a>,
    ) -> Self {
        let parse = |grammar| Self::parse(files, grammar, outer.fresh());
        let models = || files.model.models.iter().map(|&id| files.sources.get(id).text());
        let pracmln = || directives.grammar.unwrap_or_else(|| Grammar::of_pracmln(models()));
        match input.dialect.or(directives.dialect) {
            Some(Dialect::Pracmln) => return parse(pracmln()),
            Some(Dialect::Lomrf) => return parse(Grammar::Lomrf),
            Some(_) => return parse(Grammar::of(input.dialect)),
            None => {}
        }
        let common = parse(Grammar::Common);
        if outer.is_stopped() {
            return common;
        }
        let fails = common.problems.failed();
        let is_split = separated_database(files).is_some();
        let candidates = [
            (fails || is_split).then(pracmln),
            (fails || common.lomrf_name().is_some()).then_some(Grammar::Lomrf),
        ];
        for grammar in candidates.into_iter().flatten() {
            let mut other = parse(grammar);
            if let Some(span) = other.telltale(files)
                && other.misfits() <= common.problems.errors()
            {
                other.problems.add(detection_note(grammar, span));
                return other;
            }
        }
        common
    }

    fn parse(files: &'a Files, grammar: Grammar, mut problems: Drafts<'a>) -> Self {
        let parser = |&source: &u32| Parser::new(&files.sources, source, grammar);
        let document = files.model.parse(grammar, &mut problems);
        let [mut evidence, mut queries] = <[FactList; 2]>::default();
        for source in &files.evidence {
            match files.sources.get(*source).form() {
                Form::Table(_) => {
                    tables::read(&files.sources, *source, &document, &mut evidence, &mut problems)
                }
                Form::Domains => parser(source).read_domains(&mut evidence, &mut problems),
                _ => parser(source).read_facts(&mut evidence, &mut problems),
            }
        }
        files.queries.iter().map(parser).for_each(|p| p.read_queries(&mut queries, &mut problems));
        let mut texts = Self { grammar, document, evidence, queries, problems };
        if !texts.problems.failed()
            && files.evidence.iter().any(|&id| files.sources.get(id).is_table())
        {
            texts.settle_cells(&files.sources);
        }
        texts
    }

    /// A built-in predicate of LoMRF's or a query `P/2`, in a model that could be LoMRF's.
    fn lomrf_name(&self) -> Option<Span> {
        let arity = self.queries.arities.first().map(|&(query, _)| self.queries.facts[query].span);
        let name = built_ins::first_use(&self.document).or(arity);
        name.filter(|_| self.grammar == Grammar::Common || self.misfits() == 0)
    }

    fn telltale(&self, files: &Files) -> Option<Span> {
        let syntax = self.document.marks.telltale.or(self.evidence.marks.telltale);
        match self.grammar {
            Grammar::Lomrf => syntax.or_else(|| self.lomrf_name()),
            _ => syntax.or_else(|| separated_database(files)),
        }
    }

    /// The errors, and what Melon reads in this grammar though the tool itself would not.
    fn misfits(&self) -> usize {
        let statements = self.document.statements.iter();
        let unweighted = statements.filter(|statement| {
            matches!(statement.kind, StatementKind::Formula(Weight::Missing(_), _))
        });
        let foreign = match self.grammar {
            Grammar::Lomrf => usize::from(!self.document.marks.allows(Dialect::Alchemy)),
            _ => unweighted.count(),
        };
        self.problems.errors() + foreign
    }
}

/// The start of some evidence that was one of several databases in its file.
fn separated_database(files: &Files) -> Option<Span> {
    files.evidence.iter().find_map(|&source| {
        let file = files.sources.get(source);
        let start = file.in_file().1 as u32;
        matches!(file.form(), Form::Database(_)).then_some(Span { source, start, end: start })
    })
}

fn detection_note(grammar: Grammar, span: Span) -> Draft {
    let (name, meaning) = match grammar {
        Grammar::Prac => ("pracmln", "only `?x` is a variable, and no weight is divided"),
        Grammar::Standard => ("pracmln", "`v` binds tighter than `^`, and no weight is divided"),
        _ => ("LoMRF", "a predicate with evidence is closed unless it is queried"),
    };
    let dialect = Setting::with_value("dialect", name.to_lowercase());
    Draft::note("detected-dialect", span, format!("read as {name}, where {meaning}"))
        .hint(Phrase::from(dialect) + " says so without this note")
}
