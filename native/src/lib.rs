//! What `melon-core` leaves to its host, for the hosts that have an operating system: the `melon`
//! command and the Python package. It is theirs alone, and makes no promise to other programs.

mod files;
#[cfg(feature = "highs")]
mod highs;
mod project;

pub use files::Files;
#[cfg(feature = "highs")]
pub use highs::{Highs, on_exhausted_memory};
pub use project::Purpose;

use melon_core::{Diagnostic, Diagnostics, Severity};

fn error(message: impl Into<String>) -> Diagnostics {
    Diagnostic::new(Severity::Error, message).into()
}

fn error_with_hint(message: impl Into<String>, hint: impl Into<String>) -> Diagnostics {
    Diagnostic::new(Severity::Error, message).with_hint(hint).into()
}
