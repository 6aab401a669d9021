//! Coefficients on numbers, their standard errors, and the Laplace prior.

use fastrand::Rng;
use melon_core::{LearnMethod, LearnStatus, MarginalOptions, Model};

use crate::{assert_close, draw, input, learn, options, weights};

const DECLARATIONS: &str = "*Size(thing, float_)\n*Price(thing, float_)\nSold(thing)\n";
const FORMULAS: &str = "0 * s: Size(x, s) => Sold(x)
0 * [ln(p)]: Price(x, p) => Sold(x)
0 * [s * p]: Size(x, s) ^ Price(x, p) => Sold(x)";

/// The numbers of the three formulas and of the unit formula, and the label.
type Row = ([f64; 4], bool);

fn sales(planted: [f64; 4], count: usize) -> (String, Vec<Row>) {
    let (rng, mut text) = (&mut Rng::with_seed(1), String::new());
    let rows = Vec::from_iter((0..count).map(|thing| {
        let (size, price) = (f64::from(rng.i8(-20..=20)) / 10.0, f64::from(rng.u8(1..30)) / 10.0);
        let numbers = [size, price.ln(), size * price, 1.0];
        let is_sold = draw(dot(&numbers, &planted), rng);
        text += &format!(
            "Size(T{thing}, {size})\nPrice(T{thing}, {price})\n{}Sold(T{thing})\n",
            if is_sold { "" } else { "!" }
        );
        (numbers, is_sold)
    }));
    (text, rows)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[test]
fn every_method_learns_a_logistic_regression() {
    let planted = [1.5, -2.0, -0.5, 0.7];
    let (text, rows) = sales(planted, 3000);
    let input = input(&format!("{DECLARATIONS}{FORMULAS}"), &[text], "Sold");
    for method in [LearnMethod::Auto, LearnMethod::Exact, LearnMethod::Sampled, LearnMethod::Pseudo]
    {
        let learned = learn(&input, &options(method));
        let found = weights(&learned);
        assert_eq!(learned.status, LearnStatus::Converged);
        for (at, fitted) in learned.weights.iter().enumerate() {
            let miss = |(numbers, is_sold): &Row| {
                f64::from(*is_sold) - 1.0 / (1.0 + (-dot(numbers, &found)).exp())
            };
            let slope: f64 = rows.iter().map(|row| row.0[at] * miss(row)).sum();
            let count: f64 = rows.iter().filter(|row| row.1).map(|row| row.0[at]).sum();
            assert_close(&[slope, fitted.count.unwrap()], &[found[at] / 4.0, count], 0.05);
            assert!(
                (found[at] - planted[at]).abs() < 3.0 * fitted.standard_error.unwrap(),
                "{fitted:?}"
            );
        }
    }
    let margin = weights(&learn(&input, &options(LearnMethod::Margin)));
    assert_close(
        &Vec::from_iter(margin.iter().map(|weight| weight * 1.5 / margin[0])),
        &planted,
        0.3,
    );
}

#[test]
fn a_learned_coefficient_reads_back_and_a_marked_one_stays() {
    let model = format!(
        "{DECLARATIONS}0 * s: Size(x, s) => Sold(x)\n@-2 * [ln(p)]: Price(x, p) => Sold(x)\np: Price(x, p) => Sold(x)"
    );
    let learned = learn(
        &input(&model, &[sales([1.0, -2.0, 0.0, 0.0], 200).0], "Sold"),
        &options(LearnMethod::Auto),
    );
    let [size, price, unit] = weights(&learned)[..] else { panic!("{}", learned.model) };
    assert_eq!(price, -2.0);
    let loaded =
        Model::load(input(&learned.model, &["Size(N, 0.5)\nPrice(N, 3)"], "Sold")).unwrap();
    for (model, size) in [(loaded.with_weights(&[(0, -4.0)]).unwrap(), -4.0), (loaded, size)] {
        let chance = model.marginals(&MarginalOptions::default()).unwrap().marginals[0].probability;
        assert_close(
            &[(chance / (1.0 - chance)).ln()],
            &[0.5 * size - 2.0 * 3_f64.ln() + 3.0 + unit],
            1e-6,
        );
    }
}

/// With two groups, the Hessian is known in closed form.
#[test]
fn standard_errors_are_those_of_a_log_odds_ratio() {
    let group = |name: &str, trues: usize, all: usize| {
        String::from_iter((0..all).map(|n| {
            format!(
                "{}B({name}{n})\n{}A({name}{n})\n",
                ["!", ""][usize::from(n < trues)],
                ["!", ""][usize::from(name == "X")]
            )
        }))
    };
    let input = input("A(t)\nB(t)\nA(x) => B(x)", &[group("X", 30, 40) + &group("Y", 20, 80)], "B");
    for method in [LearnMethod::Exact, LearnMethod::Sampled, LearnMethod::Pseudo] {
        let mut options = options(method);
        options.prior_sd = Some(1e3);
        let errors = Vec::from_iter(
            learn(&input, &options).weights.iter().map(|it| it.standard_error.unwrap().powi(2)),
        );
        let of_base = 1.0 / 20.0 + 1.0 / 60.0;
        assert_close(&errors, &[1.0 / 30.0 + 1.0 / 10.0 + of_base, of_base], 1e-3);
    }
}

#[test]
fn the_laplace_prior_sets_idle_weights_to_zero_with_every_method() {
    let input =
        input(&format!("{DECLARATIONS}{FORMULAS}"), &[sales([0.0, -3.0, 0.0, 1.5], 400).0], "Sold");
    for method in
        [LearnMethod::Exact, LearnMethod::Sampled, LearnMethod::Pseudo, LearnMethod::Margin]
    {
        let mut options = options(method);
        options.l1 = 30.0;
        let found = weights(&learn(&input, &options));
        assert!(found[0] == 0.0 && found[2] == 0.0 && found[1] < -0.5, "{method:?}: {found:?}");
    }
}

#[test]
fn a_number_without_a_value_is_an_error_at_its_fact() {
    let load = |formula: &str| {
        Model::load(input(&format!("{DECLARATIONS}{formula}"), &["Size(A, 1)\nPrice(A, 0)"], ""))
            .unwrap_err()
            .to_string()
    };
    assert!(load("1 * [ln(p)]: Price(x, p) => Sold(x)").contains("0.db:2:1"));
    assert!(
        load("1 * [s / p]: Size(x, s) ^ Price(x, p) => Sold(x)")
            .contains("no finite value for `1` and `0`")
    );
    for unbound in
        ["1 * q: Price(x, p) => Sold(x)", "1 * [2]: Sold(x)", "1 * p: Price(x, p) ^ Sold(x)"]
    {
        assert!(load(unbound).contains("no literal supplies this weight"), "{unbound}");
    }
}
