//! A cost as a bound and weights on literals, and how a core rewrites it.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::engines::map::sat::{Oracle, Totalizer};
use crate::graph::{Cost, Lit, Var};

/// An assignment costs at least the bound plus the weights of the true soft literals, and exactly
/// that if none is true and every core is counted.
#[derive(Default)]
pub(super) struct Objective {
    pub bound: Cost,
    /// By the code of a literal. It is soft if this is positive.
    weights: Vec<Cost>,
    /// Each counter by its last output. Its next one is needed once that can be true.
    ends: FxHashMap<Lit, usize>,
    counters: Vec<Counter>,
    /// Cores that were paid for once, with their weights, and have no counter yet.
    uncounted: Vec<(Vec<Lit>, Cost)>,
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
    /// Adds each rise in the sorted costs as a soft literal, true if no option before it holds.
    /// A core then names one rung, where it would otherwise name every dearer option.
    pub fn add_ladder(&mut self, options: &[(Cost, Lit)], oracle: &mut Oracle) {
        let mut cheaper = Vec::new();
        for (&(cost, option), &(next, _)) in options.iter().zip(options.iter().skip(1)) {
            cheaper.push(option);
            if next > cost {
                if cheaper.len() > 1 {
                    let none = oracle.fresh();
                    cheaper.iter().for_each(|&literal| oracle.add_clause([!literal, !none]));
                    oracle.add_clause(cheaper.drain(..).chain([none]));
                    cheaper.push(!none);
                }
                self.add(!cheaper[0], next - cost);
            }
        }
    }

    /// Adds a cost of either sign for `literal` being true.
    pub fn add(&mut self, literal: Lit, weight: Cost) {
        self.bound += weight.min(0);
        if weight != 0 {
            let dear = if weight > 0 { literal } else { !literal };
            if self.weights.len() <= dear.code() {
                self.weights.resize(2 * dear.index() + 2, 0);
            }
            self.weights[dear.code()] += weight.abs();
        }
    }

    /// Charges for each true literal after the first, and returns the soft literal for the second.
    pub fn add_counter(
        &mut self,
        literals: &[Lit],
        weight: Cost,
        rise: Cost,
        oracle: &mut Oracle,
    ) -> Option<Lit> {
        self.counters.push(Counter {
            totalizer: Totalizer::new(literals),
            outputs: 0,
            weight,
            rise,
        });
        self.extend_counter(self.counters.len() - 1, oracle)
    }

    /// Makes its next output soft, and returns that.
    fn extend_counter(&mut self, index: usize, oracle: &mut Oracle) -> Option<Lit> {
        let counter = &mut self.counters[index];
        counter.outputs += 1;
        let output = counter.totalizer.more_than(counter.outputs, oracle)?;
        let weight = counter.weight;
        counter.weight += counter.rise;
        self.add(output, weight);
        self.ends.insert(output, index);
        Some(output)
    }

    /// What it costs that this assumption fails.
    pub fn weight(&self, assumption: Lit) -> Cost {
        self.weights.get((!assumption).code()).copied().unwrap_or(0)
    }

    /// Lowers that, and returns the output that becomes soft in turn.
    fn relieve(&mut self, assumption: Lit, by: Cost, oracle: &mut Oracle) -> Option<Lit> {
        self.weights[(!assumption).code()] -= by;
        let counter = self.ends.remove(&!assumption)?;
        self.extend_counter(counter, oracle)
    }

    /// That the soft literals of at least this weight are false, the heaviest first.
    pub fn assumptions(&self, stratum: Cost) -> Vec<Lit> {
        let vars = 0..(self.weights.len() / 2) as Var;
        let literals = vars.flat_map(|var| [true, false].map(|value| Lit::new(var, value)));
        let mut assumptions = Vec::from_iter(literals.filter(|&l| self.weight(l) >= stratum));
        assumptions.sort_by_key(|&assumption| Reverse(self.weight(assumption)));
        assumptions
    }

    /// The next stratum, down to half of the greatest weight that is left out so far.
    pub fn stratum_below(&self, stratum: Cost) -> Option<Cost> {
        let left_out = self.weights.iter().filter(|weight| (1..stratum).contains(weight));
        Some(left_out.max()? / 2 + 1)
    }

    /// Moves into the bound what it costs that one of these assumptions fails. Returns the
    /// assumptions that are new.
    pub fn pay(&mut self, core: &[Lit], oracle: &mut Oracle) -> Vec<Lit> {
        let least = core.iter().map(|&assumption| self.weight(assumption)).min().unwrap_or(0);
        self.bound += least;
        let outputs = core.iter().filter_map(|&member| self.relieve(member, least, oracle));
        let new = outputs.map(|output| !output).collect();
        let dear = Vec::from_iter(core.iter().map(|&assumption| !assumption));
        oracle.add_clause(dear.iter().copied());
        if core.len() > 1 {
            self.uncounted.push((dear, least));
        }
        new
    }

    /// Pays for assumptions of which at most one can hold. Each is an option that saves its weight.
    pub fn pay_all_but_one(&mut self, rivals: &[Lit], oracle: &mut Oracle) {
        let mut options = Vec::from_iter(rivals.iter().map(|&rival| (-self.weight(rival), rival)));
        options.sort_unstable();
        self.bound -= options[1..].iter().map(|&(cost, _)| cost).sum::<Cost>();
        options.iter().for_each(|&(cost, rival)| _ = self.relieve(rival, -cost, oracle));
        // The last option is to take none, and a ladder never reads that one's literal.
        options.push((0, rivals[0]));
        self.add_ladder(&options, oracle);
    }

    /// Gives a core its counter, if one lacks it, and returns the assumption that only one of its
    /// members fails.
    pub fn count_core(&mut self, oracle: &mut Oracle) -> Option<Lit> {
        let (core, weight) = self.uncounted.pop()?;
        self.add_counter(&core, weight, 0, oracle).map(|output| !output)
    }

    /// Forbids the soft literals that no assignment of cost `cutoff` or less can afford. The best
    /// assignment stays allowed, so a bound above its cost is always a fault.
    pub fn harden(&mut self, cutoff: Cost, oracle: &mut Oracle) {
        for assumption in self.assumptions((cutoff - self.bound).max(0) + 1) {
            self.weights[(!assumption).code()] = 0;
            oracle.add_clause([assumption]);
        }
    }
}
