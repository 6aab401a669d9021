//! Results, as serialisable data.

mod analysis;
mod marginals;
mod solution;
mod step;

pub use analysis::*;
pub use marginals::*;
pub use solution::*;
pub use step::*;
