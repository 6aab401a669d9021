//! `melon solve`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use melon_core::{Dialect, RankedWorld, Status};

use crate::answer::{self, Answer, Extras};
use crate::destination::Destination;
use crate::exit::{Exit, Result};
use crate::input::{InputArgs, Loaded};
use crate::run::{Run, SearchArgs};
use crate::spreadsheet::{OutputFormat, Sheet};
use crate::{progress, score, summary, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// Write the true query atoms here, readable again as evidence [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write the atoms as lines of evidence, or as a table
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    output_format: OutputFormat,

    /// One JSON object on standard output; -o still writes the atoms
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    extras: Extras,

    /// Report precision, recall and F1 against the true values of the query atoms in this file
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,

    /// Show what each round of cutting planes added
    #[arg(long)]
    rounds: bool,

    /// On standard error: a live line if it is a terminal, nothing, or a JSON object per line
    #[arg(long, value_enum, value_name = "MODE", default_value_t)]
    progress: progress::Mode,

    /// No progress line, notes or summary of a proven optimum
    #[arg(long)]
    quiet: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    search: SearchArgs,
}

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    let progress = args.progress.unless(args.quiet || args.input.is_typed_in());
    let mut run = Run::start(&args.search, progress, started)?;
    let Loaded { model, files, .. } = run.load(|| args.input.load(), args.json)?;
    terminal::warnings(model.warnings(), args.quiet);
    let truth = args.truth.as_deref().map(|path| files.read_truth(model, path)).transpose()?;
    let destination = Destination::open(args.output.as_deref(), &files.paths())?;
    if args.extras.all_atoms {
        answer::check_listable(model, &args.input.limits.get())?;
    }

    let solution = run.solve(model)?;
    terminal::diagnostics(&solution.warnings);
    let answer = Box::leak(Box::new(Answer::new(model, solution, run.solver(), args.extras)));
    answer.compare(truth.as_ref());
    let solution = &answer.solution;
    let worlds = solution.worlds.as_deref().filter(|worlds| !worlds.is_empty() && !args.json);
    let is_csv = args.output_format == OutputFormat::Csv;
    // On standard output, the JSON or the list of worlds takes the place of the atoms.
    let is_replaced = args.output.is_none() && (args.json || worlds.is_some());
    if solution.world.is_none() {
        destination.leave_unwritten();
    } else if !is_replaced && is_csv {
        destination.write(|out| {
            write_table(Sheet::new(out, destination.is_terminal()), model.dialect(), answer)
        })?;
    } else if !is_replaced {
        destination.write(|out| write_atoms(out, answer, destination.is_terminal()))?;
    }
    if let Some(worlds) = worlds {
        let to_terminal = Destination::Stdout.is_terminal();
        terminal::stdout(|out| match is_csv {
            true => write_worlds_table(Sheet::new(out, to_terminal), model.dialect(), worlds),
            false => write_worlds(out, worlds, to_terminal),
        })?;
    }
    if args.json {
        terminal::json(answer)?;
    } else if let Some(score) = &answer.score {
        terminal::tell(&format!("\n{}\n", score::table(score, true)));
    }
    if args.rounds {
        terminal::tell(&format!("\n{}\n", summary::rounds(solution)));
    }
    if !args.quiet || solution.status != Status::Optimal {
        summary::tell(solution, &run);
    }
    answer.truth.iter().for_each(summary::tell_truth);
    Ok(solution.status.into())
}

fn write_atoms(out: &mut dyn Write, answer: &Answer, to_terminal: bool) -> io::Result<()> {
    let mut line = |value: bool, atom: &str| {
        let atom = terminal::inert_if(to_terminal, atom);
        writeln!(out, "{}{atom}", if value { "" } else { "!" })
    };
    match &answer.values {
        Some(values) => values.iter().try_for_each(|atom| line(atom.value, &atom.text)),
        None => answer.solution.atoms.iter().try_for_each(|atom| line(true, atom)),
    }
}

fn write_table(sheet: Sheet, dialect: Dialect, answer: &Answer) -> io::Result<()> {
    let atoms = match &answer.values {
        Some(values) => {
            Vec::from_iter(values.iter().map(|atom| (&*atom.text, atom.value.to_string())))
        }
        None => answer.solution.atoms.iter().map(|atom| (&**atom, true.to_string())).collect(),
    };
    sheet.atoms(dialect, "value", &atoms)
}

fn write_worlds_table(sheet: Sheet, dialect: Dialect, worlds: &[RankedWorld]) -> io::Result<()> {
    let ranked = worlds.iter().zip(1..);
    let atoms = ranked.flat_map(|(world, rank): (_, u32)| {
        world.atoms.iter().map(move |atom| (&**atom, rank.to_string()))
    });
    sheet.atoms(dialect, "world", &Vec::from_iter(atoms))
}

fn write_worlds(out: &mut dyn Write, worlds: &[RankedWorld], to_terminal: bool) -> io::Result<()> {
    for (index, RankedWorld { cost, open_cost, atoms, .. }) in worlds.iter().enumerate() {
        let (gap, open) =
            (if index > 0 { "\n" } else { "" }, summary::open_cost_if_hidden(*cost, *open_cost));
        writeln!(out, "{gap}// world {}: cost {}{open}", index + 1, terminal::number(*cost))?;
        for atom in atoms {
            writeln!(out, "{}", terminal::inert_if(to_terminal, atom))?;
        }
    }
    Ok(())
}
