//! A problem's cost as a bound and weights on literals, and how a core rewrites it.

use std::collections::BTreeMap;

use crate::engines::map::sat::{Oracle, Totalizer};
use crate::graph::{Cost, Factor, Lit, Problem, Var};

/// An assignment costs at least the bound plus the weights of the true soft literals, and exactly
/// that if none is true and every core is counted.
pub(super) struct Objective {
    pub bound: Cost,
    soft: BTreeMap<Lit, Soft>,
    counters: Vec<Counter>,
    /// Cores that were paid for once, with their weights, and have no counter yet.
    uncounted: Vec<(Vec<Lit>, Cost)>,
}

struct Soft {
    /// Positive.
    weight: Cost,
    /// The counter whose last output this is. Its next one is needed once this can be true.
    ends: Option<usize>,
}

/// Charges for each true literal after the first.
struct Counter {
    totalizer: Totalizer,
    /// The outputs that are soft so far.
    outputs: usize,
    /// What the next one weighs, and how much more each after it does.
    weight: Cost,
    rise: Cost,
}

impl Objective {
    pub fn new(problem: &Problem, oracle: &mut Oracle) -> Self {
        let (soft, counters, uncounted) = Default::default();
        let mut objective = Self { bound: 0, soft, counters, uncounted };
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
                Factor::Clique(weight) => objective.add_counter(literals, weight, weight, oracle),
                // One of them is true in any case, so the cheapest may as well be free.
                Factor::Between(1, 1) if literals.iter().all(|literal| literal.positive()) => {
                    let least = literals.iter().map(|l| unary[l.index()]).min().unwrap_or(0);
                    literals.iter().for_each(|literal| unary[literal.index()] -= least);
                    objective.bound += least;
                }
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

    /// Adds a cost of either sign for `literal` being true.
    fn add(&mut self, literal: Lit, weight: Cost) {
        self.bound += weight.min(0);
        if weight != 0 {
            let dear = if weight > 0 { literal } else { !literal };
            self.soft.insert(dear, Soft { weight: weight.abs(), ends: None });
        }
    }

    fn add_clause(&mut self, weight: Cost, literals: &[Lit], oracle: &mut Oracle) {
        if weight > 0 {
            let none = oracle.fresh();
            oracle.add_clause(literals.iter().copied().chain([none]));
            self.add(none, weight);
        }
    }

    fn add_counter(&mut self, literals: &[Lit], weight: Cost, rise: Cost, oracle: &mut Oracle) {
        self.counters.push(Counter {
            totalizer: Totalizer::new(literals),
            outputs: 0,
            weight,
            rise,
        });
        self.extend_counter(self.counters.len() - 1, oracle);
    }

    fn extend_counter(&mut self, index: usize, oracle: &mut Oracle) {
        let counter = &mut self.counters[index];
        counter.outputs += 1;
        if let Some(output) = counter.totalizer.more_than(counter.outputs, oracle) {
            self.soft.insert(output, Soft { weight: counter.weight, ends: Some(index) });
            counter.weight += counter.rise;
        }
    }

    /// That the soft literals of at least this weight are false.
    pub fn assumptions(&self, stratum: Cost) -> Vec<Lit> {
        self.soft
            .iter()
            .filter(|(_, soft)| soft.weight >= stratum)
            .map(|(&dear, _)| !dear)
            .collect()
    }

    /// The next stratum, down to half of the greatest weight that is left out so far.
    pub fn stratum_below(&self, stratum: Cost) -> Option<Cost> {
        let weights = self.soft.values().map(|soft| soft.weight);
        Some(weights.filter(|&weight| weight < stratum).max()? / 2 + 1)
    }

    /// Moves into the bound what it costs that one of these assumptions fails.
    pub fn pay(&mut self, core: &[Lit], oracle: &mut Oracle) {
        let core = Vec::from_iter(core.iter().map(|&assumption| !assumption));
        let Some(least) = core.iter().map(|dear| self.soft[dear].weight).min() else { return };
        self.bound += least;
        for dear in &core {
            let Soft { weight, ends } = self.soft.remove(dear).expect("it was assumed");
            if weight > least {
                self.soft.insert(*dear, Soft { weight: weight - least, ends: None });
            }
            if let Some(counter) = ends {
                self.extend_counter(counter, oracle);
            }
        }
        oracle.add_clause(core.iter().copied());
        if core.len() > 1 {
            self.uncounted.push((core, least));
        }
    }

    /// Gives the cores their counters, and returns whether there were any.
    pub fn count_cores(&mut self, oracle: &mut Oracle) -> bool {
        let cores = std::mem::take(&mut self.uncounted);
        cores.iter().for_each(|(core, weight)| self.add_counter(core, *weight, 0, oracle));
        !cores.is_empty()
    }

    /// Forbids the soft literals that no assignment of cost `cutoff` or less can afford. The best
    /// assignment stays allowed, so a bound above its cost is always a fault.
    pub fn harden(&mut self, cutoff: Cost, oracle: &mut Oracle) {
        for (dear, _) in self.soft.extract_if(.., |_, soft| soft.weight > cutoff - self.bound) {
            oracle.add_clause([!dear]);
        }
    }
}
