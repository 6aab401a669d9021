//! From source text to a typed [`Program`].

mod condition;
pub(crate) mod directives;
mod domain;
mod equation;
mod evaluate;
mod fact_index;
mod load;
mod lookup;
mod node;
mod outline;
mod program;
mod text;
mod weights;
mod world;

pub(crate) use condition::Condition;
pub(crate) use domain::Domain;
pub(crate) use load::every_atom;
pub(crate) use outline::{Outline, Role, Soft};
pub(crate) use program::*;
pub(crate) use weights::{ShareId, Weights};
pub(crate) use world::Listed;

use crate::lang::source::Span;
use crate::{Diagnostic, Severity};

impl Program {
    pub fn diagnostic(&self, severity: Severity, span: Span, message: String) -> Diagnostic {
        Diagnostic::new(severity, message).at(&self.sources, span)
    }
}
