//! Fixes what hard factors force and what is dominated, and splits the rest into components.

use std::collections::VecDeque;

use super::builder::Builder;
use super::problem::{Cost, Graph, Pair, Problem, Shape};
use super::union_find::UnionFind;
use crate::ground::{Lit, Var};

/// A factor with more free literals than this does not wake them all for each one that is fixed.
const WAKE: u32 = 16;

/// A connected problem, and the variable of its parent that each of its own stands for.
pub(super) struct Part {
    pub problem: Problem,
    pub vars: Vec<Var>,
}

/// A problem with some variables fixed, in a way that keeps an optimal assignment.
pub(super) struct Reduced {
    /// False for the variables of `parts`.
    pub values: Vec<bool>,
    /// The cost beyond that of the parts.
    pub constant: Cost,
    pub parts: Vec<Part>,
    pub propagated: u64,
    pub dominated: u64,
    /// Some variable was made true where false may turn out to cost the same.
    pub ties: bool,
}

/// `None` if the hard factors refute the `given` literals.
pub(super) fn reduce(problem: &Problem, graph: &Graph, given: &[Lit]) -> Option<Reduced> {
    let mut state = State::new(problem, graph);
    given.iter().for_each(|&literal| state.fix(literal));
    state.settle()?;
    if given.is_empty() {
        (0..problem.factors.len()).for_each(|factor| state.drop_dear_literals(factor));
        state.settle()?;
    }
    Some(state.split())
}

struct State<'a> {
    problem: &'a Problem,
    graph: &'a Graph,
    values: Vec<Option<bool>>,
    /// Per variable, the least and most that its unary and pairs can charge for being true.
    range: Vec<(Cost, Cost)>,
    /// Per factor, its true and its free literals.
    counts: Vec<(u32, u32)>,
    hard_queue: Vec<u32>,
    queue: VecDeque<Var>,
    queued: Vec<bool>,
    propagated: u64,
    dominated: u64,
    ties: bool,
}

impl<'a> State<'a> {
    fn new(problem: &'a Problem, graph: &'a Graph) -> Self {
        let mut range: Vec<(Cost, Cost)> = problem.unary.iter().map(|&cost| (cost, cost)).collect();
        for pair in &problem.pairs {
            for var in [pair.a, pair.b] {
                range[var as usize].0 += pair.weight.min(0);
                range[var as usize].1 += pair.weight.max(0);
            }
        }
        let hard =
            problem.factors.iter().zip(0..).filter(|(f, _)| matches!(f.shape, Shape::Between(..)));
        Self {
            problem,
            graph,
            values: vec![None; problem.len()],
            range,
            counts: problem.factors.iter().map(|factor| (0, factor.span.len() as u32)).collect(),
            hard_queue: hard.map(|(_, index)| index).collect(),
            queue: (0..problem.len() as Var).collect(),
            queued: vec![true; problem.len()],
            propagated: 0,
            dominated: 0,
            ties: false,
        }
    }

    fn wake(&mut self, var: usize) {
        if !self.queued[var] && self.values[var].is_none() {
            self.queued[var] = true;
            self.queue.push_back(var as Var);
        }
    }

    /// Makes a free literal true.
    fn fix(&mut self, literal: Lit) {
        let (problem, graph) = (self.problem, self.graph);
        self.values[literal.index()] = Some(literal.positive());
        graph.neighbours(problem, literal.index()).for_each(|(other, weight)| {
            let now = weight * Cost::from(literal.positive());
            self.range[other].0 += now - weight.min(0);
            self.range[other].1 += now - weight.max(0);
            self.wake(other);
        });
        for &(index, at) in &graph.factors[literal.index()] {
            let factor = &problem.factors[index as usize];
            let was_live = self.is_live(index as usize);
            let made_true = problem.literals[at as usize] == literal;
            let (trues, free) = &mut self.counts[index as usize];
            *trues += u32::from(made_true);
            *free -= 1;
            let few = *free <= WAKE;
            if was_live && (few || !self.is_live(index as usize)) {
                problem.literals_of(factor).iter().for_each(|other| self.wake(other.index()));
            }
            if was_live && matches!(factor.shape, Shape::Between(..)) {
                self.hard_queue.push(index);
            }
        }
    }

    /// Whether the factor still depends on its free literals, or has failed.
    fn is_live(&self, index: usize) -> bool {
        let (trues, free) = self.counts[index];
        match self.problem.factors[index].shape {
            Shape::Clause(_) => trues == 0 && free > 0,
            Shape::Clique(_) => free > 0,
            Shape::Between(min, max) => trues < min || trues + free > max,
        }
    }

    /// Runs both rules until neither applies; `None` on a contradiction.
    fn settle(&mut self) -> Option<()> {
        loop {
            if let Some(index) = self.hard_queue.pop() {
                self.propagate(index as usize)?;
            } else if let Some(var) = self.queue.pop_front() {
                self.queued[var as usize] = false;
                if self.values[var as usize].is_none() {
                    self.try_dominance(var);
                }
            } else {
                return Some(());
            }
        }
    }

    fn propagate(&mut self, index: usize) -> Option<()> {
        let (factor, (trues, free)) = (&self.problem.factors[index], self.counts[index]);
        let Shape::Between(min, max) = factor.shape else { return Some(()) };
        if trues > max || trues + free < min || min > max {
            return None;
        }
        if free > 0 && (trues == max || trues + free == min) {
            for &literal in self.problem.literals_of(factor) {
                if self.values[literal.index()].is_none() {
                    self.propagated += 1;
                    self.fix(if trues == max { !literal } else { literal });
                }
            }
        }
        Some(())
    }

    /// Fixes `var` if one value is never worse, whatever the other variables do.
    fn try_dominance(&mut self, var: Var) {
        let (mut least, mut most) = self.range[var as usize];
        let (mut true_is_safe, mut false_is_safe) = (true, true);
        for &(index, at) in &self.graph.factors[var as usize] {
            let (trues, free) = self.counts[index as usize];
            let positive = self.problem.literals[at as usize].positive();
            let shape = self.problem.factors[index as usize].shape;
            if let Shape::Between(min, max) = shape {
                let (can_overflow, can_starve) = (trues + free > max, trues < min);
                true_is_safe &= !if positive { can_overflow } else { can_starve };
                false_is_safe &= !if positive { can_starve } else { can_overflow };
            } else {
                // The step from k to k + 1 true literals is monotone in k, so the ends bound it.
                let step = |k: u32| shape.cost(i64::from(k) + 1) - shape.cost(k.into());
                let ends =
                    [step(trues), step(trues + free - 1)].map(|s| if positive { s } else { -s });
                least += ends[0].min(ends[1]);
                most += ends[0].max(ends[1]);
            }
        }
        if false_is_safe && least >= 0 {
            self.dominated += 1;
            self.fix(Lit::new(var, false));
        } else if true_is_safe && most <= 0 {
            self.dominated += 1;
            self.ties |= most == 0;
            self.fix(Lit::new(var, true));
        }
    }

    /// Of the literals that occur in this factor only, a cheaper one can always stand in for a
    /// dearer one, so only as many as can be of use are kept.
    fn drop_dear_literals(&mut self, index: usize) {
        let (factor, (trues, free)) = (&self.problem.factors[index], self.counts[index]);
        if !self.is_live(index) {
            return;
        }
        let private = self.problem.literals_of(factor).iter().filter_map(|&literal| {
            let (var, (least, most)) = (literal.index(), self.range[literal.index()]);
            let alone =
                self.values[var].is_none() && least == most && self.graph.factors[var].len() == 1;
            alone.then_some((if literal.positive() { least } else { -least }, literal))
        });
        let mut private: Vec<(Cost, Lit)> = private.collect();
        private.sort_unstable();
        for (count, (cost, literal)) in (trues..).zip(private) {
            let useless = match factor.shape {
                Shape::Clause(weight) => weight > 0 && count > 0 && cost >= 0,
                Shape::Clique(weight) => cost + weight * Cost::from(count) >= 0,
                Shape::Between(min, max) => {
                    count >= min && cost >= 0 || count >= max && trues + free > max
                }
            };
            if useless {
                self.dominated += 1;
                self.ties |= !literal.positive();
                self.fix(!literal);
            }
        }
    }

    fn split(self) -> Reduced {
        let problem = self.problem;
        let free = |var: Var| self.values[var as usize].is_none();
        let values: Vec<bool> = self.values.iter().map(|&value| value == Some(true)).collect();
        let mut sets = UnionFind::new(problem.len());
        let mut unary = problem.unary.clone();
        let mut constant: Cost = unary.iter().zip(&values).map(|(&c, &v)| c * Cost::from(v)).sum();
        for pair in &problem.pairs {
            let (a, b) = (pair.a as usize, pair.b as usize);
            match (free(pair.a), free(pair.b)) {
                (true, true) => sets.union(pair.a, pair.b),
                (true, false) => unary[a] += pair.weight * Cost::from(values[b]),
                (false, true) => unary[b] += pair.weight * Cost::from(values[a]),
                (false, false) => constant += pair.weight * Cost::from(values[a] & values[b]),
            }
        }
        for (_, factor) in
            problem.factors.iter().enumerate().filter(|&(index, _)| self.is_live(index))
        {
            let vars = problem.literals_of(factor).iter().map(|literal| literal.var());
            vars.filter(|&var| free(var)).reduce(|a, b| {
                sets.union(a, b);
                b
            });
        }

        // Each free variable's part, and its number there.
        let mut places = vec![(0, 0); problem.len()];
        let mut parts: Vec<(Builder, Vec<Var>)> = Vec::new();
        for var in (0..problem.len() as Var).filter(|&var| free(var)) {
            let root = sets.find(var);
            let part = if root == var { parts.len() } else { places[root as usize].0 };
            parts.resize_with(parts.len().max(part + 1), Default::default);
            let (builder, vars) = &mut parts[part];
            places[var as usize] = (part, vars.len() as Var);
            builder.problem.unary.push(unary[var as usize]);
            vars.push(var);
        }
        if let [(only, _)] = &mut parts[..] {
            only.problem.pairs.reserve(problem.pairs.len());
        }
        for pair in problem.pairs.iter().filter(|pair| free(pair.a) && free(pair.b)) {
            let ((part, a), (_, b)) = (places[pair.a as usize], places[pair.b as usize]);
            parts[part].0.problem.pairs.push(Pair { a, b, ..*pair });
        }
        let mut literals = Vec::new();
        for (index, factor) in problem.factors.iter().enumerate() {
            let trues = self.counts[index].0;
            if !self.is_live(index) {
                constant += factor.shape.cost(trues.into());
                continue;
            }
            let mut part = 0;
            literals.clear();
            for at in factor.span.clone().filter(|&at| free(problem.literals[at].var())) {
                let (own, var) = places[problem.literals[at].index()];
                literals.push((problem.literals[at].renamed(var), problem.messages[at]));
                part = own;
            }
            let builder = &mut parts[part].0;
            let shape = match factor.shape {
                Shape::Between(min, max) => Shape::Between(min.saturating_sub(trues), max - trues),
                Shape::Clique(weight) if trues > 0 => {
                    constant += factor.shape.cost(trues.into());
                    literals
                        .iter()
                        .for_each(|&(l, _)| builder.add_unary(l, weight * Cost::from(trues)));
                    factor.shape
                }
                shape => shape,
            };
            builder.add(shape, &literals);
        }

        let parts = Vec::from_iter(parts.into_iter().map(|(mut builder, vars)| {
            builder.merge_pairs();
            constant += builder.constant;
            Part { problem: builder.problem, vars }
        }));
        let Self { propagated, dominated, ties, .. } = self;
        Reduced { values, constant, parts, propagated, dominated, ties }
    }
}
