//! The search and the bound, each alone, against enumeration of all partitions.

use fastrand::Rng;

use super::{Annealer, Clustering, TriangleBound};
use crate::common::halt::Clock;
use crate::graph::{
    Charge, Cost, Factor, FactorGraph, Factors, INFEASIBLE, Link, Lit, Pairing, Prices,
};

const ITEMS: u32 = 7;
const OTHERS: u32 = 3;

/// Some pairs are blocked for one seed in three, and every other seed has further factors.
fn random(seed: u64) -> Clustering {
    let mut rng = Rng::with_seed(seed);
    let is_blocked = seed.is_multiple_of(3);
    let pairs = (0..ITEMS).flat_map(|a| (a + 1..ITEMS).map(move |b| (a, b)));
    let pairs = Vec::from_iter(pairs.filter(|_| !is_blocked || rng.u8(..5) > 0));
    let link = |(&(a, b), var)| Link { a, b, vars: [Some(var), None], fixed: None };
    let links = Vec::from_iter(pairs.iter().zip(0..).map(link));
    let (first_loop, first_other) = (links.len() as u32, links.len() as u32 + ITEMS);
    let loops = (first_loop..first_other).map(Some).collect();

    let mut factors = Factors::default();
    let soft = |rng: &mut Rng| Factor::Clause(Charge::new(0, rng.u128(1..6)));
    for var in 0..first_other + OTHERS {
        factors.push(soft(&mut rng), [Lit::new(var, rng.bool())]);
    }
    for _ in 0..6 * (seed % 2) {
        let factor = if rng.bool() { Factor::HARD_CLAUSE } else { soft(&mut rng) };
        let other = rng.u32(first_other..first_other + OTHERS);
        let vars = [rng.u32(..first_loop), rng.u32(..first_loop), other];
        factors.push_clause(factor, vars.map(|var| Lit::new(var, rng.bool())));
    }
    let (atoms, prices) = (vec![None; (first_other + OTHERS) as usize], Prices::new([(1.0, 1)]));
    let graph = FactorGraph { atoms: &atoms, lists: vec![&factors], prices: &prices };
    let pairing = Pairing { links, loops, is_blocked, is_implied: true };
    Clustering::new(&graph, &pairing, Clock::default().halt()).unwrap()
}

fn least_cost(clustering: &Clustering) -> Cost {
    let mut partitions = vec![Vec::new()];
    for _ in 0..ITEMS {
        let extend = |labels: &Vec<u32>| {
            let next = labels.iter().max().map_or(0, |label| label + 1);
            Vec::from_iter((0..=next).map(|label| [&labels[..], &[label]].concat()))
        };
        partitions = partitions.iter().flat_map(extend).collect();
    }
    let mut least = INFEASIBLE;
    for labels in partitions {
        let same = |a: u32, b: u32| labels[a as usize] == labels[b as usize];
        let mates = |a: u32| (0..ITEMS).filter(move |&b| a != b && same(a, b));
        if (0..ITEMS).any(|a| mates(a).any(|b| clustering.link(a, b).is_none())) {
            continue;
        }
        let mut values = Vec::from_iter(clustering.links.iter().map(|&[a, b]| same(a, b)));
        for item in 0..ITEMS {
            values.push(mates(item).count() > 0 || clustering.problem.unary[values.len()] < 0);
        }
        for bits in 0..1 << OTHERS {
            let all = values.iter().copied().chain((0..OTHERS).map(|bit| bits >> bit & 1 == 1));
            least = least.min(clustering.problem.cost(&Vec::from_iter(all)).unwrap_or(INFEASIBLE));
        }
    }
    least
}

#[test]
fn the_search_finds_the_best_partition() {
    let (clock, mut misses) = (Clock::default(), 0);
    for seed in 0..60 {
        let clustering = random(seed);
        let mut annealer = Annealer::new(&clustering, seed);
        annealer.round(&clustering, |_| 0.0, clock.halt());
        (0..8).for_each(|_| annealer.search(&clustering, 20_000, clock.halt()));
        let (found, least) =
            (annealer.best.map_or(INFEASIBLE, |b| b.cost), least_cost(&clustering));
        assert!(found >= least, "seed {seed}");
        misses += u32::from(found > least);
    }
    assert!(misses <= 3, "{misses} misses");
}

#[test]
fn the_bound_reaches_the_optimum_and_never_passes_it() {
    let clock = Clock::default();
    for seed in 0..60 {
        let clustering = random(seed);
        let (least, start) = (least_cost(&clustering), vec![false; clustering.problem.len()]);
        // With a cutoff above the optimum, only the proof keeps the bound down.
        for cutoff in [least, least + 3].into_iter().filter(|_| least < INFEASIBLE) {
            let cutoff = least + (cutoff - least) * clustering.problem.cost_step();
            let mut bound = TriangleBound::new(&clustering, &start, &|_, _| true);
            for _ in 0..10 {
                bound.raise(&clustering, &|_, _| true, cutoff, 300_000, clock.halt()).unwrap();
            }
            assert!(bound.bound() <= least, "seed {seed}");
            assert!(cutoff > least || bound.bound() == least, "seed {seed}");
        }
    }
}
