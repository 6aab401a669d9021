//! Clause learning: the `batsat` solver, with a budget, and with counting encoded as clauses.

mod hard_terms;
mod oracle;
mod totalizer;

pub(crate) use oracle::{Answer, Effort, Oracle};
pub(crate) use totalizer::Totalizer;
