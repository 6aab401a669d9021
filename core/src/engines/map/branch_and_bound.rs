//! Depth-first branch and bound on an AND/OR tree. Each node bounds by message passing, fixes what
//! the reduced costs rule out, simplifies, and solves the components of what is left separately.
//!
//! A node returns the best assignment that costs less than its cutoff, so returning none proves
//! that there is none, unless the budget ran out somewhere below it.
//!
//! R. Marinescu and R. Dechter, "AND/OR branch-and-bound search for combinatorial optimization in
//! graphical models", Artificial Intelligence 173(16-17), 2009.

use super::relaxation::{MessagePassing, Messages};
use super::solver::{Finding, Solver, Task, round_up};
use crate::common::halt::Pace;
use crate::common::tuning::branching::*;
use crate::graph::{Adjacency, Assignment, Cost, Factor, INFEASIBLE, Lit, Problem, Var};
use crate::presolve::lossless::{Part, Split};
use crate::presolve::map_only::reduce;

/// A search cannot be resumed, so it saves up its budgets until it can go twice as far.
#[derive(Default)]
pub(super) struct BranchAndBound {
    saved: u64,
    last_budget: u64,
}

impl Solver for BranchAndBound {
    fn applies(&self, _: &Task<'_>) -> bool {
        self.last_budget < MAX_STEPS / 2
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        self.saved += task.budget;
        if self.saved < 2 * self.last_budget {
            return Finding::default();
        }
        self.last_budget = std::mem::take(&mut self.saved);
        search(task, self.last_budget)
    }
}

/// Looks for an assignment that costs less than the best, in at most about `budget` steps.
fn search(task: &Task<'_>, budget: u64) -> Finding {
    let (problem, cutoff) = (task.problem, task.cutoff());
    let mut search = AndOrSearch {
        cost_step: problem.cost_step(),
        budget,
        tolerance: task.tolerance,
        pace: task.halt.pace(),
        depth: 0,
        cut_short: false,
        root_bound: f64::NEG_INFINITY,
    };
    let best = search.node(problem, Messages::zero(problem), cutoff);
    let bound = round_up(search.root_bound, search.cost_step);
    let mut finding = Finding { best, bound, ..Finding::default() };
    if !search.cut_short {
        finding.bound = bound.max(finding.cutoff(cutoff));
    }
    finding.used.branched = u64::from(finding.cutoff(cutoff) - finding.bound <= task.tolerance);
    finding
}

struct AndOrSearch<'a> {
    cost_step: Cost,
    tolerance: Cost,
    budget: u64,
    pace: Pace<'a>,
    depth: u32,
    /// Some subtree was left unexplored.
    cut_short: bool,
    root_bound: f64,
}

/// The best assignment of one node so far, and what a better one must cost less than.
struct Incumbent {
    best: Option<Assignment>,
    cutoff: Cost,
}

impl Incumbent {
    fn offer(&mut self, found: Option<Assignment>) {
        if let Some(found) = found.filter(|found| found.cost < self.cutoff) {
            self.cutoff = found.cost;
            self.best = Some(found);
        }
    }
}

/// What message passing leaves of a node that it could not close.
struct Undecided {
    reduced_costs: Vec<f64>,
    /// A value whose reduced cost is above this cannot beat the incumbent.
    slack: f64,
}

impl AndOrSearch<'_> {
    fn spend(&mut self, steps: u64) {
        self.cut_short |= self.pace.take(steps as usize).is_err() || self.pace.steps > self.budget;
    }

    /// How far `bound` is from ruling out everything below `cutoff`; negative once it does.
    fn gap(&self, bound: f64, cutoff: Cost) -> f64 {
        ((cutoff - self.cost_step) as f64).next_up() - bound
    }

    fn node(
        &mut self,
        problem: &Problem,
        mut messages: Messages,
        cutoff: Cost,
    ) -> Option<Assignment> {
        let mut incumbent = Incumbent { best: None, cutoff };
        if problem.len() <= TINY {
            enumerate(problem, &mut incumbent);
            return incumbent.best;
        }
        let adjacency = Adjacency::new(problem);
        let Some(Undecided { reduced_costs, slack }) =
            self.raise_bound(problem, &adjacency, &mut messages, &mut incumbent)
        else {
            return incumbent.best;
        };
        let preferred = |var: usize| Lit::new(var as Var, reduced_costs[var] < 0.0);
        let forced = (0..problem.len()).filter(|&var| reduced_costs[var].abs() > slack);
        let forced: Vec<Lit> = forced.map(preferred).collect();
        if forced.is_empty() {
            let literal = preferred(branching_variable(problem, &messages, &reduced_costs));
            for literal in [literal, !literal] {
                incumbent.offer(self.descend(
                    problem,
                    &adjacency,
                    &messages,
                    &[literal],
                    incumbent.cutoff,
                ));
            }
        } else {
            incumbent.offer(self.descend(
                problem,
                &adjacency,
                &messages,
                &forced,
                incumbent.cutoff,
            ));
        }
        incumbent.best
    }

    /// Passes messages while that pays. `None` if the node needs no more work.
    fn raise_bound(
        &mut self,
        problem: &Problem,
        adjacency: &Adjacency,
        messages: &mut Messages,
        incumbent: &mut Incumbent,
    ) -> Option<Undecided> {
        let is_root = self.depth == 0;
        let patience = if is_root { ROOT_PATIENCE } else { PATIENCE };
        let mut passing = MessagePassing::new(problem, adjacency, messages);
        let (sweep_steps, mut bound) = (passing.sweep_steps(), passing.bound());
        let mut best_gain = 0.0;
        for pass in 0_u32.. {
            self.spend(3 * sweep_steps);
            // The root need only come within the tolerance. Below it, tolerances would add up.
            self.cut_short |=
                is_root && (incumbent.cutoff - self.tolerance) as f64 <= self.root_bound;
            if self.cut_short || self.gap(bound, incumbent.cutoff) < 0.0 {
                break;
            }
            passing.pass();
            let earlier = std::mem::replace(&mut bound, passing.bound());
            if is_root {
                self.root_bound = bound;
            }
            let gain = bound - earlier;
            best_gain = gain.max(best_gain);
            let has_stalled = |gap: f64| {
                gap >= 0.0
                    && (gain * patience <= gap.min(best_gain * WIDEST_GAP) || pass >= MAX_PASSES)
            };
            let gap = self.gap(bound, incumbent.cutoff);
            if has_stalled(gap) || gap >= 0.0 && is_root && pass.is_power_of_two() {
                let values = passing.round();
                incumbent.offer(problem.assignment(values));
                if has_stalled(self.gap(bound, incumbent.cutoff)) {
                    let slack = self.gap(earlier, incumbent.cutoff);
                    return Some(Undecided { reduced_costs: passing.reduced_costs, slack });
                }
            }
        }
        None
    }

    /// The best assignment below `cutoff` in which the `given` literals hold.
    fn descend(
        &mut self,
        problem: &Problem,
        adjacency: &Adjacency,
        messages: &Messages,
        given: &[Lit],
        cutoff: Cost,
    ) -> Option<Assignment> {
        self.spend(3 * problem.size());
        self.cut_short |= self.depth >= MAX_DEPTH;
        if self.cut_short {
            return None;
        }
        let Split { values, constant, parts, origins } = reduce(problem, adjacency, given)?.split;
        let mut parts = Vec::from_iter(parts.into_iter().zip(&origins).map(|(part, origins)| {
            let messages = messages.inherited(problem, adjacency, &part, origins);
            (part, messages)
        }));
        // Small parts are cheap, and their exact costs tighten the cutoff of the large one.
        parts.sort_by_key(|(part, _)| part.problem.len());
        let later_bounds = Vec::from_iter(parts.iter_mut().skip(1).map(inherited_bound));
        let mut still_to_come: i128 = later_bounds.iter().map(|&bound| i128::from(bound)).sum();
        let mut result = Assignment { cost: constant, values };
        for (index, (Part { problem, vars }, messages)) in parts.into_iter().enumerate() {
            let part_cutoff = self.remainder(cutoff, i128::from(result.cost) + still_to_come);
            self.depth += 1;
            let found = self.node(&problem, messages, part_cutoff);
            self.depth -= 1;
            let found = found?;
            result.cost += found.cost;
            Part::write(&vars, &found.values, &mut result.values);
            still_to_come -= later_bounds.get(index).map_or(0, |&bound| i128::from(bound));
        }
        Some(result)
    }

    /// What `spent` leaves of `cutoff`, rounded up to a possible cost.
    fn remainder(&self, cutoff: Cost, spent: i128) -> Cost {
        if cutoff == INFEASIBLE {
            return INFEASIBLE;
        }
        let step = i128::from(self.cost_step);
        let left = (i128::from(cutoff) - spent + step - 1).div_euclid(step) * step;
        left.clamp((-INFEASIBLE).into(), INFEASIBLE.into()) as Cost
    }
}

fn enumerate(problem: &Problem, incumbent: &mut Incumbent) {
    for bits in 0..1_u32 << problem.len() {
        let values: [bool; TINY] = std::array::from_fn(|var| bits >> var & 1 == 1);
        let values = &values[..problem.len()];
        let cost = problem.cost(values).filter(|&cost| cost < incumbent.cutoff);
        incumbent.offer(cost.map(|cost| Assignment { cost, values: values.to_vec() }));
    }
}

/// The bound that a part's messages give as they came from its parent.
fn inherited_bound((part, messages): &mut (Part, Messages)) -> Cost {
    let adjacency = Adjacency::new(&part.problem);
    let bound = MessagePassing::new(&part.problem, &adjacency, messages).bound();
    bound.floor().max(-INFEASIBLE as f64 / 2.0) as Cost
}

/// The variable with the most weight on it that the relaxation leaves undecided.
fn branching_variable(problem: &Problem, messages: &Messages, reduced_costs: &[f64]) -> usize {
    let mut weights = vec![0.0; problem.len()];
    for pair in &problem.pairs {
        weights[pair.a as usize] += pair.weight.abs() as f64;
        weights[pair.b as usize] += pair.weight.abs() as f64;
    }
    for term in &problem.terms {
        for at in term.span.clone() {
            weights[problem.literals[at].index()] += match term.factor {
                Factor::Clause(weight) => weight.abs() as f64,
                // With no messages yet, short terms come first.
                _ => messages.literals[at].abs() + 1.0 / term.len() as f64,
            };
        }
    }
    let score = |var: usize| weights[var] - 2.0 * reduced_costs[var].abs();
    (0..problem.len()).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0)
}
