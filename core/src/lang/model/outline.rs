//! Where things stand in the text of a template, for the learner to rewrite it.

use super::{PredicateId, TypeId};
use crate::lang::source::Span;
use crate::lang::syntax::Grammar;

#[derive(Default)]
pub(crate) struct Outline {
    /// The model files, an included one before the one that includes it.
    pub files: Vec<u32>,
    /// In that order.
    pub statements: Vec<(Span, Role)>,
    pub grammar: Grammar,
    pub whole_formulas: bool,
    pub has_query: bool,
    /// The predicates that `:=` rules scope.
    pub scoped: Vec<PredicateId>,
    /// The predicates that are declared with `*`.
    pub starred: Vec<PredicateId>,
    /// The directives that a learned file repeats as they are.
    pub kept_directives: Vec<String>,
    pub splits_negative: bool,
}

pub(crate) enum Role {
    /// The `#include` of a model file, or a pragma. The learned file has its effect written out.
    Applied,
    /// Of a predicate, a function or a domain.
    Declaration,
    Soft(Soft),
    /// A statement with no weight to learn.
    Other,
}

/// A soft formula.
pub(crate) struct Soft {
    pub weight: Option<f64>,
    pub is_fixed: bool,
    /// With its marks. If there is no weight, it is empty, and where one would be.
    pub weight_span: Span,
    /// Per variable marked `+`, its type and all its occurrences.
    pub each: Vec<(TypeId, Vec<Span>)>,
    /// The members of `each` that `#unique` names: their constants are combined in one order only.
    pub unordered: Vec<usize>,
    /// Each `*` or `p|q`, and the texts that stand there in the copies.
    pub alternatives: Vec<(Span, Vec<String>)>,
    /// Whether it has a quantifier or a coefficient, and so cannot have a weight per clause.
    pub stays_whole: bool,
    /// Its predicate, if it is one literal on distinct variables.
    pub unit_of: Option<PredicateId>,
}

impl Outline {
    /// The types of the variables marked `+`, with repeats.
    pub fn copied_types(&self) -> impl Iterator<Item = TypeId> {
        let each = self.statements.iter().flat_map(|(_, role)| match role {
            Role::Soft(soft) => &soft.each[..],
            _ => &[],
        });
        each.map(|(domain, _)| *domain)
    }
}
