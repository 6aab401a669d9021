//! Inputs of learning and marginals that once got a wrong answer or none, each with the right one.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use melon_core::LearnMethod::{Auto, Exact, Margin, Pseudo, Sampled};
use melon_core::{
    Hooks, Input, LearnStatus, Learned, Learning, MarginalMethod, MarginalOptions, MarginalStatus,
    Marginals, Model,
};

use crate::{assert_close, input, learn, options, try_learn, weights};

fn read(file: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/faults");
    std::fs::read_to_string(folder.join(file)).unwrap()
}

/// The model of a folder, and its training data.
fn case(folder: &str) -> (String, [String; 1]) {
    (read(&format!("{folder}/model.mln")), [read(&format!("{folder}/train.db"))])
}

fn warns(learned: &Learned, code: &str) -> bool {
    learned.warnings.iter().any(|warning| warning.code == code)
}

#[track_caller]
fn assert_converged(learned: &Learned, expected: &[f64], tolerance: f64) {
    assert_eq!(learned.status, LearnStatus::Converged, "{learned:?}");
    assert_close(&weights(learned), expected, tolerance);
}

#[test]
fn chains_that_cannot_move_have_not_converged() {
    let (model, data) = case("stuck-chains");
    for method in [Auto, Exact] {
        assert_converged(&learn(&input(&model, &data, "P"), &options(method)), &[-0.0366], 1e-4);
    }
    // Strong weights hold the chains as firmly as hard formulas.
    let soft = model.replace("\nTri", "\n@30 Tri").replace(").\n", ")\n");
    for model in [model, soft] {
        let learned = learn(&input(&model, &data, "P"), &options(Sampled));
        assert_eq!(learned.status, LearnStatus::Stopped, "{model}");
        assert!(warns(&learned, "chains-stuck"), "{learned:?}");
    }
}

#[test]
fn a_huge_fixed_weight_leaves_the_others_to_be_learned() {
    let (model, data) = case("huge-fixed-weight");
    for (huge, method) in [(1e12, Auto), (1e12, Pseudo), (1e15, Exact), (1e15, Sampled)] {
        let model = model.replace("1e12", &format!("{huge:e}"));
        let learned = learn(&input(&model, &data, "Cold"), &options(method));
        assert_converged(&learned, &[huge, 3.6956, -1.9308], 1e-3);
    }
}

#[test]
fn a_huge_fixed_weight_acts_as_a_large_one_in_any_component() {
    let (model, [data]) = case("huge-fixed-weight");
    // It couples the atoms to predict, or the data break it, which adds 1e12 to the objective.
    for (query, more) in [("Cold, Ice", ""), ("Cold", "\nIce(Odd)\n")] {
        let run = |weight: &str, method| {
            let input = input(&model.replace("1e12", weight), &[data.clone() + more], query);
            learn(&input, &options(method))
        };
        let mut expected = weights(&run("100", Exact));
        expected[0] = 1e12;
        assert_converged(&run("1e12", Exact), &expected, 0.02);
        assert_converged(&run("1e12", Sampled), &expected, 0.1);
    }
}

#[test]
fn a_wide_prior_lets_a_weight_leave_its_plateau() {
    let (model, data) = case("wide-prior");
    for (method, start) in [(Auto, "40"), (Pseudo, "40"), (Exact, "-900"), (Sampled, "40")] {
        let mut options = options(method);
        (options.prior_sd, options.unit_formulas) = (Some(1e6), false);
        let learned = learn(&input(&model.replace("40", start), &data, "Sick"), &options);
        assert_converged(&learned, &[-(3.0_f64.ln())], 1e-3);
    }
    // With an unknown atom, sampling has no pseudo-likelihood to start from.
    let mut options = options(Sampled);
    (options.prior_sd, options.unit_formulas) = (Some(1e6), false);
    let data = [data[0].clone() + "\nCough(New)\n?Sick(New)\n"];
    assert_converged(&learn(&input(&model, &data, "Sick"), &options), &[-(3.0_f64.ln())], 0.01);
}

#[test]
fn a_true_atom_outside_the_scope_is_an_error_at_its_line() {
    let (model, data) = case("label-outside-scope");
    let soft = model.replace("Same(a, c).", "Same(a, c)");
    for (model, method) in [(&model, Auto), (&model, Margin), (&soft, Auto), (&soft, Pseudo)] {
        let error =
            try_learn(&input(model, &data, "Same"), &options(method)).unwrap_err().0.remove(0);
        assert_eq!(error.code, "label-outside-scope");
        assert!(error.message.contains(r#"`Same("A", "C")`"#), "{error:?}");
        assert_eq!(error.location.unwrap().line, 8);
    }
    // An unknown atom outside the scope is false.
    let with = |line: &str| {
        weights(&learn(
            &input(&soft, &[data[0].replace("Same(A,C)", line)], "Same"),
            &options(Exact),
        ))
    };
    assert_close(&with("?Same(A,C)"), &with(""), 1e-4);
}

#[test]
fn a_fold_that_fails_leaves_the_model_and_the_other_folds() {
    let (model, [data]) = case("failing-fold");
    let (input, mut options) =
        (input(&model, &[data, read("failing-fold/empty.db")], "Cold"), options(Auto));
    let expected = learn(&input, &options).model;
    options.cross_validate = true;
    let learned = learn(&input, &options);
    assert_eq!(learned.model, expected);
    assert!(
        learned.warnings.iter().any(|warning| warning.message.starts_with("0.db is not scored"))
    );
    let folds =
        Vec::from_iter(learned.folds.iter().map(|fold| (&*fold.database, fold.stopped_early)));
    assert_eq!(folds, [("1.db", false)]);
}

#[test]
fn a_fold_says_that_its_training_did_not_converge() {
    let (model, [data]) = case("stuck-chains");
    let mut options = options(Sampled);
    options.cross_validate = true;
    let learned = learn(&input(&model, &[&data, &data], "P"), &options);
    assert_eq!(Vec::from_iter(learned.folds.iter().map(|fold| fold.stopped_early)), [true, true]);
}

#[test]
fn learning_sums_interchangeable_atoms_by_their_count() {
    let (model, data) = case("exact-learning-refused");
    let learned = learn(&input(&model, &data, "S"), &options(Exact));
    assert_eq!((learned.status, learned.method), (LearnStatus::Converged, Exact));
    // With k of the 40 atoms true, the two formulas count k * k and k.
    let [pairs, singles] = weights(&learned)[..] else { panic!("{learned:?}") };
    let ways = |k: u32| (0..k).map(|i| f64::from(40 - i) / f64::from(i + 1)).product::<f64>();
    let mass = |k: u32| ways(k) * (pairs * f64::from(k * k) + singles * f64::from(k)).exp();
    let total: f64 = (0..=40).map(mass).sum();
    let mean =
        |power: u32| (0..=40).map(|k| mass(k) * f64::from(k.pow(power))).sum::<f64>() / total;
    let slopes = [100.0 - mean(2) - (pairs - 0.02) / 4.0, 10.0 - mean(1) - (singles + 1.0) / 4.0];
    assert_close(&slopes, &[0.0, 0.0], 0.02);
}

#[test]
fn learning_sums_across_a_long_cardinality_constraint() {
    let model = "*Good(item)\nPick(item)\n|x| Pick(x) <= 20\nGood(x) ^ Pick(x)";
    let line = |at: usize| {
        let sign = |holds: bool| if holds { "" } else { "!" };
        format!("{}Good(I{at})\n{}Pick(I{at})\n", sign(at < 30), sign(!(15..57).contains(&at)))
    };
    let mut options = options(Exact);
    options.unit_formulas = false;
    let learned = learn(&input(model, &[String::from_iter((0..60).map(line))], "Pick"), &options);
    let ways = |k: u32| (0..k).map(|i| f64::from(30 - i) / f64::from(i + 1)).product::<f64>();
    let weight = weights(&learned)[0];
    let mass = |good: u32| {
        ways(good) * (weight * f64::from(good)).exp() * (0..=20 - good).map(ways).sum::<f64>()
    };
    let mean = (0..=20).map(|good| mass(good) * f64::from(good)).sum::<f64>()
        / (0..=20).map(mass).sum::<f64>();
    assert_close(&[15.0 - mean], &[weight / 4.0], 1e-3);
}

#[test]
fn a_stop_between_two_steps_gives_no_warning_of_failure() {
    let (model, data) = case("wide-prior");
    let stop = AtomicBool::new(false);
    let learning = |_: Learning| stop.store(true, Relaxed);
    let mut hooks = Hooks::default();
    hooks.stop = Some(&stop);
    hooks.learning = Some(&learning);
    let learned =
        melon_core::learn(&input(&model, &data, "Sick"), &options(Pseudo), hooks).unwrap();
    assert!(learned.status == LearnStatus::Stopped && !warns(&learned, "gradient-not-small"));
}

fn model(text: &str, query: &str) -> Model {
    let input: Input = input(text, &[""; 0], query);
    Model::load(input).unwrap()
}

fn marginals(text: &str, query: &str, method: MarginalMethod) -> Marginals {
    let mut options = MarginalOptions::default();
    options.method = method;
    model(text, query).marginals(&options).unwrap()
}

#[test]
fn a_component_that_the_query_cannot_see_is_not_summed() {
    let text = read("unrelated-component/model.mln");
    for method in [MarginalMethod::Exact, MarginalMethod::Auto] {
        let answer = marginals(&text, "Q", method);
        assert_eq!((answer.status, answer.log_z, answer.samples), (MarginalStatus::Exact, None, 0));
        assert_close(&[answer.marginals[0].probability], &[0.7311], 1e-4);
    }
    // Where it is cheap, it still counts in `log_z`.
    let small = text.replace("14", "3");
    let [part, whole] = ["Q", "Q, F"].map(|query| marginals(&small, query, MarginalMethod::Exact));
    assert_close(&[part.log_z.unwrap()], &[whole.log_z.unwrap()], 1e-12);
}

#[test]
fn a_component_that_is_not_summed_must_still_have_a_valid_world() {
    let dense = read("unrelated-component/model.mln");
    let some = format!("{dense}\nF(1, 2) v F(2, 3).\n!F(1, 2) v F(2, 3) v F(3, 4).\n");
    // Unit propagation does not refute these.
    let none = (0..8).fold(dense, |text, signs: u32| {
        let sign = |bit: u32| if signs >> bit & 1 == 1 { "!" } else { "" };
        format!("{text}\n{}F(1, 2) v {}F(2, 3) v {}F(3, 4).", sign(0), sign(1), sign(2))
    });
    for method in [MarginalMethod::Exact, MarginalMethod::Auto] {
        assert_eq!(marginals(&some, "Q", method).status, MarginalStatus::Exact);
        assert_eq!(marginals(&none, "Q", method).status, MarginalStatus::Infeasible);
    }
}

#[test]
fn the_time_limit_holds_while_the_query_is_listed() {
    // Listing all of these 10^12 atoms before a look at the clock would never end.
    let text =
        read("many-query-atoms/model.mln").replace("3000", "10000").replace("t, t", "t, t, t");
    let (mut input, mut options) = (input(&text, &[""; 0], ""), MarginalOptions::default());
    (input.limits.max_groundings, options.time_limit) = (usize::MAX / 64, Some(0.05));
    let answer = Model::load(input).unwrap().marginals(&options).unwrap();
    assert_eq!(answer.status, MarginalStatus::Unknown);
}

#[test]
fn too_many_groundings_are_refused_by_their_count() {
    // Grounding up to the limit would outlast the time limit, and give `unknown`.
    let (mut input, mut options) =
        (input(&read("slow-refusal/model.mln"), &[""; 0], ""), MarginalOptions::default());
    (input.limits.max_groundings, options.time_limit) = (900_000_000, Some(2.0));
    options.method = MarginalMethod::Exact;
    let error = Model::load(input).unwrap().marginals(&options).unwrap_err().0.remove(0);
    assert_eq!((&*error.code, error.location.unwrap().line), ("too-many-groundings", 3));
}

#[test]
fn a_perfect_predictor_is_learned_under_transitivity() {
    let (model, [data]) = case("transitive-learns-zero");
    for method in [Auto, Pseudo] {
        let learned = learn(&input(&model, &[&data], "Same"), &options(method));
        let evidence =
            Vec::from_iter(data.lines().filter(|line| line.starts_with("Similar"))).join("\n");
        let solution = Model::load(input(&learned.model, &[evidence], "Same"))
            .unwrap()
            .solve(&Default::default())
            .unwrap();
        assert_eq!((learned.status, solution.atoms.len()), (LearnStatus::Converged, 200));
    }
}

#[test]
fn a_missing_label_names_the_setting_that_allows_it() {
    let ((model, [data]), mut options) = (case("partly-labelled"), options(Auto));
    let refusal = try_learn(&input(&model, &[&data], "Cat"), &options).unwrap_err().to_string();
    assert!(refusal.contains("--partly-labelled"), "{refusal}");
    let with_variable = learn(&input(&model, &[format!("{data}\n?Cat(P2, c)")], "Cat"), &options);
    assert!(warns(&with_variable, "variable-like-constant"));
    options.partly_labelled = true;
    assert!(weights(&learn(&input(&model, &[data], "Cat"), &options))[0] > 1.0);
}

#[test]
fn a_probability_on_an_atom_to_predict_is_a_frequency() {
    let (model, data) = case("soft-labels");
    for method in [Auto, Exact, Sampled, Pseudo] {
        let mut options = options(method);
        options.prior_sd = Some(1e3);
        let learned = learn(&input(&model, &data, "Sweet"), &options);
        assert_converged(&learned, &[2.0 * 19_f64.ln(), -19_f64.ln()], 0.02);
        assert!(learned.warnings.is_empty(), "{:?}", learned.warnings);
    }
}

#[test]
fn the_margin_converges_under_a_wide_prior() {
    let ((model, data), mut options) = (case("margin-wide-prior"), options(Margin));
    for deviation in [100.0, 1e6] {
        options.prior_sd = Some(deviation);
        let learned = learn(&input(&model, &data, "B"), &options);
        assert_converged(&learned, &[2.0, -1.0], 0.01);
        assert_close(&[learned.objective.unwrap()], &[-6.0], 0.01);
    }
}

#[test]
fn a_learned_file_is_not_warned_of_its_own_constants() {
    let (model, data) = case("own-constants-warned");
    let learned = learn(&input(&model, &data, "Spam"), &options(Auto));
    let loaded =
        Model::load(input(&learned.model, &[read("own-constants-warned/test.db")], "Spam"))
            .unwrap();
    assert!(loaded.warnings().is_empty(), "{:?}", loaded.warnings());
}

#[test]
fn a_directive_holds_in_learning_and_in_the_learned_file() {
    let (model, data) = case("lost-directive");
    let learned = learn(&input(&model, &data, "Cold"), &options(Auto));
    assert_eq!(learned.model.matches("// melon: split-negative").count(), 1);
    // With both to predict, the directive makes two unit clauses of the fixed formula.
    let written_out = model
        .replace("// melon: split-negative", "")
        .replace("@-2 Ice(d) v Cold(d)", "@-1 Ice(d)\n@-1 Cold(d)");
    let [split, expected] = [model, written_out].map(|model| {
        let mut options = options(Exact);
        options.unit_formulas = false;
        learn(&input(&model, &data, "Cold, Ice"), &options).weights.pop().unwrap().weight
    });
    assert_close(&[split], &[expected], 1e-4);
}
