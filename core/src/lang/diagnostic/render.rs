//! Diagnostics as text, in the manner of rustc.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Location, Severity};

/// Characters of a long line that are kept on each side of where a span starts.
const WINDOW: usize = 160;

/// The line that a diagnostic points at, or a window on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Excerpt {
    line: String,
    marked: Range<usize>,
}

impl Excerpt {
    pub fn new(text: &str, location: &Location) -> Self {
        let in_line = |c: &char| !matches!(c, '\n' | '\r');
        let (before, after) = text.split_at(location.start);
        let left: Vec<char> = before.chars().rev().take_while(in_line).take(WINDOW + 1).collect();
        let mut line = String::from(if left.len() > WINDOW { "..." } else { "" });
        line.extend(left.into_iter().rev().map(harmless));
        let mut marked = line.len()..line.len();
        for (taken, (offset, c)) in after.char_indices().take_while(|(_, c)| in_line(c)).enumerate()
        {
            if taken == WINDOW {
                line.push_str("...");
                break;
            }
            line.push(harmless(c));
            if location.start + offset < location.end {
                marked.end = line.len();
            }
        }
        Self { line, marked }
    }
}

/// Replaces what could command a terminal or reorder the line.
fn harmless(c: char) -> char {
    match c {
        '\t' => c,
        '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

fn harmless_lines(text: &str) -> String {
    text.replace('\t', " ").chars().map(|c| if c == '\n' { c } else { harmless(c) }).collect()
}

pub(super) fn render(diagnostic: &Diagnostic, styled: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(harmless_lines(&diagnostic.message)));
    let mut origins = None;
    if let Some(Location { file, line, column, .. }) = &diagnostic.location {
        let file: String = file.chars().map(harmless).collect();
        group = match &diagnostic.excerpt {
            None => group.element(Origin::path(file).line(*line).char_column(*column)),
            Some(excerpt) => {
                let in_window = excerpt.line[..excerpt.marked.start].chars().count() + 1;
                origins =
                    Some([in_window, *column].map(|column| format!("{file}:{line}:{column}")));
                let snippet = Snippet::source(&excerpt.line).path(file).line_start(*line);
                group.element(
                    snippet.annotation(AnnotationKind::Primary.span(excerpt.marked.clone())),
                )
            }
        };
    }
    if let Some(hint) = &diagnostic.hint {
        group = group.element(Level::HELP.message(harmless_lines(hint)));
    }
    let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.render(&[group]);
    // The library counts columns within the excerpt, which may be a window on a long line.
    match origins {
        Some([in_window, in_line]) => text.replacen(&in_window, &in_line, 1),
        None => text,
    }
}
