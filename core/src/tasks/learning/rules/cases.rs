//! The units of all databases as one table, with a row per state. A rule is one more column.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::conjunction::Rule;
use super::vocabulary::Vocabulary;
use crate::World;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::learning::FOLDS;
use crate::common::tuning::rules::{NEGLIGIBLE_GAIN, NEWTON_STEPS, SAMPLE, STEPS_PER_ATOM};
use crate::graph::Lists;
use crate::lang::model::PredicateId;
use crate::relational::ground::{Candidate, Differences};
use crate::relational::store::{Atom, Snapshot};
use crate::tasks::learning::Stop;
use crate::tasks::learning::database::{Database, View};
use crate::tasks::learning::pseudo::{AtomCounts, Examples, each_unit};
use crate::tasks::learning::sparse::Sparse;
use crate::tasks::learning::text::Coverage;

pub(super) struct Cases<'a> {
    pub parts: Vec<Part<'a>>,
    units: Vec<Case>,
    /// Per state: the counts of the written formulas, its unit, and its share of the cases in the data.
    written: Sparse,
    unit_of: Vec<u32>,
    shares: Vec<f64>,
    /// How many parameters the written formulas have.
    parameters: usize,
}

/// One database.
pub(super) struct Part<'a> {
    pub view: &'a View,
    /// The data, with every unknown atom false.
    pub world: Candidate,
    atoms: AtomCounts,
    /// Per place of an atom, the states that it is part of, each with its sign.
    states: Lists<(u32, f32)>,
    max_steps: u64,
    /// Each atom of a state, after the unit of that.
    members: Vec<(usize, Atom)>,
}

struct Case {
    predicate: PredicateId,
    states: Range<usize>,
    fold: usize,
}

/// The model so far, and some units by which to judge many rules quickly.
///
/// Units are drawn in proportion to how much the model is surprised by them, and count for the inverse of
/// that. So sums over them are unbiased, and all the mistakes that a rule could mend are among them.
pub(super) struct Residuals {
    /// Per state, its probability given all other units.
    chances: Vec<f64>,
    /// Per unit, how often it counts in the sample.
    times: Vec<f64>,
    /// Per database, the atoms of the sample.
    atoms: Vec<Snapshot>,
}

/// Whether a figure is for all units or for the sample.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Whole,
    Sample,
}

/// What a rule counts in each state, where that is not 0.
#[derive(Default)]
pub(super) struct Column {
    /// By state.
    pub entries: Vec<(u32, f32)>,
    /// Rules with one hash are taken to say the same of these data.
    pub hash: u64,
}

impl<'a> Cases<'a> {
    pub fn new(databases: &'a [Database], parameters: usize, halt: Halt<'_>) -> Result<Self, Stop> {
        let (parts, units, written, unit_of, shares) = Default::default();
        let mut cases = Self { parts, units, written, unit_of, shares, parameters };
        for (index, Database { free: view, .. }) in databases.iter().enumerate() {
            let (mut members, mut signs, mut row) = (Vec::new(), Vec::new(), Vec::new());
            let atoms = each_unit(view, &view.data, halt, |counts, unit| {
                let first = cases.shares.len();
                for (state, change) in (first as u32..).zip(unit.states) {
                    row.extend(counts.of_state(change));
                    cases.written.push(&mut row);
                    cases.unit_of.push(cases.units.len() as u32);
                    members.extend(change.iter().map(|&(atom, _)| (cases.units.len(), atom)));
                    signs.extend(
                        change
                            .iter()
                            .map(|&(atom, sign)| (counts.place(atom), (state, sign as f32))),
                    );
                }
                cases.shares.extend(unit.shares);
                // Whole databases are held out if there are several.
                let lot = if databases.len() > 1 {
                    index
                } else {
                    Rng::with_seed(first as u64).usize(..FOLDS)
                };
                cases.units.push(Case {
                    predicate: unit.predicate,
                    states: first..cases.shares.len(),
                    fold: lot % FOLDS,
                });
            })?;
            let known =
                view.data.world.trues.iter().copied().filter(|&atom| !view.labels.is_unknown(atom));
            let facts: usize =
                view.grounder.program.predicates.iter().map(|it| it.facts.values.len()).sum();
            cases.parts.push(Part {
                view,
                world: view.grounder.candidate(World::new(known.collect())),
                states: Lists::new(atoms.len(), signs.into_iter()),
                members,
                max_steps: STEPS_PER_ATOM * (1_000 + facts + atoms.len()) as u64,
                atoms,
            });
        }
        Ok(cases)
    }

    /// It is empty if the rule's joins take too long.
    pub fn column(
        &self,
        rule: &Rule,
        vocabulary: &Vocabulary<'_>,
        sample: Option<&Residuals>,
        halt: Halt<'_>,
    ) -> Result<Column, Halted> {
        let mut entries = Vec::new();
        for (database, part) in self.parts.iter().enumerate() {
            let Some(clause) = rule.clause(|constant| vocabulary.local(constant, database)) else {
                continue;
            };
            let differences = Differences::new(&part.view.grounder, &part.world, halt)
                .within(part.max_steps, sample.map(|sample| &sample.atoms[database]));
            let Ok(found) = differences.of_clause(&clause) else {
                return halt.check().map(|()| Column::default());
            };
            for difference in found.iter().flatten() {
                let states = &part.states[part.atoms.place(difference.atom)];
                entries.extend(
                    states
                        .iter()
                        .map(|&(state, sign)| (state, sign * difference.groundings as f32)),
                );
            }
        }
        entries.sort_unstable_by_key(|&(state, _)| state);
        entries.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        entries.retain(|&(_, count)| count != 0.0);
        entries.shrink_to_fit();
        let hash = entries
            .iter()
            .fold(0, |hash, (state, count)| FxBuildHasher.hash_one((hash, state, count.to_bits())));
        Ok(Column { entries, hash })
    }

    pub fn coverage(
        &self,
        rule: &Rule,
        vocabulary: &Vocabulary<'_>,
        halt: Halt<'_>,
    ) -> Result<Coverage, Halted> {
        let (mut wrong, mut right) = (0.0, 0.0);
        for (database, part) in self.parts.iter().enumerate() {
            let Some(mut clause) = rule.clause(|constant| vocabulary.local(constant, database))
            else {
                continue;
            };
            let (grounder, head) = (&part.view.grounder, clause.literals[0].clone());
            let differences = Differences::new(grounder, &part.world, halt);
            for (count, positive) in [(&mut wrong, head.positive), (&mut right, !head.positive)] {
                clause.literals[0].positive = positive;
                let is_labelled = |atom| !part.view.labels.is_unknown(atom);
                *count += differences.falsified(&clause, is_labelled)?;
            }
        }
        Ok(Coverage { support: right + wrong, precision: right / f64::max(right + wrong, 1.0) })
    }

    /// Per state, the counts of `rules` by their parameters.
    fn counts(&self, rules: &[(Rule, Arc<Column>)]) -> Lists<(u32, f64)> {
        let entries = (self.parameters as u32..).zip(rules).flat_map(|(parameter, (_, column))| {
            column
                .entries
                .iter()
                .map(move |&(state, count)| (state as usize, (parameter, count.into())))
        });
        Lists::new(self.shares.len(), entries)
    }

    /// The examples of each fold, under the written formulas and `rules`.
    pub fn folds(&self, rules: &[(Rule, Arc<Column>)]) -> Vec<Examples> {
        let (counts, folds) =
            (self.counts(rules), self.units.iter().map(|unit| unit.fold + 1).max().unwrap_or(0));
        let of_fold = |fold: usize| {
            let mut examples = Examples::default();
            for Case { predicate, states, .. } in self.units.iter().filter(|unit| unit.fold == fold)
            {
                examples.add(*predicate, &self.shares[states.clone()], 1.0, |state, row| {
                    let state = states.start + state;
                    row.extend(self.written.row(state).chain(counts[state].iter().copied()));
                });
            }
            examples
        };
        (0..folds).into_par_iter().map(of_fold).collect()
    }

    pub fn residuals(
        &self,
        rules: &[(Rule, Arc<Column>)],
        weights: &[f64],
        seed: u64,
    ) -> Residuals {
        let chances = self.chances(rules, weights);
        let surprises = Vec::from_iter(self.units.iter().map(|unit| {
            let misses =
                unit.states.clone().map(|state| self.shares[state] * (1.0 - chances[state]));
            misses.sum::<f64>() + 1.0 / self.units.len() as f64
        }));
        // Units that are certain to be drawn leave room for others.
        let mut scale = 0.0;
        for _ in 0..8 {
            let drawn: f64 = surprises.iter().map(|surprise| f64::min(1.0, scale * surprise)).sum();
            let open: f64 = surprises.iter().filter(|&surprise| scale * surprise < 1.0).sum();
            scale += (SAMPLE - drawn) / open.max(1e-9);
        }
        let mut rng = Rng::with_seed(seed);
        let times = Vec::from_iter(surprises.iter().map(|surprise| {
            match f64::min(1.0, scale * surprise) {
                chance if rng.f64() < chance => 1.0 / chance,
                _ => 0.0,
            }
        }));
        let atoms = self.parts.iter().map(|part| {
            let drawn = part.members.iter().filter(|&&(unit, _)| times[unit] > 0.0);
            let atoms = BTreeSet::from_iter(drawn.map(|&(_, atom)| atom));
            part.view.grounder.store.only(&Vec::from_iter(atoms))
        });
        Residuals { atoms: atoms.collect(), chances, times }
    }

    fn chances(&self, rules: &[(Rule, Arc<Column>)], weights: &[f64]) -> Vec<f64> {
        let counts = self.counts(rules);
        let of_rules = |state: usize| {
            counts[state].iter().map(|&(at, count)| weights[at as usize] * count).sum::<f64>()
        };
        let mut chances = Vec::from_iter(
            (0..self.shares.len()).map(|state| self.written.dot(state, weights) + of_rules(state)),
        );
        for unit in &self.units {
            let scores = &mut chances[unit.states.clone()];
            let most = scores.iter().copied().fold(f64::MIN, f64::max);
            let log_total =
                most + scores.iter().map(|score| (score - most).exp()).sum::<f64>().ln();
            scores.iter_mut().for_each(|score| *score = (*score - log_total).exp());
        }
        chances
    }

    /// The weight that a column would get if all others stayed, and what that would gain.
    pub fn gain(
        &self,
        column: &Column,
        residuals: &Residuals,
        extent: Extent,
        variance: f64,
    ) -> (f64, f64) {
        // A needless condition may multiply a rule's counts. That must not loosen its prior.
        let typical = column.entries.iter().map(|&(_, count)| f64::from(count.abs())).sum::<f64>()
            / column.entries.len() as f64;
        let variance = variance / typical.max(1.0).powi(2);
        let expand = |weight: f64| self.expand(column, residuals, extent, variance, weight);
        let (mut weight, mut here) = (0.0, expand(0.0));
        let mut length = 1.0;
        for _ in 0..NEWTON_STEPS {
            if here.slope * here.slope / here.curvature < NEGLIGIBLE_GAIN {
                break;
            }
            let next = weight + length * (here.slope / here.curvature).clamp(-2.0, 2.0);
            let there = expand(next);
            if there.gain > here.gain {
                (weight, here, length) = (next, there, 1.0);
            } else {
                length *= 0.25;
            }
        }
        (weight, here.gain)
    }

    fn expand(
        &self,
        column: &Column,
        Residuals { chances, times, .. }: &Residuals,
        extent: Extent,
        variance: f64,
        weight: f64,
    ) -> Expansion {
        let mut sum = Expansion {
            gain: -0.5 * weight * weight / variance,
            slope: -weight / variance,
            curvature: 1.0 / variance,
        };
        for unit in
            column.entries.chunk_by(|a, b| self.unit_of[a.0 as usize] == self.unit_of[b.0 as usize])
        {
            let times = if extent == Extent::Sample {
                times[self.unit_of[unit[0].0 as usize] as usize]
            } else {
                1.0
            };
            // The unit's mass, and the first two moments of the count under it.
            let (mut mass, mut first, mut second, mut observed) = (1.0, 0.0, 0.0, 0.0);
            for &(state, count) in unit {
                let (chance, count) = (chances[state as usize], f64::from(count));
                let tilted = if weight == 0.0 { chance } else { chance * (weight * count).exp() };
                mass += tilted - chance;
                first += tilted * count;
                second += tilted * count * count;
                observed += self.shares[state as usize] * count;
            }
            // Rounding may have taken all of it.
            let mass = f64::max(mass, f64::EPSILON);
            sum.gain += if weight == 0.0 { 0.0 } else { times * (weight * observed - mass.ln()) };
            sum.slope += times * (observed - first / mass);
            sum.curvature += times * (second / mass - (first / mass).powi(2)).max(0.0);
        }
        sum
    }
}

/// The gain in log pseudo-likelihood and log prior at some weight, its slope, and minus its curvature.
struct Expansion {
    gain: f64,
    slope: f64,
    curvature: f64,
}
