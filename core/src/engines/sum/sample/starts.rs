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
        let nodes = &landscape.layout.nodes;
        nodes.values(&Vec::from_iter(
            (0..nodes.len as u32).map(|node| rng.usize(..nodes.size(node))),
        ))
    });
    let nearest = |target| halt.check().map(|()| valid_near(landscape, target, halt));
    targets
        .into_iter()
        .map(|target| Ok(nearest(target)?.unwrap_or_else(|| best.to_vec())))
        .collect()
}

/// A valid assignment that leans to `target`, if one is found in time.
fn valid_near(landscape: &Landscape<'_>, target: Vec<bool>, halt: Halt<'_>) -> Option<Vec<bool>> {
    if landscape.problem.cost(&target).is_some() {
        return Some(target);
    }
    valid_by(landscape, Oracle::leaning_to(&target), halt)
}

/// A valid assignment that leans to `values`, except that some of `literals` fail in it, and as many
/// as come easily. All of them hold in `values`.
pub(super) fn valid_against(
    landscape: &Landscape<'_>,
    values: &[bool],
    literals: &[Lit],
    halt: Halt<'_>,
) -> Option<Vec<bool>> {
    let (nodes, mut target) = (&landscape.layout.nodes, values.to_vec());
    // Each node takes one state in which a literal fails, or the target would break its group.
    for &literal in literals {
        let states = &nodes.states[nodes.of[literal.index()] as usize];
        let chosen = nodes.holds(literal).position(|holds| !holds);
        for (state, member) in states.iter().enumerate() {
            if let Some(member) = member {
                target[member.index()] = member.positive() == (Some(state) == chosen);
            }
        }
    }
    let breaks_one = literals.iter().any(|literal| !literal.holds(&target));
    if breaks_one && landscape.problem.cost(&target).is_some() {
        return Some(target);
    }
    let mut oracle = Oracle::leaning_to(&target);
    oracle.add_clause(literals.iter().map(|&literal| !literal));
    valid_by(landscape, oracle, halt)
}

fn valid_by(landscape: &Landscape<'_>, mut oracle: Oracle, halt: Halt<'_>) -> Option<Vec<bool>> {
    matches!(solve(landscape, &mut oracle, halt), Answer::Satisfiable)
        .then(|| (0..landscape.problem.len() as Var).map(|var| oracle.value(var)).collect())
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
