//! Counts of groundings, which are multiplied out rather than enumerated.

use rayon::prelude::*;

use super::query::Query;
use super::tally::{Count, Tally};
use super::tautology::Sign;
use super::{Abort, Fuel, Grounder, Head, Join, Kind, Rule};
use crate::common::halt::{Halt, Halted};
use crate::lang::model::Clause;
use crate::relational::store::{Snapshot, View};

impl Grounder {
    /// What `world` violates.
    pub fn tally(&self, world: &Snapshot, halt: Halt<'_>) -> Result<Tally, Abort> {
        let clauses = self.per_member(halt, |rule, all| {
            let falses = count(rule, self.falsified(rule, View::World(world), halt), halt)?;
            Ok(if rule.kind == Kind::Negative { minus(all, &falses) } else { falses })
        })?;
        let groups =
            self.counters.par_iter().map(|counter| Ok(counter.violations(self, world, 0, halt)?.0));
        let mut tally = Tally { clauses, groups: groups.collect::<Result<_, Abort>>()? };
        if self.penalty.is_some() {
            let violated = tally.groups.drain(..).sum();
            tally.clauses.push(Count {
                clause: 0,
                share: self.penalty,
                groundings: violated,
                violated,
            });
        }
        Ok(tally)
    }

    /// What every world violates, because the evidence decides it. Leaves groups to the solver.
    pub fn fixed(&self, halt: Halt<'_>) -> Result<Tally, Halted> {
        let clauses = self.per_member(halt, |rule, all| match rule.kind {
            Kind::Negative => Ok(minus(all, &self.falsifiable(rule, halt)?)),
            _ => count(rule, self.falsified(rule, View::Possible, halt), halt),
        })?;
        Ok(Tally { clauses, groups: Vec::new() })
    }

    /// Counts whose `violated` are the groundings that the evidence leaves open.
    pub fn open(&self, halt: Halt<'_>) -> Result<Vec<Count>, Halted> {
        self.per_member(halt, |rule, _| self.open_per_member(rule, halt))
    }

    pub(super) fn open_per_member(&self, rule: &Rule, halt: Halt<'_>) -> Result<Vec<u128>, Halted> {
        let falses = count(rule, self.falsified(rule, View::Possible, halt), halt)?;
        Ok(minus(&self.falsifiable(rule, halt)?, &falses))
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
        clause.body.variables[..clause.body.free]
            .iter()
            .map(|variable| count(variable.domain))
            .product()
    }

    fn groundings_per_member(&self, rule: &Rule, halt: Halt<'_>) -> Result<Vec<u128>, Halted> {
        // Only a per-grounding weight makes their number depend on the evidence.
        if rule.source.is_some() {
            return count(rule, self.every(rule), halt);
        }
        let clauses = rule.members.iter().map(|member| &self.program.clauses[member.clause]);
        Ok(clauses.map(|clause| self.groundings(clause)).collect())
    }

    fn falsifiable(&self, rule: &Rule, halt: Halt<'_>) -> Result<Vec<u128>, Halted> {
        let mut undecided = count(rule, self.falsified(rule, View::Certain, halt), halt)?;
        let mut tautologies = vec![0; rule.members.len()];
        for (sign, query) in self.tautologies(rule, halt) {
            let sums = match sign {
                Sign::Plus => &mut tautologies,
                Sign::Minus => &mut undecided,
            };
            sums.iter_mut().zip(count(rule, query, halt)?).for_each(|(sum, n)| *sum += n);
        }
        Ok(minus(&undecided, &tautologies))
    }

    fn per_member(
        &self,
        halt: Halt<'_>,
        violated: impl Fn(&Rule, &[u128]) -> Result<Vec<u128>, Halted> + Sync,
    ) -> Result<Vec<Count>, Halted> {
        let rules = self.rules.par_iter().map(|rule| {
            halt.note_thread();
            let all = self.groundings_per_member(rule, halt)?;
            let counts = rule.members.iter().zip(violated(rule, &all)?).zip(all);
            Ok(Vec::from_iter(counts.filter(|&(_, all)| all > 0).map(
                |((member, violated), groundings)| Count {
                    clause: member.clause,
                    share: member.share,
                    groundings,
                    violated,
                },
            )))
        });
        Ok(rules.collect::<Result<Vec<_>, Halted>>()?.concat())
    }
}

/// The number of results for each member of `rule`.
fn count(rule: &Rule, query: Query<'_>, halt: Halt<'_>) -> Result<Vec<u128>, Halted> {
    let mut counts = vec![0; rule.members.len()];
    let join = Join::new(query, Head::Count(rule.selector.as_ref().map(|s| s.variable)));
    let chunks = join.fold(&Fuel::unlimited(halt), |runs: &mut Vec<(usize, u128)>, binding, n| {
        match (rule.member(binding), runs.last_mut()) {
            (member, Some(last)) if last.0 == member => last.1 += n,
            (member, _) => runs.push((member, n)),
        }
        true
    });
    for (member, n) in chunks.map_err(|_| Halted)?.into_iter().flatten() {
        counts[member] += n;
    }
    Ok(counts)
}

fn minus(left: &[u128], right: &[u128]) -> Vec<u128> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}
