//! Inputs that once got a wrong answer or none, each with the right one. Most are in `tests/faults`.

use fastrand::Rng;

use crate::sandbox::{Sandbox, assert_near, installed};

/// A sandbox with the case's `model.mln` and `evidence.db`, which may be empty.
fn case(name: &str) -> Sandbox {
    let sandbox = Sandbox::of_fault(name);
    if !sandbox.path("evidence.db").exists() {
        sandbox.write("evidence.db", "");
    }
    sandbox
}

#[test]
fn a_huge_fixed_cost_hides_no_difference_between_worlds() {
    let sandbox = case("huge-fixed-cost");
    let solution = sandbox.json("melon solve model.mln evidence.db --gap 0.4");
    let chosen = solution["atoms"].as_array().unwrap().len();
    assert!(chosen >= 80, "{chosen}");
    assert_near(&solution["fixed_cost"], 1e18, 0.0);
    assert_near(&solution["open_cost"], 300.0 - chosen as f64, 0.0);
    assert!(solution["status"] == "feasible" && solution["gap"].as_f64().unwrap() > 0.0);
    sandbox.run("melon solve model.mln evidence.db --gap 0.4").exits(0).says("open cost 2");
}

#[test]
fn score_tells_worlds_apart_under_a_huge_fixed_cost() {
    let sandbox = case("function-cost-swamped");
    sandbox.write("none.db", "").write("one.db", "Chat(A, 1)");
    let line = |world| format!("melon score model.mln evidence.db -q Chat --world {world}");
    let [none, one] = ["none.db", "one.db"].map(|world| sandbox.json(&line(world)));
    assert_eq!(none["cost"], one["cost"]);
    assert_eq!([&none["open_cost"], &one["open_cost"]], [0.25, 0.0]);
    sandbox.run(&line("none.db")).exits(0).shows("open cost 0.25");
}

#[test]
fn a_small_weight_counts_beside_huge_ones() {
    let sandbox = case("mixed-scales");
    let model = sandbox.read("model.mln");
    // In one component with the huge weights, too.
    for more in ["", "0.001 A(x) => B\n", "0.0001 !A(x) v !B\n"] {
        sandbox.write("more.mln", format!("{model}\n{more}"));
        let solution = sandbox.json("melon solve more.mln -q B");
        assert_eq!([&solution["status"], &solution["atoms"][0]], ["optimal", "B"], "{more}");
        assert_near(&solution["cost"], if more.contains("!B") { 0.1 } else { 0.0 }, 1e-12);
    }
}

#[test]
fn a_cardinality_constraint_on_sixty_thousand_atoms_is_proven() {
    let rng = &mut Rng::with_seed(0);
    let edges = (0..120_000).map(|_| format!("E({}, {})\n", rng.u32(..60_000), rng.u32(..60_000)));
    let model = "n = {0, ..., 59999}\n*E(n, n)\nIn(n)\n!E(x, y) v !In(x) v !In(y).\n1 In(x)\n\
                 |x| In(x) <= 20000";
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", model).write("m.db", String::from_iter(edges));
    let solution = sandbox.json("melon solve m.mln m.db");
    assert_eq!(solution["status"], "optimal");
    assert_near(&solution["cost"], 40_000.0, 0.0);
}

#[test]
fn microlp_gets_past_a_node_that_outlasts_its_time_slice() {
    let sandbox = case("odd-ring");
    let ring = (0..4001).map(|node| format!("next(N{node}, N{})\n", (node + 1) % 4001));
    sandbox.write("evidence.db", String::from_iter(ring));
    let solution =
        sandbox.json("melon solve model.mln evidence.db --solver microlp --plain --no-cpi");
    assert_eq!(solution["status"], "optimal");
    assert_near(&solution["cost"], 1.0, 0.0);
}

#[test]
fn wcnf_weights_stay_within_what_toulbar2_reads() {
    let sandbox = case("wcnf-weights");
    // Thirds can be made whole. A weight of sixteen digits has to be rounded.
    let long = sandbox.read("model.mln").replace("\n4 ", "\n4.000000000000001 ");
    sandbox.write("long.mln", long);
    for model in ["model.mln", "long.mln"] {
        let map = sandbox.json(&format!("melon export {model} --classic -o p.wcnf"));
        let text = sandbox.read("p.wcnf");
        let top: u64 = text.lines().next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
        assert!(top <= 10_u64.pow(17), "{top}");
        if installed("toulbar2") {
            let log = sandbox.run("toulbar2 p.wcnf").stdout;
            let optimum = log.split_once("Optimum: ").unwrap_or_else(|| panic!("{log}")).1;
            let objective: f64 = optimum.split(' ').next().unwrap().parse().unwrap();
            let cost = map["offset"].as_f64().unwrap() + objective / map["scale"].as_f64().unwrap();
            assert!((cost - 260_000.0 / 3.0).abs() < 1e-5, "{cost}");
        }
    }
}

#[test]
fn the_clauses_of_a_wcnf_counter_count_as_groundings() {
    let sandbox = case("wcnf-cardinality");
    sandbox
        .run("melon export model.mln -f wcnf")
        .exits(1)
        .says("--max-groundings")
        .says("<= 10000");
    sandbox.write("loose.mln", sandbox.read("model.mln").replace("10000", "19999"));
    let clauses = sandbox.run("melon export loose.mln -f wcnf").exits(0).stdout.lines().count();
    assert_eq!(clauses, 40_000);
}

#[test]
fn small_hard_models_and_one_without_evidence_are_proven() {
    for (name, cost) in [
        ("small-dense", 1141.0),
        ("small-wide-weights", 1_130_012_297.076_74),
        ("no-evidence", 1500.0),
    ] {
        let query = if name == "no-evidence" { "-q Smokes" } else { "" };
        let solution = case(name).json(&format!("melon solve model.mln evidence.db {query}"));
        assert_eq!(solution["status"], "optimal", "{name}");
        assert_near(&solution["cost"], cost, 1e-5);
    }
}

#[test]
fn worlds_that_print_the_same_cost_are_not_called_tied() {
    let ran = case("false-tie").run("melon solve model.mln --best 2").exits(0);
    assert!(!ran.says("the second world costs more").stderr.contains("tied"));
}

#[test]
fn a_large_answer_is_written_whole_in_each_format() {
    let sandbox = case("large-answer");
    sandbox.write("model.mln", sandbox.read("model.mln").replace("3000", "100"));
    let text = sandbox.run("melon solve model.mln").exits(0).stdout;
    assert_eq!(text.lines().count(), 100 + 100 * 100);
    let table = sandbox.run("melon solve model.mln --output-format csv").exits(0).stdout;
    let rows = Vec::from_iter(table.lines());
    assert_eq!(rows.len(), 1 + text.lines().count());
    assert_eq!(rows[..2], ["predicate,arg1,arg2,value", "P,1,,true"]);
    assert!(rows.contains(&"R,100,7,true"));
}

#[test]
fn a_fold_that_fails_does_not_cost_the_model() {
    let sandbox = case("failing-fold");

    let line = "melon learn model.mln train.db empty.db -q Cold --cross-validate";
    sandbox.write("empty.db", "").run(line).exits(0).shows("Cold(").says("empty.db");
}
