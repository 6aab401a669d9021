//! Caps that turn a runaway model into a quick refusal.

use serde::{Deserialize, Serialize};

use crate::Diagnostic;
pub(crate) use crate::common::numeric::MAX_WEIGHT;

/// Levels of brackets, negations, quantifiers and implications. It bounds every recursion over a
/// formula, so that the small stacks of WebAssembly suffice.
pub(crate) const MAX_NESTING: u32 = 100;
/// Variables in one formula or clause.
pub(crate) const MAX_VARIABLES: usize = 100;
/// The same in the completion of a predicate, which has those of all its definite clauses.
pub(crate) const MAX_COMPLETION_VARIABLES: usize = 1000;
/// Files in one chain of `#include`s.
pub(crate) const MAX_INCLUDE_DEPTH: usize = 32;
/// The most worlds that may be listed.
pub(crate) const MAX_WORLDS: usize = 10_000;

/// Caps on the size of a model. A refusal names the command-line flag given with each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in one file, after decompression (`--max-file-size`).
    pub max_file_size: usize,
    /// Clauses that one formula may turn into (`--max-clauses`).
    pub max_clauses: usize,
    /// Constants in all declared ranges together (`--max-range`).
    pub max_range: usize,
    /// Constants that arguments such as `[x + 1]` may add to their types (`--max-computed`).
    pub max_computed: usize,
    /// Ground clauses held in memory (`--max-groundings`).
    pub max_groundings: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_file_size: 256 << 20,
            max_clauses: 100_000,
            max_range: 1_000_000,
            max_computed: 10_000,
            max_groundings: 20_000_000,
        }
    }
}

impl Limits {
    /// The size limit in force: spans are 32-bit offsets, whatever the setting.
    pub(crate) fn file_size(&self) -> usize {
        self.max_file_size.min(i32::MAX as usize)
    }

    pub(crate) fn check_file_size(&self, name: &str, size: usize) -> Result<(), Diagnostic> {
        if size <= self.file_size() {
            return Ok(());
        }
        let message = format!("{name} is larger than the limit of {} bytes", self.file_size());
        Err(Diagnostic::error("file-too-large", message)
            .with_advice("split the file, or raise the limit with {max_file_size}"))
    }
}
