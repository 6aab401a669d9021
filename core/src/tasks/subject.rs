//! What a task is asked about.

use crate::Diagnostic;
use crate::graph::GroundModel;
use crate::relational::ground::Grounder;

/// A ground model, with the means to speak of it to a user. All three number atoms alike, so a
/// world carries over between them.
pub(crate) trait Subject: GroundModel {
    /// The predicates, constants, evidence and query, by which atoms are named and read.
    fn vocabulary(&self) -> &Grounder;

    /// The model as formulas, for the tasks that work on those or quote them. A ground file is
    /// converted on the first call.
    fn formulas(&self) -> Result<&Grounder, Diagnostic>;

    /// The refusal for [`Abort::TooLarge`](crate::graph::Abort::TooLarge). A task that cannot be
    /// lazy gives itself as a subject and its verb, such as "marginals need".
    fn refuse_size(&self, part: usize, eager_task: Option<&str>) -> Diagnostic {
        match (self.formulas(), eager_task) {
            (Ok(formulas), Some(task)) => formulas.too_large_to_ground(part, task),
            (Ok(formulas), None) => formulas.too_large(part),
            (Err(refusal), _) => refusal,
        }
    }
}

impl Subject for Grounder {
    fn vocabulary(&self) -> &Grounder {
        self
    }

    fn formulas(&self) -> Result<&Grounder, Diagnostic> {
        Ok(self)
    }
}
