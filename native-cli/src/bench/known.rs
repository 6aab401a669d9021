//! Tables of known optima and best known values.

use std::collections::BTreeSet;
use std::path::PathBuf;

use csv::{ReaderBuilder, StringRecord, Trim};
use melon_core::Diagnostic;
use serde::Serialize;

use super::discover::file_name;
use super::suite::Benchmark;
use crate::exit::{Failure, Result};
use crate::files::Files;
use crate::{terminal, values};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    Cost,
    Weight,
    /// Minus the weight.
    Energy,
}

/// What is known about a benchmark's best world.
#[derive(Clone, Copy, Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Known {
    Optimal(Value),
    /// Some world has this value, but there may be a better one.
    Feasible(Value),
    Infeasible,
}

#[derive(Clone, Copy, Serialize)]
pub struct Value {
    pub measure: Measure,
    pub value: f64,
    /// Half a unit of the last decimal that was written.
    pub rounding: f64,
}

impl Value {
    /// `total` is the sum of cost and weight, which is the same in all worlds of a model.
    pub fn cost(self, total: Option<f64>) -> Option<f64> {
        match self.measure {
            Measure::Cost => Some(self.value),
            Measure::Weight => Some(total? - self.value),
            Measure::Energy => Some(total? + self.value),
        }
    }

    /// The inverse of [`cost`](Self::cost).
    pub fn in_same_measure(self, cost: f64, total: Option<f64>) -> Option<f64> {
        match self.measure {
            Measure::Cost => Some(cost),
            Measure::Weight => Some(total? - cost),
            Measure::Energy => Some(cost - total?),
        }
    }

    fn parse(measure: Measure, text: &str) -> Option<Self> {
        let text = text.replace('\u{2212}', "-").to_lowercase();
        let value = text.parse().ok().filter(|value: &f64| value.is_finite())?;
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let exponent: f64 = exponent.parse().ok()?;
        let unit = digits.split_once('.').map(|(_, tail)| 10f64.powf(exponent - tail.len() as f64));
        Some(Self { measure, value, rounding: unit.unwrap_or(0.0) / 2.0 })
    }
}

pub struct Table {
    pub path: PathBuf,
    /// What the names in it are relative to: nothing, or a path that ends in `/`.
    pub folder: String,
}

/// The places of the columns that matter.
struct Columns {
    count: usize,
    name: usize,
    status: Option<usize>,
    values: Vec<(Measure, usize)>,
}

/// A column, from 0, and what is wrong there.
type Mistake = (usize, String);

impl Columns {
    fn new(header: &StringRecord) -> Result<Self, Mistake> {
        let place = |name: &str| header.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        let measures = [Measure::Cost, Measure::Weight, Measure::Energy].into_iter();
        let values =
            Vec::from_iter(measures.filter_map(|it| Some((it, place(&values::name(it))?))));
        match place("name") {
            Some(name) if !values.is_empty() => {
                Ok(Self { count: header.len(), name, status: place("status"), values })
            }
            _ => Err((0, "the header needs `name`, and `cost`, `weight` or `energy`".to_owned())),
        }
    }

    /// `None` for a row that gives neither a value nor a status.
    fn read(&self, row: &StringRecord) -> Result<Option<Known>, Mistake> {
        if row.iter().skip(self.count).any(|cell| !cell.is_empty()) {
            return Err((self.count, "the row has more cells than the header".to_owned()));
        }
        let cell = |column: usize| row.get(column).unwrap_or_default();
        let mut value = None;
        for &(measure, column) in self.values.iter().filter(|(_, column)| !cell(*column).is_empty())
        {
            let mistake = format!("`{}` is not a number such as 1234.5", cell(column));
            if value
                .replace(Value::parse(measure, cell(column)).ok_or((column, mistake))?)
                .is_some()
            {
                return Err((column, "give only one of cost, weight and energy".to_owned()));
            }
        }
        let status = self.status.map_or("", cell).to_lowercase().replace(['-', '_'], " ");
        let mistake = |text: &str| Err((self.status.unwrap_or(0), text.to_owned()));
        match (status.as_str(), value) {
            ("" | "unknown", None) => Ok(None),
            ("" | "optimal" | "proven", Some(value)) => Ok(Some(Known::Optimal(value))),
            ("best known" | "feasible", Some(value)) => Ok(Some(Known::Feasible(value))),
            ("infeasible", None) => Ok(Some(Known::Infeasible)),
            _ => {
                mistake("expected `optimal` or `best known` with a value, or `infeasible` without")
            }
        }
    }
}

impl Table {
    /// Gives each benchmark that it names its known value.
    pub fn assign(&self, benchmarks: &mut [Benchmark]) -> Result<()> {
        let source = Files::default().read(&self.path)?;
        let is_comment = |line: &&str| line.trim().is_empty() || line.starts_with('#');
        let header = source.text().lines().find(|line| !is_comment(line)).unwrap_or_default();
        let delimiter = [b'\t', b';'].into_iter().find(|it| header.as_bytes().contains(it));
        let mut builder = ReaderBuilder::new();
        builder.delimiter(delimiter.unwrap_or(b',')).comment(Some(b'#'));
        builder.has_headers(false).flexible(true).trim(Trim::All);

        let (mut columns, mut strangers) = (None, BTreeSet::new());
        for row in builder.from_reader(source.text().as_bytes()).records() {
            let row = row.map_err(|error| Failure::file("read", &self.path, error))?;
            let locate = |mistake| self.locate(source.text(), &row, mistake);
            if row.iter().all(str::is_empty) {
                continue;
            }
            let Some(columns) = &columns else {
                columns = Some(Columns::new(&row).map_err(locate)?);
                continue;
            };
            let Some(known) = columns.read(&row).map_err(locate)? else { continue };
            let name = row.get(columns.name).unwrap_or_default();
            match self.benchmark(name, benchmarks) {
                Some(Benchmark { known: Some(_), .. }) => {
                    return Err(locate((columns.name, format!("`{name}` already has a value"))));
                }
                Some(benchmark) => benchmark.known = Some(known),
                None => _ = strangers.insert(name.to_owned()),
            }
        }
        if columns.is_none() {
            return Err(Failure::error(
                "bad-optima",
                format!("`{}` is empty", self.path.display()),
            ));
        }
        if let Some(first) = strangers.first() {
            let (path, count) = (self.path.display(), strangers.len());
            let message =
                format!("`{path}` names no benchmark in {count} of its rows, such as `{first}`");
            terminal::diagnostics([&Diagnostic::warning("unused-optimum", message)]);
        }
        Ok(())
    }

    /// The benchmark with this name, or else the only one that has a file of this name.
    fn benchmark<'a>(&self, name: &str, all: &'a mut [Benchmark]) -> Option<&'a mut Benchmark> {
        let whole = format!("{}{name}", self.folder);
        // A folder in the paper's layout may hold its own table.
        let is_own_folder = |it: &Benchmark| {
            it.model.parent() == self.path.parent() && it.name.rsplit('/').next() == Some(name)
        };
        if let Some(index) = all.iter().position(|it| it.name == whole || is_own_folder(it)) {
            return Some(&mut all[index]);
        }
        let (folder, file) = whole.rsplit_once('/').unwrap_or(("", &whole));
        let mut owners = all.iter_mut().filter(|it| {
            let is_file = |path: &PathBuf| {
                file_name(path).trim_end_matches(".gz") == file.trim_end_matches(".gz")
            };
            it.name.rsplit_once('/').map_or("", |parts| parts.0) == folder
                && it.files().any(is_file)
        });
        owners.next().filter(|_| owners.next().is_none())
    }

    fn locate(&self, text: &str, row: &StringRecord, (column, mistake): Mistake) -> Failure {
        // A record's position is before the comments and empty lines that precede it.
        let (before, rest) =
            text.as_bytes().split_at(row.position().map_or(0, |it| it.byte() as usize));
        let lines = rest.split(|&byte| byte == b'\n');
        let skipped = lines.take_while(|line| matches!(line, [] | [b'\r'] | [b'#', ..])).count();
        let line = before.iter().filter(|&&byte| byte == b'\n').count() + skipped + 1;
        let (path, column) = (self.path.display(), column + 1);
        Failure::error("bad-optima", format!("`{path}`, line {line}, column {column}: {mistake}"))
    }
}
