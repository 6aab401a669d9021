//! A relation of a world as clusters: the connected components of its true atoms.

use crate::graph::Connected;
use crate::lang::diagnostic::nearest;
use crate::lang::model::PredicateId;
use crate::relational::ground::Grounder;
use crate::{Diagnostic, Membership, World};

/// The predicate of this name, if it relates things of one type.
pub(crate) fn relation(grounder: &Grounder, name: &str) -> Result<PredicateId, Diagnostic> {
    let program = &grounder.program;
    let Some(&id) = program.names.get(name).filter(|&&id| !program.predicates[id].internal) else {
        let error = Diagnostic::error("unknown-predicate", format!("unknown predicate `{name}`"));
        return Err(match nearest(name, program.names.keys().map(String::as_str)) {
            Some(near) => error.with_hint(format!("did you mean `{near}`?")),
            None => error,
        });
    };
    match program.predicates[id].types[..] {
        [a, b] if a == b => Ok(id),
        _ => Err(Diagnostic::error(
            "type-mismatch",
            format!(
                "clusters need a predicate with two arguments of one type, which `{name}` is not"
            ),
        )),
    }
}

/// Every constant of the relation's type, by cluster.
pub(crate) fn clusters(
    grounder: &Grounder,
    relation: PredicateId,
    world: &World,
) -> Vec<Membership> {
    let program = &grounder.program;
    let items = &program.domains[program.predicates[relation].types[0]].constants;
    let mut connected = Connected::new(items.len());
    grounder.store.world(&world.trues)[relation]
        .iter()
        .for_each(|pair| connected.link(pair[0], pair[1]));
    let (_, clusters) = connected.components(|_| true);
    let member = |(item, cluster): (&str, u32)| Membership {
        item: item.to_owned(),
        cluster: cluster as usize + 1,
    };
    let mut members = Vec::from_iter(items.iter().map(|item| &**item).zip(clusters).map(member));
    members.sort_by_key(|member| member.cluster);
    members
}
