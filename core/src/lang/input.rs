//! What a model is loaded from.

use std::fmt::Debug;
use std::sync::Arc;

use crate::{Diagnostic, Dialect, Limits, Source};

/// Fetches the files that `#include` names.
pub trait Resolver: Debug + Send + Sync {
    /// Reads `path`, relative to the source named `including`, or says why it cannot.
    ///
    /// Sources of one name count as one file, which is read once and may not include itself.
    fn resolve(&self, including: &str, path: &str) -> Result<Source, String>;

    /// What loading calls. Override it to fail with a code, or with a hint that names a setting.
    fn resolve_or_diagnose(&self, including: &str, path: &str) -> Result<Source, Diagnostic> {
        self.resolve(including, path).map_err(|why| Diagnostic::error("include-failed", why))
    }
}

/// The texts of a model, and how to read them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Input {
    /// Declarations and formulas.
    pub models: Vec<Source>,
    /// Ground atoms, or [tables](Source::into_table) of them.
    pub evidence: Vec<Source>,
    /// Predicate names or partly bound atoms to report; with none, every open predicate.
    pub queries: Vec<Source>,
    /// Detected when `None`.
    pub dialect: Option<Dialect>,
    /// One feature per grounding of a formula, instead of dividing its weight among clauses.
    pub whole_formulas: bool,
    /// Predicates whose unlisted atoms are false, whatever the dialect says.
    pub closed_world: Vec<String>,
    /// Predicates whose unlisted atoms are unknown, whatever the dialect says.
    pub open_world: Vec<String>,
    /// Alchemy's `-queryEvidence`: of the queried predicates, the atoms that the evidence lists
    /// are the unknown ones, and all others are false.
    pub query_evidence: bool,
    /// Without one, `#include` is an error.
    pub resolver: Option<Arc<dyn Resolver>>,
    /// Caps on size.
    pub limits: Limits,
}

impl Input {
    /// One model file, with no evidence and default settings.
    pub fn new(model: Source) -> Self {
        Self { models: vec![model], ..Self::default() }
    }
}
