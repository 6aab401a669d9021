//! The two kinds of model, and how each is loaded.

use crate::common::halt::Halt;
use crate::formats::ground::GroundFile;
use crate::lang::model::Program;
use crate::relational::ground::Grounder;
use crate::tasks::subject::Subject;
use crate::{Diagnostic, Diagnostics, Input};

#[derive(Debug)]
pub(super) enum Loaded {
    Formulas(Box<Grounder>),
    File(Box<GroundFile>),
}

impl Loaded {
    pub fn new(input: Input, halt: Halt<'_>) -> Result<Self, Diagnostics> {
        Ok(match GroundFile::find(&input) {
            Some((_, format)) => GroundFile::load(input, format, halt)?.into(),
            None => Grounder::new(Program::load(input, halt)?, halt)?.into(),
        })
    }

    pub fn subject(&self) -> &dyn Subject {
        match self {
            Self::Formulas(grounder) => &**grounder,
            Self::File(file) => &**file,
        }
    }
}

impl From<Grounder> for Loaded {
    fn from(grounder: Grounder) -> Self {
        Self::Formulas(Box::new(grounder))
    }
}

impl From<GroundFile> for Loaded {
    fn from(file: GroundFile) -> Self {
        Self::File(Box::new(file))
    }
}

/// Learning has no weights to find in a ground file.
pub(super) fn require_formulas(input: &Input) -> Result<(), Diagnostic> {
    let Some((file, format)) = GroundFile::find(input) else { return Ok(()) };
    let message =
        format!("learning needs formulas, and {} is a {} file", file.name(), format.name());
    Err(Diagnostic::error("unsupported", message))
}
