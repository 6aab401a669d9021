//! The examples of one database, with equal ones merged.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use super::Example;
use super::units::each_unit;
use crate::common::halt::Halt;
use crate::lang::model::PredicateId;
use crate::relational::ground::Candidate;
use crate::tasks::learning::Stop;
use crate::tasks::learning::database::View;
use crate::tasks::learning::sparse::Sparse;

/// A smaller share of the cases is rounding.
const LEAST_SHARE: f64 = 1e-12;

#[derive(Default)]
pub(in crate::tasks::learning) struct Examples {
    rows: Sparse,
    distinct: Vec<Distinct>,
    /// The places of those, by their hashes.
    known: HashTable<usize>,
    /// Per predicate, its units.
    pub(super) units: Vec<f64>,
}

struct Distinct {
    predicate: PredicateId,
    rows: std::ops::Range<usize>,
    hash: u64,
    copies: f64,
}

impl Examples {
    /// The labelled units of each of `worlds`, which together count as one.
    pub fn new(view: &View, worlds: &[Candidate], halt: Halt<'_>) -> Result<Self, Stop> {
        let (mut examples, times) = (Self::default(), 1.0 / worlds.len() as f64);
        for world in worlds {
            each_unit(view, world, halt, |counts, unit| {
                examples.add(unit.predicate, unit.shares, times, |state, row| {
                    row.extend(counts.of_state(&unit.states[state]))
                });
            })?;
        }
        Ok(examples)
    }

    /// Adds an example for each state of a unit that has a share of the cases. `write` gives a state's counts.
    pub fn add(
        &mut self,
        predicate: PredicateId,
        shares: &[f64],
        times: f64,
        write: impl Fn(usize, &mut Vec<(u32, f64)>),
    ) {
        let mut row = Vec::new();
        for (observed, share) in
            shares.iter().enumerate().filter(|(_, share)| **share > LEAST_SHARE)
        {
            let first = self.rows.len();
            for state in
                [observed].into_iter().chain((0..shares.len()).filter(|&state| state != observed))
            {
                write(state, &mut row);
                self.rows.push(&mut row);
            }
            self.keep(predicate, first, share * times);
        }
    }

    /// Makes an example of the rows from `first` on, or counts them as copies of a known one.
    fn keep(&mut self, predicate: PredicateId, first: usize, copies: f64) {
        self.units.resize(self.units.len().max(predicate + 1), 0.0);
        self.units[predicate] += copies;
        let (rows, mut hasher) = (first..self.rows.len(), FxHasher::default());
        for row in rows.clone() {
            self.rows
                .row(row)
                .for_each(|(column, value)| (column, value.to_bits()).hash(&mut hasher));
            (predicate + 1).hash(&mut hasher);
        }
        let hash = hasher.finish();
        let is_same = |&index: &usize| {
            let other = &self.distinct[index];
            (other.hash, other.predicate, other.rows.len()) == (hash, predicate, rows.len())
                && other
                    .rows
                    .clone()
                    .zip(rows.clone())
                    .all(|(a, b)| self.rows.row(a).eq(self.rows.row(b)))
        };
        if let Some(&index) = self.known.find(hash, is_same) {
            self.distinct[index].copies += copies;
            self.rows.truncate(first);
        } else {
            self.distinct.push(Distinct { predicate, rows, hash, copies });
            self.known
                .insert_unique(hash, self.distinct.len() - 1, |&index| self.distinct[index].hash);
        }
    }

    /// `scale` says how much an example of each predicate counts.
    pub(super) fn iter(
        &self,
        scale: impl Fn(PredicateId) -> f64,
    ) -> impl Iterator<Item = Example<'_>> {
        self.distinct.iter().filter(|example| example.rows.len() > 1).map(move |example| Example {
            rows: &self.rows,
            first: example.rows.start,
            states: example.rows.len(),
            times: example.copies * scale(example.predicate),
        })
    }

    /// The steps of one pass over them.
    pub fn size(&self) -> usize {
        self.rows.size() + self.rows.len()
    }
}
