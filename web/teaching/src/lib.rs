//! What the playground teaches with: the judge of exercises, and three views inside the solver.
//!
//! It uses only the public interface of the core and nothing of a browser, so it is tested natively.

mod inside;
mod judge;

pub use inside::{branch, prove, walk};
pub use judge::{judge, review};
