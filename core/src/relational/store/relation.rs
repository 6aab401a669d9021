//! An immutable set of tuples, with the indexes that joins have asked for.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use smallvec::SmallVec;

use super::trie::{self, Trie};
use crate::lang::model::Constant;

/// The trie level of each column. Columns that share a level must be equal.
pub(crate) type Layout = SmallVec<[usize; 6]>;

#[derive(Debug)]
pub(crate) struct Relation {
    sizes: Vec<u32>,
    len: usize,
    /// Sorted and distinct, end to end.
    tuples: Vec<Constant>,
    /// One bit per possible tuple, where that is not much larger than `tuples`.
    dense: OnceLock<Option<Vec<u64>>>,
    distinct: OnceLock<Vec<u32>>,
    tries: Mutex<Vec<(Layout, Arc<OnceLock<Trie>>)>>,
}

impl Relation {
    /// Collects tuples in any order, with repeats, over domains of the given sizes.
    pub fn new<T: AsRef<[Constant]>>(sizes: &[u32], tuples: impl IntoIterator<Item = T>) -> Self {
        let mut relation = Self::sorted(sizes, 0, Vec::new());
        for tuple in tuples {
            relation.tuples.extend(tuple.as_ref().iter().copied());
            relation.len += 1;
        }
        let columns: Vec<usize> = (0..sizes.len()).collect();
        let mut rows = relation.rows_sorted_by(&columns);
        rows.dedup_by(|a, b| relation.tuple(*a).iter().eq(relation.tuple(*b)));
        let mut sorted = Vec::with_capacity(rows.len() * sizes.len());
        rows.iter().for_each(|&row| sorted.extend(relation.tuple(row).iter().copied()));
        Self { len: rows.len(), tuples: sorted, ..relation }
    }

    /// From `len` distinct tuples in ascending order, end to end.
    pub(super) fn sorted(sizes: &[u32], len: usize, tuples: Vec<Constant>) -> Self {
        let relation = Self {
            sizes: sizes.to_vec(),
            len,
            tuples,
            dense: OnceLock::new(),
            distinct: OnceLock::new(),
            tries: Mutex::default(),
        };
        debug_assert!(relation.iter().is_sorted_by(|a, b| a < b));
        relation
    }

    pub(super) fn union(&self, other: &Self) -> Self {
        let mut tuples = Vec::with_capacity(self.tuples.len() + other.tuples.len());
        let (mut len, mut others) = (0, other.iter().peekable());
        let mut push = |tuple: &[Constant]| {
            tuples.extend(tuple.iter().copied());
            len += 1;
        };
        for tuple in self.iter() {
            while let Some(smaller) = others.next_if(|&next| next < tuple) {
                push(smaller);
            }
            others.next_if_eq(&tuple);
            push(tuple);
        }
        others.for_each(push);
        Self::sorted(&self.sizes, len, tuples)
    }

    pub(super) fn without(&self, other: &Self) -> Self {
        Self::new(&self.sizes, self.iter().filter(|tuple| !other.contains(tuple)))
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    fn tuple(&self, row: u32) -> &[Constant] {
        let arity = self.sizes.len();
        &self.tuples[row as usize * arity..][..arity]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Constant]> {
        (0..self.len as u32).map(|row| self.tuple(row))
    }

    pub fn contains(&self, tuple: &[Constant]) -> bool {
        if let Some(bits) = self.dense.get_or_init(|| self.bitset()) {
            let index = self.index(tuple);
            return bits[index / 64] >> (index % 64) & 1 == 1;
        }
        let (mut low, mut high) = (0, self.len as u32);
        while low < high {
            let middle = low.midpoint(high);
            if self.tuple(middle) < tuple { low = middle + 1 } else { high = middle }
        }
        (low as usize) < self.len && self.tuple(low) == tuple
    }

    fn index(&self, tuple: &[Constant]) -> usize {
        tuple.iter().zip(&self.sizes).fold(0, |index, (&c, &n)| index * n as usize + c as usize)
    }

    fn bitset(&self) -> Option<Vec<u64>> {
        let space: f64 = self.sizes.iter().map(|&size| f64::from(size)).product();
        (space <= (256.0 * self.len as f64 + 4096.0).min(1e9)).then(|| {
            let mut bits = vec![0; (space as usize).div_ceil(64)];
            for index in self.iter().map(|tuple| self.index(tuple)) {
                bits[index / 64] |= 1 << (index % 64);
            }
            bits
        })
    }

    /// How many different values each column has.
    pub fn distinct(&self) -> &[u32] {
        self.distinct.get_or_init(|| {
            Vec::from_iter(self.sizes.iter().enumerate().map(|(column, &size)| {
                let mut seen = vec![0_u64; (size as usize).div_ceil(64)];
                for tuple in self.iter() {
                    seen[tuple[column] as usize / 64] |= 1 << (tuple[column] % 64);
                }
                seen.iter().map(|word| word.count_ones()).sum::<u32>()
            }))
        })
    }

    /// The index for `layout`, built on first use.
    pub fn trie(&self, layout: &Layout) -> Trie {
        let slot = {
            let mut tries = self.tries.lock().unwrap_or_else(PoisonError::into_inner);
            let known = tries.iter().position(|(key, _)| key == layout);
            let position = known.unwrap_or_else(|| {
                tries.push((layout.clone(), Arc::default()));
                tries.len() - 1
            });
            Arc::clone(&tries[position].1)
        };
        slot.get_or_init(|| {
            let columns: Vec<usize> =
                (0..).map_while(|level| layout.iter().position(|&l| l == level)).collect();
            let rows = self.rows_sorted_by(&columns);
            let matching = rows.iter().map(|&row| self.tuple(row)).filter(|tuple| {
                tuple.iter().zip(layout).all(|(&value, &level)| value == tuple[columns[level]])
            });
            trie::build(matching, &columns, &self.sizes)
        })
        .clone()
    }

    fn rows_sorted_by(&self, columns: &[usize]) -> Vec<u32> {
        let mut rows: Vec<u32> = (0..self.len as u32).collect();
        let key = |row: u32| columns.iter().map(move |&column| self.tuple(row)[column]);
        if rows.is_sorted_by(|&a, &b| key(a).le(key(b))) {
            return rows;
        }
        // A radix sort: constants are small integers.
        let mut next = vec![0; self.len];
        for &column in columns.iter().rev() {
            let value = |row: u32| self.tuple(row)[column] as usize;
            if self.sizes[column] as usize > 8 * self.len {
                rows.sort_by_key(|&row| value(row));
                continue;
            }
            let mut starts = vec![0_u32; self.sizes[column] as usize + 1];
            rows.iter().for_each(|&row| starts[value(row) + 1] += 1);
            (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
            for &row in &rows {
                next[starts[value(row)] as usize] = row;
                starts[value(row)] += 1;
            }
            std::mem::swap(&mut rows, &mut next);
        }
        rows
    }
}
