//! Why no world is cheaper, as conflicts with prices.
//!
//! Every world violates a grounding of each conflict. Each soft grounding divides its weight among
//! the conflicts that it is in, and a conflict's price is what all its members set aside for it. So
//! every world pays the sum of the prices. The best prices are the dual solution of the relaxed
//! hitting set problem. Where even those fall short, the argument splits into cases on an atom.
//!
//! J. Davies and F. Bacchus, "Solving MAXSAT by solving a sequence of simpler SAT instances", CP 2011.

use std::collections::BTreeSet;

use melon_core::{Hooks, Model, Options, World};
use melon_messages::inside::{Argument, Conflict, GroundProblem, Literal, Proof, Shown};
use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::conflicts::ConflictFinder;
use super::{TIE, ground};

/// The most atoms that one case assumes.
const MAX_DEPTH: usize = 5;
/// The most conflicts that are added to the hitting set problem of one case.
const MAX_CUTS: usize = 60;

/// A proof of the least cost, or of as much of it as a short argument shows.
pub fn prove(model: &Model, hooks: Hooks<'_>) -> Shown<Proof> {
    let problem = ground::whole_problem(model, hooks)?;
    let solution = ground::solve(model, Options::default(), hooks)?;
    let (Some(world), Some(cost)) = (&solution.world, solution.cost) else {
        return Err("No valid world is known, so there is no cost to prove. See Result.".to_owned());
    };
    let trues = model.changes(&World::default(), world, usize::MAX).items;
    let is_true = |name: &String| trues.iter().any(|atom| atom.text == *name);
    let mut values = Vec::from_iter(problem.variables.iter().map(is_true));
    problem.settle_gates(&mut values);

    let (mut finder, mut parts) = (ConflictFinder::new(&problem), Vec::new());
    for groundings in connected_parts(&problem) {
        let violated = groundings.iter().filter(|&&at| problem.groundings[at].is_violated(&values));
        let target = violated.map(|&index| weight(&problem, index)).sum();
        let mut prover = Prover { problem: &problem, finder: &mut finder, groundings, target };
        let mut argument = prover.argue(&[]);
        let price = argument.price().min(target);
        trim(&mut argument, price);
        parts.extend((price > TIE).then_some(argument));
    }
    let bound = problem.fixed_cost + parts.iter().map(Argument::price).sum::<f64>();
    Ok(Proof { problem, parts, bound, cost })
}

/// What a violation costs; infinite for a hard grounding.
fn weight(problem: &GroundProblem, grounding: usize) -> f64 {
    problem.groundings[grounding].weight.map_or(f64::INFINITY, f64::abs)
}

/// The groundings, in sets that share no variable.
fn connected_parts(problem: &GroundProblem) -> Vec<Vec<usize>> {
    let mut labels = Vec::from_iter(0..problem.variables.len());
    let mut join = |first: usize, literals: &[Literal]| {
        for literal in literals {
            let (from, to) = (labels[literal.variable], labels[first]);
            labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
        }
    };
    problem.gates.iter().for_each(|(gate, inputs)| join(*gate, inputs));
    for grounding in problem.groundings.iter().filter(|grounding| !grounding.literals.is_empty()) {
        join(grounding.literals[0].variable, &grounding.literals);
    }
    let label = |index: &usize| Some(labels[problem.groundings[*index].literals.first()?.variable]);
    let mut groundings = Vec::from_iter(0..problem.groundings.len());
    groundings.sort_by_key(label);
    groundings.chunk_by(|a, b| label(a) == label(b)).map(<[usize]>::to_vec).collect()
}

/// Lowers prices until every case adds up to `total`, and no more.
fn trim(argument: &mut Argument, total: f64) {
    match argument {
        Argument::Conflicts(conflicts) => {
            let mut left = total;
            conflicts.retain_mut(|conflict| {
                conflict.price = conflict.price.min(left);
                left -= conflict.price;
                conflict.price > TIE
            });
        }
        Argument::Cases(_, cases) => cases.iter_mut().for_each(|case| trim(case, total)),
        Argument::Impossible(_) => {}
    }
}

struct Prover<'a, 'p> {
    problem: &'p GroundProblem,
    finder: &'a mut ConflictFinder<'p>,
    /// One connected part.
    groundings: Vec<usize>,
    /// What the best world pays in it.
    target: f64,
}

impl Prover<'_, '_> {
    fn is_enough(&self, price: f64) -> bool {
        price >= self.target - TIE
    }

    /// The simplest argument that reaches the target, or else the strongest.
    fn argue(&mut self, assumed: &[Literal]) -> Argument {
        let mut hard = self.groundings.clone();
        hard.retain(|&index| self.problem.groundings[index].weight.is_none());
        if let Some(conflict) = self.finder.find(&hard, assumed) {
            return Argument::Impossible(conflict);
        }
        let sum = |conflicts: &[Conflict]| conflicts.iter().map(|conflict| conflict.price).sum();
        let mut conflicts = self.pay_greedily(assumed);
        if !self.is_enough(sum(&conflicts)) {
            let best = self.pay_best(&conflicts, assumed).unwrap_or_default();
            if sum(&best) > sum(&conflicts) + TIE {
                conflicts = best;
            }
        }
        let price = sum(&conflicts);
        let may_split = assumed.len() < MAX_DEPTH && !self.finder.is_exhausted();
        if may_split
            && !self.is_enough(price)
            && let Some(variable) = self.busiest_atom(&conflicts, assumed)
        {
            let cases = [true, false]
                .map(|positive| self.argue(&[assumed, &[Literal { variable, positive }]].concat()));
            let cases = Argument::Cases(variable, Box::new(cases));
            if cases.price() > price + TIE {
                return cases;
            }
        }
        Argument::Conflicts(conflicts)
    }

    /// Each conflict, among the heaviest groundings, takes all that its lightest member has left.
    fn pay_greedily(&mut self, assumed: &[Literal]) -> Vec<Conflict> {
        let all = 0..self.problem.groundings.len();
        let mut left = Vec::from_iter(all.map(|index| weight(self.problem, index)));
        let (mut conflicts, mut paid, mut candidates) = (Vec::new(), 0.0, self.groundings.clone());
        while !self.is_enough(paid) {
            candidates.retain(|&index| left[index] > TIE);
            candidates.sort_by(|&a, &b| left[b].total_cmp(&left[a]));
            let Some(groundings) = self.finder.find(&candidates, assumed) else { break };
            let price = groundings.iter().map(|&index| left[index]).fold(self.target, f64::min);
            groundings.iter().for_each(|&index| left[index] -= price);
            paid += price;
            conflicts.push(Conflict { groundings, price });
        }
        conflicts
    }

    /// Adds conflicts that the cheapest fractional hitting set misses, and then prices them all.
    fn pay_best(&mut self, known: &[Conflict], assumed: &[Literal]) -> Option<Vec<Conflict>> {
        let mut sets = Vec::from_iter(known.iter().map(|conflict| conflict.groundings.clone()));
        for _ in 0..MAX_CUTS {
            let hits = self.hitting_set(&sets)?;
            let mut candidates = self.groundings.clone();
            candidates.sort_by(|&a, &b| hits[a].total_cmp(&hits[b]));
            let missed = self.finder.find(&candidates, assumed);
            let is_missed = |set: &Vec<usize>| set.iter().map(|&at| hits[at]).sum::<f64>() < 0.999;
            let Some(set) = missed.filter(is_missed) else { break };
            sets.push(set);
        }

        let mut program = Problem::new(OptimizationDirection::Maximize);
        let prices = Vec::from_iter(sets.iter().map(|_| program.add_var(1.0, (0.0, self.target))));
        for index in self.soft_members(&sets) {
            let shares = sets.iter().zip(&prices).filter(|(set, _)| set.contains(&index));
            let shares = Vec::from_iter(shares.map(|(_, &price)| (price, 1.0)));
            program.add_constraint(shares, ComparisonOp::Le, weight(self.problem, index));
        }
        let priced = sets.into_iter().zip(solve(&program, &prices)?);
        let conflicts = priced.map(|(groundings, price)| Conflict { groundings, price });
        Some(conflicts.filter(|conflict| conflict.price > TIE).collect())
    }

    /// How far each grounding is violated, at the least cost, so that each set has 1 in all.
    fn hitting_set(&self, sets: &[Vec<usize>]) -> Option<Vec<f64>> {
        let (mut program, members) =
            (Problem::new(OptimizationDirection::Minimize), self.soft_members(sets));
        let add = |&index: &usize| program.add_var(weight(self.problem, index), (0.0, 1.0));
        let columns = Vec::from_iter(members.iter().map(add));
        for set in sets {
            let terms = members.iter().zip(&columns).filter(|(index, _)| set.contains(index));
            let terms = Vec::from_iter(terms.map(|(_, &column)| (column, 1.0)));
            program.add_constraint(terms, ComparisonOp::Ge, 1.0);
        }
        let mut hits = vec![0.0; self.problem.groundings.len()];
        members.iter().zip(solve(&program, &columns)?).for_each(|(&index, hit)| hits[index] = hit);
        Some(hits)
    }

    fn soft_members(&self, sets: &[Vec<usize>]) -> BTreeSet<usize> {
        let is_soft = |index: &usize| self.problem.groundings[*index].weight.is_some();
        sets.iter().flatten().copied().filter(is_soft).collect()
    }

    /// The free atom that the conflicts name most often, or failing those, the groundings.
    fn busiest_atom(&self, conflicts: &[Conflict], assumed: &[Literal]) -> Option<usize> {
        let mut mentions = vec![0; self.problem.variables.len()];
        let in_conflicts = conflicts.iter().flat_map(|conflict| &conflict.groundings);
        let weighted = in_conflicts.map(|index| (index, 100));
        for (&index, count) in weighted.chain(self.groundings.iter().map(|index| (index, 1))) {
            let literals = &self.problem.groundings[index].literals;
            literals.iter().for_each(|literal| mentions[literal.variable] += count);
        }
        for (gate, inputs) in self.problem.gates.iter().rev() {
            let count = std::mem::take(&mut mentions[*gate]);
            inputs.iter().for_each(|input| mentions[input.variable] += count);
        }
        assumed.iter().for_each(|literal| mentions[literal.variable] = 0);
        (0..mentions.len())
            .rev()
            .filter(|&atom| mentions[atom] > 0)
            .max_by_key(|&atom| mentions[atom])
    }
}

fn solve(program: &Problem, columns: &[Variable]) -> Option<Vec<f64>> {
    let solution = program.solve().ok()?.into_solution().ok()?;
    Some(columns.iter().map(|&column| solution.var_value_raw(column)).collect())
}
