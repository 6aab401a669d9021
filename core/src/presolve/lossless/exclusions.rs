//! Drops the products of variables that a hard factor never allows to be true together. They cost
//! nothing in any valid world, but a relaxation would earn a negative one with both at one half.

use crate::graph::{Factor, Lists, Problem};

pub(crate) fn drop_excluded_pairs(problem: &mut Problem) {
    let groups = problem
        .terms
        .iter()
        .zip(0_u32..)
        .filter(|(term, _)| matches!(term.factor, Factor::Between(_, 1)));
    if problem.pairs.is_empty() || groups.clone().next().is_none() {
        return;
    }
    let members = groups.flat_map(|(term, index)| {
        let positive = problem.literals_of(term).iter().filter(|literal| literal.positive());
        positive.map(move |literal| (literal.index(), index))
    });
    let groups_of = Lists::new(problem.len(), members);
    problem.pairs.retain(|pair| {
        let (of_a, of_b) = (&groups_of[pair.a as usize], &groups_of[pair.b as usize]);
        let (fewer, more) = if of_a.len() < of_b.len() { (of_a, of_b) } else { (of_b, of_a) };
        !fewer.iter().any(|group| more.binary_search(group).is_ok())
    });
}
