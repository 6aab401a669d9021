//! `melon export`.

use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;
use melon_core::{Format, Reply, Task, task};

use crate::destination::Destination;
use crate::exit::{Exit, Failure, Result};
use crate::session::CommonArgs;
use crate::terminal::{self, count};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    Lp,
    Mps,
    Wcnf,
}

#[derive(clap::Args)]
pub struct Args {
    /// CPLEX LP, free-form MPS or weighted CNF [default: the extension of -o]
    #[arg(short, long)]
    format: Option<Kind>,

    /// With wcnf: the `p wcnf` header from before 2022, which many solvers still need
    #[arg(long)]
    classic: bool,

    /// With lp and mps: one row per ground clause, without cutting plane aggregation
    #[arg(long)]
    no_cpa: bool,

    /// Write the problem here [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write here, as JSON, the atom of each variable and the way back to the cost
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,

    /// The map on standard output, holding the problem too unless -o is given
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    common: CommonArgs,
}

pub fn run(args: &Args, started: Instant) -> Result<Exit> {
    let by_extension = || Kind::from_str(args.output.as_ref()?.extension()?.to_str()?, true).ok();
    let Some(kind) = args.format.or_else(by_extension) else {
        return Err(Failure::usage("no format is given").with_hint("add --format lp, mps or wcnf"));
    };
    let format = match (kind, args.classic) {
        (Kind::Lp, false) => Format::Lp,
        (Kind::Mps, false) => Format::Mps,
        (Kind::Wcnf, false) => Format::Wcnf,
        (Kind::Wcnf, true) => Format::WcnfClassic,
        (_, true) => return Err(Failure::usage("--classic goes with --format wcnf only")),
    };
    let mut task = task::Export::default();
    (task.format, task.cpa) = (format, !args.no_cpa);
    let mut session = args.common.open(Task::Export(task.clone()), args.json, started)?;
    let output = session.destination(args.output.as_deref())?;
    let map_output = session.destination(args.map.as_deref())?;
    if matches!((&output, &map_output), (Destination::File(a), Destination::File(b)) if a == b) {
        return Err(Failure::usage("-o and --map name the same file"));
    }

    let takes_stdout = args.json || matches!(output, Destination::Stdout);
    if takes_stdout && args.map.is_some() && matches!(map_output, Destination::Stdout) {
        return Err(Failure::usage("--map names standard output, which is taken")
            .with_hint("name a file, or use --json alone for the problem and its map"));
    }

    let Reply::Export(reply) = session.ask(Task::Export(task))? else { unreachable!() };
    session.warn(&reply.map.warnings);
    // Without the problem, the reply is the map file.
    let problem = reply.problem.take().unwrap_or_default();
    let inside_json = args.json && args.output.is_none();
    if !inside_json {
        output.write(|out| out.write_all(problem.as_bytes()))?;
    }
    if args.map.is_some() {
        map_output.write_json(reply)?;
    }
    if args.json {
        reply.problem = inside_json.then_some(problem);
        terminal::json(reply)?;
    } else if args.map.is_none() {
        let map = &reply.map;
        let (offset, scale, atoms) = (map.offset, map.scale, count(map.atoms.len() as u64));
        terminal::note(
            "export-map",
            format!(
                "cost = {offset} + objective / {scale}; add --map FILE for the {atoms} atoms' names"
            ),
        );
    }
    Ok(Exit::Success)
}
