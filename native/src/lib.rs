//! What `melon-core` leaves to its host, for the hosts that have an operating system: the `melon`
//! command and the Python package. It is theirs alone, and makes no promise to other programs.

mod files;
#[cfg(feature = "highs")]
mod highs;
mod memory;
mod project;

pub use files::Files;
#[cfg(feature = "highs")]
pub use highs::{Highs, on_exhausted_memory};
pub use memory::{memory_before_kill, memory_in_use, memory_left};
pub use project::Purpose;

use melon_core::{Diagnostic, Diagnostics, IlpSolver};

/// HiGHS, if this build has it.
#[cfg(feature = "highs")]
pub const HIGHS: Option<&dyn IlpSolver> = Some(&Highs);
/// HiGHS, if this build has it.
#[cfg(not(feature = "highs"))]
pub const HIGHS: Option<&dyn IlpSolver> = None;

fn error(code: &'static str, message: String) -> Diagnostics {
    Diagnostic::error(code, message).into()
}
