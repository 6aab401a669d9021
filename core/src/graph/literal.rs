//! Boolean variables and their literals.

use std::ops::Not;

/// Numbered from 0 in each graph and in each problem.
pub(crate) type Var = u32;

/// A variable or its negation. Literals sort by variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    pub fn new(var: Var, positive: bool) -> Self {
        Self(var << 1 | u32::from(!positive))
    }

    pub fn var(self) -> Var {
        self.0 >> 1
    }

    pub fn index(self) -> usize {
        self.var() as usize
    }

    /// Numbers the literals from 0, two for each variable.
    pub fn code(self) -> usize {
        self.0 as usize
    }

    pub fn positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn holds(self, values: &[bool]) -> bool {
        values[self.index()] == self.positive()
    }

    /// The same sign on another variable.
    pub fn renamed(self, var: Var) -> Self {
        Self(var << 1 | self.0 & 1)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
