//! Models too large to enumerate: the full engine against the paper's algorithm, and against itself.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use melon_core::{Hooks, Input, Method, Model, Options, Progress, Source, Status, Techniques};

use crate::generate::{self, X, Y, clause, literal};
use crate::mln::{Formula, Mln, Term};
use crate::{SOLVERS, close, options, solve};

fn mid_sized(seed: u64) -> Mln {
    let rng = &mut Rng::with_seed(seed);
    match seed % 3 {
        0 => generate::labelling(rng, 16, 4),
        1 => generate::features(rng, 2, 9),
        _ => generate::matching(rng, 6),
    }
}

/// Independent sets in a sparse graph: the relaxation is weak, and nothing is dominated.
fn independent_set(seed: u64, nodes: usize, degree: f64) -> Mln {
    let rng = &mut Rng::with_seed(seed);
    let mut mln = Mln {
        sizes: vec![nodes],
        predicates: vec![(false, vec![0]), (true, vec![0, 0])],
        ..Mln::default()
    };
    generate::add_observations(&mut mln, 1, degree / nodes as f64 / 2.0, rng);
    mln.formulas.push(clause(
        None,
        &[literal(false, 1, &[X, Y]), literal(false, 0, &[X]), literal(false, 0, &[Y])],
    ));
    let weights = (0..nodes).map(|node| (node, f64::from(rng.u8(8..12)))).collect();
    mln.formulas.push(Formula::Weighted { on: X, weights, literals: vec![literal(true, 0, &[X])] });
    mln
}

/// A one-to-one matching with many ties.
fn assignment(seed: u64, size: usize) -> Mln {
    let rng = &mut Rng::with_seed(seed);
    let mut mln =
        Mln { sizes: vec![size], predicates: vec![(false, vec![0, 0])], ..Mln::default() };
    for inner in [X, Y] {
        mln.formulas.push(Formula::Count {
            inner,
            guard: None,
            counted: literal(true, 0, &[X, Y]),
            at_most: true,
            bound: 1,
        });
    }
    for column in 0..size {
        let weights =
            (0..size).map(|row| (row, (1 + row * column / 40 + rng.usize(..6)) as f64)).collect();
        let literals = vec![literal(true, 0, &[X, Term::Constant(column)])];
        mln.formulas.push(Formula::Weighted { on: X, weights, literals });
    }
    mln
}

#[test]
fn the_full_engine_agrees_with_the_papers_algorithm() {
    let strongest = SOLVERS[SOLVERS.len() - 1].1;
    let mut used = Techniques::default();
    for mln in (0..30).map(mid_sized).chain([
        independent_set(0, 200, 4.0),
        independent_set(0, 1500, 3.0),
        assignment(0, 45),
    ]) {
        let model = mln.load();
        let plain = solve(&model, &options(Method::Plain, true, false), strongest);
        let full = solve(&model, &Options::default(), strongest);
        assert_eq!((full.status, plain.status), (Status::Optimal, Status::Optimal), "{mln}");
        assert!(close(full.cost.unwrap(), plain.cost.unwrap()), "{mln}");
        used += &full.techniques;
    }
    assert!(
        used.local_searches > 0 && used.cut > 0 && used.branched > 0 && used.cliques > 0,
        "{used:?}"
    );
}

#[test]
fn an_optimal_world_is_the_same_on_any_number_of_threads() {
    let pools = [1, 2, 5].map(|n| rayon::ThreadPoolBuilder::new().num_threads(n).build().unwrap());
    let large = generate::labelling(&mut Rng::with_seed(0), 400, 5);
    let large = Mln {
        evidence: large
            .evidence
            .into_iter()
            .filter(|((p, t), _)| *p != 1 || t[0] / 40 == t[1] / 40)
            .collect(),
        ..large
    };
    for mln in
        (0..12).map(mid_sized).chain([large, assignment(0, 45), independent_set(0, 1500, 3.0)])
    {
        let model = mln.load();
        let answers = pools.each_ref().map(|pool| {
            pool.install(|| solve(&model, &Options::default(), SOLVERS[SOLVERS.len() - 1].1))
        });
        assert!(
            answers.iter().all(|a| a.status == Status::Optimal && a.atoms == answers[0].atoms),
            "{mln}"
        );
    }
}

#[test]
fn stopping_returns_the_best_world_reported() {
    let model = independent_set(1, 1500, 12.0).load();
    for method in [Method::Full, Method::Plain, Method::MaxWalkSat] {
        for &(name, solver) in SOLVERS {
            let (stop, costs) = (AtomicBool::new(false), Mutex::new(Vec::new()));
            let progress = |progress: Progress<'_>| {
                let mut costs = costs.lock().unwrap();
                costs.extend(progress.world.map(|_| progress.cost.unwrap()));
                stop.store(costs.len() > 1 || progress.round > 1, Relaxed);
            };
            let mut hooks = Hooks::default();
            hooks.stop = Some(&stop);
            hooks.progress = Some(&progress);
            hooks.solver = solver;
            let mut options = options(method, true, true);
            options.time_limit = Some(2.0);
            let solution = model.solve_with(&options, hooks).unwrap();

            assert_eq!(solution.status, Status::Feasible, "{method:?}, {name}");
            assert_eq!(solution.cost, costs.lock().unwrap().last().copied());
            let score = model.score(solution.world.as_ref().unwrap(), 0);
            assert_eq!((Some(score.cost), score.hard_violated), (solution.cost, 0));
            assert!(solution.lower_bound < score.cost && solution.gap.unwrap() > 0.0);
        }
    }
}

fn load(program: &str) -> Model {
    Model::load(Input::new(Source::new("model.mln", program))).unwrap()
}

#[test]
fn a_rule_with_too_many_violations_is_added_in_pieces() {
    // With CPA it would be lifted.
    let solution = load("t = {1, ..., 6000}\nR(t)\nS(t)\n1 R(x) v S(y)\n-0.5 S(y)")
        .solve(&options(Method::Full, true, false))
        .unwrap();
    assert_eq!(
        (solution.status, solution.cost, solution.atoms.len()),
        (Status::Optimal, Some(0.0), 6000)
    );
}

#[test]
fn existentials_over_large_domains_are_solved() {
    let program =
        "t = {1, ..., 500}\nKnows(t, t)\nEXIST y Knows(x, y).\n-1 Knows(x, y)\n0.5 Knows(x, x)";
    let solution = load(program).solve(&Options::default()).unwrap();
    assert_eq!(
        (solution.status, solution.cost, solution.atoms.len()),
        (Status::Optimal, Some(500.0), 500)
    );
}

#[test]
fn a_clique_is_counted_without_its_pairs() {
    // Five billion pairs per key.
    let program =
        "k = {1, 2}\nt = {1, ..., 70000}\nP(k, t)\n1 P(x, y)\n0.2 !P(x, b) v !P(x, c) v b = c";
    let solution = load(program).solve(&Options::default()).unwrap();
    assert_eq!((solution.status, solution.atoms.len()), (Status::Optimal, 6));
    assert!(close(solution.cost.unwrap(), 2.0 * (69_997.0 + 0.2 * 6.0)));
}

#[test]
fn a_long_chain_does_not_take_a_round_per_link() {
    let links = String::from_iter((0..3000).map(|n| format!("Next({n}, {})\n", n + 1)));
    let program = "*Next(t, t)\nOn(t)\nOn(0).\nOn(x) ^ Next(x, y) => On(y).\n-1 On(x)";
    let mut input = Input::new(Source::new("model.mln", program));
    input.evidence.push(Source::new("evidence.db", &links));
    let solution = Model::load(input).unwrap().solve(&Options::default()).unwrap();
    assert_eq!((solution.status, solution.cost), (Status::Optimal, Some(3001.0)));
    assert!(solution.rounds.len() < 20, "{}", solution.rounds.len());
}

#[test]
fn a_hidden_markov_model_agrees_with_viterbi() {
    let rng = &mut Rng::with_seed(0);
    let moves: [[f64; 4]; 4] = [(); 4].map(|()| [(); 4].map(|()| f64::from(rng.u8(1..100)) / 10.0));
    let mut program = String::from("*Next(t, t)\ns = {0, ..., 3}\nIn(t, s!)\n");
    for (a, b) in (0..4).flat_map(|a| (0..4).map(move |b| (a, b))) {
        program += &format!("{} !Next(x, y) v !In(x, {a}) v !In(y, {b})\n", moves[a][b]);
    }
    let mut input = Input::new(Source::new("model.mln", &program));
    input.evidence.push(Source::new(
        "evidence.db",
        &String::from_iter((0..300).map(|n| format!("Next({n}, {})\n", n + 1))),
    ));
    let solution = Model::load(input).unwrap().solve(&Options::default()).unwrap();

    let step = |costs: [f64; 4], _| {
        std::array::from_fn(|b| (0..4).map(|a| costs[a] + moves[a][b]).fold(f64::MAX, f64::min))
    };
    let least = (0..300).fold([0.0; 4], step).into_iter().fold(f64::MAX, f64::min);
    assert!(solution.status == Status::Optimal && close(solution.cost.unwrap(), least));
    assert_eq!(solution.techniques.eliminated, 1);
}
