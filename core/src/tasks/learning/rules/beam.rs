//! One round of the search: the rules that would add most to those at hand.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cases::{Cases, Column, Extent, Residuals};
use super::conjunction::Rule;
use super::vocabulary::Vocabulary;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::rules::*;

pub(super) struct Beam<'a> {
    cases: &'a Cases<'a>,
    vocabulary: &'a Vocabulary<'a>,
    /// That of a rule's prior.
    variance: f64,
    /// The hashes of the columns that were tried in the model.
    excluded: FxHashSet<u64>,
    /// Whether a condition may be an atom to predict.
    pub is_collective: bool,
    halt: Halt<'a>,
}

pub(super) struct Scored {
    pub rule: Rule,
    pub column: Arc<Column>,
    /// Its gain, less the price of its length.
    score: f64,
}

impl<'a> Beam<'a> {
    pub fn new(
        cases: &'a Cases<'a>,
        vocabulary: &'a Vocabulary<'a>,
        variance: f64,
        halt: Halt<'a>,
    ) -> Self {
        Self {
            cases,
            vocabulary,
            variance,
            excluded: FxHashSet::default(),
            is_collective: false,
            halt,
        }
    }

    /// It is not offered again, though longer rules may still grow from it.
    pub fn exclude(&mut self, column: &Column) {
        self.excluded.insert(column.hash);
    }

    /// Those that are worth their length, the best first. `residuals` are under the rules `at_hand`.
    pub fn best_rules(
        &mut self,
        at_hand: &[(Rule, Arc<Column>)],
        residuals: &Residuals,
    ) -> Result<Vec<Scored>, Halted> {
        let mut parents = self.vocabulary.heads();
        parents.extend(at_hand.iter().map(|(rule, _)| rule.clone()));
        let (mut met, mut hashes, mut best) =
            (FxHashSet::default(), FxHashSet::default(), Vec::new());
        for _ in 0..self.vocabulary.max_conditions {
            let mut rules = Vec::from_iter(
                parents.iter().flat_map(|parent| self.vocabulary.refinements(parent)),
            );
            rules.retain(|rule| {
                (self.is_collective || !self.vocabulary.is_recursive(rule))
                    && met.insert(rule.clone())
            });
            // Of the rules that say the same, the shortest stays.
            rules.sort_by_key(|rule| (rule.conditions(), rule.constants(), rule.types.len()));
            let mut level = Vec::new();
            for batch in rules.chunks(BATCH) {
                let mut scored = self.scored(batch, residuals, Extent::Sample)?;
                scored.retain(|it| {
                    !it.column.entries.is_empty()
                        && hashes.insert((it.column.hash, it.rule.conditions()))
                });
                level.extend(scored);
                sort(&mut level);
                level.truncate(SHORTLIST);
            }
            let shortlist = Vec::from_iter(level.into_iter().map(|it| it.rule));
            let mut level = self.scored(&shortlist, residuals, Extent::Whole)?;
            sort(&mut level);
            let has_room =
                level.iter().filter(|it| it.rule.conditions() < self.vocabulary.max_conditions);
            parents = has_room.take(BEAM).map(|it| it.rule.clone()).collect();
            best.extend(level);
        }
        sort(&mut best);
        let mut offered = self.excluded.clone();
        best.retain(|it| it.score > 0.0 && offered.insert(it.column.hash));
        Ok(best)
    }

    fn scored(
        &self,
        rules: &[Rule],
        residuals: &Residuals,
        extent: Extent,
    ) -> Result<Vec<Scored>, Halted> {
        let score = |rule: &Rule| {
            self.halt.check()?;
            let column = self.cases.column(
                rule,
                self.vocabulary,
                (extent == Extent::Sample).then_some(residuals),
                self.halt,
            )?;
            let (weight, gain) = self.cases.gain(&column, residuals, extent, self.variance);
            // A rule among the atoms to predict must mean what it says. Its opposite is a candidate too.
            let gain = if weight < 0.0 && self.vocabulary.is_recursive(rule) { 0.0 } else { gain };
            let price =
                CONDITION_COST * rule.conditions() as f64 + CONSTANT_COST * rule.constants() as f64;
            Ok(Scored { rule: rule.clone(), column: Arc::new(column), score: gain - price })
        };
        rules.par_iter().map(score).collect()
    }
}

/// Ties keep their order, so the threads make no difference.
fn sort(rules: &mut [Scored]) {
    rules.sort_by(|a, b| b.score.total_cmp(&a.score));
}
