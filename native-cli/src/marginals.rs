//! `melon marginals`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use melon_core::{Dialect, Marginal, MarginalStatus};

use crate::destination::Destination;
use crate::estimation::{Estimation, PrecisionArgs};
use crate::exit::{Exit, Result};
use crate::input::{InputArgs, Loaded};
use crate::spreadsheet::{OutputFormat, Sheet};
use crate::watch::Watch;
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
    let options = args.precision.options(args.time_limit, args.seed);
    let progress = args.progress.unless(args.quiet || args.input.is_typed_in());
    let watch = Watch::start(args.threads, options.time_limit, progress, started)?;
    let Loaded { model, files, .. } =
        watch.load(|| args.input.load(), || Estimation::give_up(&watch, args.json))?;
    terminal::warnings(model.warnings(), args.quiet);
    let truth = args.truth.as_deref().map(|path| files.read_truth(model, path)).transpose()?;
    let destination = Destination::open(args.output.as_deref(), &files.paths())?;

    let estimation = Box::leak(Box::new(Estimation::run(model, &options, &watch)?));
    let own_warnings = estimation.answer.warnings.clone();
    estimation.finish(model, truth.as_ref(), args.precision.min_probability);
    if !estimation.has_probabilities() {
        destination.leave_unwritten();
    } else if !args.json || args.output.is_some() {
        let marginals = &estimation.answer.marginals;
        let to_terminal = destination.is_terminal();
        destination.write(|out| match args.output_format {
            OutputFormat::Text => write_lines(out, marginals, to_terminal),
            OutputFormat::Csv => {
                write_table(Sheet::new(out, to_terminal), model.dialect(), marginals)
            }
        })?;
    }
    if args.json {
        terminal::json(estimation)?;
    }
    terminal::diagnostics(&own_warnings);
    let status = estimation.answer.status;
    if !args.quiet || !matches!(status, MarginalStatus::Exact | MarginalStatus::Estimated) {
        estimation.tell(&watch);
    }
    estimation.tell_truth();
    Ok(status.into())
}

fn write_lines(out: &mut dyn Write, marginals: &[Marginal], to_terminal: bool) -> io::Result<()> {
    marginals.iter().try_for_each(|Marginal { atom, probability, .. }| {
        let atom = terminal::inert_if(to_terminal, atom);
        writeln!(out, "{probability:.4} {atom}")
    })
}

fn write_table(sheet: Sheet, dialect: Dialect, marginals: &[Marginal]) -> io::Result<()> {
    let atoms = marginals.iter().map(|own| (&*own.atom, format!("{:.6}", own.probability)));
    sheet.atoms(dialect, "probability", &Vec::from_iter(atoms))
}
