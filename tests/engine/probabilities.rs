//! Marginals, `log_z` and the cheapest worlds, on thousands of small models, against every world.

use fastrand::Rng;
use melon_core::{MarginalMethod, MarginalOptions, MarginalStatus, Marginals, Model, Options};

use crate::mln::{Formula, Mln, atom_text};
use crate::oracle::{Bits, Oracle};
use crate::{each_seed, generate};

pub fn marginals(model: &Model, method: MarginalMethod, tolerance: f64, seed: u64) -> Marginals {
    let mut options = MarginalOptions::default();
    (options.method, options.tolerance, options.seed) = (method, tolerance, seed);
    model.marginals(&options).unwrap()
}

/// One in four has its weights multiplied by 10.
pub fn random_model(seed: u64) -> Mln {
    let rng = &mut Rng::with_seed(seed);
    let mut mln =
        if seed.is_multiple_of(3) { generate::shaped(rng) } else { generate::shapeless(rng) };
    for formula in mln.formulas.iter_mut().filter(|_| seed % 8 >= 6) {
        if let Formula::Clause { weight: Some(weight), .. } = formula {
            *weight *= 10.0;
        }
    }
    mln
}

pub fn valid_worlds(oracle: &Oracle) -> Vec<Bits> {
    (0..1 << oracle.open.len()).filter(|&world| oracle.hard_violated(world) == 0).collect()
}

/// `ln Z`, and each open atom with its probability, sorted. `None` if no world is valid.
fn enumerate(oracle: &Oracle) -> Option<(f64, Vec<(String, f64)>)> {
    let worlds = Vec::from_iter(valid_worlds(oracle).into_iter().map(|w| (w, oracle.weight(w))));
    let most = worlds.iter().map(|world| world.1).max_by(f64::total_cmp)?;
    let mass = |bits: Bits| -> f64 {
        worlds
            .iter()
            .filter(|world| world.0 & bits == bits)
            .map(|world| (world.1 - most).exp())
            .sum()
    };
    let total = mass(0);
    let atoms = oracle.open.iter().enumerate();
    let mut atoms =
        Vec::from_iter(atoms.map(|(bit, atom)| (atom_text(atom), mass(1 << bit) / total)));
    atoms.sort_by(|a, b| a.0.cmp(&b.0));
    Some((most + total.ln(), atoms))
}

/// Each atom's distance from its true probability, with its standard error.
fn misses(mut answer: Marginals, expected: &[(String, f64)], mln: &Mln) -> Vec<(f64, f64)> {
    answer.marginals.sort_by(|a, b| a.atom.cmp(&b.atom));
    let names = answer.marginals.iter().map(|marginal| &marginal.atom);
    assert!(names.eq(expected.iter().map(|marginal| &marginal.0)), "{mln}\n{answer:#?}");
    let both = answer.marginals.iter().zip(expected);
    both.map(|(found, (_, expected))| ((found.probability - expected).abs(), found.error)).collect()
}

#[test]
fn exact_marginals_and_log_z_agree_with_enumeration() {
    let feasible = each_seed(4000, |seed| {
        let mln = random_model(seed);
        let answer = marginals(&mln.load(), MarginalMethod::Exact, 0.0, 0);
        let Some((log_z, expected)) = enumerate(&Oracle::new(&mln)) else {
            assert_eq!(answer.status, MarginalStatus::Infeasible, "{mln}");
            assert!(!answer.conflict.is_empty() && answer.marginals.is_empty(), "{mln}");
            return false;
        };
        assert_eq!(answer.status, MarginalStatus::Exact, "{mln}");
        assert!((answer.log_z.unwrap() - log_z).abs() < 1e-9, "{log_z}\n{mln}\n{answer:#?}");
        for (miss, error) in misses(answer, &expected, &mln) {
            assert!(miss < 1e-9 && error == 0.0, "off by {miss}\n{mln}");
        }
        true
    });
    assert!((2000..3900).contains(&feasible.iter().filter(|&&feasible| feasible).count()));
}

#[test]
fn estimates_lie_within_their_errors() {
    let outcomes = each_seed(2000, |seed| {
        let mln = random_model(seed);
        let answer = marginals(&mln.load(), MarginalMethod::Sample, 0.01, seed);
        let Some((_, expected)) = enumerate(&Oracle::new(&mln)) else {
            assert_eq!(answer.status, MarginalStatus::Infeasible, "{mln}");
            return Vec::new();
        };
        let is_sampled = answer.sampled_components > 0;
        let status = if is_sampled { MarginalStatus::Estimated } else { MarginalStatus::Exact };
        assert_eq!((answer.status, answer.log_z.is_none()), (status, is_sampled), "{mln}");
        let mut misses = misses(answer, &expected, &mln);
        assert!(
            misses.iter().all(|&(miss, error)| miss < 0.05 && error <= 0.01),
            "{misses:?}\n{mln}"
        );
        misses.retain(|&(miss, error)| error > 0.0 || miss > 1e-9);
        misses
    });
    let atoms = outcomes.concat();
    let within = atoms.iter().filter(|(miss, error)| *miss <= 3.0 * error).count();
    println!("{within} of {} are within three errors", atoms.len());
    assert!(atoms.len() > 4000 && within as f64 >= 0.98 * atoms.len() as f64);
}

#[test]
fn the_cheapest_worlds_agree_with_enumeration() {
    let ties = each_seed(3000, |seed| {
        let (mln, mut options) = (random_model(seed), Options::default());
        let oracle = Oracle::new(&mln);
        let mut costs = Vec::from_iter(valid_worlds(&oracle).into_iter().map(|w| oracle.cost(w)));
        costs.sort_by(f64::total_cmp);
        options.best = [1, 2, 5, 40][seed as usize / 2 % 4];
        let solution = mln.load().solve(&options).unwrap();
        let worlds = solution.worlds.as_ref().unwrap();
        assert_eq!(worlds.len(), costs.len().min(options.best), "{mln}");
        let mut seen = Vec::new();
        for (world, cost) in worlds.iter().zip(&costs) {
            let bits = oracle.world(&world.atoms);
            assert!((world.cost - cost).abs() < 1e-9, "{} for {cost}\n{mln}", world.cost);
            assert!(
                (oracle.cost(bits) - cost).abs() < 1e-9 && oracle.hard_violated(bits) == 0,
                "{mln}"
            );
            assert!(!seen.contains(&bits), "{mln}");
            seen.push(bits);
        }
        let is_tied =
            costs.first().map(|least| costs.get(1).is_some_and(|next| next - least < 1e-6));
        assert_eq!(solution.tied, is_tied, "{mln}");
        assert!(
            worlds.first().is_none_or(|best| (best.cost - solution.cost.unwrap()).abs() < 1e-9)
        );
        is_tied
    });
    for tied in [false, true] {
        assert!(ties.iter().filter(|&&tie| tie == Some(tied)).count() > 200);
    }
}
