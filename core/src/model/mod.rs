//! From source text to a typed [`Program`].

mod condition;
mod domain;
mod evaluate;
mod fact_index;
mod load;
mod lookup;
mod node;
mod program;
mod text;
mod weights;
mod world;

pub(crate) use condition::Condition;
pub(crate) use domain::Domain;
pub(crate) use program::*;
pub(crate) use weights::{ShareId, Weights};
pub(crate) use world::Listed;

use crate::source::Span;
use crate::{Diagnostic, Severity};

impl Program {
    pub fn diagnostic(&self, severity: Severity, span: Span, message: String) -> Diagnostic {
        Diagnostic::new(severity, message).at(&self.sources, span)
    }
}
