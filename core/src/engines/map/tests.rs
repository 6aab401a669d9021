//! Each solver alone, against enumeration. In the portfolio, most are only reached at sizes that
//! cannot be enumerated.

use fastrand::Rng;

use super::annealing::Annealing;
use super::branch_and_bound::BranchAndBound;
use super::branch_and_cut::BranchAndCut;
use super::component::Component;
use super::core_guided::CoreGuided;
use super::dual_ascent::DualAscent;
use super::elimination::Elimination;
use super::focused::Focused;
use super::integer_program::IntegerProgram;
use super::linearise::Linear;
use super::neighbourhoods::Neighbourhoods;
use super::portfolio::{Portfolio, step};
use super::solver::{Settings, Solver};
use crate::common::halt::Clock;
use crate::common::tuning::Budget;
use crate::engines::eliminate::{Buckets, MinSum, Nodes, Order, Semiring};
use crate::engines::map::ilp::Microlp;
use crate::graph::{Adjacency, Cost, INFEASIBLE, Problem};
use crate::presolve::map_only::reduce;
use crate::testing::{components, costs, least, random_labelling, random_long_term, random_ribbon};

/// So small that a solver is interrupted and resumed many times.
const TRICKLE: Budget = Budget { base: 300, per_size: 0 };

/// A portfolio of one solver.
pub(crate) const fn alone<S: Solver + Default + 'static>() -> Portfolio {
    Portfolio { steps: const { &[step::<S>(TRICKLE)] } }
}

/// The exact solvers, by name.
pub(crate) const EXACT: &[(&str, Portfolio)] = &[
    ("elimination", alone::<Elimination>()),
    ("branch and bound", alone::<BranchAndBound>()),
    ("branch and cut", alone::<BranchAndCut>()),
    ("core-guided", alone::<CoreGuided>()),
    ("ILP", alone::<IntegerProgram>()),
];

/// Takes up to so many turns, and checks after each that nothing false has been claimed.
fn solve(problem: Problem, least: Option<Cost>, portfolio: &Portfolio, turns: u32) -> Component {
    let (clock, start) = (Clock::default(), vec![false; problem.len()]);
    let settings = Settings { seed: 0, ilp: &Microlp, halt: clock.halt() };
    let mut component = Component::new(problem, 0.1, start);
    while component.is_open() && component.turns < turns {
        component.take_turn(portfolio, 0, settings).unwrap();
        assert!(component.bound <= least.unwrap_or(INFEASIBLE), "{:?}", component.problem);
        if let Some(best) = &component.best {
            assert_eq!(component.problem.cost(&best.values), Some(best.cost));
        }
    }
    component
}

/// Problems with one long term, as presolve leaves them, and their least costs.
fn long_terms(count: u64) -> impl Iterator<Item = (Problem, Option<Cost>)> {
    (0..count).filter_map(|seed| {
        let (builder, least) = random_long_term(&mut Rng::with_seed(seed), 45);
        let mut split = reduce(&builder.problem, &Adjacency::new(&builder.problem), &[])?.split;
        let only = split.parts.pop().filter(|_| split.parts.is_empty())?;
        Some((only.problem, least.map(|least| least - builder.constant - split.constant)))
    })
}

fn enumerated(count: u64) -> impl Iterator<Item = (Problem, Option<Cost>)> {
    components(count).map(|problem| {
        let least = least(&problem);
        (problem, least)
    })
}

#[test]
fn each_exact_solver_proves_the_optimum() {
    for (name, portfolio) in EXACT {
        let mut resumed = 0;
        for (problem, least) in enumerated(1500) {
            let solved = solve(problem, least, portfolio, 40);
            let least = least.unwrap_or(INFEASIBLE);
            assert_eq!(
                (solved.bound, solved.cutoff()),
                (least, least),
                "{name}: {:?}",
                solved.problem
            );
            resumed += u32::from(solved.turns > 1);
        }
        assert!(resumed > 100, "{name}: {resumed}");
    }
}

#[test]
fn long_terms_are_solved_too() {
    for (name, portfolio) in EXACT.iter().filter(|(name, _)| *name != "elimination") {
        for (problem, least) in long_terms(120) {
            // Clause learning is poor at counting: its claims are checked, but it need not finish.
            if *name == "core-guided" {
                solve(problem, least, portfolio, 13);
                continue;
            }
            let solved = solve(problem, least, portfolio, 40);
            assert_eq!((Some(solved.bound), Some(solved.cutoff())), (least, least), "{name}");
        }
    }
}

#[test]
fn the_heuristics_are_honest_and_mostly_right() {
    for (name, portfolio) in
        [("annealing", alone::<Annealing>()), ("ascent", alone::<DualAscent>())]
    {
        let feasible = enumerated(500).chain(long_terms(60)).filter(|(_, least)| least.is_some());
        let hits =
            Vec::from_iter(feasible.map(|(problem, least)| {
                Some(solve(problem, least, &portfolio, 8).cutoff()) == least
            }));
        let share = hits.iter().filter(|&&hit| hit).count() as f64 / hits.len() as f64;
        assert!(hits.len() > 300 && share > 0.7, "{name}: {share} of {}", hits.len());
    }
}

#[test]
fn focused_search_finds_a_valid_assignment_if_there_is_one() {
    for (problem, least) in enumerated(1000).chain(long_terms(30)) {
        let solved = solve(problem, least, &alone::<Focused>(), 10);
        assert_eq!(solved.best.is_some(), least.is_some(), "{:?}", solved.problem);
    }
}

/// Its regions are only small on problems that are too large to enumerate.
#[test]
fn solving_the_undecided_region_agrees_with_elimination() {
    let mut confined = 0;
    for seed in 0..150 {
        let problem = random_ribbon(&mut Rng::with_seed(seed), 300).problem;
        let reduced = reduce(&problem, &Adjacency::new(&problem), &[]);
        for part in reduced.into_iter().flat_map(|reduced| reduced.split.parts) {
            let (clock, nodes) = (Clock::default(), Nodes::new(&part.problem));
            let order = Order::new(&part.problem, &nodes, u64::MAX, clock.halt()).unwrap();
            let least = Buckets::eliminate(MinSum, &part.problem, &nodes, &order, clock.halt())
                .unwrap()
                .total;
            confined += solve(part.problem, Some(least), &alone::<DualAscent>(), 14).used.confined;
        }
    }
    assert!(confined > 100, "{confined}");
}

#[test]
fn neighbourhoods_improve_on_the_dearest_assignment() {
    let (clock, mut hits) = (Clock::default(), Vec::new());
    let settings = Settings { seed: 0, ilp: &Microlp, halt: clock.halt() };
    for (problem, least) in enumerated(500) {
        let worlds = (0..1_u32 << problem.len())
            .map(|bits| (0..problem.len()).map(|v| bits >> v & 1 == 1).collect());
        let dearest =
            worlds.filter_map(|values| problem.assignment(values)).max_by_key(|found| found.cost);
        let mut component = Component::new(problem.clone(), 0.1, vec![false; problem.len()]);
        component.best = dearest;
        while component.is_open() && component.turns < 14 {
            component.take_turn(&alone::<Neighbourhoods>(), 0, settings).unwrap();
        }
        hits.extend(least.map(|least| component.cutoff() == least));
    }
    assert!(hits.len() > 300 && hits.iter().filter(|&&hit| hit).count() * 10 > hits.len() * 8);
}

#[test]
fn labellings_get_a_table_of_columns() {
    let problem = random_labelling(&mut Rng::with_seed(0)).problem;
    assert!(Linear::new(&problem, &[false; 9]).rows.iter().any(|row| row.terms.len() == 15));
}

/// Counts the valid assignments.
struct Counting;

impl Semiring for Counting {
    type Value = usize;

    const ZERO: usize = 0;

    fn of_cost(&self, _: Cost) -> usize {
        1
    }

    fn times(a: usize, b: usize) -> usize {
        a * b
    }

    fn plus(&self, a: usize, b: usize) -> usize {
        a + b
    }
}

#[test]
fn elimination_works_in_another_semiring() {
    let clock = Clock::default();
    for problem in components(500) {
        let nodes = Nodes::new(&problem);
        let order = Order::new(&problem, &nodes, u64::MAX, clock.halt()).unwrap();
        let buckets = Buckets::eliminate(Counting, &problem, &nodes, &order, clock.halt()).unwrap();
        assert_eq!(buckets.total, costs(&problem).flatten().count(), "{problem:?}");
        assert!(Order::new(&problem, &nodes, 1, clock.halt()).is_none());
    }
}
