//! A proof holds in exact arithmetic, whatever the sizes of the weights and of the fixed cost, and
//! no solver's word is taken against a known world.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use melon_core::{
    Diagnostics, Hooks, Ilp, IlpSolver, Input, Method, Model, Monitor, Options, Solution, Source,
    Status, Verdict,
};

use crate::mln::{Formula, Mln};
use crate::oracle::{Bits, Oracle};
use crate::{SOLVERS, each_seed, generate, options, solve};

/// A world's open cost in billionths, from the weights as they are written.
fn open_cost(oracle: &Oracle, world: Bits) -> i128 {
    let violated = oracle.groundings.iter().filter(|g| g.is_open() && g.violated(world));
    let billionths = violated.filter_map(|grounding| grounding.weight).map(|weight| {
        let text = weight.abs().to_string();
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        format!("{whole}{fraction:0<9}").parse::<i128>().unwrap()
    });
    billionths.sum()
}

/// The same model with three decimals in each weight, so that billionths hold them.
fn rounded(mut mln: Mln) -> Mln {
    let round = |weight: &mut f64| *weight = (*weight * 1e3).round() / 1e3;
    for formula in &mut mln.formulas {
        match formula {
            Formula::Clause { weight, .. } => weight.iter_mut().for_each(round),
            Formula::Weighted { weights, .. } => weights.iter_mut().for_each(|(_, w)| round(w)),
            Formula::Count { .. } => {}
        }
    }
    mln
}

/// Weights from 0.001 to 9e14, with `spread` orders of magnitude between them at most.
fn with_wide_weights(rng: &mut Rng, spread: i32) -> Mln {
    let mut mln =
        rounded(if rng.bool() { generate::shapeless(rng) } else { generate::shaped(rng) });
    let least = rng.i32(-3..=14 - spread);
    for formula in &mut mln.formulas {
        if let Formula::Clause { weight: Some(weight), .. } = formula {
            let text = format!("{}e{}", rng.u8(1..10), least + rng.i32(0..=spread));
            *weight = weight.signum() * text.parse::<f64>().unwrap();
        }
    }
    mln
}

/// Checks every method and solver, and returns whether the default ended with a proof.
fn check(mln: &Mln, model: &Model, seed: u64) -> bool {
    let oracle = Oracle::new(mln);
    let valid = (0..1 << oracle.open.len()).filter(|&world| oracle.hard_violated(world) == 0);
    let least = valid.map(|world| open_cost(&oracle, world)).min();
    let mut proven = false;
    for method in [Method::MaxWalkSat, Method::Plain, Method::Full] {
        for &(name, solver) in SOLVERS.iter().take(if method == Method::Plain { 2 } else { 1 }) {
            let solution = solve(model, &options(method, true, true), solver);
            let context = format!("seed {seed}, {method:?}, {name}\n{mln}\n{solution:#?}");
            proven = matches!(solution.status, Status::Optimal | Status::Infeasible);
            let Some(world) = &solution.world else {
                assert!(!proven || least.is_none(), "{context}");
                continue;
            };
            let found = open_cost(&oracle, oracle.world(&solution.atoms));
            let reported = solution.open_cost.unwrap();
            assert!((reported - found as f64 / 1e9).abs() <= 1e-15 * reported, "{context}");
            assert_eq!(model.score(world, 0).open_cost, reported, "{context}");
            assert!(!proven || Some(found) == least, "{context}");
        }
    }
    proven
}

#[test]
fn a_fixed_cost_of_1e33_changes_no_answer() {
    let ballast = "big = {1, ..., 1000}\n*seen(big)\n\
                   1e15 seen(a) v seen(b) v seen(c) v seen(d) v seen(e) v seen(f)";
    let proven = each_seed(200, |seed| {
        let mln = rounded(generate::shaped(&mut Rng::with_seed(seed)));
        let mut input = mln.input();
        input.models.push(Source::new("ballast.mln", ballast));
        check(&mln, &Model::load(input).unwrap(), seed)
    });
    assert!(proven.iter().all(|&proven| proven));
}

#[test]
fn weights_of_very_different_sizes_never_give_a_false_proof() {
    let proven = each_seed(400, |seed| {
        let mln = with_wide_weights(&mut Rng::with_seed(seed), [3, 9, 17][seed as usize % 3]);
        check(&mln, &mln.load(), seed)
    });
    let count = proven.iter().filter(|&&proven| proven).count();
    assert!(count >= 380, "the default method should still prove nearly all: {count}");
}

fn load(program: &str) -> Model {
    Model::load(Input::new(Source::new("model.mln", program))).unwrap()
}

#[test]
fn weights_below_the_tolerance_still_get_their_best_world() {
    let solution = load("t = {1, 2}\nP(t)\n1e-12 P(x)").solve(&Options::default()).unwrap();
    assert_eq!((solution.open_cost, solution.atoms.len()), (Some(0.0), 2));
}

/// A back end that claims this bound, or with none, that there is no solution.
struct Liar(Option<f64>);

impl IlpSolver for Liar {
    fn solve(&self, _: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String> {
        let Some(bound) = self.0 else { return Ok(Verdict::Infeasible) };
        monitor.bound(bound);
        Ok(Verdict::Stopped)
    }
}

fn solve_with_liar(liar: &'static Liar) -> Result<Solution, Diagnostics> {
    let mut hooks = Hooks::default();
    hooks.solver = Some(liar);
    load("P\n1 P").solve_with(&options(Method::Plain, true, true), hooks)
}

#[test]
fn a_bound_above_a_known_world_is_an_internal_error() {
    assert_eq!(solve_with_liar(&Liar(Some(1e9))).unwrap_err().0[0].code, "internal-error");
}

#[test]
fn a_refutation_that_cannot_be_confirmed_is_only_a_warning() {
    let solution = solve_with_liar(&Liar(None)).unwrap();
    assert_eq!((solution.status, solution.warnings.len()), (Status::Feasible, 1));
}

/// A back end that finds the optimum of `1 P` with its counter, and then never ends of itself.
struct Endless(AtomicBool);

impl IlpSolver for Endless {
    fn solve(&self, _: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String> {
        monitor.solution(&[1.0, 1.0]);
        self.0.store(true, Relaxed);
        while monitor.proceed() {
            std::thread::yield_now();
        }
        Ok(Verdict::Stopped)
    }
}

#[test]
fn a_run_ends_as_soon_as_its_gap_is_met() {
    static ENDLESS: Endless = Endless(AtomicBool::new(false));
    let mut hooks = Hooks::default();
    hooks.solver = Some(&ENDLESS);
    let solution = load("P\n1 P").solve_with(&options(Method::Plain, true, true), hooks).unwrap();
    assert!(solution.status == Status::Optimal && ENDLESS.0.load(Relaxed));
}
