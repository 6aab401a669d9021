//! The `melon` command: files, terminal and processes around `melon-core`.

mod bench;
mod check;
mod cli;
mod compat;
mod destination;
mod engine;
mod estimation;
mod exit;
mod explain;
mod export;
mod files;
mod input;
mod learn;
mod link;
mod manual;
mod marginals;
mod memory;
mod progress;
mod score;
mod search;
mod serve;
mod session;
mod solve;
mod spreadsheet;
mod summary;
mod table;
mod terminal;
mod training;
mod values;
mod watch;
mod weights;

use std::time::Instant;

use cli::Command;

fn main() {
    let started = Instant::now();
    let command = cli::parse();
    let json = command.wants_json();
    memory::report_exhaustion(json);
    let outcome = match command {
        Command::Solve(args) => solve::run(&args, started),
        Command::Marginals(args) => marginals::run(&args, started),
        Command::Learn(args) => learn::run(&args, started),
        Command::Score(args) => score::run(&args, started),
        Command::Explain(args) => explain::explain(&args, started),
        Command::WhatIf(args) => explain::what_if(&args, started),
        Command::Check(args) => check::run(&args, started),
        Command::Export(args) => export::run(&args, started),
        Command::Link(args) => link::run(&args),
        Command::Compat(args) => compat::run(&args, started),
        Command::Bench(args) => bench::run(&args),
        Command::Serve(args) => serve::run(args),
        Command::Job(args) => serve::worker::run(&args, started),
        Command::Completions { shell } => manual::completions(&cli::definition(), shell),
        Command::Man => manual::page(cli::definition()),
    };
    outcome.unwrap_or_else(|failure| failure.report(json)).leave()
}
