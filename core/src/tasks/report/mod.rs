//! Results, as serialisable data.

mod analysis;
mod certain;
mod learned;
mod marginals;
mod solution;
mod step;

pub use analysis::*;
pub use certain::*;
pub use learned::*;
pub use marginals::*;
pub use solution::*;
pub use step::*;
