//! `melon bench`. Every run is a child process, so its time and memory are a user's.

mod measure;
mod plot;
mod process;
mod report;
mod shapes;
mod suite;
mod toulbar2;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, io, thread};

use clap::ValueEnum;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::destination::Destination;
use crate::engine;
use crate::exit::{Exit, Failure, Result};
use crate::{terminal, values};
use measure::{Measurement, Method, Runner};
use report::{Report, Results};
use suite::Benchmark;

#[derive(clap::Args)]
pub struct Args {
    /// Holds folders of prog.mln, evidence.db and maybe query.db [default: generated models]
    dir: Option<PathBuf>,

    /// Run only these benchmarks; the generated ones are rc, ie, lp, pr and er
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,

    /// Run only these methods [default: all, with toulbar2 if it is installed]
    #[arg(long, value_delimiter = ',')]
    methods: Vec<Method>,

    /// The default method runs on each, the others on the largest [default: 1, 2, 4 ... cores]
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = values::small_count)]
    threads: Vec<usize>,

    /// Runs of each method, of which the one with the median time is reported
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = values::small_count)]
    repeats: usize,

    /// For each run [default: 3, or 10 with DIR]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time_limit: Option<f64>,

    /// The size of the generated models; 1 is about that of the paper's
    #[arg(long, default_value_t = 0.1, value_parser = scale, conflicts_with = "dir")]
    scale: f64,

    /// Seeds the generators and local search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Write the generated models into this folder, and run nothing
    #[arg(long, value_name = "DIR", conflicts_with_all = ["dir", "output", "json"])]
    generate: Option<PathBuf>,

    /// Write results.json and a plot per benchmark, NAME.svg, into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// One JSON object on standard output, instead of tables
    #[arg(long)]
    pub json: bool,
}

fn scale(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value| *value > 0.0 && *value <= 1000.0);
    value.ok_or("expected a number above 0 and at most 1000")
}

fn failed(error: io::Error) -> Failure {
    Failure::system(format!("cannot run the benchmark: {error}"))
}

pub fn run(args: &Args) -> Result<Exit> {
    if let Some(folder) = &args.generate {
        suite::generate(folder, &args.only, args.scale, args.seed)?;
        return Ok(Exit::Success);
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let (threads, plan) = plan(args, cores)?;
    let scratch = tempfile::Builder::new().prefix("melon-bench-").tempdir().map_err(failed)?;
    let benchmarks = match &args.dir {
        Some(folder) => suite::find(folder, &args.only)?,
        None => suite::generate(scratch.path(), &args.only, args.scale, args.seed)?,
    };
    let outputs = args.output.as_deref().map(|folder| outputs(folder, &benchmarks)).transpose()?;
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&interrupted)).map_err(failed)?;
    }

    let runner = Runner {
        melon: engine::own_program()?,
        scratch: scratch.path().to_owned(),
        time_limit: args.time_limit.unwrap_or(if args.dir.is_some() { 10.0 } else { 3.0 }),
        seed: args.seed,
    };
    let mut report = Report {
        version: 1,
        melon: env!("CARGO_PKG_VERSION"),
        solver: engine::SOLVERS[0],
        cores,
        threads,
        time_limit: runner.time_limit,
        seed: args.seed,
        scale: args.dir.is_none().then_some(args.scale),
        benchmarks: Vec::new(),
    };
    for benchmark in benchmarks.iter().take_while(|_| !interrupted.load(Ordering::Relaxed)) {
        let runs =
            compare(&runner, benchmark, &plan, args.repeats, &interrupted).map_err(failed)?;
        report.benchmarks.push(Results { name: benchmark.name.clone(), runs });
    }

    if args.json { terminal::json(&report) } else { terminal::print(&report.to_string()) }?;
    if let Some((json, plots)) = &outputs {
        json.write_json(&report)?;
        for (benchmark, plot) in report.benchmarks.iter().zip(plots) {
            plot.write(|out| out.write_all(plot::svg(benchmark, threads).as_bytes()))?;
        }
    } else if !args.json {
        terminal::note(
            "bench-output",
            "add -o DIR for these results as JSON, and plots of cost and bound",
        );
    }
    Ok(Exit::Success)
}

/// The most threads, and each method and thread count to run.
fn plan(args: &Args, cores: usize) -> Result<(usize, Vec<(Method, usize)>)> {
    let mut counts = args.threads.clone();
    if counts.is_empty() {
        counts = (0..=cores.ilog2()).map(|power| 1 << power).chain([cores]).collect();
    }
    counts.sort_unstable();
    counts.dedup();
    let most = counts[counts.len() - 1];

    let mut methods = Method::value_variants().to_vec();
    methods.retain(|method| args.methods.is_empty() || args.methods.contains(method));
    if methods.contains(&Method::Toulbar2) && !toulbar2::is_installed() {
        if !args.methods.is_empty() {
            return Err(Failure::usage("toulbar2 is not on PATH"));
        }
        methods.retain(|&method| method != Method::Toulbar2);
    }
    let all = methods.iter().flat_map(|&method| counts.iter().map(move |&count| (method, count)));
    Ok((most, all.filter(|&(method, count)| method == Method::Default || count == most).collect()))
}

/// Where the JSON and each plot will go.
fn outputs(folder: &Path, benchmarks: &[Benchmark]) -> Result<(Destination, Vec<Destination>)> {
    fs::create_dir_all(folder).map_err(|error| Failure::file("write", folder, error))?;
    let inputs: Vec<PathBuf> = benchmarks.iter().flat_map(Benchmark::files).collect();
    let open = |name: &str| Destination::open(Some(&folder.join(name)), &inputs);
    let plots = benchmarks.iter().map(|benchmark| open(&format!("{}.svg", benchmark.name)));
    Ok((open("results.json")?, plots.collect::<Result<_>>()?))
}

/// After an interrupt, returns the runs that it did not cut short.
fn compare(
    runner: &Runner,
    benchmark: &Benchmark,
    plan: &[(Method, usize)],
    repeats: usize,
    interrupted: &AtomicBool,
) -> io::Result<Vec<Measurement>> {
    let mut medians = Vec::new();
    for &(method, threads) in plan {
        let mut runs = Vec::new();
        for _ in 0..repeats {
            runs.push(runner.measure(benchmark, method, threads)?);
            if interrupted.load(Ordering::Relaxed) {
                return Ok(medians);
            }
        }
        let times = runs.iter().map(|run| run.end.seconds).collect();
        runs.sort_by(|a, b| a.end.seconds.total_cmp(&b.end.seconds));
        let run = Measurement { repeats: times, ..runs.swap_remove(repeats / 2) };
        let (name, status) = (terminal::inert(&benchmark.name), report::status(&run));
        let (label, seconds) = (method.label(), run.end.seconds);
        terminal::tell(&format!("{name}, {label}, threads {threads}: {status}, {seconds:.2} s\n"));
        medians.push(run);
    }
    Ok(medians)
}
