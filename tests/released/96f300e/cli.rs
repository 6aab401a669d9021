//! The command and the service still take what commit 96f300e added, and answer in its shapes.
//!
//! Each file in `recorded/` lists calls with the answers of that commit's build. Figures and wording
//! may differ, and fields may be added.

#![cfg(unix)]
#![allow(dead_code, reason = "the helpers are shared with the suite in tests/cli")]

#[path = "../../cli/http.rs"]
mod http;
#[path = "../../cli/models.rs"]
mod models;
#[path = "../../cli/sandbox.rs"]
mod sandbox;

use std::collections::BTreeSet;

use serde_json::{Value, json};

/// What a program may rely on in `value`: each path with its type, and the names that it matches on.
fn promises(value: &Value, path: &str) -> BTreeSet<String> {
    let names = ["status", "severity", "dialect", "event", "method", "format"];
    let mut found = BTreeSet::from([path.to_owned()]);
    match value {
        Value::Object(fields) => found.extend(
            fields.iter().flat_map(|(name, field)| promises(field, &format!("{path}.{name}"))),
        ),
        Value::Array(items) => {
            found.extend(items.iter().flat_map(|item| promises(item, &format!("{path}[]"))))
        }
        Value::String(text) if names.iter().any(|name| path.ends_with(name)) => {
            found.extend([format!("{path} = {text}")])
        }
        Value::String(_) => found.extend([format!("{path}: string")]),
        Value::Number(number) if number.is_f64() => found.extend([format!("{path}: number")]),
        Value::Number(_) => found.extend([format!("{path}: number"), format!("{path}: integer")]),
        Value::Bool(_) => found.extend([format!("{path}: boolean")]),
        Value::Null => {}
    }
    found
}

fn broken_promises(new: &Value, old: &Value) -> Vec<String> {
    promises(old, "").difference(&promises(new, "")).cloned().collect()
}

/// Fails once, with every recorded call whose answer `check` finds fault with.
fn replay(lines: &str, check: impl Fn(&Value) -> Vec<String>) {
    let records = lines.lines().map(|line| serde_json::from_str(line).unwrap());
    let faults = Vec::from_iter(records.flat_map(|record| check(&record)));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_lost_field_or_a_changed_type_would_be_noticed() {
    let old = json!({ "status": "exact", "folds": [{ "atoms": 1 }], "log_z": null });
    let new = json!({ "status": "estimated", "folds": [{ "atoms": 1.5, "new": 1 }] });
    assert_eq!(
        broken_promises(&new, &old),
        [".folds[].atoms: integer", ".log_z", ".status = exact"]
    );
}

#[test]
fn commands_keep_their_flags_exit_codes_and_json() {
    let sandbox = sandbox::Sandbox::new();
    // The first commands write the files that the others read.
    replay(include_str!("recorded/commands.jsonl"), |record| {
        let line = record["command"].as_str().unwrap();
        let ran = sandbox.run(line);
        let mut faults = Vec::new();
        if json!(ran.code) != record["exit"] {
            faults.push(format!("exits with {:?}: {}", ran.code, ran.stderr));
        } else if let Some(old) = record.get("json") {
            faults = broken_promises(&ran.json(), old);
        } else if record.get("text").is_some_and(|text| *text != ran.stdout) {
            faults.push(format!("prints {:?}", ran.stdout));
        }
        faults.iter().map(|fault| format!("{line}: {fault}")).collect()
    });
}

#[test]
fn the_service_keeps_its_flags_routes_and_json() {
    let sandbox = sandbox::Sandbox::new();
    let server =
        http::Server::start(&sandbox, "--public-origin https://lab.test --max-computed 100");
    replay(include_str!("recorded/requests.jsonl"), |record| {
        let (route, body) = (record["route"].as_str().unwrap(), record["body"].to_string());
        let response = server.request(route, &[], &body);
        let status = response.status;
        let answer = match route.ends_with("/stream") {
            true => response.events().collect(),
            false => serde_json::from_str(&response.text()).unwrap(),
        };
        let mut faults = broken_promises(&answer, &record["json"]);
        faults.extend((json!(status) != record["status"]).then(|| format!("answers {status}")));
        faults.iter().map(|fault| format!("{route} {body}: {fault}")).collect()
    });
}
