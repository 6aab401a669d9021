//! CSV tables as evidence: a row per atom, a column per argument, and perhaps one more for a truth
//! value or a probability.

mod cells;
mod header;
mod rows;

use super::ast::Name;
use super::{Claim, Constant, Fact, FactList, is_word};
use crate::lang::diagnostic::{Draft, Drafts, count};
use crate::lang::dialect::Construct;
use crate::lang::source::Span;
use rows::Row;

/// What a spreadsheet's last row may start with.
const TOTALS: [&str; 3] = ["total", "grand total", "sum"];

/// How to read one table.
pub(crate) struct TableReader<'a> {
    pub predicate: &'a str,
    /// The names of its arguments' types.
    pub types: Vec<&'a str>,
    pub has_header: bool,
}

/// Whether `text` has the columns of a table, and few lines like atoms, domains or comments.
pub(crate) fn resembles_table(text: &str) -> bool {
    let lines = || text.lines().filter(|line| !line.trim().is_empty()).take(100);
    let is_logic =
        |line: &&str| line.contains(['(', '{', '}']) || line.trim_start().starts_with(['/', '*']);
    2 * lines().filter(is_logic).count() < lines().count() && rows::delimiter(text).is_some()
}

impl TableReader<'_> {
    /// Adds the atoms of `text`, which is the source numbered `source`.
    pub fn read(&self, text: &str, source: u32, list: &mut FactList, problems: &mut Drafts) {
        let data = self.data(text, source, problems);
        let Some((rows, width, delimiter)) = problems.check(data) else { return };
        if rows.is_empty() {
            let start = Span { source, start: 0, end: 0 };
            problems.add(Draft::warning("empty-table", start, "this table has no rows of data"));
        }
        if let Some(last) = rows.last().filter(|_| self.has_header)
            && TOTALS.iter().any(|word| word.eq_ignore_ascii_case(&last.cells[0].text))
        {
            let message = "this row is read as an atom, but looks like a total";
            problems.add(
                Draft::warning("total-row", last.span, message).hint("if it is one, remove it"),
            );
        }
        for row in rows {
            let added = self.check_width(&row, width, delimiter).and_then(|()| self.add(row, list));
            // What is wrong with one row is wrong with most, and one message says it.
            if problems.check(added).is_none() || problems.is_stopped() {
                return;
            }
        }
    }

    /// The rows of data, the width that they should have, and the delimiter.
    fn data(
        &self,
        text: &str,
        source: u32,
        problems: &mut Drafts,
    ) -> Result<(Vec<Row>, usize, u8), Draft> {
        let (mut rows, delimiter) = rows::read(text, source, problems)?;
        drop_margin(&mut rows);
        let mut width = rows.first().map_or(0, |row| row.cells.len());
        if self.has_header && !rows.is_empty() {
            self.keep_rows_of_predicate(&mut rows);
            width = self.remove_header(&mut rows, problems)?;
        }
        for place in (0..self.types.len()).take_while(|_| !problems.is_stopped()) {
            cells::read_decimal_commas(&mut rows, place)?;
        }
        Ok((rows, width, delimiter))
    }

    /// Melon's own tables hold several predicates, which their first column names.
    fn keep_rows_of_predicate(&self, rows: &mut Vec<Row>) {
        let names = Vec::from_iter(rows[0].cells.iter().map(|cell| &*cell.text));
        let ["predicate", "arg1", ..] = names[..] else { return };
        let arguments = names.iter().filter(|name| name.starts_with("arg")).count();
        rows.retain(|row| ["predicate", self.predicate].contains(&&*row.cells[0].text));
        for (index, row) in rows.iter_mut().enumerate() {
            let mut place = 0;
            row.cells.retain(|cell| {
                let is_spare = (self.types.len() + 1..=arguments).contains(&place);
                place += 1;
                place > 1 && !(is_spare && (index == 0 || cell.text.is_empty()))
            });
        }
        rows.retain(|row| !row.cells.is_empty());
    }

    fn check_width(&self, row: &Row, width: usize, delimiter: u8) -> Result<(), Draft> {
        let (arity, found) = (self.types.len(), row.cells.len());
        let cells = count(found, "cell");
        let message = if found != arity && found != arity + 1 {
            format!(
                "this row has {cells}, but `{}` takes {}",
                self.predicate,
                count(arity, "argument")
            )
        } else if found != width {
            let first = if self.has_header { "header" } else { "first row" };
            format!("this row has {cells}, but the {first} has {width}")
        } else {
            return Ok(());
        };
        let hint = match delimiter {
            b',' if found > width => {
                "a cell with a comma in it, such as a decimal comma, needs quotes".to_owned()
            }
            _ => self.expected_columns(),
        };
        Err(Draft::error("wrong-column-count", row.span, message).hint(hint))
    }

    fn expected_columns(&self) -> String {
        format!(
            "the columns are those of `{}({})` in order, and perhaps one more with a truth value or a probability",
            self.predicate,
            self.types.join(", ")
        )
    }

    fn add(&self, mut row: Row, list: &mut FactList) -> Result<(), Draft> {
        let value = row.cells.split_off(self.types.len());
        let claim = value.first().map_or(Ok(Claim::Known(true)), cells::claim)?;
        if let Some(place) = row.cells.iter().position(|cell| cell.text.is_empty()) {
            return Err(Draft::error(
                "empty-cell",
                row.span,
                format!("cell {} of this row is empty", place + 1),
            )
            .hint("every argument needs a constant; fill it in, or remove the row"));
        }
        match claim {
            Claim::Likely(_) => list.marks.record(Construct::SoftEvidence),
            Claim::Unknown => list.marks.record(Construct::UnknownEvidence),
            _ => {}
        }
        let first = list.constants.len();
        row.cells.iter().try_for_each(cells::check_spelling)?;
        for cell in row.cells {
            let text = cells::unguarded(cell.text);
            list.constants.push(Constant {
                quoted: !is_word(&text),
                text: text.into(),
                span: cell.span,
            });
        }
        let name = Name { text: self.predicate.to_owned().into(), span: row.span };
        list.facts.push(Fact {
            name,
            claim,
            span: row.span,
            arguments: first..list.constants.len(),
        });
        Ok(())
    }
}

/// A sheet's table need not start in its first column.
fn drop_margin(rows: &mut [Row]) {
    let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.text.is_empty()).count();
    let margin = rows.iter().map(indent).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin)));
}
