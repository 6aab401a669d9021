//! Counts of groundings, which are multiplied out rather than enumerated.
//!
//! They saturate at `u128::MAX`. A rule with that many groundings is therefore never counted as
//! "all but the false ones": its true groundings are joined directly.

use rayon::prelude::*;

use super::countable::MAX_COUNT;
use super::query::{Query, variables_of};
use super::tally::{Count, Tally};
use super::tautology::Sign;
use super::{Abort, Cut, Fuel, Grounder, Head, Join, Kind, Rule};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::grounding::{SLOW_TO_COUNT, STEPS_TO_COUNT};
use crate::lang::model::Clause;
use crate::relational::store::{Snapshot, View};

/// A count for each member of a rule.
type Counts = Result<Vec<u128>, Cut>;

impl Grounder {
    /// What `world` violates.
    pub fn tally(&self, world: &Snapshot, halt: Halt<'_>) -> Result<Tally, Abort> {
        let clauses = self.per_member(halt, |rule, all| self.violations(rule, all, world, halt))?;
        let groups =
            self.counters.par_iter().map(|counter| Ok(counter.violations(self, world, 0, halt)?.0));
        let mut tally = Tally { clauses, groups: groups.collect::<Result<_, Abort>>()? };
        if self.penalty.is_some() {
            let violated = tally.groups.drain(..).fold(0, u128::saturating_add);
            let (share, groundings) = (self.penalty, violated);
            tally.clauses.push(Count { clause: 0, share, groundings, vast: None, violated });
        }
        self.countable(tally)
    }

    /// The same, as if no hard formula were violated.
    pub(super) fn soft_tally(&self, world: &Snapshot, halt: Halt<'_>) -> Result<Tally, Abort> {
        let clauses = self.per_member(halt, |rule, all| match rule.kind {
            Kind::Hard => Ok(vec![0; all.len()]),
            _ => self.violations(rule, all, world, halt),
        })?;
        self.countable(Tally { clauses, groups: Vec::new() })
    }

    fn violations(&self, rule: &Rule, all: &[u128], world: &Snapshot, halt: Halt<'_>) -> Counts {
        let fuel = &Fuel::unlimited(halt);
        let falses = || count(rule, self.falsified(rule, View::World(world), halt), fuel);
        match rule.kind {
            Kind::Negative if rule.space() > MAX_COUNT => {
                count_to_limit(rule, self.violated(rule, world, halt), fuel)
            }
            Kind::Negative => Ok(minus(all, &falses()?)),
            _ => falses(),
        }
    }

    /// What every world violates, because the evidence decides it. Leaves groups to the solver.
    pub fn fixed(&self, halt: Halt<'_>) -> Result<Tally, Abort> {
        let fuel = &Fuel::unlimited(halt);
        let clauses = self.per_member(halt, |rule, all| match rule.kind {
            Kind::Negative if rule.space() > MAX_COUNT => {
                let trues = self.holding(rule, View::Certain, || self.every(rule), halt);
                let trues = count_to_limit(rule, trues, fuel)?;
                Ok(plus(&trues, &self.count_tautologies(rule, fuel)?))
            }
            Kind::Negative => Ok(minus(all, &self.falsifiable(rule, fuel)?)),
            _ => count(rule, self.falsified(rule, View::Possible, halt), fuel),
        })?;
        self.countable(Tally { clauses, groups: Vec::new() })
    }

    /// Counts whose `violated` are the groundings that the evidence leaves open, and whether all
    /// were counted. A vast rule gets only so many steps, and after those counts as wholly open.
    pub fn open(&self, halt: Halt<'_>) -> Result<(Vec<Count>, bool), Halted> {
        let gave_up = std::sync::OnceLock::new();
        let counts = self.per_member(halt, |rule, all| {
            let steps = if rule.space() > SLOW_TO_COUNT { STEPS_TO_COUNT } else { u64::MAX };
            match self.open_per_member(rule, &Fuel::new(halt, steps)) {
                Err(Cut::Exhausted) => {
                    _ = gave_up.set(());
                    Ok(all.to_vec())
                }
                counts => counts,
            }
        })?;
        Ok((counts, gave_up.get().is_none()))
    }

    pub(super) fn open_per_member(&self, rule: &Rule, fuel: &Fuel<'_>) -> Counts {
        let halt = fuel.halt;
        if rule.space() < u128::MAX {
            let falses = count(rule, self.falsified(rule, View::Possible, halt), fuel)?;
            return Ok(minus(&self.falsifiable(rule, fuel)?, &falses));
        }
        let undecided = || self.falsified(rule, View::Certain, halt);
        let mut satisfiable = vec![0; rule.members.len()];
        for query in self.holding(rule, View::Possible, undecided, halt) {
            satisfiable = plus(&satisfiable, &count(rule, query, fuel)?);
        }
        Ok(minus(&satisfiable, &self.count_tautologies(rule, fuel)?))
    }

    /// About how many factors a complete network has. `None` if that is above `limit`, or it is stopped.
    pub fn count_factors(&self, limit: u64, halt: Halt<'_>) -> Option<u64> {
        let mut total = 0;
        for rule in self.rules.iter().filter(|rule| rule.varies()) {
            let (query, head) = (self.falsified(rule, View::Certain, halt), rule.head());
            let join =
                Join::new(query, if rule.nested_varies { Head::All } else { Head::These(&head) });
            let counts = join.fold(&Fuel::new(halt, 4 * limit), |count: &mut u64, _, _| {
                *count += 1;
                true
            });
            total += counts.ok()?.iter().sum::<u64>();
            if total > limit {
                return None;
            }
        }
        Some(total)
    }

    /// How many bindings a clause has, whatever its weight.
    pub fn groundings(&self, clause: &Clause) -> u128 {
        let count = |domain: usize| self.program.domains[domain].constants.len() as u128;
        let variables = clause.body.variables[..clause.body.free].iter();
        variables.map(|variable| count(variable.domain)).fold(1, u128::saturating_mul)
    }

    /// The groundings of each member, and the same as a double, which does not saturate.
    fn groundings_per_member(
        &self,
        rule: &Rule,
        halt: Halt<'_>,
    ) -> Result<(Vec<u128>, Vec<f64>), Cut> {
        let mut free = Vec::from_iter(0..self.program.clauses[rule.members[0].clause].body.free);
        let mut listed = vec![1; rule.members.len()];
        // Only a per-grounding weight makes their number depend on the evidence.
        if let Some(source) = rule.source {
            let (mut query, arguments) = (self.every(rule), &rule.literals[source].arguments);
            (query.variables, free) =
                free.iter().partition(|&&v| variables_of(arguments).any(|other| other == v));
            listed = count(rule, query, &Fuel::unlimited(halt))?;
        }
        let sizes = free.iter().map(|&variable| rule.sizes[variable]);
        let exact = sizes.clone().map(u128::from).fold(1, u128::saturating_mul);
        let about = sizes.map(f64::from).fold(1.0, |all, size| (all * size).min(f64::MAX));
        Ok(listed.iter().map(|&n| (exact.saturating_mul(n), about * n as f64)).unzip())
    }

    fn falsifiable(&self, rule: &Rule, fuel: &Fuel<'_>) -> Counts {
        let undecided = count(rule, self.falsified(rule, View::Certain, fuel.halt), fuel)?;
        Ok(minus(&undecided, &self.count_tautologies(rule, fuel)?))
    }

    fn count_tautologies(&self, rule: &Rule, fuel: &Fuel<'_>) -> Counts {
        let (mut added, mut taken) = (vec![0; rule.members.len()], vec![0; rule.members.len()]);
        for (sign, query) in self.tautologies(rule, fuel.halt) {
            let sums = match sign {
                Sign::Plus => &mut added,
                Sign::Minus => &mut taken,
            };
            *sums = plus(sums, &count(rule, query, fuel)?);
        }
        Ok(minus(&added, &taken))
    }

    fn per_member(
        &self,
        halt: Halt<'_>,
        violated: impl Fn(&Rule, &[u128]) -> Counts + Sync,
    ) -> Result<Vec<Count>, Halted> {
        let rules = self.rules.par_iter().map(|rule| {
            halt.note_thread();
            let (all, about) = self.groundings_per_member(rule, halt)?;
            let violated = violated(rule, &all)?;
            let members = rule.members.iter().enumerate().filter(|&(at, _)| all[at] > 0);
            Ok(Vec::from_iter(members.map(|(at, member)| {
                let is_vast = member.share.is_some_and(|share| all[at] > self.most_charged(share));
                Count {
                    clause: member.clause,
                    share: member.share,
                    groundings: all[at],
                    vast: is_vast.then_some(about[at]),
                    violated: violated[at],
                }
            })))
        });
        Ok(rules.collect::<Result<Vec<_>, Cut>>().map_err(|_| Halted)?.concat())
    }
}

/// The number of results for each member of `rule`.
fn count(rule: &Rule, query: Query<'_>, fuel: &Fuel<'_>) -> Counts {
    let mut counts = vec![0_u128; rule.members.len()];
    let join = Join::new(query, Head::Count(rule.selector.as_ref().map(|s| s.variable)));
    let chunks = join.fold(fuel, |runs: &mut Vec<(usize, u128)>, binding, n| {
        match (rule.member(binding), runs.last_mut()) {
            (member, Some(last)) if last.0 == member => last.1 = last.1.saturating_add(n),
            (member, _) => runs.push((member, n)),
        }
        true
    });
    for (member, n) in chunks?.into_iter().flatten() {
        counts[member] = counts[member].saturating_add(n);
    }
    Ok(counts)
}

/// The results of disjoint queries, until some member has more than any cost may count.
fn count_to_limit<'a>(
    rule: &Rule,
    queries: impl Iterator<Item = Query<'a>>,
    fuel: &Fuel<'_>,
) -> Counts {
    let mut counts = vec![0; rule.members.len()];
    for query in queries {
        counts = plus(&counts, &count(rule, query, fuel)?);
        if counts.iter().any(|&count| count > MAX_COUNT) {
            break;
        }
    }
    Ok(counts)
}

fn plus(left: &[u128], right: &[u128]) -> Vec<u128> {
    left.iter().zip(right).map(|(left, &right)| left.saturating_add(right)).collect()
}

/// A count that has saturated stays so.
fn minus(left: &[u128], right: &[u128]) -> Vec<u128> {
    let pairs = left.iter().zip(right);
    pairs.map(|(&left, right)| if left == u128::MAX { left } else { left - right }).collect()
}
