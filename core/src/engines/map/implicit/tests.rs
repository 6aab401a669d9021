//! Dives and annealing on strict orders, against enumeration.

use fastrand::Rng;

use super::Propagator;
use crate::common::halt::Clock;
use crate::graph::{Charge, Factor, FactorGraph, Factors, ImplicitRules, Lit, Prices, Var};

const ITEMS: u32 = 4;

/// Transitivity, by going through all its clauses.
struct Order {
    pairs: Vec<[u32; 2]>,
    clauses: Vec<Vec<Lit>>,
}

impl Order {
    fn new() -> Self {
        let pairs = (0..ITEMS).flat_map(|a| (0..ITEMS).map(move |b| [a, b]));
        let pairs = Vec::from_iter(pairs.filter(|[a, b]| a != b));
        let var = |pair| pairs.iter().position(|&other| other == pair).map(|at| at as Var);
        let mut clauses = Vec::new();
        for (&[a, b], first) in pairs.iter().zip(0..) {
            for (c, second) in (0..ITEMS).filter_map(|c| Some((c, var([b, c])?))) {
                let premises = [first, second].map(|var| Lit::new(var, false)).into_iter();
                clauses.push(premises.chain(var([a, c]).map(|var| Lit::new(var, true))).collect());
            }
        }
        Self { pairs, clauses }
    }

    fn holds(&self, values: &[bool]) -> bool {
        self.clauses.iter().all(|clause| clause.iter().any(|literal| literal.holds(values)))
    }
}

impl ImplicitRules for Order {
    fn each_critical(
        &self,
        falsified: Option<Lit>,
        values: &[Option<bool>],
        visit: &mut dyn FnMut(&[Lit]),
    ) -> u64 {
        for clause in self.clauses.iter().filter(|c| falsified.is_some_and(|l| c.contains(&l))) {
            let unknown = clause.iter().filter(|literal| values[literal.index()].is_none());
            if unknown.count() <= 1
                && clause.iter().all(|l| values[l.index()] != Some(l.positive()))
            {
                visit(clause);
            }
        }
        10
    }

    fn constants(&self, var: Var) -> &[u32] {
        &self.pairs[var as usize]
    }
}

#[test]
fn any_world_is_rounded_to_an_order_and_annealed_to_the_best() {
    let (order, clock, mut misses) = (Order::new(), Clock::default(), 0);
    let len = order.pairs.len();
    let worlds = (0..1 << len).map(|bits| Vec::from_iter((0..len).map(|var| bits >> var & 1 == 1)));
    let orders = Vec::from_iter(worlds.filter(|values| order.holds(values)));
    for seed in 0..40 {
        let (mut rng, mut factors) = (Rng::with_seed(seed), Factors::default());
        for (&[a, b], var) in order.pairs.iter().zip(0..) {
            let weight = Factor::Clause(Charge::new(0, rng.u128(1..9)));
            factors.push(weight, [Lit::new(var, rng.u8(..4) > 0)]);
            // Every other order is total.
            let reverse = order.pairs.iter().position(|&pair| pair == [b, a]).unwrap() as Var;
            if seed % 2 == 0 {
                factors.push(Factor::HARD_CLAUSE, [var, reverse].map(|var| Lit::new(var, true)));
            }
        }
        let (atoms, prices) = (vec![None; len], Prices::new([(1.0, 1)]));
        let graph = FactorGraph { atoms: &atoms, lists: vec![&factors], prices: &prices };
        let mut search = Propagator::new(&graph, seed, clock.halt()).unwrap();
        search.round(&order, &Vec::from_iter((0..len).map(|_| rng.bool())), clock.halt());
        assert!(order.holds(&search.best.as_ref().unwrap().values), "seed {seed}");
        (0..4).for_each(|_| search.anneal(&order, 20_000, clock.halt()));
        let least = orders.iter().filter_map(|values| search.problem.cost(values)).min();
        let best = search.best.unwrap();
        assert!(order.holds(&best.values), "seed {seed}");
        misses += u32::from(Some(best.cost) != least);
    }
    assert!(misses <= 2, "{misses} misses");
}
