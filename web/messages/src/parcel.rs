//! A document's texts on their way to a worker.

use std::collections::BTreeMap;
use std::sync::Arc;

use melon_core::{Diagnostics, Link, Options};

/// Weights in place of the written ones, as [`Request::weights`](melon_core::Request::weights).
pub type Weights = BTreeMap<usize, f64>;

/// A line of JSON with the weights, one with the link, and then the evidence as it is. To escape
/// megabytes of evidence and read them back would take half as long as to load them.
#[derive(Clone)]
pub struct Parcel(Arc<String>);

impl Parcel {
    /// Packs only what the model is loaded from, so that equal links stand for equal models.
    pub fn new(mut link: Link, weights: &Weights) -> Self {
        (link.title, link.lesson, link.options) =
            (String::new(), String::new(), Options::default());
        let evidence = std::mem::take(&mut link.evidence);
        let weights = serde_json::to_string(weights).expect("numbers serialise");
        Self(Arc::new([&weights, "\n", &link.to_json(), "\n", &evidence].concat()))
    }

    /// What is sent.
    pub fn text(&self) -> &str {
        &self.0
    }

    /// Unpacks a parcel's [`text`](Self::text).
    pub fn read(text: &str) -> Result<(Link, Weights), Diagnostics> {
        let mut lines = text.splitn(3, '\n');
        let mut next = || lines.next().expect("a parcel has three parts");
        let weights = serde_json::from_str(next()).expect("`new` wrote them");
        let mut link = Link::from_json(next())?;
        next().clone_into(&mut link.evidence);
        Ok((link, weights))
    }
}
