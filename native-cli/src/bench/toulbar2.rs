//! toulbar2 on the exported problem, as an outside peer. The export counts towards its time.

use std::io;
use std::process::Command;

use melon_core::{Diagnostic, Status};
use serde::Deserialize;

use super::measure::{Measurement, Point, Runner, Trial, read_json};
use super::process::observe;
use super::suite::Benchmark;

const PROGRAM: &str = "toulbar2";

#[derive(Deserialize)]
struct Map {
    offset: f64,
    scale: f64,
    warnings: Vec<Diagnostic>,
}

/// `None` if it is not installed.
pub fn version() -> Option<String> {
    let help = Command::new(PROGRAM).arg("-help").output().ok()?.stdout;
    let help = String::from_utf8_lossy(&help);
    let version = help.split_once("version :").and_then(|(_, rest)| rest.split([',', '\n']).next());
    Some(version.unwrap_or("unknown").trim().to_owned())
}

pub fn measure(runner: &Runner, benchmark: &Benchmark, trial: Trial) -> io::Result<Measurement> {
    let [problem, map] = ["problem.wcnf", "map.json"].map(|name| runner.scratch.join(name));
    let mut command = runner.command("export", benchmark);
    command.arg(format!("--threads={}", trial.threads));
    command.args(["--format=wcnf", "--classic", "-o"]).arg(&problem).arg("--map").arg(&map);
    let export = observe(command, None, runner.time_limit, &runner.interrupted)?;
    let mut run = Measurement::failed(trial, &export);
    if !export.exit.success() {
        run.error = run.error.map(|error| format!("export: {error}"));
        return Ok(run);
    }
    let Map { offset, scale, warnings } = read_json(&map)?;
    run.rounded = warnings.iter().any(|warning| warning.code == "rounded-weights");

    // Its own seed is 1 unless it is told otherwise, and must fit a C `int`.
    run.flags.push(format!("-seed={}", trial.seed % i32::MAX as u64 + 1));
    let mut command = Command::new(PROGRAM);
    command.arg(&problem).args(&run.flags).current_dir(&runner.scratch);
    let search = observe(command, None, runner.time_limit - export.seconds, &runner.interrupted)?;
    run.cpu_seconds += search.cpu_seconds;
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
            point = Point { cost: Some(cost), lower_bound: Some(cost), ..point };
        } else if line.starts_with("No solution") {
            status = Status::Infeasible;
        } else {
            continue;
        }
        if let (Some(cost), Some(bound)) = (point.cost, point.lower_bound) {
            // As Melon's gap, it leaves out the cost that no world can avoid.
            point.gap = Some(if bound < cost { (cost - bound) / (cost - offset) } else { 0.0 });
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
