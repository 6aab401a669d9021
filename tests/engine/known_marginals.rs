//! Models too large to enumerate, whose marginals follow from a formula or a symmetry.

use melon_core::{Dialect, Input, MarginalMethod, MarginalStatus, Marginals, Model, Source};

use crate::probabilities::marginals;

/// `t` has the numbers from 1 to `size`.
fn load(size: usize, program: &str, evidence: &str) -> Model {
    let text = format!("t = {{1, ..., {size}}}\n{program}");
    let mut input = Input::new(Source::new("model.mln", &text));
    input.evidence.push(Source::new("evidence.db", evidence));
    (input.dialect, input.whole_formulas) = (Some(Dialect::Alchemy), true);
    Model::load(input).unwrap_or_else(|errors| panic!("{errors}"))
}

fn chain(size: usize) -> String {
    (1..size).map(|at| format!("Next({at}, {})\n", at + 1)).collect()
}

/// `ln Z` and the probability of one atom, if `k` true ones of `n` have the weight `weight(k)`.
fn by_count(n: usize, weight: impl Fn(f64) -> f64) -> (f64, f64) {
    let mut log_choose = 0.0;
    let logs = Vec::from_iter((0..=n).map(|k| {
        log_choose += if k > 0 { ((n + 1 - k) as f64 / k as f64).ln() } else { 0.0 };
        log_choose + weight(k as f64)
    }));
    let most = logs.iter().copied().fold(f64::MIN, f64::max);
    let total: f64 = logs.iter().map(|log| (log - most).exp()).sum();
    let trues: f64 = logs.iter().enumerate().map(|(k, log)| k as f64 * (log - most).exp()).sum();
    (most + total.ln(), trues / total / n as f64)
}

fn of_p(answer: &Marginals) -> impl Iterator<Item = &melon_core::Marginal> {
    answer.marginals.iter().filter(|marginal| marginal.atom.starts_with("P("))
}

#[track_caller]
fn assert_exact(model: &Model, (log_z, probability): (f64, f64)) {
    let answer = marginals(model, MarginalMethod::Auto, 0.005, 0);
    assert_eq!(answer.status, MarginalStatus::Exact);
    assert!(
        (answer.log_z.unwrap() - log_z).abs() < 1e-9 * log_z.abs(),
        "{:?} for {log_z}",
        answer.log_z
    );
    assert!(of_p(&answer).count() > 0);
    for marginal in of_p(&answer) {
        assert!(
            (marginal.probability - probability).abs() < 1e-9,
            "{marginal:?} for {probability}"
        );
    }
}

#[track_caller]
fn assert_estimated(model: &Model, probability: f64) {
    let (mut atoms, mut within) = (0, 0);
    for seed in 0..3 {
        let answer = marginals(model, MarginalMethod::Sample, 0.01, seed);
        assert_eq!(answer.status, MarginalStatus::Estimated, "{:?}", answer.warnings);
        for marginal in of_p(&answer) {
            let miss = (marginal.probability - probability).abs();
            assert!(miss < 0.05, "{marginal:?} for {probability}");
            (atoms, within) = (atoms + 1, within + usize::from(miss <= 3.0 * marginal.error));
        }
    }
    assert!(atoms > 0 && within * 100 >= 95 * atoms, "{within} of {atoms}");
}

#[test]
fn interchangeable_people_are_counted() {
    let model = load(80, "P(t)\nF(t, t)\n0.05 F(x, y) ^ P(x) => P(y)\n0.1 P(x)", "");
    // Given who smokes, each friendship is summed on its own.
    let (strained, easy) = ((1.0 + 0.05_f64.exp()).ln(), (2.0 * 0.05_f64.exp()).ln());
    let weight = |k: f64| 0.1 * k + k * (80.0 - k) * (strained - easy) + 6400.0 * easy;
    assert_exact(&model, by_count(80, weight));
    let answer = marginals(&model, MarginalMethod::Exact, 0.0, 0);
    let friends = answer.marginals.iter().find(|marginal| marginal.atom == "F(1,2)").unwrap();
    let (log_z, _) = by_count(80, weight);
    let strained_share =
        by_count(80, |k| weight(k) + (k * (80.0 - k) / (80.0 * 79.0)).ln()).0 - log_z;
    let expected = 0.5 + strained_share.exp() * (1.0 / (1.0 + 0.05_f64.exp()) - 0.5);
    assert!((friends.probability - expected).abs() < 1e-9, "{friends:?} for {expected}");
}

#[test]
fn cliques_cardinalities_and_long_clauses_are_counted() {
    let clique = load(300, "P(t)\n0.01 !P(x) v !P(y) v x = y\n1 P(x)", "");
    assert_exact(&clique, by_count(300, |k| k + 0.01 * (90_000.0 - k * (k - 1.0))));
    let bounded = load(500, "P(t)\n|x| P(x) <= 120\n0.5 P(x)", "");
    assert_exact(&bounded, by_count(500, |k| if k <= 120.0 { 0.5 * k } else { f64::NEG_INFINITY }));
    let some = load(2000, "P(t)\n3 EXIST x P(x)\n-9 P(x)", "");
    assert_exact(&some, by_count(2000, |k| -9.0 * k + if k > 0.0 { 3.0 } else { 0.0 }));
}

#[test]
fn a_cardinality_over_a_chain_is_exact() {
    let program = "*Next(t, t)\nP(t)\n|x| P(x) <= 2\nNext(x, y) => !P(x) v !P(y).";
    let ring = load(60, program, &(chain(60) + "Next(60, 1)"));
    // No atom, one, or two that are not neighbours.
    let worlds: f64 = 1.0 + 60.0 + 60.0 * 57.0 / 2.0;
    assert_exact(&ring, (worlds.ln(), 58.0 / worlds));
}

#[test]
fn small_weights_count_beside_huge_ones() {
    let program = "P(t)\nQ(t)\n1e15 P(x) <=> Q(x)\n0.123456789 P(x)\n1e15 Q(x) v Q(y) v !P(y)";
    let answer = marginals(&load(3, program, ""), MarginalMethod::Auto, 0.005, 0);
    assert_eq!(answer.status, MarginalStatus::Exact);
    let expected = 1.0 / (1.0 + (-0.123456789_f64).exp());
    assert!(
        answer.marginals.iter().all(|marginal| (marginal.probability - expected).abs() < 1e-9),
        "{answer:?}"
    );

    // Here every world pays a huge weight, and the small one cannot be held beside it.
    let program = "P(t)\nQ(t)\nP(x) <=> !Q(x).\n1e15 P(x)\n1e15 Q(x)\n0.123456789 P(x)";
    let answer = marginals(&load(1, program, ""), MarginalMethod::Auto, 1e-9, 0);
    assert_eq!(answer.status, MarginalStatus::Unconverged);
    assert!(
        of_p(&answer).all(|marginal| (marginal.probability - expected).abs() <= marginal.error),
        "{answer:?}"
    );
}

#[test]
fn two_modes_get_their_shares() {
    let model = load(30, "P(t)\n1 P(x) <=> P(y)\n0.03 P(x)", "");
    assert_estimated(&model, by_count(30, |k| 0.03 * k - 2.0 * k * (30.0 - k)).1);
    // Clauses of three literals, which no cluster move bonds.
    let model = load(10, "P(t)\n2 P(x) ^ P(y) => P(z)\n2 !P(x) ^ !P(y) => !P(z)\n0.1 P(x)", "");
    assert_estimated(&model, by_count(10, |k| 0.1 * k - 20.0 * k * (10.0 - k)).1);
}

#[test]
fn hard_equivalences_and_weights_of_ten_are_crossed() {
    let tied = 1.0 / (1.0 + (-0.02_f64 * 40.0).exp());
    let hard = load(40, "*Next(t, t)\nP(t)\nNext(x, y) => (P(x) <=> P(y)).\n0.02 P(x)", &chain(40));
    assert_estimated(&hard, tied);
    let soft =
        load(40, "*Next(t, t)\nP(t)\n10 Next(x, y) => (P(x) <=> P(y))\n0.02 P(x)", &chain(40));
    assert_estimated(&soft, tied);
}

#[test]
fn permutations_and_fixed_counts_are_crossed() {
    let program = "P(t, t)\n|y| P(x, y) <= 1\n|y| P(x, y) >= 1\n|x| P(x, y) <= 1\n|x| P(x, y) >= 1";
    assert_estimated(&load(8, program, ""), 0.125);
    assert_estimated(&load(100, "P(t)\n|x| P(x) <= 30\n|x| P(x) >= 30", ""), 0.3);
}

#[test]
fn one_seed_gives_one_answer_on_any_number_of_threads() {
    let model =
        load(12, "P(t)\nF(t, t)\n0.3 F(x, y) ^ F(y, z) => F(x, z)\n1 F(x, y) ^ P(x) => P(y)", "");
    let on = |threads: usize, seed: u64| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let answer = pool.install(|| marginals(&model, MarginalMethod::Auto, 0.02, seed));
        assert_eq!(answer.status, MarginalStatus::Estimated);
        answer.marginals
    };
    assert_eq!(on(1, 7), on(3, 7));
    assert_ne!(on(2, 7), on(2, 8));
}
