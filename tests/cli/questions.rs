//! The questions beyond single atoms, and models on which the sampler was once sure and wrong.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_near};

/// Rain has the odds 1 to 4, and the sprinkler is on half of the time. Either wets the grass.
const GRASS: &str = "\
day = {Mon, Tue}
Rain(day)
Sprinkler(day)
Wet(day)
-1.3862943611198906 Rain(d)
Wet(d) <=> Rain(d) v Sprinkler(d).
";

fn grass() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("g.mln", GRASS);
    sandbox
}

#[test]
fn formulas_and_counts_get_lines() {
    let sandbox = grass();
    let run = |flags: &str| sandbox.run(&format!("melon marginals g.mln {flags}")).exits(0);
    run("--ask 'Rain(d) ^ Wet(d)' --given 'Wet(Mon)'")
        .prints("0.3333 Rain(Mon) ^ Wet(Mon)\n0.2000 Rain(Tue) ^ Wet(Tue)\n")
        .says("exact: 2 formulas");
    run("--ask 'FORALL d Wet(d)' -q 'Rain(Mon)'")
        .prints("0.2000 Rain(Mon)\n0.3600 FORALL d Wet(d)\n");
    run("--count Rain")
        .prints("0.6400 count(Rain) = 0\n0.3200 count(Rain) = 1\n0.0400 count(Rain) = 2\n");
    run("--ask 'Rain(Mon)' --output-format csv")
        .prints("question,probability\nRain(Mon),0.200000\n");
    run("-q Rain --given 'Rain(d)' --samples 2").shows("// world 2 Rain(Mon) Rain(Tue)");
    let rough = sandbox.json("melon marginals g.mln --method approximate --ask 'Wet(Mon)'");
    assert_eq!(
        [&rough["status"], &rough["questions"][0]["error"]],
        [&json!("approximate"), &Value::Null]
    );
    assert_near(&rough["questions"][0]["probability"], 0.6, 0.05);
    sandbox
        .run("melon solve g.mln -q Rain --given 'Wet(Tue) ^ !Sprinkler(Tue)'")
        .exits(0)
        .prints("Rain(Tue)\n");
}

#[test]
fn a_bad_question_is_refused_at_its_place() {
    let sandbox = grass();
    let run = |flags: &str| sandbox.run(&format!("melon marginals g.mln {flags}"));
    run("--ask 'Rain(Mon) ^'").exits(1).says("question:1:");
    run("--ask 'Rain(Wed)'").exits(1).says("question:1:6").says("not a constant");
    run("--ask 'Rain(Mon) Wet(Mon)'").exits(1).says("the end of the formula");
    run("--ask ''").exits(1);
    run("--given 'Rian(Mon)'").exits(1).says("condition:1:1").says("`Rain`");
    run("--count 'Rain, Wet'").exits(1).says("one pattern");
    run("--count 'Rain(Wed)'").exits(1).says("pattern:1:6");
    run("--given 'Rain(Mon) ^ !Wet(Mon)'").exits(3).says("cannot all hold");
    run("--samples 100000000000").exits(1).says("--samples");
}

#[test]
fn asking_changes_neither_the_model_nor_its_dialect() {
    let sandbox = Sandbox::new();
    let plain = sandbox.json("melon marginals s.mln s.db");
    let atom = plain["marginals"][0]["atom"].as_str().unwrap().replace('"', "");
    let asked = sandbox.json(&format!("melon marginals s.mln s.db --ask '{atom} ^ {atom}'"));
    assert_eq!([&asked["dialect"], &asked["log_z"]], [&plain["dialect"], &plain["log_z"]]);
    assert_near(
        &asked["questions"][0]["probability"],
        plain["marginals"][0]["probability"].as_f64().unwrap(),
        1e-9,
    );
}

#[test]
fn evidence_is_ranked_by_its_influence() {
    let sandbox = grass();
    sandbox.write("g.db", "Wet(Tue)\n!Sprinkler(Mon)\nWet(Mon)\n");
    let ran = sandbox
        .run("melon explain g.mln g.db --dialect tuffy --atom 'Rain(Mon)' --probability")
        .exits(0);
    let ran = ran.shows("has probability 1.0000 (exact)").shows("-0.8000 0.2000 g.db:3");
    ran.shows("-0.6667 0.3333 g.db:2").shows("with no change: 1");
}

#[test]
fn the_truth_scores_each_key() {
    let sandbox = Sandbox::new();
    let model = "thing = {A, B}\nhue = {Red, Green, Blue}\nIs(thing, hue!)\n0.6931471805599453 Is(t, Red)\n";
    sandbox.write("k.mln", model).write("truth.db", "Is(A, Red)\nIs(B, Blue)\n");
    let score = &sandbox.json("melon marginals k.mln --truth truth.db")["truth"]["per_key"];
    assert_eq!([&score["keys"], &score["accuracy"]], [&json!(2), &json!(0.5)]);
    assert_near(&score["log_loss"], 8.0_f64.ln() / 2.0, 1e-9);
    sandbox.run("melon solve k.mln --truth truth.db").exits(0).says("per key: accuracy 0.5000");
}

#[test]
fn only_atoms_in_scope_are_listed() {
    let sandbox = Sandbox::new();
    sandbox
        .write("m.mln", "*Near(t, t)\nSame(t, t)\nSame(a, b) := Near(a, b).\n")
        .write("m.db", "Near(A, B)\nNear(B, C)\n");
    sandbox.run("melon marginals m.mln m.db").exits(0).says("2 atoms");
    sandbox.run("melon marginals m.mln m.db -q 'Same(A, C)'").exits(0).shows("0.0000 Same");
}

#[test]
fn a_model_too_large_to_ground_gets_an_answer_that_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.mln",
        "t = {1, ..., 40}\nP(t, t)\n-4 P(x, y)\n0.01 !P(x, y) v !P(y, z) v P(x, z)\n",
    );
    for (method, status) in [("auto", "unconverged"), ("approximate", "approximate")] {
        let answer =
            sandbox.json(&format!("melon marginals m.mln --max-groundings 5000 --method {method}"));
        assert_eq!([&answer["status"], &answer["warnings"][0]["code"]], [status, "not-grounded"]);
        assert_near(&answer["marginals"][1]["probability"], 0.0178, 0.002);
    }
}

#[test]
fn other_atoms_can_be_summed_out() {
    let sandbox = Sandbox::of_fault("summed-out");
    sandbox.run("melon solve model.mln -q Ill").exits(0).prints("");
    sandbox
        .run("melon solve model.mln -q Ill --sum-others")
        .exits(0)
        .shows("Ill")
        .says("optimal")
        .says("0.8291");
}

#[test]
fn rare_atoms_can_be_told_apart() {
    let ran = Sandbox::of_fault("rare-atoms").run("melon marginals model.mln").exits(0);
    let mut chances = Vec::from_iter(
        ran.stdout.lines().map(|line| line.split(' ').next().unwrap().parse::<f64>().unwrap()),
    );
    chances.sort_by(f64::total_cmp);
    assert!(
        chances[0] == 0.0
            && (5e-8..2e-7).contains(&chances[1])
            && (1e-5..3e-5).contains(&chances[2]),
        "{chances:?}"
    );
}

#[test]
fn models_with_modes_are_summed_and_their_samples_claim_no_more_than_they_know() {
    let cases = [
        ("query-hides-disagreement", "Votes(1,2)", 0.125),
        ("missed-mode", "Votes(1,3)", 0.3938),
        ("two-clusters", "Same(R0,R8)", 0.7307),
    ];
    for (name, atom, expected) in cases {
        let sandbox = Sandbox::of_fault(name);
        let evidence = if sandbox.path("evidence.db").exists() { "evidence.db" } else { "" };
        for method in ["auto --time-limit 10", "sample --time-limit 2"] {
            let answer = sandbox.json(&format!(
                "melon marginals model.mln {evidence} -q '{atom}' --method {method}"
            ));
            let found = &answer["marginals"][0];
            assert_near(
                &found["probability"],
                expected,
                0.01 + 5.0 * found["error"].as_f64().unwrap(),
            );
        }
    }
}
