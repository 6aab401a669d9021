//! Textbook solvers that record every step, on problems small enough to draw.

mod branch;
mod conflicts;
mod ground;
mod ilp;
mod proof;
mod walk;

pub use branch::branch;
pub use proof::prove;
pub use walk::walk;

/// Costs this near each other are equal.
const TIE: f64 = 1e-7;
