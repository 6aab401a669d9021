//! Finding the benchmarks in a folder, and pairing models with their evidence by name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use walkdir::WalkDir;

use super::known::Table;
use super::suite::{Benchmark, EVIDENCE, MODEL, QUERY};
use crate::exit::{Failure, Result};
use crate::terminal;

/// The extension of each kind of model, and that of its evidence.
const KINDS: [(&str, Option<&str>); 3] =
    [("mln", Some("db")), ("uai", Some("evid")), ("wcnf", None)];

struct Entry {
    path: PathBuf,
    /// The file's name without `.gz`.
    name: String,
    /// That without its extension; `a.uai.evid` has the stem `a`.
    stem: String,
    extension: String,
}

impl Entry {
    fn new(path: PathBuf) -> Self {
        let name = file_name(&path);
        let name = name.strip_suffix(".gz").unwrap_or(&name).to_owned();
        let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
        let stem = stem.strip_suffix(".uai").unwrap_or(stem).to_owned();
        Self { extension: extension.to_lowercase(), stem, name, path }
    }

    fn is_input(&self) -> bool {
        let extension = self.extension.as_str();
        KINDS.iter().any(|&(model, evidence)| model == extension || evidence == Some(extension))
    }

    /// Whether its name is that of `model`, perhaps with more after a `.`, `-` or `_`.
    fn is_named_after(&self, model: &Self) -> bool {
        let rest = self.stem.strip_prefix(&model.stem);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '-', '_']))
    }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The benchmarks in `root` and below it, and the tables of known values there.
pub fn find(root: &Path) -> Result<(Vec<Benchmark>, Vec<Table>)> {
    let unreadable = |path: &Path, error: io::Error| Failure::file("read", path, error);
    let absolute = root.canonicalize().map_err(|error| unreadable(root, error))?;
    let (mut benchmarks, mut tables, mut unused) = (Vec::new(), Vec::new(), Vec::new());
    let walk = WalkDir::new(&absolute).follow_links(true).sort_by_file_name().into_iter();
    let mut folders = walk.filter_entry(|it| it.depth() == 0 || !is_hidden(it.path()));
    while let Some(folder) = folders.next() {
        // An error here is a link that leads nowhere or in a circle. `list` reports the others.
        let Ok(folder) = folder else { continue };
        if folder.depth() > 0 && !folder.file_type().is_dir() {
            continue;
        }
        let entries = list(folder.path()).map_err(|error| unreadable(folder.path(), error))?;
        let parts = folder.path().strip_prefix(&absolute).unwrap_or(folder.path()).iter();
        let prefix: String = parts.map(|part| format!("{}/", part.to_string_lossy())).collect();

        let found = if let Some(benchmark) = paper_layout(&entries, folder.path(), &prefix) {
            folders.skip_current_dir();
            vec![benchmark]
        } else {
            loose_files(&entries, &prefix)
        };
        for entry in &entries {
            if ["optima.csv", "optima.tsv"].contains(&entry.name.as_str()) {
                tables.push(Table { path: entry.path.clone(), folder: prefix.clone() });
            } else if entry.is_input()
                && !found.iter().flat_map(Benchmark::files).any(|path| *path == entry.path)
            {
                unused.push(format!("{prefix}{}", file_name(&entry.path)));
            }
        }
        benchmarks.extend(found);
    }
    if benchmarks.is_empty() {
        let message = format!("`{}` holds no benchmark", root.display());
        return Err(Failure::error("no-benchmark", message)
            .with_hint("a benchmark is a .mln, .uai or .wcnf file, with its evidence beside it"));
    }
    name_apart(&mut benchmarks);
    tell_unused(&unused);
    Ok((benchmarks, tables))
}

fn is_hidden(path: &Path) -> bool {
    file_name(path).starts_with('.')
}

/// The regular files of a folder, by name.
fn list(folder: &Path) -> io::Result<Vec<Entry>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.is_file() && !is_hidden(path));
    paths.sort();
    Ok(paths.into_iter().map(Entry::new).collect())
}

fn path_of(entries: &[Entry], name: &str) -> Option<PathBuf> {
    entries.iter().find(|entry| entry.name == name).map(|entry| entry.path.clone())
}

/// The one benchmark that a folder is if it has `prog.mln`, and `evidence.db` or no evidence.
fn paper_layout(entries: &[Entry], folder: &Path, prefix: &str) -> Option<Benchmark> {
    let (model, evidence) = (path_of(entries, MODEL)?, path_of(entries, EVIDENCE));
    if evidence.is_none() && entries.iter().any(|it| it.extension == "db" && it.name != QUERY) {
        return None;
    }
    let name = prefix.strip_suffix('/').map_or_else(|| file_name(folder), str::to_owned);
    Some(Benchmark { name, model, evidence, query: path_of(entries, QUERY), known: None })
}

/// A benchmark for each model and each of its evidence files.
fn loose_files(entries: &[Entry], prefix: &str) -> Vec<Benchmark> {
    let mut benchmarks = Vec::new();
    for (kind, evidence_kind) in KINDS {
        let of_kind = |kind| entries.iter().filter(move |it| Some(it.extension.as_str()) == kind);
        let models = Vec::from_iter(of_kind(Some(kind)));
        // Each evidence file, and the longest stem of a model that it is named after.
        let owned = of_kind(evidence_kind).filter(|file| file.name != QUERY).map(|file| {
            let owners = models.iter().filter(|model| file.is_named_after(model));
            (file, owners.map(|model| &model.stem).max_by_key(|stem| stem.len()))
        });
        let owned = Vec::from_iter(owned);
        let query = path_of(entries, QUERY).filter(|_| kind == "mln");
        for model in &models {
            // Several MLNs may be meant for the same data, but an `.evid` file fits one network.
            let has_its_own = owned.iter().any(|(_, owner)| *owner == Some(&model.stem));
            let takes_the_rest = models.len() == 1 || kind == "mln" && !has_its_own;
            let files = owned
                .iter()
                .filter(|(_, owner)| owner.map_or(takes_the_rest, |stem| *stem == model.stem));
            let files = Vec::from_iter(files);
            let mut add = |name: &str, evidence: Option<&Entry>| {
                benchmarks.push(Benchmark {
                    name: format!("{prefix}{name}"),
                    model: model.path.clone(),
                    evidence: evidence.map(|file| file.path.clone()),
                    query: query.clone(),
                    known: None,
                });
            };
            if files.len() <= 1 {
                add(&model.stem, files.first().map(|(file, _)| *file));
                continue;
            }
            for (file, owner) in files {
                if owner.is_some() || models.len() == 1 {
                    add(&file.stem, Some(file));
                } else {
                    add(&format!("{}+{}", model.stem, file.stem), Some(file));
                }
            }
        }
    }
    benchmarks.sort_by(|a, b| a.name.cmp(&b.name));
    benchmarks
}

/// Benchmarks that would share a name get the whole names of their files.
fn name_apart(benchmarks: &mut [Benchmark]) {
    let mut uses = BTreeMap::<String, usize>::new();
    for benchmark in benchmarks.iter() {
        *uses.entry(benchmark.name.clone()).or_default() += 1;
    }
    for benchmark in benchmarks.iter_mut().filter(|benchmark| uses[&benchmark.name] > 1) {
        let files = [&benchmark.model].into_iter().chain(&benchmark.evidence);
        let files = Vec::from_iter(files.map(|path| file_name(path))).join("+");
        let start = benchmark.name.rfind('/').map_or(0, |slash| slash + 1);
        benchmark.name.replace_range(start.., &files);
    }
}

fn tell_unused(files: &[String]) {
    const LISTED: usize = 5;
    if files.is_empty() {
        return;
    }
    let mut list = files[..files.len().min(LISTED)].join(", ");
    if files.len() > LISTED {
        list += &format!(" and {} more", files.len() - LISTED);
    }
    terminal::note("bench-unused", format!("part of no benchmark: {}", terminal::inert(&list)));
}
