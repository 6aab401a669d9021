//! The words of a file of numbers, each with its place.

use std::fmt::Display;

use crate::common::halt::{Halt, Pace};
use crate::lang::source::{Sources, Span};
use crate::{Diagnostic, Source};

/// The most characters of a word that a message quotes.
const QUOTED: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl Display for Word<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let shown = String::from_iter(self.text.chars().take(QUOTED));
        let rest = if shown.len() < self.text.len() { "…" } else { "" };
        write!(formatter, "`{}{rest}`", shown.escape_debug())
    }
}

pub(super) struct Words<'a> {
    source: &'a Source,
    text: &'a str,
    offset: usize,
    /// The last word read, which is blamed if something is missing after it.
    pub last: Span,
    pace: Pace<'a>,
}

impl<'a> Words<'a> {
    /// Its spans are in source 0.
    pub fn new(source: &'a Source, halt: Halt<'a>) -> Self {
        let (text, offset) = source.in_file();
        let offset = offset + if text[offset..].starts_with('\u{feff}') { 3 } else { 0 };
        Self { source, text, offset, last: Span::default(), pace: halt.pace() }
    }

    pub fn next(&mut self) -> Option<Word<'a>> {
        self.skip_while(|byte| byte.is_ascii_whitespace());
        self.next_in_line()
    }

    #[inline]
    pub fn next_in_line(&mut self) -> Option<Word<'a>> {
        self.skip_while(|byte| byte == b' ' || byte == b'\t');
        let start = self.offset;
        self.skip_while(|byte| !byte.is_ascii_whitespace());
        (start < self.offset).then(|| {
            self.last = Span { source: 0, start: start as u32, end: self.offset as u32 };
            Word { text: &self.text[start..self.offset], span: self.last }
        })
    }

    pub fn skip_line(&mut self) {
        self.skip_while(|byte| byte != b'\n' && byte != b'\r');
    }

    #[inline]
    fn skip_while(&mut self, skips: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.offset..];
        self.offset += rest.iter().position(|&byte| !skips(byte)).unwrap_or(rest.len());
    }

    /// Fails once the run is stopped.
    pub fn check_stop(&mut self) -> Result<(), Diagnostic> {
        Ok(self.pace.reach(self.offset as u64)?)
    }

    /// Gives a diagnostic its place in this file.
    pub fn point(&self, span: Span, diagnostic: Diagnostic) -> Diagnostic {
        let mut sources = Sources::default();
        sources.add(self.source.clone());
        diagnostic.at(&sources, span)
    }

    /// A word as a whole number that is not negative. `what` names it for an error.
    pub fn count(&self, word: Word<'_>, what: impl Display) -> Result<usize, Diagnostic> {
        word.text.parse::<u32>().map(|count| count as usize).map_err(|_| {
            let is_number = word.text.bytes().all(|byte| byte.is_ascii_digit());
            let message = match is_number {
                true => format!("{word} is too large for {what}"),
                false => format!("expected {what}, a whole number from 0, but found {word}"),
            };
            self.point(word.span, Diagnostic::error("syntax", message))
        })
    }
}
