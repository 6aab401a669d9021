//! From an old tool's command line to Melon's own arguments.

use std::iter::Peekable;
use std::path::{Path, PathBuf};
use std::slice::Iter;

use clap::Parser;

use super::flags::{Meaning, Program, Tool, meaning};
use crate::estimation::PrecisionArgs;
use crate::exit::{Failure, Result};
use crate::files::Files;
use crate::input::InputArgs;
use crate::search::SearchArgs;
use crate::terminal;

#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true, disable_help_flag = true)]
pub struct Native {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub precision: PrecisionArgs,
}

/// A command line, sorted by what each part means.
#[derive(Default)]
pub struct Translation {
    models: Vec<String>,
    evidence: Vec<String>,
    /// Flags of `melon solve`. Of a repeated one, the last counts.
    flags: Vec<String>,
    /// RockIt's properties files and Alchemy's lists of databases.
    pub other_inputs: Vec<PathBuf>,
    pub output: PathBuf,
    pub wants_map: bool,
    pub wants_marginals: bool,
    pub wants_learning: bool,
    pub is_generative: bool,
    pub has_separate_databases: bool,
    pub counts_atoms_alike: bool,
    pub all_atoms: bool,
    pub gzip: bool,
    /// Flags and properties that have no effect.
    pub ignored: Vec<String>,
}

impl Translation {
    pub fn new(tool: Tool, arguments: &[String]) -> Result<Self> {
        let (program, arguments) = tool.program(arguments);
        let mut this = Self { wants_learning: program != Program::Main, ..Self::default() };
        if program == Program::Learnstruct {
            this.is_generative = true;
            this.flags.push("--find-rules".to_owned());
        }
        let known = tool.flags(program);
        let (mut for_marginals, mut also_predicted, mut seconds) = (Vec::new(), None, 0.0);
        let mut arguments = arguments.iter().peekable();
        while let Some(flag) = arguments.next() {
            if flag.starts_with("--") {
                this.flags.push(flag.clone());
                this.flags.extend(arguments.next_if(|value| !value.starts_with('-')).cloned());
                continue;
            }
            let mut value = || {
                let value = arguments.next().filter(|value| meaning(known, value).is_none());
                value.ok_or_else(|| Failure::usage(format!("`{flag}` needs a value")))
            };
            match meaning(known, flag).ok_or_else(|| unknown(tool, flag))? {
                Meaning::Models => this.models.extend(paths(value()?)),
                Meaning::Evidence => this.evidence.extend(paths(value()?)),
                Meaning::QueryFiles => {
                    this.flags.extend(paths(value()?).iter().map(|p| format!("--query-file={p}")));
                }
                Meaning::Output => this.output = value()?.into(),
                Meaning::Same(native) => this.flags.push(format!("{native}={}", value()?)),
                Meaning::IfPositive(native) => this.flags.extend(if_positive(native, value()?)),
                Meaning::Switch(native) => {
                    this.flags.extend(is_on(&mut arguments).then(|| native.to_owned()))
                }
                Meaning::Learn => this.wants_learning |= is_on(&mut arguments),
                Meaning::Generative => this.is_generative = is_on(&mut arguments),
                Meaning::SeparateDatabases => this.has_separate_databases = is_on(&mut arguments),
                Meaning::AtomsAlike => this.counts_atoms_alike = is_on(&mut arguments),
                Meaning::DatabaseList => this.read_list(Path::new(value()?))?,
                Meaning::Properties => this.read_properties(Path::new(value()?))?,
                Meaning::ForMarginals(native) => {
                    for_marginals.push((flag, if_positive(native, value()?)))
                }
                Meaning::Marginals => this.wants_marginals |= is_on(&mut arguments),
                Meaning::ExactMarginals => {
                    this.wants_marginals = true;
                    this.flags.push("--method=exact".to_owned());
                }
                Meaning::Both => (this.wants_map, this.wants_marginals) = (true, true),
                Meaning::TrueAtoms => this.wants_map |= is_on(&mut arguments),
                Meaning::AllAtoms => this.all_atoms |= is_on(&mut arguments),
                Meaning::Gzip => this.gzip = true,
                Meaning::AlsoPredicted => also_predicted = Some(format!("--query={}", value()?)),
                Meaning::ClauseLength => {
                    // One of the literals is the conclusion.
                    let literals = value()?
                        .parse::<usize>()
                        .map_err(|_| Failure::usage(format!("`{flag}` needs a whole number")))?;
                    this.flags.push(format!("--max-literals={}", literals.clamp(2, 9) - 1));
                }
                Meaning::TimeLimit(unit) => {
                    let wrong = |_| Failure::usage(format!("`{flag}` needs a number"));
                    seconds += unit * value()?.parse::<f64>().map_err(wrong)?.max(0.0);
                }
                Meaning::Help | Meaning::Legacy(_) => {}
                Meaning::Tuning => this.ignored.push(value().map(|_| flag.clone())?),
                Meaning::TuningSwitch => {
                    is_on(&mut arguments);
                    this.ignored.push(flag.clone());
                }
                Meaning::Refused(what) => {
                    return Err(Failure::usage(format!(
                        "`{flag}` asks for {what}, which `melon compat` does not offer"
                    )));
                }
            }
        }
        this.gzip |=
            tool == Tool::Tuffy && this.output.extension().is_some_and(|ending| ending == "gz");
        this.flags.splice(..0, if_positive("--time-limit", &seconds.to_string()));
        this.flags.extend(also_predicted.filter(|_| !this.is_generative));
        this.settle_task(tool)?;
        for (flag, native) in for_marginals {
            if this.wants_marginals {
                this.flags.splice(..0, native);
            } else {
                this.ignored.push(flag.clone());
            }
        }
        this.require_files(tool)?;
        if this.has_separate_databases {
            this.pair_constants()?;
        }

        let implied = Path::new("rockit.properties");
        if tool == Tool::Rockit
            && !this.wants_learning
            && this.other_inputs.is_empty()
            && implied.is_file()
        {
            terminal::note(
                "implied-file",
                "reading rockit.properties, as RockIt does without -para",
            );
            this.read_properties(implied)?;
        }
        Ok(this)
    }

    /// Where no flag says, Alchemy computes marginals, and the others a most probable world.
    fn settle_task(&mut self, tool: Tool) -> Result<()> {
        if self.wants_learning {
            (self.wants_map, self.wants_marginals) = (false, false);
            self.flags
                .retain(|flag| !["--gap=", "--no-cp"].iter().any(|start| flag.starts_with(start)));
            return Ok(());
        }
        self.wants_map |= self.all_atoms;
        if tool != Tool::Alchemy {
            self.wants_map |= !self.wants_marginals;
        } else if self.wants_map && self.wants_marginals {
            return Err(Failure::usage(
                "-m and -a ask for a world, and another flag for marginals",
            )
            .with_hint("give only one of them"));
        }
        self.wants_marginals |= !self.wants_map;
        Ok(())
    }

    fn require_files(&self, tool: Tool) -> Result<()> {
        let (input, output) = match tool {
            Tool::Rockit => ("-input", "-output"),
            Tool::Alchemy if self.wants_learning => ("-i", "-o"),
            _ => ("-i", "-r"),
        };
        if self.models.is_empty() {
            return Err(Failure::usage(format!("no model is given: add `{input} FILE`")));
        }
        if self.output == Path::new("") {
            return Err(Failure::usage(format!("no result file is given: add `{output} FILE`")));
        }
        Ok(())
    }

    /// With `-multipleDatabases`, each model file after the first declares the constants of one
    /// database. Files with anything else in them stay part of the model.
    fn pair_constants(&mut self) -> Result<()> {
        if self.models.len() != 1 + self.evidence.len() {
            return Ok(());
        }
        for path in &self.models[1..] {
            let source = Files::default().read(Path::new(path))?;
            let mut lines = source.text().lines().filter_map(|line| line.split("//").next());
            if lines.any(|line| line.split('"').step_by(2).any(|unquoted| unquoted.contains('('))) {
                return Ok(());
            }
        }
        self.flags.extend(self.models.drain(1..).map(|path| format!("--domains={path}")));
        Ok(())
    }

    fn read_list(&mut self, path: &Path) -> Result<()> {
        let source = Files::default().read(path)?;
        self.other_inputs.push(path.to_owned());
        self.evidence.extend(source.text().lines().flat_map(paths));
        Ok(())
    }

    /// Puts the file's settings first, so that the command line overrides them.
    fn read_properties(&mut self, path: &Path) -> Result<()> {
        let source = Files::default().read(path)?;
        self.other_inputs.push(path.to_owned());
        for line in source.text().lines().map(str::trim).filter(|l| !l.starts_with(['#', '!'])) {
            let Some((key, value)) = line.split_once(['=', ':', ' ']) else { continue };
            let value = value.trim_start_matches(['=', ':', ' ', '\t']);
            let on = value.eq_ignore_ascii_case("true");
            let flag = match key.trim() {
                "gap" => if_positive("--gap", value),
                "time_limit" => if_positive("--time-limit", value),
                "number_of_threads" => if_positive("--threads", value),
                "use_cutting_plane_inference" => (!on).then(|| "--no-cpi".to_owned()),
                "use_cutting_plane_aggregation" => (!on).then(|| "--no-cpa".to_owned()),
                "simplify_negative_weight_and_conjunction" => {
                    on.then(|| "--split-negative".to_owned())
                }
                other => {
                    self.ignored.push(other.to_owned());
                    None
                }
            };
            self.flags.splice(..0, flag);
        }
        Ok(())
    }

    /// The flags override the `defaults`.
    pub fn native<T: Parser>(&self, tool: Tool, defaults: &[&str]) -> Result<T> {
        let mut arguments = vec![format!("--dialect={}", tool.name().to_lowercase())];
        arguments.extend(self.models[1..].iter().map(|path| format!("--model={path}")));
        arguments.extend(match tool {
            Tool::Rockit => Some("--directive=computed-doubles".to_owned()),
            Tool::Tuffy => Some("--directive=evidence-as-odds".to_owned()),
            Tool::Alchemy => None,
        });
        arguments.extend(defaults.iter().map(|&flag| flag.to_owned()));
        arguments.extend(self.flags.iter().cloned());
        arguments.extend(["--".to_owned(), self.models[0].clone()]);
        arguments.extend(self.evidence.iter().cloned());
        Ok(T::try_parse_from(arguments)?)
    }
}

/// Takes the truth value that may follow a switch.
fn is_on(arguments: &mut Peekable<Iter<'_, String>>) -> bool {
    let mut takes = |words: [&str; 5]| {
        arguments
            .next_if(|value| words.iter().any(|word| value.eq_ignore_ascii_case(word)))
            .is_some()
    };
    takes(["1", "true", "yes", "t", "y"]) || !takes(["0", "false", "no", "f", "n"])
}

/// A comma-separated list of files, unless the whole of it names one.
fn paths(list: &str) -> Vec<String> {
    if Path::new(list).exists() {
        return vec![list.to_owned()];
    }
    list.split(',').map(str::trim).filter(|path| !path.is_empty()).map(str::to_owned).collect()
}

/// What is no number goes through, for the native flag to complain of.
fn if_positive(native: &str, value: &str) -> Option<String> {
    let unset = value.parse::<f64>().is_ok_and(|number| number <= 0.0);
    (!unset).then(|| format!("{native}={value}"))
}

fn unknown(tool: Tool, flag: &str) -> Failure {
    let name = tool.name();
    Failure::usage(format!("`{flag}` is not a flag of {name} that Melon knows"))
        .with_hint(format!("`melon compat {} -help` lists them", name.to_lowercase()))
}
