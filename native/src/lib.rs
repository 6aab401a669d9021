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

use melon_core::{Diagnostic, Diagnostics, Severity, Source};

/// Of each file with lines of `---`, the database with this number, from 1. Other files are kept
/// whole. The error is the last number that there is.
pub fn chosen_database(evidence: &[Source], number: usize) -> Result<Vec<Source>, usize> {
    let databases = Vec::from_iter(evidence.iter().map(Source::databases));
    let last = databases.iter().map(Vec::len).filter(|&count| count > 1).min().unwrap_or(1);
    if !(1..=last).contains(&number) {
        return Err(last);
    }
    Ok(databases.into_iter().map(|mut own| own.swap_remove(number.min(own.len()) - 1)).collect())
}

fn error(message: impl Into<String>) -> Diagnostics {
    Diagnostic::new(Severity::Error, message).into()
}

fn error_with_hint(message: impl Into<String>, hint: impl Into<String>) -> Diagnostics {
    Diagnostic::new(Severity::Error, message).with_hint(hint).into()
}
