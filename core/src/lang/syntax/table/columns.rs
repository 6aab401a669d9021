//! Which cells of a row are the atom's.

use super::TableReader;
use super::rows::{Cell, Row};
use crate::lang::diagnostic::{Draft, count, listing};
use crate::lang::source::Span;

/// The header of Melon's own tables starts so. They hold several predicates.
const OWN_HEADER: [&str; 2] = ["predicate", "arg1"];

pub(super) struct Columns {
    /// The empty columns at the left. A sheet's table need not start in the first.
    pub margin: usize,
    /// That of the header, or else of the first row.
    pub width: usize,
    /// The places of the arguments and the value, unless those are all the columns in order.
    pub chosen: Option<Vec<usize>>,
    /// Whether the first column names each row's predicate.
    pub names_predicate: bool,
    pub delimiter: u8,
}

pub(super) fn is_own_header(row: &Row) -> bool {
    row.cells.iter().take(2).map(|cell| &*cell.text).eq(OWN_HEADER)
}

impl TableReader<'_> {
    /// In one of Melon's own tables, the predicate's arguments and whatever follows all arguments.
    pub(super) fn own_columns(&self, header: &Row) -> Vec<usize> {
        let arguments = header.cells.iter().filter(|cell| cell.text.starts_with("arg")).count();
        (1..=arguments.min(self.types.len())).chain(arguments + 1..header.cells.len()).collect()
    }

    /// The places of the columns that the user has named. Without a header, a name is a number from 1.
    pub(super) fn named_columns(&self, top: &Row) -> Result<Vec<usize>, Draft> {
        let (names, arity) = (&self.layout.columns, self.types.len());
        if !(arity..=arity + 1).contains(&names.len()) {
            let (named, takes) = (count(names.len(), "column"), count(arity, "argument"));
            let message = format!("`{}` takes {takes}, but is given {named}", self.predicate);
            return Err(
                Draft::error("wrong-column-count", top.span, message).hint(self.expected_columns())
            );
        }
        names.iter().map(|name| self.place_of(name, top)).collect()
    }

    fn place_of(&self, name: &str, top: &Row) -> Result<usize, Draft> {
        let header = if self.layout.has_header { &top.cells[..] } else { &[] };
        let places = |is_it: &dyn Fn(&str) -> bool| {
            Vec::from_iter((0..header.len()).filter(|&place| is_it(&header[place].text)))
        };
        let mut found = places(&|text| text == name);
        if found.is_empty() {
            found = places(&|text| text.to_lowercase() == name.to_lowercase());
        }
        let number = name.parse().ok().filter(|number| (1..=top.cells.len()).contains(number));
        match (&found[..], number) {
            (&[place], _) => Ok(place),
            ([], Some(number)) => Ok(number - 1),
            ([], None) => {
                let names = Vec::from_iter(header.iter().map(|cell| &*cell.text));
                let hint = match names.is_empty() {
                    true => "without a header, columns are numbered from 1".to_owned(),
                    false => format!("it has {}", listing(&names)),
                };
                Err(Draft::error(
                    "unknown-column",
                    top.span,
                    format!("this table has no column `{name}`"),
                )
                .hint(hint))
            }
            _ => Err(Draft::error(
                "unknown-column",
                top.span,
                format!("this table has several columns `{name}`"),
            )
            .hint("rename one, or give the column's number")),
        }
    }

    /// The arguments of the row's atom and perhaps its value, of which any may be empty. `None` if
    /// the row is another predicate's.
    pub(super) fn pick<'a>(
        &self,
        columns: &Columns,
        mut row: Row<'a>,
    ) -> Result<Option<Vec<Cell<'a>>>, Draft> {
        row.cells.drain(..columns.margin.min(row.indent()));
        if columns.names_predicate && row.cells[0].text != self.predicate {
            return Ok(None);
        }
        let end = Cell { text: "".into(), span: Span { start: row.span.end, ..row.span } };
        let restored = row.blanks.min(columns.width.saturating_sub(row.cells.len()));
        row.cells.extend(std::iter::repeat_n(end, restored));
        let found = row.cells.len();
        let cells = match &columns.chosen {
            Some(places) if found == columns.width => {
                places.iter().map(|&at| row.cells[at].clone()).collect()
            }
            _ => row.cells,
        };
        let arity = self.types.len();
        let fits_predicate = (arity..=arity + 1).contains(&cells.len());
        if found == columns.width && fits_predicate {
            return Ok(Some(cells));
        }

        let has = count(found, "cell");
        let message = if found != columns.width && (fits_predicate || columns.chosen.is_some()) {
            let first = if self.layout.has_header { "header" } else { "first row" };
            format!("this row has {has}, but the {first} has {}", columns.width)
        } else {
            format!(
                "this row has {has}, but `{}` takes {}",
                self.predicate,
                count(arity, "argument")
            )
        };
        let error = Draft::error("wrong-column-count", row.span, message);
        Err(match columns.delimiter {
            b',' if found > columns.width => {
                error.hint("a cell with a comma in it, such as a decimal comma, needs quotes")
            }
            _ if found == 1 && columns.width == 1 => {
                error.advice("if it has more, set {delimiter}")
            }
            _ => error.hint(self.expected_columns()),
        })
    }
}
