//! Marginal MAP: the likeliest values of some variables, with all others summed out.
//!
//! A sum and a maximum do not commute, so elimination must take the summed nodes first. That can make
//! its tables far larger than those of either task alone.
//!
//! J. D. Park and A. Darwiche, "Complexity results and approximation strategies for MAP explanations",
//! Journal of Artificial Intelligence Research 21, 2004.

use super::exact::conditioning::tabulate;
use super::mass::{Mass, SumProduct};
use super::tables::{BucketTree, TableModel, find_order};
use crate::common::halt::Halt;
use crate::common::tuning::marginals::{MAX_MESSAGE_ENTRIES, STEPS_PER_ENTRY};
use crate::engines::eliminate::Nodes;
use crate::graph::{Factor, Lit, Problem, Var};
use crate::presolve::lossless::Builder;

/// A valid assignment in which the `wanted` variables have their likeliest joint values, and the
/// logarithm of the probability of those. `None` if that takes more than `max_steps`, or none is valid.
pub(crate) fn marginal_map(
    problem: &Problem,
    unit: f64,
    wanted: &[bool],
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<(Vec<bool>, f64)> {
    // A node of which only some variables are wanted is summed, and those get copies.
    let (nodes, mut builder, mut is_maximised) =
        (Nodes::new(problem), Builder::from(problem.clone()), wanted.to_vec());
    for var in (0..problem.len()).filter(|&var| wanted[var]) {
        if !nodes.states[nodes.of[var] as usize]
            .iter()
            .flatten()
            .all(|literal| wanted[literal.index()])
        {
            let (original, copy) =
                (Lit::new(var as Var, true), Lit::new(is_maximised.len() as Var, true));
            builder.problem.unary.push(0);
            builder.add(Factor::HARD_CLAUSE, [!original, copy]);
            builder.add(Factor::HARD_CLAUSE, [original, !copy]);
            is_maximised[var] = false;
            is_maximised.push(true);
        }
    }
    let model = tabulate(&builder.problem, unit, halt)?;
    let mut last = vec![false; model.sizes.len()];
    is_maximised.iter().zip(&model.nodes.of).for_each(|(&is, &node)| last[node as usize] |= is);
    let order = affordable_order(&model, &last, max_steps, halt)?;
    let eliminate = |maximises: bool| {
        let is_maximised = |node: u32| maximises && last[node as usize];
        BucketTree::eliminate(model.tables.clone(), &order, &model.sizes, is_maximised, halt).ok()
    };
    let whole = Some(eliminate(false)?.total).filter(|total| total.is_finite())?;
    let tree = eliminate(true)?;
    Some((
        model.values(&tree.trace_back(likeliest_state))[..problem.len()].to_vec(),
        (tree.total - whole).min(0.0),
    ))
}

/// Where that is out of reach: of the `candidates`, the one whose wanted values are likeliest. It comes
/// as a valid assignment, with the mass of all that share those values. `None` if none can be summed.
pub(crate) fn likeliest_of(
    problem: &Problem,
    unit: f64,
    wanted: &[bool],
    candidates: &[Vec<bool>],
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<(Vec<bool>, Mass)> {
    let sum_others = |values: &Vec<bool>| {
        if !wanted.contains(&false) {
            return Some((values.clone(), Mass { least: problem.cost(values)?, log: 0.0 }));
        }
        let mut builder = Builder::from(problem.clone());
        for var in (0..problem.len()).filter(|&var| wanted[var]) {
            builder.add(Factor::HARD_CLAUSE, [Lit::new(var as Var, values[var])]);
        }
        let model = tabulate(&builder.problem, unit, halt)?;
        let order = affordable_order(
            &model,
            &vec![false; model.sizes.len()],
            max_steps / candidates.len() as u64,
            halt,
        )?;
        let tree =
            BucketTree::eliminate(model.tables.clone(), &order, &model.sizes, |_| false, halt)
                .ok()?;
        let values = model.values(&tree.trace_back(likeliest_state))[..problem.len()].to_vec();
        tree.total.is_finite().then_some((values, Mass { least: model.least, log: tree.total }))
    };
    let likelier = |a: (_, Mass), b: (_, Mass)| {
        if (SumProduct { unit }).share(b.1, a.1) > 1.0 { b } else { a }
    };
    candidates.iter().filter_map(sum_others).reduce(likelier)
}

fn affordable_order(
    model: &TableModel,
    last: &[bool],
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<Vec<u32>> {
    let order = find_order(&model.tables, &model.sizes, last, max_steps, halt)?;
    (order.entries <= (max_steps as f64 / STEPS_PER_ENTRY).min(2.0 * MAX_MESSAGE_ENTRIES))
        .then_some(order.nodes)
}

/// The first state wins a tie, so that an atom that nothing decides is false.
fn likeliest_state(logs: &mut [f64]) -> usize {
    (0..logs.len())
        .fold(0, |best, state| if logs[state] > logs[best] + 1e-12 { state } else { best })
}
