//! Core-guided search alone, against enumeration, on the structures that it rewrites.

use fastrand::Rng;

use super::CoreGuided;
use crate::common::halt::Clock;
use crate::engines::map::component::Component;
use crate::engines::map::ilp::Microlp;
use crate::engines::map::sat::Oracle;
use crate::engines::map::solver::Settings;
use crate::engines::map::tests::alone;
use crate::graph::{Cost, Factor, INFEASIBLE, Lit, Problem};
use crate::presolve::lossless::Builder;
use crate::testing::least;

/// Runs it in short turns until it has proven `least`, and returns the cores that this took.
fn prove(problem: Problem, least: Cost) -> u64 {
    let (clock, start) = (Clock::default(), vec![false; problem.len()]);
    let settings = Settings { seed: 0, ilp: &Microlp, halt: clock.halt() };
    let mut component = Component::new(problem, 1.0, start);
    while component.is_open() && component.turns < 40 {
        component.take_turn(&alone::<CoreGuided>(), 0, settings).unwrap();
    }
    assert_eq!((component.bound, component.cutoff()), (least, least), "{:?}", component.problem);
    component.used.cores
}

/// Choices, stated and implied rivals, and counts, which overlap. Some weights tie, and some are huge.
fn random_choices(rng: &mut Rng) -> Problem {
    let (len, widest, shift) = (rng.u32(6..12), rng.i64(2..30), rng.u32(..2) * 48);
    let weight = |rng: &mut Rng| rng.i64(-widest..widest / 2) << (shift * rng.u32(..2));
    let mut builder = Builder::new((0..len).map(|_| weight(rng)).collect());
    for _ in 0..rng.usize(2..14) {
        let (factor, count) = match rng.u8(..12) {
            0 => (Factor::Between(1, 1), rng.usize(2..7)),
            1 => (Factor::Between(rng.u32(..3), 3), rng.usize(4..7)),
            2 => (Factor::Clique(weight(rng).abs() + 1), rng.usize(3..6)),
            3 => (Factor::Clause(weight(rng)), rng.usize(2..4)),
            4 | 5 => (Factor::AT_MOST_ONE, rng.usize(3..5)),
            _ => (Factor::AT_MOST_ONE, 2),
        };
        let vars = rng.choose_multiple(0..len, count);
        builder.add(factor, vars.iter().map(|&var| Lit::new(var, rng.u8(..5) > 0)));
    }
    builder.merge();
    builder.problem
}

#[test]
fn it_proves_the_optimum_among_choices_and_rivals() {
    let mut cores = 0;
    for seed in 0..2000 {
        let problem = random_choices(&mut Rng::with_seed(seed));
        let least = least(&problem).unwrap_or(INFEASIBLE);
        cores += prove(problem, least);
    }
    assert!(cores > 500, "{cores}");
}

#[test]
fn rivals_that_no_term_states_need_no_core() {
    // Each of eight bids implies its own step of a staircase, and rules out the next one.
    let mut builder = Builder::new((0..16).map(|var| (var - 8).min(0)).collect());
    for bid in 0..8 {
        builder.add(Factor::HARD_CLAUSE, [Lit::new(bid, false), Lit::new(bid + 8, true)]);
        if bid < 7 {
            for below in [Lit::new(bid, false), Lit::new(bid + 8, true)] {
                builder.add(Factor::HARD_CLAUSE, [below, Lit::new(bid + 9, false)]);
            }
        }
    }
    builder.merge();
    assert_eq!(prove(builder.problem, -8), 0);
}

#[test]
fn only_what_follows_from_a_literal_is_implied() {
    let (clock, mut oracle) = (Clock::default(), Oracle::new(5));
    let pace = &mut clock.halt().pace();
    let [a, b, c, fact, free] = [0, 1, 2, 3, 4].map(|var| Lit::new(var, true));
    for clause in [[!a, b], [!b, !c], [!free, c], [!free, b], [fact, fact]] {
        oracle.add_clause(clause);
    }
    assert_eq!(oracle.implied(free, pace), None);
    assert_eq!(oracle.implied(a, pace), Some(vec![a, b, !c]));
    assert_eq!(oracle.implied(fact, pace), Some(Vec::new()));
}

#[test]
fn a_valid_start_is_the_first_model() {
    let (clock, start) = (Clock::default(), [true, false, true, true, false]);
    let mut oracle = Oracle::starting_from(&start);
    oracle.add_clause((0..5).map(|var| Lit::new(var, true)));
    oracle.solve(&[], u64::MAX, &mut clock.halt().pace());
    assert_eq!([0, 1, 2, 3, 4].map(|var| oracle.value(var)), start);
}
