//! Results, as serialisable data.

mod analysis;
mod solution;
mod step;

pub use analysis::*;
pub use solution::*;
pub use step::*;
