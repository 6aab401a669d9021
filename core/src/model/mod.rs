//! From source text to a typed [`Program`].

mod program;

pub(crate) use program::*;

use crate::source::Span;
use crate::{Diagnostic, Diagnostics, Input, Severity, Source};

/// A comparison or string test on constants.
#[derive(Clone, Debug)]
pub(crate) struct Condition;

impl Condition {
    pub fn variables(&self) -> Vec<Variable> {
        unimplemented!()
    }

    pub fn holds(&self, _domains: &[Domain], _binding: &[Constant]) -> bool {
        unimplemented!()
    }
}

/// An atom read from a world file.
pub(crate) struct Listed {
    pub predicate: PredicateId,
    pub arguments: Vec<Constant>,
    pub value: bool,
}

impl Program {
    pub fn load(_input: Input) -> Result<Self, Diagnostics> {
        unimplemented!()
    }

    /// Reads ground atoms in evidence syntax. Unknown names, and atoms that contradict the
    /// evidence or each other, are errors.
    pub fn read_world(&self, _source: &Source) -> Result<Vec<Listed>, Diagnostics> {
        unimplemented!()
    }

    /// Reads one ground atom, whatever the evidence says of it.
    pub fn read_atom(&self, _text: &str) -> Result<Listed, Diagnostics> {
        unimplemented!()
    }

    /// An atom as the dialect spells it, readable again as evidence.
    pub fn atom_text(&self, _predicate: PredicateId, _arguments: &[Constant]) -> String {
        unimplemented!()
    }

    pub fn constant_text(&self, _domain: TypeId, _constant: Constant) -> String {
        unimplemented!()
    }

    /// A disjunction in source syntax, its free variables replaced if there is a `binding`.
    pub fn disjunction_text(&self, _body: &Disjunction, _binding: Option<&[Constant]>) -> String {
        unimplemented!()
    }

    pub fn diagnostic(&self, _severity: Severity, _span: Span, _message: String) -> Diagnostic {
        unimplemented!()
    }
}
