//! Each method's value, gradient and optimum, on random templates.

use melon_core::{Dialect, LearnMethod, LearnStatus, Learned};

use crate::oracle::Task;
use crate::{input, learn, options, weights};

fn run(task: &Task, method: LearnMethod) -> Learned {
    run_with(task, method, 0.0)
}

fn run_with(task: &Task, method: LearnMethod, l1: f64) -> Learned {
    let (mut input, mut options) =
        (input(&task.template(), &task.texts(), "A, F, L"), options(method));
    (input.dialect, input.whole_formulas, options.unit_formulas) =
        (Some(Dialect::Alchemy), task.whole, false);
    options.l1 = l1;
    let learned = learn(&input, &options);
    assert_eq!((learned.status, learned.method), (LearnStatus::Converged, method), "{input:?}");
    learned
}

fn each_task(count: u64, with_hidden: bool, check: impl Fn(&Task) + Sync) {
    // Tiny tasks are quickest on one thread.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let tasks = (0..count).filter_map(|seed| Task::random(seed, with_hidden));
    assert!(pool.install(|| tasks.map(|task| check(&task)).count()) as u64 > count * 2 / 3);
}

fn finite_differences(objective: impl Fn(&[f64]) -> f64, at: &[f64]) -> Vec<f64> {
    let moved = |index: usize, by: f64| {
        let mut weights = at.to_vec();
        weights[index] += by;
        objective(&weights)
    };
    (0..at.len()).map(|index| (moved(index, 1e-5) - moved(index, -1e-5)) / 2e-5).collect()
}

/// The fixed weights put the gradient to the test where it is far from 0.
fn check_smooth(task: &Task, method: LearnMethod, objective: fn(&Task, &[f64]) -> f64) -> Learned {
    let learned = run(task, method);
    let (found, context) = (weights(&learned), format!("{}\n{:?}", task.template(), task.texts()));
    let value = objective(task, &found) + task.log_prior(&found);
    assert!(
        (learned.objective.unwrap() - value).abs() < 1e-6,
        "{:?} for {value}\n{context}",
        learned.objective
    );
    let gradient = finite_differences(|weights| objective(task, weights), &found);
    for ((fitted, formula), slope) in learned.weights.iter().zip(&task.soft).zip(gradient) {
        let reported = fitted.count.unwrap() - fitted.expected_count.unwrap();
        assert!((reported - slope).abs() < 2e-3, "{fitted:?} for a slope of {slope}\n{context}");
        let rest = if formula.is_fixed {
            fitted.weight - formula.start
        } else {
            slope - (fitted.weight - formula.start) / 4.0
        };
        assert!(rest.abs() < 2e-3, "{fitted:?} is no optimum: {rest}\n{context}");
    }
    learned
}

#[test]
fn pseudo_likelihood_reaches_its_optimum() {
    each_task(1500, false, |task| {
        _ = check_smooth(task, LearnMethod::Pseudo, Task::pseudo_likelihood)
    });
}

#[test]
fn only_groundings_that_the_labels_can_change_are_counted() {
    each_task(200, false, |task| {
        let counts =
            run(task, LearnMethod::Pseudo).weights.into_iter().map(|fitted| fitted.count.unwrap());
        for ((found, expected), formula) in counts.zip(task.counts()).zip(&task.soft) {
            assert!(
                formula.is_quantified() || (found - expected).abs() < 1e-9,
                "{found} for {expected}\n{}",
                task.template()
            );
        }
    });
}

/// At the optimum, a weight is 0 just if the pull of the data and of the Gaussian prior is below the strength.
#[test]
fn the_laplace_prior_reaches_its_optimum() {
    for method in [LearnMethod::Pseudo, LearnMethod::Exact] {
        let objective =
            if method == LearnMethod::Pseudo { Task::pseudo_likelihood } else { Task::likelihood };
        each_task(150, false, |task| {
            let learned = run_with(task, method, 0.4);
            let found = weights(&learned);
            let slopes = finite_differences(|at| objective(task, at) + task.log_prior(at), &found);
            for ((weight, slope), _) in
                found.iter().zip(slopes).zip(&task.soft).filter(|(_, formula)| !formula.is_fixed)
            {
                let miss = if *weight == 0.0 {
                    slope.abs() - 0.4
                } else {
                    (slope - 0.4 * weight.signum()).abs()
                };
                assert!(miss < 3e-3, "{weight} with a slope of {slope}\n{}", task.template());
            }
        });
    }
}

#[test]
fn the_exact_likelihood_reaches_its_optimum() {
    each_task(600, false, |task| _ = check_smooth(task, LearnMethod::Exact, Task::likelihood));
}

#[test]
fn unknown_atoms_are_summed_over() {
    each_task(400, true, |task| _ = check_smooth(task, LearnMethod::Exact, Task::likelihood));
}

#[test]
fn the_sampled_likelihood_comes_near_the_exact_one() {
    each_task(40, false, |task| {
        let value = |method| {
            let found = weights(&run(task, method));
            task.likelihood(&found) + task.log_prior(&found)
        };
        let lost = value(LearnMethod::Exact) - value(LearnMethod::Sampled);
        assert!(lost < 0.02, "{lost}\n{}\n{:?}", task.template(), task.texts());
    });
}

#[test]
fn no_step_from_the_max_margin_weights_is_better() {
    each_task(300, false, |task| {
        let learned = run(task, LearnMethod::Margin);
        let (found, rng) = (weights(&learned), &mut fastrand::Rng::with_seed(0));
        let value = |weights: &[f64]| task.margin(weights) + task.log_prior(weights);
        assert!((learned.objective.unwrap() - value(&found)).abs() < 1e-3, "{}", task.template());
        for size in [0.01, 0.1, 1.0].repeat(10) {
            let steps = task
                .soft
                .iter()
                .map(|formula| if formula.is_fixed { 0.0 } else { size * (rng.f64() - 0.5) });
            let moved = Vec::from_iter(found.iter().zip(steps).map(|(weight, step)| weight + step));
            assert!(
                value(&moved) < value(&found) + 2e-3,
                "{moved:?} beats {found:?}\n{}",
                task.template()
            );
        }
    });
}
