//! An assignment that knows, at all times, what flipping each variable would do.

use super::IndexSet;
use super::problem::{Assignment, Cost, Graph, Problem, Shape};

pub(super) struct Flips<'a> {
    pub problem: &'a Problem,
    pub graph: &'a Graph,
    pub values: Vec<bool>,
    /// Relative to the assignment that it started from.
    pub cost: Cost,
    /// The change in cost that each flip would make.
    pub deltas: Vec<Cost>,
    /// The change in hard violations that each flip would make.
    pub breaks: Vec<i32>,
    /// The hard factors that fail.
    pub broken: IndexSet,
    pub trues: Vec<u32>,
    /// Terms touched so far.
    pub steps: u64,
}

impl<'a> Flips<'a> {
    pub fn new(problem: &'a Problem, graph: &'a Graph, values: Vec<bool>) -> Self {
        let mut deltas = problem.unary.clone();
        for pair in &problem.pairs {
            deltas[pair.a as usize] += pair.weight * Cost::from(values[pair.b as usize]);
            deltas[pair.b as usize] += pair.weight * Cost::from(values[pair.a as usize]);
        }
        deltas
            .iter_mut()
            .zip(&values)
            .filter(|(_, value)| **value)
            .for_each(|(delta, _)| *delta = -*delta);
        let trues =
            problem.factors.iter().map(|factor| problem.trues(factor, &values) as u32).collect();
        let (breaks, steps) = (vec![0; problem.len()], problem.size());
        let broken = IndexSet::new(problem.factors.len());
        let mut flips =
            Self { problem, graph, values, cost: 0, deltas, breaks, broken, trues, steps };
        for (index, factor) in problem.factors.iter().enumerate() {
            let trues = i64::from(flips.trues[index]);
            flips.adjust(index, usize::MAX, effects(factor.shape, trues));
            flips.broken.set(index, factor.shape.excess(trues) > 0);
        }
        flips
    }

    #[inline]
    pub fn flip(&mut self, var: usize) {
        let (problem, graph) = (self.problem, self.graph);
        let value = !self.values[var];
        self.values[var] = value;
        self.cost += self.deltas[var];
        self.deltas[var] = -self.deltas[var];
        self.breaks[var] = -self.breaks[var];
        graph.neighbours(problem, var).for_each(|(other, weight)| {
            self.deltas[other] += if self.values[other] == value { -weight } else { weight };
        });
        for &(index, at) in &graph.factors[var] {
            let (index, shape) = (index as usize, problem.factors[index as usize].shape);
            let before = i64::from(self.trues[index]);
            let after =
                before + if problem.literals[at as usize].positive() == value { 1 } else { -1 };
            self.trues[index] = after as u32;
            let (old, new) = (effects(shape, before), effects(shape, after));
            if old != new {
                self.adjust(index, var, [new[0] - old[0], new[1] - old[1]]);
            }
            if matches!(shape, Shape::Between(..)) {
                self.broken.set(index, shape.excess(after) > 0);
            }
        }
        self.steps +=
            (1 + graph.below[var].len() + graph.above(var).len() + 3 * graph.factors[var].len())
                as u64;
    }

    /// Adds to what flipping a false and a true literal of the factor would do.
    #[inline]
    fn adjust(&mut self, index: usize, except: usize, changes: [i64; 2]) {
        let factor = &self.problem.factors[index];
        let others =
            self.problem.literals_of(factor).iter().filter(|literal| literal.index() != except);
        for literal in others {
            let change = changes[usize::from(literal.holds(&self.values))];
            match factor.shape {
                Shape::Between(..) => self.breaks[literal.index()] += change as i32,
                _ => self.deltas[literal.index()] += change,
            }
        }
        self.steps += factor.span.len() as u64;
    }

    /// Takes every flip that is harmless and either saves cost or makes a variable false.
    pub fn descend(&mut self) {
        self.take_while_any(|flips, var| flips.deltas[var] < Cost::from(flips.values[var]));
    }

    /// Takes the `wanted` flips that break nothing, until there is none.
    fn take_while_any(&mut self, wanted: impl Fn(&Self, usize) -> bool) {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for var in 0..self.values.len() {
                if self.breaks[var] == 0 && wanted(self, var) {
                    self.flip(var);
                    moved = true;
                }
            }
        }
    }
}

/// The change in cost, or for a hard factor in violations, from one more and one less true literal.
#[inline]
fn effects(shape: Shape, trues: i64) -> [i64; 2] {
    match shape {
        Shape::Clause(weight) => [-weight * i64::from(trues == 0), weight * i64::from(trues == 1)],
        Shape::Clique(weight) => [weight * trues, -weight * (trues - 1)],
        Shape::Between(..) => [1, -1].map(|step| shape.excess(trues + step) - shape.excess(trues)),
    }
}

/// `values`, no dearer, with no variable true that could as well be false.
pub(super) fn tidy(problem: &Problem, graph: &Graph, values: Vec<bool>) -> Option<Assignment> {
    let mut flips = Flips::new(problem, graph, values);
    flips.descend();
    problem.assignment(flips.values)
}

/// `values` with every variable false that can be, one by one, at no cost.
pub(super) fn release(problem: &Problem, values: Vec<bool>) -> Vec<bool> {
    let graph = Graph::new(problem);
    let mut flips = Flips::new(problem, &graph, values);
    flips.take_while_any(|flips, var| flips.values[var] && flips.deltas[var] <= 0);
    flips.values
}
