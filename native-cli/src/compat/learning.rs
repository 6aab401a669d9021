//! Alchemy's `learnwts` and `learnstruct`, Tuffy's `-learnwt` and RockIt's `-learn`.

use std::time::Instant;

use clap::Parser;

use super::ResultFile;
use super::flags::Tool;
use super::translate::Translation;
use crate::exit::{Exit, Failure, Result};
use crate::files::Files;
use crate::input::InputArgs;
use crate::training::{self, LearningArgs};
use crate::watch::Watch;
use crate::{progress, terminal, values};

#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true, disable_help_flag = true)]
struct Native {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    learning: LearningArgs,
    #[arg(long, value_parser = values::seconds)]
    time_limit: Option<f64>,
    #[arg(long, value_parser = values::small_count)]
    threads: Option<usize>,
    #[arg(long)]
    seed: Option<u64>,
}

pub fn run(tool: Tool, translation: &Translation, started: Instant) -> Result<Exit> {
    // Each tool's own objective and prior. Flags on the command line come later, and win.
    let defaults: &[&str] = match tool {
        Tool::Alchemy if translation.is_generative => &["--method=pseudo", "--prior-sd=100"],
        Tool::Alchemy => &["--prior-sd=2"],
        Tool::Tuffy => &["--prior-sd=2", "--no-unit-formulas"],
        Tool::Rockit => &["--method=margin", "--no-unit-formulas"],
    };
    let native: Native = translation.native(tool, defaults)?;
    let mut task = native.learning.task(native.time_limit, native.seed);
    let options = &mut task.options;
    options.per_clause = tool == Tool::Alchemy;
    options.balanced = translation.is_generative && !translation.counts_atoms_alike;
    options.join |= tool != Tool::Rockit && !translation.has_separate_databases;

    let mut watch = Watch::start(native.threads, native.time_limit, progress::Mode::Auto, started)?;
    let files = Files::new(native.input.limits.get());
    let input = training::read(&native.input, &files, &watch, false)?;
    if tool == Tool::Alchemy && !translation.is_generative && input.queries.is_empty() {
        return Err(Failure::usage("discriminative learning needs the predicates to predict")
            .with_hint("name them with -ne, or learn generatively with -g"));
    }
    let open = || {
        ResultFile::open(
            translation,
            "",
            &[files.paths(), translation.other_inputs.clone()].concat(),
        )
    };
    open()?;
    let learned = training::run(input, task, &mut watch)?;
    terminal::diagnostics(&learned.warnings);
    // Only now are the included files known, which must not be written over either.
    open()?.write(|out| training::write_model(out, &learned, false))?;
    training::tell(&learned, &watch, false);
    Ok(Exit::Success)
}
