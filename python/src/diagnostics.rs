//! Diagnostics in Python's words.

use melon_core::{Diagnostic, Diagnostics, Setting};
use pyo3::PyErr;
use pyo3::exceptions::PyException;
use serde_json::{Value, json};

pyo3::create_exception!(_engine, Refused, PyException, "Its argument is diagnostics as JSON.");

pub fn refused(diagnostics: impl Into<Diagnostics>) -> PyErr {
    Refused::new_err(rendered(&diagnostics.into().0).to_string())
}

/// With each one's text as the command line shows it, which only the core can make.
pub fn rendered(diagnostics: &[Diagnostic]) -> Value {
    let with_text = |diagnostic: &Diagnostic| {
        let diagnostic = diagnostic.clone().spelled(as_keyword);
        let mut json = json!(diagnostic);
        json["text"] = diagnostic.render(false).into();
        json
    };
    diagnostics.iter().map(with_text).collect()
}

/// A setting as a caller in Python writes it.
pub fn as_keyword(setting: &Setting) -> String {
    match (setting.name.as_str(), setting.value.as_deref()) {
        ("task", Some(task)) => format!("`Model.{}`", task.replace('-', "_")),
        ("table", Some(table)) => {
            let (predicate, file) = table.split_once('=').unwrap_or((table, "..."));
            format!("`Model.from_files(..., tables={{{predicate:?}: {file:?}}})`")
        }
        (limit, _) if limit.starts_with("max_") => format!("`limits={{{limit:?}: ...}}`"),
        (name, None) => format!("`{name}`"),
        (name, Some("true")) => format!("`{name}=True`"),
        (name, Some("false")) => format!("`{name}=False`"),
        (name, Some(value)) => format!("`{name}={value:?}`"),
    }
}
