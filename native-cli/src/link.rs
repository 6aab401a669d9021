//! `melon link`.

use std::path::PathBuf;

use melon_core::{Diagnostic, Link, Model, SolverName};
use melon_native::Purpose;

use crate::destination::Destination;
use crate::exit::{Exit, Failure, Result};
use crate::files::Files;
use crate::input::InputArgs;
use crate::search::SearchArgs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The address of the playground
    #[arg(long, value_name = "URL", env = "MELON_PLAYGROUND")]
    #[arg(default_value = "http://127.0.0.1:8080/")]
    base: String,

    /// What the playground calls the model [default: the title of a link given as the model]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// Write the link here; a name ending in .melon gets a file of any size to open instead
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// `{"link": ...}` on standard output; -o still writes its file
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    search: SearchArgs,
}

pub fn run(args: &Args) -> Result<Exit> {
    let files = Files::new(args.input.limits.get());
    let (mut input, given) = args.input.read(&files, Purpose::Inference)?;
    let named = files.paths().len();
    terminal::diagnostics(&input.write_out_tables()?);
    let mut link = Link::new(&input, &args.search.apply(given.options)?);
    link.title = args.title.clone().unwrap_or(given.title);
    (link.lesson, link.step) = (given.lesson, given.step);
    for (is_given, flag) in
        [(input.query_evidence, "--query-evidence"), (args.search.relax, "--relax")]
    {
        if is_given {
            return Err(Failure::usage(format!("a link cannot hold {flag}")));
        }
    }
    let names_ilp_solver = args.search.solver.is_some_and(|name| name != SolverName::Maxwalksat);
    for (is_given, setting) in [
        (args.search.best.is_some(), "--best"),
        (args.search.no_strengthen, "--no-strengthen"),
        (args.search.threads.is_some(), "--threads"),
        (names_ilp_solver, "the choice of an ILP solver"),
    ] {
        if is_given {
            let message = format!("a link does not hold {setting}");
            terminal::diagnostics([&Diagnostic::warning("unused-setting", message)]);
        }
    }
    // Whoever opens the link should not be the one to find its errors.
    terminal::diagnostics(Model::load(input)?.warnings());
    if let Some(included) = files.paths().get(named) {
        let message = format!("a link cannot hold the `#include` of `{}`", included.display());
        return Err(Failure::error("link-cannot-hold", message)
            .with_hint("remove it, and pass the file with --model"));
    }
    let destination = Destination::open(args.output.as_deref(), &files.paths())?;

    let url = link.to_url(&args.base);
    let extension = args.output.as_ref().and_then(|path| path.extension());
    let text = match &url {
        _ if extension.is_some_and(|extension| extension == "melon") => link.to_json(),
        Ok(url) => url.clone(),
        Err(too_large) => {
            let hint = "add -o FILE.melon for a file that the playground and `melon solve` open";
            return Err(Failure::from(too_large.clone()).with_hint(hint));
        }
    };
    if !args.json || args.output.is_some() {
        destination.write(|out| writeln!(out, "{text}"))?;
    }
    if args.json {
        terminal::json(&serde_json::json!({ "link": url.ok() }))?;
    }
    Ok(Exit::Success)
}
