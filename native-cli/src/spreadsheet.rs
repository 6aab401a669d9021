//! Results as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use melon_core::Dialect;

use crate::terminal;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum OutputFormat {
    #[default]
    Text,
    Csv,
}

pub struct Sheet<'a> {
    writer: csv::Writer<&'a mut dyn Write>,
    to_terminal: bool,
}

impl<'a> Sheet<'a> {
    pub fn new(out: &'a mut dyn Write, to_terminal: bool) -> Self {
        Self { writer: csv::Writer::from_writer(out), to_terminal }
    }

    pub fn row<'t>(&mut self, cells: impl IntoIterator<Item = &'t str>) -> io::Result<()> {
        for cell in cells {
            let cell = as_text(cell);
            self.writer
                .write_field(&*terminal::inert_if(self.to_terminal, &cell))
                .map_err(cause)?;
        }
        self.writer.write_record(None::<&[u8]>).map_err(cause)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }

    /// A row per atom: its predicate, a column per argument, and its entry for the last column.
    pub fn atoms(
        mut self,
        dialect: Dialect,
        last: &str,
        atoms: &[(&str, String)],
    ) -> io::Result<()> {
        let split = |atom: &str| dialect.split_atom(atom).expect("a result reads back as evidence");
        let parts = Vec::from_iter(atoms.iter().map(|(atom, _)| split(atom)));
        let width = parts.iter().map(|(_, arguments)| arguments.len()).fold(1, usize::max);
        let names = Vec::from_iter((1..=width).map(|place| format!("arg{place}")));
        self.row(["predicate"].into_iter().chain(names.iter().map(String::as_str)).chain([last]))?;
        for ((predicate, arguments), (_, entry)) in parts.iter().zip(atoms) {
            let arguments = (0..width).map(|place| arguments.get(place).map_or("", String::as_str));
            self.row([&**predicate].into_iter().chain(arguments).chain([&**entry]))?;
        }
        self.finish()
    }
}

/// A spreadsheet would run `=1+1`, so it gets an apostrophe, which `--table` takes off again. So does
/// text that only looks as if it had one.
fn as_text(cell: &str) -> Cow<'_, str> {
    let is_formula = cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']);
    let is_negative_number = cell.starts_with('-') && cell.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula && !is_negative_number { format!("'{cell}").into() } else { cell.into() }
}

/// Keeps the kind of a failed write, by which a closed pipe is known.
fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
