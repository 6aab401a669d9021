//! Why variables have not moved in chains that all began at one assignment.
//!
//! Their other values may be impossible, or improbable, or only out of the moves' reach. A *probe*
//! tells these apart: it is a chain that starts from the other values. What comes back was held by
//! its probability. What stays away is stuck, unless it is a small part, and pays too much to matter.

use fastrand::Rng;

use super::chain::{Chain, Moves};
use super::landscape::Landscape;
use super::starts::{are_forced, valid_against};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{HARMLESS_COST, HARMLESS_SHARE, PROBE_SWEEPS, PROBES};
use crate::graph::{Clauses, Lit};

/// Whether some of the `unmoved` literals, which hold in the valid `values`, may be stuck.
pub(super) fn are_stuck(
    landscape: &Landscape<'_>,
    values: &[bool],
    mut unmoved: Vec<Lit>,
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Result<bool, Halted> {
    let (problem, nodes) = (landscape.problem, &landscape.layout.nodes);
    let cost = |values: &[bool]| problem.cost(values).expect("a chain's values are valid");
    unmoved.retain(|literal| literal.holds(values));
    for _ in 0..PROBES {
        if unmoved.is_empty() {
            return Ok(false);
        }
        let Some(start) = valid_against(landscape, values, &unmoved, halt) else { break };
        let mut probe = Chain::new(Moves::ALL, start.clone(), problem.len(), rng.fork());
        probe.run(landscape, &Clauses::new(), PROBE_SWEEPS, PROBE_SWEEPS as usize, halt)?;
        let mut tried = unmoved.clone();
        tried.retain(|literal| !literal.holds(&start));
        let came_back = |literal: &Lit| {
            let holds = |trues: &Vec<u32>| trues.binary_search(&literal.var()).is_ok();
            probe.samples.iter().any(|trues| holds(trues) == literal.positive())
        };
        let away = tried.iter().filter(|literal| !came_back(literal)).count();
        let excess = landscape.unit * (cost(probe.values()) - cost(values)) as f64;
        let is_harmless = excess >= HARMLESS_COST + away as f64
            && away as f64 <= HARMLESS_SHARE * problem.len() as f64;
        if away > 0 && !is_harmless {
            return Ok(true);
        }
        // Gibbs sampling draws among all the states of a node at once, so one speaks for the rest.
        let mut is_cleared = vec![false; nodes.len];
        tried.iter().for_each(|literal| is_cleared[nodes.of[literal.index()] as usize] = true);
        unmoved.retain(|literal| !is_cleared[nodes.of[literal.index()] as usize]);
    }
    let is_stuck = !unmoved.is_empty() && !are_forced(landscape, &unmoved, halt);
    halt.check().map(|()| is_stuck)
}
