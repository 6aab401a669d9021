//! The rows of the paper's ILP: each round's new groundings, in tables and then in aggregates.

use std::ops::Range;

use rayon::prelude::*;

use crate::Round;
use crate::common::halt::Halt;
use crate::common::numeric::{Exact, Weight, gcd};
use crate::engines::map::ilp::{Aggregate, Aggregation, ClauseTable, Ilp, Row};
use crate::graph::{Factors, Lit};
use crate::relational::ground::{Abort, Cuts, Found, Grounder, Group, HARD, Kind, Scope};
use crate::relational::store::Snapshot;

/// The rows of the ILP so far.
pub(crate) struct Rows<'a> {
    pub cuts: Cuts<'a>,
    cpa: bool,
    pub aggregates: Vec<Aggregate>,
    /// The groups of cardinality constraints.
    pub bounds: Factors,
    /// It divides every weight in `aggregates`, and so every cost.
    cost_step: Weight,
}

/// What one round added.
#[derive(Default)]
pub(crate) struct Added {
    /// Per rule.
    pub found: Vec<Found>,
    pub batches: Vec<Batch>,
    /// Per cardinality constraint; their rows end [`Rows::bounds`].
    pub groups: Vec<Vec<Group>>,
    /// Rows that define gates.
    definitions: usize,
}

/// The new groundings of one clause at one weight.
#[derive(Default)]
pub(crate) struct Batch {
    pub rule: usize,
    pub member: usize,
    /// Each grounding's place in its rule's [`Found`], and its end in `cells`.
    pub groundings: Vec<(u32, u32)>,
    cells: Vec<Option<Lit>>,
    /// If aggregated, how; its groups have moved to `aggregates`.
    pub aggregation: Option<Aggregation>,
    /// Its place in [`Rows::aggregates`].
    pub aggregates: Range<usize>,
}

impl Added {
    pub fn is_empty(&self) -> bool {
        self.batches.is_empty() && self.groups.iter().all(Vec::is_empty)
    }
}

impl Batch {
    pub fn cells(&self) -> impl Iterator<Item = &[Option<Lit>]> {
        let starts = std::iter::once(0).chain(self.groundings.iter().map(|grounding| grounding.1));
        starts
            .zip(&self.groundings)
            .map(|(start, &(_, end))| &self.cells[start as usize..end as usize])
    }

    pub fn singles(&self, weight: f64) -> impl Iterator<Item = Aggregate> {
        self.cells().map(move |cells| Aggregate::single(weight, cells.iter().flatten().copied()))
    }
}

impl<'a> Rows<'a> {
    pub fn new(grounder: &'a Grounder, cpa: bool) -> Self {
        let (aggregates, bounds) = Default::default();
        Self { cuts: Cuts::new(grounder), cpa, aggregates, bounds, cost_step: 0 }
    }

    /// Adds the new groundings that `world` violates, or with no world, all.
    pub fn add(&mut self, world: Option<&Snapshot>, halt: Halt<'_>) -> Result<Added, Abort> {
        let grounder = self.cuts.grounder;
        let scope = world.map_or(Scope::All, Scope::Violated);
        let found = (0..grounder.rules.len())
            .into_par_iter()
            .map(|rule| self.cuts.find(rule, scope, None, halt));
        let mut added = Added { found: found.collect::<Result<_, _>>()?, ..Added::default() };
        for (rule, found) in added.found.iter().enumerate() {
            added.batches.extend(self.tabulate(rule, found, halt)?);
        }

        let groups: Vec<Vec<Aggregate>> = (added.batches.par_iter_mut())
            .map(|batch| {
                halt.note_thread();
                let rule = &grounder.rules[batch.rule];
                let weight = rule.members[batch.member].weight;
                if !self.cpa || rule.kind == Kind::Hard || rule.nested_varies {
                    return batch.singles(weight).collect();
                }
                let table = ClauseTable { weight, width: rule.varying.len(), cells: &batch.cells };
                std::mem::take(&mut batch.aggregation.insert(table.aggregate()).groups)
            })
            .collect();
        for (batch, groups) in added.batches.iter_mut().zip(groups) {
            batch.aggregates = self.aggregates.len()..self.aggregates.len() + groups.len();
            self.aggregates.extend(groups);
            if let Some(share) = grounder.rules[batch.rule].members[batch.member].share {
                self.cost_step = gcd([self.cost_step, grounder.prices.weight(share)]);
            }
        }

        let definitions = self.cuts.variables.definitions();
        added.definitions = definitions.len();
        self.aggregates
            .extend(definitions.into_iter().map(|clause| Aggregate::single(HARD, clause)));
        for (index, counter) in grounder.counters.iter().enumerate() {
            let groups = self.cuts.admit_groups(index, world, halt)?;
            for group in &groups {
                let literals = self.cuts.variables.literals(&group.open);
                self.bounds.push(group.factor(counter.min, counter.max), literals);
            }
            added.groups.push(groups);
        }
        halt.check()?;
        Ok(added)
    }

    /// Admits a rule's new groundings, sorted into a batch per member.
    fn tabulate(
        &mut self,
        index: usize,
        found: &Found,
        halt: Halt<'_>,
    ) -> Result<Vec<Batch>, Abort> {
        let rule = &self.cuts.grounder.rules[index];
        let mut batches: Vec<Batch> = Vec::new();
        let (mut places, mut row) = (vec![None; rule.members.len()], 0);
        self.cuts.admit(index, found, halt, |binding, cells| {
            let member = rule.member(binding);
            let place = *places[member].get_or_insert_with(|| {
                batches.push(Batch { rule: index, member, ..Batch::default() });
                batches.len() - 1
            });
            let batch = &mut batches[place];
            batch.cells.extend_from_slice(cells);
            batch.groundings.push((row, batch.cells.len() as u32));
            row += 1;
        })?;
        Ok(batches)
    }

    pub fn ilp(&self) -> Ilp {
        Ilp::from_paper(self.cuts.variables.len(), &self.aggregates, &self.bounds)
    }

    /// The least possible open cost that is not below a bound on the ILP's objective.
    pub fn proven(&self, bound: f64) -> Exact {
        let step = Exact::new(self.cost_step.max(1));
        step.times((bound / step.to_f64()).ceil().max(0.0))
    }

    pub fn round(&self, added: &Added) -> Round {
        let groundings: usize = added.found.iter().map(|found| found.len).sum();
        let groups: usize = added.groups.iter().map(Vec::len).sum();
        let bounds = self.bounds.iter().skip(self.bounds.len() - groups);
        let others = bounds.flat_map(|(factor, literals)| Row::bounding(factor, literals)).count()
            + added.definitions;
        let aggregates =
            added.batches.iter().flat_map(|batch| &self.aggregates[batch.aggregates.clone()]);
        Round {
            violated: (groundings + groups) as u64,
            rows_without_cpa: (groundings + others) as u64,
            rows: (aggregates.map(|aggregate| aggregate.rows().len()).sum::<usize>() + others)
                as u64,
            ..Round::default()
        }
    }
}
