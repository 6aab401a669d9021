//! Blocked Gibbs sampling: whole regions are drawn exactly, given the variables around them.
//!
//! A region can go from any of its valid states to any other, whatever hard terms or strong weights
//! lie between. The regions, and whether one is cheap enough to draw, never depend on the values
//! inside them. So the move keeps the distribution.
//!
//! C. S. Jensen, U. Kjærulff and A. Kong, "Blocking Gibbs sampling in very large probabilistic expert
//! systems", International Journal of Human-Computer Studies 42(6), 1995.
//! F. Hamze and N. de Freitas, "From fields to trees", UAI 2004.

use fastrand::Rng;

use super::landscape::Landscape;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{BLOCK, BLOCK_BITS};
use crate::engines::sum::exact::junction::Junction;
use crate::engines::sum::mass::SumProduct;
use crate::graph::{Connected, Flips, Lit, Var, regions};
use crate::presolve::lossless::{Part, Partial};

pub(super) fn draw_regions(
    landscape: &Landscape<'_>,
    flips: &mut Flips<'_>,
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Result<(), Halted> {
    let (problem, adjacency) = (landscape.problem, &landscape.layout.adjacency);
    let is_inside = match rng.bool() {
        // Given the links, all else mostly falls apart by cluster.
        true if landscape.layout.links.is_some() => vec![true; problem.len()],
        true => forest(landscape, rng),
        false => regions(problem, adjacency, 1 << rng.u32(BLOCK_BITS), |_| false, rng),
    };
    let mut partial = Partial::new(problem, adjacency);
    for var in (0..problem.len()).filter(|&var| !is_inside[var] || landscape.layout.is_link(var)) {
        partial.fix(Lit::new(var as Var, flips.values[var]));
    }
    partial.propagate().expect("the chain's own values are valid");
    for Part { problem: part, vars } in partial.split().parts {
        let Some(junction) = Junction::new(&part, BLOCK.steps(part.size()), halt) else { continue };
        let semiring = SumProduct { unit: landscape.unit };
        let drawn = junction.draw(&part, semiring, 1, rng, halt)?.pop();
        for (&var, value) in vars.iter().zip(drawn.expect("the chain's own values are valid")) {
            if flips.values[var as usize] != value {
                flips.flip(var as usize);
            }
        }
    }
    Ok(())
}

/// Per variable, whether it is in a random set of nodes among which there is no cycle. However large
/// such a tree is, it is drawn in linear time. It grows depth first, which follows chains far.
fn forest(landscape: &Landscape<'_>, rng: &mut Rng) -> Vec<bool> {
    const NONE: u32 = u32::MAX;
    let (problem, layout, nodes) = (landscape.problem, landscape.layout, &landscape.layout.nodes);
    let (mut trees, mut is_inside) = (Connected::new(nodes.len), vec![None; nodes.len]);
    // Per term, its first two nodes inside. A third would close a cycle.
    let mut members = vec![[NONE; 2]; problem.terms.len()];
    let (mut pending, mut near) = (Vec::from_iter(0..nodes.len as u32), Vec::new());
    rng.shuffle(&mut pending);
    while let Some(node) = pending.pop() {
        if is_inside[node as usize].is_some() {
            continue;
        }
        let vars = || nodes.states[node as usize].iter().flatten().map(|literal| literal.index());
        let terms =
            || vars().flat_map(|var| &layout.adjacency.occurrences[var]).map(|at| at.term());
        let short = terms()
            .map(|term| problem.literals_of(&problem.terms[term]))
            .filter(|literals| literals.len() <= 3);
        let paired = vars()
            .flat_map(|var| layout.adjacency.neighbours(problem, var))
            .map(|(other, _)| other);
        near.clear();
        near.extend(
            paired.chain(short.flatten().map(|literal| literal.index())).map(|var| nodes.of[var]),
        );
        near.extend(terms().flat_map(|term| members[term]).filter(|&other| other != NONE));
        near.sort_unstable();
        near.dedup();
        rng.shuffle(&mut near);
        let inside = Vec::from_iter(
            near.iter().copied().filter(|&other| is_inside[other as usize] == Some(true)),
        );
        let closes_cycle = (0..inside.len())
            .any(|at| inside[..at].iter().any(|&other| trees.are_linked(other, inside[at])));
        is_inside[node as usize] = Some(!closes_cycle);
        if !closes_cycle {
            inside.into_iter().for_each(|other| trees.link(node, other));
            for term in terms() {
                let slot = usize::from(![NONE, node].contains(&members[term][0]));
                members[term][slot] = node;
            }
            pending.extend(&near);
        }
    }
    nodes.of.iter().map(|&node| is_inside[node as usize] == Some(true)).collect()
}
