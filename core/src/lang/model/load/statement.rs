//! Typing the statements. They become clauses only once all domains are known.

use super::Loader;
use super::budget::Size;
use super::cardinality::Counting;
use super::declare::missing_weight;
use super::factors::Factor;
use super::scope::Scope;
use super::soft_evidence::log_odds;
use super::template;
use super::tree::Tree;
use crate::lang::diagnostic::Draft;
use crate::lang::model::lookup::declaration_hint;
use crate::lang::model::{Derives, Literal, PredicateId, Role};
use crate::lang::source::Span;
use crate::lang::syntax::Document;
use crate::lang::syntax::ast::{self, FormulaKind, Statement, StatementKind};

pub(super) struct Pending {
    pub span: Span,
    pub typed: Typed,
    pub weight: Option<WrittenWeight>,
}

/// The number before a soft formula.
pub(super) struct WrittenWeight {
    pub value: f64,
    /// With its marks.
    pub span: Span,
    /// Whether a `#unique` comes before it, which allows no weight but 0.
    pub is_unique: bool,
}

pub(super) enum Typed {
    /// One copy for each choice among its `*` literals and `p|q` groups.
    Formula(Vec<(Strength, Tree)>),
    Cardinality(Counting),
    ExactlyOne(PredicateId),
    /// Of the definite clauses for this predicate.
    Completion(PredicateId, Tree),
    Rule {
        head: Literal,
        unless: Tree,
        derives: Derives,
    },
}

pub(super) enum Strength {
    Hard,
    Soft(f64),
    PerGrounding(Factor),
}

impl Loader<'_> {
    /// Each syntax tree is dropped as it is typed, so that its memory serves again.
    pub(super) fn type_statements(&mut self, document: Document) -> Vec<Pending> {
        let (mut pending, mut unique) = (Vec::new(), Vec::new());
        for statement in document.statements {
            if !self.problems.is_full() {
                if let Some(outline) = &mut self.outline {
                    outline.statements.push((statement.span, template::role(&statement.kind)));
                }
                let typed = self.type_statement(&statement, &unique);
                let weight = match &statement.kind {
                    StatementKind::Formula(weight, _) => weight.number(),
                    _ => None,
                };
                let is_unique = !unique.is_empty();
                let weight = weight.map(|(value, span)| WrittenWeight { value, span, is_unique });
                match &statement.kind {
                    StatementKind::Pragma(ast::Pragma::Unique(names)) => unique.clone_from(names),
                    StatementKind::Formula(..) => unique.clear(),
                    _ => {}
                }
                let typed = self.problems.check(typed).flatten();
                pending.extend(typed.map(|typed| Pending { span: statement.span, typed, weight }));
            }
        }
        pending
    }

    /// Reports every atom whose predicate or arity is wrong, not just the first.
    pub(super) fn knows_predicates(&mut self, statement: &Statement) -> bool {
        let mut known = true;
        let is_hard_atom = matches!(&statement.kind, StatementKind::Formula(ast::Weight::Hard, formula) if formula.height == 0);
        statement.each_atom(&mut |atom| {
            if self.is_built_in_test(&atom.name.text) {
                return;
            }
            let found = self.check_name(&atom.name.text, |program| {
                let id = program.predicate(&atom.name.text, Some(atom.name.span)).map_err(
                    |problem| {
                        let hint = match is_hard_atom {
                            true => "if this line is its declaration, remove the period".to_owned(),
                            false => declaration_hint(&atom.name.text, atom.arguments.len()),
                        };
                        problem.or_hint(hint)
                    },
                )?;
                program.check_arity(id, atom.arguments.len(), atom.span).map(|()| id)
            });
            known &= found.is_some();
            self.used.extend(found);
        });
        known
    }

    /// `unique` has the variables of a `#unique` before it.
    fn type_statement(
        &mut self,
        statement: &Statement,
        unique: &[ast::Name],
    ) -> Result<Option<Typed>, Draft> {
        let span = statement.span;
        Ok(Some(match &statement.kind {
            StatementKind::Include(_)
            | StatementKind::Domain(..)
            | StatementKind::Definition(_)
            | StatementKind::Pragma(_)
            | StatementKind::Value(..) => return Ok(None),
            StatementKind::Declaration(declaration) => {
                let id = self.program.names.get(&*declaration.name.text).copied();
                let marked = id.filter(|id| {
                    self.declared_at[*id] == span && self.exactly_one.contains_key(id)
                });
                return Ok(marked.map(Typed::ExactlyOne));
            }
            StatementKind::Cardinality(written) => {
                Typed::Cardinality(self.type_cardinality(written)?)
            }
            StatementKind::Rule(rule) => {
                if self.copies(&rule.body, span)? > 1 {
                    return Err(Draft::error(
                        "invalid-rule",
                        span,
                        "a rule cannot have `*` literals",
                    ));
                }
                let mut scope = Scope::new(self, 0);
                let head = scope.literal(&rule.head, true)?;
                let unless = scope.formula(&rule.body)?.negated();
                let derives = rule
                    .scope
                    .map_or(Derives::Fact, |prior| Derives::Scope { prior: log_odds(prior) });
                Typed::Rule { head, unless: scope.finish(unless, false)?, derives }
            }
            StatementKind::Formula(weight, formula) => {
                let copies = (0..self.copies(formula, span)?)
                    .map(|copy| self.type_formula(weight, formula, copy, unique, span));
                Typed::Formula(copies.collect::<Result<_, _>>()?)
            }
        }))
    }

    /// How many copies `*` and `p|q` ask for, if they and the expansion of `<=>` are affordable.
    fn copies(&mut self, formula: &ast::Formula, span: Span) -> Result<u64, Draft> {
        fn measure(formula: &ast::Formula, copies: &mut f64) -> f64 {
            let parts: f64 = formula.kind.parts().iter().map(|part| measure(part, copies)).sum();
            *copies *= match &formula.kind {
                FormulaKind::EitherSign(_) => 2.0,
                FormulaKind::OneOf { literals, .. } => literals.len() as f64,
                _ => 1.0,
            };
            match &formula.kind {
                FormulaKind::Atom(atom) | FormulaKind::EitherSign(atom) => {
                    1.0 + atom.arguments.len() as f64
                }
                FormulaKind::Test(term) => f64::from(term.span.end - term.span.start),
                FormulaKind::Iff(_) => 3.0 + 2.0 * parts,
                FormulaKind::Quantified { variables, .. } => parts + variables.len() as f64,
                _ => 1.0 + parts,
            }
        }
        let mut copies = 1.0;
        let symbols = measure(formula, &mut copies);
        self.budget.spend(Size { clauses: copies, symbols: copies * symbols }, span)?;
        Ok(copies as u64)
    }

    fn type_formula(
        &mut self,
        weight: &ast::Weight,
        formula: &ast::Formula,
        copy: u64,
        unique: &[ast::Name],
        span: Span,
    ) -> Result<(Strength, Tree), Draft> {
        let whole = self.whole_formulas;
        let mut scope = Scope::new(self, copy);
        let value = scope.factor_value(weight)?;
        let body = scope.outermost(formula)?;
        let factor = value.map(|value| scope.factor(weight, value, &body)).transpose()?;
        let soft = scope
            .loader
            .outline
            .as_ref()
            .and_then(|_| scope.describe(weight, formula, &body, unique));
        if let Some((soft, outline)) = soft.zip(scope.loader.outline.as_mut()) {
            outline.statements.pop();
            outline.statements.push((span, Role::Soft(soft)));
            if factor.is_none() {
                return Ok((Strength::Soft(1.0), scope.finish(body, whole)?));
            }
        } else if let Some(name) =
            unique.first().filter(|_| !matches!(weight, ast::Weight::Soft(0.0, _)))
        {
            return Err(Draft::error(
                "unsupported",
                name.span,
                "`#unique` is supported only in a template for learning",
            )
            .hint("write out the copies that you want"));
        }
        let strength = match (factor, weight.number()) {
            (Some(factor), _) => Strength::PerGrounding(factor),
            (None, Some((weight, _))) => Strength::Soft(weight),
            _ if matches!(weight, ast::Weight::Hard) => Strength::Hard,
            _ => return Err(missing_weight(span)),
        };
        let hide_helpers = whole && matches!(strength, Strength::Soft(_));
        Ok((strength, scope.finish(body, hide_helpers)?))
    }
}
