//! Sets of assumptions of which at most one can hold, such as the bids for one item.
//!
//! Cores would find such a set one pair at a time, and bury it in counters. It is a clique in the
//! graph that joins two assumptions if one refutes the other by unit propagation.
//!
//! A. Ignatiev, A. Morgado and J. Marques-Silva, "RC2: an efficient MaxSAT solver", JSAT 11, 2019.

use rustc_hash::FxHashMap;

use super::objective::Objective;
use crate::common::halt::Pace;
use crate::engines::map::sat::Oracle;
use crate::graph::{Factor, Lit, Problem};

/// Pays for the sets that the problem states as hard terms.
pub(super) fn pay_stated(problem: &Problem, objective: &mut Objective, oracle: &mut Oracle) {
    for term in problem.terms.iter().filter(|term| matches!(term.factor, Factor::Between(_, 1))) {
        let literals = problem.literals_of(term).iter().copied();
        let rivals = Vec::from_iter(literals.filter(|&literal| objective.weight(literal) > 0));
        if rivals.len() > 1 {
            objective.pay_all_but_one(&rivals, oracle);
        }
    }
}

/// Pays for the sets that propagation shows in about so many steps.
pub(super) fn pay_implied(
    objective: &mut Objective,
    oracle: &mut Oracle,
    steps: u64,
    pace: &mut Pace<'_>,
) {
    let assumptions = objective.assumptions(1);
    let rivals = rivalries(&assumptions, objective, oracle, steps, pace);
    // Those with few rivals go first, as they fit into the fewest sets.
    let by_degree = |mut places: Vec<usize>| {
        places.sort_by_key(|&place| rivals[place].len());
        places
    };
    for first in by_degree(Vec::from_iter(0..assumptions.len())) {
        let is_soft = |place: usize| objective.weight(assumptions[place]) > 0;
        if !is_soft(first) {
            continue;
        }
        let mut clique = vec![first];
        for candidate in by_degree(rivals[first].clone()).into_iter().filter(|&c| is_soft(c)) {
            if pace.take(clique.len()).is_err() {
                return;
            }
            if clique.iter().all(|member| rivals[candidate].binary_search(member).is_ok()) {
                clique.push(candidate);
            }
        }
        if clique.len() > 1 {
            let clique = Vec::from_iter(clique.iter().map(|&place| assumptions[place]));
            objective.pay_all_but_one(&clique, oracle);
        }
    }
}

/// For each assumption, the sorted places of those that cannot hold with it. One that cannot hold
/// at all is paid for.
fn rivalries(
    assumptions: &[Lit],
    objective: &mut Objective,
    oracle: &mut Oracle,
    steps: u64,
    pace: &mut Pace<'_>,
) -> Vec<Vec<usize>> {
    let places: FxHashMap<Lit, usize> = assumptions.iter().copied().zip(0..).collect();
    let (mut rivals, limit) = (vec![Vec::new(); assumptions.len()], pace.steps + steps);
    for (place, &assumption) in assumptions.iter().enumerate() {
        if pace.steps >= limit || pace.take(1).is_err() {
            break;
        }
        let Some(implied) = oracle.implied(assumption, pace) else {
            objective.pay(&[assumption], oracle);
            continue;
        };
        for &rival in implied.iter().filter_map(|&literal| places.get(&!literal)) {
            rivals[place].push(rival);
            rivals[rival].push(place);
        }
    }
    for list in &mut rivals {
        list.sort_unstable();
        list.dedup();
    }
    rivals
}
