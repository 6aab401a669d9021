//! A small ground formula as clauses on its own atoms, with no gates.
//!
//! Gates are tied to their inputs by hard clauses, which no single flip of a sampler can cross. So the
//! formula is split on one atom after the other. Each branch on which it is violated becomes a clause
//! that is false just there. The branches exclude each other, so the weight is charged at most once.
//!
//! C. E. Shannon, "The synthesis of two-terminal switching circuits", Bell System Technical Journal
//! 28(1), 1949.

use super::nested::Residue;
use super::{Kind, Variables};
use crate::common::tuning::grounding::SPELLED_ATOMS;
use crate::graph::{Charge, Factor, Factors, Lit};
use crate::lang::model::ShareId;
use crate::relational::store::Atom;

/// Adds the clauses of `formula`, unless it has too many atoms. Returns whether it did.
pub(super) fn spell_out(
    formula: &Residue,
    (kind, share): (Kind, Option<ShareId>),
    variables: &mut Variables,
    factors: &mut Factors,
) -> bool {
    let mut atoms = Vec::new();
    formula.each_atom(&mut |atom| atoms.push(atom));
    atoms.sort_unstable();
    atoms.dedup();
    if atoms.len() > SPELLED_ATOMS {
        return false;
    }
    // A formula of negative weight is violated where it is true, and its clauses negate the weight.
    let is_negative = kind == Kind::Negative;
    let factor = Factor::grounding(share, 1)
        .map(|charge| Charge { coefficient: if is_negative { -1 } else { 1 }, ..charge });
    let mut branches = vec![Vec::<(Atom, bool)>::new()];
    while let Some(branch) = branches.pop() {
        match decided(formula, &branch) {
            None => {
                let next = atoms[branch.len()];
                branches
                    .extend([false, true].map(|value| [&branch[..], &[(next, value)]].concat()));
            }
            Some(value) if value == is_negative => {
                let denied =
                    |&(atom, value): &(Atom, bool)| Lit::new(variables.intern(atom), !value);
                factors.push(factor, branch.iter().map(denied));
            }
            Some(_) => {}
        }
    }
    true
}

/// Its value, if these values of some atoms settle it.
fn decided(formula: &Residue, known: &[(Atom, bool)]) -> Option<bool> {
    let (parts, decisive) = match formula {
        Residue::Literal(atom, positive) => {
            return known
                .iter()
                .find(|(other, _)| other == atom)
                .map(|(_, value)| value == positive);
        }
        Residue::All(parts) => (parts, false),
        Residue::Any(parts) => (parts, true),
    };
    let mut value = Some(!decisive);
    for part in parts {
        match decided(part, known) {
            Some(part_value) if part_value == decisive => return Some(decisive),
            part_value => value = value.and(part_value),
        }
    }
    value
}
