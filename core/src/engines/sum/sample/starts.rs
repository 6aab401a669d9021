//! Valid assignments that lie far apart, and which variables have only one valid value.
//!
//! Chains that all start in one mode would agree, and be wrong. So one starts from the MAP world, one
//! as far from it as the hard terms allow, and the others near all false, all true and random values.

use fastrand::Rng;

use super::landscape::Landscape;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{CHAINS, START_SEARCH};
use crate::engines::map::sat::{Answer, Oracle};
use crate::graph::{Lit, Var};

/// One start per chain. Where no other is found in time, it is `best`.
pub(super) fn starts(
    landscape: &Landscape<'_>,
    best: &[bool],
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Result<Vec<Vec<bool>>, Halted> {
    let mut targets = vec![best.to_vec(), best.iter().map(|value| !value).collect()];
    targets.extend([false, true].map(|value| vec![value; best.len()]));
    targets.resize_with(CHAINS, || {
        let nodes = &landscape.nodes;
        nodes.values(&Vec::from_iter(
            (0..nodes.len as u32).map(|node| rng.usize(..nodes.size(node))),
        ))
    });
    let starts = targets.into_iter().map(|target| {
        halt.check()?;
        if landscape.problem.cost(&target).is_some() {
            return Ok(target);
        }
        let mut oracle = Oracle::leaning_to(&target);
        Ok(match solve(landscape, &mut oracle, halt) {
            Answer::Satisfiable => (0..best.len() as Var).map(|var| oracle.value(var)).collect(),
            _ => best.to_vec(),
        })
    });
    starts.collect()
}

/// Whether all of `literals` are proven to hold in every valid assignment.
pub(super) fn are_forced(landscape: &Landscape<'_>, literals: &[Lit], halt: Halt<'_>) -> bool {
    let mut oracle = Oracle::new(landscape.problem.len());
    oracle.add_clause(literals.iter().map(|&literal| !literal));
    matches!(solve(landscape, &mut oracle, halt), Answer::Core(_))
}

fn solve(landscape: &Landscape<'_>, oracle: &mut Oracle, halt: Halt<'_>) -> Answer {
    let (problem, mut pace) = (landscape.problem, halt.pace());
    if !Oracle::can_hold(problem) || oracle.add_hard_terms(problem, &mut pace).is_err() {
        return Answer::Unknown;
    }
    oracle.solve(&[], pace.steps + START_SEARCH.steps(problem.size()), &mut pace)
}
