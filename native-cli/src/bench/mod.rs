//! `melon bench`. Every run is a child process, so its time and memory are a user's.

mod charts;
mod compare;
mod discover;
mod journal;
mod known;
mod markup;
mod measure;
mod output;
mod plot;
mod process;
mod report;
mod setup;
mod shapes;
mod size;
mod suite;
mod svg;
mod tables;
mod toulbar2;
mod verify;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{io, thread};

use clap::ValueEnum;
use melon_core::Diagnostic;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::engine;
use crate::exit::{Exit, Failure, Result};
use crate::{terminal, values};
use compare::Comparison;
use journal::Journal;
use measure::{Method, Runner};
use output::Output;
use report::{Report, Results};
use setup::Setup;

#[derive(clap::Args)]
pub struct Args {
    /// Holds .mln, .uai and .wcnf files at any depth, and maybe optima.csv [default: generated models]
    dir: Option<PathBuf>,

    /// Run only these benchmarks or subfolders; the generated ones are rc, ie, lp, pr and er
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,

    /// Run only these methods [default: all, with toulbar2 if it is installed]
    #[arg(long, value_delimiter = ',')]
    methods: Vec<Method>,

    /// The default method runs on each, the others on the largest [default: 1, 2, 4 ... cores]
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = values::small_count)]
    threads: Vec<usize>,

    /// Run each method with this many seeds, from --seed upwards
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = values::small_count)]
    seeds: usize,

    /// Runs with each seed. Of all of them, the one with the median time is reported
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

    /// A table of known values, besides each optima.csv or optima.tsv in DIR
    #[arg(long, value_name = "FILE")]
    optima: Option<PathBuf>,

    /// Write the generated models into this folder, and run nothing
    #[arg(long, value_name = "DIR", conflicts_with_all = ["dir", "output", "json"])]
    generate: Option<PathBuf>,

    /// Write the results as JSON, CSV, Markdown, LaTeX and SVG plots into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// Take the runs that the output folder's journal has, and make only the others
    #[arg(long, requires = "output")]
    resume: bool,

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
    let (mut benchmarks, mut tables) = match &args.dir {
        Some(folder) => discover::find(folder)?,
        None => (suite::generate(scratch.path(), &args.only, args.scale, args.seed)?, Vec::new()),
    };
    tables.extend(args.optima.clone().map(|path| known::Table { path, folder: String::new() }));
    tables.iter().try_for_each(|table| table.assign(&mut benchmarks))?;
    let benchmarks = suite::select(benchmarks, &args.only, |benchmark| &benchmark.name)?;
    let open = |folder| Output::prepare(folder, &benchmarks, &tables);
    let output = args.output.as_deref().map(open).transpose()?;

    let runner = Runner {
        melon: engine::own_program()?,
        scratch: scratch.path().to_owned(),
        time_limit: args.time_limit.unwrap_or(if args.dir.is_some() { 10.0 } else { 3.0 }),
        interrupted: interrupt_flag().map_err(failed)?,
    };
    let has_toulbar2 = plan.iter().any(|&(method, _)| method == Method::Toulbar2);
    let setup = Setup::observe(&runner.melon, has_toulbar2)?;
    let journal = Journal::open(args.output.as_deref(), args.resume, &setup, runner.time_limit)?;
    let mut report = Report {
        version: 1,
        melon: env!("CARGO_PKG_VERSION"),
        solver: engine::SOLVERS[0],
        setup,
        cores,
        threads,
        time_limit: runner.time_limit,
        seed: args.seed,
        seeds: args.seeds,
        scale: args.dir.is_none().then_some(args.scale),
        interrupted: false,
        benchmarks: Vec::new(),
        warnings: Vec::new(),
    };
    let mut comparison = Comparison { args, plan, runner, journal };
    for benchmark in &benchmarks {
        report.benchmarks.extend(comparison.on(benchmark)?);
    }
    report.interrupted = comparison.runner.is_interrupted();
    report.warnings.extend(verify::busy_machine(&report.benchmarks));
    comparison.journal.tell_reuse();
    conclude(args, &report, output)
}

fn interrupt_flag() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&flag))?;
    }
    Ok(flag)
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
    if methods.contains(&Method::Toulbar2) && toulbar2::version().is_none() {
        if !args.methods.is_empty() {
            return Err(Failure::usage("toulbar2 is not on PATH"));
        }
        methods.retain(|&method| method != Method::Toulbar2);
    }
    let all = methods.iter().flat_map(|&method| counts.iter().map(move |&count| (method, count)));
    Ok((most, all.filter(|&(method, count)| method == Method::Default || count == most).collect()))
}

/// Prints and writes the results, and then says what is wrong with them.
fn conclude(args: &Args, report: &Report, output: Option<Output>) -> Result<Exit> {
    if args.json { terminal::json(report) } else { terminal::print(&markup::text(report)) }?;
    match output {
        Some(output) => output.write(report)?,
        None if args.json => {}
        None => terminal::note("bench-output", "add -o DIR for tables, plots and a journal"),
    }
    if report.interrupted && args.output.is_some() {
        terminal::note("bench-resume", "to go on, give the same command with --resume");
    }
    terminal::diagnostics(&report.warnings);
    let mut exit = Exit::Success;
    for Results { name, contradictions, .. } in &report.benchmarks {
        for contradiction in contradictions {
            let message = format!("{}: {contradiction}", terminal::inert(name));
            terminal::diagnostics([&Diagnostic::error("contradiction", message)]);
            exit = Exit::BadInput;
        }
    }
    Ok(exit)
}
