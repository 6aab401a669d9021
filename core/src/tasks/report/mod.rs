//! Results, as serialisable data.

mod analysis;
mod learned;
mod marginals;
mod solution;
mod step;

pub use analysis::*;
pub use learned::*;
pub use marginals::*;
pub use solution::*;
pub use step::*;
