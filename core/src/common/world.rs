//! A possible world.

use std::sync::Arc;

/// A ground atom, in the numbering of its model's grounder.
pub(crate) type Atom = u64;

/// A truth value for every atom of the [`Model`](crate::Model) that it came from, and of no other.
#[derive(Clone, Debug, Default)]
pub struct World {
    /// The open atoms that are true, sorted.
    pub(crate) trues: Arc<Vec<Atom>>,
}

impl World {
    pub(crate) fn new(trues: Vec<Atom>) -> Self {
        Self { trues: Arc::new(trues) }
    }

    pub(crate) fn holds(&self, atom: Atom) -> bool {
        self.trues.binary_search(&atom).is_ok()
    }

    /// The atoms on which the two differ, sorted.
    pub(crate) fn differences(&self, other: &Self) -> Vec<Atom> {
        let mut both = [&self.trues[..], &other.trues[..]].concat();
        both.sort();
        both.chunk_by(|a, b| a == b).filter(|run| run.len() == 1).map(|run| run[0]).collect()
    }
}
