//! From CSV text to rows of cells, one row at a time. Cells borrow from the text where they can.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord};

use crate::lang::diagnostic::Draft;
use crate::lang::source::Span;
use crate::lang::syntax::spelling::{composed, is_space};

#[derive(Clone)]
pub(super) struct Cell<'a> {
    /// Without quotes or space around it.
    pub text: Cow<'a, str>,
    pub span: Span,
}

/// A row with some text in it, less the empty cells at its end.
pub(super) struct Row<'a> {
    pub cells: Vec<Cell<'a>>,
    pub span: Span,
    /// How many empty cells it had at its end.
    pub blanks: usize,
    /// Whether an empty row comes before it.
    pub follows_gap: bool,
}

impl Row<'_> {
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.text.is_empty()).count()
    }

    /// How many empty cells it starts with.
    pub fn indent(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.text.is_empty()).count()
    }
}

pub(super) fn csv_reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// The rows of a file that are not empty.
pub(super) struct Rows<'a> {
    text: &'a str,
    source: u32,
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
    /// Where in `text` the reader began.
    start: usize,
    previous_end: usize,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, source: u32, start: usize, delimiter: u8) -> Self {
        let reader = csv_reader(&text[start..], delimiter);
        Self { text, source, reader, record: StringRecord::new(), start, previous_end: start }
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { source: self.source, start: start as u32, end: end as u32 }
    }

    /// The cells of the record that was just read, which is `line` at the offset `start`.
    fn cells(&self, line: &'a str, start: usize) -> Result<Vec<Cell<'a>>, Draft> {
        let (mut cells, mut cursor) = (Vec::with_capacity(self.record.len()), 0);
        for field in &self.record {
            let trimmed = field.trim_matches(is_space);
            let text = unquoted(field).unwrap_or(trimmed);
            // A cell with doubled quotes is not in the line as it reads.
            let found = (!text.contains('"')).then(|| line[cursor..].find(text)).flatten();
            let (offset, length) = found.map_or((cursor, 0), |at| (cursor + at, text.len()));
            cursor = offset + length;
            let span = self.span(start + offset, start + cursor);
            if text.contains(['\n', '\r']) {
                return Err(Draft::error(
                    "invalid-cell",
                    span,
                    "this cell runs over several lines",
                )
                .hint("a constant is one line; is a closing quote missing?"));
            }
            if unquoted(field).is_none() {
                let message = "there is a space before this cell's opening quote";
                return Err(Draft::error("invalid-cell", span, message).hint("remove it"));
            }
            let text = match found {
                Some(_) => composed(&line[offset..cursor]),
                None => composed(text).into_owned().into(),
            };
            cells.push(Cell { text, span });
        }
        Ok(cells)
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Draft>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let from = self.start + self.reader.position().byte() as usize;
            self.reader.read_record(&mut self.record).ok().filter(|&more| more)?;
            let to = self.start + self.reader.position().byte() as usize;
            let line = self.text[from..to].trim_start_matches(['\n', '\r']);
            let (start, line) = (to - line.len(), line.trim_end_matches(['\n', '\r']));
            let mut cells = match self.cells(line, start) {
                Ok(cells) => cells,
                Err(problem) => return Some(Err(problem)),
            };
            while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
            if !cells.is_empty() {
                let between = &self.text[self.previous_end..start];
                let follows_gap = ['\n', '\r'].iter().any(|&end| between.matches(end).count() > 1);
                self.previous_end = start + line.len();
                let span = self.span(start, self.previous_end);
                let blanks = self.record.len() - cells.len();
                return Some(Ok(Row { cells, span, blanks, follows_gap }));
            }
        }
    }
}

/// After `, ` the CSV reader takes quotes for text, where people mean them as quotes. `None` if
/// it has split the quoted text.
fn unquoted(field: &str) -> Option<&str> {
    let text = field.trim_matches(is_space);
    match text.strip_prefix('"').filter(|_| !field.starts_with('"')) {
        Some(rest) => rest.strip_suffix('"').filter(|inner| !inner.contains('"')),
        None => Some(text),
    }
}
