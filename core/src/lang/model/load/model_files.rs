//! The part of an input that stays when the evidence is replaced, with its syntax trees.

use std::sync::{Arc, OnceLock};

use self_cell::self_cell;

use crate::lang::diagnostic::Drafts;
use crate::lang::source::Sources;
use crate::lang::syntax::{Document, Grammar, Parser};

/// Bytes of model text up to which the trees are kept. They take some thirty times as much.
const KEPT_TEXT: usize = 1 << 20;

self_cell!(
    struct KeptDocument {
        owner: Arc<Sources>,
        #[covariant]
        dependent: Document,
    }
);

/// The model files, and all that they include.
pub(super) struct ModelFiles {
    sources: Arc<Sources>,
    /// An included file comes before the one that includes it.
    pub models: Vec<u32>,
    /// The evidence that they include.
    pub evidence: Vec<u32>,
    /// By grammar, since other evidence may show the files to be in another.
    parsed: [OnceLock<(KeptDocument, Drafts<'static>)>; Grammar::COUNT],
}

impl ModelFiles {
    pub fn new(sources: Sources, models: Vec<u32>, evidence: Vec<u32>) -> Self {
        Self { sources: Arc::new(sources), models, evidence, parsed: Default::default() }
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn parse(&self, grammar: Grammar, problems: &mut Drafts) -> Document<'_> {
        let length: usize = self.models.iter().map(|&id| self.sources.get(id).text().len()).sum();
        if length > KEPT_TEXT {
            return read(&self.sources, &self.models, grammar, problems);
        }
        // This does not read the stop flag, or half a document could be kept.
        let (kept, found) = self.parsed[grammar as usize].get_or_init(|| {
            let mut found = Drafts::default();
            let sources = Arc::clone(&self.sources);
            (
                KeptDocument::new(sources, |sources| {
                    read(sources, &self.models, grammar, &mut found)
                }),
                found,
            )
        });
        problems.extend(found.clone());
        kept.borrow_dependent().clone()
    }
}

fn read<'a>(
    sources: &'a Sources,
    models: &[u32],
    grammar: Grammar,
    problems: &mut Drafts,
) -> Document<'a> {
    let mut document = Document::default();
    for &source in models {
        Parser::new(sources, source, grammar).read_model(&mut document, problems);
    }
    super::template::read_marked_declarations(&mut document);
    document
}
