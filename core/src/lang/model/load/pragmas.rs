//! What pracmln says beside its formulas: computed weights, `$name` values, and the lines that
//! apply to the next statement.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Loader;
use crate::lang::diagnostic::Draft;
use crate::lang::model::TypeId;
use crate::lang::source::Span;
use crate::lang::syntax::ast::{Formula, FormulaKind, Pragma, StatementKind, Weight};
use crate::lang::syntax::{Document, Values, evaluate_weight};

/// A type's size as some weight used it.
pub(super) struct UsedSize {
    domain: TypeId,
    size: usize,
    span: Span,
}

/// The atoms of a fuzzy predicate are always evidence, so it is closed.
pub(super) fn close_fuzzy_predicates(document: &mut Document) {
    let mut is_fuzzy = false;
    for statement in &mut document.statements {
        match &mut statement.kind {
            StatementKind::Pragma(Pragma::Fuzzy) => is_fuzzy = true,
            StatementKind::Declaration(declaration) => {
                declaration.closed |= std::mem::take(&mut is_fuzzy)
            }
            _ => {}
        }
    }
}

struct Names<'l, 'a> {
    loader: &'l Loader<'a>,
    /// Where each `$name` has its text. Of several definitions, the last counts everywhere.
    defined: FxHashMap<String, Span>,
    sizes: Vec<UsedSize>,
    /// The weight that is being computed.
    span: Span,
}

impl Values for Names<'_, '_> {
    fn defined(&self, name: &str) -> Option<&str> {
        Some(self.loader.program.sources.text(*self.defined.get(name)?))
    }

    fn type_size(&mut self, name: &str) -> Option<f64> {
        let domain = *self.loader.types.get(name)?;
        let size = self.loader.program.domains[domain].constants.len();
        self.sizes.push(UsedSize { domain, size, span: self.span });
        Some(size as f64)
    }
}

impl Names<'_, '_> {
    fn evaluate(&mut self, span: Span) -> Result<f64, Draft> {
        self.span = span;
        let loader = self.loader;
        evaluate_weight(loader.program.sources.text(span), span, self)
    }

    fn compute(&mut self, weight: &mut Weight, formula: &mut Formula) -> Result<(), Draft> {
        let Weight::Computed(span) = *weight else { return Ok(()) };
        // A weight that fails is reported once.
        *weight = Weight::Soft(0.0, span);
        let value = self.evaluate(span)?;
        if value == f64::NEG_INFINITY {
            *formula = Formula::of(FormulaKind::Not(Box::new(formula.clone())));
        }
        *weight = if value.is_finite() { Weight::Soft(value + 0.0, span) } else { Weight::Hard };
        Ok(())
    }
}

impl Loader<'_> {
    /// Replaces computed weights by their values, and applies `#fixweight`.
    pub(super) fn compute_weights(&mut self, document: &mut Document) -> Vec<UsedSize> {
        let definitions =
            document.statements.iter().filter_map(|statement| match &statement.kind {
                StatementKind::Value(name, span) => Some((name.text.to_string(), *span)),
                _ => None,
            });
        let (defined, sizes, span) = (definitions.collect(), Vec::new(), Span::default());
        let mut names = Names { loader: self, defined, sizes, span };
        let (mut errors, mut computed, mut is_fixed) = (Vec::new(), FxHashSet::default(), false);
        for statement in &mut document.statements {
            match &mut statement.kind {
                StatementKind::Value(_, span) => errors.extend(names.evaluate(*span).err()),
                StatementKind::Pragma(Pragma::FixWeight) => is_fixed = true,
                StatementKind::Formula(weight, formula) => {
                    if let Weight::Computed(span) = weight {
                        computed.insert(*span);
                    }
                    errors.extend(names.compute(weight, formula).err());
                    if let (true, Weight::Soft(value, span)) =
                        (std::mem::take(&mut is_fixed), &weight)
                    {
                        *weight = Weight::Fixed(*value, *span);
                    }
                }
                _ => {}
            }
        }
        let sizes = names.sizes;
        self.computed = computed;
        errors.into_iter().for_each(|error| self.problems.add(error));
        sizes
    }

    /// Formulas add their constants only after the weights are computed.
    pub(super) fn check_used_sizes(&mut self, sizes: &[UsedSize]) {
        for &UsedSize { domain, size, span } in sizes {
            let domain = &self.program.domains[domain];
            if domain.constants.len() != size {
                let name = &domain.name;
                let message =
                    format!("`domSize({name})` misses the constants that only formulas have");
                let hint = format!("declare them all: `{name} = {{...}}`");
                self.problems.add(Draft::error("incomplete-type", span, message).hint(hint));
            }
        }
    }
}
