//! The user's model as text: what it leaves to be learned, and the file that it becomes.

mod as_written;
mod by_clause;
mod sheet;
mod template;

pub(super) use sheet::{Blanked, Parameter, Sheet};
pub(super) use template::Template;
