//! `melon compat`: a stand-in for RockIt, Tuffy or Alchemy in an existing script.

mod flags;
mod translate;

use std::io::{self, Write};
use std::time::Instant;

use flate2::Compression;
use flate2::write::GzEncoder;
use melon_core::AtomValue;

use crate::destination::Destination;
use crate::exit::{Exit, Result};
use crate::input::Loaded;
use crate::run::Run;
use crate::table::Table;
use crate::{answer, progress, summary, terminal};
use flags::{Meaning, Tool};
use translate::{Native, Translation};

/// Tuffy and Alchemy give up after a fixed number of flips, so their callers count on an end.
const LOCAL_SEARCH_SECONDS: f64 = 120.0;

#[derive(clap::Args)]
pub struct Args {
    /// The tool to stand in for
    tool: Tool,

    /// Its flags (`-help` lists them), and any Model, Search or Limits flag of `melon solve`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub fn run(Args { tool, arguments }: &Args, started: Instant) -> Result<Exit> {
    let tool = *tool;
    if arguments.iter().any(|argument| ["-help", "--help"].contains(&argument.as_str())) {
        terminal::print(&help(tool).to_string())?;
        return Ok(Exit::Success);
    }
    let mut translation = Translation::new(tool, arguments)?;
    let Native { input, mut search } = translation.native(tool)?;
    if !translation.ignored.is_empty() {
        let (name, ignored) = (tool.name(), translation.ignored.join(", "));
        terminal::note(format!("ignoring what only tunes {name} itself: {ignored}"));
    }
    if tool != Tool::Rockit {
        search.time_limit.get_or_insert(LOCAL_SEARCH_SECONDS);
    }
    if translation.gzip && translation.output.extension().is_none_or(|extension| extension != "gz")
    {
        translation.output.as_mut_os_string().push(".gz");
    }

    let mut run = Run::start(&search, progress::Mode::Auto, started)?;
    let Loaded { model, files, .. } = run.load(|| input.load(), false)?;
    terminal::diagnostics(model.warnings());
    let inputs = [files.paths(), translation.properties].concat();
    let destination = Destination::open(Some(&translation.output), &inputs)?;
    let all_atoms = translation.all_atoms;
    if all_atoms {
        answer::check_listable(model, &input.limits.get())?;
    }
    let solution = run.solve(model)?;
    terminal::diagnostics(&solution.warnings);

    if let (Some(world), Some(cost)) = (&solution.world, solution.cost) {
        let atoms = model.atoms(world, all_atoms, usize::MAX).items;
        destination.write(|out| {
            if !translation.gzip {
                return write_result(out, tool, &atoms, all_atoms);
            }
            let mut out = GzEncoder::new(out, Compression::default());
            write_result(&mut out, tool, &atoms, all_atoms)?;
            out.try_finish()
        })?;
        // The lines that scripts look for.
        terminal::print(&match tool {
            Tool::Rockit => String::new(),
            Tool::Tuffy => format!("Best answer has cost {cost:.2}\n"),
            Tool::Alchemy => format!("Lowest cost of false clauses: {}\n", terminal::number(cost)),
        })?;
    } else {
        destination.leave_unwritten();
    }
    summary::tell(&solution, &run);
    Ok(solution.status.into())
}

fn write_result(out: &mut dyn Write, tool: Tool, atoms: &[AtomValue], all: bool) -> io::Result<()> {
    for atom in atoms.iter().filter(|atom| tool != Tool::Alchemy || !atom.evidence) {
        if all {
            writeln!(out, "{} {}", atom.text, u8::from(atom.value))?;
        } else {
            writeln!(out, "{}", atom.text)?;
        }
    }
    Ok(())
}

fn help(tool: Tool) -> Table {
    let mut table = Table::new(&["meaning", tool.name()]);
    for (spellings, meaning) in tool.flags() {
        let meaning = match meaning {
            Meaning::Models => "model files",
            Meaning::Evidence => "evidence files",
            Meaning::QueryFiles => "query files",
            Meaning::Output => "result file",
            Meaning::Same(native) | Meaning::IfPositive(native) | Meaning::Switch(native) => native,
            Meaning::Properties => "properties file",
            Meaning::TrueAtoms => "list true atoms",
            Meaning::AllAtoms => "list all atoms",
            Meaning::Gzip => "gzip the result",
            Meaning::Help => "this list",
            Meaning::Tuning | Meaning::TuningSwitch => "ignored",
            Meaning::Refused(_) => "refused",
        };
        table.row(&[meaning, spellings]);
    }
    table
}
