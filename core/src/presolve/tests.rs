//! Each transformation against enumeration.

use fastrand::Rng;

use super::lossless::{Part, Partial, drop_excluded_pairs, find_cliques, merge_equivalent};
use super::map_only::reduce;
use crate::common::halt::Clock;
use crate::graph::{Adjacency, Cost, Factor, Lit};
use crate::testing::{costs, least, random_builder};

#[test]
fn propagation_and_splitting_keep_every_cost() {
    for seed in 0..1000 {
        let problem = random_builder(&mut Rng::with_seed(seed)).problem;
        let adjacency = Adjacency::new(&problem);
        let mut partial = Partial::new(&problem, &adjacency);
        partial.fix(Lit::new(0, true));
        let split = partial.propagate().map(|()| partial.split());
        for (bits, cost) in costs(&problem).enumerate().filter(|(bits, _)| bits & 1 == 1) {
            let values = Vec::from_iter((0..problem.len()).map(|var| bits >> var & 1 == 1));
            let agrees = partial.trail.iter().all(|literal| literal.holds(&values));
            let by_parts = split.as_ref().filter(|_| agrees).and_then(|split| {
                let parts =
                    split.parts.iter().map(|p| p.problem.cost(&Part::read(&p.vars, &values)));
                Some(split.constant + parts.sum::<Option<Cost>>()?)
            });
            assert_eq!(by_parts, cost, "seed {seed}");
        }
    }
}

#[test]
fn cliques_keep_every_cost() {
    let mut made = 0;
    for seed in 0..600 {
        let mut builder = random_builder(&mut Rng::with_seed(seed));
        let is_soft = seed % 2 == 0;
        for (a, b) in [(0, 1), (0, 2), (1, 2), (2, 3), (1, 3)] {
            let factor = if is_soft { Factor::Clique(20) } else { Factor::HARD_CLAUSE };
            builder.add(factor, [a, b].map(|var| Lit::new(var, is_soft)));
        }
        builder.merge();
        let before: Vec<_> = costs(&builder.problem).collect();
        made += find_cliques(&mut builder, &mut Clock::default().halt().pace()).unwrap();
        assert!(costs(&builder.problem).eq(before), "seed {seed}");
    }
    assert!(made > 300, "{made}");
}

#[test]
fn merging_equivalent_literals_keeps_every_cost() {
    let mut merged = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let mut builder = random_builder(rng);
        let cycle = [0, 2, 4].map(|var| Lit::new(var, rng.bool()));
        (0..3).for_each(|at| builder.add(Factor::HARD_CLAUSE, [!cycle[at], cycle[(at + 1) % 3]]));
        builder.merge();
        let (before, constant) = (Vec::from_iter(costs(&builder.problem)), builder.constant);
        let replaced = merge_equivalent(&mut builder);
        drop_excluded_pairs(&mut builder.problem);
        merged += replaced.len();
        for (bits, cost) in costs(&builder.problem).enumerate() {
            let values = Vec::from_iter((0..builder.problem.len()).map(|var| bits >> var & 1 == 1));
            let agrees = replaced
                .iter()
                .all(|&(var, stand_in)| values[var as usize] == stand_in.holds(&values));
            let after = cost.filter(|_| agrees).map(|cost| cost + builder.constant - constant);
            assert_eq!(after, before[bits], "seed {seed}");
        }
    }
    assert!(merged > 1500, "{merged}");
}

#[test]
fn dominance_keeps_the_optimum() {
    for seed in 0..3000 {
        let problem = random_builder(&mut Rng::with_seed(seed)).problem;
        let total = reduce(&problem, &Adjacency::new(&problem), &[]).and_then(|reduced| {
            let parts = reduced.split.parts.iter().map(|part| least(&part.problem));
            Some(reduced.split.constant + parts.sum::<Option<Cost>>()?)
        });
        assert_eq!(total, least(&problem), "seed {seed}");
    }
}
