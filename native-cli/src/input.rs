//! From files and flags to a loaded model.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use melon_core::{Dialect, Input, Limits, Link, Model, Options, Source};
use melon_native::{Purpose, chosen_database};

use crate::exit::{Failure, Result};
use crate::files::Files;
use crate::{engine, values};

/// The files of a model, and how to read them.
#[derive(Clone, Default, clap::Args)]
pub struct InputArgs {
    /// Declarations and formulas, a .pracmln project, a playground link or a .melon file; `-` is standard input
    pub model: PathBuf,

    /// Ground atoms, plain or gzipped; `-` is standard input
    pub evidence: Vec<PathBuf>,

    /// Evidence for the predicate P: a CSV file with a column per argument, and perhaps one more
    /// with a truth value or a probability
    #[arg(long, value_name = "P=FILE", value_parser = table, help_heading = "Model")]
    pub table: Vec<(String, PathBuf)>,

    /// The first row of each table is data
    #[arg(long, requires = "table", help_heading = "Model")]
    pub no_header: bool,

    /// Of the databases that lines of `---` separate in the evidence, take this one, from 1
    #[arg(long, value_name = "N", value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..), help_heading = "Model")]
    pub database: Option<usize>,

    /// Predicates or partly bound atoms to report [default: every open predicate]
    #[arg(short, long, value_name = "P,Q", help_heading = "Model")]
    pub query: Vec<String>,

    /// A file of queries, one per line
    #[arg(long, value_name = "FILE", help_heading = "Model")]
    pub query_file: Vec<PathBuf>,

    /// A further file of declarations and formulas
    #[arg(long = "model", value_name = "FILE", help_heading = "Model")]
    pub more_models: Vec<PathBuf>,

    /// The engine that the files were written for [default: detected]
    #[arg(long, value_parser = dialect(), help_heading = "Model")]
    pub dialect: Option<Dialect>,

    /// One feature per grounding of a formula, instead of dividing its weight among clauses
    #[arg(long, help_heading = "Model")]
    pub whole_formulas: bool,

    /// Predicates whose unlisted atoms are false; also spelled -cw
    #[arg(long, alias = "cw", value_name = "P,Q", value_delimiter = ',', help_heading = "Model")]
    pub closed_world: Vec<String>,

    /// Predicates whose unlisted atoms are unknown; also spelled -ow
    #[arg(long, alias = "ow", value_name = "P,Q", value_delimiter = ',', help_heading = "Model")]
    pub open_world: Vec<String>,

    /// Query atoms that the evidence lists are the unknown ones, and all others are false
    #[arg(long, help_heading = "Model")]
    pub query_evidence: bool,

    /// RockIt's `simplify_negative_weight_and_conjunction`, for `compat`
    #[arg(long, hide = true)]
    split_negative: bool,

    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Bytes in one file, after decompression; takes K, M or G
    #[arg(long, value_name = "SIZE", value_parser = values::bytes)]
    #[arg(default_value_t = Limits::default().max_file_size)]
    max_file_size: usize,

    /// Clauses that one formula may turn into
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_clauses)]
    max_clauses: usize,

    /// Constants in one declared range
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_range)]
    max_range: usize,

    /// Constants that arguments such as `[x + 1]` may add
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_computed)]
    max_computed: usize,

    /// Ground clauses held in memory
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_groundings)]
    max_groundings: usize,
}

impl Default for LimitArgs {
    fn default() -> Self {
        let Limits { max_file_size, max_clauses, max_range, max_computed, max_groundings, .. } =
            Limits::default();
        Self { max_file_size, max_clauses, max_range, max_computed, max_groundings }
    }
}

impl LimitArgs {
    pub fn get(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_file_size = self.max_file_size;
        limits.max_clauses = self.max_clauses;
        limits.max_range = self.max_range;
        limits.max_computed = self.max_computed;
        limits.max_groundings = self.max_groundings;
        limits
    }
}

const DIALECTS: [(&str, Dialect); 5] = [
    ("rockit", Dialect::Rockit),
    ("tuffy", Dialect::Tuffy),
    ("alchemy", Dialect::Alchemy),
    ("pracmln", Dialect::Pracmln),
    ("lomrf", Dialect::Lomrf),
];

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(DIALECTS.map(|(name, _)| name)).try_map(|name| {
        DIALECTS.iter().find(|(known, _)| *known == name).map(|found| found.1).ok_or("unknown")
    })
}

fn table(text: &str) -> Result<(String, PathBuf), &'static str> {
    match text.split_once('=') {
        Some((predicate, path)) if !predicate.trim().is_empty() && !path.is_empty() => {
            Ok((predicate.trim().to_owned(), path.into()))
        }
        _ => Err("give a predicate and a file, as in Friends=friends.csv"),
    }
}

pub fn dialect_name(dialect: Dialect) -> &'static str {
    DIALECTS.iter().find(|(_, known)| *known == dialect).map_or("unknown", |found| found.0)
}

/// The flags of a command that loads a model and does not search.
#[derive(clap::Args)]
pub struct CommonArgs {
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::small_count)]
    threads: Option<usize>,

    #[command(flatten)]
    input: InputArgs,
}

impl CommonArgs {
    pub fn load(&self) -> Result<Loaded> {
        engine::start_threads(self.threads)?;
        self.input.load()
    }
}

/// A model, and the files that it came from.
pub struct Loaded {
    /// Never freed: the process ends soon enough, and sooner without the teardown.
    pub model: &'static Model,
    pub files: Files,
    /// What a link or a request asks for; flags override it.
    pub options: Options,
}

impl Loaded {
    pub fn new(input: Input, options: Options, files: Files) -> Result<Self> {
        Ok(Self { model: Box::leak(Box::new(Model::load(input)?)), files, options })
    }
}

impl InputArgs {
    pub fn load(&self) -> Result<Loaded> {
        let files = Files::new(self.limits.get());
        let (input, options, _) = self.read(&files, Purpose::Inference)?;
        Loaded::new(input, options, files)
    }

    /// Whether the user types an input at the terminal, where a progress line would erase it.
    pub fn is_typed_in(&self) -> bool {
        let mut paths =
            self.evidence.iter().chain([&self.model]).chain(self.table.iter().map(|own| &own.1));
        paths.any(|path| path.as_os_str() == "-") && io::stdin().is_terminal()
    }

    /// The playground link or `.melon` file that stands in for the model, if one does.
    fn link(&self, files: &Files) -> Result<Option<Link>> {
        let text = self.model.to_string_lossy();
        let is_link = text.contains("://") || text.contains("#v") || text.starts_with("v1.eN");
        Ok(if is_link && !self.model.exists() {
            Some(Link::from_url(&text)?)
        } else if self.model.extension().is_some_and(|extension| extension == "melon") {
            Some(Link::from_json(files.read(&self.model)?.text())?)
        } else {
            None
        })
    }

    /// The input, with the options and the title that a link brings.
    pub fn read(&self, files: &Files, purpose: Purpose) -> Result<(Input, Options, String)> {
        let read_all = |paths: &[PathBuf]| -> Result<Vec<Source>> {
            paths.iter().map(|path| files.read(path)).collect()
        };
        let (mut input, options, title) = match self.link(files)? {
            // Links come from other people, so they get no way to read a file.
            Some(link) => (link.input(), link.options, link.title),
            None => {
                let has_evidence = !self.evidence.is_empty() || !self.table.is_empty();
                (files.open(&self.model, purpose, has_evidence)?, Options::default(), String::new())
            }
        };
        if !self.query.is_empty() || !self.query_file.is_empty() {
            input.queries.clear();
        }
        input.models.extend(read_all(&self.more_models)?);
        input.evidence.extend(read_all(&self.evidence)?);
        if let Some(number) = self.database {
            input.evidence = chosen_database(&input.evidence, number).map_err(|last| {
                Failure::usage(format!(
                    "--database is {number}, but the last database is number {last}"
                ))
            })?;
        }
        for (predicate, path) in &self.table {
            input.evidence.push(files.read(path)?.into_table(predicate, !self.no_header));
        }
        if self.split_negative {
            input.models.push(Source::new("rockit.properties", "// melon: split-negative"));
        }
        input.queries.extend(read_all(&self.query_file)?);
        input.queries.extend(self.query.iter().map(|list| Source::new("--query", list)));
        input.dialect = self.dialect.or(input.dialect);
        input.query_evidence = self.query_evidence;
        input.whole_formulas |= self.whole_formulas;
        input.closed_world.extend(self.closed_world.iter().map(|name| name.trim().to_owned()));
        input.open_world.extend(self.open_world.iter().map(|name| name.trim().to_owned()));
        input.limits = self.limits.get();
        Ok((input, options, title))
    }
}
