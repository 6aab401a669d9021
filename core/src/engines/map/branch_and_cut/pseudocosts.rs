//! Which variable to branch on: the one whose two sides promise to raise the bound most, going by
//! what branching on it has done before.
//!
//! T. Achterberg, T. Koch and A. Martin, "Branching rules revisited", Operations Research Letters
//! 33(1), 2005.

use crate::common::tuning::cuts::WHOLE;
use crate::graph::{Adjacency, Lit, Problem, Var};

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

pub(super) struct Pseudocosts {
    /// Per variable and value, the gain in bound per unit of change.
    by_variable: Vec<[Mean; 2]>,
    all: Mean,
    /// Per variable, its pairs and terms over the average. It stands in for a history.
    degrees: Vec<f64>,
}

impl Pseudocosts {
    pub fn new(problem: &Problem, adjacency: &Adjacency) -> Self {
        let degree =
            |var| (1 + adjacency.pair_degree(var) + adjacency.occurrences[var].len()) as f64;
        let average = (0..problem.len()).map(degree).sum::<f64>() / problem.len() as f64;
        Self {
            by_variable: vec![Default::default(); problem.len()],
            all: Mean { sum: 1.0, count: 1.0 },
            degrees: (0..problem.len()).map(|var| degree(var) / average).collect(),
        }
    }

    pub fn record(&mut self, literal: Lit, gain_per_unit: f64) {
        let of_literal = &mut self.by_variable[literal.index()][usize::from(literal.positive())];
        for mean in [of_literal, &mut self.all] {
            mean.sum += gain_per_unit.max(0.0);
            mean.count += 1.0;
        }
    }

    /// `None` if no variable is fractional.
    pub fn choose(&self, values: &[f64]) -> Option<Var> {
        let typical = self.all.sum / self.all.count;
        let score = |var: usize| {
            let [down, up] = self.by_variable[var].map(|Mean { sum, count }| {
                (sum + 0.5 * typical * self.degrees[var]) / (count + 0.5)
            });
            down * values[var] * up * (1.0 - values[var])
        };
        let fractional =
            (0..self.by_variable.len()).filter(|&var| (WHOLE..1.0 - WHOLE).contains(&values[var]));
        fractional.max_by(|&a, &b| score(a).total_cmp(&score(b))).map(|var| var as Var)
    }
}
