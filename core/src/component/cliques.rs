//! Finds "at most one" structure among ground pairs, where no single formula shows it: exclusions
//! written constant by constant, or conditions other than equality.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::problem::{Cost, Shape};
use crate::ground::Lit;

/// Replaces pairs by cliques, and returns how many cliques it made.
pub(super) fn aggregate(builder: &mut Builder) -> u64 {
    hard(builder) + soft(builder)
}

fn hard(builder: &mut Builder) -> u64 {
    let is_exclusion = |shape: Shape, len: usize| shape == Shape::Between(1, 2) && len == 2;
    if builder.problem.factors.iter().filter(|f| is_exclusion(f.shape, f.span.len())).count() < 3 {
        return 0;
    }
    let (factors, literals) = builder.take_factors();
    let mut edges = Vec::new();
    for factor in factors {
        let own = &literals[factor.span];
        if is_exclusion(factor.shape, own.len()) {
            edges.push((!own[0], !own[1]));
        } else {
            builder.add_fresh(factor.shape, own.iter().copied());
        }
    }
    let cliques = cover(&edges, true);
    cliques.iter().for_each(|c| builder.add_fresh(Shape::Between(0, 1), c.iter().copied()));
    cliques.iter().filter(|clique| clique.len() > 2).count() as u64
}

fn soft(builder: &mut Builder) -> u64 {
    let mut repeats: FxHashMap<Cost, usize> = FxHashMap::default();
    let pairs = &mut builder.problem.pairs;
    pairs
        .iter()
        .filter(|pair| pair.weight > 0)
        .for_each(|pair| *repeats.entry(pair.weight).or_default() += 1);
    let mut edges = Vec::new();
    pairs.retain(|pair| {
        let repeated = pair.weight > 0 && repeats[&pair.weight] >= 3;
        edges.extend(repeated.then_some((pair.weight, pair.a, pair.b)));
        !repeated
    });
    edges.sort_unstable();
    let mut made = 0;
    for run in edges.chunk_by(|x, y| x.0 == y.0) {
        let edges =
            Vec::from_iter(run.iter().map(|&(_, a, b)| (Lit::new(a, true), Lit::new(b, true))));
        for clique in cover(&edges, false) {
            made += u64::from(clique.len() > 2);
            builder.add_fresh(Shape::Clique(run[0].0), clique.into_iter());
        }
    }
    builder.merge_pairs();
    made
}

/// Covers distinct edges greedily with sorted cliques. Soft cliques may not `overlap` in an edge,
/// or its cost would be charged twice.
fn cover(edges: &[(Lit, Lit)], overlap: bool) -> Vec<Vec<Lit>> {
    let mut neighbours: FxHashMap<Lit, Vec<Lit>> = FxHashMap::default();
    for &(a, b) in edges {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let edge = |a: Lit, b: Lit| (a.min(b), a.max(b));
    let mut uncovered: FxHashSet<(Lit, Lit)> = edges.iter().copied().collect();
    let all = if overlap { uncovered.clone() } else { FxHashSet::default() };
    let mut cliques = Vec::new();
    for &(a, b) in edges {
        if !uncovered.contains(&(a, b)) {
            continue;
        }
        let usable = if overlap { &all } else { &uncovered };
        let mut clique = vec![a, b];
        let (of_a, of_b) = (&neighbours[&a], &neighbours[&b]);
        for &candidate in if of_a.len() < of_b.len() { of_a } else { of_b } {
            if clique.iter().all(|&member| usable.contains(&edge(member, candidate))) {
                clique.push(candidate);
            }
        }
        clique.sort_unstable();
        for (index, &member) in clique.iter().enumerate() {
            clique[..index].iter().for_each(|&other| _ = uncovered.remove(&(other, member)));
        }
        cliques.push(clique);
    }
    cliques
}
