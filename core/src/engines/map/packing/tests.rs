//! The diagram alone, against enumeration.

use fastrand::Rng;

use super::super::component::Component;
use super::super::ilp::Microlp;
use super::super::solver::Settings;
use super::super::tests::alone;
use super::Packing;
use crate::common::halt::Clock;
use crate::graph::{Factor, Lit, Problem};
use crate::presolve::lossless::Builder;
use crate::testing::{components, least};

/// Exclusions, cliques and penalties among items, of which some are taken when they are false.
fn random_packing(rng: &mut Rng) -> Problem {
    let len = rng.u32(4..=12);
    let items = Vec::from_iter((0..len).map(|var| Lit::new(var, rng.u8(..4) > 0)));
    let mut builder = Builder::new(vec![0; items.len()]);
    for (index, &item) in items.iter().enumerate() {
        builder.add_unary(item, -rng.i64(-2..20));
        let other = items[(index + 1) % items.len()];
        builder.add(Factor::HARD_CLAUSE, [!item, !other]);
    }
    for _ in 0..rng.u32(..2 * len) {
        let (size, weight) = (rng.usize(2..=4), rng.i64(1..12));
        let members = rng.choose_multiple(items.iter().copied(), size);
        match rng.u8(..4) {
            0 => builder.add(Factor::AT_MOST_ONE, members),
            1 => builder.add(Factor::Clique(weight), members),
            _ => builder.add(Factor::Clause(weight), [!members[0], !members[1]]),
        }
    }
    builder.merge();
    builder.problem
}

/// Whether it closed the problem, which it may only do at the least cost.
fn closes(problem: Problem) -> bool {
    let (clock, least, start) = (Clock::default(), least(&problem), vec![false; problem.len()]);
    let settings = Settings { seed: 0, ilp: &Microlp, halt: clock.halt() };
    let mut component = Component::new(problem, 1.0, start);
    while component.is_open() {
        component.take_turn(&alone::<Packing>(), 0, settings).unwrap();
    }
    if component.is_closed() {
        assert_eq!(Some(component.bound), least, "{:?}", component.problem);
    }
    component.is_closed()
}

#[test]
fn every_packing_is_proven_at_its_least_cost() {
    assert!((0..1500).all(|seed| closes(random_packing(&mut Rng::with_seed(seed)))));
}

#[test]
fn other_problems_are_left_alone_or_solved_rightly() {
    assert!(components(1500).map(closes).filter(|closed| !closed).count() > 100);
}
