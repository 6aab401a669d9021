//! `melon learn` on the command line, in the old tools' place and in the service.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::http::Server;
use crate::models;
use crate::sandbox::{Sandbox, assert_near};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn ripeness() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("cp {ROOT}/examples/ripeness/* .")).exits(0);
    sandbox
}

#[test]
fn the_tutorial_holds() {
    assert_sessions(&ripeness(), "docs/learning.md");
}

#[test]
fn the_examples_of_probabilities_hold() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("cp {ROOT}/examples/smokers/* .")).exits(0);
    assert_sessions(&sandbox, "docs/probabilities.md");
}

#[test]
fn the_recipes_hold() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("cp {ROOT}/examples/duplicates/* {ROOT}/examples/topics/* .")).exits(0);
    assert_sessions(&sandbox, "docs/recipes.md");
}

#[test]
fn learnstruct_finds_a_rule_and_writes_alchemys_layout() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("cp {ROOT}/examples/lessons/16-finding-rules/evidence.db .")).exits(0);
    sandbox.write("t.mln", "parent(person, person)\nwoman(person)\ngrandmother(person, person)");
    for flags in ["learnstruct", "-startFromEmptyMLN -beamSize 5 -maxNumPredicates 4"] {
        sandbox.run(&format!("rm -f out.mln; melon compat alchemy {flags} -i t.mln -o out.mln -t evidence.db -ne grandmother")).exits(0);
        let learned = sandbox.read("out.mln");
        assert!(
            learned.contains("//predicate declarations")
                && learned.contains("support 12, precision 1.00"),
            "{learned}"
        );
        sandbox.write("new.db", "woman(A)\nparent(A, B)\nparent(B, C)");
        sandbox
            .run("melon solve out.mln new.db -q grandmother")
            .exits(0)
            .prints("grandmother(A,C)\n");
    }
}

#[test]
fn clusters_need_a_relation_on_one_type() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "t = {A, \"B, b\", C}\nSame(t, t)\nBig(t)\n-1 Same(x, y)\n2 Same(C, A)");
    sandbox
        .run("melon solve m.mln --clusters Same")
        .exits(0)
        .prints("item,cluster\nA,1\nC,1\n\"B, b\",2\n");
    sandbox.run("melon solve m.mln --clusters Big").exits(1).says("two arguments of one type");
    sandbox.run("melon solve m.mln --clusters Sane").exits(1).says("did you mean `Same`");
}

#[test]
fn the_readmes_examples_hold() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("cp -R {ROOT}/examples .")).exits(0);
    assert_sessions(&sandbox, "README.md");
}

/// Each line of each `console` block is run, and prints what follows it but for the times.
fn assert_sessions(sandbox: &Sandbox, page: &str) {
    let text = std::fs::read_to_string(format!("{ROOT}/{page}")).unwrap();
    let timeless = |text: &str| {
        let lines = text
            .trim()
            .lines()
            .map(|line| line.strip_suffix(" s)").map_or(line, |l| l.rsplit_once(" (").unwrap().0));
        Vec::from_iter(lines.map(str::trim_end)).join("\n")
    };
    let blocks = text.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let steps = Vec::from_iter(blocks.flat_map(|block| block.split("$ ").skip(1)));
    assert!(steps.len() >= 3);
    for (line, expected) in steps.iter().map(|step| step.split_once('\n').unwrap()) {
        assert_eq!(
            timeless(&sandbox.run(&format!("{line} 2>&1")).exits(0).stdout),
            timeless(expected),
            "{line}"
        );
    }
}

#[test]
fn files_flags_and_json() {
    let (sandbox, line) = (ripeness(), "melon learn template.mln north.db south.db -q Ripe");
    let learned = sandbox.json(&format!("{line} --cross-validate -o out.mln"));
    assert_eq!([&learned["status"], &learned["method"]], ["converged", "exact"]);
    assert_eq!(learned["model"], sandbox.read("out.mln"));
    assert_eq!(learned["weights"][4]["formula"], "Ripe(a1)");
    assert_eq!(learned["folds"][1]["database"], "south.db");
    // A fold is what learning and predicting by hand give.
    sandbox.run("melon learn template.mln north.db -q Ripe -o n.mln; grep -v Ripe south.db > e.db; grep Ripe south.db > t.db").exits(0);
    let fit = sandbox.json("melon marginals n.mln e.db --truth t.db")["truth"].take();
    assert_near(&learned["folds"][1]["cll"], fit["cll"].as_f64().unwrap(), 1e-9);

    assert_eq!(
        sandbox.json(&format!("{line} --no-unit-formulas"))["weights"].as_array().unwrap().len(),
        4
    );
    sandbox.run(&format!("{line} -o north.db")).exits(1).says("input");
    sandbox.run(&format!("{line} --prior-sd 0")).exits(2);
    sandbox.write("main.mln", "#include \"template.mln\"\n");
    sandbox.run("melon learn main.mln north.db -o template.mln").exits(1).says("input");
    sandbox
        .run("melon learn main.mln north.db -q Ripe")
        .exits(0)
        .shows("Sounds(melon, sound)")
        .shows("// #include");
    sandbox.write("few.db", "Ripe(A)\n!Ripe(B)");
    sandbox
        .run("melon learn template.mln few.db -q Ripe --cross-validate")
        .exits(1)
        .says("two or more");
    sandbox.run("melon solve template.mln north.db").exits(1).says("melon learn");
    sandbox.write("zero.mln", "p(t)\n0 p(A)\n");
    sandbox.run("melon solve zero.mln").exits(0).says("all valid worlds tie");
}

#[test]
fn a_time_limit_or_a_signal_keeps_the_weights_so_far() {
    let (sandbox, (model, evidence)) = (Sandbox::new(), models::intractable());
    let model = model.replace("!left(y).", "!left(y)");
    let truth = (0..400).step_by(2).map(|node| format!("left(N{node})\n"));
    sandbox.write("m.mln", model).write("m.db", evidence + "\n" + &truth.collect::<String>());
    let line = "melon learn m.mln m.db --method sampled --threads 1 --json -o out.mln";
    sandbox.run("melon learn m.mln m.db --method exact").exits(1).says("too densely");

    let mut child = sandbox.command(&format!("{line} --progress json")).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains("\"objective\""));
    sandbox.run(&format!("kill -INT {}", child.id())).exits(0);
    assert!(lines.any(|line| line.contains("before the interrupt")));
    let learned: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(
        [&learned["status"], &learned["model"]],
        [&json!("stopped"), &json!(sandbox.read("out.mln"))]
    );
    let ran =
        sandbox.run(&format!("{line} --time-limit 0.5")).exits(0).says("within the time limit");
    assert_eq!(ran.json()["status"], "stopped");
}

#[test]
fn the_old_tools_learn() {
    let sandbox = ripeness();
    sandbox.write("list", "north.db\nsouth.db\n");
    let line = "melon compat alchemy -i template.mln -o out";
    sandbox
        .run(&format!("{line} -d -dNumIter 5 -ne Ripe -l list -multipleDatabases"))
        .exits(0)
        .says("-dNumIter");
    let learned = sandbox.read("out");
    for part in [
        "//predicate declarations\n",
        "  !NextTo(a1,a2) v !Ripe(a1) v Ripe(a2)\n",
        "0 NextTo(a1,a2)\n",
    ] {
        assert!(learned.contains(part), "{learned}");
    }
    sandbox
        .run("melon compat alchemy -i out -e east.db -q Ripe -r probabilities")
        .exits(0)
        .says("exact: 6 atoms");
    sandbox.run(&format!("{line} -t north.db")).exits(2).says("-ne");
    sandbox
        .run(&format!("{line} -g -t north.db,south.db -noAddUnitClauses"))
        .exits(0)
        .says("5 weights by pseudo");

    sandbox
        .write("t.mln", "*seen(t)\nok(t)\n0 !seen(x) v ok(x)\n@-1 ok(x)\n")
        .write("q.db", "ok(x)\n");
    sandbox.write("a.db", "seen(A)\nok(A)\n!ok(B)\n").write("b.db", "seen(B)\nok(B)\n");
    sandbox
        .run("melon compat tuffy -learnwt -i t.mln -e a.db -queryFile q.db -r out -dMaxIter 9")
        .exits(0);
    assert!(sandbox.read("out").ends_with(" !seen(x) v ok(x)\n@-1 ok(x)\n"));
    sandbox
        .run("melon compat rockit -learn -input t.mln -data a.db,b.db -output out -iterations 9")
        .exits(0)
        .says("max-margin");
    assert!(sandbox.read("out").contains("\n2 !seen(x) v ok(x)\n"));
}

#[test]
fn the_service_learns_as_the_command_line_does() {
    let sandbox = ripeness();
    let server = Server::start(&sandbox, "");
    let evidence = ["north.db", "south.db"].map(|name| sandbox.read(name));
    let mut request =
        json!({ "model": sandbox.read("template.mln"), "evidence": evidence, "query": "Ripe" });
    let local = sandbox.json("melon learn template.mln north.db south.db -q Ripe");
    assert_eq!(server.post("learn", &request).json(200)["model"], local["model"]);
    assert_eq!(
        server.post("learn/stream", &request).events().last().unwrap()["result"]["model"],
        local["model"]
    );
    request["options"] = json!({ "prior_sd": -1 });
    assert!(server.post("learn", &request).refusal(422).contains("deviation"));
}
