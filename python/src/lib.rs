//! `melon._engine`: the core, with JSON in and out. The types that users see are in `../melon`.

mod diagnostics;
mod layer;
mod memory;
mod model;
mod recipe;
mod runner;
mod solver;

use melon_core::{Diagnostic, Dialect};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use diagnostics::{refused, rendered};

#[pymodule]
mod _engine {
    #[pymodule_export]
    use super::diagnostics::Refused;
    #[pymodule_export]
    use super::layer::Layer;
    #[pymodule_export]
    use super::model::{Loaded, answer};
    #[pymodule_export]
    use super::recipe::{read_files, write_out};
    #[pymodule_export]
    use super::{defaults, link, split_atoms};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const HAS_HIGHS: bool = cfg!(feature = "highs");
}

/// The address that opens this model in the playground at `base`.
#[pyfunction]
fn link(recipe: &str, title: String, base: &str) -> PyResult<String> {
    let mut input = model::input(recipe)?;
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
        dialect
            .split_atom(atom)
            .ok_or_else(|| refused(Diagnostic::error("syntax", format!("`{atom}` is not an atom"))))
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
