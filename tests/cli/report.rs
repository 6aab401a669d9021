//! `melon score` and `melon check`.

use serde_json::json;

use crate::models;
use crate::sandbox::Sandbox;

#[test]
fn score_counts_per_formula() {
    let sandbox = Sandbox::new();
    // Anna's smoking comes from the evidence. She has no cancer (1.5), nor does Bob follow (2).
    let score = sandbox.json("melon score s.mln s.db --world /dev/null");
    assert_eq!([&score["cost"], &score["weight"]], [3.75, 20.25]);
    assert_eq!(score["hard_violated"], 0);
    let formulas = score["formulas"].as_array().unwrap().iter();
    let counts: Vec<_> = formulas.map(|f| json!([f["groundings"], f["violated"]])).collect();
    assert_eq!(json!(counts), json!([[3, 1], [9, 1], [3, 1], [3, 0]]));
}

#[test]
fn score_reads_what_solve_prints() {
    let ran = Sandbox::new().run("melon solve s.mln s.db | melon score s.mln s.db --world -");
    ran.exits(0).shows("cost 1.5, weight 22.5; valid");
}

#[test]
fn violated_groundings_are_listed_on_request() {
    let sandbox = Sandbox::new();
    let score = "melon score s.mln s.db --world /dev/null";
    assert!(!sandbox.run(score).exits(0).stdout.contains("Anna"));
    sandbox.run(&format!("{score} --violations")).shows(r#"!smokes("Anna") v cancer("Anna")"#);
    sandbox.run("melon solve s.mln s.db --violations 1").says(r#"!cancer("Anna") and 1 more"#);
    let solution = sandbox.json("melon solve s.mln s.db --violations 5");
    assert_eq!(solution["score"]["formulas"][3]["violations"].as_array().unwrap().len(), 2);
}

#[test]
fn score_says_when_a_world_is_not_valid() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "p(t)\n!p(x).\n").write("m.db", "!p(A)\np(B)\np(C)\n");
    sandbox.run("melon score m.mln m.db -w /dev/null").shows("not valid: 2 hard groundings");
    sandbox.write("w.db", "cancer(Anna)\ncancr(Bob)\n");
    sandbox.run("melon score s.mln s.db -w w.db").exits(1).says("w.db:2:1");
}

#[test]
fn check_shows_clauses_and_groundings() {
    let sandbox = Sandbox::new();
    sandbox.run("melon check s.mln s.db").exits(0).shows("s.mln:5:1 9 2 2 !friends(x, y)");
    sandbox.write("m.mln", "t = {A, B, C}\nP(t)\nQ(t)\n3 P(x) <=> Q(x)\n");
    sandbox.run("melon check m.mln").exits(0).shows("3 3 1.5 !P(x) v Q(x)").shows("total 6 6");
    let check = sandbox.json("melon check m.mln");
    assert_eq!(check["formulas"][0]["clauses"].as_array().unwrap().len(), 2);
}

#[test]
fn check_warns_before_a_model_explodes() {
    let (sandbox, (model, evidence)) = (Sandbox::new(), models::explosive());
    sandbox.write("m.mln", model).write("m.db", evidence);
    let ran = sandbox.run("melon check m.mln m.db").exits(0);
    ran.shows("512,000,000").says("warning").says("m.mln:3:1");
}
