//! The user's model as text: what it leaves to be learned, and the file that it becomes.

mod as_written;
mod by_clause;
mod learned_file;
mod locality;
mod template;

pub(super) use learned_file::{Blanked, Blanks, Coverage, LearnedFile};
pub(super) use template::Template;
