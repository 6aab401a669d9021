//! A presolved graph and the state of its components. Each distinct component is solved once,
//! also across rounds.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::component::Component;
use super::portfolio::Portfolio;
use super::solver::{Settings, Unsound};
use crate::Techniques;
use crate::common::halt::{Halt, Halted};
use crate::common::numeric::Exact;
use crate::graph::FactorGraph;
use crate::presolve::{Distinct, Keep, Presolved};

#[derive(Default)]
pub(crate) struct Decomposition {
    presolved: Presolved,
    /// One per distinct problem.
    entries: Vec<Entry>,
    /// Propagation alone found a contradiction.
    refuted: bool,
    /// The first pass left some component of the previous graph open.
    was_hard: bool,
    used: Techniques,
}

struct Entry {
    /// The problem's hash and unit, by which a later round finds it.
    key: (u64, Exact),
    is_new: bool,
    component: Component,
}

impl Decomposition {
    /// Presolves `graph`, and keeps what is known of the components that have not changed.
    /// `world` has a value per variable, and `aggregate` allows cliques.
    pub fn update(
        &mut self,
        graph: &FactorGraph<'_>,
        world: &[bool],
        aggregate: bool,
        halt: Halt<'_>,
    ) -> Result<(), Halted> {
        let presolved =
            Presolved::new(graph, world, Keep::Optimum { aggregate }, halt, &mut self.used)?;
        self.refuted = presolved.is_none();
        let (presolved, problems) = presolved.unwrap_or_default();
        self.presolved = presolved;
        let was_hard =
            self.components().any(|component| component.is_open() || component.turns > 0);
        self.was_hard = was_hard;
        let old = std::mem::take(&mut self.entries).into_iter();
        let mut old: FxHashMap<_, _> = old.map(|entry| (entry.key, entry.component)).collect();
        for Distinct { problem, hash, unit, start, .. } in problems {
            let key = (hash, unit);
            let known = old.remove(&key).filter(|known| known.problem == problem);
            let is_new = known.is_none();
            self.used.reused += u64::from(!is_new);
            let component = known.unwrap_or_else(|| Component::new(problem, unit.to_f64(), start));
            self.entries.push(Entry { key, is_new, component });
        }
        Ok(())
    }

    /// Gives every new component the portfolio's first pass, in parallel.
    pub fn first_pass(
        &mut self,
        portfolio: &Portfolio,
        settings: Settings<'_>,
    ) -> Result<(), Unsound> {
        let was_hard = self.was_hard;
        self.entries.par_iter_mut().with_max_len(4).try_for_each(|entry| {
            settings.halt.note_thread();
            if !std::mem::take(&mut entry.is_new) || was_hard && entry.component.repair(settings) {
                return Ok(());
            }
            entry.component.first_pass(portfolio, settings)
        })
    }

    /// Gives a turn to each open component, and returns whether some assignment improved. While
    /// some components lack an assignment there is no world at all, so then only those get one.
    pub fn take_turn(
        &mut self,
        portfolio: &Portfolio,
        settings: Settings<'_>,
    ) -> Result<bool, Unsound> {
        let lacks_world = self.lacks_world();
        let mut open = Vec::from_iter(self.entries.iter_mut().map(|entry| &mut entry.component));
        open.retain(|component| component.is_open() && (component.best.is_none() || !lacks_world));
        open.sort_by_key(|component| component.problem.size());
        let turns = open.into_par_iter().with_max_len(1).enumerate().map(|(rank, component)| {
            let before = component.cutoff();
            component.take_turn(portfolio, rank, settings)?;
            Ok(component.cutoff() < before)
        });
        turns.try_reduce(|| false, |a, b| Ok(a || b))
    }

    /// The techniques used and the failures of solvers, since the last call.
    pub fn take_news(&mut self) -> (Techniques, Vec<String>) {
        let (mut used, mut failures) = (std::mem::take(&mut self.used), Vec::new());
        for entry in &mut self.entries {
            used += &std::mem::take(&mut entry.component.used);
            failures.append(&mut entry.component.failures);
        }
        (used, failures)
    }

    fn components(&self) -> impl Iterator<Item = &Component> {
        self.entries.iter().map(|entry| &entry.component)
    }

    /// Whether another turn can add anything.
    pub fn is_open(&self) -> bool {
        !self.is_infeasible() && self.components().any(Component::is_open)
    }

    /// Whether some component that has no assignment may yet get one.
    pub fn lacks_world(&self) -> bool {
        !self.is_infeasible()
            && self.components().any(|component| component.best.is_none() && component.is_open())
    }

    pub fn is_infeasible(&self) -> bool {
        self.refuted || self.components().any(Component::is_infeasible)
    }

    /// Whether some weights were rounded down, so that a proof may fall short.
    pub fn is_rounded(&self) -> bool {
        self.presolved.is_rounded()
    }

    /// The factors of more than one literal, after merging and before fixing.
    pub fn rows(&self) -> u64 {
        self.presolved.rows
    }

    /// A proven bound on the least cost of a graph that is not infeasible.
    pub fn bound(&self) -> Exact {
        self.presolved.bound(|index| self.entries[index].component.bound)
    }

    /// The best value of every variable, once each component has an assignment.
    pub fn values(&self) -> Option<Vec<bool>> {
        let best =
            self.components().map(|component| component.best.as_ref().map(|best| &best.values[..]));
        let best: Vec<&[bool]> = best.collect::<Option<_>>().filter(|_| !self.refuted)?;
        Some(self.presolved.postsolve(&best))
    }
}
