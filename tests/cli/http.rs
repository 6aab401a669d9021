//! A `melon serve` on a free loopback port, and a client for it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::models;
use crate::sandbox::Sandbox;

/// Far more than any step needs, even on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(90);

pub fn smokers() -> Value {
    json!({ "model": models::SMOKERS, "evidence": models::SMOKERS_EVIDENCE })
}

pub fn intractable() -> Value {
    let (model, evidence) = models::intractable();
    json!({ "model": model, "evidence": evidence, "threads": 1 })
}

pub struct Server {
    pub process: Child,
    pub address: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }
}

impl Server {
    pub fn start(sandbox: &Sandbox, flags: &str) -> Self {
        let mut command = sandbox.command(&format!("melon serve --port 0 {flags}"));
        let mut process = command.stderr(Stdio::inherit()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address =
            line.split_once("http://").unwrap().1.trim_end_matches(['/', '\n']).to_owned();
        assert!(address.starts_with("127.0.0.1:"), "{line}");
        Self { process, address }
    }

    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    /// Sends `route`, such as `GET /`, in HTTP/1.0, whose responses come in no chunks.
    pub fn send(&self, route: &str, headers: &[&str], body: &str) -> TcpStream {
        let mut head = format!("{route} HTTP/1.0\r\nContent-Length: {}\r\n", body.len());
        if !headers.iter().any(|header| header.starts_with("Host:")) {
            head += &format!("Host: {}\r\n", self.address);
        }
        head.extend(headers.iter().flat_map(|header| [header, "\r\n"]));
        let mut stream = self.connect();
        stream.write_all(format!("{head}\r\n{body}").as_bytes()).unwrap();
        stream
    }

    pub fn request(&self, route: &str, headers: &[&str], body: &str) -> Response {
        let mut body = BufReader::new(self.send(route, headers, body));
        let lines = body.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
        let head: Vec<String> = lines.collect();
        Response { status: head[0][9..12].parse().unwrap(), head, body }
    }

    pub fn get(&self, path: &str) -> Response {
        self.request(&format!("GET {path}"), &[], "")
    }

    pub fn post(&self, route: &str, body: &Value) -> Response {
        self.request(&format!("POST /api/v1/{route}"), &[], &body.to_string())
    }

    /// The processes of its jobs, where the system lists them.
    pub fn children(&self) -> Option<String> {
        let id = self.process.id();
        std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).ok()
    }

    /// Waits until no job runs, and no job's process is left.
    pub fn await_idle(&self) {
        eventually(|| self.get("/api/v1/info").json(200)["jobs"] == 0);
        assert_eq!(self.children().unwrap_or_default(), "");
    }
}

#[track_caller]
pub fn eventually(holds: impl Fn() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < PATIENCE, "it never came to pass");
        sleep(Duration::from_millis(20));
    }
}

pub struct Response {
    pub status: u16,
    head: Vec<String>,
    body: BufReader<TcpStream>,
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    pub fn text(self) -> String {
        std::io::read_to_string(self.body).unwrap()
    }

    #[track_caller]
    pub fn json(self, status: u16) -> Value {
        let (actual, text) = (self.status, self.text());
        assert_eq!(actual, status, "{text:.2000}");
        serde_json::from_str(&text).unwrap()
    }

    /// The first message of an error.
    #[track_caller]
    pub fn refusal(self, status: u16) -> String {
        let error = self.json(status);
        assert_eq!(error["status"], "error");
        error["diagnostics"][0]["message"].as_str().unwrap().to_owned()
    }

    pub fn events(self) -> impl Iterator<Item = Value> {
        assert_eq!(self.header("content-type"), Some("application/x-ndjson"));
        self.body.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap())
    }
}
