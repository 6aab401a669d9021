//! A model file as written, before names are resolved.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::{Constant, Operator};
use crate::lang::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Name<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Term<'a> {
    pub kind: TermKind<'a>,
    pub span: Span,
    /// Levels of terms below it.
    pub height: u32,
}

#[derive(Clone, Debug)]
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
    /// RockIt's `[x + 1]`: the value of its one term, which is added to the type if it is new.
    NewConstant(Vec<Term<'a>>),
}

impl<'a> Term<'a> {
    /// Visits each variable or bare constant in it.
    pub fn each_name_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match &mut self.kind {
            TermKind::Name(_) | TermKind::Each(_) => visit(self),
            TermKind::Call(_, parts) | TermKind::Apply(_, parts) | TermKind::NewConstant(parts) => {
                parts.iter_mut().for_each(|part| part.each_name_mut(visit));
            }
            TermKind::Number(_) | TermKind::String(_) => {}
        }
    }

    /// Its text, if it is a variable or a bare constant.
    pub fn name(&self) -> Option<&Cow<'a, str>> {
        match &self.kind {
            TermKind::Name(text) | TermKind::Each(text) => Some(text),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Atom<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Term<'a>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula<'a> {
    pub kind: FormulaKind<'a>,
    /// Levels of formulas below it.
    pub height: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum FormulaKind<'a> {
    Atom(Atom<'a>),
    /// Alchemy's `*P(x)`.
    EitherSign(Atom<'a>),
    /// pracmln's `p|q(x)`: a copy of the formula for each of the `literals`. In its text, one of the
    /// `heads` stands at `span`.
    OneOf {
        span: Span,
        heads: Vec<String>,
        literals: Vec<Formula<'a>>,
    },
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
            Self::And(parts) | Self::Or(parts) | Self::OneOf { literals: parts, .. } => parts,
            Self::Implies(parts) | Self::Iff(parts) => &parts[..],
        }
    }
}

impl<'a> Formula<'a> {
    /// Visits each atom and test, and may replace it.
    pub fn each_leaf_mut(&mut self, visit: &mut impl FnMut(&mut FormulaKind<'a>)) {
        use FormulaKind::*;
        let parts: &mut [Self] = match &mut self.kind {
            Atom(_) | EitherSign(_) | Test(_) => return visit(&mut self.kind),
            Not(body) | Quantified { body, .. } => std::slice::from_mut(body),
            And(parts) | Or(parts) | OneOf { literals: parts, .. } => parts,
            Implies(parts) | Iff(parts) => &mut parts[..],
        };
        parts.iter_mut().for_each(|part| part.each_leaf_mut(visit));
    }

    /// Visits each variable or bare constant in its atoms and tests.
    pub fn each_name_mut(&mut self, visit: &mut impl FnMut(&mut Term<'a>)) {
        self.each_leaf_mut(&mut |leaf| match leaf {
            FormulaKind::Atom(atom) | FormulaKind::EitherSign(atom) => {
                atom.arguments.iter_mut().for_each(|term| term.each_name_mut(visit));
            }
            FormulaKind::Test(term) => term.each_name_mut(visit),
            _ => {}
        });
    }

    /// Wraps a formula that the loader makes.
    pub fn of(kind: FormulaKind<'a>) -> Self {
        let height = kind.parts().iter().map(|part| part.height + 1).max().unwrap_or(0);
        Self { kind, height }
    }

    pub fn each_atom<'s>(&'s self, visit: &mut impl FnMut(&'s Atom<'a>)) {
        match &self.kind {
            FormulaKind::Atom(atom) | FormulaKind::EitherSign(atom) => visit(atom),
            kind => kind.parts().iter().for_each(|part| part.each_atom(visit)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Weight<'a> {
    Hard,
    Soft(f64, Span),
    /// One that learning leaves alone: Tuffy's `@1.5`, or Alchemy's `1.5.`
    Fixed(f64, Span),
    /// `w: ...`, where a literal binds `w`.
    Variable(Name<'a>),
    /// `1.5 * s: ...`, or with arithmetic in brackets in place of `s`.
    Scaled(Box<Scaled<'a>>),
    /// pracmln's arithmetic, which the loader replaces by its value.
    Computed(Span),
    /// With the empty span where it would be.
    Missing(Span),
}

/// A coefficient on a number from the evidence.
#[derive(Clone, Debug)]
pub(crate) struct Scaled<'a> {
    pub coefficient: f64,
    /// Whether learning leaves it alone.
    pub is_fixed: bool,
    /// That of the coefficient, with its marks.
    pub span: Span,
    pub factor: Term<'a>,
}

impl Weight<'_> {
    /// The number that is written, and its span with the marks around it.
    pub fn number(&self) -> Option<(f64, Span)> {
        match self {
            Self::Soft(value, span) | Self::Fixed(value, span) => Some((*value, *span)),
            Self::Scaled(scaled) => Some((scaled.coefficient, scaled.span)),
            _ => None,
        }
    }

    pub fn is_fixed(&self) -> bool {
        match self {
            Self::Scaled(scaled) => scaled.is_fixed,
            _ => matches!(self, Self::Fixed(..)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration<'a> {
    pub name: Name<'a>,
    /// The type of the result, if it declares a function.
    pub result: Option<Name<'a>>,
    pub types: Vec<Name<'a>>,
    /// The places marked `!`.
    pub exactly_one: Vec<usize>,
    /// Whether the mark is pracmln's `?` instead, for at most one.
    pub may_have_none: bool,
    pub closed: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Member<'a> {
    Constant(Constant<'a>),
    Range(RangeInclusive<i64>, Span),
}

/// RockIt's `|y| !obs(x, y) v p(x, y) <= k`.
#[derive(Clone, Debug)]
pub(crate) struct Cardinality<'a> {
    pub counted: Vec<Name<'a>>,
    /// Each with whether it is positive.
    pub literals: Vec<(bool, Atom<'a>)>,
    pub bounds: RangeInclusive<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule<'a> {
    pub head: Atom<'a>,
    pub body: Formula<'a>,
    /// For `:=`, the prior probability of the atoms in scope; `None` for `:-`.
    pub scope: Option<f64>,
}

/// RockIt's `less(x, y) := [x < y]`.
#[derive(Clone, Debug)]
pub(crate) struct Definition<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Name<'a>>,
    pub test: Term<'a>,
}

/// A line of pracmln's that applies to the next formula or declaration.
#[derive(Clone, Debug)]
pub(crate) enum Pragma<'a> {
    FixWeight,
    Fuzzy,
    /// `#group` or `#group.`, which pracmln reads and makes no use of.
    Group,
    Unique(Vec<Name<'a>>),
}

#[derive(Clone, Debug)]
pub(crate) struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StatementKind<'a> {
    /// The path.
    Include(Cow<'a, str>),
    Domain(Name<'a>, Vec<Member<'a>>),
    Declaration(Declaration<'a>),
    Formula(Weight<'a>, Formula<'a>),
    Cardinality(Cardinality<'a>),
    Rule(Rule<'a>),
    Definition(Definition<'a>),
    Pragma(Pragma<'a>),
    /// pracmln's `$name = arithmetic`.
    Value(Name<'a>, Span),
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
