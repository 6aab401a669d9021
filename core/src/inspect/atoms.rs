//! The query atoms of a world.

use rayon::prelude::*;

use super::to_the_end;
use crate::ground::{Grounder, Head, Join, Query};
use crate::halt::Halted;
use crate::model::{Constant, PredicateId, Term};
use crate::store::{Relation, Tuple, bind};
use crate::{AtomValue, Capped, World};

/// The true query atoms as text, sorted.
pub(crate) fn true_atoms(grounder: &Grounder, world: &World) -> Vec<String> {
    let snapshot = grounder.store.world(&world.trues);
    let mut texts: Vec<String> = Vec::new();
    for (id, predicate) in
        grounder.program.predicates.iter().enumerate().filter(|(_, p)| !p.queries.is_empty())
    {
        let (ground, patterns) = split(grounder, id);
        let tuples: Vec<&[Constant]> = snapshot[id].iter().collect();
        let asked = tuples.into_par_iter().with_min_len(1024).filter(|tuple| {
            !predicate.internal
                && (patterns.iter().any(|pattern| matches(pattern, tuple))
                    || ground.contains(tuple))
        });
        texts.par_extend(asked.map(|tuple| grounder.program.atom_text(id, tuple)));
    }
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
    for id in (0..grounder.program.predicates.len())
        .filter(|&id| !grounder.program.predicates[id].internal)
    {
        let (ground, patterns) = split(grounder, id);
        let asked = |tuple: &&[Constant]| patterns.iter().any(|pattern| matches(pattern, tuple));
        let room = cap - atoms.items.len();
        let listed: Capped<Tuple> = if false_too {
            let mut listed =
                Capped::of(ground.iter().filter(|tuple| !asked(tuple)), room, Tuple::from_slice);
            for index in 0..patterns.len() {
                let more = instances(
                    ground.sizes(),
                    patterns[index],
                    &patterns[..index],
                    room - listed.items.len(),
                );
                listed.total = listed.total.saturating_add(more.total);
                listed.items.extend(more.items);
            }
            listed
        } else {
            Capped::of(
                snapshot[id].iter().filter(|t| asked(t) || ground.contains(t)),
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

/// A predicate's ground queries, of which a file may list thousands, and its other patterns.
fn split(grounder: &Grounder, id: PredicateId) -> (Relation, Vec<&[Term]>) {
    let queries = grounder.program.predicates[id].queries.iter().map(Vec::as_slice);
    let (ground, patterns): (Vec<&[Term]>, _) =
        queries.partition(|q| q.iter().all(|t| matches!(t, Term::Constant(_))));
    (
        Relation::new(
            grounder.store.numbering.sizes(id),
            ground.iter().map(|query| bind(query, &[])),
        ),
        patterns,
    )
}

fn matches(pattern: &[Term], tuple: &[Constant]) -> bool {
    pattern.iter().zip(tuple).enumerate().all(|(place, (term, &value))| match term {
        Term::Constant(constant) => *constant == value,
        Term::Variable(_) => {
            (0..place).all(|other| pattern[other] != *term || tuple[other] == value)
        }
    })
}

/// The tuples that match `pattern` and none of `earlier`.
fn instances(sizes: &[u32], pattern: &[Term], earlier: &[&[Term]], cap: usize) -> Capped<Tuple> {
    // A variable is renamed to the first place that it has.
    let terms = Vec::from_iter(pattern.iter().map(|term| match term {
        Term::Variable(_) => Term::Variable(pattern.iter().position(|t| t == term).unwrap_or(0)),
        constant => *constant,
    }));
    let variables =
        Vec::from_iter((0..terms.len()).filter(|&place| terms[place] == Term::Variable(place)));
    let query = || {
        let query = Query::new(sizes, variables.clone());
        let unseen = |binding: &mut [Constant]| {
            !earlier.iter().any(|other| matches(other, &bind(&terms, binding)))
        };
        if earlier.is_empty() { query } else { query.filter(variables.clone(), unseen) }
    };
    to_the_end(|halt| {
        let total = Join::new(query(), Head::Count(None)).total(halt)?;
        let bindings = Join::new(query(), Head::All).first(cap, halt)?;
        let items = bindings.iter().map(|binding| bind(&terms, binding)).collect();
        Ok::<_, Halted>(Capped { items, total: total.try_into().unwrap_or(u64::MAX) })
    })
}
