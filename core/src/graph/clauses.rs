//! Clauses without weights, whose probabilities a sum can be asked for.
//!
//! The *indicators* of a problem with such clauses are each variable being true, and then each
//! clause being false.

use super::Lit;

/// Clauses of two literals or more, each on distinct variables.
#[derive(Default)]
pub(crate) struct Clauses {
    literals: Vec<Lit>,
    ends: Vec<u32>,
}

impl Clauses {
    pub const fn new() -> Self {
        Self { literals: Vec::new(), ends: Vec::new() }
    }

    pub fn push(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.literals.extend(clause);
        self.ends.push(self.literals.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The literals in all of them.
    pub fn size(&self) -> u64 {
        self.literals.len() as u64
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Lit]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.literals[start as usize..end as usize])
    }

    /// Whether each is false under `values`.
    pub fn falsities(&self, values: &[bool]) -> impl Iterator<Item = bool> {
        self.iter().map(|clause| !clause.iter().any(|literal| literal.holds(values)))
    }

    /// The indicators that hold under `values`.
    pub fn holding(&self, values: &[bool]) -> Vec<u32> {
        let indicators = (0..).zip(values.iter().copied().chain(self.falsities(values)));
        indicators.filter_map(|(indicator, holds)| holds.then_some(indicator)).collect()
    }
}
