//! `melon learn`.

use std::io;
use std::path::PathBuf;
use std::time::Instant;

use melon_core::LearnedWeight;

use crate::destination::Destination;
use crate::exit::{Exit, Result};
use crate::files::Files;
use crate::input::InputArgs;
use crate::spreadsheet::{CsvWriter, OutputFormat};
use crate::training::{self, LearningArgs};
use crate::watch::Watch;
use crate::{progress, terminal, values};

#[derive(clap::Args)]
#[command(mut_arg("evidence", |arg| {
    arg.value_name("DATABASE").help("Each is one whole world, in which unlisted atoms are false")
}))]
#[command(mut_arg("query", |arg| arg.help("The predicates to predict [default: all without a `*`]")))]
pub struct Args {
    /// Write the learned model here [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write the learned model, or a table of its weights
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    output_format: OutputFormat,

    /// One JSON object on standard output; -o still writes the model
    #[arg(long)]
    pub json: bool,

    /// Stop this long after the start, with the best weights so far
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

    /// No progress line, notes, table of weights, or summary of a run that converged
    #[arg(long)]
    quiet: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    learning: LearningArgs,
}

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    let progress = args.progress.unless(args.quiet || args.input.is_typed_in());
    let mut watch = Watch::start(args.threads, args.time_limit, progress, started)?;
    let files = Files::new(args.input.limits.get());
    let input = training::read(&args.input, &files, &watch, args.json)?;
    Destination::open(args.output.as_deref(), &files.paths())?;

    let learned = training::run(input, args.learning.task(args.time_limit, args.seed), &mut watch)?;
    // Only now are the included files known, which must not be written over either.
    let destination = Destination::open(args.output.as_deref(), &files.paths())?;
    terminal::warnings(&learned.warnings, args.quiet);
    if !args.json || args.output.is_some() {
        let to_terminal = destination.is_terminal();
        destination.write(|out| match args.output_format {
            OutputFormat::Text => training::write_model(out, &learned, to_terminal),
            OutputFormat::Csv => write_table(CsvWriter::new(out, to_terminal), &learned.weights),
        })?;
    }
    if args.json {
        terminal::json(&learned)?;
    }
    training::tell(&learned, &watch, args.quiet);
    Ok(Exit::Success)
}

fn write_table(mut table: CsvWriter, weights: &[LearnedWeight]) -> io::Result<()> {
    table.row(["formula", "weight", "count", "expected_count"])?;
    for weight in weights {
        let figures = [Some(weight.weight), weight.count, weight.expected_count];
        let figures =
            figures.map(|figure| figure.map(|value| value.to_string()).unwrap_or_default());
        table.row([&weight.formula].into_iter().chain(&figures).map(String::as_str))?;
    }
    table.finish()
}
