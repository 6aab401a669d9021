//! Telling a table's title, its header and its data apart.

use super::rows::{Cell, Row};
use super::{TableReader, cells};
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::syntax::number;

/// The most rows that can stand above a header.
const TITLE_ROWS: usize = 20;
/// What people call columns, besides the names in their model.
const COLUMN_NAMES: [&str; 22] = [
    "name", "id", "from", "to", "source", "target", "first", "second", "left", "right", "arg",
    "col", "column", "value", "label", "subject", "object", "who", "whom", "key", "node", "item",
];
/// What they call the column after the arguments.
const VALUE_NAMES: [&str; 3] = ["probability", "prob", "truth"];

impl TableReader<'_> {
    /// Takes the header out of `rows`, with any title above it.
    pub(super) fn remove_header<'a>(
        &self,
        rows: &mut Vec<Row<'a>>,
        problems: &mut Drafts,
    ) -> Result<Row<'a>, Draft> {
        let place = self.header_place(rows);
        if let Some(title) = rows[..place].first() {
            problems.add(Draft::note(
                "skipped-title",
                title.span,
                "read as a title above the header, and skipped",
            ));
        }
        let header = rows.drain(..=place).next_back().expect("the range is not empty");
        if self.has_named_columns(&header) {
            return Ok(header);
        }

        let is_chosen = !self.layout.columns.is_empty();
        let has_index =
            !is_chosen && header.cells[0].text.is_empty() && header.cells.len() > self.types.len();
        if has_index && rows.iter().all(|row| !row.cells[0].text.is_empty()) {
            return Err(Draft::error(
                "index-column",
                header.span,
                "the first column has no name, as an index has",
            )
            .hint("remove it; in pandas, write the file with `index=False`"));
        }
        if self.looks_like_data(&header, rows) {
            problems.add(
                Draft::warning(
                    "doubtful-header",
                    header.span,
                    "this row is read as the header, but looks like data",
                )
                .advice("if the table has no header, use {header=false}"),
            );
        } else if self.could_be_title(&header, rows) {
            problems.add(
                Draft::warning(
                    "doubtful-header",
                    header.span,
                    "this row is read as the header, but looks like a title",
                )
                .hint("if the header comes below it, remove this row"),
            );
        }
        if let Some(warning) = self.misplaced_column(&header).filter(|_| !is_chosen) {
            problems.add(warning);
        }
        Ok(header)
    }

    fn has_named_columns(&self, row: &Row) -> bool {
        let is_named = |cell: &Cell| {
            self.layout
                .columns
                .iter()
                .any(|name| name.eq_ignore_ascii_case(&cell.text) && number(name).is_none())
        };
        row.cells.iter().filter(|cell| is_named(cell)).count()
            >= self.layout.columns.len().clamp(1, 2)
    }

    /// Columns go by their order, so a name that belongs to another place deserves a warning.
    fn misplaced_column(&self, header: &Row) -> Option<Draft> {
        let is_misplaced = |(cell, type_name): &(&Cell, &String)| {
            let is_called = |name: &str| name.eq_ignore_ascii_case(&cell.text);
            !is_called(type_name)
                && (self.types.iter().any(|name| is_called(name))
                    || VALUE_NAMES.into_iter().any(is_called) && *type_name != "float_")
        };
        let (cell, type_name) = header.cells.iter().zip(&self.types).find(is_misplaced)?;
        let message =
            format!("the column `{}` is read as an argument of the type `{type_name}`", cell.text);
        Some(Draft::warning("column-order", cell.span, message).hint(self.expected_columns()))
    }

    /// A title has fewer cells than the table. Where it has as many, the header's names tell.
    fn header_place(&self, rows: &[Row]) -> usize {
        let top = &rows[..rows.len().min(TITLE_ROWS)];
        if let Some(named) = top.iter().position(|row| self.has_named_columns(row)) {
            return named;
        }
        let width = rows.last().map_or(0, Row::filled).clamp(1, self.types.len().max(2));
        let fits = |row: &Row| row.filled() >= width.max(self.types.len());
        let first = top.iter().position(fits).unwrap_or(0);
        let is_named =
            |row: &Row| fits(row) && row.cells.iter().all(|cell| self.is_name(&cell.text));
        let is_prose = |row: &Row| !fits(row) || is_prose(row);
        match top.iter().position(is_named) {
            Some(named) if top[..named].iter().all(is_prose) => named,
            _ => first,
        }
    }

    /// Whether a cell names a type, the predicate or a column as such.
    pub(super) fn is_name(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        let stem = text.trim_end_matches(|c: char| !c.is_alphabetic());
        let declared =
            self.types.iter().map(String::as_str).chain([self.predicate]).map(str::to_lowercase);
        let mut names = declared.chain(COLUMN_NAMES.map(str::to_owned));
        names.any(|name| [&name, name.trim_end_matches(['s', '_'])].contains(&stem))
    }

    fn looks_like_data(&self, header: &Row, rows: &[Row]) -> bool {
        let texts = || header.cells.iter().map(|cell| &*cell.text);
        let below = || rows.iter().flat_map(|row| &row.cells).map(|cell| &*cell.text);
        let value = header.cells.get(self.types.len());
        if texts().any(|text| number(text).is_some() || below().any(|other| other == text))
            || value.is_some_and(|cell| cell.text.len() > 1 && cells::claim(cell).is_ok())
        {
            return true;
        }
        let is_alike = |(place, text): (usize, &str)| {
            let mut column = rows.iter().filter_map(|row| row.cells.get(place)).take(TITLE_ROWS);
            column.all(|cell| shape(&cell.text) == shape(text))
        };
        !texts().any(|text| self.is_name(text)) && texts().enumerate().all(is_alike)
    }

    fn could_be_title(&self, header: &Row, rows: &[Row]) -> bool {
        let stands_apart = rows.first().is_some_and(|row| row.follows_gap);
        !header.cells.iter().any(|cell| self.is_name(&cell.text))
            && (stands_apart || header.cells.len() == 1 && is_prose(header))
    }
}

fn is_prose(row: &Row) -> bool {
    row.cells.iter().any(|cell| cell.text.contains([' ', ':', '#']))
}

/// How a text is spelled: the case of its start, and whether it has a digit.
fn shape(text: &str) -> (bool, bool) {
    (text.starts_with(char::is_uppercase), text.contains(|c: char| c.is_ascii_digit()))
}
