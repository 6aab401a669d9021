//! Valid assignments that lie far apart, and which variables have only one valid value.
//!
//! Chains that all start in one mode would agree, and be wrong. So their [scouts](super::modes) start from
//! the MAP world, from as far from it as the hard terms allow, from all nodes in one state, and from random.

use fastrand::Rng;

use super::landscape::Landscape;
use super::modes::Place;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{CHAINS, MOST_SCOUTS, SCOUT_STEPS, START_SEARCH};
use crate::engines::map::sat::{Answer, Oracle};
use crate::graph::{Lit, Var};

/// Places for the scouts: the `known` valid assignments, and others that lie far from those.
pub(super) fn places(
    landscape: &Landscape<'_>,
    known: &[&[bool]],
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Result<Vec<Place>, Halted> {
    let (nodes, best) = (&landscape.layout.nodes, known[0]);
    let count = ((SCOUT_STEPS / landscape.problem.size()) as usize).clamp(CHAINS, MOST_SCOUTS);
    let mut places = Vec::from_iter(
        known.iter().map(|values| Place { values: values.to_vec(), anneals: false }),
    );
    let sizes = Vec::from_iter((0..nodes.len as u32).map(|node| nodes.size(node)));
    let mut alike = Vec::from_iter(0..sizes.iter().copied().max().unwrap_or(0));
    rng.shuffle(&mut alike);
    alike.truncate(count / 2);
    let (mut failures, mut is_first) = (0, true);
    while places.len() < count {
        halt.check()?;
        let (target, anneals) = match alike.pop() {
            Some(state) => {
                (nodes.values(&Vec::from_iter(sizes.iter().map(|size| state % size))), false)
            }
            None if std::mem::take(&mut is_first) => {
                (best.iter().map(|value| !value).collect(), false)
            }
            None => {
                (nodes.values(&Vec::from_iter(sizes.iter().map(|&size| rng.usize(..size)))), true)
            }
        };
        // Where valid assignments are hard to find, the scouts must get away from the best by heat.
        let found = (failures < 2).then(|| valid_near(landscape, target, halt)).flatten();
        failures += usize::from(found.is_none());
        places.push(Place {
            anneals: anneals || found.is_none(),
            values: found.unwrap_or_else(|| best.to_vec()),
        });
    }
    Ok(places)
}

/// A valid assignment that leans to `target`, if one is found in time.
fn valid_near(
    landscape: &Landscape<'_>,
    mut target: Vec<bool>,
    halt: Halt<'_>,
) -> Option<Vec<bool>> {
    if landscape.whole.cost(&target).is_some() {
        return Some(target);
    }
    if landscape.layout.links.is_some() {
        // Items that are all apart form a partition, which spares the solver transitivity.
        (0..target.len())
            .filter(|&var| landscape.layout.is_link(var))
            .for_each(|var| target[var] = false);
        let mut oracle = Oracle::leaning_to(&target);
        landscape.layout.all_apart().into_iter().for_each(|literal| oracle.add_clause([literal]));
        return valid_by(&Landscape { whole: landscape.problem, ..*landscape }, oracle, halt);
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
    if breaks_one && landscape.whole.cost(&target).is_some() {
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
    let (problem, mut pace) = (landscape.whole, halt.pace());
    if !Oracle::can_hold(problem) || oracle.add_hard_terms(problem, &mut pace).is_err() {
        return Answer::Unknown;
    }
    oracle.solve(&[], pace.steps + START_SEARCH.steps(problem.size()), &mut pace)
}
