//! The same requests get the same replies from the library, the command line, the service and
//! Python. Each field is passed as the flag or the keyword of its own name, so the names agree too.

use melon_core::{Host, Input, Limits, Model, Request, Setting, Source, Task};
use serde_json::{Value, json};

use crate::http::Server;
use crate::models::{SMOKERS, SMOKERS_EVIDENCE};
use crate::sandbox::Sandbox;

fn text(name: &str, text: &str) -> Value {
    json!({ "name": name, "text": text })
}

/// Each names its solver, since the default depends on the build.
pub fn requests() -> Vec<Value> {
    let (world, truth) = (text("w.db", "cancer(Bob)"), text("t.db", "cancer(Bob)\n!cancer(Chris)"));
    let databases = [text("a.db", "smokes(Anna)\ncancer(Anna)"), text("b.db", "smokes(Bob)")];
    let two = text("two.db", "smokes(Anna)\n---\nsmokes(Bob)");
    let tasks = [
        json!({ "task": "solve", "solver": "microlp", "all_atoms": true, "violations": 2 }),
        json!({ "task": "solve", "solver": "microlp", "truth": truth, "options": { "best": 3 } }),
        json!({ "task": "solve", "solver": "microlp", "weights": { "0": -2.5 }, "query": "cancer" }),
        json!({ "task": "solve", "solver": "microlp", "evidence": [two], "database": 2 }),
        json!({
            "task": "solve", "solver": "microlp", "dialect": "tuffy",
            "options": { "method": "plain", "cpa": false, "trace": 3 },
        }),
        json!({ "task": "marginals", "solver": "microlp", "truth": truth, "min_probability": 0.5 }),
        json!({
            "task": "marginals", "solver": "microlp",
            "options": { "method": "sample", "tolerance": 0.05, "seed": 7 },
        }),
        json!({
            "task": "learn", "solver": "microlp", "evidence": databases, "query": "cancer",
            "options": { "method": "exact", "prior_sd": 1.5, "unit_formulas": false },
        }),
        json!({ "task": "score", "world": world, "violations": 5 }),
        json!({ "task": "explain", "solver": "microlp", "atom": "smokes(Bob)", "most": 1 }),
        json!({ "task": "explain", "atom": "cancer(Bob)", "world": world }),
        json!({ "task": "what-if", "solver": "microlp", "atom": "smokes(Bob)" }),
        json!({ "task": "what-if", "solver": "microlp", "atom": "smokes(Anna)", "world": world }),
        json!({ "task": "check" }),
        json!({ "task": "export", "format": "mps", "cpa": false }),
        json!({ "task": "export", "format": "wcnf" }),
        // Errors.
        json!({ "task": "check", "model": text("bad.mln", "p(t)\n1 q(x)"), "evidence": [] }),
        json!({ "task": "explain", "atom": "smoks(Bob)" }),
        json!({ "task": "check", "evidence": [two], "database": 3 }),
    ];
    let complete = |task: Value| {
        let (model, evidence) = (text("s.mln", SMOKERS), text("s.db", SMOKERS_EVIDENCE));
        let mut request = json!({ "model": model, "evidence": [evidence], "threads": 1 });
        request.as_object_mut().unwrap().extend(task.as_object().unwrap().clone());
        request
    };
    tasks.map(complete).into()
}

fn ask_library(request: &Value) -> Value {
    let request = Request::from_json(request.to_string().as_bytes(), None, &Limits::default());
    match request.and_then(|request| request.answer(Host::default())) {
        Ok(reply) => json!(reply),
        Err(errors) => json!({ "status": "error", "diagnostics": errors }),
    }
}

/// Writes the request's texts into `sandbox`, and returns the command that asks the same.
fn command_line(sandbox: &Sandbox, request: &Value) -> String {
    let file = |text: &Value| {
        let name = text["name"].as_str().unwrap();
        sandbox.write(name, text["text"].as_str().unwrap());
        name.to_owned()
    };
    let mut words = vec![request["task"].as_str().unwrap().to_owned(), file(&request["model"])];
    words.extend(request["evidence"].as_array().unwrap().iter().map(file));
    let options = request["options"].as_object().into_iter().flatten();
    for (name, value) in request.as_object().unwrap().iter().chain(options) {
        let value = match (name.as_str(), value) {
            ("task" | "model" | "evidence" | "options", _) => continue,
            ("weights", Value::Object(weights)) => {
                // The command line names a formula by its line.
                let model = Model::load(Input::new(Source::new("s.mln", SMOKERS))).unwrap();
                for (index, weight) in weights {
                    let line = model.formulas()[index.parse::<usize>().unwrap()].location.line;
                    words.push(format!("--weight {line}={weight}"));
                }
                continue;
            }
            ("world" | "truth", text) => file(text),
            ("atom", atom) => atom.to_string(),
            (_, Value::String(word)) => word.clone(),
            (_, other) => other.to_string(),
        };
        words.push(Setting::with_value(name, value).flag());
    }
    format!("melon {} --json", words.join(" "))
}

/// Without timings, and with each diagnostic cut to what no front end words in its own way.
fn comparable(reply: &Value) -> Value {
    match reply {
        Value::Object(fields) if fields.contains_key("severity") => {
            json!([reply["severity"], reply["code"], reply["location"]["line"]])
        }
        Value::Object(fields) => {
            let kept = fields.iter().filter(|(name, _)| *name != "seconds");
            Value::Object(kept.map(|(name, field)| (name.clone(), comparable(field))).collect())
        }
        Value::Array(items) => items.iter().map(comparable).collect(),
        other => other.clone(),
    }
}

fn assert_one_door(python: Option<&str>) {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let mut errors = 0;
    for request in requests() {
        let expected = comparable(&ask_library(&request));
        errors += usize::from(expected["status"] == "error");
        let line = command_line(&sandbox, &request);
        assert_eq!(comparable(&sandbox.run(&line).json()), expected, "{line}");

        let served = server.post(request["task"].as_str().unwrap(), &request).text();
        assert_eq!(comparable(&serde_json::from_str(&served).unwrap()), expected, "served: {line}");

        if let Some(python) = python {
            let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/python/ask.py");
            sandbox.write("request.json", request.to_string());
            let ran = sandbox.run(&format!("'{python}' -B '{script}' \"$(cat request.json)\""));
            assert_eq!(comparable(&ran.exits(0).json()), expected, "Python: {line}");
        }
    }
    assert_eq!(errors, 3);
}

#[test]
fn the_library_the_command_and_the_service_reply_alike() {
    assert_one_door(None);
}

#[test]
#[ignore = "needs the Python package: `scripts/test python` runs it"]
fn python_replies_as_the_other_three_do() {
    assert_one_door(Some(&std::env::var("MELON_PYTHON").expect("an interpreter that has melon")));
}

#[test]
fn the_requests_cover_every_task_and_survive_json() {
    let requests = requests();
    for task in Task::all() {
        assert!(requests.iter().any(|request| request["task"] == task.name()), "{}", task.name());
    }
    for request in requests {
        let Ok(read) = serde_json::from_value::<Request>(request.clone()) else { continue };
        assert_eq!(comparable(&ask_library(&json!(read))), comparable(&ask_library(&request)));
    }
}

#[test]
fn a_ground_file_is_taken_by_the_command_a_link_and_the_service() {
    // With variable 0 at 0, the second table's entries are 1, 2 and 3.
    let uai = "MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n2\n0.3 0.7\n6\n1 2 3 4 5 6\n";
    let wcnf = "h 1 2 0\n3 -1 0\n2 -2 0\n";
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    for (name, model, evidence, atoms) in [
        ("m.uai", uai, "1 0 0", json!(["X(0, 0)", "X(1, 2)"])),
        ("m.wcnf", wcnf, "", json!(["X(2)"])),
    ] {
        sandbox.write(name, model).write("m.evid", evidence);
        let files = if evidence.is_empty() { name.to_owned() } else { format!("{name} m.evid") };
        assert_eq!(sandbox.json(&format!("melon solve {files}"))["atoms"], atoms);
        assert_eq!(sandbox.json(&format!("melon solve \"$(melon link {files})\""))["atoms"], atoms);
        let request = json!({ "model": model, "evidence": evidence });
        assert_eq!(server.post("solve", &request).json(200)["atoms"], atoms);
    }
}
