//! Each finished run as a line of JSON, so that a benchmark can be resumed even after a crash.
//!
//! The file only grows. A line's key is a hash of everything that the run depended on, so a run is
//! never taken for one with another input, binary, processor or limit.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::measure::{Measurement, Method, Trial};
use super::setup::{Fingerprint, Setup};
use crate::exit::{Failure, Result};
use crate::terminal;

const NAME: &str = "melon-bench.journal";

#[derive(Serialize, Deserialize)]
struct Line {
    key: String,
    benchmark: String,
    run: Measurement,
}

pub struct Journal {
    /// `None` without an output folder.
    file: Option<(PathBuf, File)>,
    /// What all runs depend on.
    conditions: Value,
    toulbar2: Option<String>,
    earlier: HashMap<String, Measurement>,
    /// With `--resume`, how many runs were taken from the file.
    reused: Option<usize>,
}

impl Journal {
    pub fn open(
        folder: Option<&Path>,
        resume: bool,
        setup: &Setup,
        time_limit: f64,
    ) -> Result<Self> {
        let mut journal = Self {
            file: None,
            conditions: json!([setup.processor, setup.binary_sha256, time_limit]),
            toulbar2: setup.solvers.get("toulbar2").cloned(),
            earlier: HashMap::new(),
            reused: resume.then_some(0),
        };
        if let Some(path) = folder.map(|folder| folder.join(NAME)) {
            let file = journal.read(&path).map_err(|error| Failure::file("write", &path, error))?;
            journal.file = Some((path, file));
        }
        Ok(journal)
    }

    /// Returns the file, ready for a new line.
    fn read(&mut self, path: &Path) -> io::Result<File> {
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(path)?;
        let (mut reader, mut line, mut is_cut) = (BufReader::new(&file), Vec::new(), false);
        while reader.read_until(b'\n', &mut line)? > 0 {
            // A crash may have left half a line.
            if let (Some(_), Ok(Line { key, run, .. })) =
                (self.reused, serde_json::from_slice(&line))
            {
                self.earlier.insert(key, run);
            }
            is_cut = !line.ends_with(b"\n");
            line.clear();
        }
        if is_cut {
            writeln!(file)?;
        }
        Ok(file)
    }

    /// The run from the file, or else the one that `measure` gives, which is added to the file.
    pub fn recall_or(
        &mut self,
        benchmark: &str,
        inputs: &[Fingerprint],
        trial: Trial,
        measure: impl FnOnce() -> Result<Option<Measurement>>,
    ) -> Result<Option<Measurement>> {
        let peer = self.toulbar2.as_ref().filter(|_| trial.method == Method::Toulbar2);
        let facts = json!([self.conditions, peer, benchmark, inputs, trial]);
        let key = format!("{:x}", Sha256::digest(facts.to_string()));
        if let Some(run) = self.earlier.remove(&key) {
            self.reused = self.reused.map(|count| count + 1);
            return Ok(Some(run));
        }
        let Some(run) = measure()? else { return Ok(None) };
        let line = Line { key, benchmark: benchmark.to_owned(), run };
        if let Some((path, file)) = &mut self.file {
            let written = file.write_all(format!("{}\n", json!(line)).as_bytes());
            written
                .and_then(|()| file.sync_data())
                .map_err(|error| Failure::file("write", path, error))?;
        }
        Ok(Some(line.run))
    }

    pub fn tell_reuse(&self) {
        if let Some(reused) = self.reused {
            let mut message = format!("runs taken from the journal: {reused}");
            if !self.earlier.is_empty() {
                let others = self.earlier.len();
                message +=
                    &format!("; with other inputs, flags or programs, or not reached: {others}");
            }
            terminal::note("bench-resume", message);
        }
    }
}
