//! Tables as evidence: a row per atom, a column per argument, and perhaps one more for a truth
//! value or a probability.
//!
//! The first rows settle the layout. The others then stream into the list of facts, so a table
//! takes no more memory than the same atoms as text.

mod cells;
mod columns;
mod delimiter;
mod header;
mod rows;
mod values;

use super::ast::Name;
use super::{Claim, Constant, Fact, FactList, is_word};
use crate::Phrase;
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::dialect::Construct;
use crate::lang::source::{Span, TableLayout};
pub(crate) use cells::{is_missing_value, missing_value};
use columns::Columns;
use rows::{Cell, Row, Rows};

/// The rows by which the delimiter, the header and the margin are found.
const SAMPLE: usize = 500;
/// What a spreadsheet's last row may start with.
const TOTALS: [&str; 3] = ["total", "grand total", "sum"];

/// How to read one table.
pub(crate) struct TableReader<'a> {
    pub predicate: &'a str,
    /// The names of its arguments' types.
    pub types: Vec<String>,
    pub layout: &'a TableLayout,
    /// The number of the source that holds it.
    pub source: u32,
}

/// Whether `text` has the columns of a table, and few lines like atoms, domains or comments.
pub(crate) fn resembles_table(text: &str) -> bool {
    let lines = || text.lines().filter(|line| !line.trim().is_empty()).take(100);
    let is_logic =
        |line: &&str| line.contains(['(', '{', '}']) || line.trim_start().starts_with(['/', '*']);
    2 * lines().filter(is_logic).count() < lines().count()
        && !delimiter::candidates(text).is_empty()
}

impl<'a> TableReader<'a> {
    /// Adds the atoms of `text`. What is wrong with one row is wrong with most, so the first error
    /// ends the reading.
    pub fn read(&self, text: &'a str, list: &mut FactList<'a>, problems: &mut Drafts) {
        let known = list.facts.len();
        let lines = memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1;
        // No row of data is shorter than this, whereas empty lines may be many.
        let rows = lines.min(text.len() / (2 * self.types.len().max(1)) + 1);
        list.facts.reserve(rows);
        list.constants.reserve(rows * self.types.len());
        let read = match self.layout.values {
            Some(index_columns) => self.read_values(text, index_columns, list, problems),
            None => self.read_csv(text, list, problems),
        };
        if problems.check(read).is_some() && list.facts.len() == known {
            let start = Span { source: self.source, start: 0, end: 0 };
            problems.add(Draft::warning("empty-table", start, "this table has no rows of data"));
        }
    }

    fn read_csv(
        &self,
        text: &'a str,
        list: &mut FactList<'a>,
        problems: &mut Drafts,
    ) -> Result<(), Draft> {
        let (start, delimiter) = self.start_and_delimiter(text)?;
        let mut rows = Rows::new(text, self.source, start, delimiter);
        let mut sample = rows.by_ref().take(SAMPLE).collect::<Result<Vec<_>, _>>()?;
        if sample.is_empty() {
            return Ok(());
        }
        let columns = self.columns(&mut sample, delimiter, problems)?;
        let (first_fact, first_constant) = (list.facts.len(), list.constants.len());
        for row in sample.into_iter().map(Ok).chain(rows) {
            if problems.is_stopped() {
                return Ok(());
            }
            let row = row?;
            let span = row.span;
            if let Some(cells) = self.pick(&columns, row)? {
                self.add_cells(cells, span, list)?;
            }
        }

        if let Some(last) = list.facts[first_fact..].last().filter(|_| self.layout.has_header)
            && let Some(first) = list.arguments(last).first()
            && TOTALS.iter().any(|word| word.eq_ignore_ascii_case(&first.text))
        {
            let message = "this row is read as an atom, but looks like a total";
            problems.add(
                Draft::warning("total-row", last.span, message).hint("if it is one, remove it"),
            );
        }
        let (constants, arity) = (&mut list.constants[first_constant..], self.types.len());
        (0..arity).try_for_each(|place| cells::read_decimal_commas(constants, place, arity))
    }

    /// Finds the layout from the first rows, and leaves only rows of data among them.
    fn columns(
        &self,
        sample: &mut Vec<Row>,
        delimiter: u8,
        problems: &mut Drafts,
    ) -> Result<Columns, Draft> {
        let margin = sample.iter().map(Row::indent).min().unwrap_or(0);
        sample.iter_mut().for_each(|row| drop(row.cells.drain(..margin)));
        let is_named = !self.layout.columns.is_empty();
        let names_predicate =
            self.layout.has_header && !is_named && columns::is_own_header(&sample[0]);
        let header = match self.layout.has_header {
            true if names_predicate => Some(sample.remove(0)),
            true => Some(self.remove_header(sample, problems)?),
            false => None,
        };
        let top = header.as_ref().unwrap_or_else(|| &sample[0]);
        let chosen = match (is_named, names_predicate) {
            (true, _) => Some(self.named_columns(top)?),
            (_, true) => Some(self.own_columns(top)),
            _ => None,
        };
        // A first row of data may lack its last value.
        let width = top.cells.len().max(self.types.len().min(top.cells.len() + top.blanks));
        // The margin is taken off each row as it is read.
        let blank = |row: &Row| Cell { text: "".into(), span: row.span };
        for row in sample {
            row.cells.splice(..0, vec![blank(row); margin]);
        }
        Ok(Columns { margin, width, chosen, names_predicate, delimiter })
    }

    fn expected_columns(&self) -> Phrase {
        let (predicate, types) = (self.predicate, self.types.join(", "));
        let order = format!(
            "the columns are those of `{predicate}({types})` in order, and perhaps one more with a truth value or a probability"
        );
        match self.layout.values {
            Some(_) => order.into(),
            None => Phrase::from(order) + Phrase::naming("; to choose them by name, use {columns}"),
        }
    }

    fn add_cells(
        &self,
        mut cells: Vec<Cell<'a>>,
        span: Span,
        list: &mut FactList<'a>,
    ) -> Result<(), Draft> {
        let value = (cells.len() > self.types.len()).then(|| cells.pop()).flatten();
        let claim = value.as_ref().map_or(Ok(Claim::Known(true)), cells::claim)?;
        if let Some(place) = cells.iter().position(|cell| cell.text.is_empty()) {
            let message =
                format!("cell {} of this row is empty, which is a missing value", place + 1);
            return Err(Draft::error("empty-cell", span, message).hint(cells::FILL_IN));
        }
        cells.iter_mut().for_each(|cell| cells::unguard(&mut cell.text));
        self.add_fact(cells, claim, span, list)
    }

    fn add_fact(
        &self,
        cells: Vec<Cell<'a>>,
        claim: Claim,
        span: Span,
        list: &mut FactList<'a>,
    ) -> Result<(), Draft> {
        match claim {
            Claim::Likely(_) => list.marks.record(Construct::SoftEvidence),
            Claim::Unknown => list.marks.record(Construct::UnknownEvidence),
            _ => {}
        }
        cells.iter().try_for_each(cells::check_spelling)?;
        let first = list.constants.len();
        for Cell { text, span } in cells {
            list.constants.push(Constant { quoted: !is_word(&text), text, span });
        }
        let name = Name { text: self.predicate.into(), span };
        list.facts.push(Fact { name, claim, span, arguments: first..list.constants.len() });
        Ok(())
    }
}
