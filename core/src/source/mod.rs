//! Named texts, and positions in them.

mod decode;
mod position;

use std::sync::Arc;

pub(crate) use position::{Sources, Span};

use crate::{Diagnostics, Limits};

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
    pub fn decode(name: &str, bytes: &[u8], limits: &Limits) -> Result<Self, Diagnostics> {
        Ok(Self::new(name, &decode::decode(name, bytes, limits)?))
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
