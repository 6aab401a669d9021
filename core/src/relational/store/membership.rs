//! A membership test on a relation, and the index that answers it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Layout, Level, Relation, Trie, Tuple, bind};
use crate::lang::model::{Constant, Term, Variable};

/// Holds for a binding if its tuple is in the relation, or if not `member`, is not.
#[derive(Clone)]
pub(crate) struct Test<'a> {
    pub relation: &'a Relation,
    pub member: bool,
    pub arguments: SmallVec<[Term; 3]>,
}

impl<'a> Test<'a> {
    pub fn new(relation: &'a Relation, member: bool, arguments: &[Term]) -> Self {
        Self { relation, member, arguments: SmallVec::from_slice(arguments) }
    }

    pub fn negated(self) -> Self {
        Self { member: !self.member, ..self }
    }

    pub fn holds(&self, binding: &[Constant]) -> bool {
        self.relation.contains(&bind(&self.arguments, binding)) == self.member
    }

    /// The outcome, if an empty relation or the lack of variables makes it the same for all bindings.
    pub fn constant(&self) -> Option<bool> {
        if self.relation.len() == 0 {
            return Some(!self.member);
        }
        let is_ground = self.arguments.iter().all(|term| matches!(term, Term::Constant(_)));
        is_ground.then(|| self.holds(&[]))
    }

    /// The tuples that have the test's constants, indexed by its `variables` in this order.
    /// `None` if there are none.
    pub fn index(&self, variables: &[Variable]) -> Option<Index> {
        let constants = self.arguments.iter().filter_map(|term| match term {
            Term::Constant(constant) => Some(*constant),
            Term::Variable(_) => None,
        });
        // Constants come first, so formulas that differ only in them share a trie.
        let depth = constants.clone().count();
        let mut constant_levels = 0..depth;
        let layout: Layout = (self.arguments.iter())
            .filter_map(|term| match term {
                Term::Constant(_) => constant_levels.next(),
                Term::Variable(variable) => {
                    variables.iter().position(|v| v == variable).map(|at| depth + at)
                }
            })
            .collect();
        let trie = self.relation.trie(&layout);
        let mut root = 0;
        for (level, constant) in trie.iter().zip(constants) {
            root = level.seek(root, constant)?;
        }
        Some(Index { trie, depth, root })
    }

    /// The values of the test's `variables` that put its tuple in the relation.
    pub fn listed(&self, variables: &[Variable]) -> Vec<Tuple> {
        let Some(index) = self.index(variables).filter(|_| self.relation.len() > 0) else {
            return Vec::new();
        };
        let mut paths = vec![(Tuple::new(), index.root)];
        for level in index.levels() {
            let mut longer = Vec::new();
            for (tuple, parent) in paths {
                for node in level.children(parent) {
                    let mut tuple = tuple.clone();
                    tuple.push(level.values[node]);
                    longer.push((tuple, node as u32));
                }
            }
            paths = longer;
        }
        paths.into_iter().map(|(tuple, _)| tuple).collect()
    }
}

/// The part of a trie below a test's constants.
pub(crate) struct Index {
    trie: Trie,
    /// The levels that the constants take.
    depth: usize,
    /// The node that they lead to.
    pub root: u32,
}

impl Index {
    /// One per variable.
    pub fn levels(&self) -> &[Arc<Level>] {
        &self.trie[self.depth..]
    }
}
