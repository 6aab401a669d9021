//! A model file as written, before names are resolved.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::{Constant, Operator};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Name<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Term<'a> {
    pub kind: TermKind<'a>,
    pub span: Span,
    /// Levels of terms below it.
    pub height: u32,
}

#[derive(Debug)]
pub(crate) enum TermKind<'a> {
    /// A variable or a constant, as the dialect has it.
    Name(Cow<'a, str>),
    /// Alchemy's `+x`.
    Each(Cow<'a, str>),
    /// Or any other constant that starts with a digit.
    Number(Cow<'a, str>),
    String(Cow<'a, str>),
    Call(Box<Name<'a>>, Vec<Term<'a>>),
    Apply(Operator, Vec<Term<'a>>),
}

#[derive(Debug)]
pub(crate) struct Atom<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Term<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Formula<'a> {
    pub kind: FormulaKind<'a>,
    /// Levels of formulas below it.
    pub height: u32,
}

#[derive(Debug)]
pub(crate) enum FormulaKind<'a> {
    Atom(Atom<'a>),
    /// Alchemy's `*P(x)`.
    EitherSign(Atom<'a>),
    /// A comparison, or a condition in square brackets.
    Test(Term<'a>),
    Not(Box<Formula<'a>>),
    And(Vec<Formula<'a>>),
    Or(Vec<Formula<'a>>),
    Implies(Box<[Formula<'a>; 2]>),
    Iff(Box<[Formula<'a>; 2]>),
    Quantified {
        universal: bool,
        variables: Vec<Name<'a>>,
        body: Box<Formula<'a>>,
    },
}

impl<'a> FormulaKind<'a> {
    pub fn parts(&self) -> &[Formula<'a>] {
        match self {
            Self::Atom(_) | Self::EitherSign(_) | Self::Test(_) => &[],
            Self::Not(body) | Self::Quantified { body, .. } => std::slice::from_ref(body),
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Implies(parts) | Self::Iff(parts) => &parts[..],
        }
    }
}

impl<'a> Formula<'a> {
    pub fn each_atom<'s>(&'s self, visit: &mut impl FnMut(&'s Atom<'a>)) {
        match &self.kind {
            FormulaKind::Atom(atom) | FormulaKind::EitherSign(atom) => visit(atom),
            kind => kind.parts().iter().for_each(|part| part.each_atom(visit)),
        }
    }
}

#[derive(Debug)]
pub(crate) enum Weight<'a> {
    Hard,
    Soft(f64, Span),
    /// One that learning leaves alone: Tuffy's `@1.5`, or Alchemy's `1.5.`
    Fixed(f64, Span),
    /// `w: ...`, where a literal binds `w`.
    Variable(Name<'a>),
    /// With the empty span where it would be.
    Missing(Span),
}

#[derive(Debug)]
pub(crate) struct Declaration<'a> {
    pub name: Name<'a>,
    /// The type of the result, if it declares a function.
    pub result: Option<Name<'a>>,
    pub types: Vec<Name<'a>>,
    /// The places marked `!`.
    pub exactly_one: Vec<usize>,
    pub closed: bool,
}

#[derive(Debug)]
pub(crate) enum Member<'a> {
    Constant(Constant<'a>),
    Range(RangeInclusive<i64>, Span),
}

/// RockIt's `|y| !obs(x, y) v p(x, y) <= k`.
#[derive(Debug)]
pub(crate) struct Cardinality<'a> {
    pub counted: Vec<Name<'a>>,
    /// Each with whether it is positive.
    pub literals: Vec<(bool, Atom<'a>)>,
    pub bounds: RangeInclusive<u32>,
}

#[derive(Debug)]
pub(crate) struct Rule<'a> {
    pub head: Atom<'a>,
    pub body: Formula<'a>,
    /// For `:=`, the prior probability of the atoms in scope; `None` for `:-`.
    pub scope: Option<f64>,
}

#[derive(Debug)]
pub(crate) struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind<'a> {
    /// The path.
    Include(Cow<'a, str>),
    Domain(Name<'a>, Vec<Member<'a>>),
    Declaration(Declaration<'a>),
    Formula(Weight<'a>, Formula<'a>),
    Cardinality(Cardinality<'a>),
    Rule(Rule<'a>),
}

impl<'a> Statement<'a> {
    pub fn each_atom<'s>(&'s self, visit: &mut impl FnMut(&'s Atom<'a>)) {
        match &self.kind {
            StatementKind::Formula(_, formula) => formula.each_atom(visit),
            StatementKind::Cardinality(cardinality) => {
                cardinality.literals.iter().for_each(|(_, atom)| visit(atom));
            }
            StatementKind::Rule(rule) => {
                visit(&rule.head);
                rule.body.each_atom(visit);
            }
            _ => {}
        }
    }
}
