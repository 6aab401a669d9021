//! From source text to a typed [`Program`].

mod certain;
mod condition;
pub(crate) mod directives;
mod domain;
mod equation;
mod evaluate;
mod fact_index;
mod load;
mod lookup;
mod node;
mod normal;
mod outline;
mod program;
mod text;
mod weights;
mod world;

pub(crate) use condition::Condition;
pub(crate) use domain::{Domain, is_numeric_type};
pub(crate) use load::{Origin, Piece, Question, Revised, every_atom};
pub(crate) use outline::{Outline, Role, Soft};
pub(crate) use program::*;
pub(crate) use weights::{Share, ShareId, Weights};
pub(crate) use world::Listed;

use crate::Diagnostic;
use crate::lang::source::Span;

impl Program {
    /// Points a diagnostic at a place in this program.
    pub fn point(&self, span: Span, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(&self.sources, span)
    }
}
