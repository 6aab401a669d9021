//! From byte offsets to lines and columns.

use std::sync::OnceLock;

use super::Source;
use crate::Location;

/// Bytes between two remembered positions.
const STRIDE: usize = 256;

/// A byte range in one of a program's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this one to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
struct Position {
    line: usize,
    column: usize,
}

impl Position {
    /// Moves over `text[from..to]`. LF, CRLF and CR each end a line.
    fn advance(mut self, text: &[u8], from: usize, to: usize) -> Self {
        for offset in from..to {
            match text[offset] {
                b'\r' if text.get(offset + 1) == Some(&b'\n') => {}
                b'\r' | b'\n' => self = Self { line: self.line + 1, column: 1 },
                0x80..=0xBF => {}
                _ => self.column += 1,
            }
        }
        self
    }
}

#[derive(Clone, Debug)]
struct Indexed {
    source: Source,
    /// The position at every multiple of [`STRIDE`]. Most evidence files never need it.
    positions: OnceLock<Vec<Position>>,
}

/// Every source of a program; [`Span::source`] indexes it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Indexed>);

impl Sources {
    pub fn add(&mut self, source: Source) -> u32 {
        self.0.push(Indexed { source, positions: OnceLock::new() });
        self.0.len() as u32 - 1
    }

    pub fn replace(&mut self, id: u32, source: Source) {
        self.0[id as usize] = Indexed { source, positions: OnceLock::new() };
    }

    pub fn get(&self, source: u32) -> &Source {
        &self.0[source as usize].source
    }

    /// The text of the file that `span` is in.
    pub fn file(&self, span: Span) -> &str {
        self.get(span.source).in_file().0
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span)[span.start as usize..span.end as usize]
    }

    pub fn locate(&self, span: Span) -> Location {
        let Indexed { source, positions } = &self.0[span.source as usize];
        let text = source.in_file().0.as_bytes();
        let positions = positions.get_or_init(|| {
            let mut positions = vec![Position { line: 1, column: 1 }];
            for step in 0..text.len() / STRIDE {
                positions.push(positions[step].advance(text, step * STRIDE, (step + 1) * STRIDE));
            }
            positions
        });
        let (start, end) = (span.start as usize, span.end as usize);
        let step = start / STRIDE;
        let Position { line, column } = positions[step].advance(text, step * STRIDE, start);
        Location { file: source.name().to_owned(), line, column, start, end }
    }
}
