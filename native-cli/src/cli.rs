//! The command line: its subcommands and their examples.

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::exit::{Exit, Failure};
use crate::{
    bench, check, compat, explain, export, learn, link, marginals, score, serve, solve, terminal,
};

/// Inference and learning for Markov logic networks, from RockIt, Tuffy, Alchemy, pracmln or LoMRF files
#[derive(Parser)]
#[command(name = "melon", version, max_term_width = 100, args_override_self = true)]
#[command(after_help = "\
Examples:
  melon solve smokers.mln smokers.db
  melon marginals smokers.mln smokers.db
  melon learn template.mln train.db -q Cancer -o learned.mln
  melon help solve

Exit codes:
  0 success, 1 bad input, 2 bad usage, 3 infeasible, 4 stopped with no world")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find a most probable world
    #[command(after_help = "\
Examples:
  melon solve smokers.mln smokers.db -q Cancer
  melon solve prog.mln evidence.db --time-limit 30 -o world.db
  melon solve smokers.mln --table Friends=friends.csv --output-format csv
  melon solve prog.mln evidence.db --plain --rounds
  melon solve prog.mln evidence.db --best 5
  melon solve network.uai network.uai.evid
  sort -u facts/*.db | melon solve prog.mln - --json")]
    Solve(solve::Args),

    /// Find the probability of each query atom
    #[command(after_help = "\
Examples:
  melon marginals smokers.mln smokers.db -q Cancer
  melon marginals smokers.mln smokers.db --ask 'EXIST x Cancer(x)' --given '!Smokes(Bob)'
  melon marginals smokers.mln smokers.db --count Cancer
  melon marginals prog.mln evidence.db --method exact --json
  melon marginals prog.mln evidence.db --tolerance 0.001 --time-limit 600 -o probabilities.txt
  melon marginals learned.mln test.db -q Advises --truth advises.db")]
    Marginals(marginals::Args),

    /// Find the weights that fit some data
    #[command(after_help = "\
Examples:
  melon learn template.mln train.db -q Cancer -o learned.mln
  melon learn template.mln area-*.db -q Advises --cross-validate
  melon learn template.mln people.db links.db --join --method pseudo --prior-sd 1 --json")]
    Learn(learn::Args),

    /// Compute the weight, cost and violations of a given world
    #[command(after_help = "\
Examples:
  melon score prog.mln evidence.db --world world.db
  melon score prog.mln evidence.db --world world.db --violations 5
  melon solve prog.mln evidence.db | melon score prog.mln evidence.db --world -")]
    Score(score::Args),

    /// List the groundings that push an atom towards true and towards false
    #[command(after_help = "\
Examples:
  melon explain smokers.mln smokers.db --atom 'Cancer(Bob)'
  melon explain smokers.mln smokers.db --atom 'Cancer(Bob)' --probability
  melon explain prog.mln evidence.db --atom 'Cancer(Bob)' --world world.db --most 5")]
    Explain(explain::ExplainArgs),

    /// Find what it costs to give an atom the other value, and what else changes
    #[command(after_help = "\
Examples:
  melon what-if smokers.mln smokers.db --atom 'Cancer(Bob)'
  melon what-if prog.mln evidence.db --atom 'Smokes(Bob)' --value false --world world.db")]
    WhatIf(explain::WhatIfArgs),

    /// Report errors, warnings and grounding sizes without solving
    #[command(after_help = "\
Examples:
  melon check prog.mln
  melon check prog.mln evidence.db --dialect alchemy --json")]
    Check(check::Args),

    /// Write the full ground problem for an ILP or MaxSAT solver
    #[command(after_help = "\
Examples:
  melon export prog.mln evidence.db --format lp -o problem.lp --map problem.json
  melon export prog.mln evidence.db --format mps --no-cpa | gzip > problem.mps.gz
  melon export prog.mln evidence.db --format wcnf --classic -o problem.wcnf")]
    Export(export::Args),

    /// Make a playground link that holds the model, its evidence and its options
    #[command(after_help = "\
Examples:
  melon link smokers.mln smokers.db --plain
  melon link smokers.mln smokers.db --base https://example.org/melon/
  melon link prog.mln evidence.db -o large.melon
  melon solve \"$(melon link smokers.mln smokers.db)\"")]
    Link(link::Args),

    /// Take the command line of RockIt, Tuffy or Alchemy, and write its result format
    #[command(after_help = "\
Examples:
  melon compat rockit -input prog.mln -data evidence.db -output out.db
  melon compat tuffy -i prog.mln -e evidence.db -queryFile query.db -r out.txt -marginal
  melon compat alchemy -i prog.mln -e evidence.db -q Cancer -r out.txt -m --time-limit 600
  melon compat alchemy -d -i template.mln -t train.db -ne Cancer -o learned.mln")]
    Compat(compat::Args),

    /// Compare the methods on generated models, or on a folder of your own
    #[command(after_help = "\
Examples:
  melon bench -o results
  melon bench --only rc --scale 10 --methods default,plain --time-limit 60
  melon bench benchmarks --threads 1,2,4 --repeats 3 --json
  melon bench instances --methods default,toulbar2 --seeds 5 -o results --resume
  melon bench --scale 1 --generate models")]
    Bench(bench::Args),

    /// Serve inference and learning over HTTP, and a built playground
    #[command(after_help = "\
Examples:
  melon serve
  melon serve --port 9000 --playground dist --max-time 600
  MELON_TOKEN=$(openssl rand -hex 16) melon serve --bind 0.0.0.0 --allow-host lab.example.org")]
    Serve(serve::Args),

    /// One job of `melon serve`
    #[command(hide = true)]
    Job(serve::worker::Args),

    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  melon completions bash > ~/.local/share/bash-completion/completions/melon
  melon completions fish > ~/.config/fish/completions/melon.fish")]
    Completions { shell: Shell },

    /// Print the manual page
    #[command(after_help = "\
Examples:
  melon man | man -l -
  melon man > ~/.local/share/man/man1/melon.1")]
    Man,
}

impl Command {
    /// Whether a failure is also reported as JSON.
    pub fn wants_json(&self) -> bool {
        match self {
            Self::Solve(args) => args.json,
            Self::Marginals(args) => args.json,
            Self::Learn(args) => args.json,
            Self::Score(args) => args.json,
            Self::Explain(args) => args.question.json,
            Self::WhatIf(args) => args.question.json,
            Self::Check(args) => args.json,
            Self::Export(args) => args.json,
            Self::Link(args) => args.json,
            Self::Bench(args) => args.json,
            Self::Job(_) => true,
            Self::Compat(_) | Self::Serve(_) | Self::Completions { .. } | Self::Man => false,
        }
    }
}

/// Every subcommand and flag, for the manual and completions.
pub fn definition() -> clap::Command {
    Cli::command()
}

/// Reads the process's arguments, or ends it with help or a usage error.
pub fn parse() -> Command {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let mut json = false;
    let foreign = arguments.get(1).is_some_and(|command| command == "compat");
    for argument in arguments.iter_mut().take_while(|argument| !foreign && *argument != "--") {
        match argument.to_str() {
            // clap would read Alchemy's spellings as clusters of one-letter flags.
            Some("-cw") => *argument = "--cw".into(),
            Some("-ow") => *argument = "--ow".into(),
            Some("--json") => json = true,
            _ => {}
        }
    }
    match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command,
        Err(error) if json && error.use_stderr() => {
            let _ = (error.print(), terminal::json(&Failure::from(error)));
            Exit::BadUsage.leave()
        }
        Err(error) => error.exit(),
    }
}
