//! Reading input files.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use melon_core::{Limits, Model, Resolver, Source, Truth};
use same_file::is_same_file;

use crate::exit::{Failure, Result};

/// Reads input files and remembers them, so that no output is written over one.
#[derive(Clone, Debug, Default)]
pub struct Files {
    limits: Limits,
    read: Arc<Mutex<Vec<PathBuf>>>,
}

impl Files {
    pub fn new(limits: Limits) -> Self {
        Self { limits, read: Arc::default() }
    }

    /// Reads and decodes a file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Source> {
        let is_stdin = path == "-";
        if is_stdin && self.paths().iter().any(|earlier| earlier == "-") {
            return Err(Failure::usage("`-` is given twice, but standard input is only one file"));
        }
        self.read.lock().expect("no holder panics").push(path.to_owned());

        let name = if is_stdin { "<stdin>".into() } else { path.to_string_lossy() };
        let max = self.limits.max_file_size;
        match read_at_most(path, max as u64) {
            Ok(Some(bytes)) => Ok(Source::decode(&name, &bytes, &self.limits)?),
            Ok(None) => Err(Failure::input(format!("`{name}` is larger than {max} bytes"))
                .with_hint("raise the limit with --max-file-size")),
            Err(error) => Err(Failure::file("read", path, error)),
        }
    }

    pub fn read_truth(&self, model: &Model, path: &Path) -> Result<Truth> {
        Ok(model.read_truth(&self.read(path)?)?)
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.read.lock().expect("no holder panics").clone()
    }
}

impl Resolver for Files {
    fn resolve(&self, including: &str, path: &str) -> Result<Source, String> {
        let path = Path::new(including).parent().unwrap_or(Path::new("")).join(path);
        // A model must not be able to make melon wait on a pipe or a device.
        if path.as_os_str() == "-" || path.exists() && !path.is_file() {
            return Err(format!("`{}` is not a regular file", path.display()));
        }
        // A file keeps the name that it was first read by, which is how the core sees a cycle.
        let is_same =
            |known: &PathBuf| known.is_file() && is_same_file(known, &path).is_ok_and(|s| s);
        let path = self.paths().into_iter().find(is_same).unwrap_or(path);
        self.read(&path).map_err(|failure| failure.to_string())
    }
}

/// `None` if there are more than `max` bytes.
fn read_at_most(path: &Path, max: u64) -> io::Result<Option<Vec<u8>>> {
    let (stream, size): (Box<dyn Read>, u64) = if path == "-" {
        (Box::new(io::stdin().lock()), 0)
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        (Box::new(file), size)
    };
    if size > max && !path.is_dir() {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(size as usize);
    stream.take(max.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= max).then_some(bytes))
}
