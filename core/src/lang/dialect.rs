//! How the dialects differ, as one table.
//!
//! A dialect is a row of [`Conventions`], which the loader and the writers consult. RockIt, Tuffy
//! and Alchemy share one grammar, and are told apart by the lists of [`Construct::dialects`].
//! pracmln and LoMRF have a variant each in `syntax/grammar.rs`, which `model/load/parse.rs` tries
//! when the common grammar fails. A dialect also needs a name in `link/stored.rs`.

use serde::{Deserialize, Serialize};

/// The engine that a file was written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dialect {
    /// RockIt: every bare identifier in a formula is a variable.
    Rockit,
    /// Tuffy: only `*` predicates are closed.
    Tuffy,
    /// Alchemy: a predicate with evidence is closed unless it is queried.
    Alchemy,
    /// pracmln and ProbCog: a weight is never divided among clauses.
    Pracmln,
    /// LoMRF: as Alchemy, with definite clauses and integer arithmetic.
    Lomrf,
}

/// What a dialect makes of text that all of them accept, and how it writes results.
pub(crate) struct Conventions {
    /// What messages call it.
    pub name: &'static str,
    /// Whether a capitalised bare name in a formula is a variable, rather than a constant.
    pub capitals_are_variables: bool,
    /// Whether a backslash in a string starts an escape.
    pub escapes: bool,
    /// Whether `A` and `"A"` are different constants.
    pub quotes_matter: bool,
    /// Whether a predicate that has evidence is closed unless it is queried.
    pub evidence_closes: bool,
    /// Whether a false atom of a closed predicate adds its constants to their types.
    pub false_atoms_add_constants: bool,
    /// Whether a query adds its constants to their types, rather than being refused.
    pub queries_add_constants: bool,
    /// Whether a variable may have two types, and then ranges over the constants that they share.
    pub variables_join_types: bool,
    /// Whether each grounding of a formula is one feature, as with `--whole-formulas`.
    pub whole_formulas: bool,
    /// Whether a clause that is always true takes its share of the formula's weight.
    pub tautologies_share_weight: bool,
    /// Which constants of a type that is not numeric are written without quotes.
    pub unquoted: Unquoted,
    /// What is written between the arguments of an atom.
    pub separator: &'static str,
}

/// The constants that results spell without quotes.
pub(crate) enum Unquoted {
    None,
    /// Words that start with a digit.
    Numerals,
    /// Those that the input has without quotes.
    AsInInput,
    /// All that pracmln reads as one word.
    Words,
}

const ALCHEMY: Conventions = Conventions {
    name: "Alchemy",
    capitals_are_variables: false,
    escapes: true,
    quotes_matter: true,
    evidence_closes: true,
    false_atoms_add_constants: true,
    queries_add_constants: false,
    variables_join_types: false,
    whole_formulas: false,
    tautologies_share_weight: true,
    unquoted: Unquoted::AsInInput,
    separator: ",",
};

impl Dialect {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let all = [Self::Rockit, Self::Tuffy, Self::Alchemy, Self::Pracmln, Self::Lomrf];
        all.into_iter().find(|dialect| dialect.conventions().name.eq_ignore_ascii_case(name))
    }

    pub(crate) fn conventions(self) -> &'static Conventions {
        match self {
            Self::Rockit => &Conventions {
                name: "RockIt",
                capitals_are_variables: true,
                escapes: false,
                quotes_matter: false,
                evidence_closes: false,
                false_atoms_add_constants: false,
                queries_add_constants: false,
                variables_join_types: true,
                whole_formulas: false,
                tautologies_share_weight: true,
                unquoted: Unquoted::None,
                separator: ", ",
            },
            Self::Tuffy => &Conventions {
                name: "Tuffy",
                capitals_are_variables: false,
                escapes: true,
                quotes_matter: false,
                evidence_closes: false,
                false_atoms_add_constants: true,
                queries_add_constants: true,
                variables_join_types: true,
                whole_formulas: false,
                tautologies_share_weight: true,
                unquoted: Unquoted::Numerals,
                separator: ", ",
            },
            Self::Alchemy => &ALCHEMY,
            Self::Pracmln => &Conventions {
                name: "pracmln",
                escapes: false,
                quotes_matter: false,
                evidence_closes: false,
                whole_formulas: true,
                unquoted: Unquoted::Words,
                ..ALCHEMY
            },
            Self::Lomrf => &Conventions {
                name: "LoMRF",
                quotes_matter: false,
                tautologies_share_weight: false,
                ..ALCHEMY
            },
        }
    }
}

/// Syntax that RockIt, Tuffy or Alchemy lacks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Construct {
    /// `|x| p(x) <= 1`
    Cardinality,
    /// `p(x) := [x < 3]` or `p([x + 1])`.
    Numerical,
    /// `[Label] "name"` before a formula.
    Label,
    /// `@1.5`, a weight that learning leaves alone.
    FixedWeight,
    /// Literals joined by commas, or whatever follows `:-` or `:=`.
    RuleBody,
    /// `+p(x)`
    StoredLiteral,
    /// `[x < y]`
    Condition,
    /// `**p(t)`, `+p(t)`, `@p(t)` or `p*(t)`.
    DecoratedDeclaration,
    /// `p(person who)`
    NamedParameter,
    /// `0.8 p(A)` in evidence.
    SoftEvidence,
    /// `#include "file"`
    Include,
    /// `t = {A, B}`
    Domain,
    /// `t f(t)`, or `A = f(B)` in evidence.
    Function,
    /// A predicate with no arguments.
    Proposition,
    /// `p(x) ^ q(x)`
    Conjunction,
    /// `(p(x) v q(x))` or `[p(x) v q(x)]`.
    BracketedFormula,
    /// A formula that is neither a clause nor an implication from literals to a clause.
    GeneralFormula,
    /// `*p(x)` in a formula.
    EitherSign,
    /// `p(+x)`
    EachConstant,
    /// A soft formula with no weight, in a template.
    MissingWeight,
    /// `?p(A)` in evidence.
    UnknownEvidence,
    /// `*p(t)`
    ClosedDeclaration,
    /// `w: !conf(x, w) v p(x)`
    WeightVariable,
    /// An implication, or a formula under `EXIST`.
    NonClause,
    /// `p(key, value!)`
    ExactlyOne,
    /// A backslash escape in a string.
    Escape,
    /// `x = y` or `x < y`.
    Comparison,
    /// `x + 1` or `f(x)`.
    ComputedTerm,
    /// A number without quotes in a formula.
    Number,
}

impl Construct {
    /// The dialects that have it.
    pub fn dialects(self) -> &'static [Dialect] {
        use Construct::*;
        use Dialect::*;
        match self {
            Cardinality | Numerical => &[Rockit],
            Label | FixedWeight | RuleBody | StoredLiteral | Condition | DecoratedDeclaration
            | NamedParameter | SoftEvidence => &[Tuffy],
            Include | Domain | Function | Proposition | Conjunction | BracketedFormula
            | GeneralFormula | EitherSign | EachConstant | MissingWeight | UnknownEvidence => {
                &[Alchemy]
            }
            ClosedDeclaration | WeightVariable => &[Rockit, Tuffy],
            NonClause | ExactlyOne | Escape | Comparison | ComputedTerm | Number => {
                &[Tuffy, Alchemy]
            }
        }
    }
}
