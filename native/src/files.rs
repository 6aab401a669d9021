//! Reading input files.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use melon_core::{Diagnostic, Diagnostics, Input, Limits, Resolver, Source};
use same_file::is_same_file;

use crate::error;
use crate::project::{self, Project, Purpose};

/// Reads input files and remembers them, so that no output is written over one.
#[derive(Clone, Debug, Default)]
pub struct Files {
    limits: Limits,
    read: Arc<Mutex<Vec<PathBuf>>>,
}

impl Files {
    /// No file may be larger than the `limits` allow.
    pub fn new(limits: Limits) -> Self {
        Self { limits, read: Arc::default() }
    }

    /// Reads and decodes a file, a file in a project (`a.pracmln:b.db`), or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Source, Diagnostics> {
        if let Some((archive, Some(member))) = project::split(path) {
            return self.project(&archive)?.read(&member);
        }
        let name = if path == "-" { "<stdin>".into() } else { path.to_string_lossy() };
        Source::decode(&name, &self.bytes(path)?, &self.limits)
    }

    /// The input that a model file starts. A pracmln project brings its settings, and its database
    /// unless the caller `has_evidence` of its own.
    pub fn open(
        &self,
        model: &Path,
        purpose: Purpose,
        has_evidence: bool,
    ) -> Result<Input, Diagnostics> {
        let mut input = match project::split(model) {
            Some((archive, member)) => {
                self.project(&archive)?.input(member, purpose, has_evidence)?
            }
            None => Input::new(self.read(model)?),
        };
        input.resolver = Some(Arc::new(self.clone()));
        Ok(input)
    }

    /// Every file that has been read, in order.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.read.lock().expect("no holder panics").clone()
    }

    fn project(&self, path: &Path) -> Result<Project<'_>, Diagnostics> {
        Project::open(path, self.bytes(path)?, &self.limits)
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, Diagnostics> {
        self.read.lock().expect("no holder panics").push(path.to_owned());
        let max = self.limits.max_file_size;
        match read_at_most(path, max as u64) {
            Ok(Some(bytes)) => Ok(bytes),
            Ok(None) => {
                let name = if path == "-" { "<stdin>".into() } else { path.to_string_lossy() };
                Err(too_large(&name, max))
            }
            Err(cause) => {
                let cause = cause.to_string();
                let cause = cause.split(" (os error").next().unwrap_or_default();
                Err(error("file-access", format!("cannot read `{}`: {cause}", path.display())))
            }
        }
    }

    fn locate(&self, including: &str, written: &str) -> Result<PathBuf, String> {
        // pracmln's `<file>` is in the same project.
        if let Some(member) = written.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
            let (archive, _) = project::split(Path::new(including)).ok_or(
                "angle brackets name a file in the same .pracmln project, and this is in none",
            )?;
            return Ok(format!("{}:{member}", archive.display()).into());
        }
        let folder = Path::new(including).parent().unwrap_or(Path::new(""));
        let mut path = folder.join(written);
        if !path.exists() {
            let expanded = shellexpand::env(written).map_err(|unset| {
                format!("the environment variable `{}` is not set", unset.var_name)
            })?;
            path = folder.join(&*expanded);
        }
        let file = project::split(&path).map_or(path.clone(), |(archive, _)| archive);
        // A model must not be able to make melon wait on a pipe or a device.
        if file == Path::new("-") || file.exists() && !file.is_file() {
            return Err(format!("`{}` is not a regular file", file.display()));
        }
        // A file keeps the name that it was first read by, which is how the core sees a cycle.
        let is_same =
            |known: &PathBuf| known.is_file() && is_same_file(known, &path).is_ok_and(|s| s);
        Ok(self.paths().into_iter().find(is_same).unwrap_or(path))
    }
}

impl Resolver for Files {
    fn resolve(&self, including: &str, path: &str) -> Result<Source, String> {
        self.resolve_or_diagnose(including, path).map_err(|error| error.message)
    }

    fn resolve_or_diagnose(&self, including: &str, path: &str) -> Result<Source, Diagnostic> {
        let path = self.locate(including, path);
        let path = path.map_err(|cause| Diagnostic::error("include-failed", cause))?;
        self.read(&path).map_err(|mut errors| errors.0.swap_remove(0))
    }
}

pub(crate) fn too_large(name: &str, max: usize) -> Diagnostics {
    Diagnostic::error("file-too-large", format!("`{name}` is larger than {max} bytes"))
        .with_advice("raise the limit with {max_file_size}")
        .into()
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
