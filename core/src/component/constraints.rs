//! Ground constraints as the grounder makes them: real weights, nothing merged.

use crate::ground::{HARD, Lit};
use crate::ilp::Bounds;

/// What a constraint asks of its literals.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Demand {
    /// A clause of this weight, which may be negative or [`HARD`].
    Clause(f64),
    /// This cost for each pair that is true.
    Clique(f64),
    /// A number of them are true. An empty range cannot be met.
    Between(u32, u32),
}

impl Demand {
    /// What it costs when `trues` literals are true; [`HARD`] if that is forbidden.
    pub fn cost(self, trues: u32) -> f64 {
        match self {
            Self::Clause(weight) if (trues == 0) == (weight > 0.0) => weight.abs(),
            Self::Clique(weight) => weight * f64::from(trues) * (f64::from(trues) - 1.0) / 2.0,
            Self::Between(min, max) if trues < min || trues > max => HARD,
            _ => 0.0,
        }
    }
}

/// In each constraint the literals are sorted, and no variable occurs twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constraints {
    literals: Vec<Lit>,
    ends: Vec<u32>,
    demands: Vec<Demand>,
}

impl Constraints {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> (Demand, &[Lit]) {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        (self.demands[index], &self.literals[start as usize..self.ends[index] as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = (Demand, &[Lit])> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Adds a constraint on literals of distinct variables.
    pub fn push(&mut self, demand: Demand, literals: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        self.literals.extend(literals);
        self.literals[start..].sort_unstable();
        self.close(demand);
    }

    /// Adds a clause. It may be empty, repeat literals, or hold a variable with both signs.
    pub fn push_clause(&mut self, weight: f64, literals: impl IntoIterator<Item = Lit>) {
        match self.push_open_clause(weight, literals) {
            // Always violated, which is what an empty clause of positive weight is.
            Some(holds) if holds == (weight < 0.0) => self.close(Demand::Clause(weight.abs())),
            _ => {}
        }
    }

    /// Adds a clause, unless it is empty or a tautology: then returns its value.
    #[inline]
    pub fn push_open_clause(
        &mut self,
        weight: f64,
        literals: impl IntoIterator<Item = Lit>,
    ) -> Option<bool> {
        let start = self.literals.len();
        literals.into_iter().for_each(|literal| self.literals.push(literal));
        let own = &mut self.literals[start..];
        own.sort_unstable();
        if own.is_empty() {
            return Some(false);
        }
        if own.windows(2).any(|pair| pair[0].var() == pair[1].var()) {
            let mut own = self.literals.split_off(start);
            own.dedup();
            if own.windows(2).any(|pair| pair[0] == !pair[1]) {
                return Some(true);
            }
            self.literals.extend(own);
        }
        self.close(Demand::Clause(weight));
        None
    }

    pub fn push_bounds(&mut self, bounds: &Bounds) {
        let clamp = |bound: i64| bound.clamp(0, u32::MAX.into()) as u32;
        let min = if bounds.max < 0 { 1 } else { clamp(bounds.min) };
        self.push(Demand::Between(min, clamp(bounds.max)), bounds.literals.iter().copied());
    }

    fn close(&mut self, demand: Demand) {
        self.ends.push(self.literals.len() as u32);
        self.demands.push(demand);
    }
}
