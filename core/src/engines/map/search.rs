//! One problem under the portfolio, for callers outside the loop of cutting planes.

use super::component::Component;
use super::portfolio::{PORTFOLIO, Portfolio};
use super::solver::{Settings, Unsound};
use crate::common::halt::Halted;
use crate::graph::{Adjacency, Assignment, Cost, Lit, Problem};
use crate::presolve::lossless::Part;
use crate::presolve::map_only::reduce;

/// When a search ends.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// With a valid assignment, which is at least as good as the portfolio's first pass finds.
    Valid,
    /// With an optimum, or with the proof that nothing costs less than this.
    CheapestBelow(Cost),
}

/// Why a search has no answer.
#[derive(Clone, Debug)]
pub(crate) enum SearchError {
    /// The run must end, or the solvers can do no more.
    Halted,
    Unsound(Unsound),
}

impl From<Halted> for SearchError {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
}

impl From<Unsound> for SearchError {
    fn from(unsound: Unsound) -> Self {
        Self::Unsound(unsound)
    }
}

/// Searches among the assignments in which the `given` literals hold. `None` if there is proven to be
/// no such assignment as the goal asks for.
pub(crate) fn search(
    problem: &Problem,
    adjacency: &Adjacency,
    unit: f64,
    given: &[Lit],
    goal: Goal,
    settings: Settings<'_>,
) -> Result<Option<Assignment>, SearchError> {
    search_with(&PORTFOLIO, problem, adjacency, unit, given, goal, settings)
}

pub(super) fn search_with(
    portfolio: &Portfolio,
    problem: &Problem,
    adjacency: &Adjacency,
    unit: f64,
    given: &[Lit],
    goal: Goal,
    settings: Settings<'_>,
) -> Result<Option<Assignment>, SearchError> {
    let Some(reduced) = reduce(problem, adjacency, given) else { return Ok(None) };
    let (mut values, mut parts) = (reduced.split.values, Vec::new());
    for Part { problem, vars } in reduced.split.parts {
        let mut part = Component::new(problem, unit, vec![false; vars.len()]);
        part.first_pass(portfolio, settings)?;
        parts.push((part, vars));
    }
    loop {
        settings.halt.check()?;
        let bound: i128 = parts.iter().map(|(part, _)| i128::from(part.bound)).sum();
        let is_too_dear = matches!(goal, Goal::CheapestBelow(cutoff)
            if bound + i128::from(reduced.split.constant) >= i128::from(cutoff));
        if is_too_dear || parts.iter().any(|(part, _)| part.is_infeasible()) {
            return Ok(None);
        }
        let goes_on = |part: &Component| match goal {
            Goal::Valid => part.is_open() && part.best.is_none(),
            Goal::CheapestBelow(_) => part.is_open(),
        };
        let open = parts.iter_mut().filter(|(part, _)| goes_on(part));
        let Some((part, _)) = open.min_by_key(|(part, _)| part.turns) else { break };
        part.take_turn(portfolio, 0, settings)?;
    }
    for (part, vars) in &parts {
        let is_enough = part.is_closed() || matches!(goal, Goal::Valid);
        Part::write(
            vars,
            &part.best.as_ref().filter(|_| is_enough).ok_or(Halted)?.values,
            &mut values,
        );
    }
    let found = problem.assignment(values);
    Ok(found.filter(|found| !matches!(goal, Goal::CheapestBelow(cutoff) if found.cost >= cutoff)))
}
