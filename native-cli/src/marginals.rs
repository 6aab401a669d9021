//! `melon marginals`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use melon_core::{Dialect, MarginalStatus, Marginals, Reply, SolverName, Task};

use crate::estimation::{self, PrecisionArgs, probability};
use crate::exit::{Exit, Failure, Result};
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
    #[command(flatten)]
    questions: QuestionArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Questions")]
struct QuestionArgs {
    /// The probability of this formula, once for each constant of a free variable
    #[arg(long, value_name = "FORMULA")]
    ask: Vec<String>,
    /// Count only the worlds in which this formula holds
    #[arg(long, value_name = "FORMULA")]
    given: Vec<String>,
    /// The distribution of how many atoms of this predicate or pattern are true
    #[arg(long, value_name = "PATTERN")]
    count: Vec<String>,
    /// Draw N worlds from the distribution
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    samples: usize,
}

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    let &Args { threads, progress, json, quiet, .. } = args;
    let mut task = args.precision.task(args.time_limit, args.seed);
    task.solver = args.solver;
    let QuestionArgs { ask, given, count, samples } = &args.questions;
    (task.options.ask, task.options.count) = (ask.clone(), count.clone());
    (task.options.samples, task.given) = (*samples, given.clone());
    if args.output_format == OutputFormat::Csv && *samples > 0 && ask.len() + count.len() > 0 {
        let failure = Failure::usage("one table cannot hold both sampled worlds and questions");
        return Err(failure.with_hint("use --json, or two runs"));
    }
    let manner = Manner { threads, progress, json, quiet, started };
    let mut session = Session::open(&args.input, Task::Marginals(task.clone()), manner)?;
    task.truth = session.read(args.truth.as_deref())?;
    let destination = session.destination(args.output.as_deref())?;

    let Reply::Marginals(reply) = session.ask(Task::Marginals(task))? else { unreachable!() };
    if !estimation::has_probabilities(&reply.answer) {
        destination.leave_unwritten();
    } else if !args.json || args.output.is_some() {
        let answer = &reply.answer;
        let to_terminal = destination.is_terminal();
        destination.write(|out| match args.output_format {
            OutputFormat::Text => write_lines(out, answer, to_terminal),
            OutputFormat::Csv => {
                write_table(CsvWriter::new(out, to_terminal), session.model.dialect(), answer)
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

/// Each atom, formula and count, with its probability.
fn entries(answer: &Marginals) -> impl Iterator<Item = (Cow<'_, str>, f64)> {
    let atoms = answer.marginals.iter().map(|entry| (Cow::from(&entry.atom), entry.probability));
    let formulas =
        answer.questions.iter().map(|entry| (Cow::from(&entry.formula), entry.probability));
    let counts = answer.counts.iter().flat_map(|count| {
        let possible = count.probabilities.iter().enumerate().filter(|(_, chance)| **chance > 0.0);
        possible.map(|(number, &chance)| {
            (Cow::from(format!("count({}) = {number}", count.pattern)), chance)
        })
    });
    atoms.chain(formulas).chain(counts)
}

fn write_lines(out: &mut dyn Write, answer: &Marginals, to_terminal: bool) -> io::Result<()> {
    for (text, chance) in entries(answer) {
        writeln!(out, "{} {}", probability(chance, 4), terminal::inert_if(to_terminal, &text))?;
    }
    for (index, world) in answer.worlds.iter().enumerate() {
        writeln!(out, "\n// world {}", index + 1)?;
        world
            .atoms
            .iter()
            .try_for_each(|atom| writeln!(out, "{}", terminal::inert_if(to_terminal, atom)))?;
    }
    Ok(())
}

/// One table holds one kind of row: sampled worlds, or else questions, or else atoms by their arguments.
fn write_table(mut table: CsvWriter, dialect: Dialect, answer: &Marginals) -> io::Result<()> {
    if !answer.worlds.is_empty() {
        let numbered = answer.worlds.iter().zip(1..);
        let atoms = numbered.flat_map(|(world, number): (_, u32)| {
            world.atoms.iter().map(move |atom| (&**atom, number))
        });
        return table.atoms(dialect, "world", atoms);
    }
    if answer.questions.is_empty() && answer.counts.is_empty() {
        let atoms =
            answer.marginals.iter().map(|entry| (&*entry.atom, probability(entry.probability, 6)));
        return table.atoms(dialect, "probability", atoms);
    }
    table.row(["question", "probability"])?;
    entries(answer).try_for_each(|(text, chance)| table.row([&*text, &probability(chance, 6)]))?;
    table.finish()
}
