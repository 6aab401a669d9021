//! A linear constraint with whole coefficients.

use smallvec::SmallVec;

use crate::graph::Lit;

/// `least <= sum(coefficient * column) <= most`. The terms are sorted by column, and distinct.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub terms: SmallVec<[(u32, i32); 4]>,
    pub least: i32,
    pub most: i32,
}

impl Row {
    /// Between `min` and `max` of these literals, on distinct columns, are true.
    pub fn counting(literals: impl IntoIterator<Item = Lit>, min: u32, max: u32) -> Self {
        let term = |literal: Lit| (literal.var(), if literal.positive() { 1 } else { -1 });
        let mut terms: SmallVec<[(u32, i32); 4]> = literals.into_iter().map(term).collect();
        terms.sort_unstable();
        let negated = terms.iter().filter(|term| term.1 < 0).count() as i32;
        let max = max.min(terms.len() as u32);
        Self { terms, least: min as i32 - negated, most: max as i32 - negated }
    }

    /// `terms >= least`.
    pub fn at_least(terms: impl IntoIterator<Item = (u32, i32)>, least: i32) -> Self {
        let mut row = Self { terms: terms.into_iter().collect(), least, most: 0 };
        row.terms.sort_unstable();
        row.most = row.range().1;
        row
    }

    /// The least and the most that its terms can add up to.
    pub fn range(&self) -> (i32, i32) {
        self.terms.iter().fold((0, 0), |(low, high), &(_, a)| (low + a.min(0), high + a.max(0)))
    }

    #[inline]
    pub fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, a)| f64::from(a) * values[column as usize]).sum()
    }

    /// How far `values` are outside its bounds; negative inside.
    #[inline]
    pub fn violation(&self, values: &[f64]) -> f64 {
        let activity = self.activity(values);
        (f64::from(self.least) - activity).max(activity - f64::from(self.most))
    }
}
