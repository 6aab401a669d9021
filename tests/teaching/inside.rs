//! The three views against enumeration of every world, on seeded random models.

use fastrand::Rng;
use melon_core::{Hooks, Model, Options, Source};
use melon_messages::inside::{Argument, Fate, GroundProblem, Literal, Picks, is_fractional};
use melon_teaching::{branch, prove, walk};

use crate::link;

const ATOMS: [&str; 6] = ["p(A)", "p(B)", "p(C)", "q(A)", "q(B)", "q(C)"];

/// Clauses of either sign, hard ones, nested conjunctions and a count.
fn random_model(seed: u64) -> Model {
    let mut rng = Rng::with_seed(seed);
    let mut text = "t = {A, B, C}\n*e(t, t)\np(t)\nq(t)\n".to_owned();
    for _ in 0..rng.usize(3..8) {
        let mut literal = || {
            let atom = rng.choice(["p(x)", "p(y)", "q(x)", "q(y)", "p(A)", "q(B)"]).unwrap();
            format!("{}{atom}", if rng.bool() { "!" } else { "" })
        };
        let (a, b, c) = (literal(), literal(), literal());
        let shapes = [
            a.clone(),
            format!("e(x, y) => {a} v {b}"),
            format!("{a} v {b}"),
            format!("{a} v ({b} ^ {c})"),
        ];
        let formula = rng.choice(shapes).unwrap();
        text += &match rng.usize(..8) {
            0 => format!("{formula}.\n"),
            1 | 2 => format!("-{} {formula}\n", f64::from(rng.u8(1..20)) / 4.0),
            _ => format!("{} {formula}\n", f64::from(rng.u8(1..20)) / 4.0),
        };
    }
    if rng.usize(..3) == 0 {
        text += "|x| q(x) <= 1\n";
    }
    let mut link = link(&text, "e(A, B)\ne(B, C)\ne(C, A)");
    link.whole_formulas = rng.bool();
    Model::load(link.input()).unwrap()
}

/// The cost of each valid world by the engine's scorer, with its true atoms as bits.
fn worlds(model: &Model) -> Vec<(u32, f64)> {
    Vec::from_iter((0..1 << ATOMS.len()).filter_map(|bits: u32| {
        let trues = ATOMS.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1);
        let text = Vec::from_iter(trues.map(|(_, atom)| *atom)).join("\n");
        let score = model.score(&model.read_world(&Source::new("world.db", &text)).unwrap(), 0);
        (score.hard_violated == 0).then_some((bits, score.cost))
    }))
}

fn least_cost(model: &Model) -> Option<f64> {
    worlds(model).into_iter().map(|(_, cost)| cost).reduce(f64::min)
}

fn values(problem: &GroundProblem, bits: u32) -> Vec<bool> {
    let place = |name: &String| ATOMS.iter().position(|atom| *atom == name.replace('"', ""));
    let is_true = |name| place(name).is_some_and(|at| bits >> at & 1 == 1);
    let mut values = Vec::from_iter(problem.variables.iter().map(is_true));
    problem.settle_gates(&mut values);
    values
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-6
}

#[test]
fn branch_and_bound_ends_at_the_least_cost_whatever_is_picked() {
    let (mut branched, mut fates) = (0, Vec::new());
    for seed in 0..400 {
        let (model, mut rng, mut options) =
            (random_model(seed), Rng::with_seed(seed), Options::default());
        (options.cpi, options.cpa) = (rng.bool(), rng.bool());
        let picks = Picks::from_iter((0..20).map(|node| (node, rng.usize(..8))));
        let Ok(tree) = branch(&model, &options, None, &picks, Hooks::default()) else { continue };
        let whole = tree.nodes.iter().filter(|node| node.fate == Fate::Whole);
        let (found, least) = (whole.filter_map(|node| node.bound).next_back(), least_cost(&model));
        if tree.is_complete {
            assert!(
                found.zip(least).map_or(found == least, |(a, b)| close(a, b)),
                "{seed}: {found:?} {least:?}"
            );
        }
        for (index, node) in tree.nodes.iter().enumerate() {
            let above = node.parent.and_then(|(parent, _)| tree.nodes[parent].bound);
            assert!(
                above.zip(node.bound).is_none_or(|(above, here)| above <= here + 1e-6),
                "{seed}"
            );
            if let Fate::Branched(column) = node.fate {
                let picked = picks
                    .get(&index)
                    .filter(|&&it| node.values.get(it).is_some_and(|&v| is_fractional(v)));
                assert!(
                    is_fractional(node.values[column]) && picked.is_none_or(|&it| it == column)
                );
            }
            fates.push(node.fate);
        }
        branched += usize::from(tree.nodes.len() > 1);
    }
    assert!(branched > 50, "{branched}");
    assert!(fates.contains(&Fate::Pruned) && fates.contains(&Fate::Infeasible));
}

/// Checks an argument as a reader would, and adds its groundings to `used`.
fn check(argument: &Argument, problem: &GroundProblem, assumed: &[Literal], used: &mut Vec<usize>) {
    let cannot_hold = |groundings: &[usize]| {
        let all = (0..1 << ATOMS.len()).map(|bits| values(problem, bits));
        let mut within = all.filter(|values| assumed.iter().all(|literal| literal.holds(values)));
        within
            .all(|values| groundings.iter().any(|&at| problem.groundings[at].is_violated(&values)))
    };
    match argument {
        Argument::Impossible(groundings) => {
            assert!(cannot_hold(groundings));
            assert!(groundings.iter().all(|&at| problem.groundings[at].weight.is_none()));
        }
        Argument::Conflicts(conflicts) => {
            assert!(conflicts.iter().all(|it| it.price > 0.0 && cannot_hold(&it.groundings)));
            for (index, grounding) in problem.groundings.iter().enumerate() {
                let within = conflicts.iter().filter(|it| it.groundings.contains(&index));
                let spent: f64 = within.map(|conflict| conflict.price).sum();
                assert!(grounding.weight.is_none_or(|weight| spent <= weight.abs() + 1e-6));
                used.extend((spent > 0.0).then_some(index));
            }
        }
        Argument::Cases(variable, cases) => {
            for (case, positive) in cases.iter().zip([true, false]) {
                assert!(case.price().is_infinite() || close(case.price(), argument.price()));
                let literal = Literal { variable: *variable, positive };
                check(case, problem, &[assumed, &[literal]].concat(), used);
            }
        }
    }
}

#[test]
fn the_prices_of_a_proof_hold_and_add_up_to_the_least_cost() {
    let (mut proven, mut with_cases) = (0, 0);
    for seed in 0..400 {
        let model = random_model(seed);
        let Ok(proof) = prove(&model, Hooks::default()) else { continue };
        let mut earlier = Vec::new();
        for part in &proof.parts {
            let mut used = Vec::new();
            check(part, &proof.problem, &[], &mut used);
            assert!(used.iter().all(|index| !earlier.contains(index)), "{seed}");
            earlier.extend(used);
        }
        let sum = proof.problem.fixed_cost + proof.parts.iter().map(Argument::price).sum::<f64>();
        assert!(
            close(sum, proof.bound) && close(sum, least_cost(&model).unwrap()),
            "{seed}: {sum}"
        );
        proven += 1;
        with_cases += usize::from(proof.parts.iter().any(|it| matches!(it, Argument::Cases(..))));
    }
    assert!(proven > 250 && with_cases > 10, "{proven} {with_cases}");
}

#[test]
fn a_walk_flips_atoms_of_violated_groundings_and_prices_worlds_as_the_engine_does() {
    let mut reached = 0;
    for seed in 0..150 {
        let model = random_model(seed);
        let Ok(walk) = walk(&model, seed, Hooks::default()) else { continue };
        let (problem, mut now, mut best) = (&walk.problem, walk.start.clone(), f64::INFINITY);
        let valid = worlds(&model);
        for (bits, cost) in &valid {
            let score = problem.score(&values(problem, *bits));
            assert!(score.broken == 0 && close(score.cost, *cost), "{seed}");
        }
        let unbroken =
            (0..1 << ATOMS.len()).filter(|&bits| problem.score(&values(problem, bits)).broken == 0);
        assert_eq!(unbroken.count(), valid.len(), "{seed}");
        for flip in &walk.flips {
            assert!(problem.groundings[flip.grounding].is_violated(&now));
            let (atom, score) = flip.choices[flip.chosen];
            let is_best = flip
                .choices
                .iter()
                .all(|(_, other)| (other.broken, other.cost + 1e-6) >= (score.broken, score.cost));
            problem.flip(&mut now, atom);
            assert!(problem.score(&now) == score && (flip.is_random || is_best), "{seed}");
            best = if score.broken == 0 { best.min(score.cost) } else { best };
        }
        assert_eq!(walk.bound.is_some(), !valid.is_empty());
        reached += usize::from(walk.bound.is_some_and(|bound| close(bound, best)));
    }
    assert!(reached > 80, "{reached}");
}

#[test]
fn a_large_model_is_refused_with_a_reason() {
    let model = Model::load(link("t = {1, ..., 40}\np(t, t)\n1 p(x, y)", "").input()).unwrap();
    assert!(prove(&model, Hooks::default()).unwrap_err().contains("small models"));
    let tree = branch(&model, &Options::default(), None, &Picks::new(), Hooks::default());
    assert!(tree.unwrap_err().contains("small models"));
}
