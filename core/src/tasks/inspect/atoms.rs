//! The query atoms of a world.

use rayon::prelude::*;

use super::Asked;
use super::spellings::Spellings;
use crate::lang::model::{Constant, PredicateId};
use crate::relational::ground::Grounder;
use crate::relational::store::Tuple;
use crate::{AtomValue, Capped, World};

/// The true query atoms as text, sorted.
pub(crate) fn true_atoms(grounder: &Grounder, world: &World) -> Vec<String> {
    let (program, snapshot) = (&grounder.program, grounder.store.world(&world.trues));
    let mut by_name = Vec::from_iter(0..program.predicates.len());
    by_name.sort_by_key(|&id| &program.predicates[id].name);
    let mut texts: Vec<String> = Vec::new();
    for id in by_name {
        let asked = Asked::new(grounder, id);
        if asked.is_empty() {
            continue;
        }
        let tuples = snapshot[id].iter().filter(|tuple| asked.has(tuple));
        match Spellings::new(program, id, snapshot[id].len()) {
            Some(spellings) => texts.par_extend(spellings.sorted_atoms(tuples)),
            None => texts.extend(tuples.map(|tuple| program.atom_text(id, tuple))),
        }
    }
    // One pass, if they are in order already.
    texts.par_sort_unstable();
    texts
}

/// The first `cap` query atoms that are true, or with `false_too` all, predicate by predicate.
pub(crate) fn query_atoms(
    grounder: &Grounder,
    world: &World,
    false_too: bool,
    cap: usize,
) -> Capped<AtomValue> {
    let snapshot = grounder.store.world(&world.trues);
    let mut atoms: Capped<AtomValue> = Capped::default();
    for id in 0..grounder.program.predicates.len() {
        let (asked, room) = (Asked::new(grounder, id), cap - atoms.items.len());
        let listed = if false_too {
            asked.all(room)
        } else {
            Capped::of(
                snapshot[id].iter().filter(|tuple| asked.has(tuple)),
                room,
                Tuple::from_slice,
            )
        };
        atoms.total = atoms.total.saturating_add(listed.total);
        let value = |tuple: &Tuple| atom_value(grounder, id, tuple, snapshot[id].contains(tuple));
        atoms.items.extend(listed.items.iter().map(value));
    }
    atoms
}

pub(crate) fn atom_value(
    grounder: &Grounder,
    id: PredicateId,
    tuple: &[Constant],
    value: bool,
) -> AtomValue {
    let (program, predicate) = (&grounder.program, &grounder.program.predicates[id]);
    let names = predicate
        .types
        .iter()
        .zip(tuple)
        .map(|(&t, &c)| program.domains[t].constants[c as usize].to_string());
    AtomValue {
        text: program.atom_text(id, tuple),
        predicate: predicate.name.clone(),
        arguments: names.collect(),
        value,
        evidence: grounder.store.open_tuple(id, tuple.iter().copied()).is_none(),
    }
}
