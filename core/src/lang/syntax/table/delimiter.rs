//! Finding what separates the cells of a table.
//!
//! Cells may hold another delimiter: a list of authors has `;`, and a decimal number `,`. The true
//! one splits the header too, so it gives the longest run of rows with one width.

use super::rows::csv_reader;
use super::{SAMPLE, TableReader, cells};
use crate::lang::diagnostic::Draft;
use crate::lang::source::Span;

const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// How one delimiter splits the first rows.
pub(super) struct Split {
    delimiter: u8,
    rows: Vec<Vec<String>>,
    /// The most rows in succession that it splits alike, and their width.
    run: usize,
    width: usize,
}

impl Split {
    /// `None` unless it splits half of the rows.
    fn new(text: &str, delimiter: u8) -> Option<Self> {
        let mut reader = csv_reader(text, delimiter);
        let records = reader.records().flatten().filter(|row| !row.as_slice().trim().is_empty());
        let rows =
            records.take(SAMPLE).map(|row| row.iter().map(|cell| cell.trim().into()).collect());
        let rows: Vec<Vec<String>> = rows.collect();
        let runs = rows.chunk_by(|a, b| a.len() == b.len()).filter(|run| run[0].len() > 1);
        let split: usize = runs.clone().map(<[_]>::len).sum();
        let (run, width) = runs.map(|run| (run.len(), run[0].len())).max()?;
        (2 * split >= rows.len()).then_some(Self { delimiter, rows, run, width })
    }

    /// Whether it is a comma that stands only between digits.
    fn is_decimal_comma(&self) -> bool {
        let is_digit = |c: char| c.is_ascii_digit();
        let mut pairs = self.rows.iter().flat_map(|row| row.windows(2));
        self.delimiter == b','
            && pairs.all(|pair| pair[0].ends_with(is_digit) && pair[1].starts_with(is_digit))
    }
}

/// The delimiters that split `text` best.
pub(super) fn candidates(text: &str) -> Vec<Split> {
    let mut splits = Vec::from_iter(DELIMITERS.iter().filter_map(|&byte| Split::new(text, byte)));
    let longest = splits.iter().map(|split| split.run).max();
    splits.retain(|split| Some(split.run) == longest);
    splits
}

/// Keeps the splits that pass `test`, if any does.
fn prefer(splits: &mut Vec<Split>, test: impl Fn(&Split) -> bool) {
    if splits.iter().any(&test) {
        splits.retain(test);
    }
}

impl TableReader<'_> {
    /// Where the rows start, and their delimiter.
    pub(super) fn start_and_delimiter(&self, text: &str) -> Result<(usize, u8), Draft> {
        let mut start = text.len() - text.trim_start_matches('\u{FEFF}').len();
        let mut named = None;
        // Excel may name the delimiter in a first line, `sep=;`.
        if let [b's', b'e', b'p', b'=', byte @ ..0x80, b'\n' | b'\r', ..] = text.as_bytes()[start..]
        {
            (start, named) = (start + 5, Some(byte));
        }
        let top = Span { source: self.source, start: start as u32, end: start as u32 };
        let delimiter = match (self.layout.delimiter, named) {
            (Some(given), _) if given.is_ascii() && !matches!(given, '"' | '\n' | '\r') => {
                given as u8
            }
            (Some(given), _) => {
                return Err(Draft::error(
                    "invalid-setting",
                    top,
                    format!("{given:?} cannot separate cells"),
                )
                .advice("{delimiter} takes one ASCII character other than a quote"));
            }
            (None, Some(named)) => named,
            (None, None) => self.detect_delimiter(&text[start..], top)?,
        };
        Ok((start, delimiter))
    }

    fn detect_delimiter(&self, text: &str, top: Span) -> Result<u8, Draft> {
        let mut splits = candidates(text);
        splits.retain(|split| !self.is_one_column(split));
        prefer(&mut splits, |split| split.delimiter == b'\t');
        prefer(&mut splits, |split| !split.is_decimal_comma());
        let arity = self.types.len();
        prefer(&mut splits, |split| (arity..=arity + 1).contains(&split.width));
        match &splits[..] {
            // One column: its commas are part of the constants.
            [] => Ok(b'\t'),
            [only] => Ok(only.delimiter),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|split| char::from(split.delimiter));
                let message =
                    format!("both `{first}` and `{second}` could separate the cells of this table");
                Err(Draft::error("ambiguous-delimiter", top, message)
                    .advice("choose one with {delimiter}"))
            }
        }
    }

    /// Whether a lone column name stands over cells that merely hold this delimiter.
    fn is_one_column(&self, split: &Split) -> bool {
        let [header, below @ ..] = &split.rows[..] else { return false };
        let has_value =
            |row: &&Vec<String>| row.get(1).is_some_and(|text| cells::claim_in(text).is_some());
        self.types.len() == 1
            && self.layout.has_header
            && matches!(&header[..], [name] if self.is_name(name))
            && !below.first().is_some_and(|row| self.is_name(&row[0]))
            && 2 * below.iter().filter(has_value).count() < below.len()
    }
}
