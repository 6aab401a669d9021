//! `melon serve`.

use melon_core::{Solution, Status};
use serde_json::{Value, json};

use crate::http::{Server, eventually, intractable, smokers};
use crate::models::{SMOKERS, SMOKERS_EVIDENCE, SMOKERS_WORLD};
use crate::sandbox::Sandbox;

fn with(mut request: Value, field: &str, value: Value) -> Value {
    request[field] = value;
    request
}

#[test]
fn the_answers_are_the_command_lines() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let request = json!({
        "model": { "name": "s.mln", "text": SMOKERS },
        "evidence": [{ "name": "s.db", "text": SMOKERS_EVIDENCE }, ""],
        "world": "cancer(Bob)",
        "violations": 5,
        "options": { "method": "plain", "cpa": false },
    });
    sandbox.write("w.db", "cancer(Bob)");
    // One body may go to several tasks, each of which warns of the fields that it does not read.
    let check = sandbox.json("melon check s.mln s.db");
    assert_eq!(server.post("check", &request).json(200)["formulas"], check["formulas"]);
    let score = sandbox.json("melon score s.mln s.db --world w.db --violations 5");
    assert_eq!(server.post("score", &request).json(200)["formulas"], score["formulas"]);

    let line = "melon solve s.mln s.db --plain --no-cpa --violations 5";
    assert_eq!(server.post("solve", &request).json(200)["threads"], sandbox.json(line)["threads"]);
    // On more threads, how many of them get work is up to the scheduler.
    let served = server.post("solve", &with(request, "threads", json!(1))).json(200);
    let local = sandbox.json(&format!("{line} --threads 1"));
    for (field, value) in local.as_object().unwrap() {
        assert!(
            ["seconds", "rounds", "warnings"].contains(&field.as_str()) || served[field] == *value,
            "{field}"
        );
    }
    assert_eq!(served["rounds"][0]["rows"], local["rounds"][0]["rows"]);

    sandbox.write("model.mln", "p(t)\n1 q(x)");
    let error = sandbox.run("melon solve model.mln --json").json();
    assert_eq!(server.post("solve", &json!({ "model": "p(t)\n1 q(x)" })).json(422), error);
    let impossible = json!({ "model": "p(t)\np(A).\n!p(A)." });
    assert_eq!(server.post("solve", &impossible).json(200)["status"], "infeasible");
}

#[test]
fn malformed_requests_are_refused() {
    let server = Server::start(&Sandbox::new(), "--max-body-size 1K");
    for request in [
        json!({}),
        json!({ "model": 1 }),
        json!({ "model": [] }),
        with(smokers(), "evidense", json!("")),
        with(smokers(), "options", json!({ "timelimit": 1 })),
        with(smokers(), "options", json!({ "gap": -1 })),
        with(smokers(), "solver", json!("gurobi")),
    ] {
        let error = server.post("solve", &request).json(400);
        assert_eq!(error["diagnostics"][0]["code"], "bad-request");
    }
    assert!(server.post("score", &smokers()).refusal(400).contains("world"));
    server.request("POST /api/v1/check", &[], "{").refusal(400);
    let large = with(smokers(), "query", json!(" ".repeat(5 << 20)));
    assert!(server.post("solve", &large).refusal(413).contains("--max-body-size"));
    server.get("/api/v1/solve").refusal(405);
    server.get("/api/v2/info").refusal(404);
    server.post("jobs/0/stop", &json!({})).refusal(404);
}

#[test]
fn a_stream_reports_progress_and_can_be_stopped() {
    let server = Server::start(&Sandbox::new(), "--max-time 600");
    let mut events = server.post("solve/stream", &intractable()).events();
    let job = events.next().unwrap()["job"].as_str().unwrap().to_owned();
    let progress = events.find(|event| event["cost"].is_number()).unwrap();
    assert_eq!(progress["event"], "progress");
    server.post(&format!("jobs/{job}/stop"), &json!({})).json(200);
    let solution: Solution =
        serde_json::from_value(events.last().unwrap()["result"].take()).unwrap();
    assert_eq!(solution.status, Status::Feasible);
    assert!(solution.cost <= progress["cost"].as_f64());

    let last = server.post("solve/stream", &json!({ "model": "1 p(" })).events().last().unwrap();
    assert_eq!([&last["event"], &last["error"]["status"]], ["error"; 2]);
}

#[test]
fn a_full_server_refuses_until_a_client_leaves() {
    let server = Server::start(&Sandbox::new(), "--max-jobs 1 --max-time 600");
    for route in ["solve", "solve/stream"] {
        let client = server.send(&format!("POST /api/v1/{route}"), &[], &intractable().to_string());
        eventually(|| server.get("/api/v1/info").json(200)["jobs"] == 1);
        let refused = server.post("check", &smokers());
        assert_eq!(refused.header("retry-after"), Some("1"));
        refused.refusal(429);
        drop(client);
        server.await_idle();
        assert_eq!(server.post("solve", &smokers()).json(200)["atoms"], json!(SMOKERS_WORLD));
    }
}

#[test]
fn solve_time_is_capped() {
    let server = Server::start(&Sandbox::new(), "--max-time 2");
    let request = with(intractable(), "options", json!({ "time_limit": 1e6 }));
    assert_eq!(server.post("solve", &request).json(200)["status"], "feasible");
}

#[test]
#[cfg(target_os = "linux")]
fn a_job_that_fails_leaves_the_server_standing() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--max-memory 100M --threads 1 --max-range 999999999");
    let greedy = json!({ "model": "n = {1, ..., 100000000}\nP(n)\n1 P(x)" });
    assert!(server.post("solve", &greedy).refusal(422).contains("--max-memory"));
    server.post("solve", &smokers()).json(200);

    for (signal, flags, message) in
        [("KILL", "--max-time 600", "the job failed"), ("STOP", "--max-time 3", "--max-time")]
    {
        let server = Server::start(&sandbox, flags);
        let mut events = server.post("solve/stream", &intractable()).events();
        events.next().unwrap();
        let Some(job) = server.children() else { return };
        sandbox.run(&format!("kill -{signal} {job}")).exits(0);
        let error = events.last().unwrap()["error"]["diagnostics"][0]["message"].to_string();
        assert!(error.contains(message), "{error}");
        server.await_idle();
        server.post("solve", &smokers()).json(200);
    }
}

#[test]
fn foreign_hosts_and_origins_are_refused() {
    let server = Server::start(&Sandbox::new(), "--allow-host lab.test");
    let status = |headers: &[&str]| server.request("GET /api/v1/info", headers, "").status;
    for host in ["localhost:1", "LOCALHOST", "[::1]:80", "lab.test:8080"] {
        assert_eq!(status(&[&format!("Host: {host}"), &format!("Origin: http://{host}")]), 200);
    }
    for host in ["other.test", "localhost.other.test", "other.test@localhost", "192.0.2.1", ""] {
        assert_eq!(status(&[&format!("Host: {host}")]), 403, "{host}");
    }
    for origin in ["http://other.test", "null", "http://127.0.0.1:1"] {
        assert_eq!(status(&[&format!("Origin: {origin}")]), 403, "{origin}");
    }
    assert_eq!(status(&["Host: localhost", "Host: other.test"]), 403);
    server.request("GET /service.json", &["Host: other.test"], "").refusal(403);
}

#[test]
fn behind_a_proxy_the_public_origin_is_let_in() {
    let server = Server::start(&Sandbox::new(), "--public-origin https://lab.test:8443");
    let status = |host: &str, origin: &str| {
        let headers = [format!("Host: {host}"), format!("Origin: {origin}")];
        server.request("GET /api/v1/info", &[&headers[0], &headers[1]], "").status
    };
    // A proxy passes the Host on, drops its port, or writes its own.
    for host in ["lab.test:8443", "lab.test", &server.address] {
        assert_eq!(status(host, "https://lab.test:8443"), 200, "{host}");
    }
    for origin in ["https://lab.test", "http://lab.test:8443", "https://other.test:8443"] {
        assert_eq!(status(&server.address, origin), 403, "{origin}");
    }
    Sandbox::new().run("melon serve --public-origin lab.test/melon").exits(2).says("a scheme");
}

#[test]
fn every_error_is_json() {
    let server = Server::start(&Sandbox::new(), "");
    for route in
        ["POST /api/v1/jobs/%ff/stop", "POST /api/v1/jobs//stop", "GET /api/v1/%ff", "GET /%ff"]
    {
        server.request(route, &[], "").refusal(404);
    }
    server.request("PUT /api/v1/solve", &[], "").refusal(405);
}

#[test]
#[cfg(target_os = "linux")]
fn thread_stacks_leave_a_job_its_memory() {
    let server = Server::start(&Sandbox::new(), "--max-memory 100M --threads 64");
    let request = with(smokers(), "options", json!({ "method": "plain" }));
    let solution = server.post("solve", &with(request, "threads", json!(64))).json(200);
    assert_eq!(solution["status"], "optimal");
    assert_eq!(solution["threads"], 64);
}

#[test]
fn a_request_takes_tables() {
    let server = Server::start(&Sandbox::new(), "");
    let tables = json!([
        { "predicate": "friends", "text": "from;to\nAnna;Bob\nChris;Bob\n" },
        { "predicate": "smokes", "text": "Anna", "header": false },
    ]);
    let solution = server.post("solve", &json!({ "model": SMOKERS, "tables": tables })).json(200);
    assert_eq!(solution["atoms"], json!(SMOKERS_WORLD));
}

#[test]
fn a_token_guards_the_api_and_any_other_address() {
    let sandbox = Sandbox::new();
    sandbox.run("melon serve --bind 192.0.2.1 --port 0").exits(2).says("needs a token");
    sandbox.run("melon serve --port 0 --token ''").exits(2);
    let server = Server::start(&sandbox, "--token sesame");
    let check =
        |headers: &[&str]| server.request("POST /api/v1/check", headers, &smokers().to_string());
    for header in ["Accept: */*", "Authorization: Bearer sesam", "Authorization: Basic sesame"] {
        check(&[header]).refusal(401);
    }
    check(&["Authorization: Bearer sesame"]).json(200);
    assert_eq!(server.get("/service.json").json(200)["api"], "api/v1");
    let port = server.address.rsplit(':').next().unwrap();
    sandbox.run(&format!("melon serve --port {port}")).exits(1).says("cannot listen");
}

#[test]
fn a_request_cannot_name_a_file() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let path = sandbox.path("s.mln").display().to_string();
    for model in [format!("#include \"{path}\""), "#include \"s.mln\"".to_owned(), path.clone()] {
        let error = server.post("check", &json!({ "model": model })).json(422);
        assert!(!error.to_string().contains("cancer"));
    }
    let named = json!({ "model": { "name": path, "text": "p(t)\n1 p(A)" } });
    assert_eq!(server.post("solve", &named).json(200)["atoms"], json!([r#"p("A")"#]));
}

#[test]
fn the_playground_is_served_with_the_isolation_headers() {
    let sandbox = Sandbox::new();
    sandbox.write("dist/index.html", "<p>page").write("dist/service.json", r#"{"api":null}"#);
    sandbox.write("dist/a b/solver.wasm", "wasm").write("dist/.hidden", "");
    sandbox.run("ln -s ../s.db dist/linked.db").exits(0);
    let server = Server::start(&sandbox, "");
    let page = server.get("/?embed");
    assert_eq!(page.header("cross-origin-opener-policy"), Some("same-origin"));
    assert_eq!(page.header("cross-origin-embedder-policy"), Some("require-corp"));
    assert_eq!(page.text(), "<p>page");
    assert_eq!(server.get("/a%20b/solver.wasm").header("content-type"), Some("application/wasm"));
    assert_eq!(server.get("/service.json").json(200)["api"], "api/v1");
    for path in ["/../s.db", "/%2e%2e/s.db", "/linked.db", "/.hidden"] {
        server.get(path).refusal(404);
    }
    sandbox.run("melon serve --port 0 --playground .").exits(1).says("not a built playground");
}

#[test]
fn no_field_is_accepted_and_ignored() {
    let server = Server::start(&Sandbox::new(), "");
    let answer = server.post("marginals", &with(smokers(), "violations", json!(1))).json(200);
    assert_eq!(answer["warnings"][0]["code"], "unused-setting");
    let answer = server.post("marginals", &with(smokers(), "solver", json!("microlp"))).json(200);
    assert_eq!(answer["solver"], "microlp");
    for task in ["marginals", "learn"] {
        let refusal = server.post(task, &with(smokers(), "solver", json!("maxwalksat")));
        assert!(refusal.refusal(400).contains("needs an ILP solver"));
    }
    server.post("solve", &with(smokers(), "task", json!("check"))).refusal(400);
}

#[test]
fn a_message_names_fields_and_routes_and_not_flags() {
    let server = Server::start(&Sandbox::new(), "");
    let error = server.post("solve", &with(smokers(), "options", json!({ "gap": 2 })));
    assert!(error.refusal(400).starts_with("`options.gap`"));
    let error = server.post("solve", &json!({ "model": "P(t)\nP(x)" })).json(422);
    assert!(error["diagnostics"][0]["hint"].as_str().unwrap().contains("/api/v1/learn"));
}
