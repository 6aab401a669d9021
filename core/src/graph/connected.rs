//! Connected components, by union-find with path halving.
//!
//! The root of a set is always its least variable, so one ascending pass numbers the components.
//!
//! R. E. Tarjan and J. van Leeuwen, "Worst-case analysis of set union algorithms", Journal of the
//! ACM 31(2), 1984.

use super::Var;

pub(crate) struct Connected {
    parents: Vec<Var>,
}

impl Connected {
    /// The component of a variable that is left out.
    pub const NONE: u32 = u32::MAX;

    pub fn new(variables: usize) -> Self {
        Self { parents: (0..variables as Var).collect() }
    }

    #[inline]
    fn root(&mut self, mut var: Var) -> Var {
        while self.parents[var as usize] != var {
            let grandparent = self.parents[self.parents[var as usize] as usize];
            self.parents[var as usize] = grandparent;
            var = grandparent;
        }
        var
    }

    #[inline]
    pub fn link(&mut self, a: Var, b: Var) {
        if self.parents[a as usize] != self.parents[b as usize] {
            let (a, b) = (self.root(a), self.root(b));
            self.parents[a.max(b) as usize] = a.min(b);
        }
    }

    #[inline]
    pub fn are_linked(&mut self, a: Var, b: Var) -> bool {
        self.root(a) == self.root(b)
    }

    #[inline]
    pub fn link_all(&mut self, mut vars: impl Iterator<Item = Var>) {
        if let Some(first) = vars.next() {
            vars.for_each(|var| self.link(first, var));
        }
    }

    /// How many components there are, and the one of each variable, numbered in the order of their
    /// least variables. Variables that are not `included` must not have been linked.
    pub fn components(self, included: impl Fn(Var) -> bool) -> (usize, Vec<u32>) {
        let (mut count, mut labels) = (0, self.parents);
        for var in 0..labels.len() {
            // A parent is a lesser variable, whose entry holds its component already.
            let parent = labels[var] as usize;
            if !included(var as Var) {
                debug_assert_eq!(parent, var);
                labels[var] = Self::NONE;
            } else if parent == var {
                labels[var] = count;
                count += 1;
            } else {
                labels[var] = labels[parent];
            }
        }
        (count as usize, labels)
    }
}
