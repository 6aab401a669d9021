//! Models with many formulas, large types or deep quantifiers. Enumerating what can be counted, or
//! not reading the stop flag, would keep these tests from ending.

use std::sync::atomic::AtomicBool;

use melon_core::{Hooks, Model, Options, Source, Status};

use crate::{input, load};

#[test]
fn many_chain_rules_over_a_large_type_are_counted() {
    const PREDICATES: usize = 30;
    const ENTITIES: u128 = 500_000;
    let mut model = format!("e = {{1, ..., {ENTITIES}}}\nHead(e, e)\n");
    let mut evidence = String::new();
    for p in 0..PREDICATES {
        model += &format!("*R{p}(e, e)\n");
        evidence += &format!("R{p}(1, 2)\nR{p}(2, 3)\nR{p}(3, 4)\n");
    }
    let rules = PREDICATES.pow(3);
    for rule in 0..rules {
        let [p, q, r] = [1, PREDICATES, PREDICATES * PREDICATES].map(|by| rule / by % PREDICATES);
        model += &format!("0.5 R{p}(a, b), R{q}(b, c), R{r}(c, d) => Head(a, d)\n");
    }
    let model = load(&model, &evidence).unwrap();
    let score = model.score(&model.read_world(&Source::new("world", "")).unwrap(), 0);
    assert_eq!(score.cost, 0.5 * rules as f64);
    assert!(score.formulas.iter().all(|formula| formula.groundings == ENTITIES.pow(4)));

    let solution = model.solve(&Options::default()).unwrap();
    assert_eq!((solution.status, solution.cost), (Status::Optimal, Some(0.0)));
    assert_eq!(solution.atoms, ["Head(1, 4)"]);
}

#[test]
fn the_tautologies_of_a_recursive_rule_are_counted() {
    let model = "e = {1, ..., 200000}\nR(e, e)\nS(e, e)\n1 R(a, b) ^ S(b, c) ^ R(c, d) => R(a, d)";
    let check = load(model, "").unwrap().check();
    // A grounding is open unless b = d or a = c.
    assert_eq!(check.formulas[0].clauses[0].open, (200_000_u128 * 199_999).pow(2));
}

const NO_WITNESS: &str = "P(t, t)\nQ(t)\n-1 EXIST y P(x, y) ^ Q(y)\n0.6 P(x, y)\n0.7 Q(x)";

#[test]
fn a_negative_weight_on_exist_over_a_conjunction_is_divided() {
    let model = load(&format!("t = {{1, ..., 12}}\n{NO_WITNESS}"), "").unwrap();
    let solution = model.solve(&Options::default()).unwrap();
    // All is true. Each of the 4096 clauses has 12 groundings, but for the one without `P`.
    let cost = (4095.0 * 12.0 + 1.0) / 4096.0;
    assert_eq!((solution.status, solution.cost), (Status::Optimal, Some(cost)));
}

#[test]
fn a_negative_weight_on_exist_over_a_conjunction_is_kept_whole() {
    let mut input = input(&format!("t = {{1, ..., 2000}}\n{NO_WITNESS}"), "");
    input.whole_formulas = true;
    let model = Model::load(input).unwrap();
    let mut world: String = (1..=100).map(|x| format!("P({x}, 7)\nP({x}, 8)\n")).collect();
    world += "Q(7)\nQ(8)\nP(500, 9)";
    let score = model.score(&model.read_world(&Source::new("world", &world)).unwrap(), 0);
    assert_eq!(score.formulas[0].violated, 100);
}

#[test]
fn deep_quantifiers_read_the_stop_flag() {
    // Every path of ten edges is tried, as none ends in a vertex that is unequal to itself.
    let mut formula = "x10 != x10".to_owned();
    for step in (1..=10).rev() {
        formula = format!("EXIST x{step} Edge(x{}, x{step}) ^ ({formula})", step - 1);
    }
    let edges: String =
        (0..900).map(|edge| format!("Edge({}, {})\n", edge / 30, edge % 30)).collect();
    let mut input = input(&format!("*Edge(t, t)\n-1 {formula}"), &edges);
    input.whole_formulas = true;
    let (stop, mut hooks) = (AtomicBool::new(true), Hooks::default());
    hooks.stop = Some(&stop);
    let solution = Model::load(input).unwrap().solve_with(&Options::default(), hooks).unwrap();
    assert_eq!(solution.status, Status::Unknown);
}
