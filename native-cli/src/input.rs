//! From files and flags to a loaded model.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use melon_core::{Dialect, Input, Limits, Link, Model, Options, Source};
use melon_native::Purpose;

use crate::exit::{Failure, Result};
use crate::files::Files;
use crate::values;
use crate::weights::{self, NewWeight};

/// The files of a model, and how to read them.
#[derive(Clone, Default, clap::Args)]
pub struct InputArgs {
    /// Declarations and formulas, a .uai or .wcnf file, a .pracmln project, a playground link or a .melon file; `-` is standard input
    pub model: PathBuf,

    /// Ground atoms, or the .evid file of a .uai model, plain or gzipped; `-` is standard input
    pub evidence: Vec<PathBuf>,

    /// Evidence for the predicate P: a CSV file with a column per argument, and perhaps one more
    /// with a truth value or a probability; P(a,b)=FILE chooses the columns by name
    #[arg(long, value_name = "P=FILE", value_parser = table, help_heading = "Model")]
    table: Vec<TableArg>,
    /// What separates the cells of each table: one character, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = delimiter, requires = "table", help_heading = "Model")]
    delimiter: Option<char>,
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

    /// Give the formula that starts on this line the weight W; with several model files, FILE:LINE=W
    #[arg(long, value_name = "LINE=W", help_heading = "Model")]
    weight: Vec<NewWeight>,

    /// The engine that the files were written for [default: detected]
    #[arg(long, value_parser = values::choice::<Dialect>(), help_heading = "Model")]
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
    /// As a `// melon:` line in the model, for `compat`
    #[arg(long, hide = true)]
    directive: Vec<String>,
    /// Per evidence file, one that declares its constants, for `compat`
    #[arg(long, hide = true)]
    domains: Vec<PathBuf>,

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

#[derive(Clone)]
struct TableArg {
    predicate: String,
    columns: Vec<String>,
    path: PathBuf,
}

/// `P=FILE` or `P(a,b)=FILE`.
fn table(text: &str) -> Result<TableArg, &'static str> {
    const FORM: &str =
        "give a predicate and a file, as in Friends=friends.csv or 'Friends(from,to)=friends.csv'";
    let (head, rest) = text.split_at(text.find(['(', '=']).ok_or(FORM)?);
    let (columns, path) = match rest.strip_prefix('(') {
        Some(rest) => rest.split_once(")=").ok_or(FORM)?,
        None => ("", &rest[1..]),
    };
    if head.trim().is_empty() || path.is_empty() {
        return Err(FORM);
    }
    let columns = columns.split_terminator(',').map(|name| name.trim().to_owned()).collect();
    Ok(TableArg { predicate: head.trim().to_owned(), columns, path: path.into() })
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "expected one character, such as ';', or `tab`"),
    }
}

impl InputArgs {
    /// The model, with the options that a link brings.
    pub fn load(&self, files: &Files) -> Result<(Model, Options)> {
        let (input, link) = self.read_texts(files, Purpose::Inference)?;
        Ok((weights::apply(Model::load(input)?, &self.weight)?, link.options))
    }

    /// The input, with the options and all else that a link brings, for a command that works on the
    /// texts as they are written.
    pub fn read(&self, files: &Files, purpose: Purpose) -> Result<(Input, Link)> {
        if !self.weight.is_empty() {
            return Err(Failure::usage("this command takes weights as they are written")
                .with_hint("edit the model instead of giving --weight"));
        }
        self.read_texts(files, purpose)
    }

    /// Whether the user types an input at the terminal, where a progress line would erase it.
    pub fn is_typed_in(&self) -> bool {
        let mut paths = self
            .evidence
            .iter()
            .chain([&self.model])
            .chain(self.table.iter().map(|table| &table.path));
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

    fn read_texts(&self, files: &Files, purpose: Purpose) -> Result<(Input, Link)> {
        let read_all = |paths: &[PathBuf]| -> Result<Vec<Source>> {
            paths.iter().map(|path| files.read(path)).collect()
        };
        let (mut input, link) = match self.link(files)? {
            // Links come from other people, so they get no way to read a file.
            Some(link) => (link.input(), link),
            None => {
                let has_evidence = !self.evidence.is_empty() || !self.table.is_empty();
                (files.open(&self.model, purpose, has_evidence)?, Link::default())
            }
        };
        if !self.query.is_empty() || !self.query_file.is_empty() {
            input.queries.clear();
        }
        input.models.extend(read_all(&self.more_models)?);
        for (place, path) in self.evidence.iter().enumerate() {
            input.evidence.push(files.read(path)?);
            if let Some(path) = self.domains.get(place) {
                input.evidence.push(files.read(path)?.into_domains());
            }
        }
        if let Some(number) = self.database {
            input.keep_database(number)?;
        }
        for TableArg { predicate, columns, path } in &self.table {
            let table = files.read(path)?.into_table(predicate, !self.no_header);
            input.evidence.push(table.with_delimiter(self.delimiter).with_columns(columns.clone()));
        }
        let split_negative = self.split_negative.then_some("split-negative");
        for directive in self.directive.iter().map(String::as_str).chain(split_negative) {
            input.models.push(Source::new("melon compat", &format!("// melon: {directive}")));
        }
        input.queries.extend(read_all(&self.query_file)?);
        input.queries.extend(self.query.iter().map(|list| Source::new("--query", list)));
        input.dialect = self.dialect.or(input.dialect);
        input.query_evidence = self.query_evidence;
        input.whole_formulas |= self.whole_formulas;
        input.closed_world.extend(self.closed_world.iter().map(|name| name.trim().to_owned()));
        input.open_world.extend(self.open_world.iter().map(|name| name.trim().to_owned()));
        input.limits = self.limits.get();
        Ok((input, link))
    }
}
