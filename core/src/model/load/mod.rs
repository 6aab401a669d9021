//! The loader. [`Program::load_as`] lists its steps, and each has a file here.

mod budget;
mod cardinality;
mod clauses;
mod cnf;
mod constants;
mod declare;
mod detect;
mod evidence;
mod files;
mod openness;
mod query;
mod scope;
mod statement;
mod template;
mod terms;
mod tree;

use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::Directives;
use super::{Formula, FormulaId, Outline, PredicateId, Program, TypeId, Weights};
use crate::diagnostic::{Problem, Problems};
use crate::dialect::{Conventions, reads_escapes};
use crate::source::Span;
use crate::syntax::{Document, FactList, Parser, one_line};
use crate::{Diagnostics, Input};
use budget::Budget;
use detect::Reading;
use files::Files;
pub(crate) use query::every_atom;

struct Loader<'a> {
    input: &'a Input,
    reading: Reading,
    program: Program,
    problems: Problems,
    types: FxHashMap<String, TypeId>,
    /// Where each predicate is declared.
    declared_at: Vec<Span>,
    /// How many constants of each type its domain declarations list.
    listed: Vec<usize>,
    /// The places marked `!`, for the predicates that have any.
    exactly_one: FxHashMap<PredicateId, Vec<usize>>,
    /// Names that already caused an error, so that their other uses need none.
    reported: FxHashSet<String>,
    /// The predicates that formulas mention.
    used: FxHashSet<PredicateId>,
    /// The predicates that `:=` rules scope.
    scoped: FxHashSet<PredicateId>,
    /// The internal predicates that pair the constants of two types by name.
    joins: FxHashMap<[TypeId; 2], PredicateId>,
    /// Whether a constant has been seen both with and without quotes.
    mixed_quotes: bool,
    budget: Budget,
    /// Only for a template, in which a soft formula needs no weight.
    outline: Option<Outline>,
}

impl Program {
    pub fn load(input: Input) -> Result<Self, Diagnostics> {
        Ok(Self::load_as(input, false)?.0)
    }

    /// Loads a model for learning. Evidence closes no predicate, and every soft formula has weight 1.
    pub fn load_template(input: Input) -> Result<(Self, Outline), Diagnostics> {
        Self::load_as(input, true)
    }

    fn load_as(mut input: Input, is_template: bool) -> Result<(Self, Outline), Diagnostics> {
        let mut problems = Problems::default();
        let files = Files::gather(&input, &mut problems)?;
        let directives = Directives::read(&files.sources, &files.models, &mut problems);
        input.whole_formulas |= directives.whole_formulas;
        let parser = |&source: &u32| Parser::new(&files.sources, source, input.dialect);
        let mut document = Document::default();
        let [mut evidence, mut queries] = <[FactList; 2]>::default();
        files.models.iter().map(parser).for_each(|p| p.read_model(&mut document, &mut problems));
        files.evidence.iter().map(parser).for_each(|p| p.read_facts(&mut evidence, &mut problems));
        files.queries.iter().map(parser).for_each(|p| p.read_queries(&mut queries, &mut problems));

        if !problems.failed()
            && let Err(problem) = declare::require_predicates(&document, &input.models)
        {
            return Err(problem.locate(&files.sources).into());
        }

        if is_template {
            template::read_unit_formulas(&mut document);
        }
        let reading =
            detect::detect(&input, directives.dialect, &document, &evidence, &mut problems);
        let mut loader = Loader::new(&input, &files, reading, problems);
        loader.outline = is_template.then(Outline::default);
        loader.reported.extend(document.broken.iter().map(|name| name.to_string()));

        // These steps add constants.
        loader.declare(&document);
        let predicates = &loader.program.predicates;
        let starred = (0..predicates.len()).filter(|&id| predicates[id].closed).collect();
        document.statements.retain(|statement| loader.knows_predicates(statement));
        loader.apply_world_flags();
        let evidence = loader.read_evidence(&evidence);
        let statements = loader.type_statements(document);
        let priors = loader.finish_evidence(evidence);
        loader.read_queries(&queries);

        // These need the final domains.
        if !loader.problems.failed() {
            loader.close_given(&directives.given);
            loader.decide_openness(&statements, !queries.facts.is_empty());
            loader.fill_joins();
            loader.convert(statements);
            loader.add_priors(priors);
            loader.warn_of_empty_types();
            loader.warn_of_empty_queries(&queries);
        }
        let Loader { mut program, problems, outline, scoped, .. } = loader;
        program.warnings = problems.finish(&program.sources)?;
        let outline = Outline {
            files: files.models.clone(),
            whole_formulas: input.whole_formulas,
            has_query: !queries.facts.is_empty(),
            scoped: scoped.into_iter().collect(),
            starred,
            ..outline.unwrap_or_default()
        };
        Ok((program, outline))
    }
}

impl<'a> Loader<'a> {
    fn new(input: &'a Input, files: &Files, reading: Reading, problems: Problems) -> Self {
        let program = Program {
            sources: files.sources.clone(),
            dialect: reading.dialect,
            limits: input.limits.clone(),
            domains: Vec::new(),
            predicates: Vec::new(),
            names: FxHashMap::default(),
            formulas: Vec::new(),
            weights: Weights::default(),
            clauses: Vec::new(),
            cardinalities: Vec::new(),
            derivations: Vec::new(),
            warnings: Vec::new(),
        };
        Self {
            input,
            reading,
            program,
            problems,
            types: FxHashMap::default(),
            declared_at: Vec::new(),
            listed: Vec::new(),
            exactly_one: FxHashMap::default(),
            reported: FxHashSet::default(),
            used: FxHashSet::default(),
            scoped: FxHashSet::default(),
            joins: FxHashMap::default(),
            mixed_quotes: false,
            budget: Budget::new(&input.limits),
            outline: None,
        }
    }

    fn conventions(&self) -> &'static Conventions {
        self.program.dialect.conventions()
    }

    /// Keeps the result of looking `name` up. An unknown name is reported only once.
    fn check_name<T>(
        &mut self,
        name: &str,
        lookup: impl FnOnce(&Program) -> Result<T, Problem>,
    ) -> Option<T> {
        let is_unknown = |program: &Program| !program.names.contains_key(name);
        if self.problems.is_full() || (self.reported.contains(name) && is_unknown(&self.program)) {
            return None;
        }
        let found = self.problems.check(lookup(&self.program));
        if found.is_none() && is_unknown(&self.program) {
            self.reported.insert(name.to_owned());
        }
        found
    }

    fn add_formula(&mut self, span: Span) -> FormulaId {
        let source = self.program.sources.get(span.source).text();
        let escapes = reads_escapes(self.input.dialect);
        let text = one_line(&source[span.start as usize..span.end as usize], escapes);
        self.program.formulas.push(Formula { span, text });
        self.program.formulas.len() - 1
    }
}
