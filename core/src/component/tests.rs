//! Each way of solving a component against enumeration. Real models reach some of them only at
//! sizes that cannot be enumerated.

use std::sync::Arc;

use fastrand::Rng;

use super::branch::{NO_CUTOFF, search};
use super::builder::Builder;
use super::eliminate::eliminate;
use super::problem::{Cost, Graph, Problem, Shape};
use super::simplify::reduce;
use super::{Solved, cliques, rows};
use crate::Techniques;
use crate::ground::Lit;
use crate::halt::Clock;
use crate::ilp::Microlp;

fn random_builder(rng: &mut Rng) -> Builder {
    let len = rng.u32(5..11);
    let mut builder = Builder::new((0..len).map(|_| rng.i64(-6..6)).collect());
    let longest = rng.usize(2..6);
    for _ in 0..rng.usize(2..30) {
        let mut vars = rng.choose_multiple(0..len, rng.clone().usize(2..=longest));
        vars.sort_unstable();
        let shape = match rng.u8(..14) {
            0 | 1 => Shape::Between(1, u32::MAX),
            2 => Shape::Between(rng.u32(..3), rng.u32(2..4) - rng.u32(..2)),
            3..7 => Shape::Clique(rng.i64(1..3)),
            _ => Shape::Clause(rng.i64(-7..9)),
        };
        builder.add_fresh(shape, vars.iter().map(|&var| Lit::new(var, rng.u8(..3) > 0)));
    }
    builder.merge_pairs();
    builder.merge_factors();
    builder
}

fn costs(problem: &Problem) -> impl Iterator<Item = Option<Cost>> {
    (0..1_u32 << problem.len())
        .map(|bits| problem.cost(&Vec::from_iter((0..problem.len()).map(|v| bits >> v & 1 == 1))))
}

fn least(problem: &Problem) -> Option<Cost> {
    costs(problem).flatten().min()
}

/// The simplified components of random problems.
fn components(count: u64) -> impl Iterator<Item = Problem> {
    (0..count).flat_map(|seed| {
        let problem = random_builder(&mut Rng::with_seed(seed)).problem;
        reduce(&problem, &Graph::new(&problem), &[])
            .into_iter()
            .flat_map(|r| r.parts)
            .map(|part| part.problem)
    })
}

#[test]
fn simplification_keeps_the_optimum() {
    for seed in 0..3000 {
        let problem = random_builder(&mut Rng::with_seed(seed)).problem;
        let reduced = reduce(&problem, &Graph::new(&problem), &[]);
        let total = reduced.and_then(|r| {
            r.parts.iter().try_fold(r.constant, |sum, part| Some(sum + least(&part.problem)?))
        });
        assert_eq!(total, least(&problem), "seed {seed}");
    }
}

#[test]
fn cliques_keep_every_cost() {
    let mut made = 0;
    for seed in 0..600 {
        let mut builder = random_builder(&mut Rng::with_seed(seed));
        for (a, b) in [(0, 1), (0, 2), (1, 2), (2, 3), (1, 3)] {
            let (shape, positive) = if seed % 2 == 0 {
                (Shape::Clique(20), true)
            } else {
                (Shape::Between(1, 2), false)
            };
            builder.add_fresh(shape, [a, b].into_iter().map(|var| Lit::new(var, positive)));
        }
        builder.merge_pairs();
        builder.merge_factors();
        let before: Vec<_> = costs(&builder.problem).collect();
        made += cliques::aggregate(&mut builder);
        assert!(costs(&builder.problem).eq(before), "seed {seed}");
    }
    assert!(made > 300, "{made}");
}

#[test]
fn branch_and_bound_is_exact_and_honest_when_cut_short() {
    let (clock, mut cut_short) = (Clock::default(), 0);
    for problem in components(3000) {
        let least = least(&problem);
        let complete = search(&problem, NO_CUTOFF, u64::MAX, clock.halt());
        assert_eq!(
            complete.best.as_ref().and_then(|best| problem.cost(&best.values)),
            least,
            "{problem:?}"
        );
        assert_eq!(complete.bound, least.unwrap_or(NO_CUTOFF), "{problem:?}");
        let partial = search(&problem, NO_CUTOFF, 1500, clock.halt());
        assert!(partial.bound <= complete.bound, "{problem:?}");
        cut_short += u32::from(partial.bound < complete.bound);
    }
    assert!(cut_short > 100, "{cut_short}");
}

#[test]
fn annealing_and_the_ilp_find_the_optimum() {
    let (clock, mut used) = (Clock::default(), Techniques::default());
    let (mut runs, mut hits) = (0, 0);
    for (problem, seed) in components(500).zip(0..) {
        let least = least(&problem);
        let mut solved = Solved::new(Arc::new(problem), 10.0);
        if seed % 2 == 0 && least.is_some() {
            solved.offer(solved.restart(0.5, seed, clock.halt()));
            runs += 1;
            hits += u32::from(solved.best.as_ref().map(|best| best.cost) == least);
        }
        solved.by_ilp(&Microlp, clock.halt(), &mut used, &mut |_| ()).unwrap();
        assert_eq!(
            (solved.best.map(|best| best.cost), solved.bound),
            (least, least.unwrap_or(NO_CUTOFF))
        );
    }
    assert!(runs > 100 && hits * 10 > runs * 9, "{hits} of {runs}");
}

#[test]
fn elimination_is_exact() {
    let clock = Clock::default();
    for problem in components(2000) {
        let values = eliminate(&problem, u64::MAX, clock.halt()).unwrap();
        assert_eq!(problem.cost(&values), least(&problem), "{problem:?}");
        assert!(eliminate(&problem, 1, clock.halt()).is_none());
    }
}

#[test]
fn tables_between_groups_keep_the_optimum() {
    let (clock, mut used) = (Clock::default(), Techniques::default());
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let mut builder = Builder::new((0..9).map(|_| rng.i64(-9..3)).collect());
        let literal = |var| Lit::new(var, true);
        for group in 0..3 {
            builder.add_fresh(Shape::Between(rng.u32(..2), 1), (group..9).step_by(3).map(literal));
        }
        for (a, b) in (0..9).flat_map(|b| (0..b).map(move |a| (a, b))) {
            builder.add_fresh(Shape::Clique(rng.i64(-4..5)), [a, b].into_iter().map(literal));
        }
        builder.merge_pairs();
        let least = least(&builder.problem);
        let ilp = rows::ilp(&builder.problem, 1.0, None);
        assert!(ilp.rows().any(|row| row.0.len() == 15), "seed {seed} has no table");
        let mut solved = Solved::new(Arc::new(builder.problem), 1.0);
        solved.by_ilp(&Microlp, clock.halt(), &mut used, &mut |_| ()).unwrap();
        assert_eq!((solved.best.map(|best| best.cost), Some(solved.bound)), (least, least));
    }
}
