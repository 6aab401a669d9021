//! `melon._engine`: the core, with JSON in and out. The types that users see are in `../melon`.

mod model;
mod recipe;
mod solver;
mod task;

use melon_core::{Diagnostic, Diagnostics, Dialect, Severity};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use recipe::Recipe;
use task::Task;

pyo3::create_exception!(_engine, Refused, PyException, "Its argument is diagnostics as JSON.");

#[pymodule]
mod _engine {
    #[pymodule_export]
    use super::model::Loaded;
    #[pymodule_export]
    use super::recipe::{read_files, write_out};
    #[pymodule_export]
    use super::{Refused, defaults, learn, link, split_atoms};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const HAS_HIGHS: bool = cfg!(feature = "highs");
}

/// Returns the result, and the exception that cut the run short if one did.
#[pyfunction]
fn learn(recipe: &str, options: &str, task: Task<'_>) -> PyResult<(String, Option<PyErr>)> {
    let (input, options) = (parse::<Recipe>(recipe)?.input(), parse(options)?);
    task.run_keeping_result(|hooks| {
        let learned = melon_core::learn(&input, &options, hooks)?;
        Ok(with_warnings(&learned, &learned.warnings))
    })
}

/// The address that opens this model in the playground at `base`.
#[pyfunction]
fn link(recipe: &str, title: String, base: &str) -> PyResult<String> {
    let mut input = parse::<Recipe>(recipe)?.input();
    input.write_out_tables().map_err(refused)?;
    let mut link = melon_core::Link::new(&input, &melon_core::Options::default());
    link.title = title;
    link.to_url(base).map_err(refused)
}

/// Each atom's predicate and constants.
#[pyfunction]
fn split_atoms(dialect: &str, atoms: Vec<String>) -> PyResult<Vec<(String, Vec<String>)>> {
    let dialect: Dialect = parse(&json!(dialect).to_string())?;
    let split = |atom: &String| {
        dialect.split_atom(atom).ok_or_else(|| refused(error(format!("`{atom}` is not an atom"))))
    };
    atoms.iter().map(split).collect()
}

/// The default limits.
#[pyfunction]
fn defaults() -> String {
    json!(melon_core::Limits::default()).to_string()
}

fn parse<T: DeserializeOwned>(json: &str) -> PyResult<T> {
    serde_json::from_str(json).map_err(|cause| {
        // The position is in JSON that the user never saw.
        let cause = cause.to_string();
        PyValueError::new_err(cause.split(" at line ").next().unwrap_or_default().to_owned())
    })
}

fn error(message: String) -> Diagnostics {
    Diagnostic::new(Severity::Error, message).into()
}

fn refused(diagnostics: Diagnostics) -> PyErr {
    Refused::new_err(rendered(&diagnostics.0).to_string())
}

/// With each one's text as the command line shows it, which only the core can make.
fn rendered(diagnostics: &[Diagnostic]) -> Value {
    let with_text = |diagnostic: &Diagnostic| {
        let mut json = json!(diagnostic);
        json["text"] = diagnostic.render(false).into();
        json
    };
    diagnostics.iter().map(with_text).collect()
}

/// A result's JSON, with its warnings rendered.
fn with_warnings(result: &impl Serialize, warnings: &[Diagnostic]) -> String {
    #[derive(Serialize)]
    struct Both<'a, T> {
        result: &'a T,
        warnings: Value,
    }
    text(&Both { result, warnings: rendered(warnings) })
}

/// Not through a `Value`, which cannot hold every count of groundings.
fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("results have only strings as keys")
}
