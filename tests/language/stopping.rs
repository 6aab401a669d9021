//! Loading reads the stop flag.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use melon_core::{Diagnostics, Hooks, Input, Model, Source};

use crate::{input, load, models};

fn load_until(input: Input, stop: &AtomicBool) -> Result<Model, Diagnostics> {
    let mut hooks = Hooks::default();
    hooks.stop = Some(stop);
    Model::load_with(input, hooks)
}

fn codes(errors: &Diagnostics) -> Vec<&str> {
    errors.0.iter().map(|error| &*error.code).collect()
}

/// Wherever the stop falls, half-read input must not be blamed, and half a model not returned.
#[test]
fn a_stop_at_any_moment_gives_the_whole_answer_or_says_only_that_it_stopped() {
    let summary = |loaded: Result<Model, Diagnostics>| match loaded {
        Ok(model) => serde_json::to_string(&model.check().formulas).unwrap(),
        Err(errors) => codes(&errors).join(" "),
    };
    let rng = &mut fastrand::Rng::with_seed(3);
    for (name, case) in models::all() {
        let whole = summary(Model::load(case.input()));
        for _ in 0..4 {
            let (stop, spins) = (AtomicBool::new(false), rng.usize(..5000));
            let found = std::thread::scope(|scope| {
                scope.spawn(|| {
                    (0..spins).for_each(|_| std::hint::spin_loop());
                    stop.store(true, Relaxed);
                });
                summary(load_until(case.input(), &stop))
            });
            assert!(found == whole || found == "stopped", "{name}: {found}");
        }
    }
}

#[test]
fn a_stop_ends_a_recursion_that_no_limit_would() {
    let (mut input, stop) =
        (input("p(n)\n!p(x) v p([x + 1]).", "p(\"1\")"), AtomicBool::new(false));
    input.limits.max_computed = usize::MAX;
    std::thread::scope(|scope| {
        let loading = scope.spawn(|| load_until(input, &stop));
        std::thread::sleep(std::time::Duration::from_millis(50));
        stop.store(true, Relaxed);
        assert_eq!(codes(&loading.join().unwrap().unwrap_err()), ["stopped"]);
    });
}

#[test]
fn a_stop_leaves_the_earlier_model_as_it_was() {
    let model = load("*p(t)\nq(t)\n1 p(x) => q(x)", "p(A)").unwrap();
    let (stop, mut hooks) = (AtomicBool::new(true), Hooks::default());
    hooks.stop = Some(&stop);
    let table = vec![Source::new("p.csv", "B\nC\n").into_table("p", false)];
    assert_eq!(codes(&model.with_evidence_with(table.clone(), hooks).unwrap_err()), ["stopped"]);
    assert_eq!(model.with_evidence(table).unwrap().constants("t").len(), 2);
}
