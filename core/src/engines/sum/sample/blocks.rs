//! Blocked Gibbs sampling: whole regions are drawn exactly, given the variables around them.
//!
//! A region can go from any of its valid states to any other, whatever hard terms or strong weights
//! lie between. The regions, and whether one is cheap enough to draw, never depend on the values
//! inside them. So the move keeps the distribution.
//!
//! C. S. Jensen, U. Kjærulff and A. Kong, "Blocking Gibbs sampling in very large probabilistic expert
//! systems", International Journal of Human-Computer Studies 42(6), 1995.

use fastrand::Rng;

use super::landscape::Landscape;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{BLOCK, BLOCK_BITS};
use crate::engines::sum::exact::junction::Junction;
use crate::engines::sum::mass::SumProduct;
use crate::graph::{Flips, Lit, Var, regions};
use crate::presolve::lossless::{Part, Partial};

pub(super) fn draw_regions(
    landscape: &Landscape<'_>,
    flips: &mut Flips<'_>,
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Result<(), Halted> {
    let (problem, adjacency) = (landscape.problem, &landscape.layout.adjacency);
    let size = 1 << rng.u32(BLOCK_BITS);
    let is_inside = regions(problem, adjacency, size, |_| false, rng);
    let mut partial = Partial::new(problem, adjacency);
    for var in (0..problem.len()).filter(|&var| !is_inside[var]) {
        partial.fix(Lit::new(var as Var, flips.values[var]));
    }
    partial.propagate().expect("the chain's own values are valid");
    for Part { problem: part, vars } in partial.split().parts {
        let Some(junction) = Junction::new(&part, BLOCK.steps(part.size()), halt) else { continue };
        let semiring = SumProduct { unit: landscape.unit };
        let drawn = junction.draw(&part, semiring, rng, halt)?;
        for (&var, value) in vars.iter().zip(drawn.expect("the chain's own values are valid")) {
            if flips.values[var as usize] != value {
                flips.flip(var as usize);
            }
        }
    }
    Ok(())
}
