//! pracmln's `---`, a line that separates the databases in one file.

use std::ops::Range;

use super::Grammar;
use super::lexer::Lexer;
use super::token::Kind;
use crate::Source;
use crate::lang::source::Form;

const SEPARATOR: &str = "---";

impl Source {
    /// The databases in this evidence: the parts between lines of `---` that hold more than
    /// comments, or else the source itself. Messages about a part give its lines in the file.
    pub fn databases(&self) -> Vec<Self> {
        let text = self.text();
        let parts = if *self.form() == Form::Text { parts(text) } else { None };
        match parts {
            None => vec![self.clone()],
            Some(parts) if parts.is_empty() => vec![self.database(1, 0..0)],
            Some(parts) => (1..).zip(parts).map(|(n, part)| self.database(n, part)).collect(),
        }
    }
}

/// `None` if there is no separator.
fn parts(text: &str) -> Option<Vec<Range<usize>>> {
    memchr::memmem::find(text.as_bytes(), SEPARATOR.as_bytes())?;
    let mut lexer = Lexer::new(text, Grammar::Prac);
    let (mut parts, mut start, mut has_tokens) = (Vec::new(), 0, false);
    loop {
        let token = lexer.next();
        let mut after = Lexer { position: token.start + SEPARATOR.len(), ..lexer };
        let separates =
            token.first && text[token.start..].starts_with(SEPARATOR) && after.next().first;
        if !separates && token.kind != Kind::End {
            has_tokens = true;
            continue;
        }
        parts.extend(has_tokens.then_some(start..token.start));
        if !separates {
            return (start > 0).then_some(parts);
        }
        (start, has_tokens) = (token.start + SEPARATOR.len(), false);
        lexer.position = start;
    }
}
