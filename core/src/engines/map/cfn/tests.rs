//! The network and each of its solvers alone, against enumeration.

use fastrand::Rng;

use super::annealing::Chain;
use super::buckets::Eliminated;
use super::neighbourhoods::{Regions, eliminate_beside_cutset};
use super::network::{FORBIDDEN, Network};
use super::recover::Recovered;
use super::tabulate::tabulate;
use super::tree::Tree;
use super::{ValueBranching, ValueSearch, is_made_of_tables, is_partly_tabular};
use crate::common::halt::Clock;
use crate::common::tuning::Budget;
use crate::engines::eliminate::Nodes;
use crate::engines::map::component::Component;
use crate::engines::map::ilp::Microlp;
use crate::engines::map::portfolio::{Portfolio, step};
use crate::engines::map::solver::{Settings, Solver};
use crate::graph::{Cost, Factor, INFEASIBLE, Lit, Problem};
use crate::presolve::lossless::{Builder, find_cliques};
use crate::testing::{components, least};

/// Up to seven blocks under factors of every kind, and the least cost over all choices of values.
/// Some have weights that nearly fill the range of costs.
fn random_blocks(rng: &mut Rng) -> (Problem, Option<Cost>) {
    let (mut blocks, mut len) = (Vec::new(), 0);
    for _ in 0..rng.usize(3..8) {
        let (size, is_optional) = (rng.u32(2..5), rng.u8(..4) == 0);
        let literals = Vec::from_iter((len..len + size).map(|var| Lit::new(var, rng.u8(..9) > 0)));
        blocks.push((literals, is_optional));
        len += size;
    }
    let unit: Cost = if rng.u8(..5) == 0 { 1 << 48 } else { 1 };
    let mut builder = Builder::new((0..len).map(|_| rng.i64(-4..5) * unit).collect());
    for (literals, is_optional) in &blocks {
        builder.add(Factor::Between(u32::from(!is_optional), 1), literals.iter().copied());
    }
    let longest = if rng.bool() { 2 } else { 9 };
    for _ in 0..rng.usize(10..120) {
        let count = if rng.u8(..6) == 0 { rng.usize(2..=longest) } else { 2 };
        let factor = match rng.u8(..30) {
            0 => Factor::HARD_CLAUSE,
            1 => Factor::Between(rng.u32(..2), rng.u32(1..5)),
            2..6 => Factor::Clique(rng.i64(1..4) * unit),
            _ => Factor::Clause(rng.i64(-9..10) * unit + rng.i64(0..2)),
        };
        let (vars, sign) = (rng.choose_multiple(0..len, count), rng.bool());
        builder.add(factor, vars.iter().map(|&var| Lit::new(var, sign != (rng.u8(..8) == 0))));
    }
    builder.merge();

    let states =
        |(literals, is_optional): &(Vec<Lit>, bool)| literals.len() + usize::from(*is_optional);
    let costs = (0..blocks.iter().map(states).product()).filter_map(|mut choice: usize| {
        let mut values = vec![false; len as usize];
        for block in &blocks {
            for (state, literal) in block.0.iter().enumerate() {
                values[literal.index()] = literal.positive() == (state == choice % states(block));
            }
            choice /= states(block);
        }
        builder.problem.cost(&values)
    });
    let least = costs.min();
    (builder.problem, least)
}

/// The problems that have a network, and their least costs.
fn cases(count: u64) -> impl Iterator<Item = (Problem, Option<Cost>)> {
    let boolean = components(count).map(|problem| (problem.clone(), least(&problem)));
    let blocks = (0..count).map(|seed| random_blocks(&mut Rng::with_seed(seed)));
    boolean
        .chain(blocks)
        .filter(|(problem, _)| Recovered::new(problem, Clock::default().halt()).is_some())
}

/// Takes up to so many short turns, and checks after each that nothing false has been claimed.
fn solve<S: Solver + Default + 'static>(
    problem: Problem,
    least: Option<Cost>,
    turns: u32,
) -> Component {
    let portfolio = Portfolio { steps: const { &[step::<S>(Budget { base: 300, per_size: 0 })] } };
    let (clock, start) = (Clock::default(), vec![false; problem.len()]);
    let settings = Settings { seed: 0, ilp: &Microlp, halt: clock.halt() };
    let mut component = Component::new(problem, 0.1, start);
    while component.is_open() && component.turns < turns {
        component.take_turn(&portfolio, 0, settings).unwrap();
        assert!(component.bound <= least.unwrap_or(INFEASIBLE), "{:?}", component.problem);
        if let Some(best) = &component.best {
            assert_eq!(component.problem.cost(&best.values), Some(best.cost));
        }
    }
    component
}

/// The network with nothing eliminated, at a scale of 1.
fn whole(problem: &Problem) -> (Network, Nodes) {
    let nodes = Nodes::new(problem);
    (tabulate(problem, &nodes, 1, Clock::default().halt()).unwrap(), nodes)
}

fn random_values(network: &Network, rng: &mut Rng) -> Vec<usize> {
    (0..network.len()).map(|var| rng.usize(..network.slots(var).len())).collect()
}

#[test]
fn the_network_and_its_restrictions_have_the_costs_of_the_problem() {
    let (mut rng, mut counts) = (Rng::with_seed(0), 0);
    for (problem, _) in cases(400) {
        let (network, nodes) = whole(&problem);
        counts += network.functions.iter().filter(|function| function.is_count).count();
        for _ in 0..20 {
            let [values, mut changed] = [(); 2].map(|()| random_values(&network, &mut rng));
            let expected = problem.cost(&nodes.values(&values));
            assert_eq!(network.cost(&values), expected.unwrap_or(FORBIDDEN));
            let Some(expected) = expected else { continue };
            let (free, fixed): (Vec<_>, Vec<_>) = (0..network.len()).partition(|_| rng.bool());
            fixed.iter().for_each(|&var| changed[var] = values[var]);
            let part = network.restricted(&free, &values);
            let [before, after] = [&values, &changed]
                .map(|all| part.cost(&Vec::from_iter(free.iter().map(|&var| all[var]))));
            match network.cost(&changed) {
                FORBIDDEN => assert_eq!(after, FORBIDDEN),
                cost => assert_eq!(cost - expected, after - before),
            }
        }
    }
    assert!(counts > 100, "{counts}");
}

/// With nothing eliminated, or with a random part. Small problems would otherwise leave no tree.
#[test]
fn the_tree_proves_the_optimum_whatever_is_eliminated() {
    let (clock, mut rng, mut branched) = (Clock::default(), Rng::with_seed(0), 0);
    for (problem, least) in cases(1000) {
        let (whole, nodes) = whole(&problem);
        let mut order = Vec::from_iter(0..whole.len());
        rng.shuffle(&mut order);
        for order in [&[], &order[..rng.usize(..=order.len())]] {
            let (eliminated, network) =
                Eliminated::new(&whole, order, |size| rng.usize(..size), clock.halt()).unwrap();
            let mut tree = Tree::new(&network, 0);
            while !tree.is_finished() {
                tree.advance(&network, 2, clock.halt());
                assert!(tree.bound() <= least.unwrap_or(FORBIDDEN), "{problem:?}");
            }
            branched += u32::from(tree.has_branched);
            assert_eq!(tree.bound(), least.unwrap_or(network.ceiling), "{problem:?}");
            let found = tree.found.map(|values| nodes.values(&eliminated.extend(&values)));
            assert_eq!(found.map(|values| problem.cost(&values).unwrap()), least);
        }
    }
    assert!(branched > 200, "{branched}");
}

#[test]
fn each_local_search_alone_mostly_finds_the_optimum() {
    let (clock, mut rng, mut hits, mut count) = (Clock::default(), Rng::with_seed(0), [0; 3], 0);
    for (problem, least) in cases(100) {
        let (Some(least), (network, _)) = (least, whole(&problem)) else { continue };
        let [mut annealed, mut branched, mut eliminated] =
            [(); 3].map(|()| random_values(&network, &mut rng));
        let mut regions = Regions::default();
        for _ in 0..3 {
            let mut chain = Chain::new(&network, annealed);
            let temperature = 2.0 * chain.typical_move(&mut rng);
            annealed = chain.anneal(temperature, 30, &mut rng, clock.halt());
            regions.search(&network, &mut branched, 0, &mut rng, clock.halt());
            let before = network.cost(&eliminated);
            eliminate_beside_cutset(&network, &mut eliminated, &mut rng, clock.halt());
            assert!(network.cost(&eliminated) <= before);
        }
        for (hits, values) in hits.iter_mut().zip([annealed, branched, eliminated]) {
            *hits += u32::from(network.cost(&values) == least);
        }
        count += 1;
    }
    assert!(count > 100 && hits.iter().all(|&hits| 10 * hits > 6 * count), "{hits:?} of {count}");
}

#[test]
fn branching_on_values_proves_the_optimum() {
    let (mut resumed, mut refuted) = (0, 0);
    for (problem, least) in cases(1000) {
        let solved = solve::<ValueBranching>(problem, least, 40);
        let least = least.unwrap_or(INFEASIBLE);
        assert_eq!((solved.bound, solved.cutoff()), (least, least), "{:?}", solved.problem);
        resumed += u32::from(solved.turns > 1);
        refuted += u32::from(least == INFEASIBLE);
    }
    assert!(resumed > 100 && refuted > 10, "{resumed} {refuted}");
}

#[test]
fn search_on_values_is_honest_and_mostly_right() {
    let feasible = cases(150).filter(|(_, least)| least.is_some());
    let hits =
        Vec::from_iter(feasible.map(|(problem, least)| {
            Some(solve::<ValueSearch>(problem, least, 10).cutoff()) == least
        }));
    let share = hits.iter().filter(|&&hit| hit).count() as f64 / hits.len() as f64;
    assert!(hits.len() > 150 && share > 0.95, "{share} of {}", hits.len());
}

/// Twelve blocks of eight values, each pair of which costs 1 for the values that `is_charged`.
fn clashing_blocks(is_charged: fn(u32, u32) -> bool) -> Builder {
    let (mut builder, atom) = (Builder::new(vec![0; 96]), |var| Lit::new(var, true));
    for block in 0..12 {
        builder.add(Factor::Between(1, 1), (8 * block..8 * block + 8).map(atom));
    }
    for (a, b) in (0..96).flat_map(|b| (0..b / 8 * 8).map(move |a| (a, b))) {
        builder.add_product(atom(a), atom(b), is_charged(a % 8, b % 8).into());
    }
    builder.merge();
    builder
}

#[test]
fn full_tables_stay_whole_and_go_first_but_a_colouring_gets_cliques() {
    let clock = Clock::default();
    let mut full = clashing_blocks(|a, b| a.abs_diff(b) < 4);
    assert_eq!(find_cliques(&mut full, &mut clock.halt().pace()).unwrap(), 0);
    assert!(is_made_of_tables(&full.problem));
    let mut colouring = clashing_blocks(|a, b| a == b);
    assert_eq!(find_cliques(&mut colouring, &mut clock.halt().pace()).unwrap(), 8);
    assert!(!is_made_of_tables(&colouring.problem));
    assert!(!is_partly_tabular(&full.problem));
}
