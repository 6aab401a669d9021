//! `melon compat`: a stand-in for RockIt, Tuffy or Alchemy in an existing script.

mod flags;
mod formats;
mod learning;
mod translate;

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use flate2::Compression;
use flate2::write::GzEncoder;
use melon_core::{Options, Reply, SolverName, Task, task};

use crate::destination::Destination;
use crate::exit::{Exit, Result};
use crate::session::{Manner, Session};
use crate::table::TextTable;
use crate::{estimation, progress, summary, terminal};
use flags::{Meaning, Program, Tool};
use translate::{Native, Translation};

/// Tuffy and Alchemy give up after a fixed number of flips, so their callers count on an end.
const LOCAL_SEARCH_SECONDS: f64 = 120.0;

#[derive(clap::Args)]
pub struct Args {
    /// The tool to stand in for
    tool: Tool,

    /// Its flags (`-help` lists them), and any Model, Search, Probabilities, Learning or Limits flag of Melon
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub fn run(Args { tool, arguments }: &Args, started: Instant) -> Result<Exit> {
    let tool = *tool;
    if arguments.iter().any(|argument| ["-help", "--help"].contains(&argument.as_str())) {
        terminal::print(&help(tool, Program::Main, tool.name()).to_string())?;
        if tool == Tool::Alchemy {
            for (program, name) in
                [(Program::Learnwts, "learnwts"), (Program::Learnstruct, "learnstruct")]
            {
                terminal::print(&format!("\n{}", help(tool, program, name)))?;
            }
        }
        return Ok(Exit::Success);
    }
    let translation = Translation::new(tool, arguments)?;
    if !translation.ignored.is_empty() {
        let (name, ignored) = (tool.name(), translation.ignored.join(", "));
        terminal::note(
            "unused-setting",
            format!("ignoring what only tunes {name} itself: {ignored}"),
        );
    }
    if translation.wants_learning {
        return learning::run(tool, &translation, started);
    }
    let Native { input, mut search, precision } = translation.native(tool, &[])?;
    if tool != Tool::Rockit && translation.wants_map {
        search.time_limit.get_or_insert(LOCAL_SEARCH_SECONDS);
    }
    let mut map_task = task::Solve::default();
    (map_task.options, map_task.solver) = (search.apply(Options::default())?, search.solver);
    map_task.all_atoms = translation.all_atoms;
    let mut marginal_task = precision.task(search.time_limit, search.seed);
    // Local search is for the world, if one is wanted too.
    marginal_task.solver =
        search.solver.filter(|&name| !translation.wants_map || name != SolverName::Maxwalksat);

    let first = match translation.wants_map {
        true => Task::Solve(map_task.clone()),
        false => Task::Marginals(marginal_task.clone()),
    };
    let (threads, progress) = (search.threads, progress::Mode::Auto);
    let manner = Manner { threads, progress, json: false, quiet: false, started };
    let mut session = Session::open(&input, first, manner)?;
    map_task.options = search.apply(session.link_options.clone())?;
    let inputs = [session.files.paths(), translation.other_inputs.clone()].concat();
    let open = |wanted: bool, suffix: &str| {
        wanted.then(|| ResultFile::open(&translation, suffix, &inputs)).transpose()
    };
    let (for_map, for_marginals) =
        (open(translation.wants_map, ".map")?, open(translation.wants_marginals, ".marginal")?);
    let mut exit = Exit::Success;
    if let Some(file) = &for_map {
        if for_marginals.is_some() {
            // With both to do, each gets its share of the time.
            map_task.options.time_limit = marginal_task.options.time_limit.map(|limit| limit / 2.0);
        }
        exit = solve(tool, &mut session, map_task, file)?;
    }
    if let Some(file) = for_marginals.filter(|_| exit == Exit::Success) {
        exit = estimate(tool, &mut session, marginal_task, &file)?;
    }
    Ok(exit)
}

struct ResultFile {
    destination: Destination,
    gzip: bool,
}

impl ResultFile {
    /// The `suffix` tells the two files apart, if there are two.
    fn open(translation: &Translation, suffix: &str, inputs: &[PathBuf]) -> Result<Self> {
        let (mut path, gzip) = (translation.output.clone(), translation.gzip);
        if translation.wants_map && translation.wants_marginals {
            path.as_mut_os_string().push(suffix);
        }
        if gzip && path.extension().is_none_or(|extension| extension != "gz") {
            path.as_mut_os_string().push(".gz");
        }
        Ok(Self { destination: Destination::open(Some(&path), inputs)?, gzip })
    }

    fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.destination.write(|out| {
            if !self.gzip {
                return write(out);
            }
            let mut out = GzEncoder::new(out, Compression::default());
            write(&mut out)?;
            out.try_finish()
        })
    }
}

fn solve(tool: Tool, session: &mut Session, task: task::Solve, file: &ResultFile) -> Result<Exit> {
    let (all_atoms, gap) = (task.all_atoms, task.options.gap);
    let Reply::Solve(reply) = session.ask(Task::Solve(task))? else { unreachable!() };
    let (values, solution) = (reply.values.take(), &reply.solution);
    session.warn(&solution.warnings);
    if let (Some(world), Some(cost)) = (&solution.world, solution.cost) {
        let atoms = values.unwrap_or_else(|| session.model.atoms(world, false, usize::MAX).items);
        file.write(|out| formats::world(out, tool, &atoms, all_atoms))?;
        // The lines that scripts look for.
        terminal::print(&match tool {
            Tool::Rockit => String::new(),
            Tool::Tuffy => format!("Best answer has cost {cost:.2}\n"),
            Tool::Alchemy => format!("Lowest cost of false clauses: {}\n", terminal::number(cost)),
        })?;
    } else {
        file.destination.leave_unwritten();
    }
    summary::tell(solution, gap, &session.watch);
    Ok(solution.status.into())
}

fn estimate(
    tool: Tool,
    session: &mut Session,
    task: task::Marginals,
    file: &ResultFile,
) -> Result<Exit> {
    let Reply::Marginals(reply) = session.ask(Task::Marginals(task))? else { unreachable!() };
    session.warn(&reply.answer.warnings);
    if estimation::has_probabilities(&reply.answer) {
        file.write(|out| formats::marginals(out, tool, &reply.answer.marginals))?;
    } else {
        file.destination.leave_unwritten();
    }
    estimation::tell(reply, &session.watch);
    Ok(reply.answer.status.into())
}

fn help(tool: Tool, program: Program, name: &str) -> TextTable {
    let mut table = TextTable::new(&["meaning", name]);
    for (spellings, meaning) in tool.flags(program) {
        let meaning = match meaning {
            Meaning::Models => "model files",
            Meaning::Evidence => "evidence files",
            Meaning::QueryFiles => "query files",
            Meaning::Output => "result file",
            Meaning::Same(native) | Meaning::IfPositive(native) | Meaning::Switch(native) => native,
            Meaning::ForMarginals(native) => native,
            Meaning::Marginals => "marginals",
            Meaning::ExactMarginals => "exact marginals",
            Meaning::Both => "a world and marginals",
            Meaning::Learn => "learn weights",
            Meaning::Generative => "learn by pseudo-likelihood",
            Meaning::SeparateDatabases => "a database per file",
            Meaning::AtomsAlike => "do not balance predicates",
            Meaning::ClauseLength => "--max-literals, plus one",
            Meaning::DatabaseList => "list of databases",
            Meaning::Properties => "properties file",
            Meaning::TrueAtoms => "list true atoms",
            Meaning::AllAtoms => "list all atoms",
            Meaning::Gzip => "gzip the result",
            Meaning::Help => "this list",
            Meaning::Tuning | Meaning::TuningSwitch => "ignored",
            Meaning::Refused(_) => "refused",
            Meaning::AlsoPredicted => "also to predict",
            Meaning::TimeLimit(_) => "--time-limit",
            Meaning::Legacy(_) => continue,
        };
        table.row(&[meaning, spellings]);
    }
    table
}
