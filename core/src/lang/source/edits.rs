//! Replacing stretches of sources, and finding where everything else then stands.

use super::{Source, Sources, Span};

struct Edit {
    span: Span,
    text: String,
    /// By how many bytes this edit and those before it in its source move what follows.
    shift: i64,
}

/// Replacements that do not overlap, in the order of their places.
pub(crate) struct Edits(Vec<Edit>);

impl Edits {
    pub fn new(mut replacements: Vec<(Span, String)>) -> Self {
        replacements.sort_unstable();
        let mut edits: Vec<Edit> = Vec::new();
        for (span, text) in replacements {
            let before = edits.last().filter(|edit| edit.span.source == span.source);
            let growth = text.len() as i64 - i64::from(span.end - span.start);
            edits.push(Edit { span, text, shift: before.map_or(0, |edit| edit.shift) + growth });
        }
        Self(edits)
    }

    /// The sources that change, by their numbers, as they read afterwards.
    pub fn edited(&self, sources: &Sources) -> Vec<(u32, Source)> {
        let by_source = self.0.chunk_by(|left, right| left.span.source == right.span.source);
        Vec::from_iter(by_source.map(|edits| {
            let id = edits[0].span.source;
            let source = sources.get(id);
            let (mut file, mut copied) = (String::new(), 0);
            for Edit { span, text, .. } in edits {
                file.push_str(&source.file[copied..span.start as usize]);
                file.push_str(text);
                copied = span.end as usize;
            }
            file.push_str(&source.file[copied..]);
            let part = source.part.start..source.part.end + file.len() - source.file.len();
            (id, Source { file: file.into(), part, ..source.clone() })
        }))
    }

    /// Where `span` stands afterwards. It covers each edit that it covered before.
    pub fn moved(&self, span: Span) -> Span {
        let moved = |offset: u32| {
            let is_before =
                |edit: &Edit| (edit.span.source, edit.span.end) <= (span.source, offset);
            let last = self.0[..self.0.partition_point(is_before)].last();
            let last = last.filter(|edit| edit.span.source == span.source);
            (i64::from(offset) + last.map_or(0, |edit| edit.shift)) as u32
        };
        Span { start: moved(span.start), end: moved(span.end), ..span }
    }
}
