//! The loader. [`Program::run_steps`] lists its steps, and each has a file here.

mod budget;
mod built_ins;
mod cardinality;
mod cells;
mod clauses;
mod cnf;
mod completion;
mod constants;
mod declare;
mod definitions;
mod detect;
mod doubts;
mod evidence;
mod factors;
mod files;
mod growth;
mod misplaced;
mod model_files;
mod openness;
mod parse;
mod pieces;
mod pragmas;
mod query;
mod questions;
mod resemblance;
mod revise;
mod scope;
mod slips;
mod soft_evidence;
mod statement;
mod tables;
mod template;
mod terms;
mod tree;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::Directives;
use super::{Formula, FormulaId, Outline, PredicateId, Program, TypeId, Weights};
use crate::common::halt::Halt;
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::dialect::Conventions;
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::{Grammar, one_line};
use crate::{Diagnostic, Diagnostics, Dialect, Input, Limits};
use budget::Budget;
use detect::Reading;
use files::Files;
use model_files::ModelFiles;
use parse::Texts;
pub(crate) use pieces::Piece;
pub(crate) use query::every_atom;
pub(crate) use questions::Question;
pub(crate) use revise::{Origin, Revised};

struct Loader<'a> {
    input: &'a Input,
    directives: &'a Directives,
    reading: Reading,
    grammar: Grammar,
    whole_formulas: bool,
    program: Program,
    problems: Drafts<'a>,
    types: FxHashMap<String, TypeId>,
    /// Where the declarations name each type.
    type_mentions: Vec<Vec<Span>>,
    /// Where each predicate is declared.
    declared_at: Vec<Span>,
    /// How many constants of each type its domain declarations list.
    listed: Vec<usize>,
    /// The places marked `!`, for the predicates that have any.
    exactly_one: FxHashMap<PredicateId, Vec<usize>>,
    /// Those of them that are marked `?` instead.
    may_have_none: FxHashSet<PredicateId>,
    /// Names that already caused an error, so that their other uses need none.
    reported: FxHashSet<String>,
    /// The predicates that formulas mention.
    used: FxHashSet<PredicateId>,
    /// The predicates that `:=` rules scope.
    scoped: FxHashSet<PredicateId>,
    /// By type.
    spellings: Vec<doubts::Spellings>,
    /// The internal predicates that pair the constants of two types by name.
    joins: FxHashMap<[TypeId; 2], PredicateId>,
    value_tables: Vec<factors::ValueTable>,
    /// Whether a constant has been seen both with and without quotes.
    mixed_quotes: bool,
    /// The weights that were written as arithmetic.
    computed: FxHashSet<Span>,
    /// Whether computed arguments add constants, which depends on the signs of all weights.
    grows_types: bool,
    budget: Budget,
    /// Only for a template, in which a soft formula needs no weight.
    outline: Option<Outline>,
    /// Whether it reads a question, which may name no new constant.
    is_frozen: bool,
}

impl Program {
    /// Fails with the code `stopped` once `halt` says so.
    pub fn load(input: Input, halt: Halt) -> Result<Self, Diagnostics> {
        Ok(Self::load_as(&input, None, false, halt)?.0)
    }

    /// Loads a model for learning. Evidence closes no predicate, and every soft formula has weight 1.
    pub fn load_template(input: Input, halt: Halt) -> Result<(Self, Outline), Diagnostics> {
        Self::load_as(&input, None, true, halt)
    }

    fn load_as(
        input: &Input,
        earlier: Option<Arc<ModelFiles>>,
        is_template: bool,
        halt: Halt,
    ) -> Result<(Self, Outline), Diagnostics> {
        let loaded = Self::run_steps(input, earlier, is_template, halt);
        loaded.map_err(|errors| if halt.now() { errors } else { misplaced::explain(input, errors) })
    }

    fn run_steps(
        input: &Input,
        earlier: Option<Arc<ModelFiles>>,
        is_template: bool,
        halt: Halt,
    ) -> Result<(Self, Outline), Diagnostics> {
        let mut problems = Drafts::until(halt);
        let files = Files::gather(input, earlier, &mut problems)?;
        let directives = Directives::read(&files.sources, &files.model.models, &mut problems);
        let texts = Texts::read(input, &directives, &files, &problems);
        let Texts { grammar, mut document, mut evidence, queries, .. } = texts;
        problems.extend(texts.problems);
        halt.check().map_err(Diagnostic::from)?;

        if !problems.failed()
            && let Err(problem) = declare::require_predicates(&document, &input.models)
        {
            return Err(problem.locate(&files.sources).into());
        }

        built_ins::replace_return_values(&mut document, &mut evidence);
        if is_template {
            template::read_unit_formulas(&mut document);
        }
        let stated = directives.dialect.or(grammar.foreign_dialect());
        let mut reading = detect::detect(input, stated, &document, &evidence, &mut problems);
        reading.given |= directives.quotes_matter;
        let with_directives = directives.applied_to(input);
        let mut program = Self::empty(&files.sources, reading.dialect, &input.limits);
        (program.has_query, program.questions) =
            (!queries.facts.is_empty(), directives.questions.clone());
        let mut loader = Loader::new(&with_directives, &directives, program, reading, problems);
        loader.grammar = grammar;
        loader.whole_formulas |= directives.whole_formulas;

        loader.outline = is_template.then(Outline::default);
        loader.reported.extend(document.broken.iter().map(|name| name.to_string()));

        pragmas::close_fuzzy_predicates(&mut document);
        if grammar == Grammar::Lomrf {
            built_ins::replace(&mut document);
        }

        // These steps add constants.
        loader.declare(&document, &evidence);
        let defined = loader.expand_definitions(&mut document);
        let predicates = &loader.program.predicates;
        let starred = (0..predicates.len()).filter(|&id| predicates[id].closed).collect();
        document.statements.retain(|statement| loader.knows_predicates(statement));
        loader.apply_world_flags();
        let evidence = loader.read_evidence(&evidence);
        let used_sizes = loader.compute_weights(&mut document);
        let definite_clauses = std::mem::take(&mut document.definite_clauses);
        let mut statements = loader.type_statements(document);
        statements.extend(loader.complete(definite_clauses));
        let priors = loader.finish_evidence(evidence);
        let defined = loader.declare_listed(defined, &queries);
        loader.read_queries(&queries);

        if !loader.problems.failed() {
            loader.close_given(&directives.given, !queries.facts.is_empty());
            loader.decide_openness(&statements, !queries.facts.is_empty());
            loader.grow_types(&statements);
        }

        // These need the final domains.
        if !loader.problems.failed() {
            loader.fill_listed(defined);
            loader.check_used_sizes(&used_sizes);
            loader.fill_joins();
            loader.fill_value_tables();
            loader.convert(statements);
            loader.add_priors(&priors);
            loader.warn_of_missing_numbers();
            loader.warn_of_unconnected_tables();
            loader.warn_of_empty_types();
            loader.warn_of_empty_queries(&queries);
        }
        let origin = Origin::new(input, &files.model, &mut loader);
        let Loader { mut program, problems, outline, scoped, whole_formulas, .. } = loader;
        scoped.iter().for_each(|&id| program.predicates[id].scoped = true);

        program.warnings = problems.finish(&program.sources)?;
        program.origin = Some(origin);
        let outline = Outline {
            files: files.model.models.clone(),
            grammar,
            whole_formulas,
            has_query: !queries.facts.is_empty(),
            scoped: scoped.into_iter().collect(),
            starred,
            kept_directives: directives.kept(),
            splits_negative: directives.split_negative,
            ..outline.unwrap_or_default()
        };
        Ok((program, outline))
    }

    fn empty(sources: &Sources, dialect: Dialect, limits: &Limits) -> Self {
        Self {
            sources: sources.clone(),
            dialect,
            limits: limits.clone(),
            domains: Arc::default(),
            predicates: Vec::new(),
            names: FxHashMap::default(),
            formulas: Vec::new(),
            weights: Weights::default(),
            clauses: Vec::new(),
            cardinalities: Vec::new(),
            derivations: Vec::new(),
            warnings: Vec::new(),
            soft_formulas: Vec::new(),
            soft_evidence: Vec::new(),
            has_query: false,
            questions: Vec::new(),
            origin: None,
        }
    }
}

impl<'a> Loader<'a> {
    fn new(
        input: &'a Input,
        directives: &'a Directives,
        program: Program,
        reading: Reading,
        problems: Drafts<'a>,
    ) -> Self {
        let budget = Budget::new(&program.limits);
        Self {
            input,
            reading,
            grammar: Grammar::default(),
            whole_formulas: input.whole_formulas || reading.dialect.conventions().whole_formulas,
            directives,
            may_have_none: FxHashSet::default(),
            program,
            problems,
            types: FxHashMap::default(),
            type_mentions: Vec::new(),
            declared_at: Vec::new(),
            listed: Vec::new(),
            exactly_one: FxHashMap::default(),
            reported: FxHashSet::default(),
            used: FxHashSet::default(),
            scoped: FxHashSet::default(),
            spellings: Vec::new(),
            joins: FxHashMap::default(),
            value_tables: Vec::new(),
            mixed_quotes: false,
            computed: FxHashSet::default(),
            grows_types: false,
            budget,
            outline: None,
            is_frozen: false,
        }
    }

    fn conventions(&self) -> &'static Conventions {
        self.program.dialect.conventions()
    }

    /// Keeps the result of looking `name` up. An unknown name is reported only once.
    fn check_name<T>(
        &mut self,
        name: &str,
        lookup: impl FnOnce(&Program) -> Result<T, Draft>,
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
        let text = one_line(self.program.sources.text(span), self.grammar);
        self.program.formulas.push(Formula { span, text });
        self.program.formulas.len() - 1
    }
}
