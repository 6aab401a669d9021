//! Caps that turn a runaway model into a quick refusal.

use serde::{Deserialize, Serialize};

/// Caps on the size of a model. A refusal names the command-line flag given with each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in one file, after decompression (`--max-file-size`).
    pub max_file_size: usize,
    /// Clauses that one formula may turn into (`--max-clauses`).
    pub max_clauses: usize,
    /// Constants in one declared range (`--max-range`).
    pub max_range: usize,
    /// Ground clauses held in memory (`--max-groundings`).
    pub max_groundings: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_file_size: 1 << 30,
            max_clauses: 100_000,
            max_range: 1_000_000,
            max_groundings: 20_000_000,
        }
    }
}
