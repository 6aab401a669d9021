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
    /// The constants of the database before it, as declarations of types.
    Domains,
    Table(Arc<TableLayout>),
}

/// What the user has said about a table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TableLayout {
    pub predicate: String,
    pub has_header: bool,
    /// Detected when `None`.
    pub delimiter: Option<char>,
    /// The names of the columns to read; with none, all in order.
    pub columns: Vec<String>,
    /// If it holds values and not CSV: how many in each row are a data frame's index.
    pub values: Option<usize>,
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
        let layout =
            TableLayout { predicate: predicate.into(), has_header, ..TableLayout::default() };
        Self { form: Form::Table(layout.into()), ..self }
    }

    /// Says what separates the cells of a [table](Self::into_table). With `None` it is detected.
    #[must_use]
    pub fn with_delimiter(self, delimiter: Option<char>) -> Self {
        self.with_layout(|layout| layout.delimiter = delimiter)
    }

    /// Reads only these columns of a [table](Self::into_table), in this order. Each is a name in the
    /// header, or a number from 1.
    #[must_use]
    pub fn with_columns(self, columns: Vec<String>) -> Self {
        self.with_layout(|layout| layout.columns = columns)
    }

    /// For the Python package: a table with a JSON array per line, whose first values are an index.
    #[doc(hidden)]
    #[must_use]
    pub fn into_values(self, predicate: &str, index_columns: usize) -> Self {
        self.into_table(predicate, false).with_layout(|layout| layout.values = Some(index_columns))
    }

    /// For `melon compat`: declarations of constants, which belong to the evidence before them.
    #[doc(hidden)]
    #[must_use]
    pub fn into_domains(self) -> Self {
        Self { form: Form::Domains, ..self }
    }

    fn with_layout(mut self, change: impl FnOnce(&mut TableLayout)) -> Self {
        if let Form::Table(layout) = &mut self.form {
            change(Arc::make_mut(layout));
        }
        self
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
        matches!(self.form, Form::Table(_))
    }

    pub(crate) fn holds_values(&self) -> bool {
        matches!(&self.form, Form::Table(layout) if layout.values.is_some())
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
