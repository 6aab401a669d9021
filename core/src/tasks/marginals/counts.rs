//! The distribution of the number of true atoms that match a pattern.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Ground, MarginalRun, Stop};
use crate::Diagnostic;
use crate::common::world::Atom;
use crate::engines::sum::{CountDistribution, Estimate, count_distribution};
use crate::graph::Lit;
use crate::lang::model::{PredicateId, Term};
use crate::presolve::Source;
use crate::relational::ground::Grounder;
use crate::tasks::inspect::possible_atoms;

/// The atoms that match a pattern and can be true.
pub(super) struct Counted {
    pub pattern: String,
    /// How many the evidence makes true.
    pub known: usize,
    pub open: Vec<Atom>,
}

impl Counted {
    pub fn new(
        grounder: &Grounder,
        text: &str,
        id: PredicateId,
        pattern: &[Term],
    ) -> Result<Self, Stop> {
        let mut counted = Self { pattern: text.trim().to_owned(), known: 0, open: Vec::new() };
        for tuple in possible_atoms(grounder, id, pattern) {
            match grounder.store.open_tuple(id, tuple) {
                Some(atom) => counted.open.push(atom),
                None => counted.known += 1,
            }
            if counted.open.len() > grounder.program.limits.max_groundings {
                let error = Diagnostic::error(
                    "query-too-large",
                    format!("`{text}` matches too many atoms to count"),
                );
                return Err(error
                    .with_advice("name constants in it, or raise the limit with {max_groundings}")
                    .into());
            }
        }
        Ok(counted)
    }

    /// The counts from 0 to the greatest.
    pub fn outcomes(&self) -> usize {
        self.known + self.open.len() + 1
    }

    /// The components are independent, so their counts add up by convolution. `None` if one of them is
    /// out of reach.
    pub fn exactly(&self, run: &MarginalRun<'_>, ground: &Ground<'_>) -> Option<Vec<Estimate>> {
        let (halt, coin) =
            (run.clock.halt(), CountDistribution { least: 0, chances: vec![0.5; 2] });
        let (mut total, mut pace) = (CountDistribution::certain(self.known), halt.pace());
        let mut components = BTreeMap::<_, Vec<Lit>>::new();
        for &atom in &self.open {
            match ground.source(atom) {
                None => {
                    total = total.plus(&coin);
                    pace.take(total.chances.len()).ok()?;
                }
                Some(Source::Fixed(value)) => total.least += usize::from(value),
                Some(Source::Free { problem, copy, literal }) => {
                    components.entry((problem, copy)).or_default().push(literal)
                }
            }
        }
        let mut known = FxHashMap::default();
        for ((problem, _), literals) in &components {
            let distinct = &ground.components.problems[*problem as usize];
            let sum = || {
                count_distribution(
                    &distinct.problem,
                    distinct.unit.to_f64(),
                    literals,
                    run.max_steps(),
                    halt,
                )
            };
            let part = known.entry((problem, literals)).or_insert_with(sum).as_ref()?;
            total = total.plus(part);
            pace.take(total.chances.len() * part.chances.len()).ok()?;
        }
        let chance = |count: usize| {
            count.checked_sub(total.least).and_then(|at| total.chances.get(at).copied())
        };
        Some(
            (0..self.outcomes())
                .map(|count| Estimate::exact(chance(count).unwrap_or(0.0)))
                .collect(),
        )
    }
}
