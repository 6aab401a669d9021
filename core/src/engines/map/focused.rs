//! Focused Metropolis search for a valid assignment. It picks a broken hard factor, and tries another
//! state for one of its nodes that would help it. A move that adds `d` violations is taken with
//! probability `noise^d`. An "exactly one" group is a node, and so is never broken.
//!
//! Run times vary by orders of magnitude, so it restarts often, each time with another noise. It
//! finds assignments that clause learning cannot, on large random structures, and proves nothing.
//!
//! S. Seitz, M. Alava and P. Orponen, "Focused local search for random 3-satisfiability", Journal
//! of Statistical Mechanics, 2005.

use fastrand::Rng;

use super::solver::{Finding, Solver, Task};
use crate::common::tuning::focused::{NOISES, RESTART};
use crate::engines::eliminate::Nodes;
use crate::graph::{Adjacency, Factor, Flips, IndexSet, Lit, Problem};

#[derive(Default)]
pub(super) struct Focused {
    /// The budget that is left over; negative after a run that took more.
    saved: i64,
}

impl Solver for Focused {
    fn applies(&self, task: &Task<'_>) -> bool {
        task.best.is_none()
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, mut rng) = (Finding::default(), Rng::with_seed(task.seed));
        let nodes = Nodes::new(task.problem);
        self.saved += task.budget as i64;
        while self.saved > 0 && finding.best.is_none() && !task.halt.now() {
            let budget = RESTART.steps(task.problem.size()).min(task.budget);
            let noise = NOISES.start + (NOISES.end - NOISES.start) * rng.f32();
            let (mut state, mut pace) = (State::new(task, &nodes, rng.fork()), task.halt.pace());
            while !state.broken.is_empty()
                && state.steps < budget
                && pace.reach(state.steps).is_ok()
            {
                state.try_move(noise);
            }
            if state.broken.is_empty() {
                finding.offer(
                    Flips::new(task.problem, task.adjacency(), state.values).into_local_optimum(),
                );
            }
            self.saved -= budget as i64;
            finding.used.local_searches += 1;
        }
        finding
    }
}

struct State<'a> {
    problem: &'a Problem,
    adjacency: &'a Adjacency,
    nodes: &'a Nodes,
    /// Per node.
    states: Vec<usize>,
    values: Vec<bool>,
    /// Per term, its true literals and their bounds.
    counts: Vec<(i32, i32, i32)>,
    broken: IndexSet,
    rng: Rng,
    steps: u64,
}

impl<'a> State<'a> {
    fn new(task: &Task<'a>, nodes: &'a Nodes, mut rng: Rng) -> Self {
        let problem = task.problem;
        let states =
            Vec::from_iter((0..nodes.len as u32).map(|node| rng.usize(..nodes.size(node))));
        let (values, mut broken) = (nodes.values(&states), IndexSet::new(problem.terms.len()));
        let counts = Vec::from_iter(problem.terms.iter().enumerate().map(|(index, term)| {
            let trues = problem.trues(term, &values);
            broken.set(index, term.factor.excess(trues) > 0);
            match term.factor {
                Factor::Between(min, max) => (trues as i32, min as i32, max as i32),
                _ => (trues as i32, 0, i32::MAX),
            }
        }));
        let (adjacency, steps) = (task.adjacency(), problem.size());
        Self { problem, adjacency, nodes, states, values, counts, broken, rng, steps }
    }

    fn try_move(&mut self, noise: f32) {
        let term = self.broken[self.rng.usize(..self.broken.len())] as usize;
        let literals = self.problem.literals_of(&self.problem.terms[term]);
        let (literal, (trues, _, max)) =
            (literals[self.rng.usize(..literals.len())], self.counts[term]);
        self.steps += 4;
        if literal.holds(&self.values) != (trues > max) {
            return;
        }
        // The literal changes if its node leaves the state that stands for it, or else enters that.
        let node = self.nodes.of[literal.index()] as usize;
        let (choices, old) = (&self.nodes.states[node], self.states[node]);
        let state =
            choices.iter().position(|choice| choice.is_some_and(|l| l.var() == literal.var()));
        let new = state
            .filter(|&state| state != old)
            .unwrap_or_else(|| (old + self.rng.usize(1..choices.len())) % choices.len());

        let changed = [choices[old], choices[new]].into_iter().flatten();
        let added: i32 = changed.clone().map(|literal| self.flip(literal)).sum();
        if added > 0 && self.rng.f32() >= noise.powi(added) {
            return changed.for_each(|literal| _ = self.flip(literal));
        }
        self.states[node] = new;
        for occurrence in changed.flat_map(|literal| &self.adjacency.occurrences[literal.index()]) {
            let (trues, min, max) = self.counts[occurrence.term()];
            self.broken.set(occurrence.term(), trues < min || trues > max);
        }
    }

    /// Flips a literal's variable, and returns the change in violations.
    #[inline]
    fn flip(&mut self, literal: Lit) -> i32 {
        let (var, mut change) = (literal.index(), 0);
        self.values[var] ^= true;
        for occurrence in &self.adjacency.occurrences[var] {
            let (trues, min, max) = &mut self.counts[occurrence.term()];
            let excess = |trues: i32| (*min - trues).max(trues - *max).max(0);
            change -= excess(*trues);
            *trues +=
                if self.problem.literals[occurrence.at()].holds(&self.values) { 1 } else { -1 };
            change += excess(*trues);
        }
        self.steps += self.adjacency.occurrences[var].len() as u64;
        change
    }
}
