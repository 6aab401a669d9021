//! Reading the files that a command line names.

use std::path::{Path, PathBuf};

use melon_core::{Input, Limits, Source};
use melon_native::Purpose;

use crate::exit::{Failure, Result};

/// Reads input files and remembers them, so that no output is written over one.
#[derive(Clone, Debug, Default)]
pub struct Files(melon_native::Files);

impl Files {
    pub fn new(limits: Limits) -> Self {
        Self(melon_native::Files::new(limits))
    }

    /// Reads and decodes a file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Source> {
        if path == "-" && self.paths().iter().any(|earlier| earlier == "-") {
            return Err(Failure::usage("`-` is given twice, but standard input is only one file"));
        }
        Ok(self.0.read(path)?)
    }

    /// The input that a model file or a pracmln project starts.
    pub fn open(&self, model: &Path, purpose: Purpose, has_evidence: bool) -> Result<Input> {
        Ok(self.0.open(model, purpose, has_evidence)?)
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.paths()
    }
}
