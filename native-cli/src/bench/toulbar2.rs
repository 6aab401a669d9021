//! toulbar2 on the exported problem, as an outside peer. The export counts towards its time.

use std::io;
use std::process::{Command, Stdio};

use melon_core::Status;
use serde::Deserialize;

use super::measure::{Measurement, Method, Point, Runner, read_json};
use super::process::observe;
use super::suite::Benchmark;

const PROGRAM: &str = "toulbar2";

#[derive(Deserialize)]
struct Map {
    offset: f64,
    scale: f64,
}

pub fn is_installed() -> bool {
    Command::new(PROGRAM).arg("-help").stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok()
}

pub fn measure(runner: &Runner, benchmark: &Benchmark, threads: usize) -> io::Result<Measurement> {
    let [problem, map] = ["problem.wcnf", "map.json"].map(|name| runner.scratch.join(name));
    let mut command = runner.command("export", benchmark, threads);
    command.args(["--format=wcnf", "--classic", "-o"]).arg(&problem).arg("--map").arg(&map);
    let export = observe(command, None, runner.time_limit)?;
    let mut run = Measurement::failed(Method::Toulbar2, threads, &export);
    if !export.exit.success() {
        run.error = run.error.map(|error| format!("export: {error}"));
        return Ok(run);
    }
    let Map { offset, scale } = read_json(&map)?;

    let mut command = Command::new(PROGRAM);
    command.arg(&problem).current_dir(&runner.scratch);
    let search = observe(command, None, runner.time_limit - export.seconds)?;
    run.peak_memory = run.peak_memory.max(search.peak_memory);
    let mut status = Status::Unknown;
    let mut point = Point::default();
    for (seconds, line) in &search.lines {
        let after = |prefix: &str| Some(offset + first_number(line.strip_prefix(prefix)?)? / scale);
        if let Some(cost) = after("New solution:") {
            (status, point.cost) = (Status::Feasible, Some(cost));
        } else if let Some(bound) = after("Optimality gap:").or(after("Initial lower and upper")) {
            point.lower_bound = Some(bound);
        } else if let Some(cost) = after("Optimum:") {
            status = Status::Optimal;
            point = Point { cost: Some(cost), lower_bound: Some(cost), gap: Some(0.0), ..point };
        } else if line.starts_with("No solution") {
            status = Status::Infeasible;
        } else {
            continue;
        }
        point.seconds = export.seconds + seconds;
        run.trace.push(point);
    }
    run.end = Point { seconds: export.seconds + search.seconds, ..point };
    run.trace.push(run.end);
    if search.exit.success() || search.overran {
        (run.status, run.error) = (Some(status), None);
    } else {
        run.error = Some(search.complaint());
    }
    Ok(run)
}

fn first_number(text: &str) -> Option<f64> {
    text.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}
