//! Why an atom has its value: what each of its values would violate, all else being equal.

use super::atom_value;
use crate::common::halt::Halt;
use crate::lang::model::Listed;
use crate::relational::ground::{Abort, Grounder, HARD, Head, Join, Keys, Scope};
use crate::relational::store::{Atom, Snapshot};
use crate::{Capped, Explanation, Push, World};

pub(crate) fn explain(
    grounder: &Grounder,
    world: &World,
    asked: &Listed,
    cap: usize,
    halt: Halt<'_>,
) -> Result<Explanation, Abort> {
    let (store, predicate, tuple) = (&grounder.store, asked.predicate, &asked.arguments[..]);
    let value = store.world(&world.trues)[predicate].contains(tuple);
    let mut explanation = Explanation {
        atom: atom_value(grounder, predicate, tuple, value),
        evidence: grounder.fact_location(predicate, tuple),
        towards_true: Capped::default(),
        towards_false: Capped::default(),
    };
    if let Some(atom) = store.open_tuple(predicate, tuple.iter().copied()) {
        let mut trues: Vec<Atom> =
            world.trues.iter().copied().filter(|&other| other != atom).collect();
        let without = store.world(&trues);
        trues.insert(trues.partition_point(|&other| other < atom), atom);
        let with = store.world(&trues);
        explanation.towards_true = pushes(grounder, atom, &without, &with, cap, halt)?;
        explanation.towards_false = pushes(grounder, atom, &with, &without, cap, halt)?;
    }
    Ok(explanation)
}

/// What `now` violates and `before` does not, where they differ in `atom` alone.
fn pushes(
    grounder: &Grounder,
    atom: Atom,
    now: &Snapshot,
    before: &Snapshot,
    cap: usize,
    halt: Halt<'_>,
) -> Result<Capped<Push>, Abort> {
    let changed = &grounder.store.only(&[atom]);
    let mut found = Vec::new();
    for rule in grounder.rules.iter().filter(|rule| rule.varies()) {
        let violated = |now, before| {
            let queries =
                grounder.select(rule, Scope::Changed { now, before, changed }, halt).into_iter();
            queries
                .map(|query| Join::new(query, Head::All).first(usize::MAX, halt))
                .collect::<Result<Vec<_>, _>>()
        };
        let is_open = grounder.is_open(rule, halt);
        let mut anyway = Keys::new(rule);
        violated(before, now)?.iter().flatten().for_each(|binding| anyway.insert(rule, binding));
        for mut binding in violated(now, before)?.into_iter().flatten() {
            if !anyway.contains(rule, &binding) && is_open(&mut binding) {
                found.push((rule.members[rule.member(&binding)].weight, rule, binding));
            }
        }
    }
    found.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));

    let mut pushes = Capped::default();
    for counter in &grounder.counters {
        let anyway = counter.violations(grounder, before, usize::MAX, halt)?.1;
        let mut keys = counter.violations(grounder, now, usize::MAX, halt)?.1;
        keys.retain(|key| anyway.binary_search(key).is_err());
        for group in counter.complete(grounder, &keys, halt).unwrap_or_default() {
            let text = grounder.group_text(counter, &group);
            pushes.items.push(Push {
                text,
                weight: None,
                location: grounder.location(counter.formula),
            });
        }
    }
    pushes.total = (pushes.items.len() + found.len()) as u64;
    pushes.items.extend(found.iter().take(cap).map(|(weight, rule, binding)| Push {
        text: grounder.grounding_text(rule, binding),
        weight: Some(*weight).filter(|&weight| weight != HARD),
        location: grounder.location(grounder.formula(rule, rule.member(binding))),
    }));
    pushes.items.truncate(cap);
    Ok(pushes)
}
