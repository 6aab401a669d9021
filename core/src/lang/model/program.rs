//! A loaded program: typed predicates, evidence, and formulas as clauses.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::weights::WeightId;
use super::{Condition, Domain, Origin, ShareId, Weights};
use crate::lang::source::{Sources, Span};
use crate::{Diagnostic, Dialect, Limits};

/// Index into [`Program::domains`].
pub(crate) type TypeId = usize;
/// Index into [`Program::predicates`].
pub(crate) type PredicateId = usize;
/// Index into [`Program::formulas`].
pub(crate) type FormulaId = usize;
/// Index into the variables of one clause, and into a binding of them.
pub(crate) type Variable = usize;
/// Index into the constants of one [`Domain`].
pub(crate) type Constant = u32;

/// A copy shares the constants and the facts.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub sources: Sources,
    pub dialect: Dialect,
    pub limits: Limits,
    pub domains: Arc<Vec<Domain>>,
    pub predicates: Vec<Predicate>,
    /// The declared predicates and functions.
    pub names: FxHashMap<String, PredicateId>,
    pub formulas: Vec<Formula>,
    /// Those of `formulas` that have a number for a weight.
    pub soft_formulas: Vec<SoftFormula>,
    /// Those that are lines of soft evidence, in order, each with its probability.
    pub soft_evidence: Vec<(FormulaId, f64)>,
    pub weights: Weights,
    /// In the order of their formulas; those of weight zero too.
    pub clauses: Vec<Clause>,
    pub cardinalities: Vec<Cardinality>,
    /// In file order. The store applies them.
    pub derivations: Vec<Derivation>,
    pub warnings: Vec<Diagnostic>,
    /// Whether a query was given. If not, it is every open predicate.
    pub has_query: bool,
    /// The formulas that the model itself asks about, as a pracmln project does.
    pub questions: Vec<String>,
    /// `None` only while it is being loaded.
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub(crate) struct Predicate {
    pub name: String,
    pub types: Vec<TypeId>,
    /// Atoms that `facts` does not list are false.
    pub closed: bool,
    pub facts: Arc<Facts>,
    /// Patterns of the atoms to report. A variable repeated in one pattern takes one value.
    pub queries: Vec<Vec<Term>>,
    /// Whether `:=` rules say which of its atoms can be true.
    pub scoped: bool,
    /// Made by the loader and always closed; users never see it.
    pub internal: bool,
    /// An internal predicate that holds a function's table: the result, then the arguments.
    pub function: bool,
}

/// The evidence on one predicate. No atom is listed twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    /// The arguments of every fact, end to end.
    pub arguments: Vec<Constant>,
    /// `None` leaves the atom open, even in a closed predicate.
    pub values: Vec<Option<bool>>,
    pub spans: Vec<Span>,
}

/// A statement as the user wrote it: a formula, a `!` declaration or a line of soft evidence.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub span: Span,
    /// On one line, weight included.
    pub text: String,
}

/// A formula whose weight can be replaced.
#[derive(Clone, Debug)]
pub(crate) struct SoftFormula {
    pub formula: FormulaId,
    pub weight: f64,
    /// The number, or pracmln's arithmetic, without marks such as `@` and `:`.
    pub weight_span: Span,
    /// What follows the weight and its marks.
    pub body_span: Span,
    /// One for each copy that `*` and `p|q` make.
    pub weights: Range<WeightId>,
    pub is_computed: bool,
    /// Whether a weight of another sign, with 0 as a sign, may give other clauses or constants.
    pub depends_on_sign: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Variable(Variable),
    Constant(Constant),
}

/// Each argument has the type that the predicate declares for its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub predicate: PredicateId,
    pub positive: bool,
    pub arguments: Vec<Term>,
}

/// A disjunct that is not a plain literal, in negation normal form.
#[derive(Clone, Debug)]
pub(crate) enum Node {
    Literal(Literal),
    /// `left = right`, or `!=` if not `positive`, between terms of one type.
    Equal {
        positive: bool,
        left: Term,
        right: Term,
    },
    Condition(Condition),
    /// True when empty.
    And(Vec<Node>),
    /// False when empty.
    Or(Vec<Node>),
    Exists(Variable, Box<Node>),
    Forall(Variable, Box<Node>),
}

#[derive(Clone, Debug)]
pub(crate) struct TypedVariable {
    pub name: String,
    pub domain: TypeId,
}

/// The disjunction of `literals` and `nested`, once per binding of the free variables.
#[derive(Clone, Debug)]
pub(crate) struct Disjunction {
    /// The free variables, then those that `nested` quantifies. A free one need not occur.
    pub variables: Vec<TypedVariable>,
    /// How many variables are free.
    pub free: usize,
    pub literals: Vec<Literal>,
    pub nested: Vec<Node>,
}

#[derive(Clone, Debug)]
pub(crate) enum Weight {
    Hard,
    Soft(ShareId),
    /// The share is `first + c` where `variable` is bound to `c`. Only bindings for which the
    /// evidence makes `literals[source]` false are groundings: that literal supplies the weight.
    PerGrounding {
        variable: Variable,
        source: usize,
        first: ShareId,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub formula: FormulaId,
    pub weight: Weight,
    pub body: Disjunction,
}

/// Per binding of `keys`, between `min` and `max` distinct `counted` atoms are true.
#[derive(Clone, Debug)]
pub(crate) struct Cardinality {
    pub formula: FormulaId,
    pub variables: Vec<TypedVariable>,
    pub keys: Vec<Variable>,
    /// A binding takes part if the evidence makes all of these false. Those that mention only
    /// keys choose the groups, and the others choose the members.
    pub guards: Vec<Literal>,
    /// Positive literals.
    pub counted: Vec<Literal>,
    pub min: u32,
    /// `u32::MAX` for none.
    pub max: u32,
}

/// Tuffy's `:-` and `:=`: derives `head` wherever the evidence makes all of `unless` false.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    pub formula: FormulaId,
    /// A positive literal over the free variables of `unless`.
    pub head: Literal,
    /// The negated body.
    pub unless: Disjunction,
    pub derives: Derives,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Derives {
    /// True evidence.
    Fact,
    /// An open atom of a closed predicate, with a unit clause of weight `prior` unless that is 0.
    Scope { prior: f64 },
}

impl Program {
    /// If exactly one atom of each key of `predicate` is true, the places that make up the key.
    pub fn key_places(&self, predicate: PredicateId) -> Option<Vec<usize>> {
        self.cardinalities.iter().find_map(|constraint| {
            let ([literal], [], 1, 1) = (&constraint.counted[..], &constraint.guards[..], constraint.min, constraint.max) else { return None };
            let terms = &literal.arguments;
            let is_new_variable = |at: usize| matches!(terms[at], Term::Variable(_)) && !terms[..at].contains(&terms[at]);
            let is_key = |&at: &usize| matches!(terms[at], Term::Variable(variable) if constraint.keys.contains(&variable));
            (literal.predicate == predicate && (0..terms.len()).all(is_new_variable)).then(|| (0..terms.len()).filter(is_key).collect())
        })
    }
}
