//! All the texts of a model. Python keeps and pickles them, so no file is read twice, and none is
//! needed on another machine.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use melon_core::{Diagnostic, Diagnostics, Dialect, Input, Limits, Model, Resolver, Source};
use melon_native::{Files, Purpose};
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::diagnostics::refused;
use crate::runner::Runner;
use crate::{parse, text, with_warnings};

#[derive(Serialize, Deserialize)]
pub struct Recipe {
    models: Vec<Text>,
    evidence: Vec<Text>,
    /// Which of the databases in the evidence is meant.
    database: Option<usize>,
    queries: Vec<Text>,
    includes: Includes,
    dialect: Option<Dialect>,
    whole_formulas: bool,
    closed_world: Vec<String>,
    open_world: Vec<String>,
    query_evidence: bool,
    limits: Limits,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Text {
    name: String,
    text: String,
    /// The predicate, and whether there is a header.
    table: Option<(String, bool)>,
    #[serde(default)]
    delimiter: Option<char>,
    #[serde(default)]
    columns: Vec<String>,
    /// If the table holds values and not CSV: how many of each row are an index.
    #[serde(default)]
    index_columns: Option<usize>,
}

/// The including file's name, the path as it is written there, and the file that it stands for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Includes(Vec<(String, String, Text)>);

impl Text {
    fn of(source: &Source) -> Self {
        Self { name: source.name().into(), text: source.text().into(), ..Self::default() }
    }

    fn source(&self) -> Source {
        let source = Source::new(&self.name, &self.text);
        match (&self.table, self.index_columns) {
            (Some((predicate, _)), Some(index_columns)) => {
                source.into_values(predicate, index_columns)
            }
            (Some((predicate, has_header)), None) => source
                .into_table(predicate, *has_header)
                .with_delimiter(self.delimiter)
                .with_columns(self.columns.clone()),
            (None, _) => source,
        }
    }
}

impl Recipe {
    pub fn input(self) -> Result<Input, Diagnostic> {
        let sources = |texts: &[Text]| texts.iter().map(Text::source).collect();
        let mut input = Input::default();
        input.models = sources(&self.models);
        input.evidence = sources(&self.evidence);
        if let Some(number) = self.database {
            input.keep_database(number)?;
        }
        input.queries = sources(&self.queries);
        input.resolver = Some(Arc::new(self.includes));
        input.dialect = self.dialect;
        input.whole_formulas = self.whole_formulas;
        input.closed_world = self.closed_world;
        input.open_world = self.open_world;
        input.query_evidence = self.query_evidence;
        input.limits = self.limits;
        Ok(input)
    }
}

impl Resolver for Includes {
    fn resolve(&self, including: &str, path: &str) -> Result<Source, String> {
        let found = self.0.iter().find(|(file, written, _)| file == including && written == path);
        found
            .map(|(.., text)| text.source())
            .ok_or_else(|| "only `Model.from_files` reads files".into())
    }
}

/// Reads included files and keeps a copy.
#[derive(Debug)]
struct Recorder {
    files: Files,
    includes: Mutex<Includes>,
    failed: Mutex<bool>,
}

impl Resolver for Recorder {
    fn resolve(&self, including: &str, path: &str) -> Result<Source, String> {
        self.resolve_or_diagnose(including, path).map_err(|error| error.message)
    }

    fn resolve_or_diagnose(&self, including: &str, path: &str) -> Result<Source, Diagnostic> {
        let found = self.files.resolve_or_diagnose(including, path);
        match &found {
            Ok(source) => {
                let entry = (including.into(), path.into(), Text::of(source));
                self.includes.lock().expect("no holder panics").0.push(entry);
            }
            Err(_) => *self.failed.lock().expect("no holder panics") = true,
        }
        found
    }
}

#[derive(Deserialize)]
struct Paths {
    model: PathBuf,
    evidence: Vec<PathBuf>,
    tables: Vec<(String, PathBuf)>,
    header: bool,
    delimiter: Option<char>,
    columns: BTreeMap<String, Vec<String>>,
    database: Option<usize>,
    for_learning: bool,
    limits: Limits,
}

/// The recipe of a model on disk.
#[pyfunction]
pub fn read_files(paths: &str, runner: Runner<'_>) -> PyResult<String> {
    let paths: Paths = parse(paths)?;
    runner.run(|_| read(&paths).map(|recipe| text(&recipe)))
}

fn read(paths: &Paths) -> Result<Recipe, Diagnostics> {
    let files = Files::new(paths.limits.clone());
    let purpose = if paths.for_learning { Purpose::Learning } else { Purpose::Inference };
    let has_evidence = !paths.evidence.is_empty() || !paths.tables.is_empty();
    let mut input = files.open(&paths.model, purpose, has_evidence)?;
    input.limits = paths.limits.clone();
    for path in &paths.evidence {
        input.evidence.push(files.read(path)?);
    }
    let texts = |sources: &[Source]| Vec::from_iter(sources.iter().map(Text::of));
    let mut evidence = texts(&input.evidence);
    for (predicate, path) in &paths.tables {
        let table = Some((predicate.clone(), paths.header));
        let columns = paths.columns.get(predicate).cloned().unwrap_or_default();
        evidence.push(Text {
            table,
            delimiter: paths.delimiter,
            columns,
            ..Text::of(&files.read(path)?)
        });
    }
    Ok(Recipe {
        models: texts(&input.models),
        evidence,
        database: paths.database,
        queries: texts(&input.queries),
        includes: includes(&input, files)?,
        dialect: input.dialect,
        whole_formulas: input.whole_formulas,
        closed_world: input.closed_world,
        open_world: input.open_world,
        query_evidence: input.query_evidence,
        limits: input.limits,
    })
}

/// Loads the model without its evidence, to see which files it asks for.
fn includes(input: &Input, files: Files) -> Result<Includes, Diagnostics> {
    if !input.models.iter().any(|model| model.text().contains("#include")) {
        return Ok(Includes::default());
    }
    let recorder = Arc::new(Recorder { files, includes: Mutex::default(), failed: false.into() });
    let mut bare = input.clone();
    bare.evidence.clear();
    bare.resolver = Some(recorder.clone());
    let loaded = Model::load(bare);
    // Other errors come again when the model is loaded with its evidence, if they hold then.
    if *recorder.failed.lock().expect("no holder panics") {
        loaded?;
    }
    Ok(recorder.includes.lock().expect("no holder panics").clone())
}

/// All the evidence of a recipe as one text.
#[pyfunction]
pub fn write_out(recipe: &str) -> PyResult<String> {
    let mut input = crate::model::input(recipe)?;
    let warnings = input.write_out_tables().map_err(refused)?;
    let texts = Vec::from_iter(input.evidence.iter().map(Source::text));
    Ok(with_warnings(&texts.join("\n"), &warnings))
}
