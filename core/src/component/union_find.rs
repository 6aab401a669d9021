//! Connected components of variables.

use crate::ground::Var;

pub(crate) struct UnionFind(Vec<Var>);

impl UnionFind {
    pub fn new(len: usize) -> Self {
        Self((0..len as Var).collect())
    }

    /// The least variable of the component.
    #[inline]
    pub fn find(&mut self, mut var: Var) -> Var {
        while self.0[var as usize] != var {
            let grandparent = self.0[self.0[var as usize] as usize];
            self.0[var as usize] = grandparent;
            var = grandparent;
        }
        var
    }

    #[inline]
    pub fn union(&mut self, a: Var, b: Var) {
        if self.0[a as usize] != self.0[b as usize] {
            let (a, b) = (self.find(a), self.find(b));
            self.0[a.max(b) as usize] = a.min(b);
        }
    }
}
