//! `melon marginals`, `--best` and `--truth`, on the command line and in the service.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::http::{Server, intractable, smokers};
use crate::models;
use crate::sandbox::{Ran, Sandbox, assert_near};

/// The odds of `Rain` are 3 to 1 on the first day, and 1 to 4 on the second.
const WEATHER: &str = "\
day = {Mon, Tue, Wed}
Rain(day)
1.0986122886681098 Rain(Mon)
-1.3862943611198906 Rain(Tue)
";

fn weather() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("w.mln", WEATHER).write("w.db", "Rain(Wed)\n");
    sandbox
}

fn hard_to_sample() -> Sandbox {
    let (sandbox, (model, evidence)) = (Sandbox::new(), models::intractable());
    sandbox.write("m.mln", model).write("m.db", evidence);
    sandbox
}

#[test]
fn each_atom_outside_the_evidence_gets_a_line() {
    let (sandbox, line) = (weather(), "melon marginals w.mln w.db --dialect alchemy");
    sandbox
        .run(line)
        .exits(0)
        .prints("0.7500 Rain(Mon)\n0.2000 Rain(Tue)\n")
        .says("exact: 2 atoms");
    sandbox.run(&format!("{line} --min-probability 0.5 -o out")).exits(0).says("1 less probable");
    assert_eq!(sandbox.read("out"), "0.7500 Rain(Mon)\n");
    sandbox.run(&format!("{line} -o w.db")).exits(1).says("input");

    let answer = sandbox.json("melon marginals w.mln --dialect alchemy");
    assert_eq!(answer["status"], "exact");
    assert_eq!(
        answer["marginals"][2],
        json!({ "atom": "Rain(Wed)", "probability": 0.5, "error": 0.0 })
    );
    assert_near(&answer["log_z"], (4.0 * 1.25 * 2.0_f64).ln(), 1e-12);
    let sampled = sandbox.json(&format!("{line} --method sample"));
    assert_eq!([&sampled["status"], &sampled["log_z"]], [&json!("estimated"), &Value::Null]);
}

#[test]
fn refusals_say_why() {
    let (sandbox, (model, evidence)) = (hard_to_sample(), models::explosive());
    sandbox
        .run("melon marginals m.mln m.db --method exact")
        .exits(1)
        .says("too densely")
        .says("left(");
    sandbox.write("x.mln", model).write("x.db", evidence);
    let ran =
        sandbox.run("melon marginals x.mln x.db --max-groundings 1000000 --method exact").exits(1);
    ran.says("x.mln:3").says("every grounding").says("--max-groundings");
    sandbox.write("q.mln", "t = {1, ..., 9000}\np(t, t)\n");
    sandbox.run("melon marginals q.mln").exits(1).says("too many to list");
    sandbox.run("melon marginals s.mln --tolerance -1").exits(2);
    sandbox.write("i.mln", "p(t)\nq(t)\np(A) v q(A).\n!p(x).\n!q(x).\n");
    let ran = sandbox.run("melon marginals i.mln --json -o out").exits(3).says("cannot all hold");
    assert_eq!(ran.json()["status"], "infeasible");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_time_limit_or_a_signal_gives_the_estimates_so_far() {
    let (sandbox, line) = (hard_to_sample(), "melon marginals m.mln m.db --tolerance 0 --json");
    let check = |ran: Ran| {
        let answer = ran.exits(0).says("`left(").json();
        assert_eq!(answer["status"], "unconverged");
        assert_eq!(answer["marginals"].as_array().unwrap().len(), 400);
    };
    check(sandbox.run(&format!("{line} --time-limit 3")).says("within the time limit"));

    let mut child = sandbox.command(&format!("{line} --progress json")).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains("\"samples\""));
    sandbox.run(&format!("kill -INT {}", child.id())).exits(0);
    let output = child.wait_with_output().unwrap();
    check(Ran { stderr: lines.collect(), ..output.into() }.says("before the interrupt"));
}

#[test]
fn answers_are_scored_against_the_truth() {
    let sandbox = weather();
    sandbox.write("all.db", "Rain(Tue)\n").write("some.db", "Rain(Wed)\n!Rain(Tue)\n");
    let truth =
        |line: &str| sandbox.json(&format!("melon {line} --dialect alchemy"))["truth"].take();
    let fit = truth("marginals w.mln --truth all.db --min-probability 0.6");
    assert_near(&fit["cll"], (0.25 * 0.2 * 0.5_f64).ln() / 3.0, 1e-12);
    assert_near(&fit["auc_pr"], 1.0 / 3.0, 1e-12);
    // A file with false atoms lists all that is scored, and evidence never is.
    let fit = truth("marginals w.mln w.db --truth some.db");
    assert_eq!([&fit["atoms"], &fit["auc_pr"]], [&json!(1), &Value::Null]);

    sandbox.write("both.db", "Rain(Mon)\nRain(Tue)\nRain(Wed)\n");
    let accuracy = truth("solve w.mln w.db --truth both.db");
    assert_eq!([&accuracy["precision"], &accuracy["recall"]], [1.0, 0.5]);
    sandbox.run("melon solve w.mln w.db --truth both.db").exits(0).says("F1 0.6667");
    sandbox.run("melon marginals w.mln --truth all.db").exits(0).says("AUC-PR 0.3333");
    sandbox.run("melon marginals w.mln --truth all.db -o all.db").exits(1).says("input");
    sandbox.write("bad.db", "Rain(Mon)\nSnow(Tue)\n");
    sandbox.run("melon marginals w.mln --truth bad.db").exits(1).says("bad.db:2:1");
}

#[test]
fn the_cheapest_worlds_are_listed_and_a_tie_is_named() {
    let (sandbox, line) = (weather(), "melon solve w.mln --dialect alchemy --best");
    let ran = sandbox.run(&format!("{line} 2 -o out")).exits(0).says("the best world is tied");
    ran.prints("// world 1: cost 0\nRain(Mon)\n\n// world 2: cost 0\nRain(Mon)\nRain(Wed)\n");
    assert_eq!(sandbox.read("out"), "Rain(Mon)\n");
    let solution = sandbox.json(&format!("{line} 9 w.db"));
    assert_eq!(solution["tied"], false);
    let worlds = solution["worlds"].as_array().unwrap();
    assert_eq!(worlds.len(), 4);
    assert_near(&worlds[3]["cost"], 12.0_f64.ln(), 1e-12);
    assert_eq!(worlds[3]["atoms"], json!(["Rain(Tue)", "Rain(Wed)"]));
    sandbox.run(&format!("{line} 0")).exits(2);

    let ran =
        hard_to_sample().run("melon solve m.mln m.db --best 3 --time-limit 1 --json").exits(0);
    assert_eq!(ran.says("only one world is listed").json()["worlds"].as_array().unwrap().len(), 1);
}

#[test]
fn the_old_tools_get_their_formats() {
    let sandbox = weather();
    sandbox.write("w.mln", format!("{WEATHER}!Rain(Wed).\n"));
    let result = |line: &str, file: &str| {
        sandbox.run(&format!("melon compat {line}")).exits(0);
        sandbox.read(file)
    };
    for method in ["", "-ms -maxSteps 10", "-p -numChains 3 -maxSeconds 20", "-bp -lifted"] {
        assert_eq!(
            result(&format!("alchemy -i w.mln -q Rain -r out {method}"), "out"),
            "Rain(Mon) 0.749975\nRain(Tue) 0.20003\nRain(Wed) 4.9995e-05\n"
        );
    }
    sandbox
        .write("t.mln", "Rain(day)\n-1.3862943611198906 Rain(Mon)\n1.0986122886681098 Rain(Tue)\n");
    let line = "tuffy -i t.mln -q Rain -r out";
    assert_eq!(
        result(&format!("{line} -marginal"), "out"),
        "0.7500\tRain(\"Tue\")\n0.2000\tRain(\"Mon\")\n"
    );
    assert_eq!(
        result(&format!("{line} -dual -minProb 0.5"), "out.marginal"),
        "0.7500\tRain(\"Tue\")\n"
    );
    assert_eq!(sandbox.read("out.map"), "Rain(\"Tue\")\n");
    sandbox.write("r.mln", "*Day(day)\nRain(day)\n").write("r.db", "Day(\"Mon\")\n");
    for method in ["-marginal -iterations 9", "-marginal -exact"] {
        let line = format!("rockit -input r.mln -data r.db -output out {method}");
        assert_eq!(result(&line, "out"), "0.5   Rain(\"Mon\")\n");
    }
}

#[test]
fn the_service_answers_as_the_command_line_does_and_can_be_stopped() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--max-time 600");
    let served = server.post("marginals", &smokers()).json(200);
    let local = sandbox.json("melon marginals s.mln s.db");
    assert!(["status", "marginals", "log_z"].iter().all(|&field| served[field] == local[field]));

    let mut request = intractable();
    request["options"] = json!({ "tolerance": 0, "time_limit": 600 });
    let mut events = server.post("marginals/stream", &request).events();
    let job = events.next().unwrap()["job"].as_str().unwrap().to_owned();
    assert!(events.next().unwrap()["samples"].is_number());
    server.post(&format!("jobs/{job}/stop"), &json!({})).json(200);
    assert_eq!(events.last().unwrap()["result"]["status"], "unconverged");
    request["options"] = json!({ "gap": 0.1 });
    assert!(server.post("marginals", &request).refusal(400).contains("unknown option `gap`"));
}
