//! The language: from the text of a model and its evidence to typed clauses.

pub(crate) mod diagnostic;
pub(crate) mod dialect;
pub(crate) mod input;
pub(crate) mod limits;
pub(crate) mod model;
pub(crate) mod source;
pub(crate) mod syntax;
