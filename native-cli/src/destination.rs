//! Where output goes: files are replaced atomically, and never if they are inputs.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use serde::Serialize;
use tempfile::NamedTempFile;

use crate::exit::{Failure, Result};
use crate::terminal;

/// A place that has been found writable. Nothing there changes before [`write`](Self::write).
pub enum Destination {
    Stdout,
    /// A device, a pipe or an inherited descriptor, which a rename would destroy.
    Stream(PathBuf, File),
    /// A regular file or a new one, with symbolic links resolved.
    File(PathBuf),
}

impl Destination {
    /// Vets `path` before any long work. No path, and `-`, mean standard output.
    pub fn open(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != "-") else { return Ok(Self::Stdout) };
        if let Some(input) = inputs.iter().find(|input| is_input(path, input)) {
            let cause = match input.to_str() {
                Some("-") => "it is the input on standard input".to_owned(),
                _ if input == path => "it is an input".to_owned(),
                _ => format!("it is the input `{}`", input.display()),
            };
            return Err(Failure::file("write", path, cause).with_hint("choose another output file"));
        }
        Self::classify(path).map_err(|error| Failure::file("write", path, error))
    }

    fn classify(path: &Path) -> io::Result<Self> {
        if path == "/dev/stdout" || is_open_as(path, Handle::stdout()) {
            return Ok(Self::Stdout);
        }
        match fs::metadata(path) {
            Ok(metadata) => {
                // Fails on a folder or a read-only file, and truncates nothing.
                let file = OpenOptions::new().append(true).open(path)?;
                let descriptor = ["/dev/stderr", "/dev/fd", "/proc"].map(|p| path.starts_with(p));
                if !metadata.is_file() || descriptor.contains(&true) {
                    return Ok(Self::Stream(path.to_owned(), file));
                }
            }
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            Err(_) if path.to_string_lossy().ends_with(std::path::is_separator) => {
                return Err(ErrorKind::IsADirectory.into());
            }
            Err(_) => {}
        }
        let target = resolve(path)?;
        temporary_beside(&target)?;
        Ok(Self::File(target))
    }

    pub fn is_terminal(&self) -> bool {
        match self {
            Self::Stdout => io::stdout().is_terminal(),
            Self::Stream(_, file) => file.is_terminal(),
            Self::File(_) => false,
        }
    }

    /// Warns that an earlier run's result is still there.
    pub fn leave_unwritten(&self) {
        if let Self::File(path) = self
            && path.exists()
        {
            terminal::note(
                "output-kept",
                format!("with no result to write, `{}` is left as it was", path.display()),
            );
        }
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let (path, outcome) = match self {
            Self::Stdout => return terminal::stdout(write),
            Self::Stream(path, file) => (path, buffered(file, write)),
            Self::File(path) => (path, replace(path, write)),
        };
        match outcome {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Failure::file("write", path, error))
            }
            _ => Ok(()),
        }
    }

    pub fn write_json(&self, value: &impl Serialize) -> Result<()> {
        self.write(|out| {
            serde_json::to_writer_pretty(&mut *out, value)?;
            writeln!(out)
        })
    }
}

fn buffered(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    write(&mut out)?;
    out.flush()
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let temporary = temporary_beside(path)?;
    if let Ok(old) = fs::metadata(path) {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    buffered(temporary.as_file(), write)?;
    temporary.persist(path)?;
    Ok(())
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().ok_or(ErrorKind::IsADirectory)?;
    // `make_in`, so that the file gets a new file's usual permissions.
    tempfile::Builder::new().prefix(".melon-").make_in(folder, |path| File::create_new(path))
}

/// The absolute path that writing to `path` reaches, even through a link to a file not yet there.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    // A cycle of links has already failed in `fs::metadata`.
    while let Ok(target) = fs::read_link(&path) {
        path.pop();
        path.push(target);
    }
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => Ok(folder.canonicalize()?.join(name)),
        _ => Err(ErrorKind::IsADirectory.into()),
    }
}

fn is_input(output: &Path, input: &Path) -> bool {
    if input == "-" {
        return is_open_as(output, Handle::stdin());
    }
    input.is_file() && is_open_as(output, Handle::from_path(input))
}

/// Only regular files count: `/dev/null` may be input and output, and opening a pipe can block.
fn is_open_as(path: &Path, handle: io::Result<Handle>) -> bool {
    path.is_file() && matches!((Handle::from_path(path), handle), (Ok(a), Ok(b)) if a == b)
}
