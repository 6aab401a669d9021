//! Runs a back end for a number of *checkpoints*: its calls of [`Monitor::proceed`]. Unlike
//! seconds, those fall at the same points of its search on every run.
//!
//! [`Monitor::proceed`]: super::Monitor::proceed

#[cfg(target_family = "wasm")]
mod inline;
#[cfg(not(target_family = "wasm"))]
mod threaded;

#[cfg(target_family = "wasm")]
pub(super) use inline::Relay;
#[cfg(not(target_family = "wasm"))]
pub(super) use threaded::Relay;

/// What a back end reports while it runs.
pub(super) enum Event {
    Solution(Vec<f64>),
    /// It is finite.
    Bound(f64),
}
