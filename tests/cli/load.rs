//! A bounded load on a loopback server: every reply is right or a clean refusal.

use std::io::Write;
use std::thread::{self, sleep};
use std::time::Duration;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::http::{Response, Server, eventually, intractable};
use crate::sandbox::Sandbox;

const CLIENTS: u64 = 32;
const REQUESTS_EACH: usize = 8;

/// A request whose answer no other client's shares: `size` atoms, each costing 1.
fn problem(size: usize, name: u32) -> Value {
    let evidence: String = (0..size).map(|index| format!("a(C{name}_{index})\n")).collect();
    let model = "*a(t)\np(t)\n2 !a(x) v p(x)\n-1 p(x)";
    json!({ "model": model, "evidence": evidence, "world": "", "threads": 1 })
}

/// Sends until the server has room.
fn admitted(rng: &mut Rng, send: impl Fn() -> Response) -> Response {
    loop {
        let response = send();
        if response.status != 429 {
            return response;
        }
        response.refusal(429);
        sleep(Duration::from_millis(rng.u64(10..100)));
    }
}

fn one_request(server: &Server, rng: &mut Rng) {
    let (size, name) = (rng.usize(1..200), rng.u32(..));
    let good = problem(size, name);
    let is_right = |solution: &Value| {
        assert_eq!(
            (&solution["status"], &solution["cost"]),
            (&json!("optimal"), &json!(size as f64))
        );
        assert_eq!(solution["atoms"][0], format!("p(\"C{name}_0\")"));
    };
    let kind = rng.u8(..10);
    let mut post = |route, body: &Value| admitted(rng, || server.post(route, body));
    match kind {
        0 | 1 => is_right(&post("solve", &good).json(200)),
        2 => is_right(&post("solve/stream", &good).events().last().unwrap()["result"]),
        3 => assert_eq!(post("score", &good).json(200)["cost"], 2.0 * size as f64),
        4 => drop(post("check", &json!({ "model": "p(t)\n1 p(x" })).refusal(422)),
        5 => drop(post("solve", &json!({ "evidence": size })).refusal(400)),
        6 => drop(post("solve", &json!({ "model": " ".repeat(300_000) })).refusal(413)),
        // The rest leave early: during a stream, before the answer, and halfway through the body.
        7 => assert_eq!(post("solve/stream", &intractable()).events().take(2).count(), 2),
        8 => drop(server.send("POST /api/v1/solve", &[], &intractable().to_string())),
        _ => {
            let head =
                "POST /api/v1/solve HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999\r\n\r\n{";
            server.connect().write_all(head.as_bytes()).unwrap();
        }
    }
}

fn wave(server: &Server, seed: u64) {
    thread::scope(|scope| {
        for client in 0..CLIENTS {
            let mut rng = Rng::with_seed(seed * CLIENTS + client);
            scope.spawn(move || (0..REQUESTS_EACH).for_each(|_| one_request(server, &mut rng)));
        }
    });
    server.await_idle();
}

/// The server's heap in KiB and its open files, where the system tells.
fn holdings(server: &Server) -> Option<(u64, usize)> {
    let folder = format!("/proc/{}", server.process.id());
    let status = std::fs::read_to_string(format!("{folder}/status")).ok()?;
    let heap = status.split_once("RssAnon:")?.1.split_whitespace().next()?.parse().ok()?;
    Some((heap, std::fs::read_dir(format!("{folder}/fd")).ok()?.count()))
}

#[test]
fn mixed_requests_leave_memory_flat() {
    let server = Server::start(&Sandbox::new(), "--max-jobs 6 --max-body-size 200K --max-time 600");
    wave(&server, 0);
    let before = holdings(&server);
    wave(&server, 1);
    wave(&server, 2);
    if let Some(((heap, files), (heap_after, _))) = before.zip(holdings(&server)) {
        println!("the server's heap: {heap} KiB after one wave, {heap_after} KiB after three");
        assert!(heap_after < heap + 8192, "from {heap} KiB to {heap_after} KiB");
        eventually(|| holdings(&server).unwrap().1 <= files);
    }
}
