//! Marginals, learning, ranking, tables and the dialects, as that commit's users call them.

use std::sync::Mutex;

use melon_core::*;

use crate::{RAIN, assert_near, input};

fn rain() -> Model {
    Model::load(input(RAIN, &["cloudy(Mon)\n!rain(Tue)"])).unwrap()
}

#[test]
fn marginals_are_found_by_every_method_and_scored() {
    let (model, logistic) = (rain(), 1.0 / (1.0 + (-0.5_f64).exp()));
    let mut options = MarginalOptions::default();
    let exact = model.marginals(&options).unwrap();
    assert_eq!((exact.status, exact.log_z.is_some()), (MarginalStatus::Exact, true));
    assert_eq!(exact.marginals[0].atom, r#"rain("Mon")"#);

    let report = |sampling: Sampling| assert!(sampling.seconds >= 0.0);
    let mut hooks = Hooks::default();
    hooks.sampling = Some(&report);
    for method in [MarginalMethod::Auto, MarginalMethod::Exact, MarginalMethod::Sample] {
        options.method = method;
        let answer = model.marginals_with(&options, hooks).unwrap();
        assert_near(answer.marginals[0].probability, logistic, 0.03);
    }

    let truth = model.read_truth(&Source::new("truth", "rain(Mon)")).unwrap();
    assert_near(truth.fit(&exact.marginals).cll.unwrap(), logistic.ln(), 1e-6);
    let solution = model.solve(&Options::default()).unwrap();
    assert_eq!(truth.accuracy(&solution.atoms).f1, Some(1.0));
}

#[test]
fn weights_are_learned_by_every_method() {
    use LearnMethod::*;
    // The log-odds of three in four is ln 3.
    let data = "wet(A)\nwet(B)\nwet(C)\n!wet(D)";
    let input = input("wet(day)\nwet(d)", &[data, data]);
    let seen = Mutex::new(Vec::new());
    let report = |learning: Learning| seen.lock().unwrap().push(learning.method);
    let mut hooks = Hooks::default();
    hooks.learning = Some(&report);
    let mut options = LearnOptions::default();
    (options.prior_sd, options.cross_validate) = (Some(100.0), true);
    for (method, tolerance) in [(Auto, 0.01), (Exact, 0.01), (Pseudo, 0.01), (Sampled, 0.2)] {
        options.method = method;
        let learned = learn(&input, &options, hooks).unwrap();
        assert!(method == Sampled || learned.status == LearnStatus::Converged);
        assert_near(learned.weights[0].weight, 3_f64.ln(), tolerance);
        assert_eq!((learned.folds.len(), learned.folds[0].fit.true_atoms), (2, 3));
        Model::load(Input::new(Source::new("learned", &learned.model))).unwrap();
    }
    options.method = Margin;
    assert!(learn(&input, &options, hooks).unwrap().weights[0].weight > 0.0);
    assert!(!seen.lock().unwrap().is_empty());
}

#[test]
fn worlds_are_ranked_and_conflicts_relaxed() {
    let mut options = Options::default();
    options.best = 2;
    let solution = rain().solve(&options).unwrap();
    let costs = Vec::from_iter(solution.worlds.unwrap().iter().map(|ranked| ranked.cost));
    assert_eq!((costs, solution.tied), (vec![0.5, 1.0], Some(false)));

    (options.best, options.relax) = (0, true);
    let relaxed = Model::load(input("P\nP.\n!P.", &[])).unwrap().solve(&options).unwrap();
    assert_eq!((relaxed.status, relaxed.hard_violated), (Status::Infeasible, 1));
    assert_eq!(relaxed.broken.len(), 1);
}

#[test]
fn microlp_is_a_back_end() {
    let (mut options, mut hooks) = (Options::default(), Hooks::default());
    options.method = Method::Plain;
    hooks.solver = Some(&Microlp);
    assert_eq!(rain().solve_with(&options, hooks).unwrap().cost, Some(0.5));
}

#[test]
fn tables_and_databases_are_read() {
    let mut input = input(RAIN, &[]);
    input.evidence.push(Source::new("cloudy.csv", "day\nMon\n").into_table("cloudy", true));
    assert_eq!(Model::load(input.clone()).unwrap().constants("day").len(), 1);
    assert_eq!(input.write_out_tables().unwrap(), []);
    assert_eq!(input.evidence[0].text(), "cloudy(Mon)\n");

    let databases = Source::new("both", "rain(Mon)\n---\nrain(Tue)\n").databases();
    assert_eq!(
        Vec::from_iter(databases.iter().map(|part| part.text().trim())),
        ["rain(Mon)", "rain(Tue)"]
    );
}

#[test]
fn every_dialect_reads_back_its_atoms() {
    use Dialect::*;
    for dialect in [Rockit, Tuffy, Alchemy, Pracmln, Lomrf] {
        let mut input = input("t = {\"A\"}\nP(t)\n1 P(x)", &[]);
        input.dialect = Some(dialect);
        let atoms = Model::load(input).unwrap().solve(&Options::default()).unwrap().atoms;
        assert_eq!(dialect.split_atom(&atoms[0]), Some(("P".into(), vec!["A".into()])));
    }
}
