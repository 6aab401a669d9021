//! Rounds a world by fixing its variables, the weightiest first, each to its value in that world
//! unless propagation has forced it or refutes it. On an order this is Tideman's ranked pairs.

use fastrand::Rng;

use crate::common::halt::{Halt, Pace};
use crate::common::tuning::implicit::NOISE;
use crate::graph::{Adjacency, Factor, ImplicitRules, Lit, Problem, Term, Var};

pub(super) struct Dive<'a> {
    problem: &'a Problem,
    adjacency: &'a Adjacency,
    rules: &'a dyn ImplicitRules,
    values: Vec<Option<bool>>,
    /// The literals that are forced and have yet to be made true; `None` for a contradiction.
    forced: Vec<Option<Lit>>,
    pub pace: Pace<'a>,
}

impl<'a> Dive<'a> {
    pub fn new(
        problem: &'a Problem,
        adjacency: &'a Adjacency,
        rules: &'a dyn ImplicitRules,
        halt: Halt<'a>,
    ) -> Self {
        let (values, forced) = (vec![None; problem.len()], Vec::new());
        Self { problem, adjacency, rules, values, forced, pace: halt.pace() }
    }

    /// `None` if both values of some variable fail, or the run is stopped.
    pub fn run(&mut self, guide: &[bool], rng: &mut Rng) -> Option<Vec<bool>> {
        let problem = self.problem;
        problem.terms.iter().for_each(|term| self.inspect(term));
        self.inspect_rules(None);
        self.propagate()?;

        let mut weights = Vec::from_iter(problem.unary.iter().map(|cost| cost.abs() as f64));
        for pair in &problem.pairs {
            weights[pair.a as usize] += pair.weight.abs() as f64;
            weights[pair.b as usize] += pair.weight.abs() as f64;
        }
        weights.iter_mut().for_each(|weight| *weight *= NOISE.powf(rng.f64()));
        let mut order = Vec::from_iter(0..problem.len());
        order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        for var in order {
            if self.values[var].is_none() {
                let wanted = Lit::new(var as Var, guide[var]);
                [wanted, !wanted].into_iter().find_map(|literal| {
                    self.forced.push(Some(literal));
                    self.propagate()
                })?;
            }
        }
        self.values.iter().copied().collect()
    }

    /// Makes true all that is forced. On a contradiction, it takes all of that back.
    fn propagate(&mut self) -> Option<()> {
        let (problem, adjacency, mut trail) = (self.problem, self.adjacency, Vec::new());
        while let Some(next) = self.forced.pop() {
            let is_possible = |l: &Lit| self.values[l.index()] != Some(!l.positive());
            let Some(literal) = next.filter(is_possible).filter(|_| self.pace.take(1).is_ok())
            else {
                self.forced.clear();
                trail.into_iter().for_each(|var: usize| self.values[var] = None);
                return None;
            };
            if self.values[literal.index()].replace(literal.positive()).is_none() {
                trail.push(literal.index());
                self.inspect_rules(Some(!literal));
                for occurrence in &adjacency.occurrences[literal.index()] {
                    self.inspect(&problem.terms[occurrence.term()]);
                }
            }
        }
        Some(())
    }

    fn inspect_rules(&mut self, falsified: Option<Lit>) {
        let (values, forced) = (&self.values, &mut self.forced);
        self.pace.steps += self.rules.each_critical(falsified, values, &mut |clause| {
            forced.push(clause.iter().copied().find(|literal| values[literal.index()].is_none()));
        });
    }

    fn inspect(&mut self, term: &Term) {
        let Factor::Between(min, max) = term.factor else { return };
        let (literals, values) = (self.problem.literals_of(term), &self.values);
        let free = literals.iter().filter(|literal| values[literal.index()].is_none());
        let trues =
            literals.iter().filter(|l| values[l.index()] == Some(l.positive())).count() as u32;
        let most = trues + free.clone().count() as u32;
        if trues > max || most < min {
            self.forced.push(None);
        } else if trues == max || most == min {
            self.forced.extend(free.map(|&l| Some(if trues == max { !l } else { l })));
        }
        self.pace.steps += 2 * literals.len() as u64;
    }
}
