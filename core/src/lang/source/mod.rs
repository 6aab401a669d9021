//! Named texts, and positions in them.

mod decode;
mod edits;
mod position;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use edits::Edits;
pub(crate) use position::{Sources, Span};

use crate::{Diagnostics, Limits};

/// A text and the name that messages call it by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Arc<str>,
    /// The whole file, which spans refer to.
    file: Arc<str>,
    /// The part of it that is read.
    part: Range<usize>,
    form: Form,
}

/// What kind of text a source is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Text,
    /// One of the databases in a file, numbered from 1.
    Database(usize),
    /// CSV.
    Table {
        predicate: Arc<str>,
        has_header: bool,
    },
}

impl Source {
    /// Wraps text that is already decoded.
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.into(), file: text.into(), part: 0..text.len(), form: Form::Text }
    }

    /// Decodes a file: gzipped or not, in UTF-8, UTF-16 or Windows-1252.
    pub fn decode(name: &str, bytes: &[u8], limits: &Limits) -> Result<Self, Diagnostics> {
        Ok(Self::new(name, &decode::decode(name, bytes, limits)?))
    }

    /// Marks evidence as a CSV table of `predicate`'s atoms: a column per argument, and perhaps one
    /// more with a truth value or a probability.
    #[must_use]
    pub fn into_table(self, predicate: &str, has_header: bool) -> Self {
        Self { form: Form::Table { predicate: predicate.into(), has_header }, ..self }
    }

    /// The name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.file[self.part.clone()]
    }

    pub(crate) fn form(&self) -> &Form {
        &self.form
    }

    pub(crate) fn is_table(&self) -> bool {
        matches!(self.form, Form::Table { .. })
    }

    /// The name, with the number of the database if it is one of several.
    pub(crate) fn title(&self) -> String {
        match self.form {
            Form::Database(number) => format!("{} (database {number})", self.name),
            _ => self.name.to_string(),
        }
    }

    /// The file up to the end of [`text`](Self::text), and where in it that starts.
    pub(crate) fn in_file(&self) -> (&str, usize) {
        (&self.file[..self.part.end], self.part.start)
    }

    pub(crate) fn database(&self, number: usize, part: Range<usize>) -> Self {
        Self { part, form: Form::Database(number), ..self.clone() }
    }
}
