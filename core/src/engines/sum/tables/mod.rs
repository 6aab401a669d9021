//! A problem as tables of logarithms on many-valued variables, and variable elimination on those.
//!
//! This is the form for costly sums and for message passing. It is some fifty times as quick as
//! elimination on exact costs, but holds only weights that leave a double its precision.

mod buckets;
mod model;
mod order;
mod simplify;
mod table;

pub(super) use buckets::BucketTree;
pub(super) use model::TableModel;
pub(super) use order::{Ordering, find_order};
pub(super) use table::{Table, entries, log_sum, normalise, offsets};
