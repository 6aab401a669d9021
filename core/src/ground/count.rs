//! Counts of groundings, which are multiplied out rather than enumerated.

use rayon::prelude::*;

use super::query::Query;
use super::tally::{Count, Tally};
use super::{Abort, Fuel, Grounder, Head, Join, Kind, Rule};
use crate::halt::{Halt, Halted};
use crate::model::Clause;
use crate::store::{Snapshot, View};

impl Grounder {
    /// What `world` violates.
    pub fn tally(&self, world: &Snapshot, halt: Halt<'_>) -> Result<Tally, Abort> {
        let clauses = self.per_member(halt, |rule, all| {
            let falses = count(rule, [self.falsified(rule, View::World(world), halt)], halt)?;
            Ok(if rule.kind == Kind::Negative { minus(all, &falses) } else { falses })
        })?;
        let groups =
            self.counters.par_iter().map(|counter| Ok(counter.violations(self, world, 0, halt)?.0));
        Ok(Tally { clauses, groups: groups.collect::<Result<_, Abort>>()? })
    }

    /// What every world violates, because the evidence decides it. Leaves groups to the solver.
    pub fn fixed(&self, halt: Halt<'_>) -> Result<Tally, Halted> {
        let clauses = self.per_member(halt, |rule, all| match rule.kind {
            Kind::Negative => Ok(minus(all, &self.falsifiable(rule, halt)?)),
            _ => count(rule, [self.falsified(rule, View::Possible, halt)], halt),
        })?;
        Ok(Tally { clauses, groups: Vec::new() })
    }

    /// Counts whose `violated` are the groundings that the evidence leaves open.
    pub fn open(&self, halt: Halt<'_>) -> Result<Vec<Count>, Halted> {
        self.per_member(halt, |rule, _| {
            let falses = count(rule, [self.falsified(rule, View::Possible, halt)], halt)?;
            Ok(minus(&self.falsifiable(rule, halt)?, &falses))
        })
    }

    /// How many bindings a clause has, whatever its weight.
    pub fn groundings(&self, clause: &Clause) -> u128 {
        let count = |domain: usize| self.program.domains[domain].constants.len() as u128;
        clause.body.variables[..clause.body.free]
            .iter()
            .map(|variable| count(variable.domain))
            .product()
    }

    fn falsifiable(&self, rule: &Rule, halt: Halt<'_>) -> Result<Vec<u128>, Halted> {
        let undecided = count(rule, [self.falsified(rule, View::Certain, halt)], halt)?;
        Ok(minus(&undecided, &count(rule, self.tautologies(rule, halt), halt)?))
    }

    fn per_member(
        &self,
        halt: Halt<'_>,
        violated: impl Fn(&Rule, &[u128]) -> Result<Vec<u128>, Halted> + Sync,
    ) -> Result<Vec<Count>, Halted> {
        let rules = self.rules.par_iter().map(|rule| {
            halt.note_thread();
            let all = count(rule, [self.every(rule)], halt)?;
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
fn count<'a>(
    rule: &Rule,
    queries: impl IntoIterator<Item = Query<'a>>,
    halt: Halt<'_>,
) -> Result<Vec<u128>, Halted> {
    let mut counts = vec![0; rule.members.len()];
    for query in queries {
        let join = Join::new(query, Head::Count(rule.selector.as_ref().map(|s| s.variable)));
        let chunks =
            join.fold(&Fuel::unlimited(halt), |runs: &mut Vec<(usize, u128)>, binding, n| {
                match (rule.member(binding), runs.last_mut()) {
                    (member, Some(last)) if last.0 == member => last.1 += n,
                    (member, _) => runs.push((member, n)),
                }
                true
            });
        for (member, n) in chunks.map_err(|_| Halted)?.into_iter().flatten() {
            counts[member] += n;
        }
    }
    Ok(counts)
}

fn minus(left: &[u128], right: &[u128]) -> Vec<u128> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}
