//! An index on a relation: one level per variable, in the order that a join binds them.

use std::ops::Range;
use std::sync::Arc;

use crate::lang::model::Constant;

/// The values that follow each node of the level above. The root is node 0.
#[derive(Debug, Default)]
pub(crate) struct Level {
    /// Ascending under each parent. A value's position is its node.
    pub values: Vec<Constant>,
    starts: Vec<u32>,
    /// Words in a bitset row; 0 if the level is too sparse to have them.
    words: usize,
    bits: Vec<u64>,
    /// The node of the first value at or after each word, for seeking in constant time.
    ranks: Vec<u32>,
}

impl Level {
    pub fn children(&self, parent: u32) -> Range<usize> {
        self.starts[parent as usize] as usize..self.starts[parent as usize + 1] as usize
    }

    pub fn is_dense(&self) -> bool {
        self.words > 0
    }

    /// Values `64 * index..` under `parent`, for a dense level.
    pub fn word(&self, parent: u32, index: usize) -> u64 {
        self.bits[parent as usize * self.words + index]
    }

    #[inline]
    pub fn seek(&self, parent: u32, value: Constant) -> Option<u32> {
        if self.is_dense() {
            let index = parent as usize * self.words + value as usize / 64;
            let (word, bit) = (self.bits[index], 1 << (value % 64));
            (word & bit != 0).then(|| self.ranks[index] + (word & (bit - 1)).count_ones())
        } else {
            let children = self.children(parent);
            let found = self.values[children.clone()].binary_search(&value).ok()?;
            Some((children.start + found) as u32)
        }
    }

    fn add_bitsets(&mut self, size: u32) {
        let (parents, words) = (self.starts.len() - 1, (size as usize).div_ceil(64));
        if parents as u64 * words as u64 > 2 * self.values.len() as u64 + 1024 {
            return;
        }
        self.words = words;
        self.bits = vec![0; parents * words];
        for parent in 0..parents {
            for &value in &self.values[self.children(parent as u32)] {
                self.bits[parent * words + value as usize / 64] |= 1 << (value % 64);
            }
        }
        let mut rank = 0;
        self.ranks = Vec::from_iter(self.bits.iter().map(|word| {
            rank += word.count_ones();
            rank - word.count_ones()
        }));
    }
}

pub(crate) type Trie = Arc<[Arc<Level>]>;

/// Builds a trie from distinct tuples that arrive sorted by `columns`, one level per column.
pub(super) fn build<'a>(
    tuples: impl Iterator<Item = &'a [Constant]>,
    columns: &[usize],
    sizes: &[u32],
) -> Trie {
    let mut levels: Vec<Level> = columns.iter().map(|_| Level::default()).collect();
    let mut previous: Option<&[Constant]> = None;
    if let Some(root) = levels.first_mut() {
        root.starts.push(0);
    }
    for tuple in tuples {
        let shared =
            previous.map_or(0, |last| columns.iter().take_while(|&&c| last[c] == tuple[c]).count());
        for depth in shared..columns.len() {
            let level = &mut levels[depth];
            if depth > shared {
                level.starts.push(level.values.len() as u32);
            }
            level.values.push(tuple[columns[depth]]);
        }
        previous = Some(tuple);
    }
    Trie::from_iter(levels.into_iter().zip(columns).map(|(mut level, &column)| {
        level.starts.push(level.values.len() as u32);
        level.add_bitsets(sizes[column]);
        Arc::new(level)
    }))
}
