//! The instances of a question, each as what the evidence leaves of it.

use super::nested::{Nested, Reduction, Residue};
use super::{Cut, Grounder};
use crate::common::halt::Halt;
use crate::lang::model::{Program, Question};
use crate::{Diagnostic, Diagnostics};

impl Grounder {
    /// For a copy of this grounder's program with further formulas. Worlds carry over.
    pub fn extended(&self, program: Program, halt: Halt<'_>) -> Result<Self, Diagnostics> {
        // Comparing constants of two types takes a further relation.
        let has_more = program.predicates.len() > self.program.predicates.len();
        Ok(if has_more { Self::new(program, halt)? } else { self.over_same_evidence(program) })
    }

    /// One per binding of its free variables, each with its text.
    pub fn instances(
        &self,
        question: &Question,
        halt: Halt<'_>,
    ) -> Result<Vec<(String, Residue)>, Cut> {
        let (program, body) = (&self.program, &question.body);
        let sizes = Vec::from_iter(
            body.variables.iter().map(|it| program.domains[it.domain].constants.len() as u32),
        );
        let count = sizes[..body.free]
            .iter()
            .fold(1, |count: usize, &size| count.saturating_mul(size as usize));
        let room = program.limits.max_groundings.checked_sub(count).ok_or(Cut::Exhausted)?;
        let nested = Nested::new(&body.nested, &sizes, self, None, halt);
        let (mut effects, mut binding) =
            (Reduction { room, falsified: &mut |_, _| {} }, vec![0; sizes.len()]);
        let (mut instances, mut pace) = (Vec::new(), halt.pace());
        for mut index in 0..count {
            for (constant, &size) in binding[..body.free].iter_mut().zip(&sizes).rev() {
                (*constant, index) = ((index % size as usize) as u32, index / size as usize);
            }
            instances.push((
                question.text(program, &binding),
                nested.residue(&mut binding, &mut effects),
            ));
            pace.take(64).map_err(|_| Cut::Halted)?;
            if effects.room == 0 {
                return Err(Cut::Exhausted);
            }
        }
        if halt.now() { Err(Cut::Halted) } else { Ok(instances) }
    }

    pub fn too_many_instances(&self, question: &Question) -> Diagnostic {
        let error =
            Diagnostic::error("query-too-large", "this question is on too many atoms to hold");
        self.program
            .point(question.span, error)
            .with_advice("name constants in it, or raise the limit with {max_groundings}")
    }
}
