//! Weight learning against enumeration by separate code.

mod coefficients;
mod faults;
mod labels;
mod objectives;
mod oracle;
mod priors;
mod recovery;
mod rules;
mod text;

use melon_core::{Diagnostics, Hooks, Input, LearnMethod, LearnOptions, Learned, Source};

fn input(model: &str, databases: &[impl AsRef<str>], query: &str) -> Input {
    let mut input = Input::new(Source::new("model.mln", model));
    let named = |(index, text): (usize, &str)| Source::new(&format!("{index}.db"), text);
    input.evidence = databases.iter().map(AsRef::as_ref).enumerate().map(named).collect();
    input.queries.extend((!query.is_empty()).then(|| Source::new("query", query)));
    input
}

fn options(method: LearnMethod) -> LearnOptions {
    let mut options = LearnOptions::default();
    options.method = method;
    options
}

fn try_learn(input: &Input, options: &LearnOptions) -> Result<Learned, Diagnostics> {
    melon_core::learn(input, options, Hooks::default())
}

fn learn(input: &Input, options: &LearnOptions) -> Learned {
    try_learn(input, options).unwrap_or_else(|errors| panic!("{errors}\n{input:?}"))
}

fn draw(log_odds: f64, rng: &mut fastrand::Rng) -> bool {
    rng.f64() < 1.0 / (1.0 + (-log_odds).exp())
}

fn weights(learned: &Learned) -> Vec<f64> {
    learned.weights.iter().map(|learned| learned.weight).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_close),
        "{found:?} for {expected:?}"
    );
}
