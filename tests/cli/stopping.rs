//! Time limits, gaps and signals give a valid world and an honest status.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use serde_json::Value;

use crate::models;
use crate::sandbox::{Ran, Sandbox};

fn intractable() -> Sandbox {
    let (sandbox, (model, evidence)) = (Sandbox::new(), models::intractable());
    sandbox.write("m.mln", model).write("m.db", evidence);
    sandbox
}

#[track_caller]
fn assert_honest(sandbox: &Sandbox, solution: &Value) {
    assert_eq!(solution["status"], "feasible");
    let [cost, bound, fixed, gap] =
        ["cost", "lower_bound", "fixed_cost", "gap"].map(|field| solution[field].as_f64().unwrap());
    assert!(fixed <= bound && bound < cost, "{fixed} {bound} {cost}");
    assert!((gap - (cost - bound) / (cost - fixed)).abs() < 1e-9);
    sandbox.confirm("m.mln m.db", solution);
}

#[test]
fn a_time_limit_returns_the_best_world_so_far() {
    let sandbox = intractable();
    for flags in ["", "--plain", "--solver microlp", "--plain --solver microlp"] {
        let line = format!("melon solve m.mln m.db --time-limit 2 -o world.db --json {flags}");
        let ran = sandbox.run(&line).exits(0).says("not proven within the time limit");
        assert_honest(&sandbox, &ran.json());
    }
}

#[test]
fn a_gap_ends_the_run() {
    let sandbox = intractable();
    let ran = sandbox.run("melon solve m.mln m.db --gap 1 --time-limit 60 -o world.db --json");
    assert_honest(&sandbox, &ran.exits(0).says("within --gap").json());
}

#[test]
fn a_signal_returns_the_best_world_so_far() {
    let sandbox = intractable();
    for (signal, flags) in [("INT", ""), ("INT", "--plain"), ("TERM", "")] {
        let line = "melon solve m.mln m.db -o world.db --json --progress json --time-limit 100";
        let mut child = sandbox.command(&format!("{line} {flags}")).spawn().unwrap();
        let mut stderr = BufReader::new(child.stderr.take().unwrap());
        let mut lines = stderr.by_ref().lines().map(Result::unwrap);
        let has_world = |line: &String| {
            serde_json::from_str::<Value>(line).is_ok_and(|event| event["cost"].is_number())
        };
        lines.find(has_world).expect("progress reports a world");
        sandbox.run(&format!("kill -{signal} {}", child.id())).exits(0);

        let rest = lines.collect();
        let ran = Ran { stderr: rest, ..child.wait_with_output().unwrap().into() };
        assert_honest(&sandbox, &ran.exits(0).says("before the interrupt").json());
    }
}

#[test]
fn the_time_limit_covers_loading() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("melon solve s.mln - --time-limit 0.2 -o world.db --json");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let _never_closed = child.stdin.take();
    let ran = Ran::from(child.wait_with_output().unwrap()).exits(4);
    assert_eq!(ran.says("no valid world found within the time limit").json()["status"], "unknown");
    assert!(!sandbox.path("world.db").exists());
}

#[test]
fn ctrl_c_works_while_loading() {
    // Opening the pipe for writing returns once melon reads it, so its handlers are set.
    let line = "mkfifo e; melon solve s.mln e & exec 3> e; kill -INT $!; wait $!";
    Sandbox::new().run(line).exits(4).says("no valid world found before the interrupt");
}

#[test]
fn ctrl_c_stops_the_tasks_that_have_no_answer_so_far() {
    for task in ["check", "score --world s.db", "export --format lp", "explain --atom P"] {
        let line =
            format!("mkfifo e; melon {task} s.mln e --json & exec 3> e; kill -INT $!; wait $!");
        let error = Sandbox::new().run(&line).exits(4).json();
        assert_eq!(error["diagnostics"][0]["code"], "stopped", "{task}");
    }
}
