//! The language: what files mean, and what is said about those that are wrong.
//!
//! To add a test, add a `.case` file under `tests/models`; `case.rs` describes the format.

mod case;
mod completion;
mod diagnostics;
mod docs;
mod equations;
mod limits;
mod long;
mod messages;
mod models;
mod random;
mod revise;
mod saved;
mod stopping;
mod tables;
mod wide;
mod worlds;

use std::path::{Path, PathBuf};

use melon_core::{Diagnostics, Input, Model, Source};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Every file below `folder` with this extension, sorted.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

fn input(model: &str, evidence: &str) -> Input {
    let mut input = Input::new(Source::new("model", model));
    input.evidence.push(Source::new("evidence", evidence));
    input
}

fn load(model: &str, evidence: &str) -> Result<Model, Diagnostics> {
    Model::load(input(model, evidence))
}
