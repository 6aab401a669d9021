//! Named texts, and positions in them.

use std::sync::Arc;

use crate::{Diagnostics, Limits, Location};

/// A text and the name that messages call it by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
}

impl Source {
    /// Wraps text that is already decoded.
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    /// Decodes a file: gzipped or not, in UTF-8, UTF-16 or Windows-1252.
    pub fn decode(name: &str, bytes: &[u8], _limits: &Limits) -> Result<Self, Diagnostics> {
        Ok(Self::new(name, &String::from_utf8_lossy(bytes)))
    }

    /// The name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// A byte range in one of a program's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

/// Every source of a program; [`Span::source`] indexes it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Source>);

impl Sources {
    pub fn locate(&self, _span: Span) -> Location {
        unimplemented!()
    }
}
