//! The output folder. A file that is in the way is moved aside, and never replaced.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::known::Table;
use super::report::Report;
use super::suite::Benchmark;
use super::{charts, markup, plot};
use crate::destination::Destination;
use crate::exit::{Failure, Result};
use crate::terminal;

const SUMMARIES: [&str; 7] = [
    "results.json",
    "results.csv",
    "runs.csv",
    "results.md",
    "results.tex",
    "results.solved.svg",
    "results.cores.svg",
];

/// The plots of cost and bound, and of the time to each gap.
fn plots(benchmark: &str) -> [String; 2] {
    [format!("{benchmark}.svg"), format!("{benchmark}.gaps.svg")]
}

pub struct Output {
    folder: PathBuf,
    /// Every file that may be written, relative to the folder.
    names: BTreeSet<String>,
}

impl Output {
    /// Makes sure, before any long work, that every file can be written and none is an input.
    pub fn prepare(folder: &Path, benchmarks: &[Benchmark], tables: &[Table]) -> Result<Self> {
        let files = benchmarks.iter().flat_map(Benchmark::files);
        let inputs = Vec::from_iter(files.chain(tables.iter().map(|it| &it.path)).cloned());
        let all_plots = benchmarks.iter().flat_map(|benchmark| plots(&benchmark.name));
        let mut names = BTreeSet::new();
        for name in SUMMARIES.map(str::to_owned).into_iter().chain(all_plots) {
            let path = folder.join(&name);
            let parent = path.parent().unwrap_or(folder);
            fs::create_dir_all(parent).map_err(|error| Failure::file("write", parent, error))?;
            Destination::open(Some(&path), if path.exists() { &inputs } else { &[] })?;
            if !names.insert(name) {
                return Err(Failure::file("write", &path, "two plots would have this name")
                    .with_hint("rename the benchmark"));
            }
        }
        Ok(Self { folder: folder.to_owned(), names })
    }

    pub fn write(&self, report: &Report) -> Result<()> {
        self.move_aside().map_err(|error| Failure::file("write", &self.folder, error))?;
        let open = |name: &str| Destination::open(Some(&self.folder.join(name)), &[]);
        let write =
            |name: &str, text: String| open(name)?.write(|out| out.write_all(text.as_bytes()));
        let [json, medians, runs, markdown, latex, solved, cores] = SUMMARIES;
        open(json)?.write_json(report)?;
        open(medians)?.write(|out| markup::medians_csv(report, out))?;
        open(runs)?.write(|out| markup::runs_csv(report, out))?;
        write(markdown, markup::markdown(report))?;
        write(latex, markup::latex(report))?;
        write(solved, charts::solved(report))?;
        if let Some(chart) = charts::cores(report) {
            write(cores, chart)?;
        }
        for benchmark in &report.benchmarks {
            let [costs, gaps] = plots(&benchmark.name);
            write(&costs, plot::svg(benchmark, report.threads))?;
            write(&gaps, charts::gaps(benchmark, report.threads))?;
        }
        Ok(())
    }

    /// Moves the files that have our names into a new folder, `earlier-1` or the next free one.
    fn move_aside(&self) -> io::Result<()> {
        let present = Vec::from_iter(self.names.iter().filter(|it| self.folder.join(it).is_file()));
        if present.is_empty() {
            return Ok(());
        }
        let mut number = 1;
        let aside = loop {
            let aside = self.folder.join(format!("earlier-{number}"));
            match fs::create_dir(&aside) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                made => break made.map(|()| aside)?,
            }
        };
        for name in present {
            let target = aside.join(name);
            fs::create_dir_all(target.parent().unwrap_or(&aside))?;
            fs::rename(self.folder.join(name), target)?;
        }
        let message = format!("the files that were in the way are in `{}`", aside.display());
        terminal::note("bench-moved", message);
        Ok(())
    }
}
