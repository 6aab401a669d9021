//! Exact sums over one connected problem. Each method knows its work before it starts.

pub(super) mod closed_form;
pub(super) mod conditioning;
pub(super) mod counter;
pub(super) mod counting;
pub(super) mod exchangeable;
pub(super) mod junction;
pub(super) mod partitions;
pub(super) mod twins;
