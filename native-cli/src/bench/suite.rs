//! A benchmark's files, and the generated benchmarks.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::known::Known;
use super::shapes::{Generator, SHAPES, Writer};
use crate::exit::{Failure, Result};

/// The files of a benchmark in the layout of the RockIt paper.
pub const MODEL: &str = "prog.mln";
pub const EVIDENCE: &str = "evidence.db";
pub const QUERY: &str = "query.db";

pub struct Benchmark {
    /// A relative path with `/` between its parts.
    pub name: String,
    /// All paths are absolute, so that none reads as a flag.
    pub model: PathBuf,
    pub evidence: Option<PathBuf>,
    pub query: Option<PathBuf>,
    pub known: Option<Known>,
}

impl Benchmark {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.model].into_iter().chain(&self.evidence).chain(&self.query)
    }

    /// The arguments that make `melon` load it.
    pub fn arguments(&self) -> Vec<OsString> {
        let mut arguments = vec![self.model.clone().into()];
        arguments.extend(self.evidence.clone().map(OsString::from));
        if let Some(query) = &self.query {
            arguments.extend(["--query-file".into(), query.into()]);
        }
        arguments
    }
}

/// Writes the generated benchmarks into `folder`, replacing no file.
pub fn generate(folder: &Path, only: &[String], scale: f64, seed: u64) -> Result<Vec<Benchmark>> {
    let write = |folder: &Path, generator: Generator| -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let mut model = BufWriter::new(File::create_new(folder.join(MODEL))?);
        let mut evidence = BufWriter::new(File::create_new(folder.join(EVIDENCE))?);
        let rng = Rng::with_seed(seed);
        generator(&mut Writer { model: &mut model, evidence: &mut evidence, rng, scale })?;
        model.flush().and(evidence.flush())
    };
    let shapes = select(SHAPES.to_vec(), only, |shape| shape.0)?.into_iter();
    shapes
        .map(|(name, generator)| {
            let folder = folder.join(name);
            write(&folder, generator).map_err(|error| Failure::file("write", &folder, error))?;
            let folder = std::path::absolute(&folder).unwrap_or(folder);
            let (model, evidence) = (folder.join(MODEL), Some(folder.join(EVIDENCE)));
            Ok(Benchmark { name: name.to_owned(), model, evidence, query: None, known: None })
        })
        .collect()
}

/// Keeps those that `only` names, or that lie in a folder that it names. An empty `only` keeps all.
pub fn select<T>(mut all: Vec<T>, only: &[String], name: impl Fn(&T) -> &str) -> Result<Vec<T>> {
    const LISTED: usize = 30;
    let is_meant = |item: &T, wanted: &String| Path::new(name(item)).starts_with(wanted);
    if let Some(unknown) = only.iter().find(|wanted| !all.iter().any(|it| is_meant(it, wanted))) {
        let names = Vec::from_iter(all.iter().take(LISTED).map(&name));
        let more = if all.len() > LISTED { ", and more" } else { "" };
        return Err(Failure::usage(format!("there is no benchmark `{unknown}`"))
            .with_hint(format!("there are {}{more}", names.join(", "))));
    }
    all.retain(|item| only.is_empty() || only.iter().any(|wanted| is_meant(item, wanted)));
    Ok(all)
}
