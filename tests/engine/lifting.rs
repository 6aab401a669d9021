//! Models whose constants are interchangeable, against enumeration and against the ground network.

use fastrand::Rng;
use melon_core::{Method, Options, Status};

use crate::generate::{B, X, Y, literal, weight};
use crate::mln::{Formula, Mln, Term};
use crate::oracle::Oracle;
use crate::{close, each_seed, options, solve};

/// Random clauses on two variables. Predicate 0 is observed, 1 and 2 are unary, 3 relates two
/// constants and 4 gives each a label. The last two are left out unless it `is_relational`.
fn symmetric(rng: &mut Rng, size: usize, is_relational: bool) -> Mln {
    let mut predicates = vec![(true, vec![0]), (false, vec![0]), (false, vec![0])];
    predicates
        .extend([(false, vec![0, 0]), (false, vec![0, 1])].into_iter().filter(|_| is_relational));
    let mut mln = Mln { sizes: vec![size, 2], predicates, ..Mln::default() };
    for _ in 0..rng.usize(2..6) {
        let literals = Vec::from_iter((0..rng.usize(1..4)).map(|_| {
            let predicate = [1, 1, 1, 3, 3, 2, 0, 4][rng.usize(..8)] % mln.predicates.len();
            let terms = mln.predicates[predicate].1.iter().map(|&kind| match kind {
                0 => [X, X, X, X, Y, Y, Y, Term::Constant(0)][rng.usize(..8)],
                _ => Term::Constant(rng.usize(..2)),
            });
            let terms = Vec::from_iter(terms);
            literal(rng.bool(), predicate, &terms)
        }));
        let has = |term| literals.iter().any(|literal| literal.terms.contains(&term));
        let equal = (has(X) && has(Y) && rng.u8(..3) == 0).then_some((X, Y));
        mln.formulas.push(Formula::Clause {
            weight: (rng.u8(..8) > 0).then(|| weight(rng)),
            literals,
            equal,
        });
    }
    if is_relational && rng.bool() {
        let counted = literal(true, 4, &[X, B]);
        mln.formulas.push(Formula::Count {
            inner: B,
            guard: None,
            counted,
            at_most: rng.bool(),
            bound: 1,
        });
    }
    let (predicate, known) = (rng.usize(..2), [0, 1, size / 2][rng.usize(..3)]);
    mln.evidence.extend((0..known).map(|constant| ((predicate, vec![constant]), true)));
    mln
}

#[test]
fn lifted_models_agree_with_enumeration() {
    let lifted = each_seed(400, |seed| {
        let mln = symmetric(&mut Rng::with_seed(seed), 7, false);
        let (solution, oracle) = (solve(&mln.load(), &Options::default(), None), Oracle::new(&mln));
        match oracle.least_cost() {
            None => assert_eq!(solution.status, Status::Infeasible, "{mln}"),
            Some(least) => {
                let world = oracle.world(&solution.atoms);
                assert_eq!(
                    (solution.status, oracle.hard_violated(world)),
                    (Status::Optimal, 0),
                    "{mln}"
                );
                assert!(close(least, oracle.cost(world)), "{mln}");
            }
        }
        solution.techniques.lifted > 0
    });
    assert!(lifted.iter().filter(|&&lifted| lifted).count() > 80);
}

#[test]
fn lifted_relations_agree_with_the_ground_network() {
    let lifted = each_seed(500, |seed| {
        let mln = symmetric(&mut Rng::with_seed(seed), 12 + seed as usize % 9, true);
        let model = mln.load();
        let [lifted, ground] =
            [true, false].map(|cpa| solve(&model, &options(Method::Full, true, cpa), None));
        assert!(matches!(ground.status, Status::Optimal | Status::Infeasible), "{mln}");
        assert_eq!((lifted.status, lifted.cost), (ground.status, ground.cost), "{mln}");
        lifted.techniques.lifted > 0
    });
    let count = lifted.iter().filter(|&&lifted| lifted).count();
    assert!(count > 100, "{count}");
}
