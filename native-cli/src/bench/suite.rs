//! Benchmarks on disk: folders of `prog.mln`, `evidence.db` and `query.db`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::shapes::{Generator, SHAPES, Writer};
use crate::exit::{Failure, Result};

const MODEL: &str = "prog.mln";
const EVIDENCE: &str = "evidence.db";
const QUERY: &str = "query.db";

pub struct Benchmark {
    pub name: String,
    folder: PathBuf,
}

impl Benchmark {
    fn new(folder: PathBuf) -> Self {
        Self { name: folder.file_name().unwrap_or_default().to_string_lossy().into(), folder }
    }

    pub fn files(&self) -> [PathBuf; 3] {
        [MODEL, EVIDENCE, QUERY].map(|name| self.folder.join(name))
    }

    /// The arguments that make `melon` load it.
    pub fn arguments(&self) -> Vec<OsString> {
        let [model, evidence, query] = self.files();
        let mut arguments = vec![model.into()];
        if evidence.exists() {
            arguments.push(evidence.into());
        }
        if query.exists() {
            arguments.extend(["--query-file".into(), query.into()]);
        }
        arguments
    }
}

/// The benchmarks in `folder`, or `folder` itself if it is one.
pub fn find(folder: &Path, only: &[String]) -> Result<Vec<Benchmark>> {
    let list = || -> io::Result<Vec<PathBuf>> {
        let folder = folder.canonicalize()?;
        if folder.join(MODEL).exists() {
            return Ok(vec![folder]);
        }
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
    };
    let mut folders = list().map_err(|error| Failure::file("read", folder, error))?;
    folders.retain(|folder| folder.join(MODEL).exists());
    folders.sort();
    if folders.is_empty() {
        return Err(Failure::error(
            "no-benchmark",
            format!("`{}` holds no benchmark", folder.display()),
        )
        .with_hint(format!("a benchmark is a folder with {MODEL}, {EVIDENCE} and maybe {QUERY}")));
    }
    select(folders.into_iter().map(Benchmark::new).collect(), only, |benchmark| &benchmark.name)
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
            Ok(Benchmark::new(std::path::absolute(&folder).unwrap_or(folder)))
        })
        .collect()
}

fn select<T>(mut all: Vec<T>, only: &[String], name: impl Fn(&T) -> &str) -> Result<Vec<T>> {
    let names: Vec<&str> = all.iter().map(&name).collect();
    if let Some(unknown) = only.iter().find(|wanted| !names.contains(&wanted.as_str())) {
        return Err(Failure::usage(format!("there is no benchmark `{unknown}`"))
            .with_hint(format!("there are {}", names.join(", "))));
    }
    all.retain(|item| only.is_empty() || only.iter().any(|wanted| wanted == name(item)));
    Ok(all)
}
