//! Finds "at most one" structure among ground pairs, where no single formula shows it: exclusions
//! written constant by constant, or conditions other than equality.
//!
//! The pairs are the edges of a conflict graph, which is covered greedily by cliques. One factor
//! per clique gives every assignment the same cost as its pairs, and a tighter relaxation.
//!
//! A. Atamtürk, G. L. Nemhauser and M. W. P. Savelsbergh, "Conflict graphs in solving integer
//! programming problems", European Journal of Operational Research 121(1), 2000.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::graph::{Cost, Factor, Lit, Term};
use crate::halt::{Halted, Pace};

/// Replaces pairs by cliques, and returns how many cliques it made.
pub(crate) fn find_cliques(builder: &mut Builder, pace: &mut Pace<'_>) -> Result<u64, Halted> {
    Ok(hard(builder, pace)? + soft(builder, pace)?)
}

fn hard(builder: &mut Builder, pace: &mut Pace<'_>) -> Result<u64, Halted> {
    let is_exclusion = |term: &Term| term.factor == Factor::Between(1, 2) && term.len() == 2;
    if builder.problem.terms.iter().filter(|term| is_exclusion(term)).count() < 3 {
        return Ok(0);
    }
    let (terms, literals) = builder.take_terms();
    let mut edges = Vec::new();
    for term in terms {
        let own = &literals[term.span.clone()];
        if is_exclusion(&term) {
            edges.push((!own[0], !own[1]));
        } else {
            builder.add(term.factor, own.iter().copied());
        }
    }
    let mut made = 0;
    for clique in cover(&edges, true, pace)? {
        made += u64::from(clique.len() > 2);
        builder.add(Factor::AT_MOST_ONE, clique);
    }
    Ok(made)
}

fn soft(builder: &mut Builder, pace: &mut Pace<'_>) -> Result<u64, Halted> {
    let pairs = &mut builder.problem.pairs;
    let mut repeats: FxHashMap<Cost, usize> = FxHashMap::default();
    for pair in pairs.iter().filter(|pair| pair.weight > 0) {
        *repeats.entry(pair.weight).or_default() += 1;
    }
    let mut edges = Vec::new();
    pairs.retain(|pair| {
        let repeated = pair.weight > 0 && repeats[&pair.weight] >= 3;
        edges.extend(repeated.then_some((pair.weight, pair.a, pair.b)));
        !repeated
    });
    edges.sort_unstable();
    let mut made = 0;
    for run in edges.chunk_by(|x, y| x.0 == y.0) {
        let weight = run[0].0;
        let edges = run.iter().map(|&(_, a, b)| (Lit::new(a, true), Lit::new(b, true)));
        for clique in cover(&Vec::from_iter(edges), false, pace)? {
            made += u64::from(clique.len() > 2);
            builder.add(Factor::Clique(weight), clique);
        }
    }
    builder.merge_pairs();
    Ok(made)
}

/// Covers distinct edges greedily with sorted cliques. Soft cliques may not `overlap` in an edge,
/// or its cost would be charged twice.
fn cover(
    edges: &[(Lit, Lit)],
    overlap: bool,
    pace: &mut Pace<'_>,
) -> Result<Vec<Vec<Lit>>, Halted> {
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
        let candidates = if of_a.len() < of_b.len() { of_a } else { of_b };
        for &candidate in candidates {
            if clique.iter().all(|&member| usable.contains(&edge(member, candidate))) {
                clique.push(candidate);
            }
        }
        pace.take(candidates.len() * clique.len())?;
        clique.sort_unstable();
        for (index, &member) in clique.iter().enumerate() {
            for &other in &clique[..index] {
                uncovered.remove(&(other, member));
            }
        }
        cliques.push(clique);
    }
    Ok(cliques)
}
