//! Weights past the limit, against enumeration: worlds compare by how many of those they violate,
//! and then by the rest of their cost.

use fastrand::Rng;
use melon_core::{
    CertainCost, Format, Input, MarginalMethod, MarginalOptions, Method, Model, Options, Source,
    Status,
};

use crate::mln::{Formula, Mln, atom_text};
use crate::oracle::{Bits, Oracle};
use crate::{SOLVERS, close, each_seed, generate, options, solve};

/// A random model in which about a third of the weights are certain, of either sign.
fn with_certain_weights(rng: &mut Rng) -> Mln {
    let mut mln = if rng.bool() { generate::shapeless(rng) } else { generate::shaped(rng) };
    let mut raise = |weight: &mut f64| {
        if rng.u8(..3) == 0 {
            *weight = [1.1e15, 2f64.powi(63), 1e100][rng.usize(..3)].copysign(*weight);
        }
    };
    for formula in &mut mln.formulas {
        match formula {
            Formula::Clause { weight, .. } => weight.iter_mut().for_each(&mut raise),
            Formula::Weighted { weights, .. } => weights.iter_mut().for_each(|(_, w)| raise(w)),
            Formula::Count { .. } => {}
        }
    }
    mln
}

type Rank = (f64, f64);

fn rank(oracle: &Oracle, world: Bits) -> Rank {
    let violated = oracle.groundings.iter().filter(|grounding| grounding.violated(world));
    let weights = violated.filter_map(|grounding| grounding.weight).map(f64::abs);
    let (certain, others): (Vec<f64>, Vec<f64>) = weights.partition(|&weight| weight > 1e15);
    (certain.len() as f64, others.iter().sum())
}

/// The valid worlds, the best first.
fn ranked(oracle: &Oracle) -> Vec<(Rank, Bits)> {
    let valid = (0..1 << oracle.open.len()).filter(|&world| oracle.hard_violated(world) == 0);
    let mut worlds = Vec::from_iter(valid.map(|world| (rank(oracle, world), world)));
    worlds.sort_by(|a, b| a.partial_cmp(b).unwrap());
    worlds
}

fn same(a: Rank, b: Rank) -> bool {
    a.0 == b.0 && close(a.1, b.1)
}

fn parts(certain: Option<CertainCost>, cost: f64) -> Rank {
    certain.map_or((0.0, cost), |certain| (certain.violated, certain.other_cost))
}

#[test]
fn the_best_worlds_violate_the_fewest_and_are_the_cheapest_of_those() {
    let conflicts = each_seed(200, |seed| {
        let mut rng = Rng::with_seed(seed);
        let mln = with_certain_weights(&mut rng);
        let (model, oracle) = (mln.load(), Oracle::new(&mln));
        let (expected, mut options) =
            (ranked(&oracle), options(Method::Full, rng.bool(), rng.bool()));
        options.best = 6;
        let solution = solve(&model, &options, SOLVERS[rng.usize(..SOLVERS.len())].1);
        let Some(&(least, _)) = expected.first() else {
            assert_eq!(solution.status, Status::Infeasible, "{mln}");
            return false;
        };
        assert_eq!(solution.status, Status::Optimal, "{mln}");
        assert!(same(parts(solution.certain, solution.cost.unwrap()), least), "{mln}");
        let score = model.score(solution.world.as_ref().unwrap(), 0);
        assert!(same(parts(score.certain, score.cost), least), "{mln}");
        let worlds = solution.worlds.unwrap();
        assert_eq!(worlds.len(), expected.len().min(6), "{mln}");
        for (world, &(cost, _)) in worlds.iter().zip(&expected) {
            assert!(same(rank(&oracle, oracle.world(&world.atoms)), cost), "{mln}");
            assert!(same(parts(world.certain, world.cost), cost), "{mln}");
        }
        least.0 > 0.0
    });
    assert!(conflicts.iter().filter(|&&conflict| conflict).count() > 20);
}

#[test]
fn only_the_worlds_that_violate_the_fewest_have_any_probability() {
    each_seed(120, |seed| {
        let mln = with_certain_weights(&mut Rng::with_seed(seed));
        let (oracle, mut options) = (Oracle::new(&mln), MarginalOptions::default());
        let worlds = ranked(&oracle);
        let Some(&(least, _)) = worlds.first() else { return };
        let mass = |atom: Bits| -> f64 {
            let possible = worlds.iter().filter(|(cost, w)| cost.0 == least.0 && w & atom == atom);
            possible.map(|(cost, _)| (least.1 - cost.1).exp()).sum()
        };
        options.method = MarginalMethod::Exact;
        let marginals = mln.load().marginals(&options).unwrap().marginals;
        for (index, atom) in oracle.open.iter().enumerate() {
            let found = marginals.iter().find(|marginal| marginal.atom == atom_text(atom)).unwrap();
            assert!(close(found.probability, mass(1 << index) / mass(0)), "{mln}");
        }
    });
}

fn load(program: &str) -> Model {
    Model::load(Input::new(Source::new("model.mln", program))).unwrap()
}

#[test]
fn one_outranks_any_number_of_the_largest_ordinary_weights() {
    let model = load("t = {1, ..., 100}\nA\nP(t)\n1.1e15 A\nA => P(x).\n-1e15 P(x)");
    let solution = model.solve(&Options::default()).unwrap();
    assert_eq!((solution.status, solution.atoms.len()), (Status::Optimal, 101));
    assert_eq!(parts(solution.certain, 0.0), (0.0, 1e17));
}

#[test]
fn its_clauses_divide_it() {
    let model = load("A\nB\nC\n!A.\n1e20 (A v !C) ^ (A v C) ^ (B v C)\n-0.25 B\n-0.5 C");
    let solution = model.solve(&Options::default()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert_eq!(parts(solution.certain, 0.0), (1.0 / 3.0, 0.25));
}

#[test]
fn new_weights_bring_and_take_the_warning() {
    let codes = |model: &Model| Vec::from_iter(model.warnings().iter().map(|w| w.code.to_string()));
    let certain = load("A\n2 A\n1 A").with_weights(&[(1, -1e300)]).unwrap();
    assert_eq!(codes(&certain), ["certain-weight"]);
    assert_eq!(certain.warnings(), load("A\n2 A\n-1e300 A").warnings());
    assert_eq!(parts(certain.solve(&Options::default()).unwrap().certain, 0.0), (0.0, 2.0));
    assert!(codes(&certain.with_weights(&[(1, 1.0)]).unwrap()).is_empty());
}

#[test]
fn a_relaxed_world_heeds_them() {
    let (model, mut options) = (load("A\nB\nA.\n!A.\n1e20 B\n-3 B"), Options::default());
    options.relax = true;
    let solution = model.solve(&options).unwrap();
    assert_eq!((solution.hard_violated, parts(solution.certain, 0.0)), (1, (0.0, 3.0)));
}

#[test]
fn tasks_that_cannot_rank_them_name_the_line() {
    let model = load("A\n1 A\n-1e16 A");
    let exports = [Format::Wcnf, Format::Lp].map(|format| model.export(format, true).unwrap_err());
    let plain = model.solve(&options(Method::Plain, true, true)).unwrap_err();
    let mut template = Input::new(Source::new("model.mln", "A\n1 A\n-1e16 A"));
    template.evidence.push(Source::new("data.db", "A"));
    let learning =
        melon_core::learn(&template, &Default::default(), Default::default()).unwrap_err();
    for refusal in exports.iter().chain([&plain, &learning]).map(|errors| &errors.0[0]) {
        assert_eq!(refusal.code, "weight-out-of-range");
        assert_eq!(refusal.location.as_ref().unwrap().line, 3);
    }
}
