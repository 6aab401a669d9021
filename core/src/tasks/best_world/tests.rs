//! Whole models of middling size, with each solver alone in the portfolio. The usual portfolio would
//! close most of them before the later solvers had a turn.

use fastrand::Rng;

use crate::common::halt::Clock;
use crate::engines::map::tests::EXACT;
use crate::engines::map::{PORTFOLIO, Portfolio};
use crate::lang::model::Program;
use crate::relational::ground::Grounder;
use crate::{Hooks, Input, Method, Options, Solution, Source, Status};

/// Formulas of the kinds that people write. A model takes some of them, with weights of its own.
const FORMULAS: &[&str] = &[
    "W Near(x, y) => (On(x) <=> On(y))",
    "W Far(x, y) => (On(x) <=> !On(y))",
    "W Near(x, y) ^ Has(x, c) => Has(y, c)",
    "W Far(x, y) ^ Has(x, c) ^ On(y) => !Has(y, c)",
    "W Near(x, y) ^ Near(y, z) ^ On(x) ^ On(z) => On(y)",
    "W Has(x, c) ^ Has(x, d) => c = d",
    "W Far(x, y) => On(x) ^ Has(y, Red) ^ Has(x, Blue)",
    "Far(x, y) ^ Has(x, c) => !Has(y, c).",
    "Near(x, y) ^ On(x) => On(y) v Has(y, Red).",
    "EXIST c Has(x, c).",
    "|c| Has(x, c) <= 1",
    "|x| Has(x, c) <= 3",
    "|x| On(x) >= 3",
];

fn random_model(rng: &mut Rng) -> Grounder {
    let nodes = rng.usize(5..8);
    let mut model = String::from(
        "colour = {Red, Green, Blue}\n*Near(node, node)\n*Far(node, node)\n\
         *Likes(node, colour, float_)\nOn(node)\nHas(node, colour)\nw: Likes(x, c, w) => Has(x, c)\n",
    );
    for formula in FORMULAS {
        let weight = f64::from(rng.i8(-10..30)) / 10.0;
        if rng.u8(..5) < 3 {
            model += &(formula.replace('W', &weight.to_string()) + "\n");
        }
    }
    let mut evidence = String::new();
    for node in 0..nodes {
        for relation in ["Near", "Far"] {
            evidence +=
                &format!("{relation}(N{node}, N{})\n", (node + rng.usize(1..nodes)) % nodes);
        }
        for colour in ["Red", "Green", "Blue"] {
            evidence +=
                &format!("Likes(N{node}, {colour}, {})\n", f64::from(rng.i8(-10..20)) / 10.0);
        }
    }
    let mut input = Input::new(Source::new("model.mln", &model));
    input.evidence.push(Source::new("evidence.db", &evidence));
    input.dialect = Some(crate::Dialect::Tuffy);
    let clock = Clock::default();
    Grounder::new(Program::load(input, clock.halt()).unwrap(), clock.halt()).unwrap()
}

fn solve(grounder: &Grounder, method: Method, portfolio: &Portfolio) -> Solution {
    let options = Options { method, cpa: method == Method::Full, ..Options::default() };
    super::solve(grounder, &options, portfolio, Hooks::default()).unwrap()
}

#[test]
fn every_exact_solver_agrees_with_the_papers_algorithm() {
    let mut reached = vec![0; EXACT.len()];
    for seed in 0..120 {
        let grounder = random_model(&mut Rng::with_seed(seed));
        let plain = solve(&grounder, Method::Plain, &PORTFOLIO);
        assert!(matches!(plain.status, Status::Optimal | Status::Infeasible), "seed {seed}");
        for ((name, portfolio), reached) in EXACT.iter().zip(&mut reached) {
            let alone = solve(&grounder, Method::Full, portfolio);
            assert_eq!(
                (alone.status, alone.cost),
                (plain.status, plain.cost),
                "seed {seed}, {name}"
            );
            *reached += u32::from(alone.techniques.components > 0);
        }
    }
    assert!(reached.iter().all(|&models| models >= 100), "{reached:?}");
}
