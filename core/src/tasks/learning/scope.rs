//! Scope rules, written `:=`, say which atoms can be true at all. The data must keep to them.

use std::sync::Arc;

use super::error;
use crate::Diagnostic;
use crate::lang::model::{PredicateId, Program};
use crate::relational::ground::Grounder;

/// An atom that is marked as unknown, but lies outside the scope, is known to be false.
pub(super) fn close_excluded(observed: &mut Program, free: &Grounder, targets: &[PredicateId]) {
    let certain = free.store.world(&[]);
    for &id in targets {
        let predicate = &mut observed.predicates[id];
        let (arity, facts) = (predicate.types.len(), Arc::make_mut(&mut predicate.facts));
        for (row, value) in facts.values.iter_mut().enumerate() {
            let tuple = &facts.arguments[row * arity..][..arity];
            if value.is_none() && free.store.open_tuple(id, tuple.iter().copied()).is_none() {
                *value = Some(certain[id].contains(tuple));
            }
        }
    }
}

/// Fails if the data have a true atom that the model rules out before any weight counts.
pub(super) fn check_labels(
    observed: &Grounder,
    free: &Grounder,
    targets: &[PredicateId],
) -> Result<(), Diagnostic> {
    let (program, certain) = (&observed.program, free.store.world(&[]));
    for &id in targets {
        let (arity, facts) = (program.predicates[id].types.len(), &program.predicates[id].facts);
        let tuple = |row: usize| &facts.arguments[row * arity..][..arity];
        let mut excluded = (0..facts.values.len()).filter(|&row| {
            facts.values[row] == Some(true)
                && free.store.open_tuple(id, tuple(row).iter().copied()).is_none()
                && !certain[id].contains(tuple(row))
        });
        let Some(first) = excluded.next() else { continue };
        let atom = program.atom_text(id, tuple(first));
        let more = match excluded.count() {
            0 => String::new(),
            more => format!(", and {more} more"),
        };
        let message = format!("the `:=` rules exclude `{atom}`, which is true in the data{more}");
        let hint = "no weights make such data possible: widen the scope, or remove the atom";
        return Err(program
            .point(facts.spans[first], error("label-outside-scope", message).with_hint(hint)));
    }
    Ok(())
}
