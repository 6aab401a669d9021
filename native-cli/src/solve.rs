//! `melon solve`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use melon_core::reply::Solved;
use melon_core::{Dialect, Membership, Options, RankedWorld, Reply, Status, Task, task};

use crate::destination::Destination;
use crate::exit::{Exit, Result};
use crate::input::InputArgs;
use crate::search::SearchArgs;
use crate::session::{Manner, Session};
use crate::spreadsheet::{CsvWriter, OutputFormat};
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

    /// Print every query atom, the false ones after a `!`
    #[arg(short, long, alias = "all")]
    all_atoms: bool,

    /// Print the clusters of this predicate on pairs, as a CSV table of item and cluster
    #[arg(long, value_name = "PREDICATE", conflicts_with_all = ["all_atoms", "best"])]
    clusters: Option<String>,
    /// List up to N violated groundings of each formula [default: 20]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "20")]
    violations: Option<usize>,

    /// Report precision, recall and F1 against the true values of the query atoms in this file
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,

    /// Count only the worlds in which this formula holds
    #[arg(long, value_name = "FORMULA")]
    given: Vec<String>,
    /// Marginal MAP: the likeliest values of the query atoms, with all other atoms summed out
    #[arg(long, conflicts_with_all = ["best", "relax"])]
    sum_others: bool,
    /// Show what each round of cutting planes added
    #[arg(long)]
    rounds: bool,

    /// With the plain method, give each round in the JSON its tables and rows, cut to N entries
    #[arg(long, value_name = "N", requires = "json")]
    trace: Option<usize>,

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

impl Args {
    /// The task, with the flags overriding `options`.
    fn task(&self, options: Options) -> Result<task::Solve> {
        let mut task = task::Solve::default();
        (task.options, task.solver) = (self.search.apply(options)?, self.search.solver);
        task.options.trace = self.trace.unwrap_or(0);
        (task.all_atoms, task.violations) = (self.all_atoms, self.violations);
        (task.given, task.sum_others) = (self.given.clone(), self.sum_others);
        task.clusters.clone_from(&self.clusters);
        Ok(task)
    }
}

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    let &Args { progress, json, quiet, .. } = args;
    let manner = Manner { threads: args.search.threads, progress, json, quiet, started };
    let mut session =
        Session::open(&args.input, Task::Solve(args.task(Options::default())?), manner)?;
    let mut task = args.task(session.link_options.clone())?;
    task.truth = session.read(args.truth.as_deref())?;
    let destination = session.destination(args.output.as_deref())?;

    let (model, gap) = (session.model, task.options.gap);
    let Reply::Solve(answer) = session.ask(Task::Solve(task))? else { unreachable!() };
    session.warn(&answer.solution.warnings);
    let solution = &answer.solution;
    let worlds = solution.worlds.as_deref().filter(|worlds| !worlds.is_empty() && !args.json);
    let is_csv = args.output_format == OutputFormat::Csv;
    // On standard output, the JSON or the list of worlds takes the place of the atoms.
    let is_replaced = args.output.is_none() && (args.json || worlds.is_some());
    if solution.world.is_none() {
        destination.leave_unwritten();
    } else if let Some(members) = answer.clusters.as_deref().filter(|_| !is_replaced) {
        destination
            .write(|out| write_clusters(CsvWriter::new(out, destination.is_terminal()), members))?;
    } else if !is_replaced && is_csv {
        destination.write(|out| {
            write_table(CsvWriter::new(out, destination.is_terminal()), model.dialect(), answer)
        })?;
    } else if !is_replaced {
        destination.write(|out| write_atoms(out, answer, destination.is_terminal()))?;
    }
    if let Some(worlds) = worlds {
        let to_terminal = Destination::Stdout.is_terminal();
        terminal::stdout(|out| match is_csv {
            true => write_worlds_table(CsvWriter::new(out, to_terminal), model.dialect(), worlds),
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
        match args.sum_others && solution.world.is_some() {
            true => summary::tell_likeliest(answer, &session.watch),
            false => summary::tell(solution, gap, &session.watch),
        }
    }
    answer.truth.iter().for_each(summary::tell_truth);
    Ok(solution.status.into())
}

fn write_atoms(out: &mut dyn Write, answer: &Solved, to_terminal: bool) -> io::Result<()> {
    // Not through `writeln!`, which takes several times as long over millions of atoms.
    let mut line = |value: bool, atom: &str| {
        if !value {
            out.write_all(b"!")?;
        }
        out.write_all(terminal::inert_if(to_terminal, atom).as_bytes())?;
        out.write_all(b"\n")
    };
    match &answer.values {
        Some(values) => values.iter().try_for_each(|atom| line(atom.value, &atom.text)),
        None => answer.solution.atoms.iter().try_for_each(|atom| line(true, atom)),
    }
}

fn write_table(table: CsvWriter, dialect: Dialect, answer: &Solved) -> io::Result<()> {
    let trues = answer.solution.atoms.iter().map(|atom| (&**atom, true));
    match &answer.values {
        Some(all) => {
            table.atoms(dialect, "value", all.iter().map(|atom| (&*atom.text, atom.value)))
        }
        None => table.atoms(dialect, "value", trues),
    }
}

fn write_clusters(mut table: CsvWriter, members: &[Membership]) -> io::Result<()> {
    table.row(["item", "cluster"])?;
    for Membership { item, cluster, .. } in members {
        table.row([item.as_str(), &cluster.to_string()])?;
    }
    table.finish()
}

fn write_worlds_table(
    table: CsvWriter,
    dialect: Dialect,
    worlds: &[RankedWorld],
) -> io::Result<()> {
    let ranked = worlds.iter().zip(1..);
    let atoms = ranked
        .flat_map(|(world, rank): (_, u32)| world.atoms.iter().map(move |atom| (&**atom, rank)));
    table.atoms(dialect, "world", atoms)
}

fn write_worlds(out: &mut dyn Write, worlds: &[RankedWorld], to_terminal: bool) -> io::Result<()> {
    for (index, RankedWorld { cost, open_cost, certain, atoms, .. }) in worlds.iter().enumerate() {
        let (gap, open) = (
            if index > 0 { "\n" } else { "" },
            summary::hidden_digits(*cost, *open_cost, *certain),
        );
        writeln!(out, "{gap}// world {}: cost {}{open}", index + 1, terminal::number(*cost))?;
        for atom in atoms {
            writeln!(out, "{}", terminal::inert_if(to_terminal, atom))?;
        }
    }
    Ok(())
}
