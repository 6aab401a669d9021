//! Branch and cut: solve the linear relaxation, cut its fractional optimum off while that pays, and
//! otherwise split on a variable.
//!
//! A node is given up only on a [`Certificate`], which is exact. The search can be paused anywhere.
//! Inside it, costs are counted in multiples of their common divisor.
//!
//! M. Padberg and G. Rinaldi, "A branch-and-cut algorithm for the resolution of large-scale
//! symmetric traveling salesman problems", SIAM Review 33(1), 1991.

mod pseudocosts;
mod relaxation;
mod rounding;
mod tree;

use fastrand::Rng;

use super::linearise::Linear;
use super::solver::{Finding, Solver, Task};
use crate::common::halt::Pace;
use crate::common::tuning::cuts::*;
use crate::engines::map::lp::{Certificate, Outcome};
use crate::graph::{Cost, INFEASIBLE, Lit, Var};
use pseudocosts::Pseudocosts;
use relaxation::Relaxation;
use tree::{Node, Tree};

#[derive(Default)]
pub(super) struct BranchAndCut {
    search: Option<Box<BranchAndCutSearch>>,
}

impl Solver for BranchAndCut {
    fn applies(&self, task: &Task<'_>) -> bool {
        task.problem.size() <= MAX_SIZE
            && self.search.as_ref().is_none_or(|search| search.tree.len() < MAX_NODES)
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let search = self.search.get_or_insert_with(|| Box::new(BranchAndCutSearch::new(task)));
        let mut turn = Turn { task, finding: Finding::default(), pace: task.halt.pace() };
        while turn.pace.take(1).is_ok()
            && turn.pace.steps < task.budget
            && let Some(node) = search.tree.pop()
        {
            search.visit(node, &mut turn);
        }
        let Turn { mut finding, pace, .. } = turn;
        search.steps += pace.steps;
        // Each assignment lies in an open node, or in a closed one, where it is no better than the best.
        let least = search.in_costs(search.tree.bound()).min(finding.cutoff(task.cutoff()));
        finding.bound = finding.bound.max(least);
        finding.used.cut = u64::from(finding.bound == finding.cutoff(task.cutoff()));
        finding
    }
}

struct BranchAndCutSearch {
    cost_step: Cost,
    relaxation: Relaxation,
    tree: Tree,
    pseudocosts: Pseudocosts,
    /// The root's certificate, which fixes more columns as the best cost falls.
    root: Option<Certificate>,
    /// The root's objective before any cut.
    uncut: f64,
    /// Cuts did much for the root, so the other nodes get some too.
    cuts_pay: bool,
    /// The steps of the turns so far, and the step before which nothing is rounded.
    steps: u64,
    next_rounding: u64,
}

/// What one turn is given, and has done so far.
struct Turn<'a, 'b> {
    task: &'a Task<'b>,
    finding: Finding,
    pace: Pace<'b>,
}

impl BranchAndCutSearch {
    fn new(task: &Task<'_>) -> Self {
        let (cost_step, linear) = (task.problem.cost_step(), Linear::new(task.problem, task.start));
        let costs = linear.costs.iter().map(|cost| cost / cost_step).collect();
        Self {
            cost_step,
            relaxation: Relaxation::new(costs, linear.rows),
            tree: Tree::new(),
            pseudocosts: Pseudocosts::new(task.problem, task.adjacency()),
            root: None,
            uncut: 0.0,
            cuts_pay: false,
            steps: 0,
            next_rounding: 0,
        }
    }

    fn cutoff(&self, turn: &Turn<'_, '_>) -> Cost {
        match turn.finding.cutoff(turn.task.cutoff()) {
            INFEASIBLE => INFEASIBLE,
            cutoff => cutoff / self.cost_step,
        }
    }

    /// Solves a node's relaxation once, and puts back into the tree what is left to do of it.
    fn visit(&mut self, mut node: Node, turn: &mut Turn<'_, '_>) {
        let cutoff = self.cutoff(turn);
        if node.bound >= cutoff || !self.enter(&node, cutoff, &mut turn.pace) {
            return;
        }
        let outcome = self.relaxation.solve(cutoff, turn.task.budget, &mut turn.pace);
        if outcome == Outcome::Infeasible {
            return self.close(INFEASIBLE, turn);
        }
        let certificate = self.relaxation.lp.certificate();
        node.bound = node.bound.max(certificate.bound());
        if outcome == Outcome::Unfinished && node.bound <= cutoff {
            self.tree.dive = Some(node);
            return;
        }
        let objective = self.relaxation.lp.objective();
        let gain = objective - std::mem::replace(&mut node.objective, objective);
        if let Some((literal, distance)) = node.branch.take() {
            self.pseudocosts.record(literal, gain / distance.max(LEAST_VIOLATION));
        }
        let fractional = self.pseudocosts.choose(self.relaxation.lp.solution());
        if node.bound < cutoff {
            self.round(fractional.is_none(), turn);
        }
        let cutoff = self.cutoff(turn);
        if node.bound >= cutoff {
            return self.close(node.bound, turn);
        }
        if fractional.is_some() && outcome == Outcome::Optimal && self.cut(&mut node, gain, turn) {
            self.tree.dive = Some(node);
            return;
        }

        // Rounding errors can leave a whole solution unproven. Branching ends that too.
        let variables = turn.task.problem.len();
        let free = || (0..variables).find(|&var| self.relaxation.lp.fixed(var).is_none());
        let Some(var) = fractional.map(|var| var as usize).or_else(free) else {
            let values = (0..variables).map(|var| self.relaxation.lp.fixed(var) == Some(true));
            return turn.finding.offer(turn.task.problem.assignment(values.collect()));
        };
        if self.root.is_none() {
            self.root = Some(certificate);
        } else {
            node.fixed.extend(
                certificate.forced(cutoff).filter(|l| l.index() < variables).take(MAX_FORCED),
            );
        }
        let value = self.relaxation.lp.solution()[var];
        let literal = Lit::new(var as Var, value > DIVE_UP);
        self.tree.branch(node, literal, if literal.positive() { 1.0 - value } else { value });
    }

    /// Gives up the node that was entered, whose bound is no less than the best cost. If the best
    /// assignment lies in it, the two must be equal, so the bound goes to the component to be checked.
    fn close(&self, bound: Cost, turn: &mut Turn<'_, '_>) {
        let Some(best) =
            turn.finding.best.iter().chain(turn.task.best).min_by_key(|best| best.cost)
        else {
            return;
        };
        let (lp, bound) = (&self.relaxation.lp, self.in_costs(bound));
        let agrees = |column: usize| {
            lp.fixed(column).is_none_or(|value| best.values.get(column) == Some(&value))
        };
        if bound > best.cost && (0..lp.columns()).all(agrees) {
            turn.finding.bound = bound;
        }
    }

    /// A bound of the search in the problem's units.
    fn in_costs(&self, bound: Cost) -> Cost {
        bound.saturating_mul(self.cost_step).clamp(-INFEASIBLE, INFEASIBLE)
    }

    /// Sets the columns' bounds for a node. Returns false if they contradict each other.
    fn enter(&mut self, node: &Node, cutoff: Cost, pace: &mut Pace<'_>) -> bool {
        let lp = &mut self.relaxation.lp;
        let mut wanted = vec![None; lp.columns()];
        pace.steps += 8 * (lp.columns() + lp.rows().len()) as u64;
        let everywhere = self.root.iter().flat_map(|root| root.forced(cutoff));
        for literal in everywhere.chain(node.fixed.iter().copied()) {
            if wanted[literal.index()].replace(literal.positive()) == Some(!literal.positive()) {
                return false;
            }
        }
        for (column, value) in wanted.into_iter().enumerate() {
            if lp.fixed(column) != value {
                lp.fix(column, value);
            }
        }
        true
    }

    fn round(&mut self, is_whole: bool, turn: &mut Turn<'_, '_>) {
        let now = self.steps + turn.pace.steps;
        if is_whole || now >= self.next_rounding {
            let rng = Rng::with_seed(turn.task.seed ^ now);
            turn.finding.offer(rounding::round(turn.task, self.relaxation.lp.solution(), rng));
            let steps = ROUNDING.steps(turn.task.problem.size());
            turn.pace.steps += steps;
            self.next_rounding = now + ROUNDING_PAUSE * steps;
        }
    }

    /// Adds cuts if the last ones, which brought `gain`, were worth it. Returns whether it did.
    fn cut(&mut self, node: &mut Node, gain: f64, turn: &mut Turn<'_, '_>) -> bool {
        let (is_root, cutoff) = (self.root.is_none(), self.cutoff(turn) as f64);
        if is_root {
            if node.cut_rounds == 0 {
                self.uncut = node.objective;
            }
            self.cuts_pay = node.objective - self.uncut > PAYING_SHARE * (cutoff - self.uncut);
        }
        // The best cost may be far from the optimum, so what the cuts have gained counts too.
        let stake = (cutoff - node.objective).min(WIDEST_GAP * (node.objective - self.uncut));
        node.idle_rounds =
            if gain > LEAST_PROGRESS * stake.max(1.0) { 0 } else { node.idle_rounds + 1 };
        node.cut_rounds += 1;
        let is_worth_it = match is_root {
            true => node.idle_rounds < PATIENT_ROUNDS,
            false => self.cuts_pay && node.idle_rounds == 0 && node.cut_rounds <= NODE_ROUNDS,
        };
        let limit = turn.pace.steps + SEPARATION.steps(turn.task.problem.size());
        is_worth_it && self.relaxation.cut(limit, &mut turn.pace)
    }
}
