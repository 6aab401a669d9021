//! Worlds drawn from a known model give its weights back, whatever they are called.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use melon_core::{Hooks, LearnMethod, LearnStatus, Learning};

use crate::{assert_close, input, learn, options, weights};

const TEMPLATE: &str = "\
Hot(cell)
Next(cell, cell)
Lit(cell)
Hot(x) => Lit(x)
Next(x, y) => (Lit(x) <=> Lit(y))
Lit(x)
";
/// The second is divided between two clauses, of which neighbours that differ break one.
const WEIGHTS: [f64; 3] = [1.5, 2.0, -0.7];

/// So many rings of five cells, each drawn by enumeration.
fn rings(prefix: &str, count: usize, rng: &mut Rng) -> String {
    let mut text = String::new();
    for ring in 0..count {
        let (hot, bit) = (rng.u32(..32), |bits: u32, cell: u32| bits >> (cell % 5) & 1 == 1);
        let masses = Vec::from_iter((0..32).map(|lit| {
            let of_cell = |at| {
                let counts =
                    [!bit(hot, at) || bit(lit, at), bit(lit, at) == bit(lit, at + 1), bit(lit, at)];
                [1.0, 0.5, 1.0]
                    .iter()
                    .zip(WEIGHTS)
                    .zip(counts)
                    .map(|((by, w), n)| by * w * f64::from(n))
                    .sum::<f64>()
            };
            (0..5).map(of_cell).sum::<f64>().exp()
        }));
        let mut left = rng.f64() * masses.iter().sum::<f64>();
        let lit = masses.iter().position(|mass| (left -= mass, left < 0.0).1).unwrap_or(0) as u32;
        for at in 0..5 {
            let name = |at: u32| format!("{prefix}{ring}_{}", at % 5);
            text += &format!("Next({}, {})\n", name(at), name(at + 1));
            for (predicate, _) in [("Hot", hot), ("Lit", lit)].iter().filter(|pair| bit(pair.1, at))
            {
                text += &format!("{predicate}({})\n", name(at));
            }
        }
    }
    text
}

#[test]
fn weights_are_recovered() {
    let rng = &mut Rng::with_seed(1);
    let input = input(TEMPLATE, &[rings("A", 1000, rng), rings("B", 1500, rng)], "Lit");
    for method in [LearnMethod::Auto, LearnMethod::Exact, LearnMethod::Sampled, LearnMethod::Pseudo]
    {
        let learned = learn(&input, &options(method));
        assert_eq!(learned.status, LearnStatus::Converged);
        assert_close(&weights(&learned), &WEIGHTS, 0.15);
    }
}

#[test]
fn names_order_and_threads_change_nothing() {
    let draw = |first, second| {
        let rng = &mut Rng::with_seed(2);
        [rings(first, 6, rng), rings(second, 9, rng)]
    };
    // The second pair of databases even shares its constants, with other values.
    let (one, [a, b]) = (draw("A", "B"), draw("Z", "Z"));
    for method in
        [LearnMethod::Exact, LearnMethod::Sampled, LearnMethod::Pseudo, LearnMethod::Margin]
    {
        let on = |threads: usize, databases: &[String]| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| learn(&input(TEMPLATE, databases, "Lit"), &options(method)).model)
        };
        assert_eq!(on(1, &one), on(3, &[b.clone(), a.clone()]));
    }
}

#[test]
fn joined_files_are_one_database() {
    let text = rings("A", 8, &mut Rng::with_seed(3));
    let (lit, rest): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with("Lit"));
    let mut joined = options(LearnMethod::Auto);
    let expected = weights(&learn(&input(TEMPLATE, &[&text], "Lit"), &joined));
    joined.join = true;
    assert_close(
        &weights(&learn(&input(TEMPLATE, &[lit.join("\n"), rest.join("\n")], "Lit"), &joined)),
        &expected,
        1e-5,
    );
}

#[test]
fn a_run_that_is_stopped_after_one_step_has_not_converged() {
    let input = input(TEMPLATE, &[rings("A", 8, &mut Rng::with_seed(3))], "Lit");
    for method in
        [LearnMethod::Exact, LearnMethod::Sampled, LearnMethod::Pseudo, LearnMethod::Margin]
    {
        let stop = AtomicBool::new(false);
        let learning = |state: Learning| _ = stop.fetch_or(state.method == method, Relaxed);
        let mut hooks = Hooks::default();
        hooks.stop = Some(&stop);
        hooks.learning = Some(&learning);
        let learned = melon_core::learn(&input, &options(method), hooks).unwrap();
        assert_eq!((learned.method, learned.status), (method, LearnStatus::Stopped));
    }
}
