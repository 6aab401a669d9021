//! The examples of one database, with equal ones merged.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rayon::prelude::*;
use rustc_hash::FxHasher;

use super::Example;
use crate::common::halt::{Halt, Halted};
use crate::graph::Lists;
use crate::lang::model::PredicateId;
use crate::relational::ground::{Differences, TightGroups};
use crate::relational::store::Atom;
use crate::tasks::learning::database::View;
use crate::tasks::learning::sparse::Sparse;
use crate::tasks::learning::{Stop, error};

/// The column for the true groundings of all hard clauses.
const HARD: u32 = u32::MAX;

#[derive(Default)]
pub(in crate::tasks::learning) struct Examples {
    rows: Sparse,
    distinct: Vec<Distinct>,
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
    pub fn new(view: &View, halt: Halt<'_>) -> Result<Self, Stop> {
        let (store, program) = (&view.grounder.store, &view.grounder.program);
        let predicates = 0..program.predicates.len();
        let atoms = store.numbering.end();
        if atoms > program.limits.max_groundings as u64 {
            return Err(error(
                "query-too-large",
                format!("there are {atoms} atoms to predict, too many to hold"),
            )
            .with_advice(
                "name fewer predicates in {query}, or raise the limit with {max_groundings}",
            )
            .into());
        }
        let differences = Differences::new(&view.grounder, &view.data, halt);
        let entries = entries(view, &differences, atoms as usize)?;
        let (tight, units) =
            (TightGroups::new(&view.grounder, &view.data.world, halt)?, differences.units());
        let hard = |state: Option<Atom>| {
            let counts = state.into_iter().flat_map(|atom| &entries[atom as usize]);
            counts.filter(|(column, _)| *column == HARD).map(|(_, value)| value).sum::<f64>()
        };
        let mut examples = Self { units: vec![0.0; predicates.len()], ..Self::default() };
        let (mut known, mut row, mut pace) = (HashTable::new(), Vec::new(), halt.pace());
        for unit in units.chunk_by(|a, b| a.0 == b.0) {
            // The data are valid, so a state is if it keeps as many hard groundings true.
            let in_data =
                unit.iter().map(|&(_, atom)| atom).find(|&atom| view.data.world.holds(atom));
            let is_valid = |&state: &Option<Atom>| {
                hard(state) == hard(in_data) && tight.allows(in_data, state)
            };
            let states = unit.iter().map(|&(_, atom)| Some(atom)).chain([None]);
            let first = examples.rows.len();
            for state in [in_data]
                .into_iter()
                .chain(states.filter(|&state| state != in_data).filter(is_valid))
            {
                let counts = state.into_iter().flat_map(|atom| &entries[atom as usize]);
                row.extend(counts.filter(|(column, _)| *column != HARD));
                pace.take(8 * (1 + row.len()))?;
                examples.rows.push(&mut row);
            }
            examples.keep(store.numbering.decode(unit[0].0).0, first, &mut known);
        }
        Ok(examples)
    }

    /// Makes an example of the rows from `first` on, or counts them as a copy of a `known` one.
    fn keep(&mut self, predicate: PredicateId, first: usize, known: &mut HashTable<usize>) {
        self.units[predicate] += 1.0;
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
        if let Some(&index) = known.find(hash, is_same) {
            self.distinct[index].copies += 1.0;
            self.rows.truncate(first);
        } else {
            self.distinct.push(Distinct { predicate, rows, hash, copies: 1.0 });
            known.insert_unique(hash, self.distinct.len() - 1, |&index| self.distinct[index].hash);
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

/// Per atom, what its being true adds to each count.
fn entries(
    view: &View,
    differences: &Differences<'_>,
    atoms: usize,
) -> Result<Lists<(u32, f64)>, Halted> {
    let found = view.grounder.rules.par_iter().map(|rule| differences.of(rule));
    let found = found.collect::<Result<Vec<_>, _>>()?;
    let entries = found.iter().flatten().flatten().map(|difference| {
        let (column, part) =
            difference.share.map_or((HARD, 1.0), |share| view.features[share as usize]);
        (difference.atom as usize, (column, part * difference.groundings))
    });
    Ok(Lists::new(atoms, entries))
}
