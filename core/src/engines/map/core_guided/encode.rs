//! A problem's costs as weights on soft literals.

use super::objective::Objective;
use crate::engines::map::sat::Oracle;
use crate::graph::{Cost, Factor, Lit, Problem, Var};

impl Objective {
    pub fn new(problem: &Problem, oracle: &mut Oracle) -> Self {
        let mut objective = Self::default();
        let mut unary = objective.add_pairs(problem, oracle);
        for term in &problem.terms {
            let literals = problem.literals_of(term);
            match term.factor {
                Factor::Clause(weight @ 0..) => objective.add_clause(weight, literals, oracle),
                Factor::Clause(weight) => {
                    let some = oracle.fresh();
                    literals.iter().for_each(|&literal| oracle.add_clause([!literal, some]));
                    objective.add(!some, weight);
                }
                Factor::Clique(weight) => {
                    _ = objective.add_counter(literals, weight, weight, oracle)
                }
                Factor::Between(1, 1) => objective.add_choice(literals, &mut unary, oracle),
                Factor::Between(..) => {}
            }
        }
        (0..).zip(unary).for_each(|(var, cost)| objective.add(Lit::new(var, true), cost));
        objective
    }

    /// Writes each product as clauses, and returns what that leaves of the variables' own costs.
    /// A product can be one clause or two halves. Halves are taken if they leave less, as they do
    /// when the model's formulas were equivalences.
    fn add_pairs(&mut self, problem: &Problem, oracle: &mut Oracle) -> Vec<Cost> {
        let [whole, halved] = [false, true].map(|is_halved| {
            let mut unary = problem.unary.clone();
            for pair in &problem.pairs {
                let half = if is_halved { pair.weight / 2 } else { 0 };
                unary[pair.a as usize] += if pair.weight > 0 { half } else { pair.weight - half };
                unary[pair.b as usize] += half;
            }
            unary
        });
        let total = |unary: &[Cost]| unary.iter().map(|cost| cost.abs()).sum::<Cost>();
        let is_halved = total(&halved) < total(&whole);
        for pair in &problem.pairs {
            let [a, b] = [pair.a, pair.b].map(|var: Var| Lit::new(var, true));
            let half = if is_halved { pair.weight.abs() / 2 } else { 0 };
            let b = if pair.weight > 0 { b } else { !b };
            self.add_clause(pair.weight.abs() - half, &[!a, !b], oracle);
            self.add_clause(half, &[a, b], oracle);
            self.bound -= if pair.weight > 0 { half } else { 0 };
        }
        if is_halved { halved } else { whole }
    }

    /// Takes over the own costs of literals of which exactly one is true. The least is paid in any
    /// case, and each rise to the next is paid if none of the cheaper ones is true.
    fn add_choice(&mut self, literals: &[Lit], unary: &mut [Cost], oracle: &mut Oracle) {
        let mut options = Vec::new();
        for &literal in literals {
            let cost = std::mem::take(&mut unary[literal.index()]);
            self.bound += if literal.positive() { 0 } else { cost };
            options.push((if literal.positive() { cost } else { -cost }, literal));
        }
        options.sort_unstable();
        self.bound += options.first().map_or(0, |&(least, _)| least);
        self.add_ladder(&options, oracle);
    }

    fn add_clause(&mut self, weight: Cost, literals: &[Lit], oracle: &mut Oracle) {
        if weight > 0 {
            let none = oracle.fresh();
            oracle.add_clause(literals.iter().copied().chain([none]));
            self.add(none, weight);
        }
    }
}
