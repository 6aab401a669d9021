//! Results as CSV.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};
use std::io::{self, Write};

use melon_core::Dialect;

use crate::terminal;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum OutputFormat {
    #[default]
    Text,
    Csv,
}

pub struct CsvWriter<'a> {
    writer: csv::Writer<&'a mut dyn Write>,
    to_terminal: bool,
}

impl<'a> CsvWriter<'a> {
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
    /// Nothing is held in memory, as there may be millions.
    pub fn atoms<'t>(
        mut self,
        dialect: Dialect,
        last: &str,
        atoms: impl Iterator<Item = (&'t str, impl Display)> + Clone,
    ) -> io::Result<()> {
        let (mut width, mut predicate, mut cells) = (1, "", Vec::new());
        for (atom, _) in atoms.clone() {
            // One atom of a predicate tells how many arguments all have.
            if !atom.strip_prefix(predicate).is_some_and(|rest| rest.starts_with('(')) {
                predicate = atom.split('(').next().unwrap_or_default();
                split(dialect, atom, &mut cells);
                width = width.max(cells.len() - 1);
            }
        }
        let names = Vec::from_iter((1..=width).map(|place| format!("arg{place}")));
        self.row(["predicate"].into_iter().chain(names.iter().map(String::as_str)).chain([last]))?;
        let mut last_cell = String::new();
        for (atom, entry) in atoms {
            split(dialect, atom, &mut cells);
            cells.resize(1 + width, "".into());
            last_cell.clear();
            write!(last_cell, "{entry}").expect("a string takes any text");
            self.row(cells.iter().map(|cell| &**cell).chain([&*last_cell]))?;
        }
        self.finish()
    }
}

/// Fills `cells` with an atom's predicate and constants. Only an atom with more than letters and
/// digits in a constant needs the parser.
fn split<'t>(dialect: Dialect, atom: &'t str, cells: &mut Vec<Cow<'t, str>>) {
    let is_word = |text: &&str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_alphanumeric());
    cells.clear();
    let plain = atom.strip_suffix(')').and_then(|open| {
        let (predicate, constants) = open.split_once('(')?;
        cells.push(predicate.into());
        for constant in constants.split(',').map(str::trim_ascii_start) {
            let unquoted = constant.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            cells.push(Some(unquoted.unwrap_or(constant)).filter(is_word)?.into());
        }
        Some(())
    });
    if plain.is_none() {
        let (predicate, constants) = dialect.split_atom(atom).expect("a result reads as evidence");
        *cells = [predicate].into_iter().chain(constants).map(Cow::Owned).collect();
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_split_agrees_with_the_parser() {
        let atoms = [r#"R("A", 12)"#, r#"R("a, b", "C")"#, r#"R("a", "\", \"b")"#, "R(A,B)", "P"];
        for atom in atoms.into_iter().chain([r#"R("f(x)")"#, r#"R("é", -1.5)"#, r#"R("a,b,c")"#]) {
            let (predicate, constants) = Dialect::Tuffy.split_atom(atom).unwrap();
            let mut cells = Vec::new();
            split(Dialect::Tuffy, atom, &mut cells);
            assert_eq!(cells, [vec![predicate], constants].concat(), "{atom}");
        }
    }
}
