//! Types, predicates and functions. Declarations may stand anywhere in a model.

use std::sync::Arc;

use super::Loader;
use crate::Source;
use crate::lang::diagnostic::Draft;
use crate::lang::limits::MAX_VARIABLES;
use crate::lang::model::{Domain, Predicate, PredicateId, TypeId};
use crate::lang::source::Span;
use crate::lang::syntax::ast::{Declaration, Member, Name, Statement, StatementKind};
use crate::lang::syntax::{Document, FactList, Grammar, is_variable};

pub(super) fn missing_weight(span: Span) -> Draft {
    Draft::error("missing-weight", span, "this formula has neither a weight nor a final period")
        .advice("start it with a weight to make it soft, or end it with `.` to make it hard; {task=learn} finds weights from data").replace(Span { start: span.end, ..span }, ".")
}

/// An empty model, or one of domains alone, would make every line of evidence an error.
pub(super) fn require_predicates(document: &Document, models: &[Source]) -> Result<(), Draft> {
    let says_nothing = |statement: &Statement| {
        matches!(statement.kind, StatementKind::Domain(..) | StatementKind::Include(_))
    };
    if !document.statements.iter().all(says_nothing) {
        return Ok(());
    }
    let name = models.first().map_or("the model", Source::name);
    let first = document.statements.first().map(|statement| statement.span);
    Err(Draft::error("no-predicates", first, format!("{name} declares no predicates"))
        .hint("start with a declaration such as `Smokes(person)`"))
}

impl Loader<'_> {
    pub(super) fn declare(&mut self, document: &Document, evidence: &FactList) {
        let mut range_budget = self.input.limits.max_range;
        for statement in &document.statements {
            let result = match &statement.kind {
                _ if self.problems.is_full() => return,
                StatementKind::Declaration(declaration) => {
                    self.declare_one(declaration, statement.span)
                }
                StatementKind::Domain(name, members) => {
                    let domain = self.type_named(name);
                    members
                        .iter()
                        .try_for_each(|member| self.add_member(domain, member, &mut range_budget))
                }
                _ => Ok(()),
            };
            self.problems.check(result);
        }
        for (name, members) in &evidence.domains {
            let unknown =
                Draft::error("unknown-type", name.span, format!("unknown type `{}`", name.text));
            let result = match self.types.get(&*name.text) {
                Some(&domain) => members
                    .iter()
                    .try_for_each(|member| self.add_member(domain, member, &mut range_budget)),
                None => Err(unknown.suggest(&name.text, self.types.keys().map(String::as_str))),
            };
            self.problems.check(result);
        }
        self.listed = self.program.domains.iter().map(|domain| domain.constants.len()).collect();
    }

    pub(super) fn type_named(&mut self, name: &Name) -> TypeId {
        let id = *self.types.entry(name.text.to_string()).or_insert_with(|| {
            Arc::make_mut(&mut self.program.domains)
                .push(Domain::new(&name.text, self.reading.quotes_matter()));
            self.program.domains.len() - 1
        });
        self.type_mentions.resize_with(self.program.domains.len(), Vec::new);
        self.type_mentions[id].push(name.span);
        id
    }

    fn add_member(
        &mut self,
        domain: TypeId,
        member: &Member,
        budget: &mut usize,
    ) -> Result<(), Draft> {
        match member {
            Member::Constant(constant) => {
                self.intern(domain, &constant.text, constant.quoted, constant.span)?;
            }
            Member::Range(range, span) => {
                let size = u128::from(range.end().abs_diff(*range.start())) + 1;
                if size > *budget as u128 {
                    let limit = self.input.limits.max_range;
                    let message = format!(
                        "this range has {size} constants; the limit for all ranges together is {limit}"
                    );
                    return Err(Draft::error("range-too-large", *span, message)
                        .advice("raise it with {max_range}"));
                }
                *budget -= size as usize;
                for value in range.clone() {
                    self.intern(domain, &value.to_string(), false, *span)?;
                }
            }
        }
        Ok(())
    }

    fn declare_one(&mut self, declaration: &Declaration, span: Span) -> Result<(), Draft> {
        let name = &*declaration.name.text;
        if let Some(&first) = self.program.names.get(name) {
            return Err(self.redeclared(first, declaration, span));
        }
        if declaration.types.len() > MAX_VARIABLES {
            self.reported.insert(name.to_owned());
            let message = format!("a predicate takes at most {MAX_VARIABLES} arguments");
            return Err(Draft::error("too-many-arguments", span, message));
        }
        let function = declaration.result.is_some();
        let written = declaration.result.iter().chain(&declaration.types);
        let types = written.map(|name| self.type_named(name)).collect();
        let id = self.add_predicate(name, types, span);
        let predicate = &mut self.program.predicates[id];
        (predicate.function, predicate.internal) = (function, function);
        predicate.closed = declaration.closed || function;
        self.program.names.insert(name.to_owned(), id);
        if !declaration.exactly_one.is_empty() && !function {
            self.exactly_one.insert(id, declaration.exactly_one.clone());
            self.may_have_none.extend(declaration.may_have_none.then_some(id));
        }
        Ok(())
    }

    pub(super) fn add_predicate(
        &mut self,
        name: &str,
        types: Vec<TypeId>,
        span: Span,
    ) -> PredicateId {
        self.declared_at.push(span);
        self.program.predicates.push(Predicate {
            name: name.to_owned(),
            types,
            closed: false,
            facts: Arc::default(),
            queries: Vec::new(),
            scoped: false,
            internal: false,
            function: false,
        });
        self.program.predicates.len() - 1
    }

    /// A second line with the shape of a declaration is usually meant as something else.
    fn redeclared(&self, first: PredicateId, again: &Declaration, span: Span) -> Draft {
        let predicate = &self.program.predicates[first];
        let (name, place) = (&predicate.name, self.program.place(self.declared_at[first]));
        let types = predicate.types.iter().map(|&domain| &*self.program.domains[domain].name);
        let same_types = types.eq(again.result.iter().chain(&again.types).map(|name| &*name.text));
        let marked = self.exactly_one.get(&first).map_or(&[][..], Vec::as_slice);
        let same = same_types
            && again.exactly_one == marked
            && (again.closed || predicate.function) == predicate.closed;
        match &again.result {
            Some(weight) if !predicate.function => {
                Draft::error("invalid-weight", weight.span, format!("`{}` is not a weight", weight.text))
                    .hint("a weight is a finite number; for a hard formula, give none and end with `.`")
            }
            _ if self.grammar == Grammar::Lomrf && again.result.is_none() && again.types.len() != predicate.types.len() => {
                Draft::error("conflicting-declaration", span, format!("`{name}` is declared at {place} with another arity"))
                    .hint("LoMRF's predicates that share a name are not supported: rename one")
            }
            // Files that are loaded together may well repeat their declarations.
            _ if same && (self.declared_at[first].source != span.source || !again.types.is_empty()) => {
                Draft::warning("repeated-declaration", span, format!("`{name}` is already declared at {place}"))
                    .hint("this line is ignored; as a formula it would need a weight or a final period")
            }
            _ if same_types && !same || again.result.is_some() || again.closed || !again.exactly_one.is_empty() => {
                Draft::error("conflicting-declaration", span, format!("`{name}` is declared differently at {place}"))
            }
            _ if !again.types.is_empty() && !again.types.iter().any(|name| is_variable(&name.text)) => {
                missing_weight(span).hint(format!("`{name}` is already declared at {place}; a fact belongs in the evidence, or takes a final period here"))
            }
            _ => missing_weight(span),
        }
    }

    pub(super) fn warn_of_empty_types(&mut self) {
        let mut warned = vec![false; self.program.domains.len()];
        for (id, predicate) in self.program.predicates.iter().enumerate() {
            if !self.used.contains(&id) {
                continue;
            }
            for &type_id in &predicate.types {
                let domain = &self.program.domains[type_id];
                if domain.constants.is_empty() && !std::mem::replace(&mut warned[type_id], true) {
                    let message = format!(
                        "type `{}` has no constants, so `{}` has no atoms",
                        domain.name, predicate.name
                    );
                    let hint = format!(
                        "constants come from the evidence, from formulas, or from a line such as `{} = {{A, B}}`",
                        domain.name
                    );
                    let domains = &self.program.domains;
                    let filled = (0..domains.len()).filter(|&id| !domains[id].constants.is_empty());
                    let warning = Draft::warning("empty-type", self.declared_at[id], message);
                    let warning = self.blame_type(warning.hint(hint), type_id, filled);
                    self.problems.add(warning);
                }
            }
        }
    }
}
