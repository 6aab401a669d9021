//! From CSV text to rows of cells, whatever separates them.

use csv::{ReaderBuilder, StringRecord};

use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::source::Span;
use crate::lang::syntax::spelling::{composed, is_space};

/// In the order in which a tie is settled: `a;0,5` has a decimal comma.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];
/// The rows by which the delimiter is chosen.
const SAMPLE: usize = 200;

pub(super) struct Cell {
    /// Without quotes or space around it.
    pub text: String,
    pub span: Span,
}

/// A row with some text in it, less the empty cells at its end.
pub(super) struct Row {
    pub cells: Vec<Cell>,
    pub span: Span,
    /// Whether an empty row comes before it.
    pub follows_gap: bool,
}

impl Row {
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.text.is_empty()).count()
    }
}

/// The delimiter that splits the most rows alike, if one splits half of them.
pub(super) fn delimiter(text: &str) -> Option<u8> {
    let share = |delimiter: u8| {
        let mut reader = reader(text, delimiter);
        let records =
            reader.records().flatten().filter(|record| !record.as_slice().trim().is_empty());
        let widths = Vec::from_iter(records.take(SAMPLE).map(|record| record.len()));
        let split = widths.iter().filter(|&&width| width > 1).count();
        (2 * split >= widths.len().max(1)).then(|| 1000 * split / widths.len())
    };
    let shares = DELIMITERS.iter().filter_map(|&delimiter| Some((share(delimiter)?, delimiter)));
    // A title or a stray row need not have the delimiter, so a small lead decides nothing.
    shares.reduce(|best, next| if next.0 > best.0 + 250 { next } else { best }).map(|best| best.1)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// The rows, and the delimiter that was taken. After a stop there are no rows.
pub(super) fn read(text: &str, source: u32, problems: &Drafts) -> Result<(Vec<Row>, u8), Draft> {
    let span = |start: usize, end: usize| Span { source, start: start as u32, end: end as u32 };
    let (start, delimiter) = start_and_delimiter(text);
    let (mut reader, mut record) = (reader(&text[start..], delimiter), StringRecord::new());
    let (mut rows, mut from, mut previous_end) = (Vec::new(), start, start);
    while reader.read_record(&mut record).is_ok_and(|more| more) {
        if problems.is_stopped() {
            return Ok((Vec::new(), delimiter));
        }
        let to = start + reader.position().byte() as usize;
        let line = text[from..to].trim_start_matches(['\n', '\r']);
        let (line_start, line) = (to - line.len(), line.trim_end_matches(['\n', '\r']));
        from = to;
        let mut cells = Vec::with_capacity(record.len());
        let mut cursor = 0;
        for field in &record {
            let trimmed = field.trim_matches(is_space);
            // A cell with doubled quotes is not in the line as it reads.
            let found = line[cursor..].find(trimmed).filter(|_| !trimmed.contains('"'));
            let (offset, length) = found.map_or((cursor, 0), |at| (cursor + at, trimmed.len()));
            cursor = offset + length;
            let span = span(line_start + offset, line_start + cursor);
            if trimmed.contains(['\n', '\r']) {
                return Err(Draft::error(
                    "invalid-cell",
                    span,
                    "this cell runs over several lines",
                )
                .hint("a constant is one line; is a closing quote missing?"));
            }
            cells.push(Cell { text: composed(unquoted(field, span)?).into_owned(), span });
        }
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        if !cells.is_empty() {
            let between = &text[previous_end..line_start];
            let follows_gap = between.replace("\r\n", "\n").matches(['\n', '\r']).count() > 1;
            previous_end = line_start + line.len();
            rows.push(Row { cells, span: span(line_start, previous_end), follows_gap });
        }
    }
    Ok((rows, delimiter))
}

/// Excel may name the delimiter in a first line, `sep=;`.
fn start_and_delimiter(text: &str) -> (usize, u8) {
    let start = text.len() - text.trim_start_matches('\u{FEFF}').len();
    match text.as_bytes()[start..] {
        [b's', b'e', b'p', b'=', named @ ..0x80, b'\n' | b'\r', ..] => (start + 5, named),
        // One column: its commas are part of the constants.
        _ => (start, delimiter(&text[start..]).unwrap_or(b'\t')),
    }
}

/// After `, ` the CSV reader takes quotes for text, where people mean them as quotes.
fn unquoted(field: &str, span: Span) -> Result<&str, Draft> {
    let text = field.trim_matches(is_space);
    let Some(rest) = text.strip_prefix('"').filter(|_| !field.starts_with('"')) else {
        return Ok(text);
    };
    rest.strip_suffix('"').filter(|inner| !inner.contains('"')).ok_or_else(|| {
        Draft::error("invalid-cell", span, "there is a space before this cell's opening quote")
            .hint("remove it")
    })
}
