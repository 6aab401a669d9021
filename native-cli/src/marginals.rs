//! `melon marginals`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use melon_core::{Dialect, Marginal, MarginalStatus, Reply, SolverName, Task};

use crate::estimation::{self, PrecisionArgs};
use crate::exit::{Exit, Result};
use crate::input::InputArgs;
use crate::session::{Manner, Session};
use crate::spreadsheet::{CsvWriter, OutputFormat};
use crate::{progress, terminal, values};

#[derive(clap::Args)]
pub struct Args {
    /// Write a probability and an atom per line here [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write the probabilities as lines, or as a table
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    output_format: OutputFormat,

    /// One JSON object on standard output, with each atom's standard error; -o still writes the lines
    #[arg(long)]
    pub json: bool,

    /// Report CLL and AUC-PR against the true values of the query atoms in this file
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,

    /// Stop this long after the start, loading included, with the estimates so far [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, allow_negative_numbers = true)]
    time_limit: Option<f64>,

    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::small_count)]
    threads: Option<usize>,

    /// The ILP solver of any search for a world [default: highs where it is built in]
    #[arg(long, value_name = "highs|microlp", value_parser = values::choice::<SolverName>())]
    #[arg(hide_possible_values = true)]
    solver: Option<SolverName>,

    /// Seeds the sampler [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// On standard error: a live line if it is a terminal, nothing, or a JSON object per line
    #[arg(long, value_enum, value_name = "MODE", default_value_t)]
    progress: progress::Mode,

    /// No progress line, notes or summary of an answer that is exact or within the tolerance
    #[arg(long)]
    quiet: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    precision: PrecisionArgs,
}

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    let &Args { threads, progress, json, quiet, .. } = args;
    let mut task = args.precision.task(args.time_limit, args.seed);
    task.solver = args.solver;
    let manner = Manner { threads, progress, json, quiet, started };
    let mut session = Session::open(&args.input, Task::Marginals(task.clone()), manner)?;
    task.truth = session.read(args.truth.as_deref())?;
    let destination = session.destination(args.output.as_deref())?;

    let Reply::Marginals(reply) = session.ask(Task::Marginals(task))? else { unreachable!() };
    if !estimation::has_probabilities(&reply.answer) {
        destination.leave_unwritten();
    } else if !args.json || args.output.is_some() {
        let marginals = &reply.answer.marginals;
        let to_terminal = destination.is_terminal();
        destination.write(|out| match args.output_format {
            OutputFormat::Text => write_lines(out, marginals, to_terminal),
            OutputFormat::Csv => {
                write_table(CsvWriter::new(out, to_terminal), session.model.dialect(), marginals)
            }
        })?;
    }
    if args.json {
        terminal::json(reply)?;
    }
    session.warn(&reply.answer.warnings);
    let status = reply.answer.status;
    if !args.quiet || !matches!(status, MarginalStatus::Exact | MarginalStatus::Estimated) {
        estimation::tell(reply, &session.watch);
    }
    reply.truth.iter().for_each(estimation::tell_truth);
    Ok(status.into())
}

fn write_lines(out: &mut dyn Write, marginals: &[Marginal], to_terminal: bool) -> io::Result<()> {
    marginals.iter().try_for_each(|Marginal { atom, probability, .. }| {
        let atom = terminal::inert_if(to_terminal, atom);
        writeln!(out, "{probability:.4} {atom}")
    })
}

fn write_table(table: CsvWriter, dialect: Dialect, marginals: &[Marginal]) -> io::Result<()> {
    let atoms = marginals.iter().map(|entry| (&*entry.atom, format!("{:.6}", entry.probability)));
    table.atoms(dialect, "probability", atoms)
}
