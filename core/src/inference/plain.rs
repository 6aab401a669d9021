//! The RockIt paper's algorithm: find the violated groundings, aggregate them, solve, repeat.

use std::ops::Range;
use std::time::Duration;

use rayon::prelude::*;
use web_time::Instant;

use super::run::{Candidate, End, Run};
use super::trace;
use crate::aggregate::{Aggregate, Aggregation, Table};
use crate::ground::{Abort, Cuts, Found, Grounder, Group, HARD, Kind, Lit, Scope};
use crate::halt::Halt;
use crate::ilp::{self, Bounds, Ilp, Verdict};
use crate::store::Snapshot;
use crate::{Round, World};

/// How often the ILP's best solution is scored while the solver is still at work.
const SHOW_EVERY: Duration = Duration::from_millis(500);

pub(super) fn solve(run: &Run<'_>, mut current: Candidate) -> Result<End, Abort> {
    let options = run.options;
    let mut rows = Rows::new(run.grounder, options.cpa);
    let mut scored = None;
    loop {
        let added = rows.add(options.cpi.then_some(&current.snapshot), run.halt())?;
        if added.is_empty() {
            return Ok(run.settle(scored));
        }
        let variables = &rows.cuts.variables;
        let mut shown = (Instant::now(), f64::INFINITY);
        let (verdict, answer) = ilp::solve(run.solver, rows.ilp(), run.halt(), &mut |answer| {
            run.raise(run.fixed_cost + answer.bound);
            if let Some(values) = answer.values.as_ref().filter(|_| answer.objective < shown.1)
                && shown.0.elapsed() > SHOW_EVERY
            {
                _ = run.offer(&run.candidate(World::new(variables.atoms_where(|var| values[var]))));
                shown = (Instant::now(), answer.objective);
            }
            options.gap == 0.0 || answer.objective * (1.0 - options.gap.min(0.999)) > answer.bound
        });
        let verdict = verdict.map_err(|message| run.solver_failed(message)).ok();
        run.raise(run.fixed_cost + answer.bound);

        let world =
            answer.values.map(|values| World::new(variables.atoms_where(|var| values[var])));
        let mut round = rows.round(&added);
        if options.trace > 0 {
            round.step =
                Some(trace::step(&rows, &added, &current.world, world.as_ref(), options.trace));
        }
        let Some(world) = world else {
            run.record(round);
            return Ok(if verdict == Some(Verdict::Infeasible) {
                End::Infeasible
            } else {
                End::Stopped
            });
        };
        current = run.candidate(world);
        scored = run.offer(&current)?;
        run.record(Round { cost: scored.as_ref().map(|scored| scored.cost), ..round });
        if !options.cpi {
            return Ok(run.settle(scored));
        }
    }
}

/// The rows of the ILP so far.
pub(crate) struct Rows<'a> {
    pub cuts: Cuts<'a>,
    cpa: bool,
    pub aggregates: Vec<Aggregate>,
    pub bounds: Vec<Bounds>,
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
    fn is_empty(&self) -> bool {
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
        Self { cuts: Cuts::new(grounder), cpa, aggregates: Vec::new(), bounds: Vec::new() }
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
                let table = Table { weight, width: rule.varying.len(), cells: &batch.cells };
                std::mem::take(&mut batch.aggregation.insert(table.aggregate()).groups)
            })
            .collect();
        for (batch, groups) in added.batches.iter_mut().zip(groups) {
            batch.aggregates = self.aggregates.len()..self.aggregates.len() + groups.len();
            self.aggregates.extend(groups);
        }

        let definitions = self.cuts.variables.definitions();
        added.definitions = definitions.len();
        self.aggregates
            .extend(definitions.into_iter().map(|clause| Aggregate::single(HARD, clause)));
        for (index, counter) in grounder.counters.iter().enumerate() {
            let groups = self.cuts.admit_groups(index, world, halt)?;
            self.bounds.extend(
                groups.iter().map(|group| Bounds::new(counter, group, &self.cuts.variables)),
            );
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

    fn round(&self, added: &Added) -> Round {
        let groundings: usize = added.found.iter().map(|found| found.len).sum();
        let groups: usize = added.groups.iter().map(Vec::len).sum();
        let bounds = self.bounds[self.bounds.len() - groups..].iter().flat_map(Bounds::rows);
        let others = bounds.count() + added.definitions;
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
