//! The bound alone, against enumeration.

use super::Semidefinite;
use crate::common::halt::Clock;
use crate::engines::map::component::Component;
use crate::engines::map::ilp::Microlp;
use crate::engines::map::solver::Settings;
use crate::engines::map::tests::alone;
use crate::graph::{Cost, Factor, Lit, Problem};
use crate::presolve::lossless::Builder;
use crate::testing::{components, least};

fn bound(problem: &Problem) -> Cost {
    let clock = Clock::default();
    let settings = Settings { seed: 0, ilp: &Microlp, halt: clock.halt() };
    let mut component = Component::new(problem.clone(), 0.1, vec![false; problem.len()]);
    while component.is_open() && component.turns < 15 {
        component.take_turn(&alone::<Semidefinite>(), 0, settings).unwrap();
    }
    component.bound
}

#[test]
fn the_bound_is_sound_and_often_meets_the_optimum() {
    let mut tight = 0;
    for problem in components(600) {
        let Some(least) = least(&problem) else { continue };
        let bound = bound(&problem);
        assert!(bound <= least, "{problem:?}");
        tight += u32::from(bound == least);
    }
    assert!(tight > 100, "{tight}");
}

/// Each pair of six variables pays 1 if its two differ. The linear relaxation collects all 15.
#[test]
fn a_frustrated_clique_gets_its_optimum() {
    let mut builder = Builder::new(vec![0; 6]);
    for (a, b) in (0..6).flat_map(|b| (0..b).map(move |a| (a, b))) {
        for sign in [true, false] {
            builder.add(Factor::Clause(-1), [Lit::new(a, sign), Lit::new(b, !sign)]);
        }
    }
    builder.merge();
    assert_eq!(bound(&builder.problem) + builder.constant, -9);
}
