//! Each exact method, and each move of the sampler, alone against enumeration.

use fastrand::Rng;

use super::exact::Plan;
use super::mass::SumProduct;
use super::sample::{Job, Moves, Sampler};
use crate::common::halt::Clock;
use crate::graph::{Adjacency, Factor, Lit, Problem, Var};
use crate::presolve::lossless::{Builder, Partial};
use crate::testing::{costs, random_builder, random_labelling};

const UNIT: f64 = 0.25;
const SEMIRING: SumProduct = SumProduct { unit: UNIT };

/// `ln Z` and the marginals; `None` if no assignment is valid.
fn enumerate(problem: &Problem) -> Option<(f64, Vec<f64>)> {
    let least = costs(problem).flatten().min()?;
    let (mut total, mut sums) = (0.0, vec![0.0; problem.len()]);
    for (bits, cost) in costs(problem).enumerate() {
        let mass = cost.map_or(0.0, |cost| (-UNIT * (cost - least) as f64).exp());
        total += mass;
        (0..problem.len()).filter(|var| bits >> var & 1 == 1).for_each(|var| sums[var] += mass);
    }
    Some((total.ln() - UNIT * least as f64, sums.iter().map(|sum| sum / total).collect()))
}

/// Returns whether there was a plan.
fn check_plan(problem: &Problem, plan: Option<Plan>) -> bool {
    let Some(plan) = plan else { return false };
    let sum = plan.sum(problem, SEMIRING, Clock::default().halt()).unwrap();
    let Some((log_z, expected)) = enumerate(problem) else {
        assert!(sum.mass.is_zero(), "{problem:?}");
        return true;
    };
    let found = sum.mass.log - UNIT * sum.mass.least as f64;
    assert!(
        (found - log_z).abs() <= 1e-9 + 1e-15 * log_z.abs(),
        "{found} for {log_z}: {problem:?}"
    );
    assert_eq!(sum.probabilities.len(), expected.len());
    for (found, expected) in sum.probabilities.iter().zip(&expected) {
        assert!((found - expected).abs() < 1e-9, "{found} for {expected}: {problem:?}");
    }
    true
}

/// What propagation leaves of a problem, in connected parts.
fn parts(builder: Builder) -> Vec<Problem> {
    let adjacency = Adjacency::new(&builder.problem);
    let mut partial = Partial::new(&builder.problem, &adjacency);
    let parts = partial.propagate().map(|()| partial.split().parts);
    parts.into_iter().flatten().map(|part| part.problem).collect()
}

fn random_problems(count: u64) -> impl Iterator<Item = Problem> {
    (0..count).flat_map(|seed| {
        let generate = if seed % 4 == 0 { random_labelling } else { random_builder };
        parts(generate(&mut Rng::with_seed(seed)))
    })
}

/// One factor of any kind on the first `len` variables. Some have a further variable attached, and
/// with `chained`, each is linked to the next.
fn long_term(rng: &mut Rng, len: u32, chained: bool) -> Builder {
    let mut builder = Builder::new((0..len + 3).map(|_| rng.i64(-6..6)).collect());
    let least = rng.u32(..=len);
    let factor = match rng.u8(..4) {
        0 => Factor::Clause(rng.i64(-20..20)),
        1 => Factor::Clique(rng.i64(1..4)),
        _ => Factor::Between(least, least + rng.u32(..6)),
    };
    builder.add(factor, (0..len).map(|var| Lit::new(var, rng.u8(..4) > 0)));
    let attached = (len..len + 3).map(|var| (var - len, var));
    for (a, b) in attached.chain((1..len).filter(|_| chained).map(|var| (var - 1, var))) {
        let link =
            if rng.u8(..6) == 0 { Factor::HARD_CLAUSE } else { Factor::Clause(rng.i64(1..9)) };
        builder.add(link, [Lit::new(a, rng.bool()), Lit::new(b, rng.bool())]);
    }
    builder.merge();
    builder
}

/// Nodes of two or three states in two classes, each linked to all others as their classes say.
fn two_classes(rng: &mut Rng) -> Builder {
    let (width, first) = if rng.bool() { (1, rng.u32(1..6)) } else { (2, rng.u32(1..4)) };
    let nodes = first + if width == 1 { 4 } else { 3 };
    let kind = |var: Var| (usize::from(var / width >= first) * 2) + (var % width) as usize;
    let weights = Vec::from_iter((0..20).map(|_| rng.i64(-4..5)));
    let len = nodes * width;
    let mut builder = Builder::new((0..len).map(|var| weights[16 + kind(var)]).collect());
    for (a, b) in (0..len).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let (both, kinds) = ([a, b].map(|var| Lit::new(var, true)), (kind(a), kind(b)));
        if a / width == b / width {
            builder.add(Factor::AT_MOST_ONE, both);
        } else {
            builder.add_product(
                both[0],
                both[1],
                weights[4 * kinds.0.min(kinds.1) + kinds.0.max(kinds.1)],
            );
        }
    }
    // A variable that only a pair of the first class has.
    if first == 2 {
        builder.problem.unary.push(1);
        let ends = [Lit::new(0, true), Lit::new(width, true), Lit::new(len, false)];
        builder.add(Factor::Clause(5), ends);
    }
    builder.merge();
    builder
}

#[test]
fn the_junction_tree_agrees_with_enumeration() {
    let clock = Clock::default();
    for problem in random_problems(1500) {
        assert!(check_plan(&problem, Plan::junction(&problem, u64::MAX, clock.halt())));
    }
}

#[test]
fn counting_and_counters_agree_with_enumeration() {
    let (clock, mut planned) = (Clock::default(), [0; 2]);
    for seed in 0..600 {
        for problem in parts(long_term(&mut Rng::with_seed(seed), 8, seed % 2 == 0)) {
            let plans =
                [Plan::counting, Plan::counters].map(|plan| plan(&problem, u64::MAX, clock.halt()));
            for (plan, planned) in plans.into_iter().zip(&mut planned) {
                *planned += usize::from(check_plan(&problem, plan));
            }
        }
    }
    assert!(planned.iter().all(|&planned| planned > 200), "{planned:?}");
}

#[test]
fn twins_agree_with_enumeration() {
    let clock = Clock::default();
    let plan = |problem: &Problem| Plan::twins(problem, SEMIRING, u64::MAX, clock.halt());
    for seed in 0..400 {
        for problem in parts(two_classes(&mut Rng::with_seed(seed))) {
            assert!(check_plan(&problem, plan(&problem)));
        }
    }
    // With no twins at all, each node is a class of its own.
    assert!(
        random_problems(600).filter(|problem| check_plan(problem, plan(problem))).count() > 200
    );
}

/// Checks the atoms of the problems on which the sampler says that it has converged, and returns the
/// share of those problems.
fn check_sampler(problems: impl Iterator<Item = Problem>, moves: Moves) -> f64 {
    let (mut atoms, mut outside, mut converged, mut all) = (0, 0, 0, 0);
    for (problem, seed) in problems.zip(0..) {
        let Some((_, expected)) = enumerate(&problem) else { continue };
        let (_, bits) =
            costs(&problem).zip(0..).filter_map(|(c, bits)| Some((c?, bits))).min().unwrap();
        let best = (0..problem.len()).map(|var| bits >> var & 1 == 1).collect();
        let job = Job { problem: &problem, unit: UNIT, best, wanted: &vec![true; problem.len()] };
        let limit = Clock::default();
        let sampler = Sampler { tolerance: 0.01, seed, moves, halt: limit.halt() };
        let sampled =
            sampler.run(&[job], |draws, _| _ = (draws > 100_000).then(|| limit.stop())).remove(0);
        all += 1;
        converged += usize::from(sampled.has_converged);
        for (found, expected) in
            sampled.estimates.iter().zip(expected).filter(|_| sampled.has_converged)
        {
            let miss = (found.probability - expected).abs();
            assert!(miss < 0.05, "{moves:?}, seed {seed}: {found:?} for {expected}: {problem:?}");
            (atoms, outside) = (atoms + 1, outside + usize::from(miss > 3.0 * found.error));
        }
    }
    assert!(outside * 50 <= atoms, "{moves:?}: {outside} of {atoms} are outside three errors");
    converged as f64 / f64::from(all)
}

const GIBBS: Moves = Moves { clusters: false, blocks: false, tempering: false };

/// Single moves need not cross hard terms or huge weights.
fn is_gentle(problem: &Problem) -> bool {
    let is_barrier = |factor| matches!(factor, Factor::Between(_, 2..));
    problem.weights().all(|weight| weight.abs() < 100)
        && !problem.terms.iter().any(|term| is_barrier(term.factor))
}

#[test]
fn gibbs_sampling_and_cluster_moves_keep_the_distribution() {
    for moves in [GIBBS, Moves { clusters: true, ..GIBBS }] {
        assert!(check_sampler(random_problems(500).filter(is_gentle), moves) > 0.9);
    }
}

#[test]
fn blocks_and_tempering_each_cross_any_barrier() {
    for moves in
        [Moves { blocks: true, clusters: true, ..GIBBS }, Moves { tempering: true, ..GIBBS }]
    {
        assert!(check_sampler(random_problems(250), moves) > 0.9);
    }
}

#[test]
fn cluster_moves_keep_the_distribution_over_strict_cliques() {
    let problems = (0..60).flat_map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let mut builder = Builder::new((0..12).map(|_| rng.i64(-18..2)).collect());
        for item in 0..4 {
            builder.add(Factor::Clique(16), (0..3).map(|label| Lit::new(3 * item + label, true)));
        }
        for (a, b) in (0..12).flat_map(|b| (b % 3..b).step_by(3).map(move |a| (a, b))) {
            builder.add(Factor::Clause(rng.i64(0..9)), [Lit::new(a, true), Lit::new(b, false)]);
            builder.add(Factor::Clause(rng.i64(0..9)), [Lit::new(a, false), Lit::new(b, true)]);
        }
        builder.merge();
        parts(builder)
    });
    assert!(check_sampler(problems, Moves { clusters: true, ..GIBBS }) > 0.8);
}
