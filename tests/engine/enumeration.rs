//! Every method, on thousands of small models, against every world.

use fastrand::Rng;
use melon_core::{Method, Solution, Status, Techniques};

use crate::mln::{Formula, Mln, atom_text};
use crate::oracle::Oracle;
use crate::{SOLVERS, close, each_seed, generate, options, solve};

const SWITCHES: [(bool, bool); 4] = [(true, true), (true, false), (false, true), (false, false)];

/// What must hold of any answer, proven or not.
fn check_honest(mln: &Mln, oracle: &Oracle, least: Option<f64>, solution: &Solution, run: &str) {
    let context = || format!("{run}: least {least:?}\n{mln}\n{solution:#?}");
    assert!(close(solution.fixed_cost, oracle.fixed_cost()), "fixed cost: {}", context());
    let Some(cost) = solution.cost else {
        assert!(solution.status == Status::Unknown || least.is_none(), "{}", context());
        return;
    };
    let (world, least) =
        (oracle.world(&solution.atoms), least.unwrap_or_else(|| panic!("{}", context())));
    assert_eq!(oracle.hard_violated(world), 0, "{}", context());
    assert!(close(cost, oracle.cost(world)), "cost: {}", context());
    let magnitude: f64 = oracle.groundings.iter().filter_map(|g| g.weight).map(f64::abs).sum();
    let error = (solution.weight.unwrap() - oracle.weight(world)).abs();
    assert!(error < 1e-6 + 1e-13 * magnitude, "weight: {}", context());
    assert!(
        solution.lower_bound <= least || close(solution.lower_bound, least),
        "bound: {}",
        context()
    );
    assert!(solution.status != Status::Optimal || close(cost, least), "optimal: {}", context());
    for (atom, &value) in mln.evidence.iter().filter(|(atom, _)| !mln.predicates[atom.0].0) {
        assert_eq!(solution.atoms.contains(&atom_text(atom)), value, "evidence: {}", context());
    }
}

/// Returns whether it is feasible, and the techniques that the default settings used.
fn check_proven(mln: &Mln, seed: u64) -> (bool, Techniques) {
    let (model, oracle) = (mln.load(), Oracle::new(mln));
    let least = oracle.least_cost();
    let mut techniques = None;
    for method in [Method::Full, Method::Plain] {
        for (cpi, cpa) in SWITCHES {
            for &(name, solver) in SOLVERS {
                let solution = solve(&model, &options(method, cpi, cpa), solver);
                let run = format!("seed {seed}, {method:?}, cpi {cpi}, cpa {cpa}, {name}");
                check_honest(mln, &oracle, least, &solution, &run);
                let proven = if least.is_some() { Status::Optimal } else { Status::Infeasible };
                assert_eq!(solution.status, proven, "{run}\n{mln}\n{solution:#?}");
                assert_eq!(solution.conflict.is_empty(), least.is_some(), "{run}\n{mln}");
                assert_eq!(
                    oracle.world(&solution.atoms) & !oracle.constrained(),
                    0,
                    "{run}\n{mln}"
                );
                techniques.get_or_insert(solution.techniques);
            }
        }
    }
    (least.is_some(), techniques.unwrap())
}

#[test]
fn shapeless_models_agree_with_enumeration() {
    let outcomes = each_seed(3000, |seed| {
        check_proven(&generate::shapeless(&mut Rng::with_seed(seed)), seed).0
    });
    let feasible = outcomes.iter().filter(|&&feasible| feasible).count();
    assert!((1500..2800).contains(&feasible), "both outcomes must be common: {feasible}");
}

#[test]
fn every_technique_is_triggered_and_agrees_with_enumeration() {
    let used =
        each_seed(400, |seed| check_proven(&generate::shaped(&mut Rng::with_seed(seed)), seed).1);
    // Local search and the ILP path start only on larger components: see `mid_sized`, and the
    // enumeration tests beside them in the core.
    let counts = used.iter().map(|t| {
        [
            t.shared_passes,
            t.delta_joins,
            t.merged,
            t.folded,
            t.propagated,
            t.dominated,
            t.cliques,
            t.components,
            t.reused,
            t.branched + t.eliminated,
        ]
    });
    let models =
        counts.fold([0; 10], |sum, used| std::array::from_fn(|i| sum[i] + u32::from(used[i] > 0)));
    assert!(models.iter().all(|&count| count >= 10), "models per technique: {models:?}");
}

#[test]
fn maxwalksat_claims_no_proof_that_it_lacks() {
    let outcomes = each_seed(150, |seed| {
        let mln = generate::shapeless(&mut Rng::with_seed(seed));
        let oracle = Oracle::new(&mln);
        let (least, solution) = (
            oracle.least_cost(),
            solve(&mln.load(), &options(Method::MaxWalkSat, seed % 2 == 0, true), None),
        );
        check_honest(&mln, &oracle, least, &solution, &format!("seed {seed}"));
        assert_eq!(
            solution.status == Status::Optimal,
            solution.cost.is_some_and(|cost| close(cost, solution.fixed_cost))
        );
        least.map(|least| solution.cost.is_some_and(|cost| close(cost, least)))
    });
    let found: Vec<bool> = outcomes.into_iter().flatten().collect();
    assert!(found.iter().filter(|&&best| best).count() * 10 >= found.len() * 9, "{found:?}");
}

#[test]
fn weights_from_1e_minus_9_to_1e9_never_give_a_false_proof() {
    let proven = each_seed(600, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let mut mln = if seed % 2 == 0 { generate::shapeless(rng) } else { generate::shaped(rng) };
        for formula in &mut mln.formulas {
            if let Formula::Clause { weight: Some(weight), .. } = formula {
                *weight = (*weight * 10_f64.powi(3 * rng.i32(-3..=3))).clamp(-1e9, 1e9);
            }
        }
        let (model, oracle) = (mln.load(), Oracle::new(&mln));
        let least = oracle.least_cost();
        let mut proven = false;
        for method in [Method::Plain, Method::Full] {
            for &(name, solver) in SOLVERS {
                let solution = solve(&model, &options(method, true, true), solver);
                check_honest(
                    &mln,
                    &oracle,
                    least,
                    &solution,
                    &format!("seed {seed}, {method:?}, {name}"),
                );
                proven = matches!(solution.status, Status::Optimal | Status::Infeasible);
            }
        }
        usize::from(proven)
    });
    assert!(proven.iter().sum::<usize>() >= 540, "the full engine should still prove most of them");
}

#[test]
fn a_gap_or_no_time_at_all_gives_an_honest_answer() {
    each_seed(300, |seed| {
        let mln = generate::shaped(&mut Rng::with_seed(seed));
        let (model, oracle) = (mln.load(), Oracle::new(&mln));
        let least = oracle.least_cost();
        for method in [Method::Plain, Method::Full] {
            let mut options = options(method, true, true);
            options.gap = 0.3;
            let solution = solve(&model, &options, None);
            check_honest(&mln, &oracle, least, &solution, &format!("seed {seed}, gap"));
            assert_eq!(
                solution.gap.map(|gap| gap <= 0.3),
                least.map(|_| true),
                "{mln}\n{solution:#?}"
            );

            options.time_limit = Some(0.0);
            let solution = solve(&model, &options, None);
            assert!(solution.rounds.is_empty());
            if solution.cost.is_some() {
                check_honest(&mln, &oracle, least, &solution, &format!("seed {seed}, no time"));
            }
        }
    });
}
