//! MaxWalkSAT, with every choice recorded: draw a violated grounding, and flip one of its atoms.
//! As in the engine, a flip that gains is always taken, and otherwise chance decides between the
//! least harmful flip and a random one.
//!
//! H. Kautz, B. Selman and Y. Jiang, "A general stochastic approach to solving problems with hard
//! and soft constraints", in The Satisfiability Problem: Theory and Applications, DIMACS 35, 1997.

use fastrand::Rng;
use melon_core::{Hooks, Model, Options, Status};
use melon_messages::inside::{Flip, GroundProblem, Score, Shown, Walk};

use super::{TIE, ground};

const MAX_FLIPS: usize = 200;
const NOISE: f64 = 0.5;

/// One try from a random world.
pub fn walk(model: &Model, seed: u64, hooks: Hooks<'_>) -> Shown<Walk> {
    let problem = ground::whole_problem(model, hooks)?;
    let solution = ground::solve(model, Options::default(), hooks)?;
    let bound = (solution.status != Status::Infeasible).then_some(solution.lower_bound);

    let mut rng = Rng::with_seed(seed);
    let mut start = Vec::from_iter(problem.variables.iter().map(|_| rng.bool()));
    problem.settle_gates(&mut start);
    let (mut values, mut flips) = (start.clone(), Vec::new());
    while flips.len() < MAX_FLIPS
        && let Some(flip) = next_flip(&problem, &values, &mut rng)
    {
        problem.flip(&mut values, flip.choices[flip.chosen].0);
        flips.push(flip);
    }
    Ok(Walk { problem, start, flips, bound })
}

/// `None` if no flip could mend anything.
fn next_flip(problem: &GroundProblem, values: &[bool], rng: &mut Rng) -> Option<Flip> {
    let violated =
        (0..problem.groundings.len()).filter(|&at| problem.groundings[at].is_violated(values));
    let mendable = violated.map(|index| (index, useful_atoms(problem, index, values)));
    let mendable = Vec::from_iter(mendable.filter(|(_, atoms)| !atoms.is_empty()));
    let (grounding, atoms) = rng.choice(mendable)?;
    let choices = Vec::from_iter(atoms.into_iter().map(|atom| {
        let mut flipped = values.to_vec();
        problem.flip(&mut flipped, atom);
        (atom, problem.score(&flipped))
    }));
    let is_better = |a: Score, b: Score| a < Score { cost: b.cost - TIE, ..b };
    let greedy = (0..choices.len())
        .reduce(|best, at| if is_better(choices[at].1, choices[best].1) { at } else { best })?;
    let gains = is_better(choices[greedy].1, problem.score(values));
    let is_random = !gains && choices.len() > 1 && rng.f64() < NOISE;
    let chosen = if is_random { rng.usize(..choices.len()) } else { greedy };
    Some(Flip { grounding, choices, chosen, is_random })
}

/// The atoms whose flip moves a violated grounding's count the right way, and all under such a gate.
fn useful_atoms(problem: &GroundProblem, grounding: usize, values: &[bool]) -> Vec<usize> {
    let grounding = &problem.groundings[grounding];
    let has_too_many = grounding.count(values) > grounding.trues.1;
    let useful = grounding.literals.iter().filter(|literal| literal.holds(values) == has_too_many);
    let (mut waiting, mut atoms) = (Vec::from_iter(useful.rev()), Vec::new());
    while let Some(literal) = waiting.pop() {
        match problem.inputs(literal.variable) {
            Some(inputs) => waiting.extend(inputs.iter().rev()),
            None if atoms.contains(&literal.variable) => {}
            None => atoms.push(literal.variable),
        }
    }
    atoms
}
