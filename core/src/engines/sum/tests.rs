//! Each exact method, and each move of the sampler, alone against enumeration.

use fastrand::Rng;

use super::exact::conditioning::Conditioning;
use super::methods::{EXACT, SumMethod};
use super::sample::{Moves, Sampler};
use super::summation::Summation;
use super::summer::{SumTask, Summer, Turn};
use crate::common::halt::{Clock, Halt};
use crate::engines::map::Settings;
use crate::engines::map::ilp::Microlp;
use crate::graph::{Adjacency, Clauses, Factor, Lit, Problem, Var};
use crate::presolve::lossless::{Builder, Partial};
use crate::testing::{costs, random_builder, random_labelling};

const UNIT: f64 = 0.25;
const JUNCTION: SumMethod = EXACT[1];
const COUNTING: SumMethod = EXACT[2];
const TWINS: SumMethod = EXACT[3];
const COUNTERS: SumMethod = EXACT[4];
const PARTITIONS: SumMethod = EXACT[5];
const EXCHANGEABLE: SumMethod = EXACT[6];
const TABLES: SumMethod = EXACT[7];
/// With so little memory that it must condition.
const CUTSET: SumMethod = SumMethod {
    plan: |task, steps, halt| Some(Box::new(Conditioning::new(task, steps, 24.0, halt)?)),
    knows_clauses: true,
};

fn turn(halt: Halt<'_>) -> Turn<'_> {
    Turn::new(Settings { seed: 0, ilp: &Microlp, halt })
}

/// A clause on each pair, and each soft clause.
fn clauses_of(problem: &Problem) -> Clauses {
    let mut clauses = Clauses::new();
    for (index, pair) in problem.pairs.iter().enumerate() {
        clauses.push([Lit::new(pair.a, index % 2 == 0), Lit::new(pair.b, index % 3 == 0)]);
    }
    for term in problem.terms.iter().filter(|term| matches!(term.factor, Factor::Clause(_))) {
        clauses.push(problem.literals_of(term).iter().copied());
    }
    clauses
}

/// `ln Z` and the means of the indicators; `None` if no assignment is valid.
fn enumerate(problem: &Problem, clauses: &Clauses) -> Option<(f64, Vec<f64>)> {
    let least = costs(problem).flatten().min()?;
    let (mut total, mut sums) = (0.0, vec![0.0; problem.len() + clauses.len()]);
    for (bits, cost) in costs(problem).enumerate() {
        let Some(mass) = cost.map(|cost| (-UNIT * (cost - least) as f64).exp()) else { continue };
        total += mass;
        let values = Vec::from_iter((0..problem.len()).map(|var| bits >> var & 1 == 1));
        clauses.holding(&values).into_iter().for_each(|at| sums[at as usize] += mass);
    }
    Some((total.ln() - UNIT * least as f64, sums.iter().map(|sum| sum / total).collect()))
}

/// Checks the variables alone, and with clauses, also under other costs. Returns whether the method
/// applied to the first.
fn check_method(problem: &Problem, method: SumMethod) -> bool {
    let (clock, mut other) = (Clock::default(), problem.clone());
    // Scaling keeps the symmetries.
    other.unary.iter_mut().for_each(|cost| *cost *= -1);
    other.pairs.iter_mut().for_each(|pair| pair.weight *= -1);
    let applied = [Clauses::new(), clauses_of(problem)].map(|clauses| {
        let task = |problem| SumTask { problem, unit: UNIT, clauses: &clauses, wanted: &[] };
        let mut summation = Summation::by(method, &task(problem), 1 << 24, clock.halt())?;
        check_sum(&mut summation, &task(problem));
        summation.reweigh();
        check_sum(&mut summation, &task(&other));
        Some(())
    });
    applied[0].is_some()
}

fn check_sum(summation: &mut Summation, task: &SumTask<'_>) {
    let (problem, sum) =
        (task.problem, summation.run(task, &turn(Clock::default().halt())).unwrap());
    let Some((log_z, expected)) = enumerate(problem, task.clauses) else {
        return assert!(sum.is_infeasible(), "{problem:?}");
    };
    let found = sum.mass.map(|mass| mass.log - UNIT * mass.least as f64).unwrap();
    assert!(
        (found - log_z).abs() <= 1e-9 + 1e-15 * log_z.abs(),
        "{found} for {log_z}: {problem:?}"
    );
    assert_eq!(sum.means.len(), expected.len());
    for (found, expected) in sum.means.iter().zip(&expected) {
        assert!((found - expected).abs() < 1e-9, "{found} for {expected}: {problem:?}");
    }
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

/// Links between a few items, most of them possible, under transitivity. With `extras`, other factors
/// are on the links too.
fn equivalence(rng: &mut Rng, extras: bool) -> Builder {
    let items = rng.u32(3..7);
    let mut pairs = Vec::from_iter((0..items).flat_map(|b| (0..b).map(move |a| [a, b])));
    pairs.retain(|_| rng.u8(..6) > 0);
    pairs.truncate(11);
    let link = |a: u32, b: u32| {
        pairs
            .iter()
            .position(|&pair| pair == [a.min(b), a.max(b)])
            .map(|var| Lit::new(var as Var, true))
    };
    let mut builder = Builder::new(pairs.iter().map(|_| rng.i64(-12..9)).collect());
    for (middle, a, b) in
        (0..items.pow(3)).map(|n| (n % items, n / items % items, n / items / items))
    {
        if let (true, Some(first), Some(second)) = (a < b, link(a, middle), link(middle, b)) {
            builder.add(Factor::HARD_CLAUSE, [!first, !second].into_iter().chain(link(a, b)));
        }
    }
    for _ in (0..3).filter(|_| extras && pairs.len() > 2) {
        let vars = rng.choose_multiple(0..pairs.len() as Var, 3);
        builder
            .add(Factor::Clause(rng.i64(-8..9)), vars.iter().map(|&var| Lit::new(var, rng.bool())));
    }
    builder.merge();
    builder
}

fn equivalences(count: u64, extras: bool) -> impl Iterator<Item = Problem> {
    (0..count).flat_map(move |seed| parts(equivalence(&mut Rng::with_seed(seed), extras)))
}

#[test]
fn tables_agree_with_enumeration_with_and_without_a_cutset() {
    let long_terms = (0..200).flat_map(|seed| parts(long_term(&mut Rng::with_seed(seed), 8, true)));
    let applied = Vec::from_iter(
        random_problems(1500)
            .chain(long_terms)
            .map(|problem| [TABLES, CUTSET].map(|method| check_method(&problem, method))),
    );
    assert!(
        [0, 1].iter().all(|&method| applied.iter().filter(|applied| applied[method]).count() > 700)
    );
}

#[test]
fn partitions_agree_with_enumeration() {
    assert!(
        equivalences(1000, false).filter(|problem| check_method(problem, PARTITIONS)).count() > 500
    );
    // It must turn down whatever only looks like one.
    random_problems(1000)
        .chain(equivalences(200, true))
        .for_each(|problem| _ = check_method(&problem, PARTITIONS));
}

#[test]
fn exchangeable_nodes_agree_with_enumeration() {
    let classes = (0..400).flat_map(|seed| parts(two_classes(&mut Rng::with_seed(seed))));
    assert!(
        classes
            .chain(random_problems(600))
            .filter(|problem| check_method(problem, EXCHANGEABLE))
            .count()
            > 700
    );
}

#[test]
fn moves_between_partitions_keep_the_distribution() {
    for extras in [false, true] {
        assert!(check_sampler(equivalences(150, extras), GIBBS) > 0.9);
    }
}

#[test]
fn importance_sampling_estimates_the_partition_function() {
    let (clock, mut trusted) = (Clock::default(), 0);
    for problem in random_problems(200) {
        let Some((log_z, _)) = enumerate(&problem, &Clauses::new()) else { continue };
        let turn = Turn { sweeps: 4000, total_size: u64::MAX, ..turn(clock.halt()) };
        let sum = Sampler::new(Moves::ALL).run(&SumTask::new(&problem, UNIT), &turn).unwrap();
        if let Some(mass) = sum.likely_mass() {
            assert!((mass.log - UNIT * mass.least as f64 - log_z).abs() < 0.1, "{problem:?}");
            trusted += 1;
        }
    }
    assert!(trusted > 50);
}

#[test]
fn the_junction_tree_agrees_with_enumeration() {
    for problem in random_problems(1500) {
        assert!(check_method(&problem, JUNCTION));
    }
}

#[test]
fn counting_and_counters_agree_with_enumeration() {
    let mut planned = [0; 2];
    for seed in 0..600 {
        for problem in parts(long_term(&mut Rng::with_seed(seed), 8, seed % 2 == 0)) {
            for (method, planned) in [COUNTING, COUNTERS].into_iter().zip(&mut planned) {
                *planned += usize::from(check_method(&problem, method));
            }
        }
    }
    assert!(planned.iter().all(|&planned| planned > 200), "{planned:?}");
}

#[test]
fn twins_agree_with_enumeration() {
    for seed in 0..400 {
        for problem in parts(two_classes(&mut Rng::with_seed(seed))) {
            assert!(check_method(&problem, TWINS));
        }
    }
    // With no twins at all, each node is a class of its own.
    assert!(random_problems(600).filter(|problem| check_method(problem, TWINS)).count() > 200);
}

/// Checks the atoms of the problems on which the sampler says that it has converged, and returns the
/// share of those problems.
fn check_sampler(problems: impl Iterator<Item = Problem>, moves: Moves) -> f64 {
    let (mut atoms, mut outside, mut converged, mut all) = (0, 0, 0, 0);
    for (problem, seed) in problems.zip(0..) {
        let (clauses, clock) = (clauses_of(&problem), Clock::default());
        let Some((_, expected)) = enumerate(&problem, &clauses) else { continue };
        let (task, wanted) = (
            SumTask { problem: &problem, unit: UNIT, clauses: &clauses, wanted: &[] },
            vec![true; expected.len()],
        );
        let mut turn =
            Turn { sweeps: 32, wanted: &wanted, tolerance: 0.01, seed, ..turn(clock.halt()) };
        let mut sampler = Sampler::new(moves);
        let mut sum = sampler.run(&task, &turn).unwrap();
        while !sum.is_settled() && sum.draws() < 100_000 {
            turn.sweeps += turn.sweeps / 4;
            sum = sampler.run(&task, &turn).unwrap();
        }
        all += 1;
        converged += usize::from(sum.is_settled());
        for (at, expected) in expected.into_iter().enumerate().filter(|_| sum.is_settled()) {
            let found = sum.estimate(at);
            let miss = (found.probability - expected).abs();
            assert!(miss < 0.05, "{moves:?}, seed {seed}: {found:?} for {expected}: {problem:?}");
            (atoms, outside) = (atoms + 1, outside + usize::from(miss > 3.0 * found.error));
        }
    }
    assert!(outside * 50 <= atoms, "{moves:?}: {outside} of {atoms} are outside three errors");
    converged as f64 / f64::from(all)
}

#[test]
fn each_exact_method_draws_from_the_distribution() {
    let (clock, clauses) = (Clock::default(), Clauses::new());
    let shaped = (0..20).flat_map(|seed| {
        [
            long_term(&mut Rng::with_seed(seed), 8, seed % 2 == 0),
            two_classes(&mut Rng::with_seed(seed)),
        ]
    });
    for problem in random_problems(30).chain(shaped.flat_map(parts)).chain(equivalences(20, false))
    {
        let Some((_, expected)) = enumerate(&problem, &clauses) else { continue };
        let task = SumTask::new(&problem, UNIT);
        for mut summation in EXACT
            .into_iter()
            .chain([CUTSET])
            .filter_map(|method| Summation::by(method, &task, 1 << 24, clock.halt()))
        {
            let sum = summation.run(&task, &Turn { samples: 1000, ..turn(clock.halt()) }).unwrap();
            let values = |trues: &Vec<u32>| {
                Vec::from_iter((0..problem.len() as Var).map(|var| trues.contains(&var)))
            };
            assert!(
                sum.samples.iter().all(|trues| problem.cost(&values(trues)).is_some()),
                "{problem:?}"
            );
            for (expected, at) in expected.iter().zip(0..) {
                let holding = sum.samples.iter().filter(|sample| sample.contains(&at)).count();
                assert!((holding as f64 / 1000.0 - expected).abs() < 0.075, "{problem:?}");
            }
        }
    }
}

const GIBBS: Moves =
    Moves { clusters: false, blocks: false, tempering: false, second_opinion: false };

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
