//! The command and the service still take what release 0.1.0 took, and answer in its shapes.
//!
//! Each file in `recorded/` lists calls with the answers that the release gave. Figures and wording
//! may differ, and fields may be added.

#![cfg(unix)]

#[allow(dead_code, reason = "shared with the suite in tests/cli")]
#[path = "../cli/http.rs"]
mod http;
#[allow(dead_code, reason = "shared with the suite in tests/cli")]
#[path = "../cli/models.rs"]
mod models;
#[allow(dead_code, reason = "shared with the suite in tests/cli")]
#[path = "../cli/sandbox.rs"]
mod sandbox;

use serde_json::{Value, json};

use http::{Server, intractable};
use sandbox::Sandbox;

/// The fields whose values are names that programs match on.
const NAMES: [&str; 7] = ["status", "severity", "dialect", "format", "event", "method", "api"];

/// What `new` lacks of the fields and types of `old`, which is the field at `path`.
fn lacks(new: &Value, old: &Value, path: &str) -> Option<String> {
    let name = path.rsplit('.').next().unwrap();
    let fits = match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            return old.iter().find_map(|(name, old)| match new.get(name) {
                Some(new) => lacks(new, old, &format!("{path}.{name}")),
                None => Some(format!("{path}.{name} is gone")),
            });
        }
        // Lists may differ in length and order, but each old shape must still occur.
        (Value::Array(new), Value::Array(old)) => {
            let is_gone = |old: &&Value| new.iter().all(|new| lacks(new, old, path).is_some());
            let gone = old.iter().find(is_gone)?;
            return new
                .first()
                .map_or(Some(format!("{path} is empty")), |new| lacks(new, gone, path));
        }
        (Value::Number(_), Value::Number(_)) if name == "version" => new == old,
        (Value::Number(new), Value::Number(old)) => new.is_u64() || !old.is_u64(),
        (Value::String(new), Value::String(old)) => new == old || !NAMES.contains(&name),
        (Value::Bool(_), Value::Bool(_)) | (Value::Null, Value::Null) => true,
        _ => false,
    };
    (!fits).then(|| format!("{path} was {old} and is {new}"))
}

#[track_caller]
fn assert_holds(new: &Value, old: &Value, call: &str) {
    assert_eq!(lacks(new, old, ""), None, "{call}\n{new}");
}

fn recorded(lines: &str) -> impl Iterator<Item = Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap())
}

#[test]
fn a_lost_field_or_a_changed_type_would_be_noticed() {
    let old = json!({ "status": "optimal", "rounds": [{ "rows": 1 }] });
    let more = json!({ "status": "optimal", "rounds": [{ "rows": 2, "cuts": 0 }], "new": true });
    assert_holds(&more, &old, "");
    for broken in [
        json!({ "rounds": [{ "rows": 1 }] }),
        json!({ "status": "best", "rounds": [{ "rows": 1 }] }),
        json!({ "status": "optimal", "rounds": [{ "rows": 1.5 }] }),
        json!({ "status": "optimal", "rounds": [] }),
    ] {
        assert!(lacks(&broken, &old, "").is_some(), "{broken}");
    }
}

/// Between them, the commands use every flag of every subcommand but `serve`.
#[test]
fn commands_keep_their_flags_exit_codes_and_json() {
    let sandbox = Sandbox::new();
    // The first commands write the files that the others read.
    for record in recorded(include_str!("recorded/commands.jsonl")) {
        let line = record["command"].as_str().unwrap();
        let ran = sandbox.run(line);
        assert_eq!(json!(ran.code), record["exit"], "{line}\n{}", ran.stderr);
        if let Some(old) = record.get("json") {
            assert_holds(&ran.json(), old, line);
        }
        if let Some(text) = record.get("text") {
            assert_eq!(&json!(ran.stdout), text, "{line}");
        }
    }
}

#[test]
fn the_service_keeps_its_flags_routes_and_json() {
    let sandbox = Sandbox::new();
    sandbox.write("site/index.html", "<p>page").write("site/service.json", r#"{"api":null}"#);
    let flags = "-p 0 --bind 127.0.0.1 --token sesame --allow-host lab.test --playground site \
        --max-body-size 1M --max-time 600 --max-jobs 8 --max-memory 2G --threads 2 \
        --max-file-size 1M --max-clauses 1000 --max-range 1000 --max-groundings 100000";
    let server = Server::start(&sandbox, flags);
    let token = ["Authorization: Bearer sesame"];
    for record in recorded(include_str!("recorded/requests.jsonl")) {
        let route = record["route"].as_str().unwrap();
        let body = record.get("body").map(Value::to_string).unwrap_or_default();
        let response = server.request(route, &token, &body);
        assert_eq!(json!(response.status), record["status"], "{route} {body}");
        let answer = match route.ends_with("/stream") {
            true => response.events().collect(),
            false => serde_json::from_str(&response.text()).unwrap(),
        };
        assert_holds(&answer, &record["json"], route);
    }
    assert_eq!(server.get("/").text(), "<p>page");
    server.get("/api/v1/info").refusal(401);

    let request = intractable().to_string();
    let mut events = server.request("POST /api/v1/solve/stream", &token, &request).events();
    let job = events.next().unwrap()["job"].take();
    let progress = events.find(|event| event["cost"].is_number()).unwrap();
    let old = json!({
        "event": "progress", "seconds": 0.5, "round": 1, "cost": 0.5, "lower_bound": 0.5, "gap": 0.5,
    });
    assert_holds(&progress, &old, "a stream");
    let stop = format!("POST /api/v1/jobs/{}/stop", job.as_str().unwrap());
    assert_eq!(server.request(&stop, &token, "").json(200)["job"], job);
    assert_eq!(events.last().unwrap()["result"]["status"], "feasible");
}
