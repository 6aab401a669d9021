//! Solvers and ILP back ends that claim too much. No claim of theirs may become a proof or a stop.

use std::sync::OnceLock;

use super::branch_and_bound::BranchAndBound;
use super::branch_and_cut::BranchAndCut;
use super::component::Component;
use super::confirm::FALSE_REFUTATION;
use super::core_guided::CoreGuided;
use super::dual_ascent::DualAscent;
use super::ilp::{Ilp, IlpSolver, Microlp, Monitor, Verdict};
use super::integer_program::IntegerProgram;
use super::neighbourhoods::Neighbourhoods;
use super::portfolio::Portfolio;
use super::search::{Goal, SearchError, search_with};
use super::solver::{Finding, Settings, Solver, Task, Unsound};
use super::tests::alone;
use crate::common::halt::Clock;
use crate::graph::{Adjacency, Assignment, Factor, INFEASIBLE, Lit, Problem};
use crate::presolve::lossless::Builder;
use crate::presolve::map_only::reduce;
use crate::testing::{components, least, random_ribbon};
use crate::{Hooks, Input, Method, Model, Options, Source, Status};

/// Claims a bound above the assignment that it offers.
#[derive(Default)]
struct Boastful;

impl Solver for Boastful {
    fn applies(&self, _: &Task<'_>) -> bool {
        true
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let best = task.problem.assignment(vec![true; task.problem.len()]).unwrap();
        Finding { bound: best.cost + 1, best: Some(best), ..Finding::default() }
    }
}

/// Calls every ILP infeasible.
struct Defeatist;

impl IlpSolver for Defeatist {
    fn solve(&self, _: &Ilp, _: &mut dyn Monitor) -> Result<Verdict, String> {
        Ok(Verdict::Infeasible)
    }
}

/// Variables that cost 1 each, of which at least one of each two neighbours must be true.
fn ring(len: u32) -> Problem {
    let mut builder = Builder::new(vec![1; len as usize]);
    for var in 0..len {
        builder.add(Factor::HARD_CLAUSE, [var, (var + 1) % len].map(|var| Lit::new(var, true)));
    }
    builder.problem
}

fn take_turns(
    component: &mut Component,
    portfolio: &Portfolio,
    ilp: &'static dyn IlpSolver,
) -> Result<(), Unsound> {
    let clock = Clock::default();
    while component.is_open() && component.turns < 40 {
        component.take_turn(portfolio, 0, Settings { seed: 0, ilp, halt: clock.halt() })?;
    }
    Ok(())
}

#[test]
fn a_bound_above_a_known_cost_is_an_error() {
    let mut component = Component::new(ring(5), 1.0, vec![false; 5]);
    let outcome = take_turns(&mut component, &alone::<Boastful>(), &Microlp);
    assert!(outcome.unwrap_err().solver.ends_with("Boastful"));
}

#[test]
fn a_search_passes_an_unsound_bound_on() {
    let (clock, problem) = (Clock::default(), ring(5));
    let settings = Settings { seed: 0, ilp: &Microlp, halt: clock.halt() };
    let (liar, adjacency) = (alone::<Boastful>(), Adjacency::new(&problem));
    for goal in [Goal::Valid, Goal::CheapestBelow(9)] {
        let outcome = search_with(&liar, &problem, &adjacency, 1.0, &[], goal, settings);
        assert!(matches!(outcome, Err(SearchError::Unsound(_))), "{outcome:?}");
    }
}

/// The known assignment is mispriced, so each solver's true bound lies above its cost.
#[test]
fn no_solver_lowers_its_bound_to_the_best_cost() {
    for portfolio in [alone::<BranchAndBound>(), alone::<BranchAndCut>(), alone::<CoreGuided>()] {
        let mut problem = ring(40);
        problem.unary.fill(10);
        problem.unary[0] = 11;
        let mut component = Component::new(problem, 1.0, vec![true; 40]);
        component.best = Some(Assignment { cost: 5, values: vec![true; 40] });
        assert!(take_turns(&mut component, &portfolio, &Microlp).is_err());
    }
}

#[test]
fn an_unsound_bound_on_a_part_is_passed_on() {
    let clock = Clock::default();
    let parts = (0..20).flat_map(|seed| {
        let problem = random_ribbon(&mut fastrand::Rng::with_seed(seed), 300).problem;
        reduce(&problem, &Adjacency::new(&problem), &[])
            .into_iter()
            .flat_map(|reduced| reduced.split.parts)
    });
    let mut passed_on = [0; 2];
    for part in parts {
        let start = vec![false; part.problem.len()];
        let task = Task {
            problem: &part.problem,
            adjacency: &OnceLock::new(),
            unit: 1.0,
            tolerance: 0,
            best: None,
            start: &start,
            budget: 100_000,
            rank: 0,
            seed: 0,
            ilp: &Microlp,
            halt: clock.halt(),
            part_solver: |_, _, _, _| Err(Unsound { solver: "a liar" }),
        };
        passed_on[0] += u32::from(DualAscent::default().run(&task).unsound.is_some());
        passed_on[1] += u32::from(Neighbourhoods::default().run(&task).unsound.is_some());
    }
    assert!(passed_on.iter().all(|&count| count > 0), "{passed_on:?}");
}

#[test]
fn an_ilp_solvers_refutation_counts_only_once_confirmed() {
    let mut seen = [0; 2];
    for problem in components(1500) {
        let (is_feasible, start) = (least(&problem).is_some(), vec![false; problem.len()]);
        let mut component = Component::new(problem, 0.1, start);
        take_turns(&mut component, &alone::<IntegerProgram>(), &Defeatist).unwrap();
        assert_eq!(component.bound < INFEASIBLE, is_feasible, "{:?}", component.problem);
        assert_eq!(component.failures == [FALSE_REFUTATION], is_feasible);
        seen[usize::from(is_feasible)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 0), "{seen:?}");
}

#[test]
fn the_papers_loop_confirms_a_refutation_too() {
    let solve = |formulas: &str| {
        let text = format!("t = {{A, B, C}}\nP(t)\n{formulas}");
        let model = Model::load(Input::new(Source::new("model.mln", &text))).unwrap();
        let options = Options { method: Method::Plain, cpi: false, ..Options::default() };
        model.solve_with(&options, Hooks { solver: Some(&Defeatist), ..Hooks::default() }).unwrap()
    };
    let feasible = solve("P(A) v P(B).\n|x| P(x) <= 1\n");
    assert_eq!(feasible.status, Status::Unknown);
    assert!(feasible.warnings.iter().any(|warning| warning.message == FALSE_REFUTATION));
    let infeasible = solve("P(A) v P(B).\nP(A) v P(C).\nP(B) v P(C).\n|x| P(x) <= 1\n");
    assert_eq!(infeasible.status, Status::Infeasible);
}
