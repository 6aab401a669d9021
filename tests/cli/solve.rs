//! `melon solve`: flags, JSON and exit codes.

use serde_json::json;

use crate::models::{SMOKERS_COST, SMOKERS_WORLD, smokers_output};
use crate::sandbox::{Sandbox, assert_near};

#[test]
fn atoms_go_to_standard_output_and_the_summary_to_standard_error() {
    let ran = Sandbox::new().run("melon solve s.mln s.db").exits(0);
    ran.prints(&smokers_output()).says("optimal: cost 1.5 (0.25 fixed by the evidence)");
}

#[test]
fn json_has_the_fields_of_the_contract() {
    let solution = Sandbox::new().json("melon solve s.mln s.db --plain");
    assert_eq!(solution["status"], "optimal");
    assert_eq!(solution["atoms"], json!(SMOKERS_WORLD));
    // The positive weights come to 3 * 1.5 + 9 * 2 + 3 * 0.5 = 24.
    let figures = [("cost", 1.5), ("weight", 22.5), ("fixed_cost", 0.25), ("lower_bound", 1.5)];
    for (field, expected) in figures {
        assert_near(&solution[field], expected, 1e-6);
    }
    assert_eq!(solution["gap"], 0.0);
    assert!(solution["seconds"].is_f64());
    for field in ["violated", "rows_without_cpa", "rows", "seconds"] {
        assert!(solution["rounds"][0][field].is_number(), "{field}");
    }
}

#[test]
fn every_method_finds_the_same_world() {
    let sandbox = Sandbox::new();
    for flags in [
        "--plain",
        "--plain --no-cpi",
        "--plain --no-cpa --solver microlp",
        "--no-cpi --no-cpa",
        "--solver microlp --threads 1 --seed 7",
        "--gap 0 --time-limit 600 --threads 3",
    ] {
        let ran = sandbox.run(&format!("melon solve s.mln s.db {flags}"));
        ran.exits(0).prints(&smokers_output()).says("optimal");
    }
}

#[test]
fn the_flags_reach_the_engine() {
    let sandbox = Sandbox::new();
    let smokers: String = (0..100).map(|index| format!("smokes(P{index})\n")).collect();
    sandbox.write("m.mln", "*smokes(p)\ncancer(p)\n1.5 !smokes(x) v cancer(x)\n1 !cancer(x)");
    sandbox.write("m.db", smokers);
    let first = |flags| {
        let solution = sandbox.json(&format!("melon solve m.mln m.db --plain {flags}"));
        ["violated", "rows"].map(|field| solution["rounds"][0][field].as_u64().unwrap())
    };
    assert_eq!(first(""), [100, 1]);
    assert_eq!(first("--no-cpa"), [100, 100]);
    assert_eq!(first("--no-cpa --no-cpi")[1], 200);
    assert_eq!(sandbox.json("melon solve m.mln m.db --threads 3")["threads"], 3);
    sandbox.run("melon solve m.mln m.db --plain --rounds").says("1 100 100 1 ");
}

#[test]
fn maxwalksat_claims_no_proof() {
    let solution = Sandbox::new().json("melon solve s.mln s.db --solver maxwalksat");
    assert_eq!([&solution["status"], &solution["solver"]], ["feasible", "maxwalksat"]);
    assert_near(&solution["cost"], SMOKERS_COST, 1e-9);
}

#[test]
fn highs_is_the_default_where_it_is_built_in() {
    let sandbox = Sandbox::new();
    let default = &sandbox.json("melon solve s.mln s.db")["solver"];
    let asked = sandbox.run("melon solve s.mln s.db --plain --solver highs");
    if cfg!(feature = "highs") {
        assert_eq!(default, "highs");
        asked.exits(0).prints(&smokers_output());
    } else {
        assert_eq!(default, "microlp");
        asked.exits(2).says("no HiGHS");
    }
}

#[test]
fn queries_choose_what_is_printed() {
    let sandbox = Sandbox::new();
    sandbox.write("q.db", "smokes(Bob)\n");
    let solve = |flags| sandbox.run(&format!("melon solve s.mln s.db {flags}")).exits(0);
    solve("-q cancer").prints("cancer(\"Anna\")\ncancer(\"Bob\")\n");
    solve("-q 'cancer(Bob),smokes'").prints("cancer(\"Bob\")\nsmokes(\"Anna\")\nsmokes(\"Bob\")\n");
    solve("--query 'cancer(Anna)' --query-file q.db").prints("cancer(\"Anna\")\nsmokes(\"Bob\")\n");
}

#[test]
fn all_atoms_lists_the_false_ones_as_negative_evidence() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("melon solve s.mln s.db -q cancer --all-atoms").exits(0);
    let mut lines: Vec<&str> = ran.stdout.lines().collect();
    lines.sort_unstable();
    assert_eq!(lines, [r#"!cancer("Chris")"#, r#"cancer("Anna")"#, r#"cancer("Bob")"#]);
    let solution = sandbox.json("melon solve s.mln s.db --all-atoms -o world.db");
    assert_eq!(solution["values"].as_array().unwrap().len(), 6);
    sandbox.confirm("s.mln s.db", &solution);
}

#[test]
fn closed_and_open_world_flags_take_both_spellings() {
    let sandbox = Sandbox::new();
    for flag in ["-cw", "--cw", "--closed-world"] {
        let solution = sandbox.json(&format!("melon solve s.mln s.db {flag} smokes -q cancer"));
        assert_eq!(solution["atoms"], json!([r#"cancer("Anna")"#]));
    }
    sandbox.write("m.mln", "*p(t)\nq(t)\n1 p(x)\n").write("m.db", "p(A)\nq(B)\n");
    assert_eq!(sandbox.json("melon solve m.mln m.db")["cost"], 1.0);
    for flag in ["-ow", "--open-world"] {
        assert_eq!(sandbox.json(&format!("melon solve m.mln m.db {flag} p,q"))["cost"], 0.0);
    }
}

#[test]
fn whole_formulas_keeps_a_formula_in_one_piece() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "P(t)\nQ(t)\n3 P(x) <=> Q(x)\n").write("m.db", "P(A)\n!Q(A)\n");
    assert_eq!(sandbox.json("melon solve m.mln m.db -q P,Q")["cost"], 1.5);
    assert_eq!(sandbox.json("melon solve m.mln m.db -q P,Q --whole-formulas")["cost"], 3.0);
}

#[test]
fn the_dialect_can_be_named() {
    let solution = Sandbox::new().json("melon solve s.mln s.db --dialect alchemy -q cancer,smokes");
    assert_eq!(solution["dialect"], "alchemy");
    assert_eq!(solution["atoms"][0], "cancer(Anna)");
}

#[test]
fn an_all_false_world_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.write("f.db", "friends(Anna, Bob)\n");
    sandbox.run("melon solve s.mln f.db").exits(0).prints("").says("every query atom is false");
}

#[test]
fn an_infeasible_model_names_its_conflict_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "*a(t)\np(t)\nq(t)\n!a(x) v p(x).\n!p(x) v q(x).\n");
    sandbox.write("m.db", "a(B)\na(A)\n!q(A)\n").write("out.db", "kept");
    let ran = sandbox.run("melon solve m.mln m.db -o out.db").exits(3).says("left as it was");
    ran.says("m.mln:4:1 hard formula").says("m.mln:5:1 hard formula").says("m.db:3:1 evidence");
    assert_eq!(sandbox.read("out.db"), "kept");
    let solution = sandbox.run("melon solve m.mln m.db --json").exits(3).json();
    assert_eq!((&solution["status"], &solution["cost"]), (&json!("infeasible"), &json!(null)));
    assert!(solution["conflict"].as_array().unwrap().len() >= 3);
}

#[test]
fn bad_input_has_a_position_in_text_and_in_json() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "smokes(person)\n1 smoks(x)\n");
    for command in ["solve", "check", "score --world s.db", "export -f lp", "link"] {
        sandbox.run(&format!("melon {command} m.mln")).exits(1).prints("").says("m.mln:2:3");
        let error = sandbox.run(&format!("melon {command} m.mln --json")).exits(1).json();
        assert_eq!(error["status"], "error");
        let location = &error["diagnostics"][0]["location"];
        assert_eq!((&location["line"], &location["column"]), (&json!(2), &json!(3)));
    }
    sandbox.run("melon solve s.mln absent.db").exits(1).says("cannot read `absent.db`");
    sandbox.run("melon solve .").exits(1).says("cannot read `.`");
}

#[test]
fn bad_usage_exits_with_2() {
    let sandbox = Sandbox::new();
    for arguments in [
        "",
        "s.mln --gap -1",
        "s.mln --gap nan",
        "s.mln --time-limit -3",
        "s.mln --time-limit inf",
        "s.mln --threads 0",
        "s.mln --solver gurobi",
        "s.mln --max-file-size 3X",
        "s.mln --plain --solver maxwalksat",
        "- -",
    ] {
        sandbox.run(&format!("melon solve {arguments}")).exits(2).prints("").says("error");
        let error = sandbox.run(&format!("melon solve {arguments} --json")).exits(2).json();
        assert_eq!(error["diagnostics"][0]["severity"], "error");
    }
}

#[test]
fn relax_gives_a_world_and_never_calls_it_valid() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "t = {A, B}\np(t)\np(x).\n!p(A).\n2 !p(x)\n");
    sandbox.run("melon solve m.mln").exits(3).says("--relax").prints("");
    let relaxed = sandbox.run("melon solve m.mln --relax").exits(3).prints("p(B)\n");
    relaxed.says("not valid: it breaks 1 hard grounding.").says("m.mln:3:1 p(A)");
    let solution = sandbox.run("melon solve m.mln --relax --json").exits(3).json();
    assert_eq!([&solution["status"], &solution["broken"][0]["text"]], ["infeasible", "p(A)"]);
    assert!(solution["hard_violated"] == 1 && solution["cost"] == 2.0);
    assert_eq!(sandbox.json("melon solve s.mln s.db --relax")["status"], "optimal");
}
